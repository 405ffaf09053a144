//! An expression over sets: the values that it can take, and what a wanted value leaves of its variables.

use super::set::Set;
use crate::expression::{Binary, Node, Unary};
use crate::{Expression, Variable};

fn exponent(set: &Set) -> Option<f64> {
    set.single().filter(|&exponent| exponent > 0.0)
}

/// The values of every node. They are exact where each variable appears once.
pub(super) fn ranges(expression: &Expression, domains: &[Set]) -> Vec<Set> {
    let mut sets: Vec<Set> = Vec::new();
    for (at, node) in expression.nodes.iter().enumerate() {
        sets.push(match *node {
            Node::Constant(value) => Set::between(value, value),
            Node::Variable(variable) => domains[variable.index()].clone(),
            Node::Unary(Unary::Negate) => sets[at - 1].negated(),
            Node::Unary(Unary::Sqrt) => sets[at - 1].not_negative().signed_power(0.5),
            Node::Unary(Unary::Abs) => sets[at - 1].magnitudes(),
            Node::Unary(Unary::Sin) => sets[at - 1].sines(),
            Node::Unary(Unary::Cos) => sets[at - 1].plus(&Set::between(90.0, 90.0)).sines(),
            Node::Binary(operator, back) => {
                let (left, right) = (&sets[at - back as usize], &sets[at - 1]);
                match (operator, exponent(right)) {
                    (Binary::Add, _) => left.plus(right),
                    (Binary::Subtract, _) => left.minus(right),
                    (Binary::Multiply, _) => left.times(right),
                    (Binary::Divide, _) => left.over(right),
                    (Binary::Hypot, _) => left
                        .magnitudes()
                        .signed_power(2.0)
                        .plus(&right.magnitudes().signed_power(2.0))
                        .signed_power(0.5),
                    (Binary::Power, Some(power)) if power % 2.0 == 0.0 => left.magnitudes().signed_power(power),
                    (Binary::Power, Some(power)) if power % 1.0 == 0.0 => left.signed_power(power),
                    (Binary::Power, Some(power)) => left.not_negative().signed_power(power),
                    _ => left
                        .single()
                        .zip(right.single())
                        .map_or_else(Set::all, |(a, b)| Set::between(operator.apply(a, b), operator.apply(a, b))),
                }
            }
        });
    }
    sets
}

/// What is left of each variable if the expression must lie in `wanted`.
pub(super) fn narrow(expression: &Expression, wanted: &Set, domains: &[Set]) -> Vec<(Variable, Set)> {
    let (mut sets, mut narrowed) = (ranges(expression, domains), Vec::new());
    sets.last_mut().into_iter().for_each(|root| *root = root.meet(wanted));
    for (at, node) in expression.nodes.iter().enumerate().rev() {
        let own = sets[at].clone();
        let operand = match *node {
            Node::Constant(_) => continue,
            Node::Variable(variable) => {
                narrowed.push((variable, own));
                continue;
            }
            Node::Unary(Unary::Negate) => own.negated(),
            Node::Unary(Unary::Sqrt) => own.signed_power(2.0),
            Node::Unary(Unary::Abs) => own.either_sign(),
            Node::Unary(_) => Set::all(),
            Node::Binary(operator, back) => {
                let (left, right) = (&sets[at - back as usize], &sets[at - 1]);
                let leg = |other: &Set| {
                    own.signed_power(2.0)
                        .minus(&other.magnitudes().signed_power(2.0))
                        .not_negative()
                        .signed_power(0.5)
                        .either_sign()
                };
                let (new_left, new_right) = match (operator, exponent(right)) {
                    (Binary::Add, _) => (own.minus(right), own.minus(left)),
                    (Binary::Subtract, _) => (own.plus(right), left.minus(&own)),
                    (Binary::Multiply, _) => (own.over(right), own.over(left)),
                    (Binary::Divide, _) => (own.times(right), left.over(&own)),
                    (Binary::Hypot, _) => (leg(right), leg(left)),
                    (Binary::Power, Some(power)) if power % 2.0 == 0.0 => {
                        (own.signed_power(power.recip()).either_sign(), Set::all())
                    }
                    (Binary::Power, Some(power)) => (own.signed_power(power.recip()), Set::all()),
                    _ => (Set::all(), Set::all()),
                };
                sets[at - back as usize] = left.meet(&new_left);
                new_right
            }
        };
        sets[at - 1] = sets[at - 1].meet(&operand);
    }
    narrowed
}
