//! The tool bar, the lists, the status line and the dialogs.

use kurbo::Rect;
use segstation_client::widgets::{ALARM, BAR, INK, Panel, Widget};

use super::actions::Action;
use super::{Dialog, Editor, OVERVIEW};
use crate::kinds::KINDS;
use crate::rules::RULES;
use crate::sketch::Part;

impl Editor {
    fn status(&self) -> Widget<Action> {
        let hint = match (self.tool, self.selected.len()) {
            (Some(kind), _) => {
                format!("Drag to draw: {}. An end drawn on a point joins it. Escape cancels.", kind.name.to_lowercase())
            }
            _ if self.sketch.objects.is_empty() => "Choose a shape above, then drag to draw it.".into(),
            (_, 0) => "Drag a point or a line. The wheel zooms, and a right drag pans.".into(),
            (_, 1) => "Choose a constraint above, or Shift click a second part to relate the two.".into(),
            _ => "Choose a constraint above, or Group to align the objects.".into(),
        };
        self.notice.clone().map_or(Widget::label(hint), |notice| Widget::Label(notice, ALARM))
    }

    fn toolbar(&self, rect: Rect) -> Panel<Action> {
        let tool = |(number, kind): (usize, &&crate::kinds::Kind)| {
            Widget::Button(
                kind.name.into(),
                self.tool.is_some_and(|tool| tool.name == kind.name),
                Some(Action::Tool(Some(number))),
            )
        };
        let button = |text: &str, action: Action, is_enabled: bool| {
            Widget::Button(text.into(), false, is_enabled.then_some(action))
        };
        let guarded = |action| Action::Guarded(Box::new(action));
        let file = [
            Widget::label(""),
            button("Undo", Action::Undo(true), !self.undo.is_empty()),
            button("Redo", Action::Undo(false), !self.redo.is_empty()),
            button("Fit", Action::Fit, true),
            Widget::label(""),
            button("New", guarded(Action::New), true),
            button("Open", guarded(Action::AskFile(false)), true),
            button("Save", Action::Save, true),
        ];
        let (operands, has_selection) = (self.operands(), !self.selected.is_empty());
        let is_group = self.sketch.groups.contains(&self.selected);
        let edits = [
            button("Options…", Action::Options, has_selection),
            button(if is_group { "Ungroup" } else { "Group" }, Action::Group, self.selected.len() > 1),
            button("Delete", Action::Delete, has_selection),
        ];
        let rules = RULES
            .iter()
            .enumerate()
            .filter(|(_, rule)| !rule.name.starts_with("Align") && self.sketch.fits(rule, &operands));
        let rules = rules.map(|(number, rule)| Widget::button(rule.name, Action::Constrain(number)));
        Panel::docked("tools", rect)
            .row(KINDS.iter().enumerate().map(tool).chain(file))
            .row(edits.into_iter().chain([Widget::label("")]).chain(rules))
    }

    fn lists(&self, rect: Rect) -> [Panel<Action>; 3] {
        let (sketch, level) = (&self.sketch, |share: f64| (rect.y0 + rect.height() * share).round());
        let list = |title: &str, low: f64, high: f64| {
            Panel::docked(title, Rect { y0: level(low), y1: level(high), ..rect }).row([Widget::Heading(title.into())])
        };
        let objects = sketch.objects.iter().enumerate().map(|(number, object)| {
            Widget::Item(
                format!("{} {}", number + 1, object.kind),
                INK,
                self.selected.iter().any(|part| part.object() == number),
                Action::Select(vec![Part::Object(number)]),
            )
        });
        let groups = sketch.groups.iter().map(|group| {
            let numbers: Vec<String> = group.iter().map(|part| (part.object() + 1).to_string()).collect();
            Widget::Item(
                format!("Objects {}", numbers.join(", ")),
                INK,
                *group == self.selected,
                Action::Select(group.clone()),
            )
        });
        let rules = sketch.rules.iter().enumerate().map(|(number, rule)| {
            Widget::Item(
                sketch.describe(rule),
                if self.model.is_satisfied(number) { INK } else { ALARM },
                false,
                Action::Rule(number),
            )
        });
        [
            list("Objects", 0.66, 1.0).list(objects),
            list("Groups", 0.5, 0.66).list(groups),
            list("Constraints", 0.0, 0.5).list(rules),
        ]
    }

    pub(super) fn panels(&self) -> Vec<Panel<Action>> {
        let (bounds, area) = (self.ui.bounds(), self.area());
        let solver = self.has_side_panel().then(|| {
            Widget::Label(format!("Solver: {}", self.model.kind.name()), segstation_protocol::Color::hex(0x6b7280))
        });
        let mut panels =
            vec![Panel::docked("status", Rect { y1: BAR, ..bounds }).row(solver.into_iter().chain([self.status()]))];
        if self.has_side_panel() {
            panels.push(self.toolbar(Rect { y0: area.y1, ..bounds }));
            panels.extend(self.lists(Rect::new(
                area.x1,
                BAR + if self.canvases.len() > 1 { OVERVIEW } else { 0.0 },
                bounds.x1,
                area.y1,
            )));
        }
        let cancel = Widget::button("Cancel", Action::Dismiss);
        panels.extend(self.dialog.as_ref().map(|dialog| {
            match dialog {
                Dialog::Options(title, choices) => self.options_panel(title, choices),
                Dialog::File(name, is_saving) => {
                    Panel::dialog(if *is_saving { "Save as" } else { "Open a sketch" }, Action::Accept, Action::Dismiss)
                        .row([Widget::field(name, |text| Action::Typed(0, text))])
                        .row([Widget::button("OK", Action::Accept), cancel])
                }
                Dialog::Unsaved(_) => Panel::dialog("Save the changes?", Action::Accept, Action::Dismiss).row([
                    Widget::button("Save", Action::Accept),
                    Widget::button("Discard", Action::Discard),
                    cancel,
                ]),
            }
        }));
        panels
    }
}
