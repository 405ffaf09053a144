//! The pictures of the demo desktop: one planetary gear, as a drawing and as a solid.

mod assembly;
mod drawing;

use kurbo::{Point, Vec2};

pub use self::assembly::assembly;
pub use self::drawing::drawing;

const MODULE: f64 = 4.0;
const SUN_TEETH: u32 = 18;
const PLANET_TEETH: u32 = 18;
const RING_TEETH: u32 = SUN_TEETH + 2 * PLANET_TEETH;
/// From the sun's axis to a planet's.
const ORBIT: f64 = MODULE * (SUN_TEETH + PLANET_TEETH) as f64 / 2.0;

fn polar(radius: f64, degrees: f64) -> Point {
    (Vec2::from_angle(degrees.to_radians()) * radius).to_point()
}

/// The outline of an involute gear, with a tooth on the x axis.
fn gear(teeth: u32) -> Vec<Point> {
    let (pitch, pressure) = (MODULE * f64::from(teeth) / 2.0, 20_f64.to_radians());
    let involute = |angle: f64| (angle.tan() - angle).to_degrees();
    let half_width = |radius: f64| {
        88.0 / f64::from(teeth) + involute(pressure) - involute((pitch * pressure.cos() / radius).min(1.0).acos())
    };
    let flank = (0..=6).map(|step| pitch - 1.1 * MODULE + 2.15 * MODULE * f64::from(step) / 6.0);
    let tooth: Vec<(f64, f64)> = flank
        .clone()
        .map(|radius| (radius, -half_width(radius)))
        .chain(flank.rev().map(|radius| (radius, half_width(radius))))
        .collect();
    (0..teeth)
        .flat_map(|number| {
            tooth
                .iter()
                .map(move |&(radius, angle)| polar(radius, angle + 360.0 * f64::from(number) / f64::from(teeth)))
        })
        .collect()
}
