//! Gives each algorithm the [`Solver`] interface, and does the checks and bookkeeping that they share.

use crate::hierarchy::Hierarchy;
use crate::{Constraint, ConstraintId, Derivation, Relation, SolveError, Solver, Variable};

pub(crate) type Answer = Vec<(Variable, f64)>;

/// An algorithm. The hierarchy already holds a constraint that is inserted, and no longer one that is deleted.
pub(crate) trait Engine: Send + 'static {
    fn insert(&mut self, hierarchy: &Hierarchy, id: ConstraintId) -> Result<(), SolveError>;
    fn delete(&mut self, hierarchy: &Hierarchy, id: ConstraintId, constraint: &Constraint);
    fn solve(&mut self, hierarchy: &Hierarchy) -> Result<Answer, SolveError>;

    fn tolerance(&self) -> f64 {
        1e-6
    }

    fn derivation(&self) -> Vec<Derivation> {
        Vec::new()
    }
}

struct Facade<E> {
    hierarchy: Hierarchy,
    engine: E,
    issued: u64,
}

pub(crate) fn facade(engine: impl Engine) -> Box<dyn Solver> {
    Box::new(Facade { hierarchy: Hierarchy::default(), engine, issued: 0 })
}

impl<E> Facade<E> {
    fn forget(&mut self, id: ConstraintId) -> Result<Constraint, SolveError> {
        let constraint = self.hierarchy.constraints.remove(&id).ok_or(SolveError::UnknownConstraint)?;
        constraint
            .variables()
            .into_iter()
            .for_each(|variable| _ = self.hierarchy.touch(variable).constraints.remove(&id));
        if let Relation::Edit(variable) = constraint.relation
            && !self.is_edited(variable)
        {
            self.hierarchy.slot(variable).suggestion = None;
        }
        Ok(constraint)
    }

    fn is_edited(&self, variable: Variable) -> bool {
        let mut constraints =
            self.hierarchy.slots.get(variable.index()).into_iter().flat_map(|slot| slot.constraints.iter().rev());
        constraints.any(|id| self.hierarchy.constraints[id].relation == Relation::Edit(variable))
    }
}

fn is_sound(constraint: &Constraint) -> bool {
    let numbers_are_finite = match &constraint.relation {
        Relation::Compare(expression, _) => {
            expression
                .nodes
                .iter()
                .all(|node| !matches!(node, crate::expression::Node::Constant(value) if !value.is_finite()))
                && expression.linear().is_none_or(|form| {
                    form.terms.iter().map(|term| term.1).chain([form.constant]).all(|number| number.abs() < 1e150)
                })
        }
        Relation::Custom(_, _, numbers) => numbers.iter().all(|number| number.is_finite()),
        _ => true,
    };
    numbers_are_finite && constraint.weight > 0.0 && constraint.weight < 1e150
}

impl<E: Engine> Solver for Facade<E> {
    fn add(&mut self, constraint: Constraint) -> Result<ConstraintId, SolveError> {
        if !is_sound(&constraint) {
            return Err(SolveError::BadNumber);
        }
        self.issued += 1;
        let id = ConstraintId(self.issued);
        constraint
            .variables()
            .into_iter()
            .for_each(|variable| _ = self.hierarchy.touch(variable).constraints.insert(id));
        self.hierarchy.constraints.insert(id, constraint);
        self.engine.insert(&self.hierarchy, id).map(|()| id).inspect_err(|_| _ = self.forget(id))
    }

    fn remove(&mut self, id: ConstraintId) -> Result<(), SolveError> {
        self.forget(id).map(|constraint| self.engine.delete(&self.hierarchy, id, &constraint))
    }

    fn suggest(&mut self, variable: Variable, value: f64) -> Result<(), SolveError> {
        match () {
            () if !value.is_finite() => Err(SolveError::BadNumber),
            () if !self.is_edited(variable) => Err(SolveError::NotEdited),
            () => {
                self.hierarchy.touch(variable).suggestion = Some(value);
                Ok(())
            }
        }
    }

    fn solve(&mut self) -> Result<(), SolveError> {
        let answer = self.engine.solve(&self.hierarchy)?;
        if !answer.iter().all(|(_, value)| value.is_finite()) {
            return Err(SolveError::TooHard("a value would not be finite"));
        }
        self.hierarchy.commit(answer);
        Ok(())
    }

    fn value(&self, variable: Variable) -> f64 {
        self.hierarchy.value(variable)
    }

    fn set_value(&mut self, variable: Variable, value: f64) {
        if value.is_finite() {
            self.hierarchy.touch(variable).value = value;
        }
    }

    fn moved(&self) -> &[Variable] {
        &self.hierarchy.moved
    }

    fn error(&self, id: ConstraintId) -> f64 {
        self.hierarchy.constraints.get(&id).map_or(0.0, |constraint| self.hierarchy.error(constraint))
    }

    fn unsatisfied(&self) -> Vec<ConstraintId> {
        let holds = |constraint| self.hierarchy.error(constraint) <= self.engine.tolerance();
        self.hierarchy.constraints.iter().filter(|(_, constraint)| !holds(constraint)).map(|(&id, _)| id).collect()
    }

    fn derivation(&self) -> Vec<Derivation> {
        self.engine.derivation()
    }
}
