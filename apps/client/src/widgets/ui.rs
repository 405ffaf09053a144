//! Shows panels, and turns events into their messages.

use std::collections::HashMap;

use kurbo::{Point, Rect, Size};
use segstation_protocol::{
    Button, ClassFilter, Color, Draw, Event, InputKind, InputMode, Key, Name, Pointer, PointerAction, Stacking,
    ViewState,
};

use super::{Panel, Placement, ROW, Widget};
use crate::{Client, ClientError, Retained};

/// A widget: its panel, its row and its place in the row.
type Spot = (Name, (usize, usize));

/// What the widgets made of an event.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Response<M> {
    /// It was not for them.
    Ignored,
    /// They used it, and have nothing to say.
    Consumed,
    /// One of them sent this.
    Message(M),
}

#[derive(Default)]
struct PanelState {
    /// `None` while it is invisible.
    rect: Option<Rect>,
    scroll: f64,
}

/// The widgets of one window. It keeps one unit of VDC at one pixel.
pub struct Ui<M> {
    size: Size,
    is_still: bool,
    panels: Vec<Panel<M>>,
    states: HashMap<Name, PanelState>,
    segments: Retained,
    hovered: Option<Spot>,
    pressed: Option<Spot>,
    /// The field that takes keys, and whether its text is selected.
    focus: Option<(Spot, bool)>,
}

impl<M> Default for Ui<M> {
    fn default() -> Self {
        let (panels, states, segments) = Default::default();
        Self {
            size: Size::new(1.0, 1.0),
            is_still: false,
            panels,
            states,
            segments,
            hovered: None,
            pressed: None,
            focus: None,
        }
    }
}

impl<M: Clone> Ui<M> {
    /// Titles the window, and asks for pointer, key, resize, close and view events.
    pub fn start(&mut self, client: &mut Client, title: &str) -> Result<(), ClientError> {
        for kind in [InputKind::Pointer, InputKind::Key, InputKind::Resize, InputKind::Close, InputKind::View] {
            client.input_mode(kind, InputMode::Event);
        }
        self.is_still = client.is_still;
        let (width, height) = client.window_title(title).size()?;
        self.event(&Event::Resize(width, height), client);
        Ok(())
    }

    /// The window in VDC.
    pub fn bounds(&self) -> Rect {
        self.size.to_rect()
    }

    /// What panels of these widths, at the left, bottom, right and top, leave of the window. It is never empty.
    pub fn inside(&self, panels: [f64; 4]) -> Rect {
        let [left, bottom, right, top] = if self.is_still { [0.0; 4] } else { panels };
        Rect::new(left, bottom, (self.size.width - right).max(left + 1.0), (self.size.height - top).max(bottom + 1.0))
    }

    /// The middle of the widget with this text, in VDC. The topmost panel is searched first.
    pub fn locate(&self, text: &str) -> Option<Point> {
        self.panels
            .iter()
            .rev()
            .flat_map(|panel| self.placed(panel))
            .find(|(_, widget, _)| widget.text() == text)
            .map(|(.., rect)| rect.center())
    }

