//! `segstation edit`.

mod actions;
mod options;
mod panels;
mod picture;
mod pointer;

use std::collections::BTreeSet;
use std::path::PathBuf;
use std::time::Duration;

use kurbo::{Point, Rect};
use segstation_client::widgets::{BAR, Response, Ui};
use segstation_client::{Application, Canvas, Client, ClientError, Flow, Retained, files};
use segstation_protocol::{Color, Draw, Event};

use self::actions::Action;
use self::options::Choice;
use crate::kinds::Kind;
use crate::model::Model;
use crate::sketch::{Part, Sketch};

const SIDE: f64 = 230.0;
const OVERVIEW: f64 = 140.0;

enum Dialog {
    Options(String, Vec<Choice>),
    /// A file's name, and whether it is to be saved in place of opened.
    File(String, bool),
    /// What to do once the changes are saved or discarded.
    Unsaved(Box<Action>),
}

/// The editor of one sketch.
pub struct Editor {
    sketch: Sketch,
    model: Model,
    path: Option<PathBuf>,
    /// The sketch as it is on disk.
    saved: Sketch,
    undo: Vec<Sketch>,
    redo: Vec<Sketch>,
    tool: Option<&'static Kind>,
    selected: Vec<Part>,
    hovered: Option<Part>,
    /// Where the button went down, and where the pointer is once it has really moved.
    drag: Option<(Point, Option<Point>)>,
    dialog: Option<Dialog>,
    notice: Option<String>,
    /// The objects to draw again; `None` for all, and the panels too.
    stale: Option<BTreeSet<usize>>,
    ui: Ui<Action>,
    /// The main view and the overview.
    canvases: Vec<Canvas>,
    is_overview_frozen: bool,
    objects: Retained,
    overlays: Retained,
}

impl Editor {
    /// An editor that saves to `path`, or asks where.
    pub fn new(mut sketch: Sketch, path: Option<PathBuf>) -> Self {
        let ((model, notice), (undo, redo, selected, ui, canvases, objects, overlays)) =
            (Model::new(&mut sketch), Default::default());
        Self {
            saved: sketch.clone(),
            is_overview_frozen: false,
            sketch,
            model,
            path,
            undo,
            redo,
            tool: None,
            selected,
            hovered: None,
            drag: None,
            dialog: None,
            notice,
            stale: None,
            ui,
            canvases,
            objects,
            overlays,
        }
    }

    /// The sketch as it is solved now.
    pub fn sketch(&self) -> &Sketch {
        &self.sketch
    }

    /// The middle of the widget with this text, in VDC.
    #[doc(hidden)]
    pub fn locate(&self, text: &str) -> Option<Point> {
        self.ui.locate(text)
    }

    /// Where a point of an object is, in VDC.
    #[doc(hidden)]
    pub fn point(&self, object: usize, point: usize) -> Option<Point> {
        Some(self.canvases.first()?.to_vdc(self.sketch.objects.get(object)?.point(point)))
    }

    /// A small window has room for the drawing alone.
    fn has_side_panel(&self) -> bool {
        self.ui.bounds().width() >= 3.0 * SIDE
    }

    fn area(&self) -> Rect {
        self.ui.inside(if self.has_side_panel() { [0.0, BAR, SIDE, 2.0 * BAR - 10.0] } else { [0.0, BAR, 0.0, 0.0] })
    }

    fn bounds(&self) -> Rect {
        let rect = |object: &crate::Object| {
            let reach = if object.is_circle() { object.point(0).distance(object.point(1)) } else { 0.0 };
            (0..object.points.len())
                .fold(Rect::from_center_size(object.point(0), (2.0 * reach, 2.0 * reach)), |rect, point| {
                    rect.union_pt(object.point(point))
                })
        };
        self.sketch
            .objects
            .iter()
            .map(rect)
            .reduce(|all, rect| all.union(rect))
            .unwrap_or(Rect::new(0.0, 0.0, 600.0, 500.0))
    }

    fn fit(&mut self) {
        let (area, bounds) = (self.area(), self.bounds());
        if let Some(main) = self.canvases.first_mut() {
            main.place(area);
            main.fit(bounds, (area.height() / 7.0).min(90.0));
            main.look_at(bounds.center(), main.pixel().max(0.5));
        }
    }

    /// Solves the sketch anew after its structure has changed.
    fn rebuild(&mut self) {
        (self.model, self.notice) = Model::new(&mut self.sketch);
        self.selected.retain(|&part| self.sketch.need(part).is_some());
        (self.hovered, self.stale) = (None, None);
    }

    fn remember(&mut self) {
        self.undo.drain(..self.undo.len().saturating_sub(500));
        self.undo.push(self.sketch.clone());
        self.redo.clear();
    }

    fn edit(&mut self, change: impl FnOnce(&mut Sketch)) {
        self.remember();
        change(&mut self.sketch);
        self.rebuild();
    }
}

impl Application for Editor {
    fn start(&mut self, client: &mut Client) -> Result<(), ClientError> {
        self.ui.start(client, &format!("Sketch: {}", self.path.as_deref().map_or("untitled".into(), files::title)))?;
        self.canvases.push(Canvas::new(client, "main", &["objects", "marks"], Color::WHITE));
        if self.area().x1 < self.ui.bounds().x1 {
            self.canvases.push(Canvas::new(client, "overview", &["objects", "frame"], Color::hex(0xf8fafc)));
            client.view_navigation("overview", false).view_border("overview", Color::hex(0xd5dae1));
        }
        self.fit();
        Ok(())
    }

    fn event(&mut self, event: Event, client: &mut Client) -> Flow {
        let response = self.ui.event(&event, client);
        let is_step = matches!(&event, Event::Pointer(pointer) if matches!(pointer.action, segstation_protocol::PointerAction::Drag(_)))
            && self.drag.is_some();
        self.stale.take_if(|_| !is_step);
        let action = match (response, &event) {
            (Response::Message(action), _) => Some(action),
            (_, Event::Close) => Some(Action::Guarded(Box::new(Action::Quit))),
            (Response::Ignored, Event::Pointer(pointer)) => (self.pointer(pointer), None).1,
            (Response::Ignored, Event::Key(key)) => actions::shortcut(key),
            _ => self.canvases.first_mut().map(|main| main.follow(&event)).and(None),
        };
        action.map_or(Flow::Continue, |action| self.act(action))
    }

    fn draw(&mut self, client: &mut Client) -> Option<Duration> {
        // A drag step costs only what it moved.
        match self.stale.replace(BTreeSet::new()) {
            Some(moved) => moved.into_iter().for_each(|object| self.draw_object(client, object)),
            None => {
                self.place_views(client);
                (0..self.sketch.objects.len()).for_each(|object| self.draw_object(client, object));
                self.objects.sweep(client);
                let panels = self.panels();
                self.ui.show(client, panels);
            }
        }
        self.draw_overlays(client);
        None
    }
}
