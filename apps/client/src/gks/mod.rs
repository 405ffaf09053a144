//! GKS (ISO 7942) over the protocol: workstations, normalisation transforms, bundles, segments, deferral and input.
//!
//! Each workstation is a [`Client`]. Its VDC is NDC, and one view shows that.

mod error;
mod input;
mod output;

use std::collections::{BTreeMap, BTreeSet};

use kurbo::{Affine, Rect};
use segstation_protocol::{Draw, Function, UpdateMode};

pub use self::error::GksError;
pub use self::input::InputValue;
use crate::Client;

const UNIT_SQUARE: Rect = Rect::new(0.0, 0.0, 1.0, 1.0);

/// The operating states of the standard, in rising order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum State {
    /// GKCL.
    Closed,
    /// GKOP.
    Open,
    /// WSOP: a workstation is open.
    WorkstationOpen,
    /// WSAC: a workstation is active.
    WorkstationActive,
    /// SGOP: a segment is open.
    SegmentOpen,
}

/// When output must reach a workstation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Deferral {
    /// ASAP: each call is a batch.
    AsSoonAsPossible,
    /// BNIG: before the next input on any workstation.
    BeforeNextInteractionGlobally,
    /// BNIL: before the next input on this one.
    BeforeNextInteractionLocally,
    /// ASTI: at [`Gks::update_workstation`].
    AtSomeTime,
}

struct Workstation {
    client: Client,
    is_active: bool,
    deferral: Deferral,
    /// The segments that were made while it was active.
    segments: BTreeSet<i32>,
    /// What its own attributes are known to be.
    sent: output::Sent,
    input_modes: Vec<segstation_protocol::InputKind>,
}

/// The GKS state list.
#[derive(Default)]
pub struct Gks {
    is_open: bool,
    workstations: BTreeMap<i32, Workstation>,
    /// Windows and viewports, from the highest input priority down.
    transforms: Vec<(i32, Rect, Rect)>,
    selected: i32,
    is_unclipped: bool,
    open_segment: Option<i32>,
    /// The last function for each attribute, in the order that they were set.
    attributes: Vec<Function>,
}

type Outcome<T = ()> = Result<T, GksError>;

impl Gks {
    /// The operating state.
    pub fn state(&self) -> State {
        match () {
            () if !self.is_open => State::Closed,
            () if self.open_segment.is_some() => State::SegmentOpen,
            () if self.workstations.values().any(|workstation| workstation.is_active) => State::WorkstationActive,
            () if !self.workstations.is_empty() => State::WorkstationOpen,
            () => State::Open,
        }
    }

    /// Fails with the standard's error of this number, 1 to 8, unless the state is one that it names.
    fn require(&self, number: u16) -> Outcome {
        use State::*;
        let (lowest, highest) = [
            (Closed, Closed),
            (Open, Open),
            (WorkstationActive, WorkstationActive),
            (SegmentOpen, SegmentOpen),
            (WorkstationActive, SegmentOpen),
            (WorkstationOpen, WorkstationActive),
            (WorkstationOpen, SegmentOpen),
            (Open, SegmentOpen),
        ][usize::from(number) - 1];
        GksError::unless((lowest..=highest).contains(&self.state()), number)
    }

    fn workstation(&mut self, id: i32, state_error: u16) -> Outcome<&mut Workstation> {
        self.require(state_error)?;
        self.workstations.get_mut(&id).ok_or(GksError::Standard(25))
    }

    /// OPEN GKS.
    pub fn open(&mut self) -> Outcome {
        self.require(1)?;
        *self = Self { is_open: true, transforms: vec![(0, UNIT_SQUARE, UNIT_SQUARE)], ..Self::default() };
        self.set_attribute(Function::TextHeight(0.01.into()))?;
        self.set_attribute(Function::InteriorStyle(segstation_protocol::InteriorStyle::Hollow.into()))
    }

    /// CLOSE GKS.
    pub fn close(&mut self) -> Outcome {
        self.require(2).map(|()| self.is_open = false)
    }

    /// OPEN WORKSTATION.
    pub fn open_workstation(&mut self, id: i32, client: Client) -> Outcome {
        self.require(8)?;
        GksError::unless(!self.workstations.contains_key(&id), 24)?;
        let (segments, sent, input_modes) = Default::default();
        self.workstations.insert(
            id,
            Workstation { client, is_active: false, deferral: Deferral::AsSoonAsPossible, segments, sent, input_modes },
        );
        self.send_to(id, |client| _ = client.create_view("main", (0, 0), (1, 1)).vdc_window((0, 0), (1, 1)))
    }

    /// CLOSE WORKSTATION. It is updated first.
    pub fn close_workstation(&mut self, id: i32) -> Outcome {
        GksError::unless(!self.workstation(id, 7)?.is_active, 29)?;
        self.workstations.remove(&id).map_or(Ok(()), |mut workstation| Ok(workstation.client.update().flush()?))
    }

    /// ACTIVATE WORKSTATION.
    pub fn activate_workstation(&mut self, id: i32) -> Outcome {
        GksError::unless(!std::mem::replace(&mut self.workstation(id, 6)?.is_active, true), 29)
    }

