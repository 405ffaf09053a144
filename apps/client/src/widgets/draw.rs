//! How widgets are measured, placed and drawn.

use kurbo::{Rect, Size};
use segstation_protocol::{Attributes, Color, Draw, Font, Function, HorizontalAlign, VerticalAlign};

use super::{ACCENT, INK, PADDING, Panel, Placement, ROW, Widget};

const TEXT_HEIGHT: f64 = 9.0;
const GAP: f64 = 4.0;
const OUTLINE: Color = Color::hex(0xc3cad4);
const HOVER: Color = Color::hex(0xdbe7fd);

/// The width of sans text whose capitals are `height` high.
pub fn text_width(text: &str, height: f64) -> f64 {
    let mut attributes = Attributes::default();
    attributes.text_height = height.into();
    segstation_fonts::Layout::new(text, &attributes).extent().width()
}

/// The text, cut short with an ellipsis if it is wider than `width`.
pub fn fitted(text: &str, height: f64, width: f64) -> String {
    let mut kept: String = text.chars().take(400).collect();
    let mut needed = text_width(&kept, height);
    if needed <= width {
        return kept;
    }
    while needed > width && !kept.is_empty() {
        let count = kept.chars().count();
        kept = kept.chars().take(((count as f64 * width / needed) as usize).min(count - 1)).collect();
        needed = text_width(&format!("{kept}…"), height);
    }
    kept + "…"
}

impl<M> Widget<M> {
    pub(super) fn text(&self) -> &str {
        let (Self::Label(text, _)
        | Self::Heading(text)
        | Self::Button(text, ..)
        | Self::CheckBox(text, ..)
        | Self::Item(text, ..)
        | Self::Field(text, _)) = self;
        text
    }

    fn width(&self) -> f64 {
        let text = text_width(self.text(), TEXT_HEIGHT).ceil();
        match self {
            Self::Label(..) => text + 12.0,
            Self::Heading(_) => (text * 1.15).ceil() + 12.0,
            Self::Button(..) | Self::Item(..) => text + 18.0,
            Self::CheckBox(..) => text + 34.0,
            Self::Field(..) => 90.0,
        }
    }

    pub(super) fn draw(&self, out: &mut Vec<Function>, rect: Rect, is_hovered: bool, focus: Option<bool>) {
        let plate = |out: &mut Vec<Function>, rect: Rect, fill: Color, outline: Color| {
            out.fill_color(outline).rounded_rectangle(rect.origin(), (rect.x1, rect.y1), 4.0);
            out.fill_color(fill).rounded_rectangle((rect.x0 + 1.0, rect.y0 + 1.0), (rect.x1 - 1.0, rect.y1 - 1.0), 3.0);
        };
        let (middle, clear) = (rect.center().y.round(), Color::WHITE.with_alpha(0));
        let (mut left, mut color) = (rect.x0 + 6.0, INK);
        match self {
            Self::Label(_, own) => color = *own,
            Self::Heading(_) => {}
            Self::Button(_, true, _) | Self::Item(_, _, true, _) => {
                plate(out, rect, ACCENT, ACCENT);
                (left, color) = (left + 3.0, Color::WHITE);
            }
            Self::Button(_, _, message) => {
                plate(out, rect, if is_hovered && message.is_some() { HOVER } else { Color::WHITE }, OUTLINE);
                (left, color) = (left + 3.0, if message.is_some() { INK } else { Color::hex(0x9ca3af) });
            }
            Self::Item(_, own, ..) => {
                plate(out, rect, if is_hovered { HOVER } else { clear }, clear);
                (left, color) = (left + 3.0, *own);
            }
            Self::CheckBox(_, is_checked, _) => {
                plate(out, rect, if is_hovered { HOVER } else { clear }, clear);
                let (fill, outline) = if *is_checked { (ACCENT, ACCENT) } else { (Color::WHITE, Color::hex(0x8b95a3)) };
                plate(out, Rect::new(left, middle - 7.0, left + 14.0, middle + 7.0), fill, outline);
                out.line_color(Color::WHITE).line_width(2.0).polyline([
                    (left + 3.0, middle),
                    (left + 6.0, middle - 3.0),
                    (left + 11.0, middle + 3.5),
                ]);
                left += 21.0;
            }
            Self::Field(text, _) => {
                plate(out, rect, Color::WHITE, if focus.is_some() { ACCENT } else { OUTLINE });
                let end = (left + text_width(text, TEXT_HEIGHT)).ceil().min(rect.x1 - 4.0);
                match focus {
                    Some(true) if !text.is_empty() => {
                        out.fill_color(HOVER).rectangle((left - 1.0, middle - 8.0), (end + 1.0, middle + 8.0))
                    }
                    Some(_) => out.fill_color(INK).rectangle((end, middle - 7.0), (end + 1.0, middle + 7.0)),
                    None => out,
                };
            }
        }
        out.text_font(Font::new("sans", matches!(self, Self::Heading(_)), false))
            .text_height(TEXT_HEIGHT)
            .text_color(color);
        out.text_align((HorizontalAlign::Left, VerticalAlign::Base))
            .text((left, middle - 4.0), fitted(self.text(), TEXT_HEIGHT, rect.x1 - left));
    }
}