    fn placed<'a>(&self, panel: &'a Panel<M>) -> Vec<((usize, usize), &'a Widget<M>, Rect)> {
        panel.placed(panel.rect(self.size), self.states.get(&panel.name).map_or(0.0, |state| state.scroll))
    }

    fn widget(&self, (name, (row, place)): &Spot) -> Option<&Widget<M>> {
        self.panels.iter().find(|panel| panel.name == *name)?.rows.get(*row)?.get(*place)
    }

    fn popup(&self) -> Option<&Panel<M>> {
        self.panels.iter().rfind(|panel| panel.dismiss.is_some())
    }

    /// Shows these panels, and hides the others. Only what has changed is sent.
    pub fn show(&mut self, client: &mut Client, mut panels: Vec<Panel<M>>) {
        panels.retain(|_| !self.is_still);
        for (name, state) in &mut self.states {
            if !panels.iter().any(|panel| panel.name == *name) && state.rect.take().is_some() {
                client.view_state(name, ViewState::Invisible);
                state.scroll = 0.0;
                self.focus.take_if(|((panel, _), _)| panel == name);
            }
        }
        for panel in &panels {
            self.place(client, panel);
            let (placed, state, name) = (self.placed(panel), &self.states[&panel.name], &panel.name);
            let (rect, hidden) = (panel.rect(self.size), panel.content_height() - panel.rect(self.size).height());
            self.segments.segment(client, name, name, 0.0, |out| {
                for (place, widget, rect) in placed {
                    let spot = (name.clone(), place);
                    let focus = self.focus.as_ref().filter(|focus| focus.0 == spot).map(|focus| focus.1);
                    widget.draw(out, rect, self.hovered == Some(spot), focus);
                }
                if hidden > 0.0 {
                    let length = (rect.height() * rect.height() / panel.content_height()).max(16.0);
                    let top = rect.y1 - (rect.height() - length) * state.scroll / hidden;
                    out.fill_color(Color::hex(0x9ca3af)).rectangle((rect.x1 - 4.0, top - length), (rect.x1 - 1.0, top));
                }
            });
        }
        self.segments.sweep(client);
        self.panels = panels;
    }

    fn place(&mut self, client: &mut Client, panel: &Panel<M>) {
        let (name, rect, is_popup) = (&panel.name, panel.rect(self.size), panel.dismiss.is_some());
        let state = self.states.entry(name.clone()).or_insert_with(|| {
            let (background, border) = if is_popup { (0xffffff, 0x6b7280) } else { (0xf1f3f6, 0xd5dae1) };
            client
                .create_view(name, (0, 0), (1, 1))
                .view_navigation(name, false)
                .view_classes(name, ClassFilter::Only(vec![name.clone()]));
            client.view_background(name, Color::hex(background)).view_border(name, Color::hex(border));
            PanelState::default()
        });
        state.scroll = state.scroll.min(panel.content_height() - rect.height()).max(0.0);
        let before = state.rect.replace(rect);
        if before != Some(rect) {
            client.view_viewport(name, rect.origin(), (rect.x1, rect.y1)).view_window(
                name,
                rect.origin(),
                (rect.x1, rect.y1),
            );
        }
        if before.is_none() {
            client.view_state(name, ViewState::Active).view_priority(name, Stacking::Top);
            let field =
                self.placed(panel).into_iter().find(|(_, widget, _)| is_popup && matches!(widget, Widget::Field(..)));
            self.focus = field.map(|(place, ..)| ((name.clone(), place), true)).or(self.focus.take());
        }
    }

    /// Offers the widgets an event. A resize is acted on, and passed along.
    pub fn event(&mut self, event: &Event, client: &mut Client) -> Response<M> {
        match event {
            Event::Resize(width, height) => {
                self.size = Size::new((*width).into(), (*height).into());
                client.vdc_window((0, 0), (*width, *height));
                Response::Ignored
            }
            Event::Pointer(pointer) => self.pointer(pointer),
            Event::Key(key) => self.key(key),
            _ => Response::Ignored,
        }
    }

    fn pointer(&mut self, pointer: &Pointer) -> Response<M> {
        let popup = self.popup().map(|popup| (matches!(popup.placement, Placement::Menu(_)), popup.dismiss.clone()));
        let panel =
            self.panels.iter().find(|panel| panel.name == pointer.view && (popup.is_none() || panel.dismiss.is_some()));
        let under =
            panel.and_then(|panel| self.placed(panel).into_iter().find(|(.., rect)| rect.contains(pointer.vdc.xy())));
        let (is_inside, spot) = (panel.is_some(), under.map(|(place, ..)| (pointer.view.clone(), place)));
        self.hovered = spot.clone();
        let message = match pointer.action {
            PointerAction::Press(_) if !is_inside => {
                self.focus.take_if(|_| popup.is_none());
                popup.clone().filter(|(is_menu, _)| *is_menu).and_then(|(_, dismiss)| dismiss)
            }
            PointerAction::Press(Button::Left) => {
                let field = spot.clone().filter(|spot| matches!(self.widget(spot), Some(Widget::Field(..))));
                (self.focus, self.pressed) = (field.map(|spot| (spot, true)), spot);
                None
            }
            PointerAction::Release(Button::Left) => match self
                .pressed
                .take()
                .filter(|pressed| Some(pressed) == spot.as_ref())
                .and_then(|spot| self.widget(&spot))
            {
                Some(
                    Widget::Button(_, _, Some(message)) | Widget::CheckBox(_, _, message) | Widget::Item(.., message),
                ) => Some(message.clone()),
                _ => None,
            },
            PointerAction::Wheel(notches) => {
                self.states
                    .entry(pointer.view.clone())
                    .and_modify(|state| state.scroll = (state.scroll - (2.0 * ROW * notches).round()).max(0.0));
                None
            }
            _ => None,
        };
        message.map_or(
            if is_inside || popup.is_some() { Response::Consumed } else { Response::Ignored },
            Response::Message,
        )
    }

    fn key(&mut self, key: &Key) -> Response<M> {
        let field = self.focus.as_ref().and_then(|(spot, is_selected)| Some((self.widget(spot)?, *is_selected)));
        let is_taken = field.is_some() || self.popup().is_some();
        let message = match (&*key.name, field) {
            ("enter" | "escape", _) => {
                let message = self
                    .popup()
                    .and_then(|popup| if key.name == "enter" { popup.accept.clone() } else { popup.dismiss.clone() });
                self.focus.take_if(|_| message.is_none());
                message
            }
            (name, Some((Widget::Field(text, changed), is_selected)))
                if name == "backspace" || key.character().is_some() =>
            {
                let mut text = if is_selected { String::new() } else { text.clone() };
                match key.character() {
                    Some(character) => text.push(character),
                    None => _ = text.pop(),
                }
                let message = changed(text);
                self.focus.iter_mut().for_each(|focus| focus.1 = false);
                Some(message)
            }
            _ => None,
        };
        message.map_or(if is_taken { Response::Consumed } else { Response::Ignored }, Response::Message)
    }
}
