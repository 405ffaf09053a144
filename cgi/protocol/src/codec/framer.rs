//! Finds the escape sequences in a stream, however its bytes arrive.

use crate::limits::BATCH_BYTES;

/// The bytes that open a write batch.
pub const FRAME_START: &str = "\x1b_S";
/// The bytes that close a write batch.
pub const FRAME_END: &str = "\x1b\\";

const ESC: u8 = 0x1b;
const CAN: u8 = 0x18;
const SUB: u8 = 0x1a;

pub(crate) enum Token<'a> {
    Outside(&'a [u8]),
    Frame(&'a [u8]),
    /// An unfinished frame, and what cut it short.
    Dropped(&'a [u8], &'static str),
    Oversized,
}

#[derive(Clone, Copy, Default, PartialEq)]
enum State {
    #[default]
    Outside,
    Escape,
    /// After `ESC _`.
    Introduced,
    Inside,
    InsideEscape,
}

#[derive(Default)]
pub(crate) struct Framer {
    state: State,
    body: Vec<u8>,
    /// The sequence is another program's, or too long, so its bytes are not kept.
    discarding: bool,
}

impl Framer {
    pub(crate) fn feed(&mut self, mut bytes: &[u8], emit: &mut impl FnMut(Token)) {
        while let Some(&byte) = bytes.first() {
            let mut used = 1;
            self.state = match (self.state, byte) {
                (State::Outside, ESC) => State::Escape,
                (State::Outside, _) => {
                    used = memchr::memchr(ESC, bytes).unwrap_or(bytes.len());
                    emit(Token::Outside(&bytes[..used]));
                    State::Outside
                }
                (State::Escape, b'_') => State::Introduced,
                (State::Escape, _) => {
                    used = 0;
                    emit(Token::Outside(&[ESC]));
                    State::Outside
                }
                (State::Introduced, _) => {
                    self.discarding = byte != b'S';
                    used = usize::from(!self.discarding);
                    State::Inside
                }
                (State::Inside, ESC) => State::InsideEscape,
                (State::Inside, CAN | SUB) => self.end(Some("a CAN or SUB byte"), State::Outside, emit),
                (State::Inside, _) => {
                    used = memchr::memchr3(ESC, CAN, SUB, bytes).unwrap_or(bytes.len());
                    self.keep(&bytes[..used], emit);
                    State::Inside
                }
                (State::InsideEscape, b'\\') => self.end(None, State::Outside, emit),
                (State::InsideEscape, b'_') => self.end(Some("the start of another"), State::Introduced, emit),
                (State::InsideEscape, _) => {
                    used = 0;
                    self.keep(&[ESC], emit);
                    State::Inside
                }
            };
            bytes = &bytes[used..];
        }
    }

    pub(crate) fn finish(&mut self, emit: &mut impl FnMut(Token)) {
        if matches!(self.state, State::Inside | State::InsideEscape) {
            self.end(Some("the end of the input"), State::Outside, emit);
        }
        self.state = State::Outside;
    }

    fn keep(&mut self, bytes: &[u8], emit: &mut impl FnMut(Token)) {
        if self.discarding {
        } else if self.body.len() + bytes.len() > BATCH_BYTES {
            (self.body, self.discarding) = (Vec::new(), true);
            emit(Token::Oversized);
        } else {
            self.body.extend_from_slice(bytes);
        }
    }

    fn end(&mut self, cut_by: Option<&'static str>, next: State, emit: &mut impl FnMut(Token)) -> State {
        if !self.discarding {
            emit(cut_by.map_or(Token::Frame(&self.body), |cause| Token::Dropped(&self.body, cause)));
        }
        self.body.clear();
        self.body.shrink_to(1 << 16);
        next
    }
}
