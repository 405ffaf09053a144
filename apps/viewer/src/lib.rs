//! The viewer of drawings, an ordinary client: an overview, detail views, pages, layers and reloading.
//!
//! ```no_run
//! use segstation_client::{Client, run};
//! use segstation_viewer::Viewer;
//!
//! run(&mut Viewer::new(vec!["manual.cgm".into()], None), &mut Client::stdio())?;
//! # Ok::<(), segstation_client::ClientError>(())
//! ```

#[doc(hidden)]
pub mod demo;
mod load;
mod views;

use std::path::PathBuf;
use std::time::Duration;

use kurbo::Rect;
use segstation_client::files::{self, Watcher};
use segstation_client::widgets::{ALARM, BAR, Panel, ROW, Response, Ui, Widget};
use segstation_client::{Application, Client, ClientError, Flow};
use segstation_formats::{Format, Layer, Picture};
use segstation_protocol::{Draw, Event, Function, Inquiry, Name, Pointer, Reply};

use crate::views::Views;

#[derive(Clone, Copy, PartialEq)]
enum Action {
    Page(isize),
    File(isize),
    Fit,
    Zoom(f64),
    Overview,
    Detail,
    CloseDetail,
    Layers,
    Layer(usize),
    Save,
}

/// Shows files, one picture at a time.
pub struct Viewer {
    files: Vec<PathBuf>,
    format: Option<Format>,
    file: usize,
    watcher: Option<Watcher>,
    pictures: Vec<Picture>,
    page: usize,
    layers: Vec<Layer>,
    shows_layers: bool,
    ui: Ui<Action>,
    views: Option<Views>,
    /// The segment under the pointer, and its whole path.
    hovered: Option<(Name, String)>,
    /// A message, and whether it is a fault.
    notice: Option<(String, bool)>,
}

impl Viewer {
    /// A viewer of these files. Their kind comes from `format`, else from their content.
    pub fn new(files: Vec<PathBuf>, format: Option<Format>) -> Self {
        let (pictures, layers, ui) = Default::default();
        Self {
            files,
            format,
            file: 0,
            watcher: None,
            pictures,
            page: 0,
            layers,
            shows_layers: false,
            ui,
            views: None,
            hovered: None,
            notice: None,
        }
    }

    /// The middle of the button or layer switch with this text, in VDC.
    #[doc(hidden)]
    pub fn locate(&self, text: &str) -> Option<kurbo::Point> {
        self.ui.locate(text)
    }

    fn area(&self) -> Rect {
        self.ui.inside([0.0, BAR, 0.0, 0.0])
    }

    fn open(&mut self, client: &mut Client, is_reload: bool) {
        let Some(path) = self.files.get(self.file) else { return };
        self.watcher = Some(Watcher::new(path));
        client.window_title(files::title(path));
        match load::pictures(path, self.format) {
            Ok((pictures, first, fault)) => {
                self.page = if is_reload { self.page.min(pictures.len() - 1) } else { first };
                (self.pictures, self.notice) = (pictures, fault.map(|fault| (fault, true)));
            }
            // A file that is being written keeps its last good picture.
            Err(fault) => {
                self.notice = Some((format!("{}: {fault}", files::title(path)), true));
                if is_reload {
                    return;
                }
                (self.pictures, self.page) = (Vec::new(), 0);
            }
        }
        self.show(client, is_reload);
    }

    fn show(&mut self, client: &mut Client, keeps_place: bool) {
        let (area, picture) = (self.area(), self.pictures.get(self.page));
        self.ui.show(client, Vec::new());
        client.clear();
        self.hovered = None;
        self.layers = picture.map(|picture| picture.layers.clone()).unwrap_or_default();
        let place = self.views.take().and_then(|views| views.close(client)).filter(|_| keeps_place);
        let Some(picture) = picture else { return };
        // Each picture starts from the default attributes, whatever the one before left.
        client.extend(picture.functions.iter().cloned()).extend(load::attribute_reset(picture));
        self.views = Some(Views::open(client, picture, area, place));
    }

    fn act(&mut self, action: Action, client: &mut Client) {
        let step = |at: usize, by: isize, count: usize| (at as isize + by).rem_euclid(count.max(1) as isize) as usize;
        match (action, &mut self.views) {
            (Action::Page(by), _) if self.pictures.len() > 1 => {
                self.page = step(self.page, by, self.pictures.len());
                self.show(client, false);
            }
            (Action::File(by) | Action::Page(by), _) => {
                self.file = step(self.file, by, self.files.len());
                self.open(client, false);
            }
            (Action::Layers, _) => self.shows_layers ^= true,
            (Action::Layer(number), _) => {
                self.layers.iter_mut().skip(number).take(1).for_each(|layer| layer.is_shown ^= true)
            }
            (Action::Save, _) => {
                self.notice =
                    Some(self.save(client).map_or_else(|fault| (fault, true), |name| (format!("Saved {name}"), false)))
            }
            (Action::Fit, Some(views)) => views.fit(client),
            (Action::Zoom(factor), Some(views)) => views.zoom(factor),
            (Action::Overview, Some(views)) => views.toggle_overview(),
            (Action::Detail, Some(views)) => views.add_detail(client),
            (Action::CloseDetail, Some(views)) => views.close_detail(client),
            _ => {}
        }
    }

