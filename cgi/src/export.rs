//! Export is an inquiry: the picture comes back as protocol functions.

use segstation_gdp_sim::{Exporter, Framebuffer};
use segstation_protocol::{Error, Function};

use crate::Cgi;
use crate::update::paint;

impl Cgi {
    /// Redraws, and gives the picture in the flat form of [`Exporter`]. A 3D view is given as an image.
    pub fn picture(&mut self) -> Result<Vec<Function>, Error> {
        self.wants_redraw = true;
        self.update();
        let workstation = self.workstation.current;
        let mut exporter = Exporter::new(workstation.size.1);
        if !self.uncovered.is_empty() {
            exporter.fill(workstation.bounds(), self.buffer.opaque_color(workstation.background));
        }
        for view in self.views.visible().rev().filter(|view| !view.visible_rects.is_empty()) {
            let settings = &view.settings.current;
            if settings.is_3d() {
                let mut pixels = Framebuffer::new(workstation.size.0, workstation.size.1);
                paint(&mut self.gdp, &self.buffer, view, &[view.pixels], &mut pixels, &|| false);
                exporter.image(view.pixels, pixels.to_image(view.pixels));
                continue;
            }
            exporter.fill(view.pixels, self.buffer.opaque_color(settings.background));
            exporter.job(&self.buffer, &view.job(0));
            let sides = view
                .frame
                .around_hole(view.frame.inflate(-1))
                .map(|side| side.intersect(view.pixels))
                .filter(|side| !side.is_empty());
            sides
                .zip(settings.border.into_iter().cycle())
                .for_each(|(side, color)| exporter.fill(side, self.buffer.opaque_color(color)));
        }
        exporter.finish()
    }
}
