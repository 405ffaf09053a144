//! Flattens steps into polylines in homogeneous DC. A curve costs only its part near the viewport.

use std::f64::consts::TAU;

use kurbo::{PathEl, Rect};
use segstation_protocol::{Point, Step};

use crate::geometry::clip::{divide, lerp};
use crate::geometry::space::{Space, Vertex, bounding_rect};

/// How far a chord may stray from its curve, in pixels.
pub(crate) const TOLERANCE: f64 = 0.06;
/// A curve that needs more chords than this is split, and its far parts are left as single chords.
const DIRECT_CHORDS: f64 = 96.0;
const SPLITS_A_CURVE: u32 = 400;

#[derive(Default)]
pub(crate) struct Outline {
    pub(crate) vertices: Vec<Vertex>,
    /// Where each piece ends, and whether it is closed.
    ends: Vec<(usize, bool)>,
}

impl Outline {
    pub(crate) fn clear(&mut self) {
        self.vertices.clear();
        self.ends.clear();
    }

    fn start(&self) -> usize {
        self.ends.last().map_or(0, |end| end.0)
    }

    pub(crate) fn open_piece(&self) -> &[Vertex] {
        &self.vertices[self.start()..]
    }

    pub(crate) fn end_piece(&mut self, is_closed: bool) {
        if self.vertices.len() > self.start() {
            self.ends.push((self.vertices.len(), is_closed));
        }
    }

    pub(crate) fn add_piece(&mut self, vertices: impl IntoIterator<Item = Vertex>, is_closed: bool) {
        self.vertices.extend(vertices);
        self.end_piece(is_closed);
    }

    pub(crate) fn pieces(&self) -> impl Iterator<Item = (&[Vertex], bool)> {
        let mut start = 0;
        self.ends
            .iter()
            .map(move |&(end, is_closed)| (&self.vertices[std::mem::replace(&mut start, end)..end], is_closed))
    }
}

pub(crate) struct Flattener<'a> {
    outline: &'a mut Outline,
    space: &'a Space,
    /// Outside this, only the side that a curve passes on matters.
    guard: Rect,
    is_stroked: bool,
    first: Vertex,
    has_gap: bool,
    splits_left: u32,
}

impl<'a> Flattener<'a> {
    pub(crate) fn new(outline: &'a mut Outline, space: &'a Space, guard: Rect, is_stroked: bool) -> Self {
        Self { outline, space, guard, is_stroked, first: [0.0, 0.0, 0.0, 1.0], has_gap: false, splits_left: 0 }
    }

    pub(crate) fn element(&mut self, element: PathEl) {
        self.step(match element {
            PathEl::MoveTo(to) => Step::Move(to.into()),
            PathEl::LineTo(to) => Step::Line(to.into()),
            PathEl::QuadTo(control, to) => Step::Quad(control.into(), to.into()),
            PathEl::CurveTo(first, second, to) => Step::Curve(first.into(), second.into(), to.into()),
            PathEl::ClosePath => Step::Close,
        });
    }

    pub(crate) fn step(&mut self, step: Step) {
        let space = self.space;
        let vertex = |point: Point| space.vertex(point);
        if self.outline.vertices.len() == self.outline.start() || matches!(step, Step::Move(_)) {
            self.outline.end_piece(false);
            self.has_gap = false;
            match step {
                Step::Move(to) => self.first = vertex(to),
                Step::Arc(arc) => self.first = vertex(arc.at(arc.start)),
                _ => {}
            }
            self.outline.vertices.push(self.first);
        }
        let from = self.outline.vertices[self.outline.vertices.len() - 1];
        match step {
            Step::Gap(to) if self.is_stroked => {
                self.outline.end_piece(false);
                self.has_gap = true;
                self.outline.vertices.push(vertex(to));
            }
            Step::Line(to) | Step::Gap(to) => self.outline.vertices.push(vertex(to)),
            Step::Quad(control, to) => {
                let (control, to) = (vertex(control), vertex(to));
                self.cubic([from, lerp(&from, &control, 2.0 / 3.0), lerp(&to, &control, 2.0 / 3.0), to]);
            }
            Step::Curve(first, second, to) => self.cubic([from, vertex(first), vertex(second), vertex(to)]),
            Step::Arc(arc) => {
                let (center, first, second) = (vertex(arc.center), space.vector(arc.first), space.vector(arc.second));
                let (start, sweep) = (arc.start.to_radians(), (arc.end - arc.start).to_radians().clamp(-TAU, TAU));
                let at_angle = |angle: f64| {
                    let (sin, cos) = angle.sin_cos();
                    std::array::from_fn(|axis| center[axis] + first[axis] * cos + second[axis] * sin)
                };
                let begin = vertex(arc.at(arc.start));
                self.outline.vertices.extend((begin != from).then_some(begin));
                let radius = if space.is_perspective {
                    let rim = bounding_rect(
                        [0.0, 0.25, 0.5, 0.75].map(|turn| divide(at_angle(turn * TAU))).iter().map(|v| (v[0], v[1])),
                    );
                    rim.width().hypot(rim.height())
                } else {
                    (first[0].powi(2) + first[1].powi(2) + second[0].powi(2) + second[1].powi(2)).sqrt()
                };
                self.curve(&|share| at_angle(start + share * sweep), radius * sweep * sweep, vertex(arc.at(arc.end)));
            }
            Step::Close if self.has_gap => self.outline.add_piece([self.first], false),
            Step::Close => self.outline.end_piece(true),
            _ => {}
        }
    }

    pub(crate) fn finish(self) {
        self.outline.end_piece(false);
    }

    fn cubic(&mut self, points: [Vertex; 4]) {
        let flat = points.map(divide);
        let bend = |at: usize| {
            (flat[at][0] - 2.0 * flat[at + 1][0] + flat[at + 2][0])
                .hypot(flat[at][1] - 2.0 * flat[at + 1][1] + flat[at + 2][1])
        };
        let at = |t: f64| {
            let [a, b, c] = [0, 1, 2].map(|index| lerp(&points[index], &points[index + 1], t));
            lerp(&lerp(&a, &b, t), &lerp(&b, &c, t), t)
        };
        self.curve(&at, 6.0 * bend(0).max(bend(1)), points[3]);
    }

    /// `bend` bounds the second derivative, so a chord over a share `h` of the curve strays by `bend·h²/8`.
    fn curve(&mut self, at: &dyn Fn(f64) -> Vertex, bend: f64, end: Vertex) {
        self.splits_left = if self.space.is_perspective { 0 } else { SPLITS_A_CURVE };
        self.stretch(at, bend, 0.0, 1.0);
        self.outline.vertices.pop();
        self.outline.vertices.push(end);
    }

    fn stretch(&mut self, at: &dyn Fn(f64) -> Vertex, bend: f64, from: f64, length: f64) {
        let stray = bend * length * length / 8.0;
        let mut chords = (stray / TOLERANCE).sqrt().ceil();
        if chords > DIRECT_CHORDS && self.splits_left > 0 {
            let (a, b) = (at(from), at(from + length));
            if Rect::from_points((a[0], a[1]), (b[0], b[1])).inflate(stray, stray).overlaps(self.guard) {
                self.splits_left -= 1;
                return (0..4)
                    .for_each(|part| self.stretch(at, bend, from + length * f64::from(part) / 4.0, length / 4.0));
            }
            chords = 1.0;
        }
        let chords = (chords as u32).clamp(1, 256);
        self.outline
            .vertices
            .extend((1..=chords).map(|chord| at(from + length * f64::from(chord) / f64::from(chords))));
    }
}
