//! SkyBlue: a backtracking search for a vine of methods, which revokes weaker constraints and redirects the others.

use std::collections::BTreeSet;

use rustc_hash::FxHashSet;

use super::graph::Graph;
use crate::SolveError;

pub(super) fn add(graph: &mut Graph, node: usize) -> Result<(), SolveError> {
    enforce_all(graph, vec![node]);
    if graph.node(node).is_required() && graph.node(node).chosen.is_none() { Err(graph.conflict(node)) } else { Ok(()) }
}

pub(super) fn repair(graph: &mut Graph, freed: &[usize]) {
    enforce_all(graph, graph.unenforced_after(freed));
}

/// Strongest first. A success may revoke or free weaker ones, which then get their turn.
fn enforce_all(graph: &mut Graph, nodes: Vec<usize>) {
    let mut waiting: BTreeSet<_> = nodes.into_iter().map(|node| (graph.node(node).rank(), node)).collect();
    while let Some((rank, root)) = waiting.pop_last() {
        let start = graph.journal.len();
        if graph.node(root).chosen.is_none() && grow_vine(graph, root) && graph.journal.len() > start + 1 {
            let touched: Vec<usize> =
                graph.journal[start..].iter().flat_map(|&(node, _)| &graph.node(node).variables).copied().collect();
            waiting.extend(
                graph
                    .unenforced_after(&touched)
                    .into_iter()
                    .map(|node| (graph.node(node).rank(), node))
                    .filter(|weaker| weaker.0 < rank),
            );
        }
    }
}

/// A constraint of the vine, and how to undo its choice.
struct Choice {
    node: usize,
    /// Its methods that are still to try, the most promising last.
    methods: Vec<usize>,
    journal: usize,
    /// The constraints that waited for a method before it chose.
    homeless: Vec<usize>,
}

fn grow_vine(graph: &mut Graph, root: usize) -> bool {
    let (rank, mut homeless, mut choices, mut vine) =
        (graph.node(root).rank(), vec![root], Vec::<Choice>::new(), FxHashSet::default());
    let mut budget = 1_000_000 + 8 * graph.cells.len();
    while let Some(node) = homeless.pop() {
        let mut methods: Vec<usize> = (0..graph.node(node).methods.len()).collect();
        let price = |method: &usize| {
            graph.node(node).methods[*method]
                .iter()
                .map(|&output| graph.cells[output].source.map(|source| graph.node(source).rank()))
                .max()
        };
        methods.sort_by_key(|method| std::cmp::Reverse((price(method), *method)));
        vine.insert(node);
        choices.push(Choice { node, methods, journal: graph.journal.len(), homeless: homeless.clone() });
        loop {
            let Some(choice) = choices.last_mut() else { return false };
            graph.roll_back(choice.journal);
            budget = budget.saturating_sub(1);
            let Some(method) = choice.methods.pop().filter(|_| budget > 0) else {
                vine.remove(&choice.node);
                choices.pop();
                continue;
            };
            let mut sources: Vec<usize> = graph.node(choice.node).methods[method]
                .iter()
                .filter_map(|&output| graph.cells[output].source)
                .collect();
            sources.sort_unstable();
            sources.dedup();
            if sources.iter().all(|source| !vine.contains(source)) {
                sources.iter().for_each(|&source| graph.choose(source, None));
                graph.choose(choice.node, Some(method));
                homeless = choice
                    .homeless
                    .iter()
                    .copied()
                    .chain(sources.into_iter().filter(|&source| graph.node(source).rank() >= rank))
                    .collect();
                break;
            }
        }
    }
    true
}
