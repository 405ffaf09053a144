use super::paint::spans_area;
use super::prelude::*;

/// The height of capital letters. Unlike other sizes, it follows the zoom unless it says otherwise.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct TextHeight(pub Size);

impl From<f64> for TextHeight {
    fn from(units: f64) -> Self {
        Self(Size::Scaled(units))
    }
}

impl From<Size> for TextHeight {
    fn from(size: Size) -> Self {
        Self(size)
    }
}

impl Argument for TextHeight {
    fn parse(cursor: &mut Cursor) -> Result<Self, Error> {
        Size::parse_with(cursor, Size::Scaled).map(Self)
    }

    fn print(&self, out: &mut fmt::Formatter) -> fmt::Result {
        self.0.in_pixels(1.0).print(out)?;
        out.write_str(if matches!(self.0, Size::Pixels(_)) { " pixels" } else { "" })
    }

    fn check(&self) -> Result<(), Error> {
        self.0.check()
    }
}

/// A typeface.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Font {
    /// `sans`, `serif`, `mono`, or the name of an installed family.
    pub family: Name,
    /// Whether it is bold.
    pub bold: bool,
    /// Whether it is italic.
    pub italic: bool,
}

impl Font {
    /// A face of a family.
    pub fn new(family: impl Into<Name>, bold: bool, italic: bool) -> Self {
        Self { family: family.into(), bold, italic }
    }
}

impl From<&str> for Font {
    fn from(family: &str) -> Self {
        Self::new(family, false, false)
    }
}

impl Argument for Font {
    fn parse(cursor: &mut Cursor) -> Result<Self, Error> {
        let family = cursor.read()?;
        let (bold, italic) = (cursor.accept("bold"), cursor.accept("italic"));
        Ok(Self { family, bold: bold || cursor.accept("bold"), italic })
    }

    fn print(&self, out: &mut fmt::Formatter) -> fmt::Result {
        self.family.print(out)?;
        write!(out, "{}{}", if self.bold { " bold" } else { "" }, if self.italic { " italic" } else { "" })
    }

    fn check(&self) -> Result<(), Error> {
        self.family.check()
    }
}

/// The axes of text. Only their directions and the ratio of their lengths count.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct TextOrientation {
    /// From the baseline to the top of a letter.
    pub up: Point,
    /// Along the baseline.
    pub base: Point,
}
record!(TextOrientation { up, base } | this | spans_area(&this.up, &this.base));

impl TextOrientation {
    /// Upright text turned anticlockwise.
    pub fn turned(degrees: f64) -> Self {
        let (sin, cos) = sin_cos_degrees(degrees);
        Self { up: Point::new(-sin, cos), base: Point::new(cos, sin) }
    }
}

keywords! {
    /// Where each letter goes from the one before.
    TextPath { Right "right", Left "left", Up "up", Down "down" }
}

tagged! {
    /// The place across text that lies at its position.
    #[derive(Copy)]
    HorizontalAlign {
        /// Its left side.
        Left "left",
        /// Its middle.
        Center "center",
        /// Its right side.
        Right "right",
        /// A share of the way from left to right.
        Share "share" (share: f64),
    }
}

tagged! {
    /// The level of text that lies at its position.
    #[derive(Copy)]
    VerticalAlign {
        /// Above the accents of the first line.
        Top "top",
        /// The top of the first line's capitals.
        Cap "cap",
        /// Midway between that and the last baseline.
        Half "half",
        /// The first baseline; for text that runs up or down, the lowest.
        Base "base",
        /// Below the descenders of the last line.
        Bottom "bottom",
        /// A share of the way from bottom to top.
        Share "share" (share: f64),
    }
}

/// The point of text that lies at its position.
#[derive(Clone, Copy, Debug, PartialEq)]
#[allow(missing_docs)]
pub struct TextAlign {
    pub horizontal: HorizontalAlign,
    pub vertical: VerticalAlign,
}

impl From<(HorizontalAlign, VerticalAlign)> for TextAlign {
    fn from((horizontal, vertical): (HorizontalAlign, VerticalAlign)) -> Self {
        Self { horizontal, vertical }
    }
}

impl Argument for TextAlign {
    fn parse(cursor: &mut Cursor) -> Result<Self, Error> {
        Ok(Self { horizontal: cursor.read()?, vertical: cursor.read::<Option<_>>()?.unwrap_or(VerticalAlign::Base) })
    }

    fn print(&self, out: &mut fmt::Formatter) -> fmt::Result {
        (self.horizontal, self.vertical).print(out)
    }

    fn check(&self) -> Result<(), Error> {
        (self.horizontal, self.vertical).check()
    }
}
