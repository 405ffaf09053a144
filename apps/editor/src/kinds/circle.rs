//! A centre, and a point of the rim that stays level with it on its right.

use kurbo::Vec2;
use segstation_constraints::Expression;

use super::{Kind, PLAIN};

pub(crate) static KIND: Kind = Kind {
    name: "Circle",
    key: "c",
    points: |from, to| vec![from, from + Vec2::new(from.distance(to).max(1.0), 0.0)],
    permanent: |p| vec![Expression::from(p[0][1]).equals(p[1][1]), (p[1][0] - p[0][0]).at_least(1.0)],
    ..PLAIN
};
