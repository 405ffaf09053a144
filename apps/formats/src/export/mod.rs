//! Writes a picture that a workstation gave back as flat protocol functions.

mod cgm;
mod pdf;
mod svg;

use std::fmt::Write;

use kurbo::{Affine, Point};
use segstation_protocol::{Attributes, Function, Image, Path};

pub use self::cgm::cgm;
pub use self::pdf::pdf;
pub use self::svg::svg;

/// A flat picture: `path`, `figure`, `text` and `cell_array`, where one unit is one pixel and y is up.
#[derive(Clone, Copy)]
#[non_exhaustive]
pub struct Page<'a> {
    /// Its width in pixels.
    pub width: u32,
    /// Its height in pixels.
    pub height: u32,
    /// What it holds.
    pub functions: &'a [Function],
}

impl<'a> Page<'a> {
    /// A page with these fields.
    pub fn new(width: u32, height: u32, functions: &'a [Function]) -> Self {
        Self { width, height, functions }
    }
}

/// One thing on a page.
enum Item<'a> {
    Begin(&'a str),
    End,
    Stroke(&'a Path),
    Fill(&'a Path),
    Text(Point, &'a str),
    /// The map takes the unit square to the page, with the first cell at its origin.
    Cells(Affine, &'a Image),
}

impl Page<'_> {
    fn each_item(&self, mut visit: impl FnMut(Item, &Attributes)) {
        let (mut attributes, mut saved) = (Attributes::default(), Attributes::default());
        for function in self.functions {
            match function {
                Function::OpenSegment(name) => {
                    saved = attributes.clone();
                    visit(Item::Begin(name), &attributes);
                }
                Function::CloseSegment => {
                    attributes = saved.clone();
                    visit(Item::End, &attributes);
                }
                Function::Path(path) => visit(Item::Stroke(path), &attributes),
                Function::Figure(path) => visit(Item::Fill(path), &attributes),
                Function::Text(position, text) => visit(Item::Text(position.xy(), text), &attributes),
                Function::CellArray(corners, image) => {
                    let (first, opposite) = (corners.at(0).xy(), corners.at(1).xy());
                    let row_end = corners.iter().nth(2).map_or(Point::new(opposite.x, first.y), |corner| corner.xy());
                    let (row, column) = (row_end - first, opposite - row_end);
                    visit(
                        Item::Cells(Affine::new([row.x, row.y, column.x, column.y, first.x, first.y]), image),
                        &attributes,
                    );
                }
                other => _ = attributes.set(other),
            }
        }
    }
}

/// A script that draws the page in a window of any size.
pub fn script(page: Page) -> Vec<u8> {
    let mut text = format!("vdc_window 0,0 {0},{1}\ncreate_view main 0,0 {0},{1}\n", page.width, page.height);
    page.functions.iter().for_each(|function| _ = writeln!(text, "{function}"));
    text.into_bytes()
}

/// An image as a PNG file.
pub fn png(image: &Image) -> Vec<u8> {
    let channels = if image.cells().all(|cell| cell.channels()[3] == 255) { 3 } else { 4 };
    let (mut file, mut bytes) = (Vec::new(), Vec::with_capacity(channels * image.cells().len()));
    image.cells().for_each(|cell| bytes.extend_from_slice(&cell.channels()[..channels]));
    let mut encoder = png::Encoder::new(&mut file, image.width(), image.height());
    encoder.set_color(if channels == 3 { png::ColorType::Rgb } else { png::ColorType::Rgba });
    encoder
        .write_header()
        .and_then(|mut writer| writer.write_image_data(&bytes))
        .expect("a checked image can be written to memory");
    file
}

/// Viewers smooth a coarse image, whatever they are told, so its cells are repeated until they are about a pixel each.
fn sharpened(image: &Image, to_page: Affine) -> Image {
    let ([a, b, c, d, ..], width, height) = (to_page.as_coeffs(), image.width(), image.height());
    let [across, down] = [(a.hypot(b), width), (c.hypot(d), height)]
        .map(|(length, cells)| ((length.min(1024.0) / f64::from(cells)) as u32).max(1));
    if across * down == 1 || u64::from(width * across) * u64::from(height * down) > 1 << 22 {
        return image.clone();
    }
    let cells = (0..height * down).flat_map(|y| {
        (0..width * across).map(move |x| image.cell((y / down * width + x / across) as usize).channels())
    });
    Image::from_rgba(width * across, height * down, cells.collect())
}
