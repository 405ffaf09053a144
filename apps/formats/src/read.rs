//! Opens an input of any kind, gzipped or not.

use std::io::{self, Cursor, Read};

use segstation_protocol::limits::{FILE_BYTES, UNZIPPED_BYTES};
use segstation_protocol::{Batch, Decode, Piece, Syntax, text};

use crate::detect::{GZIP_MAGIC, bad_file, decoder, detect};
use crate::{Document, Format, cgm, mesh, tektronix};

/// A stream or a script that is longer than this is known by its start, and is not held in memory.
const HELD_BYTES: usize = 16 << 20;

/// Why nothing could be read.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct FormatError(pub(crate) String);

/// What an input holds.
pub enum Content {
    /// Batches: the bytes, and the decoder for them. See [`batches`].
    Batches(Box<dyn Read + Send>, Box<dyn Decode>),
    /// Pictures.
    Document(Document),
}

struct Unzipped<R> {
    source: flate2::read::MultiGzDecoder<R>,
    length: usize,
}

impl<R: Read> Read for Unzipped<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.length > UNZIPPED_BYTES {
            return Err(io::Error::other(format!("it unzips to more than {} MiB", UNZIPPED_BYTES >> 20)));
        }
        let damaged = |error: io::Error| {
            let cause = format!("the gzip data is cut short or damaged after {} bytes: {error}", self.length);
            io::Error::new(error.kind(), cause)
        };
        let length = self.source.read(buffer).map_err(damaged)?;
        self.length += length;
        Ok(length)
    }
}

/// Reads on until there are more than `limit` bytes, and says whether there are.
fn fill(bytes: &mut Vec<u8>, source: &mut dyn Read, limit: usize) -> io::Result<bool> {
    source.take((limit + 1 - bytes.len()) as u64).read_to_end(bytes)?;
    bytes.shrink_to_fit();
    Ok(bytes.len() > limit)
}

/// Opens an input. Its kind comes from `format`, else from its content, and last from its `name`.
pub fn read(source: impl Read + Send + 'static, format: Option<Format>, name: &str) -> Result<Content, FormatError> {
    let (mut source, mut bytes): (Box<dyn Read + Send>, _) = (Box::new(source), Vec::new());
    fill(&mut bytes, &mut source, GZIP_MAGIC.len()).map_err(|error| FormatError(error.to_string()))?;
    if bytes.starts_with(GZIP_MAGIC) {
        let zipped = Cursor::new(std::mem::take(&mut bytes)).chain(source);
        source = Box::new(Unzipped { source: flate2::read::MultiGzDecoder::new(zipped), length: 0 });
    }
    let kind_of = |bytes: &[u8]| format.map_or_else(|| detect(bytes, name), Ok);
    let mut has_more = fill(&mut bytes, &mut source, HELD_BYTES);
    let is_text =
        |bytes: &[u8]| !text::is_utf16(bytes) && matches!(kind_of(bytes), Ok(Format::Stream | Format::Script));
    if matches!(has_more, Ok(true)) && !is_text(&bytes) {
        has_more = fill(&mut bytes, &mut source, FILE_BYTES);
        if matches!(has_more, Ok(true)) {
            return Err(FormatError(format!("it holds more than {} MiB", FILE_BYTES >> 20)));
        }
    }
    let cut = has_more.as_ref().err().map(|error| FormatError(error.to_string()));
    if text::is_utf16(&bytes) && !matches!(format, Some(Format::Stl | Format::Tektronix)) && !cgm::is_binary(&bytes) {
        bytes = text::decode(&bytes).into_owned().into_bytes();
    }
    let mut document = match kind_of(&bytes)? {
        Format::Cgm => cgm::read(&bytes)?,
        Format::Tektronix => tektronix::read(&bytes),
        Format::Stl => mesh::read_stl(&bytes)?,
        Format::Obj => mesh::read_obj(&bytes)?,
        text => {
            let syntax = match (text, format) {
                (Format::Script, _) => Syntax::Script,
                (_, Some(_)) => Syntax::Stream,
                _ => Syntax::Detect,
            };
            let is_whole = !matches!(has_more, Ok(true));
            let rest = if is_whole { Box::new(io::empty()) } else { source };
            bytes.pop_if(|last| is_whole && *last == 0x1a && syntax == Syntax::Script);
            return cut.map_or(
                Ok(Content::Batches(Box::new(Cursor::new(bytes).chain(rest)), Box::new(decoder(syntax)))),
                Err,
            );
        }
    };
    document.errors.extend(cut.map(|cut| bad_file(cut.0)));
    Ok(Content::Document(document))
}

/// Feeds all of `bytes` to a decoder, and gives its batches one at a time. A failure to read is a batch with an error.
pub fn batches(mut bytes: impl Read, mut decoder: Box<dyn Decode>) -> impl Iterator<Item = Batch> {
    let (mut chunk, mut is_open) = (Vec::new(), true);
    let pieces = std::iter::from_fn(move || {
        let mut pieces = is_open.then(Vec::new)?;
        chunk.clear();
        let outcome = bytes.by_ref().take(1 << 18).read_to_end(&mut chunk);
        decoder.feed(&chunk, &mut pieces);
        is_open = matches!(outcome, Ok(1..));
        if !is_open {
            decoder.finish(&mut pieces);
            pieces.extend(outcome.err().map(|error| Piece::Batch(bad_file(error.to_string()).into())));
        }
        Some(pieces)
    });
    pieces.flatten().filter_map(|piece| if let Piece::Batch(batch) = piece { Some(batch) } else { None })
}
