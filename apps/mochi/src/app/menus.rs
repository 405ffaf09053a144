//! The status bar, the pop-up menu and the dialogs, and what they do.

use kurbo::{Point, Rect};
use segstation_client::widgets::{ALARM, BAR, Panel, Widget};
use segstation_client::{Flow, files};
use segstation_protocol::Key;

use super::Mochi;
use super::pointer::share_of;
use crate::{NodeId, SheetError};

#[derive(Clone, PartialEq)]
pub(super) enum Action {
    Scale(f64),
    /// Steps back in the zoom history; negative steps go forward.
    ZoomBack(isize),
    History,
    AskName {
        is_new: bool,
    },
    Typed(String),
    AcceptName,
    Link,
    Delete,
    Undo(bool),
    Save {
        then_quit: bool,
    },
    Close,
    Quit,
    Dismiss,
}

pub(super) enum Popup {
    Menu(Point),
    History,
    /// The text, and the node to rename or else the cluster and the place to add to.
    Name(String, NodeId, Option<Point>),
    Unsaved,
}

pub(super) fn shortcut(key: &Key) -> Option<Action> {
    Some(match (&*key.name, key.modifiers.control) {
        ("z", true) => Action::Undo(!key.modifiers.shift),
        ("y", true) => Action::Undo(false),
        ("s", true) => Action::Save { then_quit: false },
        ("delete" | "backspace", _) => Action::Delete,
        ("+" | "=" | "enter", _) => Action::Scale(2.0),
        ("-", _) => Action::Scale(0.5),
        ("n", _) => Action::AskName { is_new: true },
        ("r", _) => Action::AskName { is_new: false },
        _ => return None,
    })
}

impl Mochi {
    pub(super) fn act(&mut self, action: Action) -> Flow {
        let (popup, node) = (self.popup.take(), self.selected.last().copied());
        match (action, popup) {
            (Action::Scale(factor), _) => self.scale_selection(factor, true),
            (Action::ZoomBack(steps), _) => node
                .into_iter()
                .cycle()
                .take(steps.unsigned_abs())
                .for_each(|id| self.is_changed |= self.sheet.step_zoom(id, steps > 0)),
            (Action::History, _) => self.popup = Some(Popup::History),
            (Action::AskName { is_new: true }, _) => {
                let cluster = self.under_pointer(|_| true);
                self.popup = Some(Popup::Name("node".into(), cluster.id, Some(share_of(cluster.rect, self.pointer))));
            }
            (Action::AskName { .. }, _) => {
                self.popup = node.and_then(|id| Some(Popup::Name(self.node(id)?.name.to_string(), id, None)))
            }
            (Action::Typed(text), Some(Popup::Name(_, id, place))) => self.popup = Some(Popup::Name(text, id, place)),
            (Action::AcceptName, Some(Popup::Name(name, id, place))) => {
                let outcome = if let Some(share) = place {
                    self.sheet.add(id, &name, share)
                } else {
                    self.sheet.rename(id, &name)
                };
                self.note(outcome);
            }
            (Action::Link, _) => {
                let outcome = if let [from, to] = self.selected[..] {
                    self.sheet.toggle_link(from, to)
                } else {
                    Err(SheetError("Select two nodes, with Shift".into()))
                };
                self.note(outcome);
            }
            (Action::Delete, _) => {
                let outcome = std::mem::take(&mut self.selected)
                    .into_iter()
                    .try_for_each(|id| if self.sheet.path(id).is_ok() { self.sheet.delete(id) } else { Ok(()) });
                self.note(outcome);
            }
            (Action::Undo(is_back), _) => self.is_changed |= self.sheet.step_edit(is_back),
            (Action::Save { then_quit }, _) => {
                let saved = self.path.as_ref().map(|path| {
                    files::save(path, self.sheet.to_json().as_bytes())
                        .map_err(|error| format!("Cannot save {}: {error}", path.display()))
                });
                self.notice = saved
                    .unwrap_or(Err("This sheet has no file. To make one, run: segstation mochi NEW.json".into()))
                    .err();
                self.is_changed &= self.notice.is_some();
                if then_quit && !self.is_changed {
                    return Flow::Quit;
                }
            }
            (Action::Close, _) if self.is_changed && self.path.is_some() => self.popup = Some(Popup::Unsaved),
            (Action::Close | Action::Quit, _) => return Flow::Quit,
            _ => {}
        }
        Flow::Continue
    }

    pub(super) fn panels(&mut self) -> Vec<Panel<Action>> {
        let hint = if self.selected.is_empty() {
            "Click a node, or turn the wheel on it. Right click for the menu."
        } else {
            "Drag a handle to zoom, or the node to move it. Shift adds more."
        };
        let status = self.notice.clone().map_or(Widget::label(hint), |notice| Widget::Label(notice, ALARM));
        let save = (self.path.is_some()).then(|| {
            Widget::Button("Save".into(), false, self.is_changed.then_some(Action::Save { then_quit: false }))
        });
        let buttons = [Widget::button("Undo", Action::Undo(true)), Widget::button("Redo", Action::Undo(false))];
        let bar = Panel::docked("status", Rect { y1: BAR, ..self.ui.bounds() })
            .row(save.into_iter().chain(buttons).chain([status]));
        let cancel = Widget::button("Cancel", Action::Dismiss);
        let popup = self.popup.as_ref().map(|popup| match popup {
            Popup::Menu(at) => {
                let items = [
                    ("Add a node here", Action::AskName { is_new: true }),
                    ("Enlarge", Action::Scale(2.0)),
                    ("Shrink", Action::Scale(0.5)),
                    ("Undo zoom", Action::ZoomBack(1)),
                    ("Redo zoom", Action::ZoomBack(-1)),
                    ("Earlier sizes…", Action::History),
                    ("Rename…", Action::AskName { is_new: false }),
                    ("Delete", Action::Delete),
                    ("Link or unlink", Action::Link),
                ];
                let count = [1, 8, 9][self.selected.len().min(2)];
                Panel::menu(*at, Action::Dismiss)
                    .list(items.into_iter().take(count).map(|(text, action)| Widget::item(text, action)))
            }
            Popup::History => {
                let sizes = self.selected.last().map(|&id| self.sheet.sizes(id)).unwrap_or_default();
                let item = |([width, height], back): (&[f64; 2], isize)| {
                    Widget::item(
                        format!("{width:.0} × {height:.0}{}", if back == 0 { " (now)" } else { "" }),
                        Action::ZoomBack(back),
                    )
                };
                Panel::dialog("Go back to a size", Action::Dismiss, Action::Dismiss)
                    .list(sizes.iter().rev().zip(0..).map(item))
                    .row([cancel])
            }
            Popup::Name(text, _, place) => Panel::dialog(
                if place.is_some() { "Add a node" } else { "Rename" },
                Action::AcceptName,
                Action::Dismiss,
            )
            .row([Widget::field(text, Action::Typed)])
            .row([Widget::button("OK", Action::AcceptName), cancel]),
            Popup::Unsaved => Panel::dialog("Save the changes?", Action::Save { then_quit: true }, Action::Dismiss)
                .row([
                    Widget::button("Save", Action::Save { then_quit: true }),
                    Widget::button("Discard", Action::Quit),
                    cancel,
                ]),
        });
        [bar].into_iter().chain(popup).collect()
    }
}
