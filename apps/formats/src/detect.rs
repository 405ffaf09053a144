//! Tells the kind of an input from its content.

use segstation_protocol::limits::BATCH_MEMORY;
use segstation_protocol::{Decoder, FRAME_START, Syntax};

use crate::{FormatError, cgm, mesh, tektronix};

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

pub(crate) fn bad_file(cause: impl AsRef<str>) -> segstation_protocol::Error {
    segstation_protocol::Error::new(segstation_protocol::ErrorCode::BadFile, cause)
}

pub(crate) fn too_large() -> segstation_protocol::Error {
    let cause =
        format!("the file's pictures take more than {} MiB of memory; the rest is not read", BATCH_MEMORY >> 20);
    segstation_protocol::Error::new(segstation_protocol::ErrorCode::Limit, cause)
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

pub(crate) fn detect(bytes: &[u8], name: &str) -> Result<Format, FormatError> {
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
