use std::time::Duration;

use kurbo::{Point, Rect};
use segstation_client::widgets::{ACCENT, ALARM, BAR, Panel, Response, Ui, Widget};
use segstation_client::{Application, Canvas, Client, ClientError, Flow, Retained};
use segstation_protocol::{Button, Color, Draw, Event, InteriorStyle, Pointer, PointerAction, Transform};

use crate::{Graph, Placement, picture};

/// After a change the layout goes on settling for at most this many frames.
const SETTLING: u32 = 90;

#[derive(Clone, Copy)]
enum Action {
    Pin,
    /// On the axis whose coordinate they will share.
    Align(usize),
    Release,
    Fit,
}

/// `segstation graph`.
pub struct GraphApp {
    graph: Graph,
    placement: Placement,
    title: String,
    selected: Vec<usize>,
    /// The node in hand, and where on it the pointer is.
    held: Option<(usize, kurbo::Vec2)>,
    frames_left: u32,
    is_stale: bool,
    ui: Ui<Action>,
    canvas: Option<Canvas>,
    segments: Retained,
}

impl GraphApp {
    /// Shows a graph that has been laid out.
    pub fn new(graph: Graph, placement: Placement, title: &str) -> Self {
        let (selected, ui, segments) = Default::default();
        Self {
            graph,
            placement,
            title: title.into(),
            selected,
            held: None,
            frames_left: 0,
            is_stale: true,
            ui,
            canvas: None,
            segments,
        }
    }

    /// The centre of a node, in VDC.
    #[doc(hidden)]
    pub fn locate(&self, name: &str) -> Option<Point> {
        Some(self.canvas.as_ref()?.to_vdc(self.center(self.graph.names().position(|own| own == name)?)))
    }

    fn center(&self, node: usize) -> Point {
        (self.placement.places()[node].to_vec2() * self.placement.unit).to_point()
    }

    fn act(&mut self, action: Action) {
        match (action, &mut self.canvas) {
            (Action::Fit, Some(canvas)) => {
                canvas.place(self.ui.inside([0.0, BAR, 0.0, 0.0]));
                canvas.fit(self.placement.bounds(0..self.graph.nodes.len()).inflate(12.0, 24.0), 8.0);
                return canvas.look_at(canvas.window().center(), canvas.pixel().max(0.6));
            }
            (Action::Pin, _) => self.selected.iter().for_each(|&node| self.placement.is_pinned[node] ^= true),
            (Action::Align(axis), _) => self.placement.align(&self.selected, axis),
            _ => {
                for &node in &self.selected {
                    self.placement.is_pinned[node] = false;
                    self.placement
                        .lines
                        .iter_mut()
                        .for_each(|lines| lines[node] = lines.iter().max().map_or(0, |last| last + 1));
                }
            }
        }
        self.frames_left = SETTLING;
    }

    fn pointer(&mut self, pointer: &Pointer) {
        match (pointer.action, self.held) {
            (PointerAction::Press(Button::Left), _) => {
                let node = pointer.hit.as_ref().and_then(|hit| hit.segment().strip_prefix("node")?.parse().ok());
                self.selected.retain(|&other| pointer.modifiers.shift && Some(other) != node);
                self.selected.extend(node);
                self.held = node.map(|node| (node, pointer.world.xy() - self.center(node)));
            }
            (PointerAction::Drag(_), Some((node, grip))) => {
                self.placement.put(node, ((pointer.world.xy() - grip).to_vec2() / self.placement.unit).to_point());
                self.frames_left = SETTLING;
            }
            (PointerAction::Release(_), _) => self.held = None,
            _ => {}
        }
    }

