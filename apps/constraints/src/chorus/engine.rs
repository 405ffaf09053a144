//! Keeps the parts, and solves again only those that changed.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::Chorus;
use super::part::Part;
use crate::facade::{Answer, Engine};
use crate::hierarchy::Hierarchy;
use crate::{Comparison, Constraint, ConstraintId, Relation, SolveError, Variable};

/// A larger conflict is named whole, not narrowed down.
const NARROWED: usize = 80;
/// The variables of one constraint, and of all that are joined. A step's matrix grows with their square.
const CONSTRAINT_VARIABLES: usize = 1000;
const PART_VARIABLES: usize = 20_000;

pub(super) struct ChorusEngine {
    settings: Chorus,
    /// Each part under its lowest variable.
    parts: FxHashMap<Variable, Part>,
    keys: FxHashMap<Variable, Variable>,
    /// Values at which all the required constraints hold, where those of the last solve do not.
    witness: FxHashMap<Variable, f64>,
    /// The variables of new constraints that deserve a global search.
    unsearched: BTreeSet<Variable>,
}

fn is_fixed(constraint: &Constraint) -> bool {
    constraint.is_required() && !matches!(constraint.relation, Relation::Stay(_) | Relation::Edit(_))
}

impl ChorusEngine {
    pub(super) fn new(settings: Chorus) -> Self {
        Self {
            settings,
            parts: FxHashMap::default(),
            keys: FxHashMap::default(),
            witness: FxHashMap::default(),
            unsearched: BTreeSet::new(),
        }
    }

    fn invalidate(&mut self, constraint: &Constraint) {
        for variable in constraint.variables() {
            let part = self.keys.get(&variable).and_then(|key| self.parts.remove(key));
            part.into_iter().flat_map(|part| part.variables).for_each(|variable| _ = self.keys.remove(&variable));
        }
    }

    fn witness(&self, hierarchy: &Hierarchy, variable: Variable) -> f64 {
        self.witness.get(&variable).copied().unwrap_or(hierarchy.value(variable))
    }

    fn satisfy(&self, hierarchy: &Hierarchy, ids: &[ConstraintId], may_search: bool) -> Option<Answer> {
        let part = Part::new(&self.settings, hierarchy, ids);
        let mut x = part.point(|variable| self.witness(hierarchy, variable));
        part.make_feasible(&self.settings, &mut x, may_search).then(|| part.answer(&x))
    }
}

impl Engine for ChorusEngine {
    fn insert(&mut self, hierarchy: &Hierarchy, id: ConstraintId) -> Result<(), SolveError> {
        let constraint = &hierarchy.constraints[&id];
        if constraint.variables().len() > CONSTRAINT_VARIABLES {
            return Err(SolveError::TooHard("one names more than 1,000 variables"));
        }
        match self.settings.evaluators.iter().find(|evaluator| evaluator.knows(constraint)) {
            Some(evaluator) if evaluator.needs_search() => self.unsearched.extend(constraint.variables()),
            None if hierarchy.target(constraint).is_none() => {
                return Err(SolveError::Unsupported("this kind of constraint", "an evaluator for it"));
            }
            _ => {}
        }
        if let (Relation::Compare(error, comparison), true) = (&constraint.relation, constraint.is_required()) {
            let error = error.evaluate(|variable| self.witness(hierarchy, variable));
            let holds = error <= 1e-9 && (error >= -1e-9 || *comparison == Comparison::AtMost);
            if !holds {
                let mut ids = hierarchy.connected(&constraint.variables(), |other| {
                    is_fixed(other) && matches!(other.relation, Relation::Compare(..))
                });
                ids.extend(ids.is_empty().then_some(id));
                let Some(answer) = self.satisfy(hierarchy, &ids, true) else {
                    for other in ids.clone().into_iter().filter(|&other| other != id).take(NARROWED) {
                        let without: Vec<ConstraintId> = ids.iter().copied().filter(|&kept| kept != other).collect();
                        ids = if self.satisfy(hierarchy, &without, false).is_none() { without } else { ids };
                    }
                    return Err(SolveError::Conflict(ids.into_iter().filter(|&other| other != id).collect()));
                };
                self.witness.extend(answer);
            }
        }
        self.invalidate(constraint);
        Ok(())
    }

    fn delete(&mut self, _: &Hierarchy, _: ConstraintId, constraint: &Constraint) {
        self.invalidate(constraint);
    }

    fn solve(&mut self, hierarchy: &Hierarchy) -> Result<Answer, SolveError> {
        let mut keys = BTreeSet::new();
        for &variable in
            hierarchy.dirty.iter().filter(|variable| !hierarchy.slots[variable.index()].constraints.is_empty())
        {
            if !self.keys.contains_key(&variable) {
                let mut part = Part::new(&self.settings, hierarchy, &hierarchy.connected(&[variable], |_| true));
                if part.variables.len() > PART_VARIABLES {
                    return Err(SolveError::TooHard("they join more than 20,000 variables"));
                }
                part.needs_search &= part.variables.iter().any(|variable| self.unsearched.contains(variable));
                self.keys.extend(part.variables.iter().map(|&variable| (variable, part.variables[0])));
                self.parts.insert(part.variables[0], part);
            }
            keys.insert(self.keys[&variable]);
        }
        let mut answer = Vec::new();
        for key in keys {
            let refuge = |variable| self.witness.get(&variable).copied().unwrap_or(hierarchy.value(variable));
            let solved = self.parts.get_mut(&key).and_then(|part| part.solve(&self.settings, hierarchy, refuge));
            answer.extend(solved.ok_or_else(|| {
                SolveError::Conflict(
                    hierarchy
                        .connected(&[key], |_| true)
                        .into_iter()
                        .filter(|id| hierarchy.constraints[id].is_required())
                        .collect(),
                )
            })?);
        }
        (self.witness, self.unsearched) = Default::default();
        Ok(answer)
    }

    fn tolerance(&self) -> f64 {
        1e-4
    }
}
