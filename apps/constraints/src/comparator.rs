use std::cmp::Ordering;

use crate::{Constraint, Strength};

/// Errors and sums that differ by less than this are equal.
const TOLERANCE: f64 = 1e-7;

/// A rule that says which of two answers to a hierarchy is better.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Comparator {
    /// It satisfies all that the other does at some strength, and one more.
    LocallyPredicate,
    /// No error at some strength is greater, and one is less.
    LocallyError,
    /// The weighted sum of the errors is less.
    WeightedSum,
    /// The weight of the unsatisfied constraints is less.
    WeightedSumPredicate,
    /// Fewer constraints are unsatisfied.
    UnsatisfiedCount,
    /// The weighted sum of the squares of the errors is less.
    LeastSquares,
}

impl Comparator {
    /// Compares two answers by each constraint's error in the first and the second, from the strongest level down.
    /// `Less` means that the first is better, and `None` that a local comparator cannot tell.
    pub fn compare(self, errors: &[(&Constraint, f64, f64)]) -> Option<Ordering> {
        let order = |a: f64, b: f64| if (a - b).abs() <= TOLERANCE { Ordering::Equal } else { a.total_cmp(&b) };
        let cost = |constraint: &Constraint, error: f64| match self {
            Self::LocallyPredicate | Self::UnsatisfiedCount => f64::from(error > TOLERANCE),
            Self::LocallyError => error,
            Self::WeightedSum => constraint.weight * error,
            Self::WeightedSumPredicate => constraint.weight * f64::from(error > TOLERANCE),
            Self::LeastSquares => constraint.weight * error * error,
        };
        for strength in Strength::ALL {
            let level = errors
                .iter()
                .filter(|entry| entry.0.strength == strength)
                .map(|&(constraint, a, b)| (cost(constraint, a), cost(constraint, b)));
            let verdict = if matches!(self, Self::LocallyPredicate | Self::LocallyError) {
                let mut verdicts = level.map(|(a, b)| order(a, b)).filter(|verdict| verdict.is_ne());
                let first = verdicts.next().unwrap_or(Ordering::Equal);
                verdicts.all(|verdict| verdict == first).then_some(first)?
            } else {
                order(level.clone().map(|costs| costs.0).sum(), level.map(|costs| costs.1).sum())
            };
            if verdict.is_ne() {
                return Some(verdict);
            }
        }
        Some(Ordering::Equal)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Variable;

    #[test]
    fn each_comparator_has_its_own_verdict() {
        use Comparator::*;
        let [light, heavy] =
            [1.0, 3.0].map(|weight| Constraint::stay(Variable::new(0), Strength::Weak).with_weight(weight));
        let errors = [(&light, 4.0, 0.0), (&heavy, 0.0, 2.0)];
        let verdicts =
            [LocallyPredicate, LocallyError, WeightedSum, WeightedSumPredicate, UnsatisfiedCount, LeastSquares]
                .map(|rule| rule.compare(&errors));
        assert_eq!(
            verdicts,
            [None, None, Some(Ordering::Less), Some(Ordering::Less), Some(Ordering::Equal), Some(Ordering::Greater)]
        );
    }
}
