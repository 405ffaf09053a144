//! Draws nodes and edges, in pixels at the layout's natural size.

use kurbo::{ParamCurve, Point, QuadBez, Vec2};
use rustc_hash::FxHashMap;
use segstation_client::widgets::INK;
use segstation_protocol::{
    Color, Draw, Function, HorizontalAlign, InteriorStyle, LineType, Points, Size, Step, VerticalAlign,
};

use crate::dot::Attributes;
use crate::labels::{color, label};
use crate::shapes::{Shape, TEXT_HEIGHT};
use crate::{Graph, Placement};

const LINE: Color = Color::hex(0x475569);
const ARROW: f64 = 10.0;

/// The colour, width and type of a line; `None` if it is invisible.
fn pen(attributes: &Attributes) -> Option<(Color, Size, LineType)> {
    let has = |style: &str| attributes.get("style").contains(style);
    let pattern = if has("dashed") {
        LineType::Dash
    } else if has("dotted") {
        LineType::Dot
    } else {
        LineType::Solid
    };
    let width = attributes.number("penwidth").unwrap_or(if has("bold") { 2.0 } else { 1.0 }).clamp(0.0, 50.0);
    (!has("invis")).then(|| (color(attributes.get("color")).unwrap_or(LINE), Size::Pixels(width), pattern))
}

fn lettering<'a>(out: &'a mut Vec<Function>, attributes: &Attributes, default: Color) -> &'a mut Vec<Function> {
    out.text_color(color(attributes.get("fontcolor")).unwrap_or(default))
        .text_align((HorizontalAlign::Center, VerticalAlign::Half))
}

/// A node about the origin.
pub(crate) fn node(out: &mut Vec<Function>, shape: &Shape, attributes: &Attributes) {
    let Some((edge, width, pattern)) = pen(attributes) else { return };
    let is_filled = attributes.get("style").contains("filled") || shape.name == "point";
    let fill = color(attributes.get("fillcolor"))
        .or(color(attributes.get("color")))
        .unwrap_or(if shape.name == "point" { LINE } else { Color::hex(0xd3d3d3) });
    let fill = if is_filled { fill } else { Color::WHITE };
    out.fill_color(fill)
        .edge_visibility(!matches!(&*shape.name, "plaintext" | "plain" | "none"))
        .edge_color(edge)
        .edge_width(width)
        .edge_type(pattern);
    let rings = attributes
        .number("peripheries")
        .unwrap_or(if shape.name.starts_with("double") { 2.0 } else { 1.0 })
        .clamp(1.0, 3.0);
    for half in (0..rings as i32)
        .map(|ring| shape.half - Vec2::new(2.5, 2.5) * f64::from(ring))
        .filter(|half| half.x.min(half.y) > 0.0)
    {
        match shape.corners.first() {
            None => out.ellipse((0, 0), half.x, half.y, None),
            Some(&corner)
                if corner == Vec2::new(shape.half.x, -shape.half.y)
                    && (attributes.get("style").contains("rounded") || shape.name == "mrecord") =>
            {
                out.rounded_rectangle(-half, half, 6.0)
            }
            _ => out.polygon(
                shape
                    .corners
                    .iter()
                    .map(|corner| (corner.x * half.x / shape.half.x, corner.y * half.y / shape.half.y))
                    .collect::<Points>(),
            ),
        };
    }
    let [red, green, blue, _] = fill.channels().map(u32::from);
    lettering(out, attributes, if 3 * red + 6 * green + blue < 1000 { Color::WHITE } else { INK })
        .text_height(TEXT_HEIGHT)
        .text((0, 0), &*shape.label);
}

