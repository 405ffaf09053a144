//! With AB level and DA upright, the first two options make a rectangle, and the third a square.

use kurbo::Point;

use super::{Kind, PLAIN};
use crate::rules::{Need, RuleKind};

const OPTION: RuleKind =
    RuleKind { name: "", mark: "▱", needs: &[Need::Object], parameter: None, build: |_, _| Vec::new() };

pub(super) static KIND: Kind = Kind {
    name: "Quadrilateral",
    key: "q",
    points: |from, to| vec![from, Point::new(to.x, from.y), to, Point::new(from.x, to.y)],
    sides: &[[0, 1], [1, 2], [2, 3], [3, 0]],
    options: &[
        RuleKind {
            name: "AD and BC lean alike",
            build: |p, _| vec![(p[0][0] - p[3][0]).equals(p[1][0] - p[2][0])],
            ..OPTION
        },
        RuleKind {
            name: "AB and DC rise alike",
            build: |p, _| vec![(p[0][1] - p[1][1]).equals(p[3][1] - p[2][1])],
            ..OPTION
        },
        RuleKind {
            name: "As wide as high",
            mark: "□",
            build: |p, _| vec![(p[0][0] - p[1][0]).equals(p[1][1] - p[2][1])],
            ..OPTION
        },
    ],
    ..PLAIN
};
