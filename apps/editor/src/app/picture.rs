//! Objects, the marks of their constraints, the selection and the overview.

use kurbo::{Point, Rect, Vec2};
use segstation_client::Client;
use segstation_client::widgets::{ACCENT, ALARM, BAR, INK};
use segstation_protocol::{
    Color, Draw, Function, HorizontalAlign, InteriorStyle, MarkerType, Size, Stacking, VerticalAlign, ViewState,
};

use super::{Editor, OVERVIEW};
use crate::sketch::{Object, Part};

/// A pick id is a point's number, a side's number plus this, or for a circle's rim twice this.
pub(super) const SIDES: i32 = 100;

fn shape(out: &mut Vec<Function>, object: &Object, part: Part, color: Color, width: f64) {
    out.line_color(color).line_width(width).marker_color(color).marker_type(MarkerType::Disc).marker_size(width + 5.0);
    let is_whole = matches!(part, Part::Object(_));
    if is_whole && object.is_circle() {
        out.pick_id(2 * SIDES).arc(object.point(0), object.point(0).distance(object.point(1)), 0, 360, None);
    }
    for (side, ends) in
        object.kind().sides.iter().enumerate().filter(|(side, _)| is_whole || part == Part::Side(part.object(), *side))
    {
        out.pick_id(SIDES + side as i32).polyline(ends.map(|end| object.point(end)));
    }
    for point in (0..object.points.len()).filter(|&point| is_whole || part == Part::Point(part.object(), point)) {
        out.pick_id(point as i32).polymarker([object.point(point)]);
    }
}

impl Editor {
    pub(super) fn place_views(&mut self, client: &mut Client) {
        let (area, bounds, right) = (self.area(), self.bounds(), self.ui.bounds().x1);
        self.canvases[0].place(area);
        let seen = self.canvases[0].window();
        if let Some(overview) = self.canvases.get_mut(1) {
            overview.place(Rect::new(area.x1, BAR, right, BAR + OVERVIEW));
            overview.fit(
                if self.drag.is_some() { overview.window() } else { bounds.union(seen) },
                if self.drag.is_some() { 0.0 } else { 8.0 },
            );
        }
        self.canvases.iter_mut().for_each(|canvas| canvas.send(client));
        client.view_priority("main", Stacking::Bottom);
    }

    pub(super) fn draw_object(&mut self, client: &mut Client, number: usize) {
        let (sketch, pixel) = (&self.sketch, self.canvases[0].pixel());
        self.objects.segment(client, format!("object{number}"), "objects", 0.0, |out| {
            shape(out, &sketch.objects[number], Part::Object(number), INK, 2.0)
        });
        self.objects.segment(client, format!("marks{number}"), "marks", -1.0, |out| {
            out.text_height(Size::Pixels(9.0)).text_align((HorizontalAlign::Center, VerticalAlign::Half));
            let mut taken: Vec<Part> = Vec::new();
            for &rule in self.model.rules_of.get(&number).into_iter().flatten() {
                let (own, holds) = (&sketch.rules[rule], self.model.is_satisfied(rule));
                let Some(&part) = own
                    .on
                    .iter()
                    .take(if own.kind == "Coincident" { 1 } else { usize::MAX })
                    .find(|part| part.object() == number)
                else {
                    continue;
                };
                let places = sketch.places(&[part]);
                let anchor = if let (Part::Side(..), [from, to]) = (part, &places[..]) {
                    from.lerp(*to, 0.35)
                } else {
                    places[places.len() - 1]
                };
                let at: Point = anchor
                    + Vec2::new(
                        16.0 + 19.0 * taken.iter().filter(|&&other| other == part).count() as f64,
                        if matches!(part, Part::Object(_)) { -14.0 } else { 14.0 },
                    ) * pixel;
                out.fill_color(if holds { Color::hex(0xdcfce7) } else { ALARM }).circle(at, 8.5 * pixel);
                out.text_color(if holds { Color::hex(0x166534) } else { Color::WHITE }).text(at, own.kind().mark);
                taken.push(part);
            }
        });
    }

    pub(super) fn draw_overlays(&mut self, client: &mut Client) {
        let (objects, seen, pixel) = (&self.sketch.objects, self.canvases[0].window(), self.canvases[0].pixel());
        self.overlays.segment(client, "selection", "marks", -2.0, |out| {
            self.hovered.iter().for_each(|&part| shape(out, &objects[part.object()], part, ACCENT.with_alpha(60), 9.0));
            out.text_height(Size::Pixels(9.0)).text_color(ACCENT);
            for &part in &self.selected {
                let object = &objects[part.object()];
                shape(out, object, part, ACCENT.with_alpha(150), 8.0);
                (0..object.points.len()).for_each(|point| {
                    _ = out.text(object.point(point) + Vec2::new(-20.0, 8.0) * pixel, char::from(b'A' + point as u8))
                });
            }
            match (self.drag, self.tool) {
                (Some((from, Some(to))), Some(kind)) => {
                    shape(out, &super::pointer::new_object(kind, from, to), Part::Object(0), ACCENT, 2.0)
                }
                (Some((from, Some(to))), None) if self.selected.is_empty() => {
                    _ = out.fill_color(ACCENT.with_alpha(30)).rectangle(from, to)
                }
                _ => {}
            }
        });
        // The overview shows every object, so it waits for the end of a drag.
        let is_frozen = matches!(self.drag, Some((_, Some(_)))) && self.canvases.len() > 1;
        if is_frozen != std::mem::replace(&mut self.is_overview_frozen, is_frozen) {
            client.view_state("overview", if is_frozen { ViewState::Deactive } else { ViewState::Active });
        }
        self.overlays.segment(client, "frame", "frame", 1.0, |out| {
            out.interior_style(InteriorStyle::Hollow).fill_color(ACCENT).rectangle(seen.origin(), (seen.x1, seen.y1));
        });
    }
}
