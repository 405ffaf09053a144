//! Houria III: solution graphs grow a constraint at a time, and the one that has lost least weight grows first.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::graph::Graph;
use super::quick_plan::{adopt, peel, strongest_first};
use crate::SolveError;

/// Partial solution graphs that are looked at for one connected part, and best graphs that are listed.
const EXPLORED: usize = 200_000;
const LISTED: usize = 1000;
const TOO_MANY: SolveError =
    SolveError::TooHard("there are more solution graphs than its limit; quickplan has no such limit");

/// The weight lost at each strength. The bits of rounded sums sort as their values do.
fn key(lost: [f64; 5]) -> [u32; 5] {
    lost.map(|weight| (weight as f32).to_bits())
}

/// The best sets of constraints of one connected part that have a plan with no cycle.
fn best_sets(graph: &Graph, part: &[usize], wanted: usize) -> Result<Vec<Vec<usize>>, SolveError> {
    // What peels off the whole fits with any choice among the rest.
    let Err(core) = peel(graph, part, &mut std::iter::empty()) else { return Ok(vec![part.to_vec()]) };
    let in_core: rustc_hash::FxHashSet<usize> = core.iter().copied().collect();
    let (required, soft): (Vec<usize>, Vec<usize>) =
        strongest_first(graph, core).into_iter().partition(|&node| graph.node(node).is_required());
    let (mut queue, mut best, mut least) =
        (BinaryHeap::from([(Reverse(key([0.0; 5])), 0, [0_u64; 5], Vec::new())]), Vec::new(), None);
    for _ in 0..EXPLORED.min(50_000_000 / (required.len() + soft.len())) {
        let Some((Reverse(loss), decided, lost, kept)) =
            queue.pop().filter(|next| best.len() < wanted && least.is_none_or(|least| next.0.0 == least))
        else {
            return Ok(best);
        };
        let Some(&node) = soft.get(decided) else {
            least = Some(loss);
            best.push(
                part.iter()
                    .copied()
                    .filter(|node| !in_core.contains(node))
                    .chain(required.iter().copied())
                    .chain(kept)
                    .collect(),
            );
            continue;
        };
        let with: Vec<usize> = kept.iter().copied().chain([node]).collect();
        if peel(graph, &[&required[..], &with].concat(), &mut std::iter::empty()).is_ok() {
            queue.push((Reverse(loss), decided + 1, lost, with));
        }
        let mut lost = lost.map(f64::from_bits);
        lost[graph.node(node).strength as usize] += graph.node(node).weight;
        queue.push((Reverse(key(lost)), decided + 1, lost.map(f64::to_bits), kept));
    }
    Err(TOO_MANY)
}

fn parts(graph: &Graph) -> Vec<Vec<usize>> {
    let mut seen = rustc_hash::FxHashSet::default();
    let part_of = |node: usize| {
        let part = (!seen.contains(&node)).then(|| {
            graph.reach(
                &graph.node(node).variables,
                |variable| graph.cells[variable].nodes.iter().copied(),
                |node| &node.variables,
            )
        })?;
        seen.extend(part.iter().copied());
        Some(part)
    };
    graph.all().into_iter().filter_map(part_of).collect()
}

pub(super) fn plan(graph: &mut Graph) -> Result<(), SolveError> {
    let sets = parts(graph)
        .iter()
        .map(|part| best_sets(graph, part, 1).map(|sets| sets.concat()))
        .collect::<Result<Vec<_>, _>>()?
        .concat();
    let chosen = peel(graph, &sets, &mut std::iter::empty()).map_err(|_| SolveError::Cycle)?;
    adopt(graph, &graph.all(), chosen);
    Ok(())
}

/// Every best solution graph, as constraints with their methods.
pub(super) fn all_best(graph: &mut Graph) -> Result<Vec<Vec<(usize, usize)>>, SolveError> {
    let (all, mut found, mut steps) = (graph.all(), Vec::new(), 0);
    graph.journal.clear();
    all.iter().for_each(|&node| graph.choose(node, None));
    let sets = best_sets(graph, &all, LISTED + 1).inspect_err(|_| graph.roll_back(0))?;
    for set in sets {
        let (start, mut stack) = (graph.journal.len(), vec![(0, 0)]);
        while let Some((depth, method)) = stack.pop().filter(|_| steps <= 10 * EXPLORED && found.len() <= LISTED) {
            steps += 1;
            graph.roll_back(start + depth);
            match set.get(depth).map(|&node| (node, graph.node(node).methods.get(method))) {
                None if graph.order(&set).len() == set.len() => {
                    found.push(set.iter().filter_map(|&node| Some((node, graph.node(node).chosen?))).collect())
                }
                Some((node, Some(outputs))) => {
                    stack.push((depth, method + 1));
                    if outputs.iter().all(|&output| graph.cells[output].source.is_none()) {
                        graph.choose(node, Some(method));
                        stack.push((depth + 1, 0));
                    }
                }
                _ => {}
            }
        }
        graph.roll_back(start);
    }
    graph.roll_back(0);
    if steps > 10 * EXPLORED || found.len() > LISTED { Err(TOO_MANY) } else { Ok(found) }
}
