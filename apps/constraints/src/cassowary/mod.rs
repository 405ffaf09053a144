//! Cassowary: the incremental simplex method for linear hierarchies, which is weighted-sum-better.

mod accuracy;
mod definitions;
mod simplex;
mod tableau;

use rustc_hash::FxHashMap;

use self::tableau::{Cost, FREE, Symbol, Tableau};
use crate::facade::{Answer, Engine};
use crate::hierarchy::Hierarchy;
use crate::linear::Linear;
use crate::{Comparison, Constraint, ConstraintId, SolveError, Variable};

#[derive(Clone, Copy)]
enum Owner {
    Variable(Variable),
    Constraint(ConstraintId),
}

/// A tableau in terms of variables and constraints.
#[derive(Clone, Default)]
pub(crate) struct Cassowary {
    tableau: Tableau,
    owners: Vec<Option<Owner>>,
    variables: Vec<Option<Symbol>>,
    constraints: FxHashMap<ConstraintId, Symbol>,
    /// The stays and edits of each variable.
    followers: FxHashMap<Variable, Vec<ConstraintId>>,
    /// Soft constraints wait for the next solve, so that required ones need not keep them optimal.
    waiting: Vec<ConstraintId>,
}

impl Cassowary {
    fn own(&mut self, symbol: Symbol, owner: Owner) {
        self.owners.resize(self.owners.len().max(symbol as usize + 1), None);
        self.owners[symbol as usize] = Some(owner);
    }

    fn terms(&mut self, form: &Linear, start: impl Fn(Variable) -> f64) -> Vec<(Symbol, f64)> {
        let mut symbol_of = |variable: Variable| {
            self.variables.resize(self.variables.len().max(variable.index() + 1), None);
            let symbol =
                *self.variables[variable.index()].get_or_insert_with(|| self.tableau.add_variable(start(variable)));
            self.own(symbol, Owner::Variable(variable));
            symbol
        };
        form.terms.iter().map(|&(variable, factor)| (symbol_of(variable), factor)).collect()
    }

    fn check_size(&self) -> Result<(), SolveError> {
        let overgrown = SolveError::TooHard("its tableau has outgrown 32 million terms, and it can do no more");
        if self.tableau.is_overgrown { Err(overgrown) } else { Ok(()) }
    }

    fn conflict(&self, symbols: Vec<Symbol>) -> SolveError {
        let owner = |symbol: Symbol| {
            if let Some(Some(Owner::Constraint(id))) = self.owners.get(symbol as usize) { Some(*id) } else { None }
        };
        SolveError::Conflict(
            symbols.into_iter().filter_map(owner).collect::<std::collections::BTreeSet<_>>().into_iter().collect(),
        )
    }

    /// Adds `form` compared with zero. With no cost it is required.
    pub(crate) fn add(
        &mut self,
        id: ConstraintId,
        form: &Linear,
        comparison: Comparison,
        cost: Option<Cost>,
        start: impl Fn(Variable) -> f64,
    ) -> Result<(), SolveError> {
        let terms = self.terms(form, start);
        let costs = [if comparison == Comparison::AtMost { Some(FREE) } else { cost }, cost];
        let added = self.tableau.add(terms, -form.constant, costs);
        self.check_size()?;
        let symbol = added.map_err(|symbols| self.conflict(symbols))?;
        self.own(symbol, Owner::Constraint(id));
        self.constraints.insert(id, symbol);
        Ok(())
    }

    fn enter(&mut self, hierarchy: &Hierarchy, id: ConstraintId) -> Result<(), SolveError> {
        let constraint = &hierarchy.constraints[&id];
        let level = (constraint.strength as usize).checked_sub(1);
        let cost = level.map(|level| std::array::from_fn(|other| if other == level { constraint.weight } else { 0.0 }));
        self.add(id, &hierarchy.linear(constraint)?, constraint.comparison(), cost, |variable| {
            hierarchy.value(variable)
        })?;
        hierarchy.target(constraint).inspect(|(variable, _)| self.followers.entry(*variable).or_default().push(id));
        Ok(())
    }

