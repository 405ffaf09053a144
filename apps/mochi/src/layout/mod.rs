//! The layout of one cluster: its children sit on a grid, whose intervals are scaled, shared out or narrowed.

mod grid;
mod narrowing;

use kurbo::Rect;

pub use self::grid::Grid;

/// A cluster to lay out. Index 0 of each pair is x, and 1 is y.
#[derive(Clone, Copy)]
#[non_exhaustive]
pub struct Cluster<'a> {
    /// Its children's grid points.
    pub grid: &'a Grid,
    /// The size that each child asks for.
    pub sizes: &'a [[f64; 2]],
    /// The room for them.
    pub room: [f64; 2],
    /// Whether spare room enlarges them.
    pub magnifies: bool,
}

impl<'a> Cluster<'a> {
    /// A cluster with these fields.
    pub fn new(grid: &'a Grid, sizes: &'a [[f64; 2]], room: [f64; 2], magnifies: bool) -> Self {
        Self { grid, sizes, room, magnifies }
    }
}

/// A rule that gives each child a rectangle within the room.
pub type Rule = fn(Cluster) -> Vec<Rect>;

/// The rules that a sheet can name.
pub(crate) const RULES: [(&str, Rule); 3] = [("narrowing", narrowing), ("basic", basic), ("list", list)];

/// One axis of a cluster. Interval `k` lies before line `k`, and the last after the last line.
struct Axis {
    /// Half the size of the largest node on each line.
    reach: Vec<f64>,
    intervals: Vec<f64>,
}

impl Axis {
    fn required(cluster: Cluster, axis: usize) -> Self {
        let largest = |line: &Vec<usize>| line.iter().map(|&node| cluster.sizes[node][axis] / 2.0).fold(0.0, f64::max);
        let reach: Vec<f64> = cluster.grid.lines[axis].iter().map(largest).collect();
        Self {
            intervals: [0.0]
                .iter()
                .chain(&reach)
                .zip(reach.iter().chain(&[0.0]))
                .map(|(before, after)| before + after)
                .collect(),
            reach,
        }
    }

    fn total(&self) -> f64 {
        self.intervals.iter().sum()
    }

    /// The place of each line, and last the far side.
    fn places(&self) -> Vec<f64> {
        self.intervals.iter().scan(0.0, |place, interval| Some((*place += interval, *place).1)).collect()
    }

    /// Widens the narrowest intervals until they fill the room.
    fn share(&mut self, room: f64) {
        let mut widest_first = self.intervals.clone();
        widest_first.sort_by(|a, b| b.total_cmp(a));
        let (mut left, mut count) = (room, widest_first.len() as f64);
        for interval in widest_first {
            if interval > left / count && count > 1.0 {
                (left, count) = (left - interval, count - 1.0);
            }
        }
        self.intervals.iter_mut().for_each(|interval| *interval = interval.max(left / count));
    }
}

fn place(cluster: Cluster, mut axes: [Axis; 2]) -> Vec<Rect> {
    let [(xs, wide), (ys, high)] = [0, 1].map(|axis| {
        let scale = cluster.room[axis] / axes[axis].total();
        if scale > 1.0 && !cluster.magnifies {
            axes[axis].share(cluster.room[axis]);
        }
        (axes[axis].places(), if cluster.magnifies { scale } else { scale.min(1.0) })
    });
    let rect = |([column, row], [width, height]): (&[usize; 2], &[f64; 2])| {
        Rect::from_center_size((xs[*column] * wide, ys[*row] * high), (width * wide, height * high))
    };
    cluster.grid.points.iter().zip(cluster.sizes).map(rect).collect()
}

/// The paper's basic rule: every line keeps room for its largest node.
pub fn basic(cluster: Cluster) -> Vec<Rect> {
    place(cluster, [0, 1].map(|axis| Axis::required(cluster, axis)))
}

/// The basic rule, with intervals narrowed where space is short and no two nodes would overlap.
pub fn narrowing(cluster: Cluster) -> Vec<Rect> {
    let mut axes = [0, 1].map(|axis| Axis::required(cluster, axis));
    narrowing::narrow(cluster, &mut axes);
    place(cluster, axes)
}

/// One under another at full width, in reading order.
pub fn list(cluster: Cluster) -> Vec<Rect> {
    let mut order: Vec<usize> = (0..cluster.sizes.len()).collect();
    order.sort_by_key(|&node| (cluster.grid.points[node][1], cluster.grid.points[node][0]));
    let scale = (cluster.room[1] / cluster.sizes.iter().map(|size| size[1]).sum::<f64>()).min(if cluster.magnifies {
        f64::MAX
    } else {
        1.0
    });
    let (mut rects, mut top) = (vec![Rect::ZERO; order.len()], 0.0);
    for node in order {
        rects[node] = Rect::new(0.0, top, cluster.room[0], top + cluster.sizes[node][1] * scale);
        top = rects[node].y1;
    }
    rects
}
