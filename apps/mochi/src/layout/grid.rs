/// Centres this near, as a share of the spread of all, lie on one line.
const THRESHOLD: f64 = 0.03;

/// The grid of a cluster. It depends only on the centres, so a zoom keeps it.
#[derive(Clone, Debug, Default)]
pub struct Grid {
    /// The column and row of each node; no two are alike.
    pub(super) points: Vec<[usize; 2]>,
    /// The nodes of each column and of each row, in their order along it.
    pub(super) lines: [Vec<Vec<usize>>; 2],
}

impl Grid {
    /// The grid for nodes with these centres.
    pub fn new(centers: &[[f64; 2]]) -> Self {
        let spread = [0, 1].map(|axis| {
            centers.iter().map(|at| at[axis]).fold(f64::MIN, f64::max)
                - centers.iter().map(|at| at[axis]).fold(f64::MAX, f64::min)
        });
        let threshold = spread[0].max(spread[1]) * THRESHOLD.min(0.25 / (centers.len() as f64).sqrt());
        let mut grid = Self { points: vec![[0; 2]; centers.len()], lines: Default::default() };
        // Nodes that would share a point are parted along the longer axis, which is done second.
        let first = usize::from(spread[1] <= spread[0]);
        for axis in [first, 1 - first] {
            let mut order: Vec<usize> = (0..centers.len()).collect();
            order.sort_by(|&a, &b| centers[a][axis].total_cmp(&centers[b][axis]));
            let (mut start, mut last_line_at) = (f64::NEG_INFINITY, vec![0; grid.lines[first].len()]);
            for node in order {
                let (lines, crossing) = (&mut grid.lines[axis], last_line_at.get_mut(grid.points[node][first]));
                if centers[node][axis] - start > threshold || crossing.as_deref() == Some(&lines.len()) {
                    start = centers[node][axis];
                    lines.push(Vec::new());
                }
                crossing.into_iter().for_each(|crossing| *crossing = lines.len());
                grid.points[node][axis] = lines.len() - 1;
                lines[grid.points[node][axis]].push(node);
            }
        }
        for axis in 0..2 {
            grid.lines[axis].iter_mut().for_each(|line| line.sort_by_key(|&node| grid.points[node][1 - axis]));
        }
        grid
    }
}
