//! Turns a client's bytes into batches and console text.

use super::cursor::Cursor;
use super::framer::{Framer, Token};
use super::statements::{StatementReader, parse_function};
use crate::limits::BATCH_BYTES;
use crate::text::{UTF8_MARK, decode_lines};
use crate::{Batch, Error, ErrorCode};

/// An emulator's batch ends after this many bytes, even if they never pause.
const EMULATED_BYTES: usize = 1 << 20;

/// What a client's bytes decode to.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Piece {
    /// One write batch.
    Batch(Batch),
    /// Bytes outside sequences.
    Console(Vec<u8>),
}

/// An incremental reader of some kind of input.
pub trait Decode: Send {
    /// Takes the next bytes, cut anywhere.
    fn feed(&mut self, bytes: &[u8], out: &mut Vec<Piece>);

    /// Notes that live input has stopped for a moment.
    fn pause(&mut self, out: &mut Vec<Piece>);

    /// Notes the end of the input.
    fn finish(&mut self, out: &mut Vec<Piece>);
}

/// A terminal emulator that may claim bytes outside frames, as a Tektronix does.
#[doc(hidden)]
pub trait Emulator: Send {
    /// Takes bytes, and appends those that are not its own to `text`.
    fn feed(&mut self, bytes: &[u8], text: &mut Vec<u8>);

    /// What it has drawn since the last call, if anything.
    fn take(&mut self) -> Option<Batch>;
}

/// What the text outside frames is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Syntax {
    /// Console text.
    Stream,
    /// Functions.
    Script,
    /// A script if its first line is a valid function with arguments, else console text.
    Detect,
}

/// The reader of streams and scripts.
pub struct Decoder {
    framer: Framer,
    content: Content,
}

struct Content {
    syntax: Syntax,
    emulator: Option<Box<dyn Emulator>>,
    script: StatementReader,
    script_bytes: usize,
    /// The bytes that the emulator has had since its last batch.
    emulated_bytes: usize,
    /// Text that waits for its line end, or for the syntax to be known.
    waiting: Vec<u8>,
    /// How much of `waiting` is known to be blank lines and comments.
    examined: usize,
    lines: LineCounter,
}

#[derive(Default)]
struct LineCounter {
    ended: u32,
    after_return: bool,
}

impl LineCounter {
    fn line(&self) -> u32 {
        self.ended.saturating_add(1)
    }

    fn pass(&mut self, bytes: &[u8]) {
        for position in memchr::memchr2_iter(b'\n', b'\r', bytes) {
            let after_return = position.checked_sub(1).map_or(self.after_return, |before| bytes[before] == b'\r');
            self.ended = self.ended.saturating_add(u32::from(bytes[position] == b'\r' || !after_return));
        }
        self.after_return = bytes.last().map_or(self.after_return, |&last| last == b'\r');
    }
}

impl Decoder {
    /// A decoder at the start of its input.
    pub fn new(syntax: Syntax) -> Self {
        let (script, lines) = Default::default();
        let content = Content {
            syntax,
            emulator: None,
            script,
            script_bytes: 0,
            emulated_bytes: 0,
            waiting: Vec::new(),
            examined: 0,
            lines,
        };
        Self { framer: Framer::default(), content }
    }

    /// Offers the bytes outside frames to `emulator` first.
    #[must_use]
    #[doc(hidden)]
    pub fn with_emulator(mut self, emulator: impl Emulator + 'static) -> Self {
        self.content.emulator = Some(Box::new(emulator));
        self
    }
}

impl Decode for Decoder {
    fn feed(&mut self, bytes: &[u8], out: &mut Vec<Piece>) {
        self.framer.feed(bytes, &mut |token| self.content.take(token, out));
    }

    fn pause(&mut self, out: &mut Vec<Piece>) {
        if !self.content.script.has_flushed && self.content.waiting.is_empty() {
            self.content.end_script_batch(out);
        }
        self.content.end_emulator_batch(out);
    }

    fn finish(&mut self, out: &mut Vec<Piece>) {
        self.framer.finish(&mut |token| self.content.take(token, out));
        self.content.end_text(out);
    }
}

