//! Where the nodes are, in units of the default edge length.

use kurbo::{Point, Rect, Vec2};
use segstation_constraints::chorus::{Chorus, StressLayout};
use segstation_constraints::geometry::edge;
use segstation_constraints::{Strength, Variable};

use crate::Graph;
use crate::shapes::Shape;

/// A part with up to this many nodes gets Chorus's global search.
const SEARCHED: usize = 30;
/// The pixels that the default edge may take, and those that are kept between nodes.
const UNITS: (f64, f64) = (80.0, 260.0);
const GAP: f64 = 10.0;

struct Part {
    nodes: Vec<usize>,
    springs: StressLayout,
}

/// A graph's layout.
pub struct Placement {
    places: Vec<Point>,
    parts: Vec<Part>,
    pub(crate) shapes: Vec<Shape>,
    pub(crate) is_pinned: Vec<bool>,
    /// For each axis, the number that nodes share if they are aligned on it.
    pub(crate) lines: [Vec<usize>; 2],
    /// The pixels that the default edge takes.
    pub(crate) unit: f64,
}

fn point(number: usize) -> [Variable; 2] {
    [Variable::new(2 * number), Variable::new(2 * number + 1)]
}

fn search(start: Vec<[f64; 2]>, edges: &[(usize, usize, f64)], seed: u64) -> Vec<[f64; 2]> {
    let mut settings = Chorus::default();
    settings.seed = seed;
    let mut solver = settings.create();
    start.as_flattened().iter().enumerate().for_each(|(index, &value)| solver.set_value(Variable::new(index), value));
    // If it fails, the values are still those of the start.
    _ = solver
        .add_group(
            edges
                .iter()
                .map(|&(from, to, length)| edge(point(from), point(to), length).with_strength(Strength::Weak))
                .collect(),
        )
        .and_then(|_| solver.solve());
    (0..start.len()).map(|node| point(node).map(|variable| solver.value(variable))).collect()
}

impl Placement {
    /// Lays a graph out. It tells `progress` the share that is done of each large part.
    pub fn new(graph: &Graph, seed: u64, progress: &dyn Fn(f64)) -> Self {
        let count = graph.nodes.len();
        let length = |attributes: &crate::dot::Attributes| {
            attributes.number("len").filter(|length| *length > 0.0).map_or(1.0, |length| length.max(1e-3))
        };
        let mut neighbours = vec![Vec::new(); count];
        for (from, to, attributes) in graph.edges.iter().filter(|edge| edge.0 != edge.1) {
            neighbours[*from].push((*to, length(attributes)));
            neighbours[*to].push((*from, length(attributes)));
        }
        let shapes = graph.nodes.iter().map(|(name, attributes)| Shape::new(name, attributes)).collect();
        let lines = [(); 2].map(|()| (0..count).collect());
        let mut placement = Self {
            places: vec![Point::ZERO; count],
            parts: Vec::new(),
            shapes,
            is_pinned: vec![false; count],
            lines,
            unit: UNITS.0,
        };
        let mut numbers = vec![None; count];
        for start in 0..count {
            let (mut nodes, mut edges, mut next) =
                (Vec::from_iter(numbers[start].is_none().then_some(start)), Vec::new(), 0);
            numbers[start].get_or_insert(0);
            while let Some(&node) = nodes.get(next) {
                for &(other, length) in &neighbours[node] {
                    let number = *numbers[other].get_or_insert_with(|| (nodes.push(other), nodes.len() - 1).1);
                    edges.extend((number > next).then_some((next, number, length)));
                }
                next += 1;
            }
            if !nodes.is_empty() {
                let springs = StressLayout::new(nodes.len(), &edges);
                let places = springs.anneal(seed, if nodes.len() > 300 { progress } else { &|_| {} });
                let places = if (4..=SEARCHED).contains(&nodes.len()) { search(places, &edges, seed) } else { places };
                nodes.iter().zip(places).for_each(|(&node, [x, y])| placement.places[node] = Point::new(x, y));
                placement.parts.push(Part { nodes, springs });
                placement.settle_part(graph);
            }
        }
        placement.choose_unit();
        (0..placement.parts.len()).for_each(|part| placement.separate(part, 400));
        placement.pack();
        placement
    }

    /// The nodes' centres, in the graph's order.
    pub fn places(&self) -> &[Point] {
        &self.places
    }

