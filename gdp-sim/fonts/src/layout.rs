use kurbo::{Affine, Point, Rect, Vec2};
use segstation_protocol::{Attributes, HorizontalAlign, TextPath, VerticalAlign};

use crate::{Glyph, catalogue};

/// The top and bottom of a line of text, and the step between lines, in cap heights.
const TOP: f64 = 1.25;
const BOTTOM: f64 = -0.33;
const LINE_STEP: f64 = 1.65;

/// A glyph in its place.
#[derive(Clone, Copy)]
#[non_exhaustive]
pub struct PlacedGlyph {
    /// Its shape.
    pub glyph: &'static Glyph,
    /// The character that it shows.
    pub character: char,
    /// Its origin, in the layout's ems.
    pub origin: Point,
}

/// Text set in a row or a column, with no kerning or shaping.
#[non_exhaustive]
pub struct Layout {
    /// The glyphs in the order of the text.
    pub glyphs: Vec<PlacedGlyph>,
    /// The box around all the lines, in ems.
    pub body: Rect,
    /// From ems to offsets from the text's position, in the unit of the text height.
    pub placement: Affine,
}

impl Layout {
    /// Sets text with the text attributes.
    pub fn new(text: &str, attributes: &Attributes) -> Self {
        Self::with_size(text, attributes, None)
    }

    /// Sets text, stretched to a width and a cap height if they are given.
    pub fn with_size(text: &str, attributes: &Attributes, size: Option<(f64, f64)>) -> Self {
        let face = catalogue::face(&attributes.text_font);
        let cap = face.cap_height;
        let spacing = attributes.text_spacing * cap;
        let is_column = matches!(attributes.text_path, TextPath::Up | TextPath::Down);
        let across = match attributes.text_align.horizontal {
            HorizontalAlign::Center => 0.5,
            HorizontalAlign::Right => 1.0,
            HorizontalAlign::Share(share) => share,
            _ => 0.0,
        };
        let mut glyphs = Vec::with_capacity(text.len());
        let (mut width, mut baseline) = (0.0_f64, 0.0);
        for (number, line) in text.split('\n').enumerate() {
            let first = glyphs.len();
            glyphs.extend(line.chars().map(|character| {
                let character = if character.is_control() { ' ' } else { character };
                PlacedGlyph { glyph: face.glyph(character), character, origin: Point::ZERO }
            }));
            let row = &mut glyphs[first..];
            if is_column {
                let step = (TOP - BOTTOM) * cap + spacing;
                let widest = row.iter().map(|placed| placed.glyph.advance).fold(0.0, f64::max);
                let last = row.len().saturating_sub(1);
                for (index, placed) in row.iter_mut().enumerate() {
                    let level = if attributes.text_path == TextPath::Up { last - index } else { index };
                    placed.origin = Point::new(width + (widest - placed.glyph.advance) / 2.0, -step * level as f64);
                }
                (width, baseline) = (width + widest, f64::min(baseline, -step * last as f64));
            } else {
                baseline = -LINE_STEP * cap * number as f64;
                let gap = spacing / attributes.text_expansion;
                let length = row.iter().map(|placed| placed.glyph.advance + gap).sum::<f64>() - gap;
                let mut pen = 0.0;
                for placed in row {
                    let advance = placed.glyph.advance;
                    let x = if attributes.text_path == TextPath::Left { length - pen - advance } else { pen };
                    placed.origin = Point::new(x - across * length, baseline);
                    pen += advance + gap;
                }
                width = width.max(length);
            }
        }
        let left = if is_column { 0.0 } else { -across * width };
        let body = Rect::new(left, baseline + BOTTOM * cap, left + width, TOP * cap);
        let level = match attributes.text_align.vertical {
            VerticalAlign::Top => body.y1,
            VerticalAlign::Cap => cap,
            VerticalAlign::Half => (cap + baseline) / 2.0,
            VerticalAlign::Bottom => body.y0,
            VerticalAlign::Share(share) => body.y0 + share * body.height(),
            _ if is_column => baseline,
            _ => 0.0,
        };
        let (up, base) =
            (attributes.text_orientation.up.xy().to_vec2(), attributes.text_orientation.base.xy().to_vec2());
        let em = attributes.text_height.0.in_pixels(1.0) / cap;
        let (scale_x, scale_y) = match size {
            Some((wanted, height)) => (if width > 0.0 { wanted / width } else { 0.0 }, height / (cap - baseline)),
            None => (em * attributes.text_expansion * base.hypot() / up.hypot(), em),
        };
        let (x_axis, y_axis) = (base.normalize() * scale_x, up.normalize() * scale_y);
        let anchor = Vec2::new(left + across * width, level);
        Self {
            glyphs,
            body,
            placement: Affine::new([x_axis.x, x_axis.y, y_axis.x, y_axis.y, 0.0, 0.0]).pre_translate(-anchor),
        }
    }

    /// The box around the lines, as offsets from the text's position.
    pub fn extent(&self) -> Rect {
        self.placement.transform_rect_bbox(self.body)
    }

    /// The box around the lines and any ink that sticks out of them.
    pub fn ink_extent(&self) -> Rect {
        let ink =
            self.glyphs.iter().fold(self.body, |all, placed| all.union(placed.glyph.ink + placed.origin.to_vec2()));
        self.placement.transform_rect_bbox(ink)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_text_height_is_the_height_of_capitals() {
        let layout = Layout::new("H", &Attributes::default());
        let ink = layout.placement.transform_rect_bbox(layout.glyphs[0].glyph.ink);
        assert!(ink.y0.abs() < 1e-9 && (ink.y1 - 12.0).abs() < 1e-9);
    }

    #[test]
    fn restricted_text_fills_its_width_about_its_anchor() {
        let mut attributes = Attributes::default();
        attributes.text_align.horizontal = HorizontalAlign::Center;
        let extent = Layout::with_size("Žluťoučký Ωж", &attributes, Some((50.0, 10.0))).extent();
        assert!((extent.x0 + 25.0).abs() < 1e-9 && (extent.x1 - 25.0).abs() < 1e-9);
    }

    #[test]
    fn a_character_that_a_face_lacks_comes_from_another() {
        let mut attributes = Attributes::default();
        attributes.text_font = "serif".into();
        assert_ne!(Layout::new("☂", &attributes).glyphs[0].glyph.id, 0);
    }
}