    /// DEACTIVATE WORKSTATION.
    pub fn deactivate_workstation(&mut self, id: i32) -> Outcome {
        GksError::unless(std::mem::take(&mut self.workstation(id, 3)?.is_active), 30)
    }

    /// CLEAR WORKSTATION.
    pub fn clear_workstation(&mut self, id: i32) -> Outcome {
        self.workstation(id, 6)?.segments.clear();
        self.send_to(id, |client| _ = client.clear())
    }

    /// UPDATE WORKSTATION: all deferred output is sent and shown.
    pub fn update_workstation(&mut self, id: i32) -> Outcome {
        Ok(self.workstation(id, 7)?.client.update().flush()?)
    }

    /// REDRAW ALL SEGMENTS ON WORKSTATION.
    pub fn redraw_all_segments(&mut self, id: i32) -> Outcome {
        Ok(self.workstation(id, 7)?.client.redraw().update().flush()?)
    }

    /// SET DEFERRAL STATE. With regeneration suppressed, nothing is repainted until the workstation is updated.
    pub fn set_deferral_state(&mut self, id: i32, deferral: Deferral, is_regeneration_allowed: bool) -> Outcome {
        self.workstation(id, 7)?.deferral = deferral;
        self.send_to(id, |client| {
            _ = client.update_mode(if is_regeneration_allowed { UpdateMode::Automatic } else { UpdateMode::Manual })
        })
    }

    /// SET WORKSTATION WINDOW.
    pub fn set_workstation_window(&mut self, id: i32, window: Rect) -> Outcome {
        check_rect(window, Some(53))?;
        self.send_to(id, |client| _ = client.vdc_window(window.origin(), (window.x1, window.y1)))
    }

    /// SET WORKSTATION VIEWPORT, in pixels from the top left.
    pub fn set_workstation_viewport(&mut self, id: i32, viewport: Rect) -> Outcome {
        check_rect(viewport, None)?;
        self.send_to(id, |client| _ = client.dc_viewport(viewport.origin(), (viewport.x1, viewport.y1)))
    }

    /// SET COLOUR, PATTERN, POLYLINE, POLYMARKER, TEXT or FILL AREA REPRESENTATION, given as that table function.
    pub fn set_representation(&mut self, id: i32, entry: Function) -> Outcome {
        entry.check().map_err(crate::ClientError::from)?;
        self.send_to(id, |client| client.emit(entry))
    }

    fn send_to(&mut self, id: i32, write: impl FnOnce(&mut Client)) -> Outcome {
        let workstation = self.workstation(id, 7)?;
        write(&mut workstation.client);
        if workstation.deferral == Deferral::AsSoonAsPossible {
            workstation.client.flush()?;
        }
        Ok(())
    }

    fn transform(&mut self, number: i32) -> Outcome<usize> {
        self.require(8)?;
        GksError::unless((0..=255).contains(&number), 50)?;
        Ok(self.transforms.iter().position(|transform| transform.0 == number).unwrap_or_else(|| {
            self.transforms.push((number, UNIT_SQUARE, UNIT_SQUARE));
            self.transforms.len() - 1
        }))
    }

    /// SET WINDOW of a normalisation transform, numbered from 1.
    pub fn set_window(&mut self, number: i32, window: Rect) -> Outcome {
        let place = self.transform(number)?;
        GksError::unless(number > 0, 50).and(check_rect(window, None)).map(|()| self.transforms[place].1 = window)
    }

    /// SET VIEWPORT of a normalisation transform, numbered from 1.
    pub fn set_viewport(&mut self, number: i32, viewport: Rect) -> Outcome {
        let place = self.transform(number)?;
        GksError::unless(number > 0, 50)
            .and(check_rect(viewport, Some(52)))
            .map(|()| self.transforms[place].2 = viewport)
    }

    /// SET VIEWPORT INPUT PRIORITY: puts one transform just above, or just below, another.
    pub fn set_viewport_input_priority(&mut self, number: i32, reference: i32, is_higher: bool) -> Outcome {
        let (from, to) = (self.transform(number)?, self.transform(reference)? + usize::from(!is_higher));
        let transform = self.transforms.remove(from);
        self.transforms.insert(to - usize::from(to > from), transform);
        Ok(())
    }

    /// SELECT NORMALIZATION TRANSFORMATION.
    pub fn select_transform(&mut self, number: i32) -> Outcome {
        self.transform(number).map(|_| self.selected = number)
    }

    /// SET CLIPPING INDICATOR: whether output is clipped to the viewport, as it is at first.
    pub fn set_clipping(&mut self, is_on: bool) -> Outcome {
        self.require(8).map(|()| self.is_unclipped = !is_on)
    }
}

fn check_rect(rect: Rect, outside_ndc: Option<u16>) -> Outcome {
    GksError::unless(rect.is_finite() && rect.x0 < rect.x1 && rect.y0 < rect.y1, 51)?;
    outside_ndc.map_or(Ok(()), |number| GksError::unless(UNIT_SQUARE.contains_rect(rect), number))
}

fn normalisation(window: Rect, viewport: Rect) -> Affine {
    let scale = Affine::scale_non_uniform(viewport.width() / window.width(), viewport.height() / window.height());
    scale.pre_translate(-window.origin().to_vec2()).then_translate(viewport.origin().to_vec2())
}
