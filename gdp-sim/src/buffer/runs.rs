//! A tree of boxes inside a long polyline, so that a small repaint reads only the points near it.

use std::ops::Range;

use segstation_protocol::Points;

use super::command::Command;
use crate::Extent;

/// Lines under a leaf, and boxes under any other node.
const FANOUT: usize = 16;
/// A polyline with no more points than this has no tree.
const SHORT: usize = 128;

/// The number of boxes on each level, leaves first.
fn levels(points: usize) -> impl Iterator<Item = usize> {
    let leaves = (points > SHORT).then(|| (points - 1).div_ceil(FANOUT));
    std::iter::successors(leaves, |&count| (count > 1).then(|| count.div_ceil(FANOUT)))
}

/// The boxes as `x0, y0, x1, y1`, level after level.
pub(crate) fn build(points: &Points) -> Vec<[f64; 4]> {
    let mut boxes: Vec<[f64; 4]> = Vec::new();
    let union = |a: [f64; 4], b: [f64; 4]| [a[0].min(b[0]), a[1].min(b[1]), a[2].max(b[2]), a[3].max(b[3])];
    let mut below = 0..0;
    for count in levels(points.len()) {
        let start = boxes.len();
        for first in (0..count).map(|node| node * FANOUT) {
            let node = if start == 0 {
                let run = (first..points.len().min(first + FANOUT + 1)).map(|index| points.at(index));
                run.map(|point| [point.x, point.y, point.x, point.y]).reduce(union)
            } else {
                boxes[below.clone()][first..].iter().take(FANOUT).copied().reduce(union)
            };
            boxes.extend(node);
        }
        below = start..boxes.len();
    }
    boxes
}

/// The stretches of points, in order, outside of which no line has an extent that `wanted` accepts.
pub(crate) fn search(command: Command, wanted: impl Fn(&Extent) -> bool, mut visit: impl FnMut(Range<usize>)) {
    let count = command.header.count as usize;
    if count <= SHORT {
        return visit(0..count);
    }
    let mut boxes: &[[f64; 4]] = command.coordinates().1.as_chunks().0;
    let levels: Vec<&[[f64; 4]]> = levels(count).filter_map(|size| boxes.split_off(..size)).collect();
    let (mut stack, mut run) = (vec![(levels.len() - 1, 0)], 0..0);
    while let Some((level, node)) = stack.pop() {
        let mut extent = command.header.extent;
        [extent.min[0], extent.min[1], extent.max[0], extent.max[1]] = levels[level][node];
        let first = node * FANOUT;
        if !wanted(&extent) {
        } else if level > 0 {
            stack.extend((first..levels[level - 1].len().min(first + FANOUT)).rev().map(|child| (level - 1, child)));
        } else {
            if run.end != first + 1 {
                Some(std::mem::replace(&mut run, first..first)).filter(|run| !run.is_empty()).map(&mut visit);
            }
            run.end = count.min(first + FANOUT + 1);
        }
    }
    if !run.is_empty() {
        visit(run);
    }
}
