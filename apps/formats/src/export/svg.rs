use std::fmt::Write;

use base64::Engine;
use kurbo::{Affine, PathEl, Point};
use segstation_fonts::Layout;
use segstation_protocol::{Attributes, Clip, Color, FillRule, Path};

use super::{Item, Page};

/// Text is set at this size and scaled, because renderers round small font sizes.
const EM: f64 = 100.0;

fn number(value: f64) -> f64 {
    (value * 1000.0).round() / 1000.0 + 0.0
}

fn escape(text: &str) -> String {
    let allowed =
        text.chars().filter(|&character| !character.is_control() && !matches!(character, '\u{fffe}' | '\u{ffff}'));
    allowed.collect::<String>().replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}

fn paint(property: &str, color: Color) -> String {
    let (solid, alpha) = (color.with_alpha(255), color.channels()[3]);
    let opacity = if alpha == 255 {
        String::new()
    } else {
        format!(r#" {property}-opacity="{}""#, number(f64::from(alpha) / 255.0))
    };
    format!(r#"{property}="{solid}"{opacity}"#)
}

fn matrix(map: Affine) -> String {
    format!("matrix({})", map.as_coeffs().map(|part| (part as f32 + 0.0).to_string()).join(" "))
}

fn data(path: &Path, is_stroked: bool, flip: Affine) -> String {
    let mut text = String::new();
    for element in flip * path.to_bezier(is_stroked) {
        let (letter, points): (char, &[Point]) = match element {
            PathEl::MoveTo(to) => ('M', &[to]),
            PathEl::LineTo(to) => ('L', &[to]),
            PathEl::QuadTo(control, to) => ('Q', &[control, to]),
            PathEl::CurveTo(first, second, to) => ('C', &[first, second, to]),
            PathEl::ClosePath => ('Z', &[]),
        };
        text.push(letter);
        text += &points
            .iter()
            .map(|point| format!("{},{}", number(point.x), number(point.y)))
            .collect::<Vec<_>>()
            .join(" ");
    }
    text
}

fn stroke(attributes: &Attributes) -> String {
    let (width, cap, join) = (attributes.line_width.in_pixels(1.0), attributes.line_cap, attributes.line_join);
    let mut text = format!(
        r#"{} stroke-width="{}" stroke-linecap="{cap}" stroke-linejoin="{join}""#,
        paint("stroke", attributes.line_color),
        number(width.max(0.6))
    );
    _ = write!(text, r#" stroke-miterlimit="{}""#, attributes.miter_limit);
    if let Some((offset, lengths)) = attributes.line_type.dashes(width, 1.0) {
        let lengths: Vec<String> = lengths.iter().map(|&length| number(length).to_string()).collect();
        _ = write!(text, r#" stroke-dasharray="{}" stroke-dashoffset="{}""#, lengths.join(" "), number(offset));
    }
    text
}

fn text(position: Point, string: &str, attributes: &Attributes, flip: Affine) -> String {
    let (layout, font) = (Layout::new(string, attributes), &attributes.text_font);
    let map = flip
        * Affine::translate(position.to_vec2())
        * layout.placement
        * Affine::scale_non_uniform(1.0 / EM, -1.0 / EM);
    let family = match &*font.family.to_lowercase() {
        "serif" => "DejaVu Serif, serif".into(),
        "mono" => "DejaVu Sans Mono, monospace".into(),
        "sans" => "DejaVu Sans, sans-serif".into(),
        _ => format!("'{}', DejaVu Sans, sans-serif", escape(&font.family).replace(['\'', '\\'], "")),
    };
    let style = [(font.bold, r#" font-weight="bold""#), (font.italic, r#" font-style="italic""#)]
        .map(|(is_on, text)| if is_on { text } else { "" })
        .concat();
    let mut element = format!(
        r#"<text transform="{}" font-family="{family}" font-size="{EM}"{style} {}>"#,
        matrix(map),
        paint("fill", attributes.text_color)
    );
    for run in layout.glyphs.chunk_by(|a, b| b.origin.distance(a.origin + (a.glyph.advance, 0.0)) < 1e-9) {
        let (origin, characters) = (run[0].origin, run.iter().map(|placed| placed.character).collect::<String>());
        _ = write!(
            element,
            r#"<tspan x="{}" y="{}">{}</tspan>"#,
            number(origin.x * EM),
            number(-origin.y * EM),
            escape(&characters)
        );
    }
    element + "</text>"
}

/// The page as SVG. Text stays text, and names the DejaVu fonts.
pub fn svg(page: Page) -> Vec<u8> {
    let Page { width, height, .. } = page;
    let flip = Affine::new([1.0, 0.0, 0.0, -1.0, 0.0, height.into()]);
    let namespaces = r#"xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink""#;
    let settings = r#"xml:space="preserve" style="font-kerning:none;font-variant-ligatures:none""#;
    let mut out = format!(
        "<svg {namespaces} width=\"{width}\" height=\"{height}\" viewBox=\"0 0 {width} {height}\" {settings}>\n"
    );
    let (mut clip, mut defined, mut clips) = (Clip::OFF, Clip::OFF, 0);
    page.each_item(|item, attributes| {
        let wanted = if matches!(item, Item::Begin(_) | Item::End) { Clip::OFF } else { attributes.clip.clone() };
        if wanted != clip {
            out += if clip.path().is_some() { "</g>\n" } else { "" };
            if let Some(path) = wanted.path() {
                if std::mem::replace(&mut defined, wanted.clone()) != wanted {
                    clips += 1;
                    _ = writeln!(out, r#"<clipPath id="clip--{clips}"><path clip-rule="evenodd" d="{}"/></clipPath>"#, data(path, false, flip));
                }
                _ = writeln!(out, r#"<g clip-path="url(#clip--{clips})">"#);
            }
            clip = wanted;
        }
        _ = match item {
            Item::Begin(name) => writeln!(out, r#"<g id="{}">"#, escape(name).replace("clip--", "clip-")),
            Item::End => writeln!(out, "</g>"),
            Item::Stroke(path) => writeln!(out, r#"<path fill="none" {} d="{}"/>"#, stroke(attributes), data(path, true, flip)),
            Item::Fill(path) => {
                let rule = if attributes.fill_rule == FillRule::EvenOdd { "evenodd" } else { "nonzero" };
                writeln!(out, r#"<path {} fill-rule="{rule}" d="{}"/>"#, paint("fill", attributes.fill_color), data(path, false, flip))
            }
            Item::Text(position, string) => writeln!(out, "{}", text(position, string, attributes, flip)),
            Item::Cells(to_page, image) => {
                let image = super::sharpened(image, to_page);
                let (png, width, height) = (base64::engine::general_purpose::STANDARD.encode(super::png(&image)), image.width(), image.height());
                let map = matrix(flip * to_page * Affine::scale_non_uniform(1.0 / f64::from(width), 1.0 / f64::from(height)));
                writeln!(out, r#"<image transform="{map}" width="{width}" height="{height}" xlink:href="data:image/png;base64,{png}"/>"#)
            }
        };
    });
    (out + if clip.path().is_some() { "</g>\n" } else { "" } + "</svg>\n").into_bytes()
}
