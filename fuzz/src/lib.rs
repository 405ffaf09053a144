//! What the fuzz targets share. Run one with `cargo fuzz run --sanitizer none NAME`.

use segstation_cgi::{Cgi, Session};
use segstation_formats::{Content, Format, Picture};
use segstation_gdp_sim::Gdp;
use segstation_protocol::Batch;

/// Reads a file and draws it.
pub fn draw(bytes: Vec<u8>, format: Option<Format>) {
    let batches: Vec<Batch> = match segstation_formats::read(std::io::Cursor::new(bytes), format, "fuzz") {
        Ok(Content::Batches(bytes, decoder)) => segstation_formats::batches(bytes, decoder).collect(),
        Ok(Content::Document(document)) => document.pictures.into_iter().map(Picture::into_batch).collect(),
        Err(_) => return,
    };
    let (mut cgi, mut session) = (Cgi::new(96, 64, Gdp::new(1)), Session::default());
    for batch in batches {
        cgi.write(&mut session, batch);
    }
}
