//! Shows the user the input that they are making.

use segstation_gdp_sim::PixelRect;
use segstation_protocol::{Color, InputKind, PointerAction};

use super::overlay::{ACCENT, FAINT, INK, Overlay, PANEL};
use crate::Kernel;
use crate::input::Gesture;
use crate::input::devices::Devices;
use crate::window::WindowId;

impl Kernel {
    pub(super) fn echo(&mut self, id: WindowId, overlay: &mut Overlay) {
        if !self.clients_of(id).any(|client| client.devices.has_echo()) {
            return;
        }
        let pointer = self.pointer_report(id, None, PointerAction::Move);
        let pointer = pointer.filter(|_| self.window_under_pointer().is_some_and(|window| window.id == id));
        let (Some(window), (x, y)) = (self.window(id), self.seat.pointer) else { return };
        let contents = window.contents;
        for devices in self.clients.values().filter(|client| client.window == Some(id)).map(|client| &client.devices) {
            if let Some(pointer) = pointer.as_ref().filter(|_| devices.echoes(InputKind::Locator)) {
                overlay.stroke([(contents.x0, y), (contents.x1, y)], ACCENT.with_alpha(140));
                overlay.stroke([(x, contents.y0), (x, contents.y1)], ACCENT.with_alpha(140));
                overlay.tag(x + 12, y - 26, &format!("{}, {}", short(pointer.world.x), short(pointer.world.y)));
            }
            if let Some(hit) =
                pointer.as_ref().and_then(|pointer| pointer.hit.as_ref()).filter(|_| devices.echoes(InputKind::Pick))
            {
                overlay.tag(
                    x + 14,
                    y + 12,
                    &hit.path.iter().map(|step| step.segment.as_str()).collect::<Vec<_>>().join(" / "),
                );
            }
            if devices.echoes(InputKind::Stroke)
                && matches!(self.seat.drag, Some((_, dragged, Gesture::Report(_))) if dragged == id)
            {
                let points =
                    self.seat.stroke.1.iter().filter_map(|point| window.cgi.project(&self.seat.stroke.0, point));
                overlay.stroke(
                    points.map(|at| {
                        (contents.x0.saturating_add(at.0.x as i32), contents.y0.saturating_add(at.0.y as i32))
                    }),
                    ACCENT,
                );
            }
            devices.bars(contents).for_each(|(kind, bar)| draw_bar(devices, kind, bar, overlay));
        }
    }
}

/// A number to five significant digits.
fn short(value: f64) -> f64 {
    format!("{value:.4e}").parse().unwrap_or(value)
}

fn draw_bar(devices: &Devices, kind: InputKind, bar: PixelRect, overlay: &mut Overlay) {
    let middle = (bar.y0 + bar.y1) / 2;
    overlay.fill(bar, PANEL);
    match kind {
        InputKind::Valuator => {
            let (track, (low, high)) = (Devices::track(bar), devices.range);
            let knob = track.x0 + ((devices.value - low) / (high - low) * f64::from(track.width())) as i32;
            overlay.label(
                bar.x0 + 12,
                middle,
                "sans",
                INK,
                format!("{} {}", devices.label, short(devices.value)).trim_start(),
            );
            overlay.fill(track, FAINT);
            overlay.fill(PixelRect::new(knob - 4, middle - 9, knob + 4, middle + 9), ACCENT);
        }
        InputKind::Choice => {
            for (item, number) in devices.items.iter().zip(1..) {
                let button = devices.item_box(bar, number - 1);
                overlay.fill(button, if number == devices.choice { ACCENT } else { Color::hex(0x3a4555) });
                overlay.label(button.x0 + 8, middle, "sans", INK, &format!("{number}  {item}"));
            }
        }
        _ => {
            overlay.label(bar.x0 + 12, middle, "sans", FAINT, &devices.prompt);
            overlay.label(
                bar.x0 + 20 + Overlay::width("sans", &devices.prompt),
                middle,
                "mono",
                INK,
                &format!("{}▏", devices.typed),
            );
        }
    }
}
