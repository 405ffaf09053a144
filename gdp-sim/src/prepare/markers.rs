use kurbo::{Affine, BezPath, Circle, Shape};
use segstation_protocol::MarkerType;

use super::outline::{Flattener, Outline};
use super::{Preparer, Primitive, Stroke};
use crate::geometry::clip::{divide, side};
use crate::geometry::space::{Space, Vertex};

/// A marker's shape about the origin, in DC, and the width to stroke it with; `None` to fill it.
pub(crate) fn shape(primitive: &Primitive) -> (BezPath, Option<f64>) {
    let size = primitive.attributes.marker_size.in_pixels(primitive.space.scale).min(1e7);
    let svg = |data: &str| BezPath::from_svg(data).expect("the marker paths are sound");
    let (disc, line) = (|| Circle::new((0.0, 0.0), 1.0).to_path(1e-3), Some((size / 24.0).clamp(1.0, 2.0)));
    // Strokes end on whole pixels, so that a small marker is symmetric.
    let arm = (size / 2.0).floor().max(1.0);
    let (path, radius, width) = match primitive.attributes.marker_type {
        MarkerType::Dot => (disc(), 1.0, None),
        MarkerType::Disc => (disc(), size / 2.0, None),
        MarkerType::Circle => (disc(), arm, line),
        MarkerType::Plus => (svg("M-1 0H1M0-1V1"), arm, line),
        MarkerType::Cross => (svg("M-1-1L1 1M-1 1L1-1"), arm, line),
        MarkerType::Square => (svg("M-1-1H1V1H-1Z"), arm, line),
        MarkerType::Diamond => (svg("M-1 0L0-1L1 0L0 1Z"), arm, line),
        MarkerType::Triangle => (svg("M0-1L1 1H-1Z"), arm, line),
        _ => (svg("M0-1V1M-.87-.5L.87.5M-.87.5L.87-.5"), arm, line),
    };
    (Affine::scale(radius) * path, width)
}

/// A stroked marker sits at the centre of its pixel.
pub(crate) fn center([x, y, ..]: Vertex, is_stroked: bool) -> (f64, f64) {
    if is_stroked { (x.floor() + 0.5, y.ceil() - 0.5) } else { (x, y) }
}

impl Preparer<'_> {
    /// A point in DC, unless it is outside the depth range.
    pub(super) fn anchor(&self, vertex: Vertex) -> Option<Vertex> {
        let is_kept = self.depth_planes.iter().all(|plane| side(plane, &vertex) >= 0.0);
        Some(divide(vertex)).filter(|vertex| is_kept && vertex.iter().all(|value| value.is_finite()))
    }

    pub(super) fn markers(&mut self, primitive: &Primitive, outline: &mut Outline) {
        let ((path, width), pixels, mut template) = (shape(primitive), Space::pixels(), Outline::default());
        let reach = path.bounding_box().inflate(4.0, 4.0);
        let mut flattener = Flattener::new(&mut template, &pixels, reach, false);
        path.iter().for_each(|element| flattener.element(element));
        flattener.finish();
        for point in primitive.command.points() {
            let Some(anchor) = self.anchor(primitive.space.vertex(point)) else { continue };
            let ((x, y), depth) = (center(anchor, width.is_some()), anchor[2] - reach.x1);
            if !self.focus.touches(reach + kurbo::Vec2::new(x, y)) {
                continue;
            }
            outline.clear();
            for (piece, is_closed) in template.pieces() {
                outline.add_piece(piece.iter().map(|vertex| [x + vertex[0], y + vertex[1], depth, 1.0]), is_closed);
            }
            match width {
                Some(width) => self.stroke_projected(outline, &Stroke::plain(primitive.color, width)),
                None => self.fill_ink(outline, primitive.color, [0.0, 0.0, depth]),
            }
        }
    }
}
