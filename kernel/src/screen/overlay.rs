//! Draws the kernel's own frames, labels and panels over the screen, through the GDP.

use kurbo::Affine;
use segstation_gdp_sim::{Camera, Changes, Framebuffer, Gdp, Job, Pen, PixelRect, SegmentBuffer};
use segstation_protocol::*;

pub(super) const PANEL: Color = Color::hex(0x1f2630);
pub(super) const INK: Color = Color::hex(0xe8ecf1);
pub(super) const FAINT: Color = Color::hex(0x9aa6b5);
pub(super) const ACCENT: Color = Color::hex(0x3b82f6);

/// Its own methods take pixels with y down.
#[derive(Default)]
pub(super) struct Overlay {
    buffer: SegmentBuffer,
    pen: Pen,
}

impl Draw for Overlay {
    fn emit(&mut self, function: Function) {
        match function.info().group {
            Group::Attributes => self.pen.set(&function),
            _ => _ = self.buffer.add(None, &function, &mut self.pen),
        }
    }
}

impl Overlay {
    pub(super) fn fill(&mut self, rect: PixelRect, color: Color) {
        self.fill_color(color).rectangle((rect.x0, -rect.y0), (rect.x1, -rect.y1));
    }

    pub(super) fn frame(&mut self, rect: PixelRect, color: Color) {
        rect.around_hole(rect.inflate(-1)).for_each(|side| self.fill(side, color));
    }

    pub(super) fn stroke(&mut self, points: impl IntoIterator<Item = (i32, i32)>, color: Color) {
        let points: Points = points.into_iter().map(|(x, y)| (f64::from(x) + 0.5, -f64::from(y) - 0.5)).collect();
        if points.len() > 1 {
            self.line_color(color).polyline(points);
        }
    }

    /// One line of text, whose capitals are 9 pixels high and centred on `y`.
    pub(super) fn label(&mut self, x: i32, y: i32, font: &str, color: Color, text: &str) {
        self.text_font(font).text_height(9.0).text_color(color).text((x, -y - 4), text);
    }

    /// A label on a small panel.
    pub(super) fn tag(&mut self, x: i32, y: i32, text: &str) {
        self.fill(PixelRect::new(x, y, x + Self::width("sans", text) + 12, y + 19), PANEL.with_alpha(225));
        self.label(x + 6, y + 10, "sans", INK, text);
    }

    pub(super) fn width(font: &str, text: &str) -> i32 {
        let mut attributes = Attributes::default();
        (attributes.text_font, attributes.text_height) = (font.into(), 9.0.into());
        segstation_fonts::Layout::new(text, &attributes).extent().width().ceil() as i32
    }

    pub(super) fn paint(mut self, gdp: &mut Gdp, target: &mut Framebuffer, clip: PixelRect) {
        let clip = clip.intersect(target.bounds());
        if !clip.is_empty() && self.buffer.bytes() > 0 {
            self.buffer.settle(&mut Changes::default());
            let camera = Camera::flat(Affine::FLIP_Y);
            let job = Job::new(&camera, target.bounds(), &ClassFilter::All, None);
            gdp.draw(&self.buffer, &job, &[clip], target, &|| false);
        }
    }
}
