//! A sketch: its objects, groups and rules.

use kurbo::Point;
use segstation_constraints::Strength;
use serde::{Deserialize, Serialize};

use crate::file::VERSION;
use crate::kinds::{Kind, circle, kind};
use crate::rules::{Need, RuleKind, rule_kind};

/// Every coordinate is required to stay within this.
pub(crate) const DOMAIN: f64 = 100_000.0;

/// One thing that is drawn.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Object {
    /// The name of its kind.
    #[serde(alias = "KIND")]
    pub kind: String,
    /// Its points, A first, with y up.
    #[serde(alias = "POINTS")]
    pub points: Vec<[f64; 2]>,
}

impl Object {
    pub(crate) fn kind(&self) -> &'static Kind {
        kind(&self.kind).expect("a sketch is checked when it is read")
    }

    pub(crate) fn is_circle(&self) -> bool {
        self.kind == circle::KIND.name
    }

    pub(crate) fn point(&self, number: usize) -> Point {
        Point::new(self.points[number][0], self.points[number][1])
    }
}

/// A piece of the object with a number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Part {
    #[serde(alias = "POINT")]
    Point(usize, usize),
    #[serde(alias = "SIDE")]
    Side(usize, usize),
    #[serde(alias = "OBJECT")]
    Object(usize),
}

impl Part {
    pub(crate) fn object(mut self) -> usize {
        *self.object_mut()
    }

    fn object_mut(&mut self) -> &mut usize {
        let (Self::Point(object, _) | Self::Side(object, _) | Self::Object(object)) = self;
        object
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Rule {
    #[serde(alias = "KIND")]
    pub(crate) kind: String,
    #[serde(alias = "ON")]
    pub(crate) on: Vec<Part>,
    #[serde(alias = "STRENGTH")]
    pub(crate) strength: String,
    #[serde(default, skip_serializing_if = "Option::is_none", alias = "PARAMETER")]
    pub(crate) parameter: Option<f64>,
}

impl Rule {
    pub(crate) fn kind(&self) -> &'static RuleKind {
        rule_kind(&self.kind).expect("a sketch is checked when it is read")
    }

    pub(crate) fn strength(&self) -> Option<Strength> {
        Strength::ALL.into_iter().find(|strength| strength.keyword() == self.strength)
    }
}

/// Objects, their groups, and the constraints that are on.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Sketch {
    #[serde(alias = "VERSION")]
    version: u64,
    #[serde(alias = "OBJECTS")]
    pub(crate) objects: Vec<Object>,
    #[serde(default, alias = "GROUPS")]
    pub(crate) groups: Vec<Vec<Part>>,
    #[serde(default, alias = "RULES")]
    pub(crate) rules: Vec<Rule>,
}

impl Default for Sketch {
    fn default() -> Self {
        Self { version: VERSION, objects: Vec::new(), groups: Vec::new(), rules: Vec::new() }
    }
}

impl Sketch {
    /// The objects, lowest first.
    pub fn objects(&self) -> &[Object] {
        &self.objects
    }

    /// What a part can serve as, if it exists.
    pub(crate) fn need(&self, part: Part) -> Option<Need> {
        let object = self.objects.get(part.object())?;
        match part {
            Part::Point(_, point) => (point < object.points.len()).then_some(Need::Point),
            Part::Side(_, side) => (side < object.kind().sides.len()).then_some(Need::Side),
            Part::Object(_) => Some(if object.is_circle() { Need::Circle } else { Need::Object }),
        }
    }

    pub(crate) fn fits(&self, rule: &RuleKind, on: &[Part]) -> bool {
        let needs = on.iter().map(|&part| self.need(part));
        match rule.needs {
            [Need::Group(..)] => on.len() > 1 && needs.into_iter().all(|need| need >= Some(Need::Circle)),
            own => {
                needs.eq(own.iter().copied().map(Some))
                    && (own != [Need::Object]
                        || self.objects[on[0].object()].kind().options.iter().any(|option| option.name == rule.name))
            }
        }
    }

    /// The points of a part, each as its object and its number there.
    pub(crate) fn points(&self, part: Part) -> Vec<(usize, usize)> {
        match part {
            Part::Point(object, point) => vec![(object, point)],
            Part::Side(object, side) => self.objects[object].kind().sides[side].map(|point| (object, point)).into(),
            Part::Object(object) => (0..self.objects[object].points.len()).map(|point| (object, point)).collect(),
        }
    }

    pub(crate) fn places(&self, parts: &[Part]) -> Vec<Point> {
        parts
            .iter()
            .flat_map(|&part| self.points(part))
            .map(|(object, point)| self.objects[object].point(point))
            .collect()
    }

    /// A rule that holds as things stand, as far as its parameter can make it.
    pub(crate) fn rule(&self, kind: &RuleKind, on: Vec<Part>) -> Rule {
        let parameter = kind
            .parameter
            .map(|measure| (measure(&self.places(&on)) * 100.0).round() / 100.0)
            .map(|value| if value.is_finite() { value } else { 0.0 });
        Rule { kind: kind.name.into(), on, strength: kind.strength().keyword().into(), parameter }
    }

    /// Its letters, as in `AB`.
    pub(crate) fn letters(&self, part: Part) -> String {
        self.points(part)
            .iter()
            .filter(|_| !matches!(part, Part::Object(_)))
            .map(|&(_, point)| char::from(b'A' + point as u8))
            .collect()
    }

    pub(crate) fn describe(&self, rule: &Rule) -> String {
        let parts: Vec<String> =
            rule.on.iter().map(|&part| format!("{}{}", part.object() + 1, self.letters(part))).collect();
        format!(
            "{}{} ({})",
            rule.kind,
            rule.parameter.map_or(String::new(), |value| format!(" {value}")),
            parts.join(", ")
        )
    }

    /// Deletes an object, with the rules that are on it. A group that is left with one member goes.
    pub(crate) fn delete(&mut self, gone: usize) {
        self.objects.remove(gone);
        let drop_from = |parts: &mut Vec<Part>| {
            let before = parts.len();
            parts.retain(|part| part.object() != gone);
            parts.iter_mut().map(Part::object_mut).for_each(|object| *object -= usize::from(*object > gone));
            parts.len() == before
        };
        self.groups.retain_mut(|group| drop_from(group) || group.len() > 1);
        self.rules.retain_mut(|rule| {
            drop_from(&mut rule.on) || (rule.on.len() > 1 && matches!(rule.kind().needs, [Need::Group(..)]))
        });
    }
}
