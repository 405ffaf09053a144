use segstation_cgi::Session;
use segstation_protocol::{Event, Reply};

use crate::input::devices::Devices;
use crate::window::WindowId;

/// A connected client.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ClientId(pub(crate) u64);

/// Events for a client that has this many replies waiting are dropped.
pub(crate) const QUEUED_REPLIES: usize = 4096;

#[derive(Default)]
pub(crate) struct Client {
    /// What messages and its window's title call it.
    pub(crate) label: String,
    /// It has none until it first needs one.
    pub(crate) window: Option<WindowId>,
    pub(crate) session: Session,
    pub(crate) devices: Devices,
    pub(crate) wants_errors: bool,
    /// The user closed its window, so nothing more that it sends is shown.
    pub(crate) is_dismissed: bool,
    pub(crate) replies: Vec<Reply>,
}

impl Client {
    pub(crate) fn notify(&mut self, event: Event) {
        if self.replies.len() < QUEUED_REPLIES {
            self.replies.push(Reply::Event(event));
        }
    }
}
