use segstation_gdp_sim::Pen;
use segstation_protocol::Name;

/// What one client keeps for itself in a window that others may share: its attributes and its open segment.
#[derive(Clone, Debug, Default)]
pub struct Session {
    pub(crate) pen: Pen,
    pub(crate) open: Option<Open>,
}

#[derive(Clone, Debug)]
pub(crate) struct Open {
    /// `None` after a failed open, when primitives are dropped.
    pub(crate) segment: Option<(Name, segstation_gdp_sim::Role)>,
    pub(crate) saved: Pen,
    /// Opens that failed because this one was open, and whose `close_segment` is still to come.
    pub(crate) refused: u32,
}

impl Session {
    /// Ends any open segment, as when the client leaves its window.
    pub fn close_segment(&mut self) {
        if let Some(open) = self.open.take() {
            self.pen = open.saved;
        }
    }
    /// Notes an open that failed, so that primitives are dropped up to its `close_segment`.
    pub(crate) fn fail_open(&mut self) {
        match &mut self.open {
            Some(open) => open.refused = open.refused.saturating_add(1),
            None => self.open = Some(Open { segment: None, saved: self.pen.clone(), refused: 0 }),
        }
    }

    /// Where primitives go: to a segment, among the loose ones, or, with `None`, nowhere.
    pub(crate) fn target(&mut self) -> Option<(Option<&Name>, &mut Pen)> {
        match &self.open {
            None => Some((None, &mut self.pen)),
            Some(Open { segment: Some((name, _)), refused: 0, .. }) => Some((Some(name), &mut self.pen)),
            Some(_) => None,
        }
    }
}
