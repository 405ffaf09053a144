use std::fmt::Write;

use crate::codec::statements::StatementReader;
use crate::{Error, FRAME_END, FRAME_START, Function};

/// A function where it stood in the input, or why it could not be read.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Statement {
    /// The line of the input, from 1; 0 where the input has no lines.
    pub line: u32,
    /// What was read.
    pub function: Result<Function, Box<Error>>,
}

impl From<Function> for Statement {
    fn from(function: Function) -> Self {
        Self { line: 0, function: Ok(function) }
    }
}

/// One write: functions that are applied together, before a single update.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Batch {
    /// Its functions and errors, in order.
    pub statements: Vec<Statement>,
}

impl Batch {
    /// Reads the text between the ends of a frame.
    pub fn parse(text: &str) -> Self {
        let mut reader = StatementReader::framed();
        reader.read(text, 1, &mut Vec::new());
        reader.take()
    }

    /// Adds an error in its place.
    pub fn push_error(&mut self, error: Error) {
        self.statements.push(Statement { line: error.line, function: Err(Box::new(error)) });
    }

    /// The functions, or the first error.
    pub fn into_functions(self) -> Result<Vec<Function>, Error> {
        self.statements.into_iter().map(|statement| statement.function.map_err(|error| *error)).collect()
    }

    /// The functions that could be read.
    pub fn functions(&self) -> impl Iterator<Item = &Function> {
        self.statements.iter().filter_map(|statement| statement.function.as_ref().ok())
    }

    /// The batch as one escape sequence, a function a line.
    pub fn framed(&self) -> String {
        let mut text = format!("{FRAME_START} ");
        for (position, function) in self.functions().enumerate() {
            let separator = if position > 0 { "\n" } else { "" };
            write!(text, "{separator}{function}").expect("writing to a string cannot fail");
        }
        text + FRAME_END
    }
}

impl Extend<Function> for Batch {
    fn extend<I: IntoIterator<Item = Function>>(&mut self, functions: I) {
        self.statements.extend(functions.into_iter().map(Statement::from));
    }
}

impl From<Vec<Function>> for Batch {
    fn from(functions: Vec<Function>) -> Self {
        let mut batch = Self::default();
        batch.extend(functions);
        batch
    }
}

impl From<Error> for Batch {
    fn from(error: Error) -> Self {
        let mut batch = Self::default();
        batch.push_error(error);
        batch
    }
}

impl crate::Draw for Batch {
    fn emit(&mut self, function: Function) {
        self.extend([function]);
    }
}
