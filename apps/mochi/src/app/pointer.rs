//! Selecting, zooming by the handles, and moving.

use kurbo::{Point, Rect, Vec2};
use segstation_protocol::{Button, Pointer, PointerAction};

use super::picture::{depths, flipped, shows_children};
use super::{Mochi, Popup};
use crate::{NodeId, Placed};

pub(super) enum Drag {
    /// The handle's side, the size of its node on the screen, and what each selected node asked for at the start.
    Zoom {
        side: Vec2,
        from: Point,
        shown: Vec2,
        sizes: Vec<(NodeId, [f64; 2])>,
    },
    Move {
        id: NodeId,
        from: Point,
    },
}

/// The eight handles, each with its side.
pub(super) fn handles(rect: Rect) -> impl Iterator<Item = (Vec2, Point)> {
    let sides =
        (0..9).filter(|&place| place != 4).map(|place| Vec2::new(f64::from(place % 3 - 1), f64::from(place / 3 - 1)));
    sides.map(move |side| (side, rect.center() + Vec2::new(side.x * rect.width(), side.y * rect.height()) / 2.0))
}

pub(super) fn share_of(rect: Rect, point: Point) -> Point {
    Point::new((point.x - rect.x0) / rect.width(), (point.y - rect.y0) / rect.height())
}

impl Mochi {
    /// The innermost node that shows under the pointer and that `wanted` accepts, else the root.
    pub(super) fn under_pointer(&self, wanted: impl Fn(&Placed) -> bool) -> &Placed {
        let shown = self
            .shown
            .iter()
            .zip(depths(&self.shown, self.pixel()))
            .filter(|(node, depth)| depth.is_some() && node.rect.contains(self.pointer));
        shown.map(|(node, _)| node).rfind(|node| wanted(node)).unwrap_or(&self.shown[0])
    }

    pub(super) fn scale_selection(&mut self, factor: f64, is_new_zoom: bool) {
        for id in self.selected.clone() {
            let size = self.sheet.sizes(id).pop().unwrap_or_default().map(|side| side * factor);
            let outcome =
                if is_new_zoom { self.sheet.begin_zoom(id) } else { Ok(()) }.and_then(|()| self.sheet.zoom(id, size));
            self.note(outcome);
            self.sheet.open_folder(id);
        }
    }

    pub(super) fn pointer(&mut self, pointer: &Pointer) {
        let has_moved = std::mem::replace(&mut self.pointer, flipped(pointer.world.xy())) != self.pointer;
        let (under, pixel) =
            (Some(self.under_pointer(|_| true)).filter(|node| node.parent.is_some()).map(|node| node.id), self.pixel());
        match (pointer.action, self.drag.take()) {
            (PointerAction::Press(Button::Left), _) => self.press(under, pointer.modifiers.shift),
            (PointerAction::Press(_), _) => {
                self.selected.retain(|&id| Some(id) != under && pointer.modifiers.shift);
                self.selected.extend(under);
                self.popup = Some(Popup::Menu(pointer.vdc.xy()));
            }
            (PointerAction::Wheel(notches), None) => {
                // A run of notches on one node is one zoom, also once its children have come under the pointer.
                let is_on_selection =
                    self.selected.iter().filter_map(|&id| self.node(id)).any(|node| node.rect.contains(self.pointer));
                if !is_on_selection {
                    self.selected = under.into_iter().collect();
                }
                let has_history = self.selected.first().is_some_and(|&id| self.sheet.sizes(id).len() > 1);
                self.scale_selection(1.2_f64.powf(notches), has_moved || !is_on_selection || !has_history);
            }
            (PointerAction::Drag(_), Some(Drag::Zoom { side, from, shown, sizes })) => {
                let pull = self.pointer - from;
                let factors = [(side.x * pull.x, shown.x), (side.y * pull.y, shown.y)]
                    .map(|(pull, length)| (1.0 + 2.0 * pull / length).max(0.1));
                sizes
                    .iter()
                    .for_each(|(id, size)| _ = self.sheet.zoom(*id, [size[0] * factors[0], size[1] * factors[1]]));
                self.drag = Some(Drag::Zoom { side, from, shown, sizes });
            }
            (PointerAction::Release(_), Some(Drag::Move { id, from })) if from.distance(self.pointer) > 5.0 * pixel => {
                let is_moved = |node: &Placed| {
                    self.sheet
                        .path(node.id)
                        .is_ok_and(|path| self.sheet.path(id).is_ok_and(|own| path.starts_with(own)))
                };
                let cluster = self.under_pointer(|node| shows_children(node, pixel) && !is_moved(node));
                let center = self.node(id).map_or(from, |node| node.rect.center()) + (self.pointer - from);
                let (cluster, share) = (cluster.id, share_of(cluster.rect, center));
                let outcome = self.sheet.move_to(id, cluster, share);
                self.note(outcome);
            }
            (PointerAction::Release(_), _) => {}
            (_, drag) => self.drag = drag,
        }
    }

    fn press(&mut self, under: Option<NodeId>, extends: bool) {
        let mut grips = self
            .selected
            .iter()
            .filter_map(|&id| self.node(id))
            .flat_map(|node| handles(node.rect).map(|(side, at)| (side, at, node.rect.size().to_vec2())));
        let grip = grips.find(|(_, at, _)| at.distance(self.pointer) < 7.0 * self.pixel());
        drop(grips);
        if let Some((side, _, shown)) = grip {
            let sizes =
                self.selected.clone().into_iter().filter_map(|id| Some((id, self.sheet.sizes(id).pop()?))).collect();
            self.scale_selection(1.0, true);
            self.drag = Some(Drag::Zoom { side, from: self.pointer, shown, sizes });
        } else {
            self.selected.retain(|&id| extends && Some(id) != under);
            self.selected.extend(under);
            self.drag = under.filter(|_| !extends).map(|id| Drag::Move { id, from: self.pointer });
        }
    }
}
