//! Kamada and Kawai's energy for graphs too large for the general optimisers, minimised by methods made for it.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rand::rngs::StdRng;
use rand::seq::SliceRandom;
use rand::{Rng, SeedableRng};
use rayon::prelude::*;

/// The length of the shortest path between every two nodes; infinite where there is none.
pub(super) fn shortest_paths(nodes: usize, edges: &[(usize, usize, f64)]) -> Vec<Vec<f32>> {
    let mut neighbours = vec![Vec::new(); nodes];
    for &(from, to, length) in edges {
        neighbours[from].push((to, length as f32));
        neighbours[to].push((from, length as f32));
    }
    let from = |start: usize| {
        // The bits of floats that are not negative sort as their values do.
        let (mut lengths, mut queue) = (vec![f32::INFINITY; nodes], BinaryHeap::from([Reverse((0, start))]));
        lengths[start] = 0.0;
        while let Some(Reverse((bits, node))) = queue.pop() {
            for &(next, length) in &neighbours[node] {
                if f32::from_bits(bits) + length < lengths[next] {
                    lengths[next] = f32::from_bits(bits) + length;
                    queue.push(Reverse((lengths[next].to_bits(), next)));
                }
            }
        }
        lengths
    };
    (0..nodes).into_par_iter().with_min_len(64).map(from).collect()
}

/// The springs of one connected graph. It takes time and memory by the square of the nodes.
pub struct StressLayout {
    lengths: Vec<Vec<f32>>,
}

impl StressLayout {
    /// The springs for nodes joined by edges, each with two ends and a length above zero.
    pub fn new(nodes: usize, edges: &[(usize, usize, f64)]) -> Self {
        Self { lengths: shortest_paths(nodes, edges) }
    }

    /// The sum over all pairs of the square of the spring's relative error.
    pub fn stress(&self, places: &[[f64; 2]]) -> f64 {
        let error = |a: usize, b: usize| {
            ((places[a][0] - places[b][0]).hypot(places[a][1] - places[b][1]) / f64::from(self.lengths[a][b]) - 1.0)
                .powi(2)
        };
        (0..places.len()).flat_map(|a| (0..a).map(move |b| (a, b))).map(|(a, b)| error(a, b)).sum()
    }

    /// A layout from a random start, by stochastic gradient descent. It tells `progress` the share that is done.
    pub fn anneal(&self, seed: u64, progress: &dyn Fn(f64)) -> Vec<[f64; 2]> {
        const ROUNDS: i32 = 24;
        let (random, count) = (&mut StdRng::seed_from_u64(seed), self.lengths.len());
        let mut springs: Vec<(u32, u32, f32)> =
            (0..count).flat_map(|a| (0..a).map(move |b| (a as u32, b as u32, self.lengths[a][b]))).collect();
        let (shortest, longest) =
            springs.iter().fold((f32::MAX, 1e-9_f32), |(low, high), spring| (low.min(spring.2), high.max(spring.2)));
        let mut places: Vec<[f32; 2]> =
            (0..count).map(|_| [random.random::<f32>() * longest, random.random::<f32>() * longest]).collect();
        springs.shuffle(random);
        let mut batches: Vec<&[(u32, u32, f32)]> = springs.chunks((springs.len() / 2048).max(1)).collect();
        for round in 0..ROUNDS {
            let rate = longest.powi(2) * (0.05 * (shortest / longest).powi(2)).powf(round as f32 / (ROUNDS - 1) as f32);
            batches.shuffle(random);
            for &(a, b, length) in batches.iter().copied().flatten() {
                let (p, q) = (places[a as usize], places[b as usize]);
                let (dx, dy) = (p[0] - q[0], p[1] - q[1]);
                let pull =
                    0.5 * (rate / (length * length)).min(1.0) * (1.0 - length / (dx * dx + dy * dy + 1e-20).sqrt());
                (places[a as usize], places[b as usize]) =
                    ([p[0] - pull * dx, p[1] - pull * dy], [q[0] + pull * dx, q[1] + pull * dy]);
            }
            progress(f64::from(round + 1) / f64::from(ROUNDS));
        }
        places.into_iter().map(|place| place.map(f64::from)).collect()
    }

    /// Where one node's springs would put it, and how hard they pull. Moving there never raises the stress.
    pub fn rest(&self, places: &[[f64; 2]], node: usize) -> ([f64; 2], f64) {
        let (own, mut sum, mut total) = (places[node], [0.0; 2], 0.0);
        for (other, length) in places
            .iter()
            .zip(&self.lengths[node])
            .map(|(other, &length)| (other, f64::from(length)))
            .filter(|spring| spring.1 > 0.0)
        {
            let (dx, dy, weight) = (own[0] - other[0], own[1] - other[1], (length * length).recip());
            let reach = length / (dx * dx + dy * dy + 1e-20).sqrt();
            (sum, total) = (
                [sum[0] + weight * (other[0] + reach * dx), sum[1] + weight * (other[1] + reach * dy)],
                total + weight,
            );
        }
        if total > 0.0 { (sum.map(|part| part / total), total) } else { (own, 1.0) }
    }
}