    /// Turns the newest part to lie level, or to meet its pins, and polishes it.
    fn settle_part(&mut self, graph: &Graph) {
        let (part, nodes) = (self.parts.len() - 1, self.parts[self.parts.len() - 1].nodes.clone());
        let pin = |&node: &usize| {
            let (attributes, text) = (&graph.nodes[node].1, graph.nodes[node].1.get("pos"));
            let mut numbers = text
                .trim_end_matches('!')
                .split(',')
                .map(|number| number.trim().parse().ok().filter(|number: &f64| number.abs() < 1e9));
            (text.ends_with('!') || attributes.get("pin") == "true")
                .then_some((node, Point::new(numbers.next()??, numbers.next()??)))
        };
        let pins: Vec<(usize, Point)> = nodes.iter().filter_map(pin).collect();
        let anchors =
            if pins.is_empty() { nodes.iter().map(|&node| (node, Point::ZERO)).collect() } else { pins.clone() };
        let mean = |of: &dyn Fn(&(usize, Point)) -> Point| {
            anchors.iter().map(|anchor| of(anchor).to_vec2()).sum::<Vec2>() / anchors.len() as f64
        };
        let (from, to) = (mean(&|anchor| self.places[anchor.0]), mean(&|anchor| anchor.1));
        let pairs = anchors.iter().map(|(node, wanted)| (self.places[*node].to_vec2() - from, wanted.to_vec2() - to));
        let turn = match pins.len() {
            0 => {
                -pairs.map(|(at, _)| Vec2::new(at.x * at.x - at.y * at.y, 2.0 * at.x * at.y)).sum::<Vec2>().atan2()
                    / 2.0
            }
            _ => pairs.map(|(at, wanted)| Vec2::new(at.dot(wanted), at.cross(wanted))).sum::<Vec2>().atan2(),
        };
        nodes
            .iter()
            .for_each(|&node| self.places[node] = kurbo::Affine::rotate(turn) * (self.places[node] - from) + to);
        pins.iter().for_each(|&(node, place)| (self.places[node], self.is_pinned[node]) = (place, true));
        let rounds = if pins.is_empty() { 2_000_000 } else { 50_000_000 } / nodes.len().pow(2);
        _ = (0..rounds.min(500)).find(|_| self.relax(part, None) < 1e-6);
    }

    /// One round of stress majorisation, which keeps pins and alignments. Gives the longest move.
    fn relax(&mut self, part: usize, held: Option<usize>) -> f64 {
        let Part { nodes, springs } = &self.parts[part];
        let mut local: Vec<[f64; 2]> = nodes.iter().map(|&node| [self.places[node].x, self.places[node].y]).collect();
        let mut pulls = [(); 2].map(|()| rustc_hash::FxHashMap::<usize, (f64, f64)>::default());
        for (number, &node) in nodes.iter().enumerate() {
            let (place, weight) = if self.is_pinned[node] || held == Some(node) {
                (local[number], 1e12)
            } else {
                springs.rest(&local, number)
            };
            local[number] = place;
            for (axis, pulls) in pulls.iter_mut().enumerate() {
                pulls
                    .entry(self.lines[axis][node])
                    .and_modify(|pull| {
                        *pull = (pull.0 + (place[axis] - pull.0) * weight / (pull.1 + weight), pull.1 + weight)
                    })
                    .or_insert((place[axis], weight));
            }
        }
        let moves = nodes.iter().map(|&node| {
            let place = Point::new(pulls[0][&self.lines[0][node]].0, pulls[1][&self.lines[1][node]].0);
            std::mem::replace(&mut self.places[node], place).distance(place)
        });
        moves.fold(0.0, f64::max)
    }

    /// Puts a node at a place, and the nodes that are aligned with it in line.
    pub(crate) fn put(&mut self, node: usize, place: Point) {
        for (other, at) in self.places.iter_mut().enumerate() {
            let [x, y] = [0, 1].map(|axis| self.lines[axis][other] == self.lines[axis][node]);
            *at = Point::new(if x { place.x } else { at.x }, if y { place.y } else { at.y });
        }
    }

    pub(crate) fn align(&mut self, nodes: &[usize], axis: usize) {
        let joined: Vec<usize> = nodes.iter().map(|&node| self.lines[axis][node]).collect();
        self.lines[axis].iter_mut().filter(|line| joined.contains(line)).for_each(|line| *line = joined[0]);
        nodes.first().inspect(|&&first| self.put(first, self.places[first]));
    }

    /// Lets the parts of these nodes follow a change for a moment, and gives the longest move in pixels.
    pub(crate) fn follow(&mut self, nodes: &[usize], held: Option<usize>) -> f64 {
        let before = self.places.clone();
        for part in (0..self.parts.len())
            .filter(|&part| self.parts[part].nodes.iter().any(|node| nodes.contains(node)))
            .collect::<Vec<_>>()
        {
            let was_pinned = held.map(|node| std::mem::replace(&mut self.is_pinned[node], true));
            (0..3).for_each(|_| _ = self.relax(part, held));
            self.separate(part, 20);
            held.zip(was_pinned).into_iter().for_each(|(node, was_pinned)| self.is_pinned[node] = was_pinned);
        }
        nodes.iter().for_each(|&node| self.put(node, self.places[node]));
        before.iter().zip(&self.places).map(|(a, b)| a.distance(*b)).fold(0.0, f64::max) * self.unit
    }

