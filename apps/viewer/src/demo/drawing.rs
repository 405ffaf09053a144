use kurbo::Rect;
use segstation_protocol::*;

use super::{ORBIT, PLANET_TEETH, RING_TEETH, SUN_TEETH, gear, polar};

const INK: Color = Color::hex(0x1e293b);
const BLUE: Color = Color::hex(0x2563eb);
const RED: Color = Color::hex(0xdc2626);
const PAPER: Color = Color::hex(0xfdfcf8);

fn at(point: impl Into<Point>) -> Transform {
    Transform::IDENTITY.translate(point)
}

fn ring_of(out: &mut Vec<Function>, part: &str, count: i32, radius: f64, start: f64) {
    for number in 0..count {
        out.pick_id(number + 1)
            .call_segment(part, at((radius, 0)).rotate(start + 360.0 * f64::from(number) / f64::from(count)));
    }
}

fn parts(out: &mut Vec<Function>) {
    out.open_part("centre").line_color(RED).line_width(0.7).lines([(-9, 0), (9, 0), (0, -9), (0, 9)]).close_segment();
    out.open_part("bolt").fill_color(Color::hex(0xcbd5e1)).circle((0, 0), 7).fill_color(Color::hex(0xf1f5f9));
    out.polygon((0..6).map(|corner| polar(5.6, 60.0 * f64::from(corner))).collect::<Points>()).circle((0, 0), 3);
    out.call_segment("centre", Transform::IDENTITY).close_segment();
    out.open_part("ball").fill_color(Color::WHITE).circle((0, 0), 2.6).close_segment();
    out.open_part("bearing")
        .fill_color(Color::hex(0x94a3b8))
        .circle((0, 0), 18)
        .fill_color(Color::hex(0x475569))
        .circle((0, 0), 15.2);
    ring_of(out, "ball", 12, 12.6, 0.0);
    out.fill_color(Color::hex(0x94a3b8)).circle((0, 0), 10).call_segment("bolt", Transform::IDENTITY).close_segment();
    out.open_part("planet")
        .fill_color(Color::hex(0xbfdbfe))
        .polygon(gear(PLANET_TEETH))
        .call_segment("bearing", Transform::IDENTITY);
    out.line_color(RED).line_width(0.7).line_type(LineType::DashDot).arc((0, 0), 36, 0, 360, None).close_segment();
}

fn dimension(out: &mut Vec<Function>, from: kurbo::Point, to: kurbo::Point, offset: f64, label: &str) {
    let along = (to - from).normalize();
    let (across, start, end) = (along.turn_90(), from + along.turn_90() * offset, to + along.turn_90() * offset);
    let overshoot = across * 3.0_f64.copysign(offset);
    out.lines([from, start + overshoot, to, end + overshoot, start, end]);
    for (tip, back) in [(start, along), (end, -along)] {
        out.polygon([tip, tip + back * 6.0 + across * 1.3, tip + back * 6.0 - across * 1.3]);
    }
    out.text_direction(along.atan2().to_degrees()).text(start.midpoint(end) + across * 2.0, label);
}

fn section(out: &mut Vec<Function>) {
    out.open_part("half_section");
    let cuts = [
        (108.0, 140.0, 20.0, 0xe2e8f0, Hatch::Rising),
        (36.0, 108.0, 15.0, 0xbfdbfe, Hatch::Falling),
        (12.0, 36.0, 15.0, 0xfde68a, Hatch::Rising),
    ];
    for (low, high, half, color, hatch) in cuts {
        out.interior_style(InteriorStyle::Solid).fill_color(Color::hex(color)).rectangle((-half, low), (half, high));
        out.interior_style(InteriorStyle::Hatch)
            .hatch_style(hatch)
            .fill_color(INK.with_alpha(120))
            .rectangle((-half, low), (half, high));
    }
    out.interior_style(InteriorStyle::Solid).fill_color(Color::hex(0x94a3b8)).rectangle((-12, 54), (12, 90));
    for (x, y) in [(-6.0, 59.4), (6.0, 59.4), (-6.0, 84.6), (6.0, 84.6)] {
        out.call_segment("ball", at((x, y)));
    }
    out.fill_color(Color::hex(0xf1f5f9))
        .rectangle((-24, 65), (18, 79))
        .rectangle((-26, 123), (24, 129))
        .rectangle((20, 120), (25, 132))
        .close_segment();
    out.open_segment("section")
        .call_segment("half_section", Transform::IDENTITY)
        .call_segment("half_section", Transform::IDENTITY.scale_axes([1.0, -1.0, 1.0]));
    out.fill_color(Color::hex(0xf1f5f9))
        .rectangle((-45, -12), (55, 12))
        .fill_color(Color::hex(0xcbd5e1))
        .rounded_rectangle((28, -3), (50, 3), 3);
    out.line_color(RED).line_width(0.7).line_type(LineType::DashDot).lines([
        (-52, 0),
        (62, 0),
        (-32, 72),
        (30, 72),
        (-32, -72),
        (30, -72),
    ]);
    out.close_segment().segment_transform("section", at((250, 0)));
}

