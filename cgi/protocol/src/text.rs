//! Text as people save it: the one decoder for every text format.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// Decodes a file: UTF-8 or UTF-16 with or without a byte-order mark, else Windows-1252.
/// Every kind of line end becomes a line feed.
pub fn decode(bytes: &[u8]) -> Cow<'_, str> {
    let text = match utf16(bytes) {
        Some(encoding) => encoding.decode_with_bom_removal(bytes).0,
        None => decode_lines(bytes.strip_prefix(UTF8_MARK).unwrap_or(bytes)),
    };
    // DOS editors end a file with Ctrl-Z.
    if text.contains('\r') || text.ends_with('\x1a') {
        Cow::Owned(text.trim_end_matches('\x1a').replace("\r\n", "\n").replace('\r', "\n"))
    } else {
        text
    }
}

/// Whether a file that starts like this is UTF-16.
#[doc(hidden)]
pub fn is_utf16(start: &[u8]) -> bool {
    utf16(start).is_some()
}

pub(crate) const UTF8_MARK: &[u8] = b"\xef\xbb\xbf";

fn utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let is_text = |byte: u8| byte.is_ascii_graphic() || byte.is_ascii_whitespace();
    match *bytes {
        [0xff, 0xfe, ..] => Some(UTF_16LE),
        [0xfe, 0xff, ..] => Some(UTF_16BE),
        [a, 0, b, 0, c, 0, ..] if [a, b, c].into_iter().all(is_text) => Some(UTF_16LE),
        [0, a, 0, b, 0, c, ..] if [a, b, c].into_iter().all(is_text) => Some(UTF_16BE),
        _ => None,
    }
}

/// Falls back line by line, so that the result does not depend on how a pipe grouped the lines.
pub(crate) fn decode_lines(bytes: &[u8]) -> Cow<'_, str> {
    fn decode_line(line: &[u8]) -> Cow<'_, str> {
        str::from_utf8(line).map_or_else(|_| WINDOWS_1252.decode_without_bom_handling(line).0, Cow::Borrowed)
    }
    match str::from_utf8(bytes) {
        Ok(text) => Cow::Borrowed(text),
        Err(_) => Cow::Owned(bytes.split_inclusive(|&byte| byte == b'\n' || byte == b'\r').map(decode_line).collect()),
    }
}

/// Escapes control and direction-override characters, so that text is safe to show on a terminal.
pub fn printable(text: &str) -> Cow<'_, str> {
    let is_unsafe = |c: char| c.is_control() || matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    if !text.contains(is_unsafe) {
        return Cow::Borrowed(text);
    }
    text.chars().map(|c| if is_unsafe(c) { c.escape_unicode().to_string() } else { c.to_string() }).collect()
}

/// Names a character that word processors put in place of the plain one, and says what to type.
#[doc(hidden)]
pub fn lookalike(character: char) -> Option<&'static str> {
    match character {
        '“' | '”' | '„' | '‘' | '’' | '«' | '»' => Some("a curly quote; use a straight \""),
        '−' | '–' | '—' => Some("a typographic dash; use a plain -"),
        '\u{a0}' | '\u{202f}' => Some("a no-break space; use a plain space"),
        _ => None,
    }
}

/// A JSON reader's message, with more said where a word processor or a locale explains the fault.
#[doc(hidden)]
pub fn explain_json(message: &str, text: &str, line: usize, column: usize) -> String {
    let line = text.lines().nth(line.saturating_sub(1)).unwrap_or_default().as_bytes();
    let near = &line[column.saturating_sub(8).min(line.len())..line.len().min(column + 3)];
    let is_surplus = ["trailing characters", "key must be"].iter().any(|start| message.starts_with(start));
    let has_comma = is_surplus && near.windows(3).any(|three| matches!(three, [b'0'..=b'9', b',', b'0'..=b'9']));
    match String::from_utf8_lossy(near).chars().find_map(lookalike) {
        Some(advice) => format!("{message}; found {advice}"),
        None if has_comma => format!("{message}; a number takes a decimal point, not a decimal comma"),
        None => message.into(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_encoding_gives_the_same_text() {
        let little: Vec<u8> = "\u{feff}café\r\nb".encode_utf16().flat_map(u16::to_le_bytes).collect();
        let big: Vec<u8> = "café\rb".encode_utf16().flat_map(u16::to_be_bytes).collect();
        for bytes in [&little[..], &little[2..], &big, b"caf\xe9\nb", "\u{feff}café\r\nb\x1a".as_bytes()] {
            assert_eq!(decode(bytes), "café\nb");
        }
    }

    #[test]
    fn control_characters_are_escaped() {
        assert_eq!(printable("a\x1b[2Jé"), "a\\u{1b}[2Jé");
    }
}
