use std::borrow::Borrow;
use std::ops::Deref;
use std::sync::Arc;

use super::prelude::*;
use crate::codec::argument::quote;
use crate::codec::cursor::{check_length, is_name_byte};

/// The name of a segment, view, class or window. Its case matters, and a clone is cheap.
/// It displays as in a stream, in quotes where it needs them.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Name(Arc<str>);

impl Name {
    /// The name itself, with no quotes.
    pub fn as_str(&self) -> &str {
        &self.0
    }
}

impl Deref for Name {
    type Target = str;
    fn deref(&self) -> &str {
        &self.0
    }
}

impl Borrow<str> for Name {
    fn borrow(&self) -> &str {
        &self.0
    }
}

impl From<&str> for Name {
    fn from(name: &str) -> Self {
        Self(name.into())
    }
}

impl From<String> for Name {
    fn from(name: String) -> Self {
        Self(name.into())
    }
}

impl From<&String> for Name {
    fn from(name: &String) -> Self {
        name.as_str().into()
    }
}

impl From<&Name> for Name {
    fn from(name: &Name) -> Self {
        name.clone()
    }
}

impl PartialEq<&str> for Name {
    fn eq(&self, other: &&str) -> bool {
        *self.0 == **other
    }
}

impl Argument for Name {
    fn heap_bytes(&self) -> usize {
        self.len()
    }

    fn parse(cursor: &mut Cursor) -> Result<Self, Error> {
        match cursor.peek() {
            Some(b'"') => cursor.string().map(Self::from),
            Some(byte) if is_name_byte(byte) => Ok(cursor.word().into()),
            _ => Err(cursor.expected("a name")),
        }
    }

    fn print(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(" ")?;
        fmt::Display::fmt(self, out)
    }

    fn check(&self) -> Result<(), Error> {
        require(!self.is_empty(), "a name cannot be empty").and(check_length("the name", self, limits::NAME_BYTES))
    }
}

impl fmt::Display for Name {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        // These two words can stand in place of a name.
        let is_keyword = ["none", "inherit"].iter().any(|word| self.eq_ignore_ascii_case(word));
        if !self.is_empty() && !is_keyword && self.bytes().all(is_name_byte) {
            out.write_str(self)
        } else {
            quote(self, out)
        }
    }
}
