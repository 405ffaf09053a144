//! Sparse symmetric equations, by Cholesky's method within the envelope that a breadth-first order leaves.

use super::Term;

#[derive(Clone)]
pub(super) struct Skyline {
    /// Each unknown's place in the order.
    place: Vec<usize>,
    /// Each row's first column, and where its diagonal is stored.
    rows: Vec<(usize, usize)>,
    entries: Vec<f64>,
}

impl Skyline {
    pub(super) fn new<'a>(size: usize, terms: impl Iterator<Item = &'a Term> + Clone) -> Self {
        let natural = Self::in_order((0..size).collect(), terms.clone());
        if natural.entries.len() <= 8 * size || size <= 64 {
            return natural;
        }
        let mut neighbours = vec![Vec::new(); size];
        for term in terms.clone() {
            term.error.variables().for_each(|variable| {
                neighbours[variable.index()].extend(term.error.variables().map(|other| other.index()))
            });
        }
        let (mut starts, mut order, mut is_seen): (Vec<usize>, _, _) =
            ((0..size).collect(), Vec::new(), vec![false; size]);
        starts.sort_by_key(|&unknown| neighbours[unknown].len());
        for start in starts {
            let mut next = order.len();
            order.extend((!std::mem::replace(&mut is_seen[start], true)).then_some(start));
            while let Some(&unknown) = order.get(next) {
                order
                    .extend(neighbours[unknown].iter().filter(|&&other| !std::mem::replace(&mut is_seen[other], true)));
                next += 1;
            }
        }
        let mut place = vec![0; size];
        order.into_iter().rev().enumerate().for_each(|(at, unknown)| place[unknown] = at);
        std::cmp::min_by_key(natural, Self::in_order(place, terms), |skyline| skyline.entries.len())
    }

    fn in_order<'a>(place: Vec<usize>, terms: impl Iterator<Item = &'a Term>) -> Self {
        let mut rows: Vec<(usize, usize)> = (0..place.len()).map(|row| (row, 0)).collect();
        for term in terms {
            let first = term.error.variables().map(|variable| place[variable.index()]).min().unwrap_or(0);
            term.error
                .variables()
                .for_each(|variable| rows[place[variable.index()]].0 = rows[place[variable.index()]].0.min(first));
        }
        let mut size = 0;
        for (row, (first, diagonal)) in rows.iter_mut().enumerate() {
            size += row - *first + 1;
            *diagonal = size - 1;
        }
        Self { place, rows, entries: vec![0.0; size] }
    }

    /// Makes it a multiple of the identity.
    pub(super) fn reset(&mut self, diagonal: f64) {
        self.entries.fill(0.0);
        self.rows.iter().for_each(|row| self.entries[row.1] = diagonal);
    }

    /// Adds `weight · g gᵀ`.
    #[inline]
    pub(super) fn add(&mut self, gradient: &[(usize, f64)], weight: f64) {
        for &(a, slope) in gradient {
            let (row, scaled) = (self.place[a], weight * slope);
            for &(b, other) in gradient.iter().filter(|entry| self.place[entry.0] <= row) {
                self.entries[self.rows[row].1 - (row - self.place[b])] += scaled * other;
            }
        }
    }

    /// Replaces it by its factor. `floor` stands in for a pivot that rounding has eaten.
    pub(super) fn factor(&mut self, floor: f64) {
        for (row, &(first, diagonal)) in self.rows.iter().enumerate() {
            for column in first..=row {
                let (other_first, other) = self.rows[column];
                let (length, at) = (column - first.max(other_first), diagonal - (row - column));
                let known: f64 = self.entries[at - length..at]
                    .iter()
                    .zip(&self.entries[other - length..other])
                    .map(|(a, b)| a * b)
                    .sum();
                let rest = self.entries[at] - known;
                self.entries[at] = if column < row {
                    rest * self.entries[other]
                } else {
                    rest.max(floor + 1e-15 * known).sqrt().recip()
                };
            }
        }
    }

    pub(super) fn solve(&self, right: &[f64]) -> Vec<f64> {
        let mut y = vec![0.0; right.len()];
        self.place.iter().zip(right).for_each(|(&at, &value)| y[at] = value);
        for (row, &(first, diagonal)) in self.rows.iter().enumerate() {
            let known: f64 =
                self.entries[diagonal - (row - first)..diagonal].iter().zip(&y[first..row]).map(|(a, b)| a * b).sum();
            y[row] = (y[row] - known) * self.entries[diagonal];
        }
        for (row, &(first, diagonal)) in self.rows.iter().enumerate().rev() {
            y[row] *= self.entries[diagonal];
            let value = y[row];
            y[first..row]
                .iter_mut()
                .zip(&self.entries[diagonal - (row - first)..diagonal])
                .for_each(|(y, factor)| *y -= factor * value);
        }
        self.place.iter().map(|&at| y[at]).collect()
    }
}
