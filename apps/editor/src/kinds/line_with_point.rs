//! The line from A to B, and a point C.

use super::{Kind, PLAIN};
use crate::rules::{Need, RuleKind};

pub(super) static KIND: Kind = Kind {
    name: "Line with point",
    key: "w",
    points: |from, to| vec![from, to, from.midpoint(to)],
    sides: &[[0, 1]],
    options: &[RuleKind {
        name: "C divides AB",
        mark: ":",
        needs: &[Need::Object],
        parameter: Some(|p| (p[2] - p[0]).dot(p[1] - p[0]) / (p[1] - p[0]).hypot2()),
        build: |p, share| [0, 1].map(|axis| (p[2][axis] - p[0][axis]).equals(share * (p[1][axis] - p[0][axis]))).into(),
    }],
    ..PLAIN
};
