//! The constraints that the user can turn on.

use kurbo::Point;
use segstation_constraints::geometry::{self, distance};
use segstation_constraints::{Constraint, Expression, Strength};

use crate::kinds::KINDS;

/// What a rule is put on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Need {
    Point,
    Side,
    Circle,
    /// A whole object of the kind that lists the rule.
    Object,
    /// Several objects. The rule gets the outermost point of each on an axis, in a direction.
    Group(usize, i8),
}

pub(crate) struct RuleKind {
    /// Its name in a file and in the lists.
    pub(crate) name: &'static str,
    pub(crate) mark: &'static str,
    pub(crate) needs: &'static [Need],
    /// Measures the parameter that would keep the points where they are.
    pub(crate) parameter: Option<fn(&[Point]) -> f64>,
    /// It gets the points of all that it is put on, in order.
    pub(crate) build: fn(&[geometry::Point], f64) -> Vec<Constraint>,
}

impl RuleKind {
    /// As in the thesis: options of objects are strong, and alignments high.
    pub(crate) fn strength(&self) -> Strength {
        if matches!(self.needs, [Need::Group(..)]) { Strength::High } else { Strength::Strong }
    }
}

fn alike(points: &[geometry::Point], axis: usize) -> Vec<Constraint> {
    points.windows(2).map(|pair| Expression::from(pair[0][axis]).equals(pair[1][axis])).collect()
}

macro_rules! rules {
    ($($name:literal $mark:literal [$($need:expr),+] $(measures $measure:expr,)? => $build:expr;)+) => {
        pub(crate) static RULES: &[RuleKind] = {
            use Need::*;
            &[$(RuleKind { name: $name, mark: $mark, needs: &[$($need),+], parameter: rules!(@some $($measure)?), build: $build }),+]
        };
    };
    (@some) => { None };
    (@some $measure:expr) => { Some($measure) };
}

rules! {
    "Fixed x" "x" [Point] measures |p| p[0].x, => |p, x| vec![Expression::from(p[0][0]).equals(x)];
    "Fixed y" "y" [Point] measures |p| p[0].y, => |p, y| vec![Expression::from(p[0][1]).equals(y)];
    "On x = y" "⟋" [Point] => |p, _| vec![Expression::from(p[0][0]).equals(p[0][1])];
    "Level" "—" [Side] => |p, _| alike(p, 1);
    "Upright" "|" [Side] => |p, _| alike(p, 0);
    "Slope" "∠" [Side] measures |p| (p[1] - p[0]).atan2().to_degrees(), => |p, angle| {
        vec![((p[1][1] - p[0][1]) * angle.to_radians().cos()).equals((p[1][0] - p[0][0]) * angle.to_radians().sin())]
    };
    "Length" "↔" [Side] measures |p| p[0].distance(p[1]), => |p, length| vec![distance(p[0], p[1]).equals(length)];
    "Radius" "R" [Circle] measures |p| p[1].x - p[0].x, => |p, radius| vec![(p[1][0] - p[0][0]).equals(radius)];
    "Coincident" "⊙" [Point, Point] => |p, _| [alike(p, 0), alike(p, 1)].concat();
    "On line" "∈" [Point, Side] => |p, _| vec![geometry::collinear(p[1], p[2], p[0])];
    "On circle" "○" [Point, Circle] => |p, _| vec![geometry::on_circle(p[0], p[1], p[2][0] - p[1][0])];
    "Equal length" "=" [Side, Side] => |p, _| vec![distance(p[0], p[1]).equals(distance(p[2], p[3]))];
    "Parallel" "∥" [Side, Side] => |p, _| vec![geometry::parallel(p[0], p[1], p[2], p[3])];
    "Perpendicular" "⊥" [Side, Side] => |p, _| vec![geometry::perpendicular(p[0], p[1], p[2], p[3])];
    "Angle" "∡" [Side, Side] measures |p| (p[1] - p[0]).cross(p[3] - p[2]).abs().atan2((p[1] - p[0]).dot(p[3] - p[2])).to_degrees(), => |p, angle| {
        vec![geometry::angle_between(p[0], p[1], p[2], p[3]).equals(angle)]
    };
    "Tangent" "T" [Side, Circle] => |p, _| vec![geometry::tangent(p[0], p[1], p[2], p[3][0] - p[2][0])];
    "Touching" "T" [Circle, Circle] => |p, _| vec![distance(p[0], p[2]).equals(p[1][0] - p[0][0] + p[3][0] - p[2][0])];
    "Align left" "⇤" [Group(0, -1)] => |p, _| alike(p, 0);
    "Align right" "⇥" [Group(0, 1)] => |p, _| alike(p, 0);
    "Align top" "⊤" [Group(1, 1)] => |p, _| alike(p, 1);
    "Align bottom" "⊥" [Group(1, -1)] => |p, _| alike(p, 1);
}

pub(crate) fn rule_kind(name: &str) -> Option<&'static RuleKind> {
    RULES.iter().chain(KINDS.iter().flat_map(|kind| kind.options)).find(|rule| rule.name.eq_ignore_ascii_case(name))
}
