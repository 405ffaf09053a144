//! Sets of closed intervals, and arithmetic on them.

/// More intervals than this are replaced by their hull.
const MOST: usize = 16;
const INFINITY: f64 = f64::INFINITY;

/// In order, and apart.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Set(pub(super) Vec<(f64, f64)>);

pub(super) fn slack(value: f64) -> f64 {
    if value.is_finite() { 1e-9 * value.abs().max(1.0) } else { 0.0 }
}

impl Set {
    pub(super) fn between(low: f64, high: f64) -> Self {
        Self::of([(low, high)])
    }

    pub(super) fn all() -> Self {
        Self::between(-INFINITY, INFINITY)
    }

    fn of(intervals: impl IntoIterator<Item = (f64, f64)>) -> Self {
        let mut all: Vec<_> =
            intervals.into_iter().filter(|&(low, high)| low <= high && low < INFINITY && high > -INFINITY).collect();
        all.sort_by(|a, b| a.0.total_cmp(&b.0));
        all.dedup_by(|next, kept| {
            let touches = next.0 <= kept.1 + slack(kept.1);
            kept.1 = if touches { kept.1.max(next.1) } else { kept.1 };
            touches
        });
        if all.len() > MOST { Self(all).hull() } else { Self(all) }
    }

    pub(super) fn hull(&self) -> Self {
        Self(self.0.first().zip(self.0.last()).map(|(first, last)| (first.0, last.1)).into_iter().collect())
    }

    pub(super) fn single(&self) -> Option<f64> {
        self.hull().0.first().filter(|(low, high)| high - low <= slack(*low)).map(|interval| interval.0)
    }

    pub(super) fn nearest(&self, value: f64) -> Option<f64> {
        self.0
            .iter()
            .map(|&(low, high)| value.clamp(low, high))
            .min_by(|a, b| (a - value).abs().total_cmp(&(b - value).abs()))
    }

    pub(super) fn map<const N: usize>(&self, change: impl Fn(f64, f64) -> [(f64, f64); N]) -> Self {
        Self::of(self.0.iter().flat_map(|&(low, high)| change(low, high)))
    }

    fn pairs(&self, other: &Self, combine: impl Fn((f64, f64), (f64, f64)) -> (f64, f64)) -> Self {
        Self::of(self.0.iter().flat_map(|&a| other.0.iter().map(move |&b| (a, b))).map(|(a, b)| combine(a, b)))
    }

    /// Intervals that miss each other by a rounding error meet, at the end of this one.
    pub(super) fn meet(&self, other: &Self) -> Self {
        self.pairs(other, |own, other| match (own.0.max(other.0), own.1.min(other.1)) {
            (low, high) if low > high && low - high <= slack(low) => (low.min(own.1), low.min(own.1)),
            met => met,
        })
    }

    pub(super) fn negated(&self) -> Self {
        self.map(|low, high| [(-high, -low)])
    }

    pub(super) fn plus(&self, other: &Self) -> Self {
        self.pairs(other, |a, b| (a.0 + b.0, a.1 + b.1))
    }

    pub(super) fn minus(&self, other: &Self) -> Self {
        self.plus(&other.negated())
    }

    pub(super) fn times(&self, other: &Self) -> Self {
        self.pairs(other, |a, b| {
            let products = [a.0 * b.0, a.0 * b.1, a.1 * b.0, a.1 * b.1]
                .map(|product| if product.is_nan() { 0.0 } else { product });
            (products.into_iter().fold(INFINITY, f64::min), products.into_iter().fold(-INFINITY, f64::max))
        })
    }

    /// Every `x` for which `x · other` can be in this set.
    pub(super) fn over(&self, other: &Self) -> Self {
        if self.nearest(0.0) == Some(0.0) && other.nearest(0.0) == Some(0.0) {
            return Self::all();
        }
        let inverse = other.map(|low, high| {
            [
                (if high < 0.0 { high.recip() } else { -INFINITY }, if low < 0.0 { low.recip() } else { f64::NAN }),
                (if high > 0.0 { high.recip() } else { f64::NAN }, if low > 0.0 { low.recip() } else { INFINITY }),
            ]
        });
        self.times(&inverse)
    }

    pub(super) fn magnitudes(&self) -> Self {
        self.map(|low, high| [(low.max(0.0), high), ((-high).max(0.0), -low)])
    }

    pub(super) fn not_negative(&self) -> Self {
        self.meet(&Self::between(0.0, INFINITY))
    }

    pub(super) fn either_sign(&self) -> Self {
        self.not_negative().map(|low, high| [(low, high), (-high, -low)])
    }

    /// Raised to a power above zero, with the sign kept.
    pub(super) fn signed_power(&self, exponent: f64) -> Self {
        self.map(|low, high| [[low, high].map(|end| end.abs().powf(exponent).copysign(end)).into()])
    }

    pub(super) fn sines(&self) -> Self {
        self.map(|low, high| {
            let passes = |angle: f64| high - low >= 360.0 || (angle - low).rem_euclid(360.0) <= high - low;
            let ends = [low, high].map(|angle| angle.to_radians().sin());
            [(
                if passes(270.0) { -1.0 } else { ends[0].min(ends[1]) },
                if passes(90.0) { 1.0 } else { ends[0].max(ends[1]) },
            )]
        })
    }
}
