//! Text: fonts, character sets, and plain, restricted and appended strings.

use encoding_rs::{UTF_16BE, WINDOWS_1252};
use kurbo::{BezPath, ParamCurve, ParamCurveArclen, ParamCurveDeriv, Point, Vec2};
use segstation_fonts::Layout;
use segstation_protocol::*;

use super::element::Element::{self, *};
use super::element::{Parameters, Parsed};
use super::interpreter::Interpreter;

/// The Symbol font's characters from 0x20 to 0x7e, and from 0xa0 to 0xfe.
const SYMBOL_LOW: &str =
    " !∀#∃%&∋()∗+,−./0123456789:;<=>?≅ΑΒΧΔΕΦΓΗΙϑΚΛΜΝΟΠΘΡΣΤΥςΩΞΨΖ[∴]⊥_‾αβχδεφγηιϕκλμνοπθρστυϖωξψζ{|}∼";
const SYMBOL_HIGH: &str =
    "€ϒ′≤⁄∞ƒ♣♦♥♠↔←↑→↓°±″≥×∝∂•÷≠≡≈…│─↵ℵℑℜ℘⊗⊕∅∩∪⊃⊇⊄⊂⊆∈∉∠∇®©™∏√⋅¬∧∨⇔⇐⇑⇒⇓◊⟨®©™∑⎛⎜⎝⎡⎢⎣⎧⎨⎩⎪ ⟩∫⌠⎮⌡⎞⎟⎠⎤⎥⎦⎫⎬⎭";

#[derive(Clone, Copy, Default, PartialEq)]
enum Encoding {
    /// Latin-1, unless the bytes are sound UTF-8 and the file has declared no set.
    #[default]
    Undeclared,
    Latin1,
    Utf8,
    Utf16,
}

struct Pending {
    position: Point,
    restriction: Option<(f64, f64)>,
    pieces: Vec<(String, Attributes)>,
}

#[derive(Default)]
pub(super) struct Lettering {
    fonts: Vec<String>,
    sets: Vec<Encoding>,
    /// Of names and other strings that are not drawn.
    plain_encoding: Encoding,
    is_clear_text: bool,
    pending: Option<Pending>,
    /// The path that the next text follows.
    pub(super) path: Option<BezPath>,
}

fn complete_code(tail: &[u8]) -> Encoding {
    match tail.last() {
        Some(b'G' | b'H' | b'I') => Encoding::Utf8,
        Some(b'@' | b'C' | b'E' | b'J' | b'K' | b'L') => Encoding::Utf16,
        _ => Encoding::Latin1,
    }
}

impl Lettering {
    pub(super) fn read_identifier(&mut self, identifier: &[u8], is_binary: bool) {
        self.is_clear_text = !is_binary;
        self.plain_encoding = identifier
            .strip_prefix(b"\x1b%/")
            .map_or(Encoding::Undeclared, |tail| complete_code(&tail[..tail.len().min(1)]));
    }

    fn decode(&self, bytes: &[u8], encoding: Encoding) -> String {
        let (encoding, bytes) = match bytes.strip_prefix(b"\x1b%/").and_then(|rest| rest.split_at_checked(1)) {
            Some((tail, rest)) => (complete_code(tail), rest),
            None => (encoding, bytes),
        };
        match encoding {
            _ if self.is_clear_text => String::from_utf8_lossy(bytes),
            Encoding::Utf16 => UTF_16BE.decode(bytes).0,
            Encoding::Utf8 => String::from_utf8_lossy(bytes),
            Encoding::Undeclared if str::from_utf8(bytes).is_ok() => String::from_utf8_lossy(bytes),
            _ => WINDOWS_1252.decode_without_bom_handling(bytes).0,
        }
        .chars()
        .filter(|character| !character.is_control())
        .collect()
    }

    pub(super) fn plain(&self, bytes: &[u8]) -> String {
        self.decode(bytes, self.plain_encoding)
    }
}

/// The bundled face that stands in for a font, how much to widen it to match, and whether it is Symbol.
fn substitute(name: &str) -> (Font, f64, bool) {
    let name = name.to_lowercase();
    let has = |words: &[&str]| words.iter().any(|word| name.contains(word));
    let (family, widening) = match () {
        () if has(&["dejavu"]) => (
            if has(&["mono"]) {
                "mono"
            } else if has(&["serif"]) {
                "serif"
            } else {
                "sans"
            },
            1.0,
        ),
        () if has(&["courier", "mono", "typewriter", "fixed", "consol"]) => ("mono", 1.26),
        () if has(&["sans", "helvetica", "arial", "simplex"]) => ("sans", 0.9),
        () if has(&[
            "times",
            "serif",
            "roman",
            "schoolbook",
            "palatino",
            "garamond",
            "georgia",
            "bookman",
            "symbol",
        ]) =>
        {
            ("serif", 0.87)
        }
        () => ("sans", 0.9),
    };
    (Font::new(family, has(&["bold", "demi", "black"]), has(&["italic", "oblique"])), widening, has(&["symbol"]))
}

