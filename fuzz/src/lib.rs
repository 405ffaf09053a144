//! What the fuzz targets share. Run one with `cargo fuzz run --sanitizer none NAME`.

use segstation_cgi::{Cgi, Session};
use segstation_formats::{Content, Format};
use segstation_gdp_sim::Gdp;
use segstation_protocol::{Decode, Piece};

/// Reads a file and draws it.
pub fn draw(bytes: Vec<u8>, format: Option<Format>) {
    let mut batches = Vec::new();
    match segstation_formats::read(bytes, format, "fuzz") {
        Ok(Content::Batches(bytes, mut decoder)) => {
            let mut pieces = Vec::new();
            decoder.feed(&bytes, &mut pieces);
            decoder.finish(&mut pieces);
            batches.extend(pieces.into_iter().filter_map(|piece| match piece {
                Piece::Batch(batch) => Some(batch),
                _ => None,
            }));
        }
        Ok(Content::Document(document)) => {
            batches.extend(document.pictures.into_iter().map(|picture| picture.into_batch()))
        }
        _ => {}
    }
    let (mut cgi, mut session) = (Cgi::new(96, 64, Gdp::new(1)), Session::default());
    for batch in batches {
        cgi.write(&mut session, batch);
    }
}
