//! Input: from the mouse and keyboard to the window system, the built-in navigation or a client.

pub(crate) mod devices;
pub(crate) mod keys;
mod pointer;

use segstation_gdp_sim::{Framebuffer, PixelRect};
use segstation_protocol::*;

use crate::window::WindowId;
use crate::{ClientId, Kernel};

/// What a held button is doing.
#[derive(Clone, PartialEq)]
pub(crate) enum Gesture {
    MoveWindow,
    ResizeWindow,
    Pan(Name),
    Orbit(Name),
    MoveView(Name),
    Slide(ClientId, PixelRect),
    /// It belongs to the clients, in the view that was pressed.
    Report(Name),
}

/// The mouse, the keyboard, and what the user has switched on.
#[derive(Default)]
pub(crate) struct Seat {
    pub(crate) pointer: (i32, i32),
    pub(crate) modifiers: Modifiers,
    pub(crate) focus: Option<WindowId>,
    pub(crate) drag: Option<(Button, WindowId, Gesture)>,
    /// The last stroke: its view, and its points in WC.
    pub(crate) stroke: (Name, Points),
    pub(crate) shows_help: bool,
    pub(crate) shows_inspector: bool,
    /// Presses of the key that steps a script, not yet acted on.
    pub(crate) steps: u32,
    pub(crate) is_closing: bool,
}

impl Kernel {
    /// Acts on something that the user did, at a pixel of the screen, and repaints.
    pub fn input(&mut self, input: Input) {
        self.accept(input);
        self.catch_up(&|| false);
    }

    /// Acts on input, and leaves the repainting to [`Kernel::catch_up`].
    pub(crate) fn accept(&mut self, input: Input) {
        match input {
            Input::Move(to) => {
                let [x, y] = [to.x, to.y].map(|value| value.floor().clamp(-1e6, 1e6) as i32);
                self.pointer_moved((x, y));
            }
            Input::Press(button) if self.seat.drag.is_none() => self.pressed(button),
            Input::Release(button) => self.released(button),
            Input::Wheel(notches) => self.wheel(notches.clamp(-50.0, 50.0)),
            Input::Key(name) => self.key(name),
            Input::Type(text) => {
                text.chars().for_each(|c| self.key(if c == '\n' { "enter".into() } else { c.to_string().into() }))
            }
            Input::Hold(modifiers) => self.seat.modifiers = modifiers,
            Input::Resize(width, height) => {
                self.screen =
                    Framebuffer::new(width.clamp(1, limits::WINDOW_SIDE), height.clamp(1, limits::WINDOW_SIDE));
                self.lay_out();
            }
            Input::Close => {
                self.seat.is_closing = true;
                self.windows
                    .iter()
                    .map(|window| window.id)
                    .collect::<Vec<_>>()
                    .into_iter()
                    .for_each(|id| self.ask_to_close(id));
            }
            _ => {}
        }
        if self.clients.values().any(|client| client.devices.has_echo()) {
            self.damage_all();
        }
    }

    /// Paints what the user changed. A window that shows a preview gives up once `interrupted` says so.
    pub(crate) fn catch_up(&mut self, interrupted: &dyn Fn() -> bool) {
        for index in 0..self.windows.len() {
            let window = &mut self.windows[index];
            if window.owes_update {
                let may_stop = window.preview.is_some();
                let damage = window.update(|cgi| cgi.update_unless(&|| may_stop && interrupted()));
                self.note_damage(damage);
            }
        }
    }

    /// Sends an event to the clients of a window that asked for its kind, and says whether any did.
    pub(crate) fn deliver(&mut self, window: WindowId, kind: InputKind, event: &Event) -> bool {
        let mut is_taken = false;
        for client in self.clients_of(window) {
            if client.devices.trigger(kind) {
                client.notify(event.clone());
                is_taken = true;
            }
        }
        if is_taken && !matches!(kind, InputKind::Pointer | InputKind::Key | InputKind::View) {
            self.damage_all();
        }
        is_taken
    }

    pub(crate) fn is_wanted(&self, window: WindowId, kinds: &[InputKind]) -> bool {
        self.clients
            .values()
            .any(|client| client.window == Some(window) && kinds.iter().any(|&kind| client.devices.is_live(kind)))
    }

    pub(crate) fn sample(&mut self, id: ClientId, kind: InputKind) -> Result<Event, Error> {
        let window = self.window_of(id)?.id;
        let pointer = self.pointer_report(window, None, PointerAction::Move).expect("the window exists");
        let devices = &self.clients[&id].devices;
        let refuse = |cause: &str| Err(Error::new(ErrorCode::BadState, format!("sample: {kind} {cause}")));
        match kind {
            _ if !devices.is_sampled(kind) => refuse("is not in sample mode"),
            InputKind::Locator => Ok(Event::Locator(
                pointer.view,
                pointer.world,
                self.seat.drag.as_ref().map_or(Button::Left, |drag| drag.0),
            )),
            InputKind::Stroke => Ok(Event::Stroke(self.seat.stroke.0.clone(), self.seat.stroke.1.clone())),
            InputKind::Valuator => Ok(Event::Valuator(devices.value)),
            InputKind::Choice => Ok(Event::Choice(devices.choice)),
            InputKind::Pick => Ok(Event::Pick(pointer.hit, pointer.world)),
            InputKind::String => Ok(Event::String(devices.typed.clone())),
            InputKind::Pointer => Ok(Event::Pointer(pointer)),
            _ => refuse("has no value to sample"),
        }
    }
}
