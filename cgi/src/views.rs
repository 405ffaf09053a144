//! The priority lists of views. The visible and active lists are the list of all, filtered by state.

use kurbo::Rect;
use segstation_gdp_sim::PixelRect;
use segstation_protocol::{Error, ErrorCode, Name, Stacking, ViewState};

use crate::flags::ViewChanges;
use crate::view::{View, ViewSettings};

const VIEWS: usize = 4096;

#[derive(Default)]
pub(crate) struct Views {
    /// From the top down, as requested.
    pub(crate) all: Vec<View>,
    /// The pixels of views that were deleted since the last update.
    pub(crate) vacated: Vec<PixelRect>,
}

impl Views {
    /// The views that are on the screen, from the top down.
    pub(crate) fn visible(&self) -> impl DoubleEndedIterator<Item = &View> {
        self.all.iter().filter(|view| view.settings.current.state != ViewState::Invisible && !view.pixels.is_empty())
    }

    fn position(&self, name: &Name) -> Result<usize, Error> {
        self.all
            .iter()
            .position(|view| view.name == *name)
            .ok_or_else(|| Error::new(ErrorCode::UnknownName, format!("there is no view {name}")))
    }

    pub(crate) fn get(&self, name: &Name) -> Result<&View, Error> {
        Ok(&self.all[self.position(name)?])
    }

    pub(crate) fn get_mut(&mut self, name: &Name) -> Result<&mut View, Error> {
        let position = self.position(name)?;
        Ok(&mut self.all[position])
    }

    pub(crate) fn request(&mut self, name: &Name) -> Result<&mut ViewSettings, Error> {
        Ok(&mut self.get_mut(name)?.settings.requested)
    }

    pub(crate) fn create(&mut self, name: &Name, viewport: Rect) -> Result<(), Error> {
        if let Ok(view) = self.get_mut(name) {
            (view.settings.requested, view.is_navigable) = (ViewSettings::new(viewport), true);
            return self.restack(name, &Stacking::Top);
        }
        if self.all.len() >= VIEWS {
            return Err(Error::new(ErrorCode::Limit, format!("a window holds at most {VIEWS} views")));
        }
        self.all.insert(0, View::new(name.clone(), viewport));
        Ok(())
    }

    pub(crate) fn delete(&mut self, name: &Name) -> Result<(), Error> {
        let view = self.all.remove(self.position(name)?);
        self.vacated.extend((!view.pixels.is_empty()).then_some(view.pixels));
        Ok(())
    }

    pub(crate) fn restack(&mut self, name: &Name, place: &Stacking) -> Result<(), Error> {
        let from = self.position(name)?;
        let to = match place {
            Stacking::Above(other) | Stacking::Below(other) if other == name => {
                return Err(Error::new(ErrorCode::BadArgument, format!("view {name} cannot be placed by itself")));
            }
            Stacking::Above(other) => self.position(other)?,
            Stacking::Below(other) => self.position(other)? + 1,
            Stacking::Bottom => self.all.len(),
            _ => 0,
        };
        let (to, mut view) = (to - usize::from(to > from), self.all.remove(from));
        if to != from {
            view.raised |= ViewChanges::VIEW_PRIORITY;
        }
        self.all.insert(to, view);
        Ok(())
    }
}
