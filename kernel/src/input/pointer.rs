//! The mouse.

use kurbo::Affine;
use segstation_gdp_sim::PixelRect;
use segstation_protocol::*;

use super::Gesture;
use super::devices::Devices;
use crate::window::{TITLE_HEIGHT, Window, WindowId};
use crate::{ClientId, Kernel};

const ZOOM_A_NOTCH: f64 = 1.25;
const RADIANS_A_PIXEL: f64 = 0.008;
const STROKE_POINTS: usize = 100_000;

impl Kernel {
    pub(crate) fn window_under_pointer(&self) -> Option<&Window> {
        self.windows.iter().rev().find(|window| window.outline().contains(self.seat.pointer.0, self.seat.pointer.1))
    }

    /// The pointer as a client sees it: in `view` if one is given, else in the view under it.
    pub(crate) fn pointer_report(
        &mut self,
        window: WindowId,
        view: Option<&Name>,
        action: PointerAction,
    ) -> Option<Pointer> {
        let (pointer, modifiers) = (self.seat.pointer, self.seat.modifiers);
        let window = self.window_mut(window)?;
        let (at, cgi) = (window.to_dc(pointer), &mut window.cgi);
        let view = view.cloned().or_else(|| cgi.view_at(at).map(|view| view.report.name)).unwrap_or_default();
        let vdc = cgi.to_vdc(at).0.into();
        let world = cgi.to_world(&view, at).unwrap_or(vdc);
        Some(Pointer::new(action, view, world, vdc, modifiers, cgi.pick(at).map(Box::new)))
    }

    fn report_pointer(&mut self, window: WindowId, view: Option<&Name>, action: PointerAction) {
        if self.is_wanted(window, &[InputKind::Pointer])
            && let Some(pointer) = self.pointer_report(window, view, action)
        {
            self.deliver(window, InputKind::Pointer, &Event::Pointer(pointer));
        }
    }

    pub(super) fn pressed(&mut self, button: Button) {
        let (x, y) = self.seat.pointer;
        if std::mem::take(&mut self.seat.shows_help) {
            return self.damage_all();
        }
        let Some(window) = self.window_under_pointer() else { return };
        let (id, is_framed) = (window.id, self.windows.len() > 1);
        if is_framed && window.close_box().contains(x, y) {
            return self.ask_to_close(id);
        }
        let gesture = match is_framed {
            true if window.grip().contains(x, y) => Some(Gesture::ResizeWindow),
            true if !window.contents.contains(x, y) => Some(Gesture::MoveWindow),
            _ => self.pressed_inside(id, button),
        };
        self.raise(id);
        self.seat.drag = gesture.map(|gesture| (button, id, gesture));
    }

    fn pressed_inside(&mut self, id: WindowId, button: Button) -> Option<Gesture> {
        let ((x, y), window) = (self.seat.pointer, self.window(id)?);
        let (contents, view) = (window.contents, window.cgi.view_at(window.to_dc((x, y))));
        let clients = self.clients.iter().filter(|(_, client)| client.window == Some(id));
        let mut bars =
            clients.flat_map(|(&id, client)| client.devices.bars(contents).map(move |(kind, bar)| (id, kind, bar)));
        let bar = bars.find(|(.., bar)| bar.contains(x, y));
        drop(bars);
        match bar {
            Some((client, InputKind::Valuator, bar)) => {
                self.slide(client, bar);
                return Some(Gesture::Slide(client, bar));
            }
            Some((client, InputKind::Choice, bar)) => {
                let devices = &self.clients[&client].devices;
                let item = (0..devices.items.len() as i32).find(|&item| devices.item_box(bar, item).contains(x, y))?;
                self.choose(client, item + 1);
                return None;
            }
            Some(_) => return None,
            None => {}
        }
        let is_wanted =
            self.is_wanted(id, &[InputKind::Pointer, InputKind::Locator, InputKind::Stroke, InputKind::Pick]);
        let name = view.as_ref().map(|view| view.report.name.clone()).unwrap_or_default();
        if let Some(view) = view.filter(|view| view.is_navigable && (!is_wanted || button != Button::Left)) {
            return Some(match button {
                _ if self.seat.modifiers.shift => Gesture::MoveView(name),
                Button::Left if view.is_3d => Gesture::Orbit(name),
                _ => Gesture::Pan(name),
            });
        }
        let pointer = self.pointer_report(id, None, PointerAction::Press(button))?;
        self.seat.stroke = (name.clone(), [pointer.world].into());
        self.deliver(id, InputKind::Locator, &Event::Locator(name.clone(), pointer.world, button));
        self.deliver(id, InputKind::Pick, &Event::Pick(pointer.hit.clone(), pointer.world));
        self.deliver(id, InputKind::Pointer, &Event::Pointer(pointer));
        Some(Gesture::Report(name))
    }

