//! Sequential quadratic programming along a feasible path: each damped Gauss-Newton step keeps the linearised
//! hard terms, and is then projected back onto them. Damping also makes redundant terms harmless.

use super::skyline::Skyline;
use super::{Optimiser, Problem, Term, total};
use crate::Comparison;

/// How much more a hard term counts than the objective in a step, and than the distance moved in a projection.
const STIFFNESS: f64 = 1e7;
const PROJECTION_DAMPING: f64 = 1e-11;
const LEAST_DAMPING: f64 = 1e-6;
const ITERATIONS: usize = 200;

/// Keeps required nonlinear constraints exactly, and uses their sparsity.
pub struct Sqp;

/// Terms linearised at a point.
#[derive(Default)]
struct Rows {
    slopes: Vec<(usize, f64)>,
    /// The end of each one's slopes, its error, and the square of its gradient's length.
    rows: Vec<(usize, f64, f64)>,
    scratch: Vec<f64>,
}

impl Rows {
    fn linearise(&mut self, terms: &[Term], x: &[f64]) {
        self.slopes.clear();
        self.rows.clear();
        for term in terms {
            let start = self.slopes.len();
            let error = term.error.differentiate(
                |variable| x[variable.index()],
                &mut self.scratch,
                |variable, slope| {
                    let slope = if slope.is_finite() { slope } else { 0.0 };
                    match self.slopes[start..].iter_mut().rev().take(16).find(|known| known.0 == variable.index()) {
                        Some(known) => known.1 += slope,
                        None => self.slopes.push((variable.index(), slope)),
                    }
                },
            );
            self.rows.push((
                self.slopes.len(),
                error,
                self.slopes[start..].iter().map(|slope| slope.1 * slope.1).sum::<f64>().max(1e-12),
            ));
        }
    }

    fn iter(&self) -> impl Iterator<Item = (&[(usize, f64)], f64, f64)> {
        let mut start = 0;
        self.rows
            .iter()
            .map(move |&(end, error, norm)| (&self.slopes[std::mem::replace(&mut start, end)..end], error, norm))
    }
}

fn along(slopes: &[(usize, f64)], step: &[f64]) -> f64 {
    slopes.iter().map(|&(unknown, slope)| slope * step[unknown]).sum()
}

fn longest(values: &[f64]) -> f64 {
    values.iter().fold(0.0, |longest, value| value.abs().max(longest))
}

fn moved(x: &[f64], step: &[f64], share: f64) -> Vec<f64> {
    x.iter().zip(step).map(|(value, step)| value + share * step).collect()
}

struct Work<'a> {
    problem: Problem<'a>,
    matrix: Skyline,
    hard: Rows,
    soft: Rows,
    /// The size of a negligible error or step.
    tolerance: f64,
}

