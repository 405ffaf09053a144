//! The last two spaces of the chain, and the workstation transform between them.

use kurbo::{Affine, Point, Rect};
use segstation_gdp_sim::PixelRect;
use segstation_protocol::Color;

/// A point in virtual device coordinates, where views are laid out. Its y is up.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Vdc(pub Point);

/// A point in pixels from the window's top left.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Dc(pub Point);

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Workstation {
    pub(crate) size: (u32, u32),
    pub(crate) vdc_window: Rect,
    pub(crate) dc_viewport: Rect,
    pub(crate) background: Color,
}

/// Maps `from` onto `to`, corner `x0,y0` to corner `x0,y0`; with `keep_aspect`, at one scale and centred.
pub(crate) fn mapping(from: Rect, to: Rect, keep_aspect: bool) -> Affine {
    let (mut x, mut y) = (to.width() / from.width(), to.height() / from.height());
    if keep_aspect {
        let scale = x.abs().min(y.abs());
        (x, y) = (scale.copysign(x), scale.copysign(y));
    }
    let (source, target) = (from.center(), to.center());
    Affine::new([x, 0.0, 0.0, y, target.x - x * source.x, target.y - y * source.y])
}

impl Workstation {
    pub(crate) fn new(width: u32, height: u32) -> Self {
        let whole = Rect::new(0.0, 0.0, width.into(), height.into());
        Self { size: (width, height), vdc_window: whole, dc_viewport: whole, background: Color::hex(0x404040) }
    }

    pub(crate) fn resize(&mut self, width: u32, height: u32) {
        if self.dc_viewport == self.bounds().to_rect() {
            self.dc_viewport = Self::new(width, height).dc_viewport;
        }
        self.size = (width, height);
    }

    pub(crate) fn bounds(&self) -> PixelRect {
        PixelRect::new(0, 0, self.size.0 as i32, self.size.1 as i32)
    }

    pub(crate) fn vdc_to_dc(&self) -> Affine {
        mapping(self.vdc_window, Rect { y0: self.dc_viewport.y1, y1: self.dc_viewport.y0, ..self.dc_viewport }, true)
    }

    /// The pixels of a rectangle of VDC, with each edge at the nearest one.
    pub(crate) fn pixels(&self, rect: Rect) -> PixelRect {
        PixelRect::nearest(self.vdc_to_dc().transform_rect_bbox(rect))
    }

    /// The pixels that views are clipped to.
    pub(crate) fn shown(&self) -> PixelRect {
        self.pixels(self.vdc_window).intersect(self.bounds())
    }
}

impl crate::Cgi {
    /// Where a point of VDC is in the window.
    pub fn to_dc(&self, point: Vdc) -> Dc {
        Dc(self.workstation.current.vdc_to_dc() * point.0)
    }

    /// Where a point of the window is in VDC.
    pub fn to_vdc(&self, point: Dc) -> Vdc {
        Vdc(self.workstation.current.vdc_to_dc().inverse() * point.0)
    }
}
