//! Composes the screen from the windows' framebuffers. It redraws no figure.

mod echo;
mod inspector;
mod overlay;

use segstation_gdp_sim::{Framebuffer, Gdp, PixelRect};
use segstation_protocol::{Color, ViewState};

use self::overlay::{ACCENT, FAINT, INK, Overlay, PANEL};
use crate::input::keys::HELP;
use crate::window::{Preview, Window, WindowId};
use crate::{ClientId, Kernel};

const DESKTOP: u32 = 0x2b3442;
const CONSOLE_LINE: i32 = 16;

impl Kernel {
    /// The screen, brought up to date.
    pub fn screen(&mut self) -> &Framebuffer {
        self.compose();
        &self.screen
    }

    /// The graphics and images of a client's window, without its console text.
    pub fn picture(&mut self, client: ClientId) -> Option<Framebuffer> {
        let id = self.clients.get(&client)?.window?;
        Some(self.window_pixels(id, false))
    }

    pub(crate) fn window_pixels(&mut self, id: WindowId, with_console: bool) -> Framebuffer {
        let window = self.windows.iter().find(|window| window.id == id).expect("the window exists");
        let mut pixels = window.cgi.framebuffer().clone();
        let whole = pixels.bounds();
        paint_media(window, whole, with_console, &mut self.gdp, &mut pixels, whole);
        pixels
    }

    pub(crate) fn note_damage(&mut self, rect: PixelRect) {
        self.damage = if self.seat.shows_inspector { self.screen.bounds() } else { self.damage.union(rect) };
    }

    /// Recomposes what is out of date, and says where that was.
    pub(crate) fn compose(&mut self) -> PixelRect {
        let damage = std::mem::take(&mut self.damage).intersect(self.screen.bounds());
        if damage.is_empty() {
            return damage;
        }
        let lowest = self.windows.iter().rposition(|window| window.contents.intersect(damage) == damage);
        if lowest.is_none() {
            self.screen.fill(damage, DESKTOP);
        }
        for index in lowest.unwrap_or(0)..self.windows.len() {
            let decorations = self.decorations(index);
            let window = &self.windows[index];
            let (contents, clip) = (window.contents, window.contents.intersect(damage));
            match &window.preview {
                Some(preview) => paint_preview(window, preview, &mut self.screen, clip),
                None => self.screen.copy(window.cgi.framebuffer(), contents.x0, contents.y0, clip),
            }
            paint_media(window, contents, true, &mut self.gdp, &mut self.screen, clip);
            decorations.paint(&mut self.gdp, &mut self.screen, window.outline().intersect(damage));
        }
        self.notices().paint(&mut self.gdp, &mut self.screen, damage);
        damage
    }

    fn decorations(&mut self, index: usize) -> Overlay {
        let mut overlay = Overlay::default();
        self.echo(self.windows[index].id, &mut overlay);
        let window = &self.windows[index];
        let has_focus = self.seat.focus == Some(window.id);
        if self.seat.shows_inspector {
            inspector::draw(window, has_focus, &mut overlay);
        }
        if self.windows.len() > 1 {
            let (color, bar) =
                (if has_focus { Color::hex(0x2563eb) } else { Color::hex(0x4b5768) }, window.title_bar());
            let (close, grip) = (window.close_box(), window.grip());
            overlay.frame(window.outline(), color);
            overlay.fill(bar, color);
            overlay.label(bar.x0 + 9, bar.y0 + 13, "sans", INK, &window.title);
            overlay.fill(close, color);
            let cross = close.inflate(-8);
            overlay.stroke([(cross.x0, cross.y0), (cross.x0 + 8, cross.y0 + 8)], INK);
            overlay.stroke([(cross.x0, cross.y0 + 8), (cross.x0 + 8, cross.y0)], INK);
            [4, 8, 12].into_iter().for_each(|size| {
                overlay.stroke([(grip.x1 - 2 - size, grip.y1 - 2), (grip.x1 - 2, grip.y1 - 2 - size)], FAINT)
            });
        }
        // Only the user's own freezing is tagged; a client's deactive view shows nothing but its pixels.
        for view in window
            .frozen
            .iter()
            .filter_map(|name| window.cgi.view(name))
            .filter(|view| view.report.state == ViewState::Deactive)
        {
            overlay.tag(window.contents.x0 + view.pixels.x0 + 4, window.contents.y0 + view.pixels.y0 + 4, "frozen");
        }
        overlay
    }

