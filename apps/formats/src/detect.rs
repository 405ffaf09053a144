//! Tells the kind of an input from its content.

use std::io::Read;

use segstation_protocol::limits::FILE_BYTES;
use segstation_protocol::{Decoder, FRAME_START, Syntax, text};

use crate::{Document, cgm, mesh, tektronix};

pub(crate) const GZIP_MAGIC: &[u8] = b"\x1f\x8b\x08";

/// A kind of input.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[allow(missing_docs)]
pub enum Format {
    Stream,
    Script,
    Cgm,
    Tektronix,
    Stl,
    Obj,
}

/// Why nothing could be read.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct FormatError(pub(crate) String);

/// What an input holds.
pub enum Content {
    /// Batches: the bytes, and the decoder for them.
    Batches(Vec<u8>, Box<Decoder>),
    /// Pictures.
    Document(Document),
}

/// Reads a whole input, gzipped or not. Its kind comes from `format`, else from its content, and last from its `name`.
pub fn read(mut bytes: Vec<u8>, format: Option<Format>, name: &str) -> Result<Content, FormatError> {
    let mut cut = None;
    if bytes.starts_with(GZIP_MAGIC) {
        let mut plain = Vec::new();
        cut = flate2::read::MultiGzDecoder::new(&bytes[..]).take(FILE_BYTES as u64 + 1).read_to_end(&mut plain).err();
        if plain.len() > FILE_BYTES {
            return Err(FormatError(format!("it unzips to more than {} MiB", FILE_BYTES >> 20)));
        }
        bytes = plain;
    }
    let cut = cut.map(|error| {
        FormatError(format!("the gzip data is cut short or damaged after {} bytes: {error}", bytes.len()))
    });
    if text::is_utf16(&bytes) && !matches!(format, Some(Format::Stl | Format::Tektronix)) && !cgm::is_binary(&bytes) {
        bytes = text::decode(&bytes).into_owned().into_bytes();
    }
    let mut document = match format.map_or_else(|| detect(&bytes, name), Ok)? {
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
            if syntax == Syntax::Script {
                bytes.pop_if(|last| *last == 0x1a);
            }
            return cut.map_or(Ok(Content::Batches(bytes, Box::new(decoder(syntax)))), Err);
        }
    };
    document.errors.extend(cut.map(|cut| bad_file(cut.0)));
    Ok(Content::Document(document))
}

pub(crate) fn bad_file(cause: impl AsRef<str>) -> segstation_protocol::Error {
    segstation_protocol::Error::new(segstation_protocol::ErrorCode::BadFile, cause)
}

pub(crate) fn decoder(syntax: Syntax) -> Decoder {
    Decoder::new(syntax).with_emulator(tektronix::Terminal::default())
}

/// The kinds that are known by their first bytes, and cannot be read until they end.
pub(crate) fn whole_file_format(start: &[u8]) -> Option<Format> {
    match () {
        () if cgm::is_metafile(start) => Some(Format::Cgm),
        () if mesh::is_stl(start) => Some(Format::Stl),
        () => None,
    }
}

fn detect(bytes: &[u8], name: &str) -> Result<Format, FormatError> {
    let has_extension = |extension: &str| name.to_ascii_lowercase().trim_end_matches(".gz").ends_with(extension);
    let other_kinds: [(&[u8], &str); 4] = [
        (b"\x89PNG", "a PNG image"),
        (b"\xff\xd8\xff", "a JPEG image"),
        (b"%PDF", "a PDF file"),
        (b"PK\x03\x04", "a zip archive"),
    ];
    let unreadable = |kind: &str| {
        FormatError(format!("it is {kind}; segstation reads streams, scripts, CGM, Tektronix, STL and OBJ"))
    };
    if let Some((_, kind)) = other_kinds.iter().find(|(magic, _)| bytes.starts_with(magic)) {
        return Err(unreadable(kind));
    }
    Ok(match whole_file_format(bytes) {
        Some(format) => format,
        None if has_extension(".stl") => Format::Stl,
        None if memchr::memmem::find(bytes, FRAME_START.as_bytes()).is_some() => Format::Stream,
        None if tektronix::has_start(bytes) => Format::Tektronix,
        None if has_extension(".obj") || mesh::is_obj(bytes) => Format::Obj,
        None if bytes.iter().take(4096).any(|&byte| byte == 0) => {
            return Err(unreadable("binary data of an unknown kind"));
        }
        None => Format::Script,
    })
}
