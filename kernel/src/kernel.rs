//! The kernel's state, and the window system: which windows there are, and where.

use std::collections::BTreeMap;

use segstation_cgi::{Cgi, Plan};
use segstation_gdp_sim::{Framebuffer, Gdp, PixelRect};
use segstation_protocol::limits::WORKSTATION_MEMORY;
use segstation_protocol::{Decoder, Error, ErrorCode, Event, InputKind, Name, Reply};

use crate::ClientId;
use crate::client::Client;
use crate::input::Seat;
use crate::window::{TITLE_HEIGHT, Window, WindowId};

const WINDOWS: usize = 256;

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
    window_size: (i32, i32),
    issued: u64,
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
        let pixels = |window: &Window| {
            let images: usize = window.images.iter().map(|(.., image)| image.cells().len()).sum();
            window.placement.area() as usize + images
        };
        let windows = self.windows.iter().map(|window| 4 * pixels(window) + window.cgi.segment_buffer().bytes());
        4 * self.screen.bounds().area() as usize + windows.sum::<usize>()
    }

    pub(crate) fn check_pixels(&self, more: u64) -> Result<(), Error> {
        if self.bytes() + 4 * more as usize > WORKSTATION_MEMORY {
            let cause =
                format!("drawings and windows would take more than {} MiB; close some", WORKSTATION_MEMORY >> 20);
            return Err(Error::new(ErrorCode::Limit, cause));
        }
        Ok(())
    }

    /// Puts a client in the window with this name, or in a new one.
    pub(crate) fn attach(&mut self, client: ClientId, name: Option<Name>) -> Result<WindowId, Error> {
        let id = match self.windows.iter().find(|window| name.is_some() && window.name == name) {
            Some(window) => window.id,
            None => self.open_window(name.as_deref().unwrap_or(&self.clients[&client].label).to_owned(), name)?,
        };
        if self.clients[&client].window != Some(id) {
            self.leave_window(client);
            self.clients.entry(client).and_modify(|client| client.window = Some(id));
            self.lay_out();
        }
        Ok(id)
    }

    fn open_window(&mut self, title: String, name: Option<Name>) -> Result<WindowId, Error> {
        if self.windows.len() >= WINDOWS {
            return Err(Error::new(
                ErrorCode::Limit,
                format!("a workstation holds at most {WINDOWS} windows; close some"),
            ));
        }
        let (width, height) = self.window_size;
        let step = TITLE_HEIGHT * (self.windows.len() as i32 % 12);
        let placement = PixelRect::new(0, 0, width, height).translate(1 + step, TITLE_HEIGHT + step);
        self.check_pixels(placement.area())?;
        self.issued += 1;
        let id = WindowId(self.issued);
        self.windows.push(Window::new(
            id,
            name,
            title,
            Cgi::new(width as u32, height as u32, self.gdp.clone()),
            placement,
        ));
        self.seat.focus.get_or_insert(id);
        Ok(id)
    }

    fn leave_window(&mut self, client: ClientId) {
        let Some(client) = self.clients.get_mut(&client) else { return };
        let Some(id) = client.window.take() else { return };
        client.session.close_segment();
        if client.devices.has_echo() {
            self.damage_all();
        }
        if self.window(id).is_some_and(|window| window.name.is_none() && !window.has_output) {
            self.close_window(id);
        }
    }

    pub(crate) fn close_window(&mut self, id: WindowId) {
        self.windows.retain(|window| window.id != id);
        for client in self.clients_of(id) {
            client.window = None;
            client.session.close_segment();
        }
        if self.seat.focus == Some(id) {
            self.seat.focus = self.windows.last().map(|window| window.id);
        }
        self.lay_out();
    }

    /// The user's close: a client that listens decides for itself, and any other is shown out.
    pub(crate) fn ask_to_close(&mut self, id: WindowId) {
        if !self.deliver(id, InputKind::Close, &Event::Close) {
            let is_named = self.window(id).is_some_and(|window| window.name.is_some());
            self.clients_of(id).for_each(|client| client.is_dismissed = !is_named);
            self.close_window(id);
        }
    }

    pub(crate) fn raise(&mut self, id: WindowId) {
        if self.seat.focus.replace(id) != Some(id) || self.windows.last().is_some_and(|top| top.id != id) {
            self.windows.sort_by_key(|window| window.id == id);
            self.damage_all();
        }
    }

    /// Puts the windows side by side, oldest first.
    pub(crate) fn tile(&mut self) {
        let mut order: Vec<&mut Window> = self.windows.iter_mut().collect();
        order.sort_by_key(|window| window.id.0);
        let columns = (order.len() as f64).sqrt().ceil().max(1.0) as i32;
        let rows = (order.len().div_ceil(columns as usize) as i32).max(1);
        let (width, height) = (self.screen.width() as i32 / columns, self.screen.height() as i32 / rows);
        for (window, place) in order.into_iter().zip(0..) {
            let cell = PixelRect::new(3, TITLE_HEIGHT + 2, (width - 3).max(40), (height - 3).max(TITLE_HEIGHT + 20));
            window.placement = cell.translate(place % columns * width, place / columns * height);
        }
        self.lay_out();
    }

    /// Gives each window its place: a single one fills the screen. One that changes size is regenerated, and told.
    pub(crate) fn lay_out(&mut self) {
        let (whole, mut resized) = (Some(self.screen.bounds()).filter(|_| self.windows.len() == 1), Vec::new());
        for window in &mut self.windows {
            window.contents = whole.unwrap_or(window.placement);
            let (width, height) = (window.contents.width() as u32, window.contents.height() as u32);
            if window.cgi.size() != (width, height) {
                window.preview = None;
                window.cgi.resize(width, height);
                window.owes_update = true;
                resized.push((window.id, Event::Resize(width, height)));
            }
        }
        resized.iter().for_each(|(id, event)| _ = self.deliver(*id, InputKind::Resize, event));
        self.damage_all();
    }
}