    fn draw_marks(&mut self, client: &mut Client) {
        let placement = &self.placement;
        self.segments.segment(client, "marks", "graph", 2.0, |out| {
            out.fill_color(ALARM);
            let (nodes, rect) = (0..placement.shapes.len(), |node: usize| placement.bounds([node].into_iter()));
            nodes
                .clone()
                .filter(|&node| placement.is_pinned[node])
                .for_each(|node| _ = out.circle((rect(node).center().x, rect(node).y1), 3.5));
            out.line_color(ACCENT.with_alpha(70)).line_width(3.0);
            for lines in &placement.lines {
                let mut last = rustc_hash::FxHashMap::default();
                nodes.clone().for_each(|node| {
                    _ = last
                        .insert(lines[node], node)
                        .map(|other| out.polyline([node, other].map(|end| rect(end).center())))
                });
            }
            out.interior_style(InteriorStyle::Empty).edge_visibility(true).edge_color(ACCENT).edge_width(2.0);
            self.selected
                .iter()
                .map(|&node| rect(node).inflate(4.0, 4.0))
                .for_each(|rect| _ = out.rounded_rectangle(rect.origin(), (rect.x1, rect.y1), 5.0));
        });
        client.segment_detectability("marks", false);
    }
}

impl Application for GraphApp {
    fn start(&mut self, client: &mut Client) -> Result<(), ClientError> {
        self.ui.start(client, &self.title)?;
        let background =
            crate::labels::color(self.graph.attributes.get("bgcolor")).filter(|color| *color == color.with_alpha(255));
        self.canvas = Some(Canvas::new(client, "main", &["graph"], background.unwrap_or(Color::WHITE)));
        for (number, ((_, attributes), shape)) in self.graph.nodes.iter().zip(&self.placement.shapes).enumerate() {
            self.segments
                .segment(client, format!("node{number}"), "graph", 1.0, |out| picture::node(out, shape, attributes));
        }
        self.act(Action::Fit);
        Ok(())
    }

    fn event(&mut self, event: Event, client: &mut Client) -> Flow {
        match (self.ui.event(&event, client), &event) {
            (Response::Message(action), _) => self.act(action),
            (_, Event::Close) => return Flow::Quit,
            (_, Event::Resize(..)) => self.act(Action::Fit),
            (_, Event::Key(key)) => {
                let keys = [
                    ("p", Action::Pin),
                    ("h", Action::Align(1)),
                    ("v", Action::Align(0)),
                    ("u", Action::Release),
                    ("f", Action::Fit),
                ];
                keys.into_iter().filter(|known| key.name == known.0).for_each(|(_, action)| self.act(action));
            }
            (Response::Ignored, Event::Pointer(pointer)) => self.pointer(pointer),
            _ => self.canvas.iter_mut().for_each(|canvas| _ = canvas.follow(&event)),
        }
        Flow::Continue
    }

    fn draw(&mut self, client: &mut Client) -> Option<Duration> {
        if self.frames_left > 0 {
            let is_moving = self.placement.follow(&self.selected, self.held.map(|held| held.0)) > 0.2;
            (self.frames_left, self.is_stale) = (if is_moving { self.frames_left - 1 } else { 0 }, true);
        }
        if std::mem::take(&mut self.is_stale) {
            (0..self.graph.nodes.len()).for_each(|node| {
                _ = client.segment_transform(format!("node{node}"), Transform::IDENTITY.translate(self.center(node)))
            });
            self.segments
                .segment(client, "edges", "graph", 0.0, |out| picture::edges(out, &self.graph, &self.placement));
        }
        self.draw_marks(client);
        self.canvas.iter_mut().for_each(|canvas| canvas.send(client));
        let buttons = [
            ("Pin", Action::Pin, 1),
            ("Level", Action::Align(1), 2),
            ("Upright", Action::Align(0), 2),
            ("Release", Action::Release, 1),
            ("Fit", Action::Fit, 0),
        ];
        let buttons = buttons.map(|(text, action, needs)| {
            Widget::Button(text.into(), false, (self.selected.len() >= needs).then_some(action))
        });
        let hint =
            Widget::label("Drag a node. Shift selects several, to align. The wheel zooms, and a right drag pans.");
        self.ui.show(
            client,
            vec![Panel::docked("status", Rect { y1: BAR, ..self.ui.bounds() }).row(buttons.into_iter().chain([hint]))],
        );
        (self.frames_left > 0).then_some(Duration::from_millis(16))
    }
}
