//! `segstation mochi`.

mod menus;
mod picture;
mod pointer;

use std::collections::HashMap;
use std::path::PathBuf;
use std::time::Duration;

use kurbo::{Point, Rect};
use segstation_client::widgets::{ACCENT, BAR, Response, Ui};
use segstation_client::{Application, Canvas, Client, ClientError, Flow, Retained, files};
use segstation_protocol::{Color, Draw, Event, InteriorStyle};

use self::menus::{Action, Popup};
pub use self::picture::draw_nodes;
use self::picture::flipped;
use self::pointer::{Drag, handles};
use crate::{NodeId, Placed, Sheet, SheetError};

const FRAME: Duration = Duration::from_millis(16);

/// The editor of one sheet.
pub struct Mochi {
    sheet: Sheet,
    /// Where it is saved; a directory is not.
    path: Option<PathBuf>,
    is_changed: bool,
    /// The nodes as they are drawn, on their way to their places.
    shown: Vec<Placed>,
    selected: Vec<NodeId>,
    drag: Option<Drag>,
    /// In the sheet's units.
    pointer: Point,
    popup: Option<Popup>,
    notice: Option<String>,
    ui: Ui<Action>,
    canvas: Option<Canvas>,
    segments: Retained,
}

impl Mochi {
    /// An editor that saves to `path`, if there is one.
    pub fn new(mut sheet: Sheet, path: Option<PathBuf>) -> Self {
        let (selected, ui, segments) = Default::default();
        Self {
            shown: sheet.place(),
            sheet,
            path,
            is_changed: false,
            selected,
            drag: None,
            pointer: Point::ZERO,
            popup: None,
            notice: None,
            ui,
            canvas: None,
            segments,
        }
    }

    /// The middle of the widget with this text, in VDC.
    #[doc(hidden)]
    pub fn locate(&self, text: &str) -> Option<Point> {
        self.ui.locate(text)
    }

    /// The place of the first node with this name, in VDC.
    #[doc(hidden)]
    pub fn node_rect(&self, name: &str) -> Option<Rect> {
        let (rect, canvas) = (self.shown.iter().find(|node| *node.name == *name)?.rect, self.canvas.as_ref()?);
        Some(Rect::from_points(canvas.to_vdc(flipped(rect.origin())), canvas.to_vdc(Point::new(rect.x1, -rect.y1))))
    }

    fn pixel(&self) -> f64 {
        self.canvas.as_ref().map_or(1.0, Canvas::pixel)
    }

    fn node(&self, id: NodeId) -> Option<&Placed> {
        self.shown.iter().find(|node| node.id == id)
    }

    fn fit(&mut self) {
        let (area, [width, height]) = (self.ui.inside([0.0, BAR, 0.0, 0.0]), self.sheet.root.size);
        self.canvas
            .iter_mut()
            .for_each(|canvas| (canvas.place(area), canvas.fit(Rect::new(0.0, -height, width, 0.0), 8.0)).0);
    }

    fn note(&mut self, outcome: Result<(), SheetError>) {
        self.is_changed |= outcome.is_ok();
        self.notice = outcome.err().map(|error| error.0);
    }

    /// Moves the nodes a step towards their places, and says whether any is still on its way.
    fn animate(&mut self) -> bool {
        let (old, near): (HashMap<NodeId, Rect>, _) =
            (self.shown.iter().map(|node| (node.id, node.rect)).collect(), self.pixel() / 2.0);
        let (is_direct, mut is_moving) = (matches!(self.drag, Some(Drag::Zoom { .. })), false);
        self.shown = self.sheet.place();
        for (rect, old) in
            self.shown.iter_mut().filter_map(|node| Some((&mut node.rect, *old.get(&node.id)?))).filter(|_| !is_direct)
        {
            let insets = *rect - old;
            if [insets.x0, insets.y0, insets.x1, insets.y1].iter().any(|gap| gap.abs() > near) {
                (*rect, is_moving) = (old + insets * 0.3, true);
            }
        }
        is_moving
    }
}

impl Application for Mochi {
    fn start(&mut self, client: &mut Client) -> Result<(), ClientError> {
        self.ui.start(
            client,
            &format!(
                "Mochi Sheet: {}",
                self.path.as_deref().map_or_else(|| self.sheet.root.name.to_string(), files::title)
            ),
        )?;
        self.canvas = Some(Canvas::new(client, "main", &["sheet"], Color::hex(0xfafbfc)));
        client.view_navigation("main", false);
        self.fit();
        Ok(())
    }

    fn event(&mut self, event: Event, client: &mut Client) -> Flow {
        let action = match (self.ui.event(&event, client), event) {
            (Response::Message(action), _) => Some(action),
            (_, Event::Close) => Some(Action::Close),
            (_, Event::Resize(..)) => (self.fit(), None).1,
            (Response::Ignored, Event::Pointer(pointer)) if pointer.view == "main" => (self.pointer(&pointer), None).1,
            (Response::Ignored, Event::Key(key)) => menus::shortcut(&key),
            _ => None,
        };
        action.map_or(Flow::Continue, |action| self.act(action))
    }

    fn draw(&mut self, client: &mut Client) -> Option<Duration> {
        let (is_moving, pixel) = (self.animate(), self.pixel());
        self.selected.retain(|&id| self.sheet.path(id).is_ok());
        self.canvas.iter_mut().for_each(|canvas| canvas.send(client));
        self.segments.segment(client, "sheet", "sheet", 0.0, |out| draw_nodes(out, &self.shown, pixel));
        let selected: Vec<Rect> = self.selected.iter().filter_map(|&id| self.node(id)).map(|node| node.rect).collect();
        self.segments.segment(client, "selection", "sheet", 1.0, |out| {
            out.edge_visibility(true).edge_color(ACCENT).fill_color(Color::WHITE);
            for &rect in &selected {
                let shift =
                    if let Some(Drag::Move { from, .. }) = self.drag { self.pointer - from } else { kurbo::Vec2::ZERO };
                out.interior_style(InteriorStyle::Empty)
                    .rectangle(flipped(rect.origin() + shift), flipped(Point::new(rect.x1, rect.y1) + shift));
                out.interior_style(InteriorStyle::Solid);
                handles(rect).for_each(|(_, at)| {
                    _ = out
                        .rectangle(flipped(at) - (3.5 * pixel, 3.5 * pixel), flipped(at) + (3.5 * pixel, 3.5 * pixel))
                });
            }
        });
        let panels = self.panels();
        self.ui.show(client, panels);
        is_moving.then_some(FRAME)
    }
}