    /// Saves the drawing's part of the window in the working folder, under a name that is free.
    fn save(&mut self, client: &mut Client) -> Result<String, String> {
        let Ok(Reply::Pixels(image)) = client.ask(Function::Inquire(Inquiry::Pixels)) else {
            return Err("The workstation gave no picture".into());
        };
        let rows = (self.area().height() as u32).clamp(1, image.height());
        let cells = image.cells().take((rows * image.width()) as usize).map(|cell| cell.channels()).collect();
        let stem = self.files[self.file].file_stem().unwrap_or_default().to_string_lossy();
        let name = (1..)
            .map(|number| format!("{stem}-{number}.png"))
            .find(|name| !std::path::Path::new(name).exists())
            .unwrap_or_default();
        let png = segstation_formats::export::png(&segstation_protocol::Image::from_rgba(image.width(), rows, cells));
        files::save(name.as_ref(), &png).map_err(|error| format!("Cannot save {name}: {error}")).map(|()| name)
    }

    fn hover(&mut self, pointer: &Pointer, client: &mut Client) {
        let steps = pointer.hit.iter().flat_map(|hit| &hit.path).map(|step| step.segment.as_str());
        let names: Vec<&str> = steps.filter(|name| !name.is_empty() && !name.starts_with("ui.")).collect();
        let is_layer = |name: &str| {
            names.len() == 1 && !self.layers.is_empty() && self.layers.iter().any(|layer| layer.class == name)
        };
        let is_solid = self.pictures.get(self.page).is_some_and(|picture| picture.solid.is_some());
        let hovered =
            names.last().filter(|name| !is_layer(name) && !is_solid).map(|&name| (Name::from(name), names.join(" / ")));
        if hovered != self.hovered {
            self.hovered.iter().for_each(|(name, _)| _ = client.segment_highlight(name, false));
            hovered.iter().for_each(|(name, _)| _ = client.segment_highlight(name, true));
            self.hovered = hovered;
        }
    }

    fn status(&self) -> Widget<Action> {
        let count = |what: &str, at: usize, all: usize| {
            if all > 1 { format!("{what} {} of {all}    ", at + 1) } else { String::new() }
        };
        let place = count("File", self.file, self.files.len()) + &count("Page", self.page, self.pictures.len());
        match (&self.hovered, &self.notice) {
            (Some((_, path)), _) => Widget::label(format!("{place}{path}")),
            (_, Some((notice, true))) => Widget::Label(format!("{place}{notice}"), ALARM),
            (_, Some((notice, _))) => Widget::label(format!("{place}{notice}")),
            _ => Widget::label(format!("{place}Wheel zooms, right drag pans. F1 lists the keys.")),
        }
    }
}

impl Application for Viewer {
    fn start(&mut self, client: &mut Client) -> Result<(), ClientError> {
        self.ui.start(client, "viewer")?;
        self.open(client, false);
        Ok(())
    }

    fn event(&mut self, event: Event, client: &mut Client) -> Flow {
        let action = match (self.ui.event(&event, client), &event) {
            (Response::Message(action), _) => Some(action),
            (_, Event::Close) => return Flow::Quit,
            (Response::Ignored, Event::Key(key)) => match &*key.name {
                "q" => return Flow::Quit,
                "page_down" | " " | "right" => Some(Action::Page(1)),
                "page_up" | "left" => Some(Action::Page(-1)),
                "n" => Some(Action::File(1)),
                "p" => Some(Action::File(-1)),
                "f" | "home" => Some(Action::Fit),
                "+" | "=" => Some(Action::Zoom(1.5)),
                "-" => Some(Action::Zoom(1.0 / 1.5)),
                "o" => Some(Action::Overview),
                "d" | "m" => Some(Action::Detail),
                "x" => Some(Action::CloseDetail),
                "l" => Some(Action::Layers),
                "s" => Some(Action::Save),
                digit => digit.parse::<usize>().ok().and_then(|number| number.checked_sub(1)).map(Action::Layer),
            },
            (response, _) => {
                let area = self.area();
                self.views
                    .iter_mut()
                    .filter(|_| response == Response::Ignored)
                    .for_each(|views| views.event(&event, area, client));
                if let Event::Pointer(pointer) = &event {
                    self.hover(pointer, client);
                }
                None
            }
        };
        action.into_iter().for_each(|action| self.act(action, client));
        Flow::Continue
    }

    fn draw(&mut self, client: &mut Client) -> Option<Duration> {
        if self.watcher.as_mut().is_some_and(Watcher::has_changed) {
            self.open(client, true);
        }
        self.views.iter_mut().for_each(|views| views.send(client, &self.layers));
        let (bounds, is_flat) =
            (self.ui.bounds(), self.pictures.get(self.page).is_some_and(|picture| picture.solid.is_none()));
        let buttons = [
            ("Previous", Action::Page(-1), self.pictures.len() > 1 || self.files.len() > 1),
            ("Next", Action::Page(1), self.pictures.len() > 1 || self.files.len() > 1),
            ("Next file", Action::File(1), self.pictures.len() > 1 && self.files.len() > 1),
            ("Fit", Action::Fit, true),
            ("Overview", Action::Overview, is_flat),
            ("Detail", Action::Detail, is_flat),
            ("Layers", Action::Layers, !self.layers.is_empty()),
            ("Save", Action::Save, true),
        ];
        let buttons =
            buttons.into_iter().filter(|button| button.2).map(|(text, action, _)| Widget::button(text, action));
        let mut panels = vec![Panel::docked("status", Rect { y1: BAR, ..bounds }).row(buttons.chain([self.status()]))];
        if self.shows_layers && !self.layers.is_empty() {
            let height = (BAR + ROW * (self.layers.len() - 1) as f64).min(bounds.height() / 2.0).round();
            let switches = self.layers.iter().enumerate().map(|(number, layer)| {
                Widget::CheckBox(layer.class.as_str().into(), layer.is_shown, Action::Layer(number))
            });
            panels.push(Panel::docked("layers", Rect::new(8.0, BAR + 8.0, 228.0, BAR + 8.0 + height)).list(switches));
        }
        self.ui.show(client, panels);
        Some(Watcher::INTERVAL)
    }
}
