//! What the buttons, lists and keys do.

use std::path::PathBuf;

use segstation_client::{Flow, files};
use segstation_protocol::Key;

use super::{Dialog, Editor};
use crate::kinds::KINDS;
use crate::rules::RULES;
use crate::sketch::{Part, Sketch};

#[derive(Clone)]
pub(super) enum Action {
    Tool(Option<usize>),
    Select(Vec<Part>),
    SelectAll,
    /// Puts a rule on the selection.
    Constrain(usize),
    Options,
    Rule(usize),
    Group,
    Delete,
    Undo(bool),
    Fit,
    Switch(usize),
    Strength(usize),
    Typed(usize, String),
    Accept,
    Dismiss,
    Save,
    AskFile(bool),
    /// Asks about unsaved changes first.
    Guarded(Box<Action>),
    Discard,
    New,
    Quit,
}

pub(super) fn shortcut(key: &Key) -> Option<Action> {
    Some(match (&*key.name, key.modifiers.control) {
        ("z", true) => Action::Undo(!key.modifiers.shift),
        ("y", true) => Action::Undo(false),
        ("s", true) if key.modifiers.shift => Action::AskFile(true),
        ("s", true) => Action::Save,
        ("o", true) => Action::Guarded(Box::new(Action::AskFile(false))),
        ("n", true) => Action::Guarded(Box::new(Action::New)),
        ("a", true) => Action::SelectAll,
        ("delete" | "backspace", _) => Action::Delete,
        ("escape", _) => Action::Tool(None),
        ("enter" | "o", _) => Action::Options,
        ("g", _) => Action::Group,
        ("f", _) => Action::Fit,
        (name, _) => Action::Tool(Some(KINDS.iter().position(|kind| kind.key == name)?)),
    })
}

impl Editor {
    /// The selection in the order that rules take it. A line or a lone point stands for its one side or point.
    pub(super) fn operands(&self) -> Vec<Part> {
        let narrow = |&part: &Part| match (part, &self.sketch.objects[part.object()]) {
            (Part::Object(number), object) if object.kind().sides.len() == 1 => Part::Side(number, 0),
            (Part::Object(number), object) if object.points.len() == 1 => Part::Point(number, 0),
            _ => part,
        };
        let mut parts: Vec<Part> = self.selected.iter().map(narrow).collect();
        parts.sort_by_key(|&part| self.sketch.need(part));
        parts
    }

    fn selected_objects(&self) -> Vec<usize> {
        self.selected.iter().map(|part| part.object()).collect::<std::collections::BTreeSet<_>>().into_iter().collect()
    }

    fn save(&mut self, path: PathBuf) {
        self.notice = files::save(&path, self.sketch.to_json().as_bytes())
            .err()
            .map(|error| format!("Cannot save {}: {error}", path.display()));
        if self.notice.is_none() {
            (self.saved, self.path) = (self.sketch.clone(), Some(path));
        }
    }

    fn replace(&mut self, sketch: Sketch, path: Option<PathBuf>) {
        (self.sketch, self.path, self.undo, self.redo, self.selected) =
            (sketch, path, Vec::new(), Vec::new(), Vec::new());
        self.rebuild();
        self.saved = self.sketch.clone();
        self.fit();
    }

    fn change_group(&mut self) {
        let members: Vec<Part> = self.selected_objects().into_iter().map(Part::Object).collect();
        match self.sketch.groups.iter().position(|group| *group == members) {
            Some(number) => {
                self.edit(|sketch| (sketch.groups.remove(number), sketch.rules.retain(|rule| rule.on != members)).1)
            }
            None if members.len() > 1 => {
                self.edit(|sketch| sketch.groups.push(members.clone()));
                self.selected = members;
                self.open_options();
            }
            None => {
                self.notice = Some("Select two or more objects first, with Shift or by dragging around them".into())
            }
        }
    }

