//! The window system: which windows there are, and where.

use segstation_cgi::Cgi;
use segstation_gdp_sim::PixelRect;
use segstation_protocol::{Error, ErrorCode, Event, InputKind, Name};

use crate::window::{TITLE_HEIGHT, Window, WindowId};
use crate::{ClientId, Kernel};

const WINDOWS: usize = 256;

impl Kernel {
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
        // A window that can fit on the screen does.
        let (screen, cascaded) = (self.screen.bounds(), |room: i32| if room < 0 { step } else { step.min(room) });
        let (x, y) = (cascaded(screen.x1 - width - 2), cascaded(screen.y1 - height - TITLE_HEIGHT - 1));
        let placement = PixelRect::new(0, 0, width, height).translate(1 + x, TITLE_HEIGHT + y);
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

    pub(crate) fn leave_window(&mut self, client: ClientId) {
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