impl Content {
    fn take(&mut self, token: Token, out: &mut Vec<Piece>) {
        let mut reader = StatementReader::framed();
        let body = match token {
            Token::Outside(bytes) => return self.outside(bytes, out),
            Token::Frame(body) | Token::Dropped(body, _) => body,
            Token::Oversized => &[],
        };
        self.end_text(out);
        let line = self.lines.line();
        match token {
            Token::Dropped(_, cut_by) => {
                let cause = format!("an unfinished sequence was cut short by {cut_by}, and is dropped");
                reader.drop_batch(Error::new(ErrorCode::Dropped, cause).at(line));
            }
            Token::Oversized => reader.drop_batch(oversized().at(line)),
            _ => reader.read(&decode_lines(body), line, out),
        }
        self.lines.pass(body);
        out.push(Piece::Batch(reader.take()));
    }

    fn outside(&mut self, bytes: &[u8], out: &mut Vec<Piece>) {
        let known = self.waiting.len();
        match &mut self.emulator {
            Some(emulator) => emulator.feed(bytes, &mut self.waiting),
            None => self.waiting.extend_from_slice(bytes),
        }
        self.emulated_bytes += bytes.len();
        if self.emulated_bytes > EMULATED_BYTES {
            self.end_emulator_batch(out);
        }
        let whole_lines = memchr::memrchr2(b'\n', b'\r', &self.waiting[known..]).map(|last| known + last + 1);
        if self.syntax == Syntax::Stream || self.waiting.len() > BATCH_BYTES {
            self.read_waiting(self.waiting.len(), true, out);
        } else if let Some(length) = whole_lines {
            self.read_waiting(length, false, out);
        }
    }

    /// Reads the first `length` waiting bytes, unless the syntax is still unknown and `must` is false.
    fn read_waiting(&mut self, length: usize, must: bool, out: &mut Vec<Piece>) {
        if length == 0 {
            return;
        }
        if self.syntax == Syntax::Detect {
            match detect(&self.waiting[self.examined..length]) {
                Some(syntax) => self.syntax = syntax,
                None if must => self.syntax = Syntax::Stream,
                None => return self.examined = length,
            }
        }
        let text = &self.waiting[..length];
        if self.syntax == Syntax::Stream {
            out.push(Piece::Console(text.to_vec()));
        } else if length > BATCH_BYTES {
            self.script.drop_batch(oversized().at(self.lines.line()));
        } else {
            let mut lines = text.strip_prefix(UTF8_MARK).unwrap_or(text);
            if self.lines.after_return {
                lines = lines.strip_prefix(b"\n").unwrap_or(lines);
            }
            let batches = out.len();
            self.script.read(&decode_lines(lines), self.lines.line(), out);
            self.script_bytes = if out.len() > batches { 0 } else { self.script_bytes + length };
            if self.script_bytes > BATCH_BYTES {
                self.script.drop_batch(oversized().at(self.lines.line()));
            }
        }
        self.lines.pass(text);
        self.waiting.drain(..length);
        self.waiting.shrink_to(self.waiting.len().max(1 << 20));
        self.examined = 0;
    }

    fn end_text(&mut self, out: &mut Vec<Piece>) {
        self.read_waiting(self.waiting.len(), true, out);
        self.end_script_batch(out);
        self.end_emulator_batch(out);
    }

    fn end_script_batch(&mut self, out: &mut Vec<Piece>) {
        if !self.script.is_empty() {
            self.script_bytes = 0;
            out.push(Piece::Batch(self.script.take()));
        }
    }

    fn end_emulator_batch(&mut self, out: &mut Vec<Piece>) {
        self.emulated_bytes = 0;
        out.extend(self.emulator.as_mut().and_then(|emulator| emulator.take()).map(Piece::Batch));
    }
}

fn oversized() -> Error {
    let cause = format!("the batch is larger than {} MiB and is dropped; send it in several", BATCH_BYTES >> 20);
    Error::new(ErrorCode::Limit, cause)
}

/// Judges text by its first line that is not blank or a comment.
fn detect(bytes: &[u8]) -> Option<Syntax> {
    let text = decode_lines(bytes.strip_prefix(UTF8_MARK).unwrap_or(bytes));
    let line = text.split(['\n', '\r']).map(str::trim).find(|line| !line.is_empty() && !line.starts_with('#'))?;
    let mut cursor = Cursor::new(line);
    // A word such as `clear` or `update` alone is as likely to be a message.
    while let Ok(function) = parse_function(&mut cursor) {
        if !function.info().usage.is_empty() {
            return Some(Syntax::Script);
        }
        cursor.accept_byte(b';');
    }
    Some(Syntax::Stream)
}