impl Work<'_> {
    /// The step for the linearised terms. An inequality joins in once the step would break it.
    fn step(&mut self, size: usize, damping: f64, stiffness: f64, soft_scale: f64) -> Vec<f64> {
        let Problem { objective, hard } = self.problem;
        let soft = self
            .soft
            .iter()
            .zip(objective)
            .filter(|_| soft_scale > 0.0)
            .map(|((slopes, error, _), term)| (slopes, error, term.weight * soft_scale, term));
        let rows: Vec<_> = soft
            .chain(
                self.hard.iter().zip(hard).map(|((slopes, error, norm), term)| (slopes, error, stiffness / norm, term)),
            )
            .collect();
        let mut is_active: Vec<bool> =
            rows.iter().map(|row| row.3.comparison == Comparison::Equal || row.1 > self.tolerance).collect();
        let mut step = Vec::new();
        for _ in 0..12 {
            let mut right = vec![0.0; size];
            self.matrix.reset(damping);
            for (&(slopes, error, weight, _), _) in rows.iter().zip(&is_active).filter(|(_, is_active)| **is_active) {
                self.matrix.add(slopes, weight);
                slopes.iter().for_each(|&(unknown, slope)| right[unknown] -= weight * slope * error);
            }
            self.matrix.factor(damping);
            step = self.matrix.solve(&right);
            let crossings = rows.iter().zip(&is_active).map(|(row, &is_active)| {
                let rise = if is_active { 0.0 } else { along(row.0, &step) };
                if row.1 + rise > self.tolerance && !is_active { -row.1 / rise } else { f64::INFINITY }
            });
            let crossings: Vec<f64> = crossings.collect();
            let first = crossings.iter().copied().fold(f64::INFINITY, f64::min);
            if first.is_infinite() {
                break;
            }
            is_active
                .iter_mut()
                .zip(crossings)
                .for_each(|(is_active, crossing)| *is_active |= crossing <= first + 1e-9);
        }
        step
    }

    /// The length of the way to where the hard terms hold, as last linearised.
    fn violation(&self) -> f64 {
        let sum: f64 = self
            .hard
            .iter()
            .zip(self.problem.hard)
            .map(|((_, error, norm), term)| term.excess(error).powi(2) / norm.max(1e-6))
            .sum();
        if sum.is_nan() { f64::INFINITY } else { sum.sqrt() }
    }

    /// Newton's method onto the hard terms. A step is shortened until the terms behave as their linearisation said,
    /// so a large change is followed in stages, and the figure does not flip.
    fn project(&mut self, x: &mut Vec<f64>, iterations: usize) -> bool {
        self.hard.linearise(self.problem.hard, x);
        let (mut share, mut damping) = (1.0_f64, PROJECTION_DAMPING);
        for _ in 0..iterations {
            if self.violation() <= self.tolerance {
                return true;
            }
            let step = self.step(x.len(), damping, 1.0, 0.0);
            let old: Vec<(f64, f64, f64)> =
                self.hard.iter().map(|(slopes, error, norm)| (error, along(slopes, &step), norm)).collect();
            let is_accepted = (0..8).any(|_| {
                self.hard.linearise(self.problem.hard, &moved(x, &step, share));
                let (mut before, mut after, mut surprise) = (0.0, 0.0, 0.0);
                for ((&(error, rise, norm), (_, now, _)), term) in
                    old.iter().zip(self.hard.iter()).zip(self.problem.hard)
                {
                    before += term.excess(error).powi(2) / norm;
                    after += term.excess(now).powi(2) / norm;
                    surprise += (term.excess(now) - term.excess(error + share * rise)).powi(2) / norm;
                }
                let is_good = after < before * (1.0 - 1e-6) && surprise <= 0.1 * share * share * before;
                share = if is_good { share } else { share / 3.0 };
                is_good
            });
            if is_accepted {
                (*x, share, damping) =
                    (moved(x, &step, share), (2.0 * share).min(1.0), (damping / 10.0).max(PROJECTION_DAMPING));
            } else if damping < 1.0 {
                self.hard.linearise(self.problem.hard, x);
                (share, damping) = (1.0, damping * 1e3);
            } else {
                return false;
            }
        }
        self.violation() <= self.tolerance
    }

    fn descend(&mut self, x: &mut Vec<f64>) {
        let (objective, mut damping, mut cost) =
            (self.problem.objective, LEAST_DAMPING, total(self.problem.objective, x));
        let mut is_stale = true;
        for _ in 0..ITERATIONS {
            if std::mem::take(&mut is_stale) {
                self.soft.linearise(objective, x);
            }
            let scale =
                self.soft.iter().zip(objective).map(|(row, term)| term.weight * row.2).fold(1e-300, f64::max).recip();
            if cost * scale <= self.tolerance.powi(2) {
                return;
            }
            let step = self.step(x.len(), damping, STIFFNESS * damping.max(1.0), scale);
            let promised = cost
                - self
                    .soft
                    .iter()
                    .zip(objective)
                    .map(|((slopes, error, _), term)| term.weight * term.excess(error + along(slopes, &step)).powi(2))
                    .sum::<f64>();
            if longest(&step) <= 100.0 * self.tolerance && cost * scale > (1e3 * self.tolerance).powi(2)
                || promised <= 1e-13 * cost
            {
                return;
            }
            let aim = moved(x, &step, 1.0);
            let mut trial = aim.clone();
            // A long way back to the hard terms could end on another branch of them.
            let is_feasible = self.project(&mut trial, 8)
                && longest(&moved(&trial, &aim, -1.0)) <= 0.4 * longest(&step) + self.tolerance;
            let gain = if is_feasible { (cost - total(objective, &trial)) / promised } else { 0.0 };
            if gain > 0.01 {
                (cost, *x, is_stale) = (total(objective, &trial), trial, true);
                damping = (damping
                    * if gain > 0.7 {
                        0.2
                    } else if gain < 0.3 {
                        3.0
                    } else {
                        1.0
                    })
                .max(LEAST_DAMPING);
                if gain * promised <= 1e-11 * cost {
                    return;
                }
            } else {
                self.hard.linearise(self.problem.hard, x);
                damping = (damping * 5.0).max(0.02);
            }
        }
    }
}

impl Optimiser for Sqp {
    fn minimise(&self, problem: Problem, x: &mut [f64]) -> bool {
        let matrix = Skyline::new(x.len(), problem.objective.iter().chain(problem.hard));
        let mut work = Work {
            problem,
            matrix,
            hard: Rows::default(),
            soft: Rows::default(),
            tolerance: 1e-8 + 1e-13 * longest(x),
        };
        let mut point = x.to_vec();
        let is_feasible = work.project(&mut point, ITERATIONS);
        if is_feasible {
            work.descend(&mut point);
        }
        x.copy_from_slice(&point);
        is_feasible
    }
}
