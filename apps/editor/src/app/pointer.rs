//! Drawing, selecting and dragging.

use kurbo::{Point, Rect, Vec2};
use segstation_protocol::{Button, Pointer, PointerAction};

use super::Editor;
use super::picture::SIDES;
use crate::kinds::Kind;
use crate::rules::rule_kind;
use crate::sketch::{DOMAIN, Object, Part};

/// Pixels within which a point is preferred to what is under the pointer, and a new point joins an old one.
const SNAP: f64 = 8.0;

pub(super) fn new_object(kind: &Kind, from: Point, to: Point) -> Object {
    Object {
        kind: kind.name.into(),
        points: (kind.points)(from, to)
            .iter()
            .map(|point| [point.x, point.y].map(|value| value.clamp(-DOMAIN, DOMAIN)))
            .collect(),
    }
}

impl Editor {
    fn point_near(&self, at: Point) -> Option<Part> {
        let points = self.sketch.objects.iter().enumerate().flat_map(|(number, object)| {
            (0..object.points.len()).map(move |point| (Part::Point(number, point), object.point(point).distance(at)))
        });
        points
            .filter(|near| near.1 < SNAP * self.canvases[0].pixel())
            .min_by(|a, b| a.1.total_cmp(&b.1))
            .map(|near| near.0)
    }

    fn part_at(&self, pointer: &Pointer) -> Option<Part> {
        let picked = || {
            let hit = pointer.hit.as_ref()?;
            let object = hit.segment().strip_prefix("object")?.parse().ok()?;
            Some(
                [
                    Part::Point(object, hit.pick_id as usize),
                    Part::Side(object, (hit.pick_id % SIDES) as usize),
                    Part::Object(object),
                ][(hit.pick_id / SIDES) as usize],
            )
        };
        self.point_near(pointer.world.xy()).or_else(picked).filter(|&part| self.sketch.need(part).is_some())
    }

    pub(super) fn pointer(&mut self, pointer: &Pointer) {
        let (at, pixel) = (pointer.world.xy(), self.canvases[0].pixel());
        match (pointer.action, self.drag) {
            (PointerAction::Press(Button::Left) | PointerAction::Drag(Button::Left), _)
                if pointer.view == "overview" =>
            {
                self.canvases[0].look_at(at, pixel)
            }
            _ if pointer.view != "main" => self.hovered = None,
            (PointerAction::Move, _) => self.hovered = self.part_at(pointer),
            (PointerAction::Press(Button::Left), _) => {
                let part = self.part_at(pointer).filter(|_| self.tool.is_none());
                let is_in_selection = part.is_some_and(|part| {
                    self.selected.contains(&part)
                        || (self.selected.len() > 1 && self.selected.contains(&Part::Object(part.object())))
                });
                self.selected
                    .retain(|&other| if pointer.modifiers.shift { Some(other) != part } else { is_in_selection });
                self.selected.extend(part.filter(|_| !is_in_selection));
                (self.drag, self.notice) = (Some((at, None)), None);
            }
            (PointerAction::Drag(_), Some((from, before))) if before.is_some() || from.distance(at) > 3.0 * pixel => {
                self.drag = Some((from, Some(at)));
                if before.is_none() && !self.selected.is_empty() {
                    self.remember();
                    self.model.grab(&self.sketch, &self.selected);
                }
                let moved = self.model.drag(&mut self.sketch, at - from);
                self.stale.iter_mut().for_each(|stale| stale.extend(&moved));
            }
            (PointerAction::Release(_), Some((from, to))) => {
                self.drag = None;
                self.model.release();
                match (self.tool.take(), to) {
                    (Some(kind), _) => self.create(
                        kind,
                        from,
                        to.unwrap_or(if (kind.points)(from, from).len() == 1 {
                            from
                        } else {
                            from + Vec2::new(90.0, 60.0) * pixel
                        }),
                    ),
                    (None, Some(to)) if self.selected.is_empty() => {
                        let is_inside = |part: &Part| {
                            self.sketch
                                .places(&[*part])
                                .iter()
                                .all(|&point| Rect::from_points(from, to).contains(point))
                        };
                        self.selected = (0..self.sketch.objects.len()).map(Part::Object).filter(is_inside).collect();
                    }
                    _ => {}
                }
            }
            _ => {}
        }
    }

    /// Adds an object with the options that define it, and joins its ends to the points that they were drawn on.
    fn create(&mut self, kind: &'static Kind, from: Point, to: Point) {
        let (number, near) = (self.sketch.objects.len(), [from, to].map(|end| self.point_near(end)));
        let [from, to] =
            [(from, near[0]), (to, near[1])].map(|(end, near)| near.map_or(end, |part| self.sketch.places(&[part])[0]));
        self.edit(|sketch| {
            sketch.objects.push(new_object(kind, from, to));
            let own: Vec<_> = kind
                .options
                .iter()
                .filter(|_| kind.options.len() == 1)
                .map(|option| sketch.rule(option, vec![Part::Object(number)]))
                .collect();
            sketch.rules.extend(own);
            for (old, end) in near.into_iter().zip([from, to]).filter_map(|(near, end)| Some((near?, end))) {
                let new = sketch.places(&[Part::Object(number)]).iter().position(|&point| point == end);
                let joint = new
                    .zip(rule_kind("Coincident"))
                    .map(|(point, rule)| sketch.rule(rule, vec![old, Part::Point(number, point)]));
                sketch.rules.extend(joint.filter(|joint| !sketch.rules.contains(joint)));
            }
        });
        self.selected = vec![Part::Object(number)];
    }
}
