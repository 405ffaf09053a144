//! The `.cons` language: a [`Program`] is parsed once, and run on any solver.

mod lexer;
mod parser;
mod run;

pub use self::run::{Rejection, Run, Solution};
use crate::{Constraint, SolverKind, Variable};

/// A fault in a file, with its place.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("line {line}, column {column}: {cause}")]
#[non_exhaustive]
pub struct SourceError {
    /// From 1.
    pub line: usize,
    /// From 1, in characters.
    pub column: usize,
    /// What is wrong.
    pub cause: String,
}

#[derive(Clone, Debug)]
enum Statement {
    Start(Variable, f64),
    /// A constraint with its label. What a box implies has none.
    Add(Option<String>, Constraint),
    Remove(String),
    Suggest(Variable, f64),
    Solve,
}

/// A declared box, with y down.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct LayoutBox {
    /// Its name.
    pub name: String,
    /// Its left, top, right and bottom.
    pub edges: [Variable; 4],
}

/// A parsed file.
#[derive(Clone, Debug, Default)]
pub struct Program {
    names: Vec<String>,
    /// Each with its line and column.
    statements: Vec<((usize, usize), Statement)>,
    boxes: Vec<LayoutBox>,
    /// The right and bottom of `window`, if the file uses it.
    window: Option<[Variable; 2]>,
}

impl Program {
    /// Parses a whole file.
    pub fn parse(text: &str) -> Result<Self, SourceError> {
        parser::parse(text)
    }

    /// The names of the variables, by their numbers.
    pub fn names(&self) -> &[String] {
        &self.names
    }

    /// The declared boxes, in order.
    pub fn boxes(&self) -> &[LayoutBox] {
        &self.boxes
    }

    /// Cassowary for a linear file, otherwise Chorus.
    pub fn default_solver(&self) -> SolverKind {
        let is_linear = self
            .statements
            .iter()
            .all(|(_, statement)| !matches!(statement, Statement::Add(_, constraint) if !constraint.is_linear()));
        if is_linear { SolverKind::Cassowary } else { SolverKind::Chorus }
    }
}
