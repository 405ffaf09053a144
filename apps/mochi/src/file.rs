//! The JSON form of a sheet.

use std::collections::HashSet;

use crate::Sheet;
use crate::layout::RULES;
use crate::node::Node;

const VERSION: u64 = 1;
const NODES: usize = 250_000;
pub(crate) const DEPTH: usize = 48;

/// Why a sheet cannot be read, or an edit made.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct SheetError(pub(crate) String);

pub(crate) fn is_size(size: &[f64; 2]) -> bool {
    size.iter().all(|side| (1e-9..=1e12).contains(side))
}

fn check(node: &Node, path: &str, depth: usize) -> Result<(), SheetError> {
    let fault = |cause: String| Err(SheetError(format!("node {path}: {cause}")));
    let mut names = HashSet::new();
    if depth > DEPTH {
        return fault(format!("it nests more than {DEPTH} deep"));
    } else if ![node.size].iter().chain(&node.earlier).chain(&node.later).all(is_size)
        || node.center.iter().any(|place| place.abs() > 1e12)
    {
        return fault("it needs a size of two numbers above 0, and no number may pass 1e12".into());
    } else if let Some(twin) = node.children.iter().find(|child| !names.insert(&child.name)) {
        return fault(format!("two of its children are named {}", twin.name));
    } else if let Some(end) = node.links.iter().flatten().find(|end| !names.contains(end)) {
        return fault(format!("a link names {end}, which is not one of its children"));
    } else if node.rule.as_deref().is_some_and(|name| RULES.iter().all(|rule| !rule.0.eq_ignore_ascii_case(name))) {
        return fault("its rule must be narrowing, basic or list".into());
    }
    node.children.iter().try_for_each(|child| {
        check(child, &if depth == 1 { child.name.to_string() } else { format!("{path}/{}", child.name) }, depth + 1)
    })
}

/// The name that comes last before a fault of syntax.
fn name_before(text: &str, error: &serde_json::Error) -> Option<String> {
    let offset =
        text.split_inclusive('\n').take(error.line().saturating_sub(1)).map(str::len).sum::<usize>() + error.column();
    Some(
        String::from_utf8_lossy(text.as_bytes().get(..offset)?)
            .rsplit_once("\"name\"")?
            .1
            .split('"')
            .nth(1)?
            .chars()
            .take(60)
            .collect(),
    )
}

impl Sheet {
    /// Reads a sheet.
    pub fn from_json(text: &str) -> Result<Self, SheetError> {
        if text.matches("\"name\"").chain(text.matches("\"NAME\"")).count() > NODES {
            return Err(SheetError(format!("the sheet has more than {NODES} nodes")));
        }
        #[derive(serde::Deserialize)]
        struct Header {
            #[serde(alias = "VERSION")]
            version: Option<u64>,
        }
        if let Some(version) = serde_json::from_str(text)
            .ok()
            .and_then(|header: Header| header.version)
            .filter(|&version| version > VERSION)
        {
            return Err(SheetError(format!(
                "the sheet is of version {version}, and this program reads up to {VERSION}"
            )));
        }
        let root: Node = serde_json::from_str(text).map_err(|error| {
            let cause =
                error.to_string().replace("recursion limit exceeded", &format!("it nests more than {DEPTH} deep"));
            let cause = segstation_protocol::text::explain_json(&cause, text, error.line(), error.column());
            SheetError(name_before(text, &error).map_or(cause.clone(), |name| format!("near node {name}: {cause}")))
        })?;
        check(&root, &root.name, 1).map(|()| Self::new(root))
    }

    /// Writes it, with its version and the zoom histories.
    pub fn to_json(&self) -> String {
        serde_json::to_string_pretty(&Node { version: Some(VERSION), ..self.root.clone() })
            .expect("a sheet is plain data")
            + "\n"
    }
}