impl<M> Panel<M> {
    fn natural_size(&self) -> Size {
        let widths = self.rows.iter().map(|row| row.iter().map(|widget| widget.width() + GAP).sum::<f64>() - GAP);
        Size::new(widths.fold(120.0, f64::max) + 2.0 * PADDING, self.content_height())
    }

    pub(super) fn content_height(&self) -> f64 {
        self.rows.len() as f64 * ROW + 2.0 * PADDING
    }

    /// Where it lies in a window of this size.
    pub(super) fn rect(&self, window: Size) -> Rect {
        let size = match self.placement {
            Placement::Docked(rect) => {
                return Rect::from_origin_size(rect.origin(), (rect.width().max(1.0), rect.height().max(1.0)));
            }
            Placement::Menu(_) => self.natural_size(),
            Placement::Dialog => Size::new(self.natural_size().width.max(320.0), self.content_height()),
        };
        let size = size.min(window);
        let (x, y) = match self.placement {
            Placement::Menu(at) => (at.x, at.y - size.height),
            _ => ((window.width - size.width) / 2.0, (window.height - size.height) * 0.6),
        };
        Rect::from_origin_size(
            (x.clamp(0.0, window.width - size.width).round(), y.clamp(0.0, window.height - size.height).round()),
            size,
        )
    }

    /// The widgets that show in `rect`, each with its row, its place in the row and its box.
    pub(super) fn placed(&self, rect: Rect, scroll: f64) -> Vec<((usize, usize), &Widget<M>, Rect)> {
        let mut placed = Vec::new();
        for (number, row) in
            self.rows.iter().enumerate().skip((scroll / ROW) as usize).take((rect.height() / ROW) as usize + 2)
        {
            let (top, mut x) = (rect.y1 - PADDING - number as f64 * ROW + scroll - 1.0, rect.x0 + PADDING);
            let spare = rect.width() - 2.0 * PADDING - row.iter().map(|widget| widget.width() + GAP).sum::<f64>() + GAP;
            let stretches = |widget: &Widget<M>| {
                matches!(widget, Widget::Item(..) | Widget::Field(..) | Widget::CheckBox(..) | Widget::Label(..))
            };
            let stretched = row
                .iter()
                .position(stretches)
                .filter(|_| row.len() == 1 || !matches!(self.placement, Placement::Docked(_)));
            if stretched.is_none()
                && matches!(self.placement, Placement::Dialog)
                && matches!(row.first(), Some(Widget::Button(..)))
            {
                x += spare.max(0.0);
            }
            for (place, widget) in row.iter().enumerate() {
                let width = (widget.width() + if stretched == Some(place) { spare } else { 0.0 })
                    .min(rect.x1 - PADDING - x)
                    .max(8.0);
                placed.push(((number, place), widget, Rect::new(x, top - ROW + 3.0, x + width, top)));
                x += width + GAP;
            }
        }
        placed
    }
}
