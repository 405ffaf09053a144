//! The options dialog: each optional constraint with its switch, parameter and strength.

use segstation_client::widgets::{Panel, Widget};
use segstation_constraints::Strength;

use super::actions::Action;
use super::{Dialog, Editor};
use crate::rules::RULES;
use crate::sketch::{Part, Rule};

pub(super) struct Choice {
    pub(super) rule: Rule,
    pub(super) is_on: bool,
    pub(super) parameter: String,
    /// The rule of the sketch that it stands for.
    existing: Option<usize>,
}

impl Choice {
    fn new(rule: Rule, existing: Option<usize>) -> Self {
        Self {
            parameter: rule.parameter.map(|value| value.to_string()).unwrap_or_default(),
            rule,
            is_on: existing.is_some(),
            existing,
        }
    }

    pub(super) fn next_strength(&mut self) {
        self.rule.strength =
            Strength::ALL[self.rule.strength().map_or(0, |strength| (strength as usize + 4) % 5)].keyword().into();
    }
}

impl Editor {
    /// For a group its alignments; for an object all that it, its sides and its points can have; for a part, its own.
    pub(super) fn open_options(&mut self) {
        let sketch = &self.sketch;
        let targets: Vec<Vec<Part>> = match self.selected[..] {
            [Part::Object(number)] => {
                let (object, whole) = (&sketch.objects[number], [Part::Object(number)].into_iter());
                let sides = (0..object.kind().sides.len()).map(|side| Part::Side(number, side));
                whole
                    .chain(sides)
                    .chain((0..object.points.len()).map(|point| Part::Point(number, point)))
                    .map(|part| vec![part])
                    .collect()
            }
            _ => vec![self.selected.clone()],
        };
        let own = self.selected.first().map_or(&[][..], |part| sketch.objects[part.object()].kind().options);
        let choices = targets.iter().flat_map(|on| {
            own.iter().chain(RULES).filter(|kind| sketch.fits(kind, on)).map(|kind| {
                let existing = sketch.rules.iter().position(|rule| rule.kind == kind.name && rule.on == *on);
                Choice::new(
                    existing.map_or_else(|| sketch.rule(kind, on.clone()), |number| sketch.rules[number].clone()),
                    existing,
                )
            })
        });
        let choices: Vec<Choice> = choices.collect();
        self.dialog = (!choices.is_empty()).then(|| Dialog::Options("Optional constraints".into(), choices));
    }

    pub(super) fn open_rule(&mut self, number: usize) {
        let rule = self.sketch.rules[number].clone();
        self.selected = rule.on.clone();
        self.dialog = Some(Dialog::Options(self.sketch.describe(&rule), vec![Choice::new(rule, Some(number))]));
    }

    /// Applies all the choices as one edit, or leaves the dialog open if a parameter is not a number.
    pub(super) fn accept_options(&mut self, title: String, mut choices: Vec<Choice>) {
        for choice in choices.iter_mut().filter(|choice| choice.is_on && choice.rule.parameter.is_some()) {
            let Some(value) = choice.parameter.trim().parse().ok().filter(|value: &f64| value.abs() < 1e9) else {
                self.notice = Some(format!("{} needs a number, with a decimal point", choice.rule.kind));
                return self.dialog = Some(Dialog::Options(title, choices));
            };
            choice.rule.parameter = Some(value);
        }
        self.edit(|sketch| {
            // What has changed goes last, so that it is the one turned off if it conflicts.
            choices.retain(|choice| {
                !choice.is_on || choice.existing.is_none_or(|number| sketch.rules[number] != choice.rule)
            });
            let kept = std::mem::take(&mut sketch.rules)
                .into_iter()
                .enumerate()
                .filter(|(number, _)| choices.iter().all(|choice| choice.existing != Some(*number)));
            sketch.rules = kept.map(|(_, rule)| rule).collect();
            sketch.rules.extend(choices.into_iter().filter(|choice| choice.is_on).map(|choice| choice.rule));
        });
    }

    pub(super) fn options_panel(&self, title: &str, choices: &[Choice]) -> Panel<Action> {
        let row = |panel: Panel<Action>, (number, choice): (usize, &Choice)| {
            let letters = if let [part] = choice.rule.on[..] { self.sketch.letters(part) } else { String::new() };
            let switch = Widget::CheckBox(
                format!("{letters} {}", choice.rule.kind).trim().into(),
                choice.is_on,
                Action::Switch(number),
            );
            let field = choice
                .rule
                .parameter
                .map(|_| Widget::field(&*choice.parameter, move |text| Action::Typed(number, text)));
            panel.row([switch].into_iter().chain(field).chain([Widget::Button(
                choice.rule.strength.clone(),
                false,
                choice.is_on.then_some(Action::Strength(number)),
            )]))
        };
        let buttons = || [Widget::button("OK", Action::Accept), Widget::button("Cancel", Action::Dismiss)];
        // A long list scrolls, so its buttons stand first.
        let panel = Panel::dialog(title, Action::Accept, Action::Dismiss);
        if choices.len() > 16 {
            choices.iter().enumerate().fold(panel.row(buttons()), row)
        } else {
            choices.iter().enumerate().fold(panel, row).row(buttons())
        }
    }
}