    pub(crate) fn remove(&mut self, id: ConstraintId) {
        if let Some(symbol) = self.constraints.remove(&id) {
            self.tableau.remove(symbol);
            self.owners[symbol as usize] = None;
        }
    }

    pub(crate) fn value(&mut self, variable: Variable) -> Option<f64> {
        self.tableau.settle();
        Some(self.tableau.value((*self.variables.get(variable.index())?)?))
    }

    /// The least and greatest value of `form` under the required constraints.
    pub(crate) fn range(&mut self, form: &Linear) -> (f64, f64) {
        let terms = self.terms(form, |_| 0.0);
        let (low, high) = self.tableau.range(&terms);
        (low + form.constant, high + form.constant)
    }
}

impl Engine for Cassowary {
    fn insert(&mut self, hierarchy: &Hierarchy, id: ConstraintId) -> Result<(), SolveError> {
        let constraint = &hierarchy.constraints[&id];
        if constraint.is_required() {
            self.enter(hierarchy, id)
        } else {
            hierarchy.linear(constraint).map(|_| self.waiting.push(id))
        }
    }

    fn delete(&mut self, hierarchy: &Hierarchy, id: ConstraintId, constraint: &Constraint) {
        self.remove(id);
        hierarchy
            .target(constraint)
            .inspect(|(variable, _)| self.followers.entry(*variable).or_default().retain(|&other| other != id));
    }

    fn solve(&mut self, hierarchy: &Hierarchy) -> Result<Answer, SolveError> {
        self.check_size()?;
        // One at a time takes fewer pivots than all at once.
        for id in std::mem::take(&mut self.waiting).into_iter().filter(|id| hierarchy.constraints.contains_key(id)) {
            self.enter(hierarchy, id)?;
            self.tableau.optimise();
        }
        self.tableau.optimise();
        let mut before = Vec::new();
        for variable in hierarchy.moved.iter().chain(&hierarchy.dirty) {
            for id in self.followers.get(variable).into_iter().flatten() {
                let symbol = self.constraints[id];
                before.push((symbol, self.tableau.entry(symbol).target));
                self.tableau
                    .retarget(symbol, hierarchy.target(&hierarchy.constraints[id]).map_or(0.0, |target| target.1));
            }
        }
        if let Err(symbols) = self.tableau.restore() {
            before.into_iter().rev().for_each(|(symbol, target)| self.tableau.retarget(symbol, target));
            _ = self.tableau.restore();
            return self.check_size().and(Err(self.conflict(symbols)));
        }
        let is_accurate = self.tableau.finish();
        self.check_size()?;
        if !is_accurate {
            return Err(SolveError::TooHard("their factors differ too much in size for double precision"));
        }
        let moved: Vec<_> = self
            .tableau
            .take_moved()
            .into_iter()
            .filter_map(|symbol| match self.owners.get(symbol as usize) {
                Some(Some(Owner::Variable(variable))) => Some(*variable),
                _ => None,
            })
            .collect();
        Ok(moved
            .into_iter()
            .chain(hierarchy.dirty.iter().copied())
            .filter(|variable| !hierarchy.slots[variable.index()].constraints.is_empty())
            .filter_map(|variable| Some((variable, self.value(variable)?)))
            .collect())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn endless_adding_and_removing_does_not_grow_the_tableau() {
        let (mut solver, [x, y]) = (Cassowary::default(), [0, 1].map(Variable::new));
        for round in 0..2000 {
            let form = (x + f64::from(round % 7) * y - f64::from(round)).linear().unwrap();
            _ = solver.add(
                ConstraintId(round as u64),
                &form,
                Comparison::Equal,
                (round % 2 == 0).then_some([1.0; 4]),
                |_| 0.0,
            );
            solver.remove(ConstraintId((round as u64).wrapping_sub(3)));
        }
        assert!(solver.tableau.entries.len() <= 7);
    }
}