fn arrowhead(out: &mut Vec<Function>, kind: &str, tip: Point, from: Point) {
    let back = (from - tip).normalize() * ARROW;
    let (is_open, at) = (kind.starts_with(['o', 'e']) || kind.ends_with("empty"), |along: f64, across: f64| {
        tip + back * along + back.turn_90() * across
    });
    if kind == "none" || !back.is_finite() {
        return;
    }
    out.interior_style(if is_open { InteriorStyle::Hollow } else { InteriorStyle::Solid });
    let corners: &[(f64, f64)] = match ["inv", "dot", "box", "diamond", "tee", "vee", "open", "crow"]
        .into_iter()
        .find(|known| kind.contains(known))
    {
        Some("dot") => {
            out.circle(at(0.4, 0.0), 0.4 * ARROW);
            return;
        }
        Some("inv") => &[(0.0, 0.35), (0.0, -0.35), (1.0, 0.0)],
        Some("box") => &[(0.0, 0.35), (0.0, -0.35), (0.7, -0.35), (0.7, 0.35)],
        Some("diamond") => &[(0.0, 0.0), (0.6, 0.35), (1.2, 0.0), (0.6, -0.35)],
        Some("tee") => &[(0.1, 0.5), (0.1, -0.5), (0.3, -0.5), (0.3, 0.5)],
        Some("vee" | "open") => &[(0.0, 0.0), (1.0, 0.45), (0.55, 0.0), (1.0, -0.45)],
        Some(_) => &[(1.0, 0.0), (0.0, 0.45), (0.45, 0.0), (0.0, -0.45)],
        None => &[(0.0, 0.0), (1.0, 0.35), (1.0, -0.35)],
    };
    out.polygon(corners.iter().map(|&(along, across)| at(along, across)).collect::<Points>());
}

/// Edges between the same two nodes fan out.
pub(crate) fn edges(out: &mut Vec<Function>, graph: &Graph, placement: &Placement) {
    let (center, pair) = (
        |node: usize| (placement.places()[node].to_vec2() * placement.unit).to_point(),
        |from: usize, to: usize| (from.min(to), from.max(to)),
    );
    let (mut counts, mut labels) = (FxHashMap::<_, (f64, f64)>::default(), Vec::new());
    graph.edges.iter().for_each(|edge| counts.entry(pair(edge.0, edge.1)).or_default().1 += 1.0);
    for (from, to, attributes) in &graph.edges {
        let (Some((ink, width, pattern)), Some((drawn, count))) = (pen(attributes), counts.get_mut(&pair(*from, *to)))
        else {
            continue;
        };
        let ([a, b], shapes) = ([*from, *to].map(center), [&placement.shapes[*from], &placement.shapes[*to]]);
        *drawn += 1.0;
        out.line_color(ink).fill_color(ink).line_width(width).line_type(pattern);
        let (ends, controls, middle) = if from == to {
            let controls = [-1.0, 1.0]
                .map(|side| a + Vec2::new(side * (12.0 + 10.0 * *drawn), shapes[0].half.y + 12.0 + 20.0 * *drawn));
            let ends = controls.map(|control| shapes[0].exit(a, control));
            out.bezier([ends[0], controls[0], controls[1], ends[1]]);
            (ends, controls, controls[0].midpoint(controls[1]))
        } else {
            let bow = (center(*from.max(to)) - center(*from.min(to))).normalize().turn_90()
                * 34.0
                * (*drawn - (*count + 1.0) / 2.0);
            let control = a.midpoint(b) + if bow.is_finite() { bow } else { Vec2::ZERO };
            let curve = QuadBez::new(shapes[0].exit(a, control), control, shapes[1].exit(b, control));
            let curve = if *count > 1.0 { curve } else { QuadBez { p1: curve.p0.midpoint(curve.p2), ..curve } };
            out.path([Step::Move(curve.p0.into()), Step::Quad(curve.p1.into(), curve.p2.into())]);
            ([curve.p0, curve.p2], [curve.p1; 2], curve.eval(0.5))
        };
        let direction = Some(attributes.get("dir"))
            .filter(|direction| !direction.is_empty())
            .unwrap_or(if graph.is_directed { "forward" } else { "none" });
        for (end, (key, _)) in [("arrowtail", "back"), ("arrowhead", "forward")]
            .into_iter()
            .enumerate()
            .filter(|(_, (_, own))| [*own, "both"].contains(&direction))
        {
            arrowhead(out, attributes.get(key), ends[end], controls[end]);
        }
        labels.extend(Some((label(attributes, ""), middle, attributes)).filter(|label| !label.0.trim().is_empty()));
    }
    for (text, at, attributes) in labels {
        let half = Vec2::new(
            segstation_client::widgets::text_width(&text, 7.5) / 2.0 + 1.0,
            6.2 * text.lines().count() as f64,
        );
        out.interior_style(InteriorStyle::Solid)
            .fill_color(Color::WHITE.with_alpha(210))
            .rectangle(at - half, at + half);
        lettering(out, attributes, LINE).text_height(7.5).text(at, text);
    }
}
