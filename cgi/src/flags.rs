//! Current and requested values, and the change flags that their differences set.

use bitflags::bitflags;

#[derive(Clone, Debug)]
pub(crate) struct Pending<T> {
    pub(crate) current: T,
    pub(crate) requested: T,
}

impl<T: Clone> Pending<T> {
    pub(crate) fn new(value: T) -> Self {
        Self { current: value.clone(), requested: value }
    }

    pub(crate) fn commit(&mut self) {
        self.current.clone_from(&self.requested);
    }
}

bitflags! {
    /// Why one view is repainted. Each is named after the function that sets it.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
    pub(crate) struct ViewChanges: u32 {
        const CREATE_VIEW = 1;
        const VIEW_VIEWPORT = 1 << 1;
        const VIEW_WINDOW = 1 << 2;
        const VIEW_FIT = 1 << 3;
        const VIEW_ASPECT = 1 << 4;
        const VIEW_BACKGROUND = 1 << 5;
        const VIEW_BORDER = 1 << 6;
        const VIEW_CLASSES = 1 << 7;
        const VIEW_ORIENTATION = 1 << 8;
        const VIEW_PROJECTION = 1 << 9;
        const VIEW_DEPTH = 1 << 10;
        const VIEW_HIDDEN_SURFACE = 1 << 11;
        const VIEW_SHADING = 1 << 12;
        const VIEW_LIGHTS = 1 << 13;
        const REDRAW_VIEW = 1 << 14;
        const VIEW_STATE = 1 << 15;
        const VIEW_PRIORITY = 1 << 16;
        const VISIBLE_RECTS = 1 << 17;
    }
}

impl ViewChanges {
    /// Whether the view is regenerated whatever else holds.
    pub(crate) fn regenerates(self) -> bool {
        !self.difference(Self::VIEW_STATE | Self::VIEW_PRIORITY | Self::VISIBLE_RECTS).is_empty()
    }

    pub(crate) fn names(self) -> Vec<String> {
        self.iter_names().map(|(name, _)| name.to_lowercase()).collect()
    }
}
