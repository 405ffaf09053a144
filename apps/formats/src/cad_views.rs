//! The four views that show a 3D model.

use kurbo::Rect;
use segstation_protocol::*;

use crate::Picture;

impl Picture {
    /// The top, front, side and perspective views of a 3D model, with z up, in a rectangle of VDC. They replace `main`.
    #[doc(hidden)]
    pub fn cad_views(&self, area: Rect) -> Vec<Function> {
        let mut out = Vec::new();
        let Some((low, high)) = self.solid else { return out };
        let center = Point::from(((low.x + high.x) / 2.0, (low.y + high.y) / 2.0, (low.z + high.z) / 2.0));
        let sides = [high.x - low.x, high.y - low.y, high.z - low.z];
        let radius =
            Some(sides[0].hypot(sides[1]).hypot(sides[2]) / 2.0).filter(|radius| radius.is_normal()).unwrap_or(1.0);
        let half = (area.size() / 2.0).to_vec2();
        let views = [
            ("top", (0.0, 1.0), (0.0, 0.0, 1.0), (0, 1, 0)),
            ("front", (0.0, 0.0), (0.0, -1.0, 0.0), (0, 0, 1)),
            ("side", (1.0, 0.0), (1.0, 0.0, 0.0), (0, 0, 1)),
            ("perspective", (1.0, 1.0), (1.0, -1.4, 0.9), (0, 0, 1)),
        ];
        out.create_view("main", (0, 0), (1, 1)).view_state("main", ViewState::Invisible);
        for (name, (column, row), normal, up) in views {
            let (corner, label) =
                (area.origin() + kurbo::Vec2::new(column * half.x, row * half.y), format!("label.{name}"));
            out.create_view(name, corner, corner + half).view_window(
                name,
                (-1.1 * radius, -1.1 * radius),
                (1.1 * radius, 1.1 * radius),
            );
            out.view_aspect(name, Aspect::Keep)
                .view_orientation(name, center, normal, up)
                .view_hidden_surface(name, true);
            out.view_background(name, Color::hex(0x232a35)).view_border(name, Color::hex(0x4b5768));
            out.view_classes(name, ClassFilter::Except(vec!["label".into(), "ui.status".into()]));
            let tag = corner + kurbo::Vec2::new(1.0, half.y - 23.0);
            out.create_view(&label, tag, tag + kurbo::Vec2::new(96.0, 22.0))
                .view_background(&label, Color::hex(0x4b5768));
            out.view_navigation(&label, false).view_classes(&label, ClassFilter::Only(vec!["label".into()]));
            out.open_segment(&label)
                .text_color(Color::WHITE)
                .text_height(9.0)
                .text(tag + kurbo::Vec2::new(8.0, 7.0), name)
                .close_segment();
            out.segment_class(&label, vec!["label".into()]).segment_detectability(&label, false);
        }
        out.view_projection("perspective", Projection::Perspective((0.0, 0.0, 3.5 * radius).into()));
        out
    }
}
