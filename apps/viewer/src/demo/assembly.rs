use kurbo::Point as Flat;
use segstation_protocol::*;

use super::{ORBIT, PLANET_TEETH, RING_TEETH, SUN_TEETH, gear, polar};

fn circle(radius: f64, corners: u32) -> Vec<Flat> {
    (0..corners).map(|corner| polar(radius, 360.0 * f64::from(corner) / f64::from(corners))).collect()
}

/// A solid between two heights, whose first outline is its rim and whose others are holes.
fn extrude(out: &mut Vec<Function>, color: u32, outlines: &[Vec<Flat>], bottom: f64, top: f64) {
    let lift = |outline: &Vec<Flat>, z: f64| outline.iter().map(|point| (point.x, point.y, z)).collect::<Points>();
    out.fill_color(Color::hex(color));
    for z in [bottom, top] {
        out.polygon_set(Rings(outlines.iter().map(|outline| lift(outline, z)).collect()));
    }
    let sides = outlines.iter().flat_map(|outline| outline.iter().zip(outline.iter().cycle().skip(1)));
    let walls = sides
        .flat_map(|(a, b)| [(a, bottom), (b, bottom), (b, top), (a, bottom), (b, top), (a, top)])
        .map(|(point, z)| (point.x, point.y, z));
    out.triangles(Mesh::new(walls.collect::<Points>(), Vec::new()));
}

/// The gear as a shaded assembly of parts, in a perspective view that the user can orbit.
pub fn assembly() -> Vec<Function> {
    let mut out = Vec::new();
    out.open_part("bolt");
    extrude(&mut out, 0xe2e8f0, &[circle(6.5, 6)], 15.0, 21.0);
    out.close_segment().open_part("planet");
    extrude(&mut out, 0x60a5fa, &[gear(PLANET_TEETH)], -13.0, 13.0);
    extrude(&mut out, 0xcbd5e1, &[circle(16.0, 48), circle(9.0, 48)], -14.0, 17.0);
    out.close_segment().open_segment("sun");
    extrude(&mut out, 0xfbbf24, &[gear(SUN_TEETH)], -13.0, 13.0);
    extrude(&mut out, 0xe2e8f0, &[circle(12.0, 48)], -50.0, 70.0);
    out.close_segment().segment_transform("sun", Transform::IDENTITY.rotate(10.0)).open_segment("ring");
    extrude(&mut out, 0x94a3b8, &[circle(140.0, 144), gear(RING_TEETH)], -15.0, 15.0);
    for (part, count, radius) in [("bolt", 12, 126.0), ("planet", 3, ORBIT)] {
        for number in 0..count {
            out.call_segment(
                part,
                Transform::IDENTITY.translate((radius, 0)).rotate(360.0 * f64::from(number) / f64::from(count)),
            );
        }
    }
    out.close_segment()
        .view_orientation("main", (0, 0, 0), (0.5, -1.0, 1.1), (0, 0, 1))
        .view_hidden_surface("main", true);
    out.view_projection("main", Projection::Perspective((0, 0, 700).into()))
        .view_window("main", (-160, -135), (160, 115))
        .view_aspect("main", Aspect::Keep);
    let lights = vec![
        Light::Ambient(Color::hex(0x484848)),
        Light::Eye(Color::hex(0x707070)),
        Light::Directional((-0.6, -0.3, 1.0).into(), Color::hex(0x686868)),
    ];
    out.view_lights("main", lights).view_background("main", Color::hex(0x1b2230)).background(Color::hex(0x1b2230));
    out
}
