use kurbo::Rect;
use segstation_gdp_sim::{Camera, Job, PixelRect};
use segstation_protocol::{Aspect, ClassFilter, Color, Light, Name, Shading, ViewState};

use crate::flags::{Pending, ViewChanges};
use crate::region::Region;
use crate::viewing::Viewing;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct ViewSettings {
    pub(crate) state: ViewState,
    /// In VDC.
    pub(crate) viewport: Rect,
    /// In VRC; reversed sides mirror.
    pub(crate) window: Rect,
    pub(crate) aspect: Aspect,
    pub(crate) background: Color,
    pub(crate) border: Option<Color>,
    pub(crate) classes: ClassFilter,
    pub(crate) viewing: Viewing,
    pub(crate) hidden_surface: bool,
    pub(crate) shading: Option<Shading>,
    pub(crate) lights: Vec<Light>,
}

impl ViewSettings {
    pub(crate) fn new(viewport: Rect) -> Self {
        Self {
            state: ViewState::Active,
            viewport,
            window: viewport,
            aspect: Aspect::Stretch,
            background: Color::WHITE,
            border: None,
            classes: ClassFilter::All,
            viewing: Viewing::default(),
            hidden_surface: false,
            shading: None,
            lights: Vec::new(),
        }
    }

    pub(crate) fn is_3d(&self) -> bool {
        self.viewing != Viewing::default() || self.hidden_surface || self.shading.is_some()
    }
}

pub(crate) struct View {
    pub(crate) name: Name,
    pub(crate) settings: Pending<ViewSettings>,
    /// The flags that no difference of values shows.
    pub(crate) raised: ViewChanges,
    pub(crate) is_navigable: bool,
    /// It was deactive while the drawing changed.
    pub(crate) is_stale: bool,
    /// Its viewport in pixels, and the part of that in the window; empty while it is invisible.
    pub(crate) frame: PixelRect,
    pub(crate) pixels: PixelRect,
    pub(crate) visible_rects: Region,
    pub(crate) camera: Camera,
    /// The flags of its last repaint.
    pub(crate) last_flags: ViewChanges,
}

impl View {
    pub(crate) fn new(name: Name, viewport: Rect) -> Self {
        Self {
            name,
            settings: Pending::new(ViewSettings::new(viewport)),
            raised: ViewChanges::CREATE_VIEW,
            is_navigable: true,
            is_stale: false,
            frame: PixelRect::default(),
            pixels: PixelRect::default(),
            visible_rects: Region::default(),
            camera: Camera::flat(kurbo::Affine::IDENTITY),
            last_flags: ViewChanges::empty(),
        }
    }

    pub(crate) fn changes(&self) -> ViewChanges {
        let Pending { current: old, requested: new } = &self.settings;
        let mut flags = self.raised - ViewChanges::VIEW_FIT;
        let window =
            if self.raised.contains(ViewChanges::VIEW_FIT) { ViewChanges::VIEW_FIT } else { ViewChanges::VIEW_WINDOW };
        for (flag, differs) in [
            (ViewChanges::VIEW_STATE, old.state != new.state),
            (ViewChanges::VIEW_VIEWPORT, old.viewport != new.viewport),
            (window, old.window != new.window),
            (ViewChanges::VIEW_ASPECT, old.aspect != new.aspect),
            (ViewChanges::VIEW_BACKGROUND, old.background != new.background),
            (ViewChanges::VIEW_BORDER, old.border != new.border),
            (ViewChanges::VIEW_CLASSES, old.classes != new.classes),
            (ViewChanges::VIEW_ORIENTATION, old.viewing.orientation != new.viewing.orientation),
            (ViewChanges::VIEW_PROJECTION, old.viewing.projection != new.viewing.projection),
            (ViewChanges::VIEW_DEPTH, old.viewing.depth != new.viewing.depth),
            (ViewChanges::VIEW_HIDDEN_SURFACE, old.hidden_surface != new.hidden_surface),
            (ViewChanges::VIEW_SHADING, old.shading != new.shading),
            (ViewChanges::VIEW_LIGHTS, old.lights != new.lights),
        ] {
            flags.set(flag, differs);
        }
        flags
    }

    pub(crate) fn job(&self, background: u32) -> Job<'_> {
        Job::new(&self.camera, self.pixels, &self.settings.current.classes, Some(background))
    }
}
