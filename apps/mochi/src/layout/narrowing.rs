//! Gives empty space back to the nodes.

use super::{Axis, Cluster};

/// The greatest, over the crossing lines, of half the sizes of the nodes on either side of an interval.
fn narrowest(cluster: Cluster, axis: usize, interval: usize, reach: &[f64]) -> f64 {
    let (lines, crossing) = (&cluster.grid.lines[axis], |node: usize| cluster.grid.points[node][1 - axis]);
    let mut after = lines[interval].iter().peekable();
    let pairs = lines[interval - 1].iter().filter_map(|&node| {
        while after.next_if(|&&other| crossing(other) < crossing(node)).is_some() {}
        after
            .next_if(|&&other| crossing(other) == crossing(node))
            .map(|&other| (cluster.sizes[node][axis] + cluster.sizes[other][axis]) / 2.0)
    });
    pairs.fold(reach[interval - 1].max(reach[interval]), f64::max)
}

/// Whether, with an interval as it now is, all the nodes are inside, and none on one side of it overlaps one on the other.
fn is_clear(cluster: Cluster, axes: &[Axis; 2], axis: usize, interval: usize) -> bool {
    let (places, across, reach, lines) =
        (&axes[axis].places(), axes[1 - axis].places(), &axes[axis].reach, &cluster.grid.lines[axis]);
    let (total, slack) = (places[lines.len()], 1e-12 * (places[lines.len()] + across[across.len() - 1]));
    if (0..lines.len()).any(|line| places[line] + slack < reach[line] || places[line] + reach[line] > total + slack) {
        return false;
    }
    let furthest = (0..interval).map(|line| places[line] + reach[line]).fold(f64::MIN, f64::max);
    let nearest = (interval..lines.len()).map(|line| places[line] - reach[line]).fold(f64::MAX, f64::min);
    // Each node near the interval as its low and high side across the axis, and its side towards the interval.
    let near = |range: std::ops::Range<usize>, sign: f64, limit: f64| {
        let is_near = move |side: f64| sign * (side - limit) > slack;
        let nodes = range.filter(move |&line| is_near(places[line] + sign * reach[line])).flat_map(|line| &lines[line]);
        let extent = |&node: &usize| {
            let ([own, other], size) =
                ([axis, 1 - axis].map(|which| cluster.grid.points[node][which]), cluster.sizes[node]);
            (
                across[other] - size[1 - axis] / 2.0,
                across[other] + size[1 - axis] / 2.0,
                places[own] + sign * size[axis] / 2.0,
            )
        };
        nodes.map(extent).filter(|node| is_near(node.2)).collect::<Vec<_>>()
    };
    let (before, mut after) = (near(0..interval, 1.0, nearest), near(interval..lines.len(), -1.0, furthest));
    after.sort_by(|a, b| a.0.total_cmp(&b.0));
    let longest = after.iter().map(|node| node.1 - node.0).fold(0.0, f64::max);
    before.iter().all(|own| {
        let beside = after[after.partition_point(|other| other.0 <= own.0 - longest)..]
            .iter()
            .take_while(|other| other.0 < own.1 - slack);
        beside.into_iter().all(|other| other.1 <= own.0 + slack || other.2 >= own.2 - slack)
    })
}

/// Takes the largest gain on the more shrunken axis first, until all fits or nothing more can be gained.
pub(super) fn narrow(cluster: Cluster, axes: &mut [Axis; 2]) {
    let mut candidates = [0, 1].map(|axis| {
        let Axis { reach, intervals } = &axes[axis];
        let is_short = axes[axis].total() > cluster.room[axis];
        let gains = (1..reach.len())
            .filter(|_| is_short)
            .map(|interval| (intervals[interval] - narrowest(cluster, axis, interval, reach), interval));
        let mut gains: Vec<(f64, usize)> = gains.filter(|gain| gain.0 > 0.0).collect();
        gains.sort_by(|a, b| a.0.total_cmp(&b.0));
        gains
    });
    loop {
        let scales = [0, 1].map(|axis| cluster.room[axis] / axes[axis].total());
        let short = (0..2).filter(|&axis| scales[axis] < 1.0 && !candidates[axis].is_empty());
        let Some((axis, (gain, interval))) = short
            .min_by(|&a, &b| scales[a].total_cmp(&scales[b]))
            .and_then(|axis| Some((axis, candidates[axis].pop()?)))
        else {
            return;
        };
        let wide = axes[axis].intervals[interval];
        axes[axis].intervals[interval] -= gain;
        if !is_clear(cluster, axes, axis, interval) {
            axes[axis].intervals[interval] = wide;
        }
    }
}
