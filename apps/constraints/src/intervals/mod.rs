//! Indigo and Ultraviolet, which are locally-error-better: constraints narrow the variables' intervals, strongest first.

mod narrow;
mod regions;
mod set;

use std::collections::{BTreeMap, VecDeque};

use self::regions::{LinearRegion, cyclic_regions};
use self::set::{Set, slack};
use crate::facade::{Answer, Engine};
use crate::hierarchy::Hierarchy;
use crate::propagation::isolate;
use crate::{Comparison, Constraint, ConstraintId, Derivation, Expression, Relation, SolveError, Variable};

const UNDECIDED: SolveError = SolveError::TooHard("intervals cannot decide them; chorus can");
/// The steps that are kept for the derivation.
const LOGGED: usize = 10_000;
/// The variables in one region of cycles.
const REGION: usize = 150;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Form {
    Single,
    Sets,
    /// Sets, with linear cycles and functional constraints handed to solvers of their own.
    Ultraviolet,
}

pub(crate) struct Indigo {
    form: Form,
    log: Vec<Derivation>,
}

/// A constraint that has been taken, and still links its variables.
struct Active {
    id: Option<ConstraintId>,
    expression: Expression,
    wanted: Set,
    region: Option<usize>,
}

struct Pass {
    form: Form,
    domains: Vec<Set>,
    active: Vec<Active>,
    active_on: Vec<Vec<usize>>,
    regions: BTreeMap<usize, LinearRegion>,
    log: Vec<Derivation>,
}

impl Pass {
    /// Takes a constraint as nearly as it can hold, and says whether it holds.
    fn take(
        &mut self,
        id: Option<ConstraintId>,
        expression: Expression,
        comparison: Comparison,
        region: Option<usize>,
    ) -> Result<bool, SolveError> {
        let (linear, variables): (_, Vec<Variable>) =
            (region.and_then(|_| expression.linear()), expression.variables().collect());
        let possible = match region.zip(linear.as_ref()) {
            Some((region, form)) => self
                .regions
                .entry(region)
                .or_default()
                .ranges(std::slice::from_ref(form), &self.domains)
                .and_then(|mut sets| sets.pop()),
            None => narrow::ranges(&expression, &self.domains).pop(),
        };
        let (possible, goal) = (
            possible.ok_or(UNDECIDED)?,
            Set::between(if comparison == Comparison::Equal { 0.0 } else { f64::NEG_INFINITY }, 0.0),
        );
        let (holds, nearest) = (!possible.meet(&goal).0.is_empty(), possible.nearest(0.0).ok_or(UNDECIDED)?);
        let wanted = if holds { goal } else { Set::between(nearest, nearest) };
        if let Some((region, form)) = region.zip(linear) {
            let region = self.regions.entry(region).or_default();
            if !region.require(&form, &wanted) || region.variables.len() > REGION {
                return Err(SolveError::TooHard("a region of cycles is too large; cassowary can solve it"));
            }
        }
        variables.iter().for_each(|variable| self.active_on[variable.index()].push(self.active.len()));
        self.active.push(Active { id, expression, wanted, region });
        self.propagate(self.active.len() - 1)?;
        if self.form == Form::Single
            && !holds
            && variables.iter().any(|variable| self.domains[variable.index()].single().is_none())
        {
            return Err(SolveError::TooHard("one interval cannot hold the values that come nearest; indigo can"));
        }
        Ok(holds)
    }

    fn narrow(&self, active: &Active) -> Option<Vec<(Variable, Set)>> {
        if let Some(region) = active.region {
            return self.regions[&region].narrow(&self.domains);
        }
        let mut narrowed = narrow::narrow(&active.expression, &active.wanted, &self.domains);
        let mut open = narrowed.iter_mut().filter(|(_, set)| set.single().is_none());
        // The functional solver: a method computes the last variable, where intervals cannot invert the expression.
        if let (Some((variable, set)), None, Some(wanted), Form::Ultraviolet) =
            (open.next(), open.next(), active.wanted.single(), self.form)
            && *set == self.domains[variable.index()]
            && set.0.iter().all(|(low, high)| high - low > slack(*low))
            && let Some(value) = isolate(&(active.expression.clone() - wanted), *variable, |other| {
                self.domains[other.index()].single().unwrap_or(0.0)
            })
            && set.nearest(value) == Some(value)
            && !active.expression.is_linear()
        {
            *set = Set::between(value, value);
        }
        Some(narrowed)
    }

    fn propagate(&mut self, first: usize) -> Result<(), SolveError> {
        let (mut queue, mut budget) = (VecDeque::from([first]), 1000 + 20 * self.active.len());
        while let Some(number) = queue.pop_front() {
            budget = budget.checked_sub(1).ok_or(UNDECIDED)?;
            let mut changes = Vec::new();
            for (variable, set) in self.narrow(&self.active[number]).ok_or(UNDECIDED)? {
                let old = &self.domains[variable.index()];
                let new = if self.form == Form::Single { old.meet(&set).hull() } else { old.meet(&set) };
                let is_near = |a: f64, b: f64| a == b || (a - b).abs() <= slack(b);
                if new.0.is_empty() {
                    return Err(UNDECIDED);
                } else if new.0.len() != old.0.len()
                    || !old.0.iter().zip(&new.0).all(|(a, b)| is_near(a.0, b.0) && is_near(a.1, b.1))
                {
                    let is_other = |&&other: &&usize| {
                        other != number
                            && (self.active[number].region.is_none()
                                || self.active[other].region != self.active[number].region)
                    };
                    let mut others: Vec<usize> =
                        self.active_on[variable.index()].iter().filter(is_other).copied().collect();
                    others.dedup_by(|a, b| {
                        self.active[*a].region.is_some() && self.active[*a].region == self.active[*b].region
                    });
                    queue.extend(others);
                    changes.push((variable, new.0.clone()));
                    self.domains[variable.index()] = new;
                }
            }
            if self.log.len() < LOGGED && (!changes.is_empty() || (number == first && self.active[number].id.is_some()))
            {
                self.log.push(Derivation::Narrowed(self.active[number].id, changes));
            }
        }
        Ok(())
    }
}

