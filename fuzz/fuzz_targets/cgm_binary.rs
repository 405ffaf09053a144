#![no_main]

use segstation_formats::Format;
use segstation_fuzz::draw;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| draw([b"\0\x22\x01m", bytes].concat(), Some(Format::Cgm)));
