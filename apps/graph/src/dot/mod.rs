//! The DOT language.

mod lexer;

use std::sync::Arc;

use rustc_hash::FxHashMap;

use self::lexer::{Token, tokens};

const DEPTH: usize = 100;
/// A layout costs the square of the nodes.
const NODES: usize = 8000;
const EDGES: usize = 500_000;

/// A fault in a DOT file.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("line {line}: {cause}")]
#[non_exhaustive]
pub struct DotError {
    /// From 1.
    pub line: usize,
    /// What is wrong.
    pub cause: String,
}

/// Each value with whether it was HTML. A clone is cheap.
#[derive(Clone, Debug, Default)]
pub(crate) struct Attributes(Arc<FxHashMap<String, (String, bool)>>);

impl Attributes {
    pub(crate) fn value(&self, key: &str) -> Option<&(String, bool)> {
        self.0.get(key)
    }

    pub(crate) fn get(&self, key: &str) -> &str {
        self.value(key).map_or("", |value| value.0.trim())
    }

    pub(crate) fn number(&self, key: &str) -> Option<f64> {
        self.get(key).parse().ok().filter(|number: &f64| number.abs() <= 1e4)
    }

    fn extend(&mut self, other: &Self) {
        if !other.0.is_empty() {
            Arc::make_mut(&mut self.0).extend(other.0.iter().map(|(key, value)| (key.clone(), value.clone())));
        }
    }
}

/// The first graph of a DOT file.
#[derive(Clone, Debug, Default)]
pub struct Graph {
    pub(crate) is_directed: bool,
    pub(crate) attributes: Attributes,
    pub(crate) nodes: Vec<(String, Attributes)>,
    pub(crate) edges: Vec<(usize, usize, Attributes)>,
}

impl Graph {
    /// Parses a file.
    pub fn parse(text: &str) -> Result<Self, DotError> {
        let mut parser = Parser { tokens: tokens(text)?, ..Parser::default() };
        parser.is_strict = parser.accept("strict");
        parser.graph.is_directed = parser.accept("digraph");
        if !parser.graph.is_directed && !parser.accept("graph") {
            return Err(parser.expected("`graph` or `digraph`"));
        }
        _ = parser.identifier();
        parser.body(Default::default(), 0)?;
        let is_followed_well = parser.tokens[parser.next].0 == Token::End
            || [";", "strict", "graph", "digraph"].iter().any(|word| parser.accept(word));
        if is_followed_well { Ok(parser.graph) } else { Err(parser.expected("the end of the file")) }
    }

    /// The names of the nodes, in order of appearance.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.nodes.iter().map(|node| &*node.0)
    }
}

#[derive(Default)]
struct Parser {
    tokens: Vec<(Token, usize)>,
    next: usize,
    graph: Graph,
    is_strict: bool,
    numbers: FxHashMap<String, usize>,
    subgraphs: FxHashMap<String, Vec<usize>>,
    strict_edges: FxHashMap<(usize, usize), usize>,
}

/// The attributes whose value is one number.
const NUMBERS: [&str; 5] = ["len", "width", "height", "fontsize", "penwidth"];

/// Those whose value is keywords.
const KEYWORDS: [&str; 5] = ["shape", "style", "dir", "arrowhead", "arrowtail"];

/// The default attributes of nodes and of edges.
type Defaults = [Attributes; 2];

impl Parser {
    fn fault(&self, cause: String) -> DotError {
        DotError { line: self.tokens[self.next].1, cause }
    }

    fn expected(&self, what: &str) -> DotError {
        self.fault(match &self.tokens[self.next].0 {
            Token::End => format!("expected {what}, found the end of the file"),
            Token::Symbol(symbol) => format!("expected {what}, found `{symbol}`"),
            Token::Bare(text) | Token::Quoted(text) | Token::Html(text) => {
                format!("expected {what}, found `{text:.40}`")
            }
        })
    }

    fn is_at(&self, word: &str) -> bool {
        matches!(&self.tokens[self.next].0, Token::Bare(text) if text.eq_ignore_ascii_case(word))
            || matches!(self.tokens[self.next].0, Token::Symbol(symbol) if symbol == word)
    }

    fn accept(&mut self, word: &str) -> bool {
        let is_found = self.is_at(word);
        self.next += usize::from(is_found);
        is_found
    }

    fn identifier(&mut self) -> Result<(String, bool), DotError> {
        let (Token::Bare(text) | Token::Quoted(text) | Token::Html(text)) = &self.tokens[self.next].0 else {
            return Err(self.expected("a name or a string"));
        };
        let mut value = (text.clone(), matches!(self.tokens[self.next].0, Token::Html(_)));
        self.next += 1;
        while let [(Token::Symbol("+"), _), (Token::Quoted(more), _), ..] = &self.tokens[self.next..] {
            value.0 += more;
            self.next += 2;
        }
        Ok(value)
    }

    fn attributes(&mut self) -> Result<Attributes, DotError> {
        let mut all = FxHashMap::default();
        while self.accept("[") {
            while !self.accept("]") {
                let key = self.identifier()?.0.to_lowercase();
                let value = if self.accept("=") { Some(self.identifier()?) } else { None };
                let has_comma = match &value {
                    Some((value, _)) => NUMBERS.contains(&&*key) && value.contains(','),
                    None => key.starts_with(|first: char| first.is_ascii_digit()),
                };
                if has_comma {
                    return Err(self.fault("a number takes a decimal point, not a decimal comma".into()));
                }
                let (value, is_html) = value.unwrap_or(("true".into(), false));
                let value = if KEYWORDS.contains(&&*key) { value.to_lowercase() } else { value };
                all.insert(key, (value, is_html));
                _ = self.accept(",") || self.accept(";");
            }
        }
        Ok(Attributes(Arc::new(all)))
    }

