//! Geometric relations as expressions and constraints.

use crate::expression::Binary;
use crate::{Constraint, Expression, Relation, Variable};

/// The x and y of a point.
pub type Point = [Variable; 2];

fn step(from: Point, to: Point) -> [Expression; 2] {
    [to[0] - from[0], to[1] - from[1]]
}

fn cross([ax, ay]: [Expression; 2], [bx, by]: [Expression; 2]) -> Expression {
    ax * by - ay * bx
}

fn dot([ax, ay]: [Expression; 2], [bx, by]: [Expression; 2]) -> Expression {
    ax * bx + ay * by
}

/// Makes a product of two lines' lengths into a length, which a line cannot make zero by shrinking gently.
fn per_length(product: Expression, [a, b, c, d]: [Point; 4]) -> Expression {
    product / (distance(a, b) * distance(c, d) + 1e-18).sqrt()
}

/// The distance between two points.
pub fn distance(from: Point, to: Point) -> Expression {
    let [x, y] = step(from, to);
    x.binary(Binary::Hypot, y)
}

/// The angle at `corner`, from 0 to 180 degrees.
pub fn angle(from: Point, corner: Point, to: Point) -> Expression {
    cross(step(corner, from), step(corner, to)).abs().binary(Binary::Atan2, dot(step(corner, from), step(corner, to)))
}

/// The angle between the lines `a b` and `c d`, from 0 to 180 degrees.
pub fn angle_between(a: Point, b: Point, c: Point, d: Point) -> Expression {
    cross(step(a, b), step(c, d)).abs().binary(Binary::Atan2, dot(step(a, b), step(c, d)))
}

/// The lines `a b` and `c d` are parallel.
pub fn parallel(a: Point, b: Point, c: Point, d: Point) -> Constraint {
    per_length(cross(step(a, b), step(c, d)), [a, b, c, d]).equals(0.0)
}

/// The lines `a b` and `c d` are at right angles.
pub fn perpendicular(a: Point, b: Point, c: Point, d: Point) -> Constraint {
    per_length(dot(step(a, b), step(c, d)), [a, b, c, d]).equals(0.0)
}

/// Three points lie on one line.
pub fn collinear(a: Point, b: Point, c: Point) -> Constraint {
    (cross(step(a, b), step(a, c)) / (distance(a, b) + distance(b, c) + distance(a, c) + 1e-9) * 2.0).equals(0.0)
}

/// A point lies on a circle.
pub fn on_circle(point: Point, center: Point, radius: impl Into<Expression>) -> Constraint {
    distance(center, point).equals(radius)
}

/// The line `a b` touches a circle.
pub fn tangent(a: Point, b: Point, center: Point, radius: impl Into<Expression>) -> Constraint {
    (cross(step(a, b), step(a, center)).abs() / (distance(a, b) + 1e-12)).equals(radius)
}

/// A variable lies between two numbers.
pub fn domain(variable: Variable, low: f64, high: f64) -> [Constraint; 2] {
    [Expression::from(variable).at_least(low), Expression::from(variable).at_most(high)]
}

/// An edge of a graph. The edges of one strength are laid out together, as by Kamada and Kawai.
pub fn edge(from: Point, to: Point, length: f64) -> Constraint {
    Relation::Custom(crate::chorus::EDGE, [from, to].concat(), vec![length]).into()
}