    fn notices(&self) -> Overlay {
        let (mut overlay, x, y) = (Overlay::default(), self.screen.width() as i32 / 2, self.screen.height() as i32 / 2);
        if self.windows.is_empty() {
            let lines = [
                ("sans", "No program is drawing yet. Try:"),
                ("mono", "segstation send 'fill_color tomato; circle 200,150 80'"),
            ];
            lines.iter().zip([-14, 14]).for_each(|((font, text), down)| {
                overlay.label(x - Overlay::width(font, text) / 2, y + down, font, FAINT, text)
            });
        }
        if self.seat.shows_help {
            let panel = PixelRect::new(-280, -190, 280, 190).translate(x, y);
            overlay.fill(panel, PANEL.with_alpha(245));
            overlay.frame(panel, ACCENT);
            for ((keys, action), y) in HELP.iter().zip((panel.y0 + 26..).step_by(22)) {
                overlay.label(panel.x0 + 24, y, "sans", Color::hex(0x93c5fd), keys);
                overlay.label(panel.x0 + 196, y, "sans", INK, action);
            }
        }
        overlay
    }
}

/// The images and the console text of a window whose contents lie at `place`.
fn paint_media(
    window: &Window,
    place: PixelRect,
    with_console: bool,
    gdp: &mut Gdp,
    target: &mut Framebuffer,
    clip: PixelRect,
) {
    window.images.iter().for_each(|(_, (x, y), image)| target.blend_image(image, place.x0 + x, place.y0 + y, clip));
    let mut overlay = Overlay::default();
    let rows = if with_console { ((place.height() - 8) / CONSOLE_LINE).max(0) as usize } else { 0 };
    for (line, y) in window
        .console
        .tail(rows)
        .iter()
        .zip((place.y0 + 4..).step_by(CONSOLE_LINE as usize))
        .filter(|(line, _)| !line.trim().is_empty())
    {
        overlay.fill(
            PixelRect::new(place.x0 + 2, y, place.x0 + 10 + Overlay::width("mono", line), y + CONSOLE_LINE),
            Color::WHITE.with_alpha(200),
        );
        overlay.label(place.x0 + 6, y + CONSOLE_LINE / 2, "mono", PANEL, line);
    }
    overlay.paint(gdp, target, clip);
}

fn paint_preview(window: &Window, preview: &Preview, screen: &mut Framebuffer, clip: PixelRect) {
    let (left, top) = (window.contents.x0, window.contents.y0);
    screen.copy(&preview.snapshot, left, top, clip);
    let Some(view) = window.cgi.view(&preview.view) else { return };
    let [scale_x, _, _, scale_y, shift_x, shift_y] = preview.motion.inverse().as_coeffs();
    let source = |place: i32, scale: f64, shift: f64| ((f64::from(place) + 0.5) * scale + shift).floor() as i32;
    let known = view.pixels.intersect(preview.snapshot.bounds());
    for rect in
        view.visible_rects.iter().map(|rect| rect.translate(left, top).intersect(clip)).filter(|rect| !rect.is_empty())
    {
        for y in rect.y0..rect.y1 {
            let from_y = source(y - top, scale_y, shift_y);
            for (pixel, x) in screen.row_mut(y)[rect.x0 as usize..rect.x1 as usize].iter_mut().zip(rect.x0..) {
                let from_x = source(x - left, scale_x, shift_x);
                *pixel = if known.contains(from_x, from_y) { preview.snapshot.pixel(from_x, from_y) } else { 0xd8dce2 };
            }
        }
    }
}
