//! The kinds of object. A new kind is one file here, and its line in [`KINDS`].

pub(crate) mod circle;
mod line;
mod line_with_point;
mod point;
mod quadrilateral;
mod triangle;

use kurbo::Point;
use segstation_constraints::{Constraint, geometry};

use crate::rules::RuleKind;

pub(crate) struct Kind {
    /// Its name in a file and on its button.
    pub(crate) name: &'static str,
    pub(crate) key: &'static str,
    /// Its points, when it is drawn by a drag between two.
    pub(crate) points: fn(Point, Point) -> Vec<Point>,
    pub(crate) sides: &'static [[usize; 2]],
    /// What always holds of it.
    pub(crate) permanent: fn(&[geometry::Point]) -> Vec<Constraint>,
    /// Its optional constraints, beside those of its points and sides.
    pub(crate) options: &'static [RuleKind],
}

pub(crate) static KINDS: [&Kind; 6] =
    [&point::KIND, &line::KIND, &quadrilateral::KIND, &line_with_point::KIND, &triangle::KIND, &circle::KIND];

pub(crate) fn kind(name: &str) -> Option<&'static Kind> {
    KINDS.into_iter().find(|kind| kind.name.eq_ignore_ascii_case(name))
}

const PLAIN: Kind =
    Kind { name: "", key: "", points: |from, to| vec![from, to], sides: &[], permanent: |_| Vec::new(), options: &[] };
