//! Messages and the exit status.

use std::fmt::Display;
use std::io::Write;

use anyhow::Context;
use segstation_protocol::text::printable;

/// How a command that could do its work ended. A wrong call or an unreadable file is an `Err`.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Outcome {
    Clean,
    HadErrors,
}

impl Outcome {
    pub(crate) fn of(had_errors: bool) -> Self {
        if had_errors { Self::HadErrors } else { Self::Clean }
    }
}

/// Writes a line to standard error, with no control characters.
pub(crate) fn complain(message: impl Display) {
    _ = writeln!(std::io::stderr(), "segstation: {}", printable(&message.to_string()));
}

/// Reports an input that has errors.
pub(crate) fn refuse(name: &str, error: impl Display) -> Outcome {
    complain(format_args!("{name}: {error}"));
    Outcome::HadErrors
}

/// Writes a line to standard output. A closed pipe is an error, not a panic.
pub(crate) fn print(line: impl Display) -> anyhow::Result<()> {
    writeln!(std::io::stdout(), "{line}").context("cannot write to standard output")
}