fn sheet(out: &mut Vec<Function>) {
    out.open_segment("sheet")
        .interior_style(InteriorStyle::Empty)
        .edge_width(1.6)
        .rectangle((-190, -215), (340, 175))
        .rectangle((130, -215), (340, -165));
    out.lines([(130, -190), (340, -190), (200, -190), (200, -215), (270, -190), (270, -215)])
        .text_font(Font::new("sans", true, false))
        .text_height(8.0);
    out.text((138, -182), "Planetary gear 4 : 1").text_font("sans").text_height(5.0);
    out.text((138, -205), "Module 4 mm").text((208, -205), "α = 20°").text((278, -205), "Sheet 1 of 1");
    out.text(
        (-180, -176),
        "Wheel: zoom.  Drag: pan.  Shift drag: move a view.  ?: all keys.\nDraw your own picture from a shell:",
    )
    .text_font("mono")
    .text_color(BLUE);
    out.text((-180, -203), "segstation send 'fill_color tomato; circle 200,150 80'").close_segment();
}

/// An engineering drawing made of nested parts, with an overview and two overlapping detail views.
pub fn drawing() -> Vec<Function> {
    let mut out = Vec::new();
    out.edge_visibility(true).edge_color(INK).line_color(INK).text_color(INK);
    parts(&mut out);
    sheet(&mut out);
    let bore = Points::from(gear(RING_TEETH));
    let rim = Path::from([Step::Arc(EllipticalArc::circular((0, 0), 140.0, 0.0, 360.0)), Step::Close]);
    out.open_segment("ring")
        .fill_color(Color::hex(0xe2e8f0))
        .figure(rim.steps.into_iter().chain(Path::polygon(bore.iter()).steps).collect::<Path>());
    ring_of(&mut out, "bolt", 12, 126.0, 15.0);
    out.close_segment().open_segment("planets");
    ring_of(&mut out, "planet", 3, ORBIT, 0.0);
    out.close_segment().open_segment("sun").fill_color(Color::hex(0xfde68a)).polygon(gear(SUN_TEETH));
    out.fill_color(Color::hex(0xf1f5f9))
        .circle((0, 0), 12)
        .fill_color(Color::hex(0xcbd5e1))
        .rectangle((-3, 8), (3, 15))
        .close_segment();
    section(&mut out);
    out.open_segment("centre_lines").line_color(RED).line_width(0.7).line_type(LineType::DashDot).lines([
        (-150, 0),
        (150, 0),
        (0, -150),
        (0, 150),
    ]);
    out.arc((0, 0), ORBIT, 0, 360, None).arc((0, 0), 126, 0, 360, None).close_segment();
    out.open_segment("dimensions")
        .edge_visibility(false)
        .line_color(BLUE)
        .fill_color(BLUE)
        .text_color(BLUE)
        .text_height(6.0);
    out.text_align((HorizontalAlign::Center, VerticalAlign::Base));
    dimension(&mut out, (0.0, -140.0).into(), (0.0, 140.0).into(), 165.0, "⌀ 280");
    dimension(&mut out, (0.0, 0.0).into(), (ORBIT, 0.0).into(), 155.0, "72 ± 0.02");
    dimension(&mut out, (230.0, 140.0).into(), (270.0, 140.0).into(), 15.0, "40");
    dimension(&mut out, (230.0, -72.0).into(), (230.0, 72.0).into(), 45.0, "⌀ 144");
    out.close_segment();

    out.vdc_window((0, 0), (1000, 620)).background(Color::hex(0xdfe4ea)).delete_view("main");
    let views = [
        ("main", Rect::new(0.0, 0.0, 790.0, 620.0), Rect::new(-200.0, -225.0, 350.0, 185.0)),
        ("overview", Rect::new(800.0, 464.0, 992.0, 612.0), Rect::new(-200.0, -225.0, 350.0, 185.0)),
        ("bearing", Rect::new(752.0, 222.0, 972.0, 442.0), Rect::new(44.0, -28.0, 100.0, 28.0)),
        ("teeth", Rect::new(806.0, 70.0, 992.0, 256.0), Rect::new(-36.0, 14.0, 0.0, 50.0)),
    ];
    for (name, viewport, window) in views {
        out.create_view(name, viewport.origin(), (viewport.x1, viewport.y1)).view_window(
            name,
            window.origin(),
            (window.x1, window.y1),
        );
        out.view_aspect(name, Aspect::Keep)
            .view_background(name, PAPER)
            .view_border(name, (name != "main").then_some(BLUE));
    }
    out.segment_transform("sun", Transform::IDENTITY.rotate(10.0));
    out
}