    pub(super) fn act(&mut self, action: Action) -> Flow {
        match (action, self.dialog.take()) {
            (Action::Tool(kind), _) => {
                (self.tool, self.selected, self.notice) = (kind.map(|kind| KINDS[kind]), Vec::new(), None)
            }
            (Action::Select(parts), _) => (self.tool, self.selected) = (None, parts),
            (Action::SelectAll, _) => self.selected = (0..self.sketch.objects.len()).map(Part::Object).collect(),
            (Action::Constrain(kind), _) => {
                let rule = self.sketch.rule(&RULES[kind], self.operands());
                self.edit(|sketch| {
                    (
                        sketch.rules.retain(|other| (&other.kind, &other.on) != (&rule.kind, &rule.on)),
                        sketch.rules.push(rule),
                    )
                        .1
                });
            }
            (Action::Options, _) => self.open_options(),
            (Action::Rule(number), _) => self.open_rule(number),
            (Action::Group, _) => self.change_group(),
            (Action::Delete, _) if !self.selected.is_empty() => {
                let objects = self.selected_objects();
                self.selected.clear();
                self.edit(|sketch| objects.into_iter().rev().for_each(|object| sketch.delete(object)));
            }
            (Action::Undo(is_back), _) => {
                let (from, to) =
                    if is_back { (&mut self.undo, &mut self.redo) } else { (&mut self.redo, &mut self.undo) };
                to.extend(from.pop().map(|sketch| std::mem::replace(&mut self.sketch, sketch)));
                self.rebuild();
            }
            (Action::Fit, _) => self.fit(),
            (
                ref action @ (Action::Switch(number) | Action::Strength(number) | Action::Typed(number, _)),
                Some(Dialog::Options(title, mut choices)),
            ) => {
                match action {
                    Action::Switch(_) => choices[number].is_on ^= true,
                    Action::Typed(_, text) => (choices[number].parameter, choices[number].is_on) = (text.clone(), true),
                    _ => choices[number].next_strength(),
                }
                self.dialog = Some(Dialog::Options(title, choices));
            }
            (Action::Typed(_, name), Some(Dialog::File(_, is_saving))) => {
                self.dialog = Some(Dialog::File(name, is_saving))
            }
            (Action::Accept, Some(Dialog::Options(title, choices))) => self.accept_options(title, choices),
            (Action::Accept, Some(Dialog::File(name, true)))
                if self.path != Some(name.clone().into()) && std::path::Path::new(&name).exists() =>
            {
                (self.notice, self.dialog) =
                    (Some(format!("{name} exists; choose another name")), Some(Dialog::File(name, true)));
            }
            (Action::Accept, Some(Dialog::File(name, true))) => self.save(name.into()),
            (Action::Accept, Some(Dialog::File(name, false))) => {
                match files::read_text(name.as_ref())
                    .map_err(|error| error.to_string())
                    .and_then(|text| Sketch::from_json(&text).map_err(|error| error.to_string()))
                {
                    Ok(sketch) => self.replace(sketch, Some(name.into())),
                    Err(cause) => self.notice = Some(format!("Cannot open {name}: {cause}")),
                }
            }
            (Action::Save | Action::Accept, dialog) => {
                let Some(path) = self.path.clone() else { return self.act(Action::AskFile(true)) };
                self.save(path);
                if let Some(Dialog::Unsaved(next)) = dialog.filter(|_| self.saved == self.sketch) {
                    return self.act(*next);
                }
            }
            (Action::AskFile(is_saving), _) => {
                self.dialog = Some(Dialog::File(
                    self.path.as_ref().map_or("sketch.json".into(), |path| path.display().to_string()),
                    is_saving,
                ))
            }
            (Action::Guarded(next), _) if self.saved != self.sketch => self.dialog = Some(Dialog::Unsaved(next)),
            (Action::Guarded(next), _) | (Action::Discard, Some(Dialog::Unsaved(next))) => return self.act(*next),
            (Action::New, _) => self.replace(Sketch::default(), None),
            (Action::Quit, _) => return Flow::Quit,
            _ => {}
        }
        Flow::Continue
    }
}
