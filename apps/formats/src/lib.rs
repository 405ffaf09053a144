//! Other formats as protocol functions: CGM, Tektronix and meshes in; SVG, PDF, CGM, PNG and scripts out.
//!
//! ```
//! use segstation_formats::{Content, read};
//!
//! let metafile = b"BEGMF 'a'; BEGPIC 'p'; BEGPICBODY; LINE 0,0 100,100; ENDPIC; ENDMF;";
//! let Content::Document(document) = read(&metafile[..], None, "a.cgm")? else { unreachable!() };
//! assert_eq!(document.pictures[0].name, "p");
//! # Ok::<(), segstation_formats::FormatError>(())
//! ```

mod cad_views;
mod cgm;
mod detect;
mod document;
pub mod export;
mod live;
mod mesh;
mod read;
mod tektronix;

pub use detect::Format;
pub use document::{Document, Layer, Picture};
pub use live::live_decoder;
pub use read::{Content, FormatError, batches, read};
