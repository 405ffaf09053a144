//! Draws placed nodes. The sheet has y down, and the picture y up.

use kurbo::{Line, Point, Rect, Vec2};
use segstation_client::widgets::INK;
use segstation_protocol::{Color, Draw, Function, HorizontalAlign, VerticalAlign};

use crate::Placed;
use crate::node::HEADER;

const CLUSTERS: [u32; 3] = [0xe8eefb, 0xe3f4ea, 0xfdf1dc];
const LINK: Color = Color::hex(0x475569);
/// A cluster smaller than this, in pixels, shows only its name.
const DETAIL: (f64, f64) = (70.0, 50.0);

pub(super) fn flipped(point: Point) -> Point {
    Point::new(point.x, -point.y)
}

/// What is drawn of a node: a little less than its room, so that links show between neighbours.
pub(super) fn body(rect: Rect, pixel: f64) -> Rect {
    let gap = |side: f64| (0.08 * side).min(9.0 * pixel);
    rect.inflate(-gap(rect.width()), -gap(rect.height()))
}

pub(super) fn shows_children(node: &Placed, pixel: f64) -> bool {
    node.parent.is_none()
        || (node.is_cluster && node.rect.width() > DETAIL.0 * pixel && node.rect.height() > DETAIL.1 * pixel)
}

/// The depth of each node; `None` for one inside a cluster that is too small to show it.
pub(super) fn depths(nodes: &[Placed], pixel: f64) -> Vec<Option<usize>> {
    let mut depths: Vec<Option<usize>> = Vec::with_capacity(nodes.len());
    for node in nodes {
        depths.push(node.parent.map_or(Some(0), |parent| {
            depths[parent].filter(|_| shows_children(&nodes[parent], pixel)).map(|depth| depth + 1)
        }));
    }
    depths
}

fn exit(rect: Rect, towards: Vec2) -> Point {
    rect.center() + towards * (rect.width() / towards.x.abs()).min(rect.height() / towards.y.abs()) / 2.0
}

/// Draws nodes, where `pixel` is the size of a pixel in their units.
#[doc(hidden)]
pub fn draw_nodes(out: &mut Vec<Function>, nodes: &[Placed], pixel: f64) {
    let depths = depths(nodes, pixel);
    let shown = || {
        nodes
            .iter()
            .enumerate()
            .filter_map(|(index, node)| Some((node, depths[index].filter(|&depth| depth > 0)?, index)))
    };
    let outline = |node: &Placed| {
        if shows_children(node, pixel) { node.rect.inflate(-pixel, -pixel).abs() } else { body(node.rect, pixel) }
    };
    out.edge_visibility(true).edge_color(Color::hex(0x8794a7));
    for (node, depth, _) in shown() {
        let rect = outline(node);
        out.fill_color(Color::hex(if node.is_cluster { CLUSTERS[(depth - 1) % 3] } else { 0xffffff }));
        match (flipped(rect.origin()), Point::new(rect.x1, -rect.y1)) {
            (low, high) if rect.height() > 24.0 * pixel => out.rounded_rectangle(low, high, 5.0 * pixel),
            (low, high) => out.rectangle(low, high),
        };
    }
    out.edge_visibility(false).line_color(LINK).line_width(1.4).fill_color(LINK);
    for (from, to) in
        shown().flat_map(|(node, ..)| node.links.iter().map(move |&to| (outline(node), outline(&nodes[to]))))
    {
        let towards = (to.center() - from.center()).normalize();
        let Line { p0, p1 } = Line::new(exit(from, towards), exit(to, -towards));
        let back = -towards * (8.0 * pixel).min(p0.distance(p1));
        if back.is_finite() {
            out.polyline([p0, p1 + back].map(flipped))
                .polygon([p1, p1 + back + back.turn_90() * 0.4, p1 + back - back.turn_90() * 0.4].map(flipped));
        }
    }
    out.text_color(INK).text_align((HorizontalAlign::Center, VerticalAlign::Half));
    let mut has_children = vec![false; nodes.len()];
    nodes.iter().filter_map(|node| node.parent).for_each(|parent| has_children[parent] = true);
    let label = |(node, _, index): (&Placed, usize, usize)| {
        // A folder that is still to be read has all its room for its name.
        let rect = if shows_children(node, pixel) && has_children[index] {
            node.rect.with_size((node.rect.width(), node.rect.height() * HEADER))
        } else {
            outline(node)
        };
        // Whole pixels keep text crisp, and let labels share their attributes.
        let height = ((0.6 * rect.height()).min(rect.width() / (0.9 * node.name.chars().count() as f64 + 0.5)) / pixel)
            .min(11.0)
            .floor();
        (height >= 3.0).then(|| (height as u8, flipped(rect.center()), index))
    };
    let mut labels: Vec<_> = shown().filter_map(label).collect();
    labels.sort_by_key(|label| label.0);
    for alike in labels.chunk_by(|a, b| a.0 == b.0) {
        out.text_height(f64::from(alike[0].0) * pixel);
        alike.iter().for_each(|&(_, center, index)| _ = out.text(center, &*nodes[index].name));
    }
}
