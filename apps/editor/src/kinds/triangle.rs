//! The triangle ABC, and a point D.

use kurbo::Point;

use super::{Kind, PLAIN};
use crate::rules::{Need, RuleKind};

pub(super) static KIND: Kind = Kind {
    name: "Triangle",
    key: "t",
    points: |from, to| {
        let middle = from.midpoint(to).x;
        vec![from, Point::new(to.x, from.y), Point::new(middle, to.y), Point::new(middle, (2.0 * from.y + to.y) / 3.0)]
    },
    sides: &[[0, 1], [1, 2], [2, 0]],
    options: &[RuleKind {
        name: "D is the centroid",
        mark: "△",
        needs: &[Need::Object],
        parameter: None,
        build: |p, _| [0, 1].map(|axis| (p[0][axis] + p[1][axis] + p[2][axis]).equals(3.0 * p[3][axis])).into(),
    }],
    ..PLAIN
};
