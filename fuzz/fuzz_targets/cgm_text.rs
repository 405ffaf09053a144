#![no_main]

use segstation_formats::Format;
use segstation_fuzz::draw;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| draw([b"BEGMF;", bytes].concat(), Some(Format::Cgm)));
