use std::collections::VecDeque;

use nalgebra::DVector;

use super::{Optimiser, Problem, Term, total};

const MEMORY: usize = 8;

/// Limited-memory BFGS. It keeps required nonlinear constraints only nearly, by penalties that grow.
pub struct QuasiNewton;

fn gradient(parts: &[(&[Term], f64)], x: &DVector<f64>) -> (f64, DVector<f64>) {
    let (mut cost, mut gradient, mut scratch, mut slopes) = (0.0, DVector::zeros(x.len()), Vec::new(), Vec::new());
    for (term, factor) in
        parts.iter().flat_map(|&(terms, factor)| terms.iter().map(move |term| (term, factor * term.weight)))
    {
        let error = term.excess(term.error.differentiate(
            |variable| x[variable.index()],
            &mut scratch,
            |variable, slope| slopes.push((variable.index(), slope)),
        ));
        cost += factor * error * error;
        slopes.drain(..).for_each(|(unknown, slope)| gradient[unknown] += 2.0 * factor * error * slope);
    }
    (cost, gradient)
}

fn descend(parts: &[(&[Term], f64)], x: &mut DVector<f64>) {
    let ((mut cost, mut slope), mut history) = (gradient(parts, x), VecDeque::<(DVector<f64>, DVector<f64>)>::new());
    for _ in 0..1000 {
        let (mut direction, mut shares) = (-&slope, Vec::new());
        for (step, change) in &history {
            shares.push(step.dot(&direction) / step.dot(change));
            direction -= change * shares[shares.len() - 1];
        }
        direction *= history
            .front()
            .map_or(slope.norm().max(1.0).recip(), |(step, change)| step.dot(change) / change.norm_squared());
        for ((step, change), share) in history.iter().zip(shares).rev() {
            direction += step * (share - change.dot(&direction) / step.dot(change));
        }
        let mut trials = (0..50)
            .map(|halvings| &direction * 0.5_f64.powi(halvings))
            .map(|step| (gradient(parts, &(&*x + &step)), step));
        let Some(((next, next_slope), step)) =
            trials.find(|((next, _), step)| *next < cost + 1e-4 * slope.dot(step).min(0.0))
        else {
            return;
        };
        *x += &step;
        if step.dot(&(&next_slope - &slope)) > 0.0 {
            history.truncate(MEMORY - 1);
            history.push_front((step, &next_slope - &slope));
        }
        if cost - next <= 1e-15 * cost {
            return;
        }
        (cost, slope) = (next, next_slope);
    }
}

impl Optimiser for QuasiNewton {
    fn minimise(&self, problem: Problem, x: &mut [f64]) -> bool {
        let mut point = DVector::from_column_slice(x);
        for penalty in [1e2, 1e4, 1e6, 1e8].into_iter().take(if problem.hard.is_empty() { 1 } else { 4 }) {
            descend(&[(problem.objective, 1.0), (problem.hard, penalty)], &mut point);
        }
        descend(&[(problem.hard, 1.0)], &mut point);
        x.copy_from_slice(point.as_slice());
        total(problem.hard, x) <= 1e-10
    }
}
