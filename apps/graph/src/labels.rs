//! Labels and colours as DOT writes them.

use segstation_protocol::Color;

use crate::dot::Attributes;

fn entities(text: &str) -> String {
    let decode = |part: &str| {
        let (name, rest) = part.split_once(';')?;
        let character = match name.strip_prefix('#') {
            Some(code) => char::from_u32(
                code.strip_prefix('x').map_or(code.parse().ok(), |hex| u32::from_str_radix(hex, 16).ok())?,
            )?,
            None => {
                [("amp", '&'), ("lt", '<'), ("gt", '>'), ("quot", '"'), ("apos", '\''), ("nbsp", ' ')]
                    .into_iter()
                    .find(|known| known.0 == name)?
                    .1
            }
        };
        Some(format!("{character}{rest}"))
    };
    text.split('&')
        .enumerate()
        .map(|(at, part)| if at == 0 { part.into() } else { decode(part).unwrap_or_else(|| format!("&{part}")) })
        .collect()
}

/// The text of an HTML label: a line for each row, with bars between the cells.
fn from_html(html: &str) -> String {
    let piece = |part: &str| {
        let (tag, text) = part.split_once('>').unwrap_or(("", part));
        let gap = match &*tag.split([' ', '\n', '\t']).next().unwrap_or("").trim_end_matches('/').to_lowercase() {
            "br" | "/tr" => "\n",
            "/td" => "|",
            _ => "",
        };
        format!("{gap}{}", text.replace('\n', " "))
    };
    let text: String = html.split('<').map(piece).collect();
    text.lines().map(cells).filter(|line| !line.is_empty()).collect::<Vec<_>>().join("\n")
}

fn cells(row: &str) -> String {
    row.split('|')
        .map(|cell| cell.split_whitespace().collect::<Vec<_>>().join(" "))
        .filter(|cell| !cell.is_empty())
        .collect::<Vec<_>>()
        .join(" │ ")
}

pub(crate) fn label(attributes: &Attributes, name: &str) -> String {
    let Some((text, is_html)) = attributes.value("label") else { return name.into() };
    if *is_html {
        return entities(&from_html(text));
    }
    let (is_record, mut characters, mut label) =
        (attributes.get("shape").to_lowercase().ends_with("record"), text.chars(), String::new());
    while let Some(character) = characters.next() {
        match character {
            '\\' => match characters.next() {
                Some('n' | 'l' | 'r') => label.push('\n'),
                Some('N') => label += name,
                other => label.extend(other),
            },
            '<' if is_record => _ = characters.find(|&character| character == '>'),
            '{' | '}' if is_record => {}
            other => label.push(other),
        }
    }
    entities(
        &label.lines().map(|line| if is_record { cells(line) } else { line.into() }).collect::<Vec<_>>().join("\n"),
    )
    .chars()
    .take(2000)
    .collect()
}

/// The first colour of a list: a name, `#rrggbb`, or hue, saturation and value.
pub(crate) fn color(text: &str) -> Option<Color> {
    let text = text.split([':', ';']).next()?.rsplit('/').next()?.trim().to_lowercase();
    if let [hue, saturation, value] =
        text.split([' ', ',']).filter_map(|part| part.parse::<f64>().ok()).collect::<Vec<_>>()[..]
    {
        let channel = |offset: f64| (offset + hue * 6.0) % 6.0;
        let [red, green, blue] = [5.0, 3.0, 1.0]
            .map(channel)
            .map(|k| (255.0 * value * (1.0 - saturation * k.min(4.0 - k).clamp(0.0, 1.0))) as u8);
        return Some(Color::rgb(red, green, blue));
    }
    // X11 numbers its grays, and the shades of its other colours.
    let (name, number) = text.split_at(text.trim_end_matches(|digit: char| digit.is_ascii_digit()).len());
    let gray = number
        .parse::<f64>()
        .ok()
        .filter(|_| matches!(name, "gray" | "grey"))
        .map(|percent| Color::hex(0x010101 * (percent.min(100.0) * 2.55).round() as u32));
    gray.or_else(|| Color::from_css(&text)).or_else(|| Color::from_css(name))
}