fn symbol(character: char) -> char {
    let mapped = match character as usize {
        code @ 0x20..0x7f => SYMBOL_LOW.chars().nth(code - 0x20),
        code @ 0xa0..0xff => SYMBOL_HIGH.chars().nth(code - 0xa0),
        _ => None,
    };
    mapped.unwrap_or(character)
}

impl Interpreter {
    pub(super) fn text_element(&mut self, element: Element, p: &mut dyn Parameters) -> Parsed {
        match element {
            FONTLIST => {
                self.lettering.fonts = p.rest(|p| p.string())?.iter().map(|name| self.lettering.plain(name)).collect()
            }
            CHARSETLIST => {
                let kinds = ["STD94", "STD96", "STD94MULTIBYTE", "STD96MULTIBYTE", "COMPLETECODE"];
                self.lettering.sets = p.rest(|p| {
                    Ok(if p.choice(&kinds)? == 4 {
                        complete_code(&p.string()?)
                    } else {
                        p.string().map(|_| Encoding::Latin1)?
                    })
                })?;
            }
            _ => {
                if element != APNDTEXT {
                    self.end_text();
                    let restriction = if element == RESTRTEXT { Some((p.vdc()?.abs(), p.vdc()?.abs())) } else { None };
                    self.lettering.pending = Some(Pending { position: p.point()?, restriction, pieces: Vec::new() });
                }
                let is_final = p.choice(&["NOTFINAL", "FINAL"])? == 1;
                let piece = self.piece(&p.string()?);
                self.lettering.pending.as_mut().ok_or("no text is waiting for it")?.pieces.push(piece);
                if is_final {
                    self.end_text();
                }
            }
        }
        Ok(())
    }

    fn piece(&self, bytes: &[u8]) -> (String, Attributes) {
        let (state, lettering, aspects) = (&self.state, &self.lettering, self.state.aspects());
        let (context, extent, mut wanted) = (&state.context, state.extent(), Attributes::default());
        let (font, widening, is_symbol) =
            substitute(lettering.fonts.get((aspects.font as usize).wrapping_sub(1)).map_or("", String::as_str));
        let encoding = lettering.sets.get(context.character_set as usize).copied().unwrap_or_default();
        let text = lettering
            .decode(bytes, if is_symbol && encoding == Encoding::Undeclared { Encoding::Latin1 } else { encoding });
        let (up, base) = context
            .orientation
            .unwrap_or((Vec2::new(0.0, extent.height().signum()), Vec2::new(extent.width().signum(), 0.0)));
        (wanted.text_font, wanted.text_color, wanted.text_spacing) =
            (font, state.ink(aspects.text_color), aspects.spacing);
        (wanted.text_expansion, wanted.text_path) =
            ((aspects.expansion.abs() * widening).max(1e-6), context.path.unwrap_or(TextPath::Right));
        wanted.text_height = context.height.unwrap_or(state.longest_side() / 100.0).into();
        wanted.text_orientation = TextOrientation { up: up.into(), base: base.into() };
        let (across, level, across_share, level_share) = context.alignment;
        wanted.text_align.horizontal = match (across, wanted.text_path) {
            (2, _) | (0, TextPath::Up | TextPath::Down) => HorizontalAlign::Center,
            (3, _) | (0, TextPath::Left) => HorizontalAlign::Right,
            (4, _) => HorizontalAlign::Share(across_share),
            _ => HorizontalAlign::Left,
        };
        wanted.text_align.vertical = match (level, wanted.text_path) {
            (1, _) | (0, TextPath::Down) => VerticalAlign::Top,
            (2, _) => VerticalAlign::Cap,
            (3, _) => VerticalAlign::Half,
            (5, _) => VerticalAlign::Bottom,
            (6, _) => VerticalAlign::Share(level_share),
            _ => VerticalAlign::Base,
        };
        (if is_symbol { text.chars().map(symbol).collect() } else { text }, wanted)
    }

    fn draw_text(&mut self, primitive: Function, attributes: &Attributes) {
        self.draw(primitive, Aspects::TEXT, |wanted, _| wanted.copy_from(attributes, Aspects::TEXT));
    }

