use crate::FunctionInfo;

keywords! {
    /// The kind of an [`Error`], for programs to act on.
    ErrorCode {
        /// No function has that name.
        UnknownFunction "unknown_function",
        /// An argument is missing, malformed or out of range.
        BadArgument "bad_argument",
        /// No segment or view has that name.
        UnknownName "unknown_name",
        /// The function is not allowed now.
        BadState "bad_state",
        /// A segment would call itself.
        Cycle "cycle",
        /// The input is larger than a limit.
        Limit "limit",
        /// A sequence was not finished, and none of it was applied.
        Dropped "dropped",
        /// A file is damaged, or holds something that cannot be drawn.
        BadFile "bad_file",
    }
}

/// Why a function was skipped, and where it stood.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("{}{cause}", if *line > 0 { format!("line {line}: ") } else { String::new() })]
#[non_exhaustive]
pub struct Error {
    /// The kind of fault.
    pub code: ErrorCode,
    /// The line of the input, from 1; 0 where the input has no lines.
    pub line: u32,
    /// One sentence that holds no control characters.
    pub cause: String,
    /// The function that was meant, where its name could be read.
    pub function: Option<&'static FunctionInfo>,
}

impl Error {
    /// An error with no place yet.
    pub fn new(code: ErrorCode, cause: impl AsRef<str>) -> Self {
        Self { code, line: 0, cause: crate::text::printable(cause.as_ref()).into_owned(), function: None }
    }

    /// The same error at a line.
    #[must_use]
    pub fn at(self, line: u32) -> Self {
        Self { line, ..self }
    }

    /// The same error, blamed on a function by name.
    #[must_use]
    #[doc(hidden)]
    pub fn within(self, function: &'static FunctionInfo) -> Self {
        Self { cause: format!("{}: {}", function.name, self.cause), function: Some(function), ..self }
    }

    pub(crate) fn argument(cause: impl AsRef<str>) -> Self {
        Self::new(ErrorCode::BadArgument, cause)
    }
}

/// Fails with a bad argument unless `holds`.
pub(crate) fn require(holds: bool, cause: &str) -> Result<(), Error> {
    if holds { Ok(()) } else { Err(Error::argument(cause)) }
}

/// The known word that is fewest edits from `word`, for "did you mean" hints.
#[doc(hidden)]
pub fn nearest<'a>(word: &str, known: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let word: String = word.chars().take(40).flat_map(char::to_lowercase).collect();
    known.into_iter().min_by_key(|candidate| {
        let distance = strsim::osa_distance(&word, &candidate.to_lowercase());
        // An abbreviation is nearer than its missing letters suggest.
        if word.len() > 2 && candidate.starts_with(&word) { distance.min(2) } else { distance }
    })
}
