//! The JSON form of a sketch.

use kurbo::Point;
use segstation_protocol::text::json_hint;
use serde::Deserialize;

use crate::kinds::kind;
use crate::rules::rule_kind;
use crate::sketch::{DOMAIN, Object, Part, Rule, Sketch};

pub(crate) const VERSION: u64 = 1;
const ITEMS: usize = 50_000;

/// Why a file is not a sketch.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct SketchError(String);

impl Sketch {
    /// Reads a file.
    pub fn from_json(text: &str) -> Result<Self, SketchError> {
        #[derive(Deserialize)]
        struct Header {
            version: Option<u64>,
        }
        let damaged = |cause: String| SketchError(format!("the sketch is damaged: {cause}"));
        let unreadable =
            |error: serde_json::Error| damaged(format!("{error}{}", json_hint(text, error.line(), error.column())));
        let header: Header = serde_json::from_str(text).map_err(unreadable)?;
        if let Some(version) = header.version.filter(|&version| version > VERSION) {
            return Err(SketchError(format!(
                "the sketch is of version {version}, and this program reads up to {VERSION}"
            )));
        }
        let sketch: Self = serde_json::from_str(text).map_err(unreadable)?;
        if sketch.objects.len().max(sketch.rules.len()) > ITEMS {
            return Err(SketchError(format!("the sketch has more than {ITEMS} objects or rules")));
        }
        let is_sound = |object: &Object| {
            kind(&object.kind).is_some_and(|kind| (kind.points)(Point::ZERO, Point::ZERO).len() == object.points.len())
                && object.points.as_flattened().iter().all(|value| value.abs() <= DOMAIN)
        };
        let is_applicable = |rule: &Rule| {
            rule.strength().is_some()
                && rule_kind(&rule.kind).is_some_and(|kind| {
                    sketch.fits(kind, &rule.on) && kind.parameter.is_some() == rule.parameter.is_some()
                })
        };
        if let Some(number) = sketch.objects.iter().position(|object| !is_sound(object)) {
            Err(damaged(format!("object {} has an unknown kind, or the wrong points", number + 1)))
        } else if let Some(number) = sketch.rules.iter().position(|rule| !is_applicable(rule)) {
            Err(damaged(format!("rule {} has an unknown kind or strength, or does not fit what it is on", number + 1)))
        } else if sketch
            .groups
            .iter()
            .flatten()
            .any(|&part| !matches!(part, Part::Object(_)) || sketch.need(part).is_none())
        {
            Err(damaged("a group names an object that is not there".into()))
        } else {
            Ok(sketch)
        }
    }

    /// Writes it.
    pub fn to_json(&self) -> String {
        serde_json::to_string_pretty(self).expect("a sketch is plain data") + "\n"
    }
}
