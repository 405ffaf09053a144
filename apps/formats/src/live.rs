//! Input that is still arriving, of any kind.

use segstation_protocol::limits::{BATCH_MEMORY, FILE_BYTES};
use segstation_protocol::{Batch, Decode, Decoder, Function, Piece, Syntax, text};

use crate::detect::{self, GZIP_MAGIC, bad_file};
use crate::{Content, Format};

/// Enough bytes to know a metafile by.
const SNIFF_BYTES: usize = 16;

/// A decoder for a pipe or a socket. Streams, scripts and Tektronix codes draw as they come, and the other kinds at their end.
pub fn live_decoder(format: Option<Format>) -> Box<dyn Decode> {
    let state = match format {
        None => State::Unknown,
        Some(Format::Script) => State::Live(Box::new(detect::decoder(Syntax::Script))),
        Some(Format::Stream) => State::Live(Box::new(detect::decoder(Syntax::Stream))),
        Some(Format::Tektronix) => {
            State::Live(Box::new(Decoder::new(Syntax::Stream).with_emulator(crate::tektronix::Terminal::started())))
        }
        Some(_) => State::Whole,
    };
    Box::new(LiveDecoder { format, state, held: Vec::new() })
}

enum State {
    Unknown,
    Live(Box<Decoder>),
    Whole,
}

struct LiveDecoder {
    format: Option<Format>,
    state: State,
    held: Vec<u8>,
}

impl LiveDecoder {
    fn decide(&mut self, out: &mut Vec<Piece>) {
        if self.held.starts_with(GZIP_MAGIC)
            || text::is_utf16(&self.held)
            || detect::whole_file_format(&self.held).is_some()
        {
            self.state = State::Whole;
        } else {
            self.state = State::Live(Box::new(detect::decoder(Syntax::Detect)));
            let held = std::mem::take(&mut self.held);
            self.feed(&held, out);
        }
    }
}

impl Decode for LiveDecoder {
    fn feed(&mut self, bytes: &[u8], out: &mut Vec<Piece>) {
        match &mut self.state {
            State::Live(decoder) => return decoder.feed(bytes, out),
            _ if self.held.len() > FILE_BYTES => {}
            _ => self.held.extend_from_slice(bytes),
        }
        if matches!(self.state, State::Unknown) && (self.held.len() >= SNIFF_BYTES || self.held.starts_with(b"\x1b")) {
            self.decide(out);
        }
    }

    fn pause(&mut self, out: &mut Vec<Piece>) {
        if matches!(self.state, State::Unknown) && (self.held.ends_with(b"\n") || self.held.contains(&0x1b)) {
            self.decide(out);
        }
        if let State::Live(decoder) = &mut self.state {
            decoder.pause(out);
        }
    }

    fn finish(&mut self, out: &mut Vec<Piece>) {
        if matches!(self.state, State::Unknown) {
            self.decide(out);
        }
        if let State::Live(decoder) = &mut self.state {
            return decoder.finish(out);
        }
        if self.held.len() > FILE_BYTES {
            return out
                .push(Piece::Batch(bad_file(format!("the input holds more than {} MiB", FILE_BYTES >> 20)).into()));
        }
        let mut batch = Batch::default();
        match crate::read(std::io::Cursor::new(std::mem::take(&mut self.held)), self.format, "") {
            Ok(Content::Batches(bytes, decoder)) => {
                let mut memory = 0;
                for next in crate::batches(bytes, decoder) {
                    memory += size_of::<Piece>() + next.functions().map(Function::memory).sum::<usize>();
                    if memory > BATCH_MEMORY {
                        batch.push_error(detect::too_large());
                        break;
                    }
                    out.push(Piece::Batch(next));
                }
            }
            Ok(Content::Document(document)) => {
                out.extend(
                    document.pictures.into_iter().nth(document.first).map(|picture| Piece::Batch(picture.into_batch())),
                );
                document.errors.into_iter().for_each(|error| batch.push_error(error));
            }
            Err(error) => batch.push_error(bad_file(error.0)),
        }
        out.extend((!batch.statements.is_empty()).then_some(Piece::Batch(batch)));
    }
}
