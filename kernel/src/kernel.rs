//! The kernel's state.

use std::collections::BTreeMap;

use segstation_cgi::{Cgi, Plan};
use segstation_gdp_sim::{Framebuffer, Gdp, PixelRect};
use segstation_protocol::limits::WORKSTATION_MEMORY;
use segstation_protocol::{Decoder, Error, ErrorCode, Reply};

use crate::ClientId;
use crate::client::Client;
use crate::input::Seat;
use crate::window::{Window, WindowId};

/// A workstation: a screen of windows, and the clients that draw in them.
pub struct Kernel {
    /// From the bottom up.
    pub(crate) windows: Vec<Window>,
    pub(crate) clients: BTreeMap<ClientId, Client>,
    pub(crate) seat: Seat,
    pub(crate) screen: Framebuffer,
    /// The part of the screen that is out of date.
    pub(crate) damage: PixelRect,
    pub(crate) gdp: Gdp,
    pub(crate) is_headless: bool,
    pub(crate) errors: Vec<(String, Error)>,
    /// The client that [`Kernel::write`] speaks for.
    pub(crate) writer: Option<(ClientId, Decoder)>,
    pub(crate) window_size: (i32, i32),
    pub(crate) issued: u64,
}

impl Kernel {
    /// A workstation with no display, on `threads` threads or, with 0, on all cores. Its clients may inject input.
    /// Its windows open at the size of its screen.
    pub fn headless(width: u32, height: u32, threads: usize) -> Self {
        let screen = Framebuffer::new(width, height);
        Self {
            windows: Vec::new(),
            clients: BTreeMap::new(),
            seat: Seat::default(),
            damage: screen.bounds(),
            screen,
            gdp: Gdp::new(threads),
            is_headless: true,
            errors: Vec::new(),
            writer: None,
            window_size: (width as i32, height as i32),
            issued: 0,
        }
    }

    /// Makes windows open at this size in place of the screen's.
    #[must_use]
    pub fn with_window_size(self, width: u32, height: u32) -> Self {
        Self { window_size: (width as i32, height as i32), ..self }
    }

    /// Adds a client. Messages and its window's title call it `label`.
    pub fn connect(&mut self, label: &str) -> ClientId {
        self.issued += 1;
        self.connect_as(ClientId(self.issued), label)
    }

    pub(crate) fn connect_as(&mut self, id: ClientId, label: &str) -> ClientId {
        self.clients.insert(id, Client { label: label.into(), ..Client::default() });
        id
    }

    /// Removes a client. What it drew stays until the user closes its window.
    pub fn disconnect(&mut self, client: ClientId) {
        self.leave_window(client);
        self.clients.remove(&client);
    }

    /// The replies and events that wait for a client.
    pub fn take_replies(&mut self, client: ClientId) -> Vec<Reply> {
        self.clients.get_mut(&client).map(|client| std::mem::take(&mut client.replies)).unwrap_or_default()
    }

    /// The errors since the last call, each with its client's label.
    pub fn take_errors(&mut self) -> Vec<(String, Error)> {
        std::mem::take(&mut self.errors)
    }

    /// The graphics of a client's window, if it has one.
    pub fn graphics(&mut self, client: ClientId) -> Option<&mut Cgi> {
        let id = self.clients.get(&client)?.window?;
        self.window_mut(id).map(|window| &mut window.cgi)
    }

    /// What the last batch or user action repainted in a client's window.
    pub fn last_plan(&self, client: ClientId) -> Plan {
        let window = self.clients.get(&client).and_then(|client| self.window(client.window?));
        window.map(|window| window.last_plan.clone()).unwrap_or_default()
    }

    pub(crate) fn window(&self, id: WindowId) -> Option<&Window> {
        self.windows.iter().find(|window| window.id == id)
    }

    pub(crate) fn window_mut(&mut self, id: WindowId) -> Option<&mut Window> {
        self.windows.iter_mut().find(|window| window.id == id)
    }

    pub(crate) fn clients_of(&mut self, window: WindowId) -> impl Iterator<Item = &mut Client> {
        self.clients.values_mut().filter(move |client| client.window == Some(window))
    }

    pub(crate) fn damage_all(&mut self) {
        self.damage = self.screen.bounds();
    }

    /// About the memory that the screen, the windows and their drawings take.
    pub(crate) fn bytes(&self) -> usize {
        let bytes = |window: &Window| {
            let images: usize = window.images.iter().map(|(.., image)| image.bytes()).sum();
            4 * window.placement.area() as usize + images + window.cgi.segment_buffer().bytes()
        };
        4 * self.screen.bounds().area() as usize + self.windows.iter().map(bytes).sum::<usize>()
    }

    pub(crate) fn check_pixels(&self, more: u64) -> Result<(), Error> {
        if self.bytes() + 4 * more as usize > WORKSTATION_MEMORY {
            let cause =
                format!("drawings and windows would take more than {} MiB; close some", WORKSTATION_MEMORY >> 20);
            return Err(Error::new(ErrorCode::Limit, cause));
        }
        Ok(())
    }
}