    fn room(&self, a: usize, b: usize) -> Vec2 {
        self.shapes[a].half + self.shapes[b].half + Vec2::new(GAP, GAP)
    }

    /// Makes edges long enough that few nodes have to be pushed apart.
    fn choose_unit(&mut self) {
        let need = |a: usize, b: usize| {
            let (room, apart) = (self.room(a, b) + Vec2::new(GAP, GAP), self.places[a] - self.places[b]);
            (room.x / apart.x.abs()).min(room.y / apart.y.abs())
        };
        let mut needs: Vec<f64> = self
            .parts
            .iter()
            .flat_map(|part| {
                part.nodes
                    .iter()
                    .map(|&a| part.nodes.iter().filter(|&&b| b != a).map(|&b| need(a, b)).fold(0.0, f64::max))
            })
            .collect();
        needs.sort_by(f64::total_cmp);
        let largest = self.shapes.iter().map(|shape| 2.0 * shape.half.hypot()).fold(UNITS.1, f64::max);
        self.unit = needs.get(needs.len() * 7 / 10).map_or(UNITS.0, |need| need.clamp(UNITS.0, largest));
    }

    /// Pushes overlapping nodes apart, the shorter way. A crowd that will not part is spread out.
    fn separate(&mut self, part: usize, rounds: usize) {
        let mut order = self.parts[part].nodes.clone();
        let (widest, has_pins) = (
            order.iter().map(|&node| self.shapes[node].half.x).fold(0.0, f64::max),
            order.iter().any(|&node| self.is_pinned[node]),
        );
        for round in 1..=rounds {
            let mut is_clear = true;
            order.sort_by(|&a, &b| self.places[a].x.total_cmp(&self.places[b].x));
            for (at, &a) in order.iter().enumerate() {
                for &b in &order[at + 1..] {
                    let apart = (self.places[b] - self.places[a]) * self.unit;
                    if apart.x > self.shapes[a].half.x + widest + GAP {
                        break;
                    }
                    let (overlap, is_tied) =
                        (self.room(a, b) - Vec2::new(apart.x.abs(), apart.y.abs()), |axis: usize| {
                            self.lines[axis][a] == self.lines[axis][b]
                        });
                    if overlap.x.min(overlap.y) > GAP / 2.0 && !(self.is_pinned[a] && self.is_pinned[b]) {
                        let is_across = is_tied(1) || (overlap.x < overlap.y && !is_tied(0));
                        let push = if is_across {
                            Vec2::new(overlap.x.copysign(apart.x), 0.0)
                        } else {
                            Vec2::new(0.0, overlap.y.copysign(apart.y))
                        } / self.unit
                            / 2.0;
                        for (node, push) in
                            [(a, -push), (b, push)].into_iter().filter(|(node, _)| !self.is_pinned[*node])
                        {
                            self.places[node] += push;
                        }
                        is_clear = false;
                    }
                }
            }
            if is_clear {
                return;
            }
            order
                .iter()
                .filter(|_| round % 25 == 0 && !has_pins)
                .for_each(|&node| self.places[node] = (self.places[node].to_vec2() * 1.1).to_point());
        }
    }

    /// The box around some nodes, in pixels.
    pub(crate) fn bounds(&self, nodes: impl Iterator<Item = usize>) -> Rect {
        let rect = |node: usize| {
            Rect::from_center_size(
                (self.places[node].to_vec2() * self.unit).to_point(),
                (self.shapes[node].half * 2.0).to_size(),
            )
        };
        nodes.map(rect).reduce(|all, rect| all.union(rect)).unwrap_or_default()
    }

    /// Puts the parts that have no pins on shelves, tallest first, under those that have.
    fn pack(&mut self) {
        let (pinned, free): (Vec<&Part>, Vec<&Part>) =
            self.parts.iter().partition(|part| part.nodes.iter().any(|&node| self.is_pinned[node]));
        let mut boxes: Vec<(Rect, &Part)> =
            free.into_iter().map(|part| (self.bounds(part.nodes.iter().copied()).inflate(16.0, 16.0), part)).collect();
        boxes.sort_by(|a, b| b.0.height().total_cmp(&a.0.height()));
        let width = boxes
            .iter()
            .map(|entry| entry.0.width())
            .fold((1.6 * boxes.iter().map(|entry| entry.0.area()).sum::<f64>()).sqrt(), f64::max);
        let origin = self.bounds(pinned.iter().flat_map(|part| &part.nodes).copied()).origin();
        let (mut x, mut top, mut bottom) = (0.0, 0.0, 0.0_f64);
        for (rect, part) in boxes {
            if x + rect.width() > width + 1e-6 {
                (x, top) = (0.0, bottom);
            }
            part.nodes.iter().for_each(|&node| {
                self.places[node] += Vec2::new(origin.x + x - rect.x0, origin.y + top - rect.y1) / self.unit
            });
            (x, bottom) = (x + rect.width(), bottom.min(top - rect.height()));
        }
    }
}
