//! The clip attribute: rectangles become a scissor, and other figures masks.

use std::ops::Range;

use kurbo::Rect;
use segstation_protocol::Clip;

use super::outline::{Flattener, Outline};
use super::{Pass, Preparer, Primitive};
use crate::PixelRect;
use crate::geometry::clip::divide;
use crate::geometry::space::{Space, Vertex};

pub(super) struct Clipping {
    pub(super) scissor: PixelRect,
    pub(super) masks: Vec<Range<u32>>,
    /// The clips and matrices that these were made from.
    source: Vec<(Clip, nalgebra::Matrix4<f64>)>,
}

impl Clipping {
    pub(super) fn to(scissor: PixelRect) -> Self {
        Self { scissor, masks: Vec::new(), source: Vec::new() }
    }
}

/// Flattens a clip, and gives its pixels if it is an upright rectangle.
pub(crate) fn as_pixel_rect(clip: &Clip, space: &Space, guard: Rect, outline: &mut Outline) -> Option<PixelRect> {
    outline.clear();
    let mut flattener = Flattener::new(outline, space, guard, false);
    clip.path()?.steps.iter().for_each(|&step| flattener.step(step));
    flattener.finish();
    let corners: [Vertex; 4] = outline.vertices.as_slice().try_into().ok().filter(|_| !space.is_perspective)?;
    let [a, b, c, d] = corners.map(divide);
    let is_upright =
        [(0, 1), (1, 0)].iter().any(|&(u, v)| a[u] == b[u] && b[v] == c[v] && c[u] == d[u] && d[v] == a[v]);
    is_upright.then(|| PixelRect::nearest(Rect::from_points((a[0], a[1]), (c[0], c[1]))))
}

impl Preparer<'_> {
    #[inline]
    pub(super) fn clip_to(&mut self, primitive: &Primitive) {
        if primitive.frame.is_clipped || primitive.attributes.clip.path().is_some() || !self.clipping.source.is_empty()
        {
            self.change_clip(primitive);
        }
    }

    fn change_clip(&mut self, primitive: &Primitive) {
        let known = self.clipping.source.iter().map(|(clip, matrix)| (clip, matrix));
        if self.pass != Pass::Pick && primitive.clips().map(|(clip, space)| (clip, &space.device)).eq(known) {
            return;
        }
        self.clipping = Clipping::to(self.job.viewport);
        let mut outline = Outline::default();
        for (clip, space) in primitive.clips() {
            self.clipping.source.push((clip.clone(), space.device));
            let rect = as_pixel_rect(clip, space, self.guard, &mut outline).unwrap_or_else(|| {
                let (edges, bounds) = self.edges(&outline);
                self.clipping.masks.push(edges.start as u32..edges.end as u32);
                bounds
            });
            self.clipping.scissor = self.clipping.scissor.intersect(rect);
        }
    }
}
