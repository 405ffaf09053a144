//! From bytes to batches, a stage a file: framer, decoder, statements, arguments, cursor.

pub(crate) mod argument;
pub(crate) mod cursor;
pub(crate) mod decoder;
pub(crate) mod framer;
pub(crate) mod statements;
