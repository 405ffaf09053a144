//! The one interface to all the solvers, and the thin facade that gives it to each engine.

use crate::hierarchy::Hierarchy;
use crate::propagation::Planner;
use crate::{Constraint, ConstraintId, Relation, RowAction, Variable, cassowary, chorus, intervals, propagation};

/// Why a solver did nothing.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum SolveError {
    /// A required constraint cannot hold together with these. For Cassowary the set is minimal.
    #[error("it conflicts with other required constraints")]
    Conflict(Vec<ConstraintId>),
    /// What this solver cannot express, and a solver that can.
    #[error("this solver cannot take {0}; {1} can")]
    Unsupported(&'static str, &'static str),
    /// The constraints form a cycle.
    #[error("this solver cannot solve a cycle of constraints; cassowary can solve a linear one, and chorus any")]
    Cycle,
    /// The solver could not find an answer that it can vouch for.
    #[error("the constraints are too hard for this solver: {0}")]
    TooHard(&'static str),
    /// A number is not finite, or a weight not above zero.
    #[error("a number is not finite, or a weight is not above zero")]
    BadNumber,
    /// The constraint is not in this solver.
    #[error("there is no such constraint")]
    UnknownConstraint,
    /// A value was suggested for a variable with no edit.
    #[error("the variable has no edit constraint")]
    NotEdited,
}

/// One step of how an answer was reached.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Derivation {
    /// A constraint's method computed these variables.
    Computed(ConstraintId, Vec<Variable>),
    /// A constraint, or else a variable's implicit stay, left these variables in these intervals.
    Narrowed(Option<ConstraintId>, Vec<(Variable, Vec<(f64, f64)>)>),
}

/// A solver of constraint hierarchies. A call that fails changes nothing.
pub trait Solver: Send {
    /// Adds a constraint.
    fn add(&mut self, constraint: Constraint) -> Result<ConstraintId, SolveError>;

    /// Removes a constraint.
    fn remove(&mut self, id: ConstraintId) -> Result<(), SolveError>;

    /// Sets the value that a variable's edits ask for.
    fn suggest(&mut self, variable: Variable, value: f64) -> Result<(), SolveError>;

    /// Finds the values. Until then they stay as they were.
    fn solve(&mut self) -> Result<(), SolveError>;

    /// A variable's value; at first 0.
    fn value(&self, variable: Variable) -> f64;

    /// Sets the value that a variable starts the next solve from, and that its stays keep. One that is not finite is ignored.
    fn set_value(&mut self, variable: Variable, value: f64);

    /// The variables that the last solve changed.
    fn moved(&self) -> &[Variable];

    /// How far a constraint was from holding after the last solve.
    fn error(&self, id: ConstraintId) -> f64;

    /// The constraints that do not hold, to within the solver's tolerance, oldest first.
    fn unsatisfied(&self) -> Vec<ConstraintId>;

    /// The plan or the interval steps of the last solve, if the solver has any.
    fn derivation(&self) -> Vec<Derivation> {
        Vec::new()
    }

    /// Adds all the constraints, or none.
    fn add_group(&mut self, constraints: Vec<Constraint>) -> Result<Vec<ConstraintId>, SolveError> {
        let mut added = Vec::new();
        for constraint in constraints {
            match self.add(constraint) {
                Ok(id) => added.push(id),
                Err(mut error) => {
                    added.iter().rev().try_for_each(|&id| self.remove(id))?;
                    if let SolveError::Conflict(others) = &mut error {
                        others.retain(|other| !added.contains(other));
                    }
                    return Err(error);
                }
            }
        }
        Ok(added)
    }
}

/// The solvers, with their default settings.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[allow(missing_docs)]
pub enum SolverKind {
    Cassowary,
    Hildreth,
    Orm,
    Chorus,
    DeltaBlue,
    SkyBlue,
    QuickPlan,
    Houria,
    /// The form with sets of intervals.
    Indigo,
    /// The form with one interval for each variable.
    IndigoSingle,
    Ultraviolet,
}

impl SolverKind {
    /// Each, with its name on the command line.
    pub const ALL: &[(Self, &str)] = &[
        (Self::Cassowary, "cassowary"),
        (Self::Hildreth, "hildreth"),
        (Self::Orm, "orm"),
        (Self::Chorus, "chorus"),
        (Self::DeltaBlue, "deltablue"),
        (Self::SkyBlue, "skyblue"),
        (Self::QuickPlan, "quickplan"),
        (Self::Houria, "houria"),
        (Self::Indigo, "indigo"),
        (Self::IndigoSingle, "indigo-single"),
        (Self::Ultraviolet, "ultraviolet"),
    ];

    /// Its name on the command line.
    pub fn name(self) -> &'static str {
        Self::ALL[self as usize].1
    }

    /// The solver with this name.
    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.iter().find(|kind| kind.1.eq_ignore_ascii_case(name)).map(|kind| kind.0)
    }

    /// An empty solver of this kind.
    pub fn create(self) -> Box<dyn Solver> {
        match self {
            Self::Cassowary => facade(cassowary::Cassowary::default()),
            Self::Hildreth => RowAction::default().create(),
            Self::Orm => RowAction { keeps_duals: false, ..RowAction::default() }.create(),
            Self::Chorus => chorus::Chorus::default().create(),
            Self::DeltaBlue => facade(propagation::Equations::new(Planner::DeltaBlue)),
            Self::SkyBlue => facade(propagation::Equations::new(Planner::SkyBlue)),
            Self::QuickPlan => facade(propagation::Equations::new(Planner::QuickPlan)),
            Self::Houria => facade(propagation::Equations::new(Planner::Houria)),
            Self::Indigo => facade(intervals::Indigo::new(intervals::Form::Sets)),
            Self::IndigoSingle => facade(intervals::Indigo::new(intervals::Form::Single)),
            Self::Ultraviolet => facade(intervals::Indigo::new(intervals::Form::Ultraviolet)),
        }
    }
}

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
