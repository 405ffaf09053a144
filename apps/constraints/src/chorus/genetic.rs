//! Global search: tournament selection, linear crossover, mutation, and local optimisation of each child.

use rand::rngs::StdRng;
use rand::{Rng, SeedableRng};
use rayon::prelude::*;

use super::Chorus;

/// Elements of a child that are mutated, on average.
const MUTATIONS: f64 = 0.5;

/// Searches within `reach` of `start`. `improve` optimises a point in place, and gives its costs, the weightiest first.
/// All chance is drawn on one thread, so the answer does not depend on how many there are.
pub(super) fn search(
    settings: &Chorus,
    start: &[f64],
    reach: f64,
    improve: impl Fn(&mut [f64]) -> Vec<f64> + Sync,
) -> Vec<f64> {
    let random = &mut StdRng::seed_from_u64(settings.seed);
    let anywhere = |random: &mut StdRng, index: usize| start[index] + random.random_range(-1.0..1.0) * reach;
    let strangers =
        (1..settings.population.max(2)).map(|_| (0..start.len()).map(|index| anywhere(random, index)).collect());
    let mut children: Vec<Vec<f64>> = [start.to_vec()].into_iter().chain(strangers).collect();
    let (size, mut population, mut stale) = (children.len(), Vec::<(Vec<f64>, Vec<f64>)>::new(), 0);
    for _ in 0..=settings.generations {
        let best = population.first().map(|best| best.0.clone());
        // Costs are rounded, so that noise at a strong level does not outweigh a weak one.
        let rounded = |costs: Vec<f64>| {
            costs
                .into_iter()
                .map(|cost| if cost < 1e-12 { 0.0 } else { f64::from_bits(cost.to_bits() & !0xffff_ffff) })
                .collect()
        };
        population.par_extend(children.into_par_iter().map(|mut child| (rounded(improve(&mut child)), child)));
        population.sort_by(|a, b| a.0.partial_cmp(&b.0).unwrap_or(std::cmp::Ordering::Equal));
        population.dedup_by(|a, b| a.0 == b.0);
        population.truncate(size);
        stale = if best.as_ref() == Some(&population[0].0) { stale + 1 } else { 0 };
        if stale == 2 {
            break;
        }
        let breed = |_| {
            let [mother, father] = [(); 2].map(|()| {
                &population[random.random_range(0..population.len()).min(random.random_range(0..population.len()))].1
            });
            let (share, rate) = (random.random_range(-0.5..1.5), MUTATIONS / start.len() as f64);
            (0..start.len())
                .map(|index| {
                    if random.random_bool(rate) {
                        anywhere(random, index)
                    } else {
                        mother[index] * share + father[index] * (1.0 - share)
                    }
                })
                .collect()
        };
        children = (0..size).map(breed).collect();
    }
    population.swap_remove(0).1
}