    /// The statements between braces. Gives the nodes that they name.
    fn body(&mut self, mut defaults: Defaults, depth: usize) -> Result<Vec<usize>, DotError> {
        if depth > DEPTH {
            return Err(self.fault(format!("subgraphs nest more than {DEPTH} deep")));
        }
        let mut members = Vec::new();
        self.accept("{").then_some(()).ok_or_else(|| self.expected("`{`"))?;
        while !self.accept("}") {
            if let Some(kind) = ["node", "edge", "graph"].iter().position(|kind| self.accept(kind)) {
                let attributes = self.attributes()?;
                let own = defaults.get_mut(kind).or((depth == 0).then_some(&mut self.graph.attributes));
                own.into_iter().for_each(|own| own.extend(&attributes));
            } else if self.tokens.get(self.next + 1).is_some_and(|after| after.0 == Token::Symbol("=")) {
                let (key, _) = self.identifier()?;
                self.accept("=");
                let value = self.identifier()?;
                if depth == 0 {
                    Arc::make_mut(&mut self.graph.attributes.0).insert(key.to_lowercase(), value);
                }
            } else if !self.accept(";") {
                members.extend(self.chain(&defaults, depth)?);
            }
        }
        members.sort_unstable();
        members.dedup();
        Ok(members)
    }

    fn end(&mut self, defaults: &Defaults, depth: usize) -> Result<Vec<usize>, DotError> {
        if self.accept("subgraph") || self.is_at("{") {
            let name = self.identifier().ok();
            let own =
                if self.is_at("{") || name.is_none() { self.body(defaults.clone(), depth + 1)? } else { Vec::new() };
            let Some((name, _)) = name else { return Ok(own) };
            let all = self.subgraphs.entry(name).or_default();
            *all = all.iter().copied().chain(own).collect::<std::collections::BTreeSet<_>>().into_iter().collect();
            return Ok(all.clone());
        }
        let mut nodes = Vec::new();
        while nodes.is_empty() || self.accept(",") {
            let name = self.identifier()?.0;
            // A port and a compass point are read; edges aim at the node's centre.
            while self.accept(":") {
                self.identifier()?;
            }
            nodes.push(*self.numbers.entry(name).or_insert_with_key(|name| {
                self.graph.nodes.push((name.clone(), defaults[0].clone()));
                self.graph.nodes.len() - 1
            }));
        }
        if self.graph.nodes.len() > NODES {
            Err(self.fault(format!("the graph has more than {NODES} nodes")))
        } else {
            Ok(nodes)
        }
    }

    /// A node, a subgraph, or several joined by edges.
    fn chain(&mut self, defaults: &Defaults, depth: usize) -> Result<Vec<usize>, DotError> {
        let ((right, wrong), mut ends) =
            (if self.graph.is_directed { ("->", "--") } else { ("--", "->") }, vec![self.end(defaults, depth)?]);
        while self.accept(right) {
            ends.push(self.end(defaults, depth)?);
        }
        if self.is_at(wrong) {
            return Err(self.expected(&format!("`{right}` in this kind of graph")));
        }
        let (own, mut attributes) = (self.attributes()?, defaults[1].clone());
        attributes.extend(&own);
        ends[0].iter().filter(|_| ends.len() == 1).for_each(|&node| self.graph.nodes[node].1.extend(&own));
        for (from, to) in
            ends.windows(2).flat_map(|pair| pair[0].iter().flat_map(|&from| pair[1].iter().map(move |&to| (from, to))))
        {
            let (key, count) = (
                if self.graph.is_directed { (from, to) } else { (from.min(to), from.max(to)) },
                self.graph.edges.len(),
            );
            match if self.is_strict { *self.strict_edges.entry(key).or_insert(count) } else { count } {
                EDGES => return Err(self.fault(format!("the graph has more than {EDGES} edges"))),
                known if known < count => self.graph.edges[known].2.extend(&own),
                _ => self.graph.edges.push((from, to, attributes.clone())),
            }
        }
        Ok(ends.concat())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_whole_grammar_is_read() {
        let graph = Graph::parse("/* a */ STRICT DiGraph g { # b\n x=1; node [shape=box]; a:p:n -> subgraph s { b; \"c\" + \"\\\"\" } -> -1.5 [label=<<b>x</b>>]; a -> b }").unwrap();
        assert_eq!(graph.names().collect::<Vec<_>>(), ["a", "b", "c\"", "-1.5"]);
        assert_eq!(
            (graph.edges.len(), graph.nodes[1].1.get("shape"), graph.edges[0].2.get("label")),
            (4, "box", "<b>x</b>")
        );
    }

    #[test]
    fn a_fault_has_its_line() {
        for (text, message) in [
            ("graph {\na -> b }", "line 2: expected `--` in this kind of graph, found `->`"),
            ("graph {\n\n\"a }", "line 3: a string is not closed"),
        ] {
            assert_eq!(Graph::parse(text).unwrap_err().to_string(), message);
        }
    }
}
