use std::time::{Duration, Instant};

use kurbo::Affine;
use segstation_cgi::{Cgi, Dc, Plan};
use segstation_gdp_sim::{Framebuffer, PixelRect};
use segstation_protocol::{Image, Name};

use crate::console::Console;

#[doc(hidden)]
pub const TITLE_HEIGHT: i32 = 24;
/// The side of the corner that resizes a window.
const GRIP: i32 = 14;
/// A window that took longer than this to update is previewed while the user moves its picture.
const SLOW: Duration = Duration::from_millis(40);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct WindowId(pub(crate) u64);

/// The old picture, shown moved until the exact one is ready.
pub(crate) struct Preview {
    pub(crate) view: Name,
    pub(crate) snapshot: Framebuffer,
    pub(crate) motion: Affine,
}

/// A window and its three media: graphics, images and console text.
pub(crate) struct Window {
    pub(crate) id: WindowId,
    pub(crate) name: Option<Name>,
    pub(crate) title: String,
    pub(crate) cgi: Cgi,
    pub(crate) images: Vec<(Name, (i32, i32), Image)>,
    pub(crate) console: Console,
    /// Its contents on the screen, when it has a frame.
    pub(crate) placement: PixelRect,
    /// Its contents on the screen now.
    pub(crate) contents: PixelRect,
    pub(crate) last_plan: Plan,
    pub(crate) batches: u64,
    pub(crate) has_output: bool,
    /// The user changed something that is not painted yet.
    pub(crate) owes_update: bool,
    pub(crate) is_slow: bool,
    /// The views that the user has frozen.
    pub(crate) frozen: Vec<Name>,
    pub(crate) preview: Option<Preview>,
}

impl Window {
    pub(crate) fn new(id: WindowId, name: Option<Name>, title: String, cgi: Cgi, placement: PixelRect) -> Self {
        Self {
            id,
            name,
            title,
            cgi,
            images: Vec::new(),
            console: Console::default(),
            placement,
            contents: placement,
            last_plan: Plan::default(),
            batches: 0,
            has_output: false,
            owes_update: false,
            is_slow: false,
            frozen: Vec::new(),
            preview: None,
        }
    }

    pub(crate) fn outline(&self) -> PixelRect {
        PixelRect { y0: self.contents.y0 - TITLE_HEIGHT, ..self.contents.inflate(1) }
    }

    pub(crate) fn title_bar(&self) -> PixelRect {
        PixelRect { y1: self.contents.y0, ..self.outline() }
    }

    pub(crate) fn close_box(&self) -> PixelRect {
        PixelRect { x0: self.contents.x1 - TITLE_HEIGHT, ..self.title_bar() }
    }

    pub(crate) fn grip(&self) -> PixelRect {
        PixelRect { x0: self.contents.x1 - GRIP, y0: self.contents.y1 - GRIP, ..self.outline() }
    }

    /// The centre of a pixel of the screen, in DC.
    pub(crate) fn to_dc(&self, (x, y): (i32, i32)) -> Dc {
        Dc(kurbo::Point::new(f64::from(x - self.contents.x0) + 0.5, f64::from(y - self.contents.y0) + 0.5))
    }

    /// Runs an update, notes how slow it was, and gives the part of the screen that it changed.
    pub(crate) fn update(&mut self, update: impl FnOnce(&mut Cgi) -> bool) -> PixelRect {
        let start = Instant::now();
        let is_finished = update(&mut self.cgi);
        self.last_plan = self.cgi.take_plan();
        if !self.last_plan.repaints.is_empty() && is_finished {
            self.is_slow = start.elapsed() > SLOW || (self.is_slow && !self.last_plan.irg);
        }
        self.owes_update = !is_finished;
        if is_finished && self.preview.take().is_some() {
            return self.contents;
        }
        let rects = self.last_plan.repaints.iter().flat_map(|repaint| &repaint.rects);
        rects.fold(PixelRect::default(), |all, &rect| all.union(rect)).translate(self.contents.x0, self.contents.y0)
    }

    /// Notes that the user moved a view's picture.
    pub(crate) fn note_motion(&mut self, view: &Name, motion: Affine) {
        self.owes_update = true;
        if self.is_slow {
            let snapshot =
                || Preview { view: view.clone(), snapshot: self.cgi.framebuffer().clone(), motion: Affine::IDENTITY };
            let preview = self.preview.get_or_insert_with(snapshot);
            preview.motion = if preview.view == *view { motion * preview.motion } else { preview.motion };
        }
    }
}
