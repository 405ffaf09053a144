//! Kaczmarz's, Hildreth's and the relaxation method (ORM), with prioritised detection of conflicts.

use std::collections::VecDeque;

use rand::rngs::StdRng;
use rand::{Rng, SeedableRng};

use crate::cassowary::Cassowary;
use crate::facade::{Answer, Engine, facade};
use crate::hierarchy::Hierarchy;
use crate::linear::Linear;
use crate::{Comparison, Constraint, ConstraintId, SolveError, Solver, Variable};

const TOLERANCE: f64 = 0.01;
/// Projections that a new row gets before it is in doubt, and then, once it is known to be feasible, before giving up.
const PATIENCE: usize = 2000;
const LAST_RESORT: usize = 500_000;

/// The settings of a row-action solver. A soft constraint either holds or is dropped.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct RowAction {
    /// Hildreth's method, which ends nearest the start, in place of ORM.
    pub keeps_duals: bool,
    /// The relaxation α, between 0 and 2.
    pub relaxation: f64,
    /// Takes rows at random, in proportion to their squared norms, in place of in turn.
    pub seed: Option<u64>,
}

impl Default for RowAction {
    fn default() -> Self {
        Self { keeps_duals: true, relaxation: 1.0, seed: None }
    }
}

impl RowAction {
    /// An empty solver.
    pub fn create(self) -> Box<dyn Solver> {
        facade(Projector {
            settings: Self { relaxation: self.relaxation.clamp(0.01, 1.99), ..self },
            required: Cassowary::default(),
        })
    }
}

struct Projector {
    settings: RowAction,
    /// Names the conflict when a required constraint is added.
    required: Cassowary,
}

struct Row {
    id: ConstraintId,
    form: Linear,
    comparison: Comparison,
    norm: f64,
}

struct System {
    settings: RowAction,
    rows: Vec<Row>,
    rows_of: Vec<Vec<usize>>,
    x: Vec<f64>,
    z: Vec<f64>,
    /// Only rows whose variables have moved are visited again.
    queue: VecDeque<usize>,
    is_queued: Vec<bool>,
    random: Option<StdRng>,
    greatest_norm: f64,
    /// The old values of what the row on trial has changed.
    journal: Vec<(usize, f64, f64)>,
}

impl System {
    fn next_row(&mut self) -> Option<usize> {
        if let Some(random) = self.random.as_mut().filter(|_| !self.queue.is_empty()) {
            let draws = (0..32).map(|_| (random.random_range(0..self.queue.len()), random.random::<f64>()));
            let chosen =
                draws.into_iter().find(|&(at, chance)| chance * self.greatest_norm <= self.rows[self.queue[at]].norm);
            self.queue.swap(0, chosen.map_or(0, |draw| draw.0));
        }
        self.queue.pop_front().inspect(|&row| self.is_queued[row] = false)
    }

    fn enqueue(&mut self, row: usize) {
        if !std::mem::replace(&mut self.is_queued[row], true) {
            self.queue.push_back(row);
        }
    }

    /// Projects until no row would move by more than `tolerance`, and says whether that came within the budget.
    fn converge(&mut self, tolerance: f64, budget: usize) -> bool {
        for _ in 0..budget {
            let Some(number) = self.next_row() else { return true };
            let row = &self.rows[number];
            let slack = -row
                .form
                .terms
                .iter()
                .fold(row.form.constant, |sum, &(variable, factor)| sum + factor * self.x[variable.index()]);
            let r = self.settings.relaxation * slack / row.norm;
            let step = if row.comparison == Comparison::Equal { r } else { r.min(self.z[number]) };
            if step.abs() * row.norm <= tolerance * self.settings.relaxation {
                continue;
            }
            self.journal.push((number, step, self.z[number]));
            if self.settings.keeps_duals {
                self.z[number] -= step;
            }
            for at in 0..row.form.terms.len() {
                let (variable, factor) = self.rows[number].form.terms[at];
                self.x[variable.index()] += step * factor;
                (0..self.rows_of[variable.index()].len())
                    .for_each(|other| self.enqueue(self.rows_of[variable.index()][other]));
            }
        }
        self.queue.is_empty()
    }

