//! The outlines of nodes, in pixels about their centres.

use std::f64::consts::TAU;

use kurbo::{Point, Vec2};
use segstation_client::widgets::text_width;

use crate::dot::Attributes;
use crate::labels::label;

pub(crate) const TEXT_HEIGHT: f64 = 9.0;

pub(crate) struct Shape {
    pub(crate) label: String,
    pub(crate) name: String,
    /// Half its width and height.
    pub(crate) half: Vec2,
    /// None for an ellipse.
    pub(crate) corners: Vec<Vec2>,
}

fn regular(sides: usize) -> Vec<Vec2> {
    (0..sides).map(|corner| Vec2::from_angle((corner as f64 + 0.5) / sides as f64 * TAU - TAU / 4.0)).collect()
}

impl Shape {
    pub(crate) fn new(name: &str, attributes: &Attributes) -> Self {
        let (shape, list) = (attributes.get("shape").to_lowercase(), |corners: &[(f64, f64)]| {
            corners.iter().map(|&corner| corner.into()).collect::<Vec<Vec2>>()
        });
        let label = if shape == "point" { String::new() } else { label(attributes, name) };
        let text = Vec2::new(
            text_width(&label, TEXT_HEIGHT) + 12.0,
            label.lines().count().max(1) as f64 * TEXT_HEIGHT * 1.65 + 8.0,
        ) / 2.0;
        // Each with how much larger than its text it must be.
        let (mut corners, room) =
            match shape.trim_start_matches("inv").trim_start_matches("double").trim_start_matches("triple") {
                "" | "ellipse" | "oval" | "egg" | "circle" | "mcircle" | "point" => (Vec::new(), 1.2),
                "diamond" | "mdiamond" => (list(&[(1.0, 0.0), (0.0, 1.0), (-1.0, 0.0), (0.0, -1.0)]), 1.55),
                "triangle" => (list(&[(1.0, -0.6), (0.0, 1.0), (-1.0, -0.6)]), 1.7),
                "house" => (list(&[(1.0, -0.8), (1.0, 0.4), (0.0, 1.0), (-1.0, 0.4), (-1.0, -0.8)]), 1.25),
                "trapezium" => (list(&[(1.0, -1.0), (0.6, 1.0), (-0.6, 1.0), (-1.0, -1.0)]), 1.3),
                "parallelogram" => (list(&[(0.6, -1.0), (1.0, 1.0), (-0.6, 1.0), (-1.0, -1.0)]), 1.3),
                "polygon" => (regular(attributes.number("sides").unwrap_or(4.0).clamp(3.0, 64.0) as usize), 1.45),
                other => {
                    match ["pentagon", "hexagon", "septagon", "octagon"].iter().position(|known| *known == other) {
                        Some(extra) => (regular(5 + extra), 1.3),
                        None => (list(&[(1.0, -1.0), (1.0, 1.0), (-1.0, 1.0), (-1.0, -1.0)]), 1.0),
                    }
                }
            };
        corners.iter_mut().filter(|_| shape.starts_with("inv")).for_each(|corner| corner.y = -corner.y);
        let half = match () {
            () if shape == "point" => Vec2::new(3.0, 3.0),
            () if shape.ends_with("circle") || shape.ends_with("square") => {
                Vec2::new(1.0, 1.0) * (text.x.max(text.y) + 3.0)
            }
            () => Vec2::new(text.x.max(14.0), text.y) * room,
        };
        Self {
            corners: corners.iter().map(|corner| Vec2::new(corner.x * half.x, corner.y * half.y)).collect(),
            label,
            name: shape,
            half,
        }
    }

    /// Where a ray from its centre, at `center`, leaves it.
    pub(crate) fn exit(&self, center: Point, towards: Point) -> Point {
        let ray = towards - center;
        let sides = self
            .corners
            .iter()
            .zip(self.corners.iter().cycle().skip(1))
            .map(|(&a, &b)| a.cross(b) / ray.cross(b - a))
            .filter(|&reach| reach > 0.0);
        let reach = sides.reduce(f64::min).unwrap_or((ray.x / self.half.x).hypot(ray.y / self.half.y).recip());
        if reach.is_finite() { center + ray * reach } else { center }
    }
}
