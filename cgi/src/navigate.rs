//! What the user does to views. Each only sets requested values, as a function would.

use kurbo::{Affine, Rect};
use nalgebra::{Rotation3, Unit, Vector3};
use segstation_protocol::{Name, Stacking, ViewState};

use crate::view::ViewSettings;
use crate::viewing::vector;
use crate::{Cgi, Dc};

fn moved(rect: Rect, by: Affine) -> Rect {
    let (low, high) = (by * kurbo::Point::new(rect.x0, rect.y0), by * kurbo::Point::new(rect.x1, rect.y1));
    Rect::new(low.x, low.y, high.x, high.y)
}

impl Cgi {
    /// Pans and zooms a view so that its picture moves by a map of DC. It stops where f64 runs out, and says whether it moved.
    #[doc(hidden)]
    pub fn move_picture(&mut self, view: &Name, motion: Affine) -> bool {
        let Ok(settings) = self.views.request(view) else { return false };
        let to_dc = settings.plane_to_dc(&self.workstation.current);
        let window = moved(settings.window, to_dc.inverse() * motion.inverse() * to_dc);
        let side = window.width().abs().min(window.height().abs());
        let is_sound = (1e-30..1e30).contains(&side) && side > 1e-11 * window.center().to_vec2().hypot();
        if is_sound {
            settings.window = window;
        }
        is_sound
    }

    /// Moves or scales a view's viewport by a map of DC.
    #[doc(hidden)]
    pub fn move_view(&mut self, view: &Name, motion: Affine) {
        let to_dc = self.workstation.current.vdc_to_dc();
        if let Ok(settings) = self.views.request(view) {
            settings.viewport = moved(settings.viewport, to_dc.inverse() * motion * to_dc);
        }
    }

    /// Turns a 3D view about the middle of the drawing, by angles in radians about its up and right axes.
    #[doc(hidden)]
    pub fn orbit(&mut self, view: &Name, about_up: f64, about_right: f64) {
        let Ok(settings) = self.views.request(view) else { return };
        let orientation = &mut settings.viewing.orientation;
        let pivot = self
            .buffer
            .extent(&settings.classes)
            .corners()
            .map_or(orientation.reference, |(low, high)| (vector(low) + vector(high)) / 2.0);
        let (right, up): (Vector3<f64>, Vector3<f64>) =
            (orientation.axes.column(0).into(), orientation.axes.column(1).into());
        // Like a turntable: about the world axis that is level with the screen's rows and nearest to up.
        let rank = |axis: usize| up[axis].abs() - 10.0 * right[axis].abs();
        let axis = (0..3).max_by(|&a, &b| rank(a).total_cmp(&rank(b))).unwrap_or(1);
        let spindle = if right[axis].abs() < 1e-6 { Vector3::ith(axis, up[axis].signum()) } else { up };
        let turn = Rotation3::from_axis_angle(&Unit::new_normalize(spindle), about_up)
            * Rotation3::from_axis_angle(&Unit::new_normalize(right), about_right);
        orientation.reference = pivot + turn * (orientation.reference - pivot);
        orientation.axes = turn.matrix() * orientation.axes;
    }

    /// Opens a bordered view between two points of the window, which shows what `model` shows there.
    #[doc(hidden)]
    pub fn open_view_like(&mut self, model: &Name, name: &Name, corner: Dc, opposite: Dc) {
        let Ok(model) = self.views.get(model).map(|view| view.settings.requested.clone()) else { return };
        let viewport = Rect::from_points(self.to_vdc(corner).0, self.to_vdc(opposite).0);
        let window = moved(viewport, model.plane_to_vdc().inverse());
        if self.views.create(name, viewport).is_ok() {
            let border = Some(segstation_protocol::Color::hex(0x3b82f6));
            self.views.all[0].settings.requested =
                ViewSettings { viewport, window, border, state: ViewState::Active, ..model };
        }
    }

    /// Puts a view on top, or at the bottom if it is there already.
    #[doc(hidden)]
    pub fn raise_or_lower(&mut self, view: &Name) {
        let is_top = self.views.visible().next().is_some_and(|top| top.name == *view);
        _ = self.views.restack(view, if is_top { &Stacking::Bottom } else { &Stacking::Top });
    }
}