    /// Draws the text that has been collected.
    pub(super) fn end_text(&mut self) {
        let Some(Pending { position, restriction, mut pieces }) =
            self.lettering.pending.take().filter(|pending| !pending.pieces.is_empty())
        else {
            return;
        };
        let last = pieces[pieces.len() - 1].1.clone();
        if last.text_path != TextPath::Right {
            pieces = vec![(pieces.iter().map(|piece| piece.0.as_str()).collect(), last.clone())];
        }
        let height = |attributes: &Attributes| attributes.text_height.0.in_pixels(1.0);
        let sizes: Vec<Vec2> = pieces.iter().map(|(text, attributes)| natural_size(text, attributes)).collect();
        let natural =
            Vec2::new(sizes.iter().map(|size| size.x).sum(), sizes.iter().map(|size| size.y).fold(0.0, f64::max));
        let scale = restriction.map_or(Vec2::new(1.0, 1.0), |(width, room)| {
            // A box around whole lines is this much higher than their capitals.
            let (body, kind) = (1.0 + 0.58 * height(&last) / natural.y, self.state.context.restriction);
            let (x, y) = (width / natural.x, room / natural.y / if matches!(kind, 3 | 5) { body } else { 1.0 });
            match kind {
                // A file that names no type expects its box filled, as WebCGM has it.
                0 | 2 | 3 | 6 => Vec2::new(x, y),
                4 | 5 => Vec2::new(x.min(y), x.min(y)),
                _ => Vec2::new(x.min(1.0).min(y.max(1e-9)), y.min(1.0)),
            }
        });
        if !(scale.x * scale.y * natural.x * natural.y).is_normal() {
            return;
        }
        if let Some(path) = self.lettering.path.take().filter(|_| self.state.context.text_path_mode > 0) {
            return self.text_on_path(&path, &pieces, natural.x, restriction.is_some().then_some(scale.y));
        }
        let share = match last.text_align.horizontal {
            HorizontalAlign::Center => 0.5,
            HorizontalAlign::Right => 1.0,
            HorizontalAlign::Share(share) => share,
            _ => 0.0,
        };
        let is_single = pieces.len() == 1;
        let mut along = if is_single { 0.0 } else { -share * natural.x };
        for ((text, mut attributes), size) in pieces.into_iter().zip(sizes) {
            if !is_single {
                attributes.text_align = (HorizontalAlign::Left, last.text_align.vertical).into();
            }
            let at = position + attributes.text_orientation.base.xy().to_vec2().normalize() * along * scale.x;
            self.draw_text(
                if restriction.is_some() {
                    Function::RestrictedText(at.into(), size.x * scale.x, size.y * scale.y, text)
                } else {
                    Function::Text(at.into(), text)
                },
                &attributes,
            );
            along += size.x;
        }
    }

    /// Restricted text fills the path.
    fn text_on_path(
        &mut self,
        path: &BezPath,
        pieces: &[(String, Attributes)],
        natural: f64,
        restricted_height: Option<f64>,
    ) {
        let segments: Vec<_> = path
            .segments()
            .map(|segment| (segment.to_cubic(), segment.arclen(1e-3)))
            .filter(|segment| segment.1 > 0.0)
            .collect();
        let stretch =
            restricted_height.map_or(1.0, |_| segments.iter().map(|segment| segment.1).sum::<f64>() / natural);
        let (mut rest, mut along) = (&segments[..], 0.0);
        for (character, attributes) in pieces
            .iter()
            .flat_map(|(text, attributes)| text.chars().map(move |character| (character.to_string(), attributes)))
        {
            let (mut attributes, size) = (attributes.clone(), natural_size(&character, attributes));
            along += size.x * stretch / 2.0;
            while rest.len() > 1 && along > rest[0].1 {
                (along, rest) = (along - rest[0].1, &rest[1..]);
            }
            let Some((curve, length)) = rest.first() else { return };
            let t = curve.inv_arclen(along.min(*length), length * 1e-4).clamp(1e-4, 1.0 - 1e-4);
            if self.state.context.text_path_mode == 2 {
                let (base, axes) = (curve.deriv().eval(t).to_vec2().normalize(), attributes.text_orientation);
                let side = axes.base.xy().to_vec2().cross(axes.up.xy().to_vec2()).signum();
                attributes.text_orientation = TextOrientation { up: (base.turn_90() * side).into(), base: base.into() };
            }
            attributes.text_align.horizontal = HorizontalAlign::Center;
            let height = restricted_height.unwrap_or(1.0);
            self.draw_text(
                Function::RestrictedText(
                    curve.eval(t).into(),
                    size.x * stretch.min(height),
                    size.y * height,
                    character,
                ),
                &attributes,
            );
            along += size.x * stretch / 2.0;
        }
    }
}

/// The width, and the height from the last baseline to the first capitals.
fn natural_size(text: &str, attributes: &Attributes) -> Vec2 {
    let layout = Layout::new(text, attributes);
    let [a, b, c, d, ..] = layout.placement.as_coeffs();
    let lowest = layout.glyphs.iter().map(|glyph| glyph.origin.y).fold(0.0, f64::min);
    Vec2::new(layout.body.width() * a.hypot(b), attributes.text_height.0.in_pixels(1.0) - lowest * c.hypot(d))
}