    pub(super) fn pointer_moved(&mut self, to: (i32, i32)) {
        let from = std::mem::replace(&mut self.seat.pointer, to);
        let (dx, dy) = (to.0 - from.0, to.1 - from.1);
        let Some((button, id, gesture)) = self.seat.drag.clone() else {
            return self
                .window_under_pointer()
                .map(|window| window.id)
                .into_iter()
                .for_each(|id| self.report_pointer(id, None, PointerAction::Move));
        };
        let (screen, motion) = (self.screen.bounds(), Affine::translate((f64::from(dx), f64::from(dy))));
        let Some(window) = self.window_mut(id) else { return };
        let place = window.placement;
        match gesture {
            Gesture::MoveWindow => {
                // Some of the title bar stays in reach.
                let x = (place.x0 + dx).min(screen.x1 - 40).max(40 - place.width());
                window.placement =
                    place.translate(x - place.x0, (place.y0 + dy).min(screen.y1).max(TITLE_HEIGHT) - place.y0);
                self.lay_out();
            }
            Gesture::ResizeWindow => {
                let side = |length: i32| length.clamp(60, limits::WINDOW_SIDE as i32);
                window.placement = PixelRect {
                    x1: place.x0 + side(place.width() + dx),
                    y1: place.y0 + side(place.height() + dy),
                    ..place
                };
                self.lay_out();
            }
            Gesture::Pan(view) => self.move_picture(id, &view, motion),
            Gesture::Orbit(view) => {
                window.cgi.orbit(&view, -f64::from(dx) * RADIANS_A_PIXEL, -f64::from(dy) * RADIANS_A_PIXEL);
                self.view_changed(id, &view);
            }
            Gesture::MoveView(view) => {
                window.cgi.move_view(&view, motion);
                self.view_changed(id, &view);
            }
            Gesture::Slide(client, bar) => self.slide(client, bar),
            Gesture::Report(view) => {
                let world = window.cgi.to_world(&view, window.to_dc(to));
                world
                    .filter(|_| self.seat.stroke.1.len() < STROKE_POINTS)
                    .inspect(|&world| self.seat.stroke.1.push(world));
                self.report_pointer(id, Some(&view), PointerAction::Drag(button));
            }
        }
    }

    pub(super) fn released(&mut self, button: Button) {
        match self.seat.drag.take_if(|drag| drag.0 == button) {
            Some((_, id, Gesture::Report(view))) => {
                self.deliver(id, InputKind::Stroke, &Event::Stroke(view.clone(), self.seat.stroke.1.clone()));
                self.report_pointer(id, Some(&view), PointerAction::Release(button));
            }
            Some((_, _, Gesture::Slide(client, _))) => {
                if let Some(client) = self.clients.get_mut(&client)
                    && client.devices.trigger(InputKind::Valuator)
                {
                    client.notify(Event::Valuator(client.devices.value));
                    self.damage_all();
                }
            }
            _ => {}
        }
    }

    pub(super) fn wheel(&mut self, notches: f64) {
        let Some(window) = self.window_under_pointer() else { return };
        let (id, at) = (window.id, window.to_dc(self.seat.pointer));
        let Some(view) = window.cgi.view_at(at).filter(|view| view.is_navigable) else {
            return self.report_pointer(id, None, PointerAction::Wheel(notches));
        };
        let (name, zoom) = (&view.report.name, Affine::scale_about(ZOOM_A_NOTCH.powf(notches), at.0));
        if !self.seat.modifiers.shift {
            self.move_picture(id, name, zoom);
        } else if (40.0..2e4).contains(&zoom.transform_rect_bbox(view.pixels.to_rect()).size().min_side()) {
            self.window_mut(id).into_iter().for_each(|window| window.cgi.move_view(name, zoom));
            self.view_changed(id, name);
        }
    }

    pub(super) fn move_picture(&mut self, id: WindowId, view: &Name, motion: Affine) {
        if let Some(window) = self.window_mut(id)
            && window.cgi.move_picture(view, motion)
        {
            window.note_motion(view, motion);
            if window.preview.is_some() {
                self.damage_all();
            }
            self.view_changed(id, view);
        }
    }

    pub(super) fn view_changed(&mut self, id: WindowId, view: &Name) {
        let Some(window) = self.window_mut(id) else { return };
        window.owes_update = true;
        if let Some(view) = window.cgi.view(view) {
            self.deliver(id, InputKind::View, &Event::View(view.report));
        }
    }

    fn slide(&mut self, client: ClientId, bar: PixelRect) {
        let track = Devices::track(bar);
        let share = (f64::from(self.seat.pointer.0 - track.x0) / f64::from(track.width().max(1))).clamp(0.0, 1.0);
        self.clients.entry(client).and_modify(|client| {
            client.devices.value = client.devices.range.0 * (1.0 - share) + client.devices.range.1 * share
        });
    }

    pub(super) fn choose(&mut self, client: ClientId, item: i32) {
        self.clients.entry(client).and_modify(|client| {
            client.devices.choice = item;
            if client.devices.trigger(InputKind::Choice) {
                client.notify(Event::Choice(item));
            }
        });
        self.damage_all();
    }
}