impl Indigo {
    pub(crate) fn new(form: Form) -> Self {
        Self { form, log: Vec::new() }
    }

    /// Takes the constraints in order. It stops at a required one that cannot hold, and gives that one.
    fn pass(
        &self,
        hierarchy: &Hierarchy,
        constraints: &[(ConstraintId, &Constraint)],
    ) -> Result<(Pass, Option<ConstraintId>), SolveError> {
        let tidy = |expression: Expression| expression.linear().map_or(expression, |form| form.to_expression());
        let expressions: Vec<Expression> =
            constraints.iter().filter_map(|(_, constraint)| hierarchy.expression(constraint)).map(tidy).collect();
        let count = hierarchy.slots.len();
        let regions = cyclic_regions(
            &constraints.iter().map(|(_, constraint)| constraint.variables()).collect::<Vec<_>>(),
            count,
        );
        if regions
            .iter()
            .zip(&expressions)
            .any(|(region, expression)| region.is_some() && (self.form != Form::Ultraviolet || !expression.is_linear()))
        {
            return Err(SolveError::Cycle);
        }
        let mut pass = Pass {
            form: self.form,
            domains: vec![Set::all(); count],
            active: Vec::new(),
            active_on: vec![Vec::new(); count],
            regions: BTreeMap::new(),
            log: Vec::new(),
        };
        for ((&(id, constraint), expression), region) in constraints.iter().zip(expressions).zip(regions) {
            if !pass.take(Some(id), expression, constraint.comparison(), region)? && constraint.is_required() {
                return Ok((pass, Some(id)));
            }
        }
        Ok((pass, None))
    }

    fn conflict(&self, hierarchy: &Hierarchy, id: ConstraintId) -> Result<Option<Vec<ConstraintId>>, SolveError> {
        let fails = |ids: &[ConstraintId]| {
            self.pass(
                hierarchy,
                &ids.iter().chain([&id]).map(|id| (*id, &hierarchy.constraints[id])).collect::<Vec<_>>(),
            )
            .map(|(_, failed)| failed.is_some())
        };
        let mut others = hierarchy.connected(&hierarchy.constraints[&id].variables(), Constraint::is_required);
        others.retain(|&other| other != id);
        if !fails(&others)? {
            return Ok(None);
        }
        for other in others.clone().into_iter().take(100) {
            let without: Vec<ConstraintId> = others.iter().copied().filter(|&kept| kept != other).collect();
            others = if fails(&without) == Ok(true) { without } else { others };
        }
        Ok(Some(others))
    }
}

impl Engine for Indigo {
    fn insert(&mut self, hierarchy: &Hierarchy, id: ConstraintId) -> Result<(), SolveError> {
        let constraint = &hierarchy.constraints[&id];
        if matches!(constraint.relation, Relation::Custom(..)) {
            return Err(SolveError::Unsupported("a graph edge", "chorus"));
        }
        // A linear constraint can always hold if one of its variables is in no other required constraint.
        let is_free = |term: &(Variable, f64)| {
            hierarchy.slots[term.0.index()]
                .constraints
                .iter()
                .all(|other| *other == id || !hierarchy.constraints[other].is_required())
        };
        if !constraint.is_required() || hierarchy.linear(constraint).is_ok_and(|form| form.terms.iter().any(is_free)) {
            return Ok(());
        }
        self.conflict(hierarchy, id)?.map_or(Ok(()), |others| Err(SolveError::Conflict(others)))
    }

    fn delete(&mut self, _: &Hierarchy, _: ConstraintId, _: &Constraint) {}

    fn solve(&mut self, hierarchy: &Hierarchy) -> Result<Answer, SolveError> {
        let (mut pass, failed) = self.pass(hierarchy, &hierarchy.by_priority())?;
        if let Some(id) = failed {
            return Err(SolveError::Conflict(
                self.conflict(hierarchy, id)?.into_iter().flatten().chain([id]).collect(),
            ));
        }
        let mut answer = Vec::new();
        for variable in (0..hierarchy.slots.len()).map(Variable::new) {
            // Every variable has an implicit stay, weaker than all else.
            if pass.domains[variable.index()].single().is_none() {
                pass.take(None, variable - hierarchy.value(variable), Comparison::Equal, None)?;
            }
            answer.push((variable, pass.domains[variable.index()].single().ok_or(UNDECIDED)?));
        }
        let is_kept = |active: &Active| {
            let value = active.expression.evaluate(|variable| answer[variable.index()].1);
            active.wanted.nearest(value).is_some_and(|nearest| {
                (nearest - value).abs()
                    <= 1e-6 * active.expression.variables().map(|v| answer[v.index()].1.abs()).fold(1.0, f64::max)
            })
        };
        if !pass.active.iter().all(is_kept) {
            return Err(UNDECIDED);
        }
        self.log = pass.log;
        Ok(answer)
    }

    fn derivation(&self) -> Vec<Derivation> {
        self.log.clone()
    }
}