    fn enable(&mut self, row: Row) {
        row.form.terms.iter().for_each(|term| self.rows_of[term.0.index()].push(self.rows.len()));
        self.greatest_norm = self.greatest_norm.max(row.norm);
        self.rows.push(row);
        self.z.push(0.0);
        self.is_queued.push(false);
        self.journal.clear();
        self.enqueue(self.rows.len() - 1);
    }

    /// Drops the row on trial, and restores x and z.
    fn drop_last(&mut self) {
        self.queue.drain(..).for_each(|row| self.is_queued[row] = false);
        for (number, step, z) in self.journal.drain(..).rev() {
            self.rows[number]
                .form
                .terms
                .iter()
                .for_each(|&(variable, factor)| self.x[variable.index()] -= step * factor);
            self.z[number] = z;
        }
        self.rows
            .pop()
            .into_iter()
            .flat_map(|row| row.form.terms)
            .for_each(|term| _ = self.rows_of[term.0.index()].pop());
        self.z.pop();
        self.is_queued.pop();
    }
}

impl Engine for Projector {
    fn insert(&mut self, hierarchy: &Hierarchy, id: ConstraintId) -> Result<(), SolveError> {
        let (constraint, form) = (&hierarchy.constraints[&id], hierarchy.linear(&hierarchy.constraints[&id])?);
        let is_fixed = constraint.is_required() && hierarchy.target(constraint).is_none();
        if is_fixed { self.required.add(id, &form, constraint.comparison(), None, |_| 0.0) } else { Ok(()) }
    }

    fn delete(&mut self, _: &Hierarchy, id: ConstraintId, _: &Constraint) {
        self.required.remove(id);
    }

    fn solve(&mut self, hierarchy: &Hierarchy) -> Result<Answer, SolveError> {
        let (x, random) = (
            hierarchy.slots.iter().map(|slot| slot.value).collect::<Vec<_>>(),
            self.settings.seed.map(StdRng::seed_from_u64),
        );
        let (rows, z, queue, is_queued, journal) = Default::default();
        let mut system = System {
            settings: self.settings,
            rows,
            rows_of: vec![Vec::new(); x.len()],
            x,
            z,
            queue,
            is_queued,
            random,
            greatest_norm: 0.0,
            journal,
        };
        // Projections alone cannot tell slow convergence from a conflict, so a row in doubt is put to an exact test.
        let (mut judge, mut judged) = (Cassowary::default(), 0);
        for (id, constraint) in hierarchy.by_priority() {
            let form = hierarchy.linear(constraint)?;
            if form.terms.is_empty() {
                continue;
            }
            system.enable(Row {
                id,
                norm: form.terms.iter().map(|term| term.1 * term.1).sum(),
                form,
                comparison: constraint.comparison(),
            });
            if system.converge(TOLERANCE / 2.0, PATIENCE) {
                continue;
            }
            let verdicts = system.rows[judged..]
                .iter()
                .map(|row| judge.add(row.id, &row.form, row.comparison, None, |variable| system.x[variable.index()]));
            // The judge must see every row, but only the newest is in doubt.
            match verdicts.collect::<Vec<_>>().pop().unwrap_or(Ok(())) {
                Err(conflict) if constraint.is_required() => return Err(conflict),
                Err(_) => system.drop_last(),
                Ok(()) if system.converge(TOLERANCE / 2.0, LAST_RESORT) => {}
                Ok(()) => {
                    system
                        .x
                        .iter_mut()
                        .enumerate()
                        .for_each(|(index, value)| *value = judge.value(Variable::new(index)).unwrap_or(*value));
                    system.z.fill(0.0);
                }
            }
            judged = system.rows.len();
        }
        // A few more rounds make a small answer exact to the eye.
        let rough = system.x.clone();
        (0..system.rows.len()).for_each(|row| system.enqueue(row));
        let values = if system.converge(1e-9, PATIENCE + 20 * system.rows.len()) { system.x } else { rough };
        Ok(values.into_iter().enumerate().map(|(index, value)| (Variable::new(index), value)).collect())
    }

    fn tolerance(&self) -> f64 {
        TOLERANCE
    }
}
