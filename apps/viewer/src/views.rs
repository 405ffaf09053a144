//! The views of one picture: the main one, the overview with its frame, and details.

use kurbo::{Point, Rect, Size, Vec2};
use segstation_client::Client;
use segstation_client::widgets::ACCENT;
use segstation_formats::{Layer, Picture};
use segstation_protocol::{Aspect, Button, ClassFilter, Color, Draw, Event, Name, PointerAction, Stacking, ViewState};

const OVERVIEW_SIDE: f64 = 190.0;
const FRAME: &str = "ui.frame";

pub(crate) struct Views {
    /// The picture without its functions.
    outline: Picture,
    area: Rect,
    /// What the main view shows: its centre, and the units in a pixel.
    place: (Point, f64),
    is_fitted: bool,
    shows_overview: bool,
    details: Vec<Name>,
    /// The pointer in WC and VDC.
    pointer: Option<(Point, Point)>,
    sent: Option<(Rect, Rect, bool)>,
    sent_hidden: Option<Vec<Name>>,
}

impl Views {
    pub(crate) fn open(client: &mut Client, picture: &Picture, area: Rect, place: Option<(Point, f64)>) -> Self {
        let mut outline = picture.clone();
        outline.functions = Vec::new();
        let mut views = Self {
            outline,
            area,
            place: (Point::ZERO, 1.0),
            is_fitted: true,
            shows_overview: true,
            details: Vec::new(),
            pointer: None,
            sent: None,
            sent_hidden: None,
        };
        if picture.solid.is_none() {
            views.create(client, "main", None);
            views.create(client, "overview", Some(Color::hex(0x6b7280)));
            client.view_navigation("overview", false);
        }
        views.fit(client);
        place.into_iter().for_each(|place| (views.place, views.is_fitted) = (place, false));
        views
    }

    /// Deletes its views, and gives the place that the user had gone to.
    pub(crate) fn close(mut self, client: &mut Client) -> Option<(Point, f64)> {
        let own = self.outline.cad_views(self.area).into_iter().filter_map(|function| match function {
            segstation_protocol::Function::CreateView(name, ..) => Some(name),
            _ => None,
        });
        self.details.extend(
            own.chain(self.outline.solid.is_none().then(|| ["main".into(), "overview".into()]).into_iter().flatten()),
        );
        self.details.iter().for_each(|name| _ = client.delete_view(name));
        (!self.is_fitted).then_some(self.place)
    }

    fn create(&self, client: &mut Client, name: &str, border: Option<Color>) {
        client
            .create_view(name, (0, 0), (1, 1))
            .view_aspect(name, Aspect::Keep)
            .view_background(name, self.outline.background)
            .view_border(name, border);
    }

    /// The window of this size in pixels, mirrored as the picture is.
    fn window(&self, (center, scale): (Point, f64), size: Size) -> Rect {
        let half = Vec2::new(
            size.width.copysign(self.outline.window.width()),
            size.height.copysign(self.outline.window.height()),
        ) * scale
            / 2.0;
        Rect::new(center.x - half.x, center.y - half.y, center.x + half.x, center.y + half.y)
    }

    pub(crate) fn fit(&mut self, client: &mut Client) {
        let whole = self.outline.window.abs();
        self.place =
            (whole.center(), 1.02 * (whole.width() / self.area.width()).max(whole.height() / self.area.height()));
        self.is_fitted = true;
        client.extend(self.outline.cad_views(self.area));
    }

    pub(crate) fn zoom(&mut self, factor: f64) {
        (self.place.1, self.is_fitted) = (self.place.1 / factor, false);
    }

    pub(crate) fn toggle_overview(&mut self) {
        self.shows_overview ^= true;
    }

    /// Opens a view that magnifies the place where the pointer was last.
    pub(crate) fn add_detail(&mut self, client: &mut Client) {
        if self.outline.solid.is_some() {
            return;
        }
        let (world, vdc) = self.pointer.unwrap_or((self.place.0, self.area.center()));
        let name = (1..)
            .map(|number| Name::from(format!("detail{number}")))
            .find(|name| !self.details.contains(name))
            .unwrap_or_default();
        let size = Size::new(300.0, 220.0).min(self.area.size());
        let center = Point::new(
            vdc.x.min(self.area.x1 - size.width / 2.0).max(size.width / 2.0),
            vdc.y.min(self.area.y1 - size.height / 2.0).max(self.area.y0 + size.height / 2.0),
        );
        self.create(client, &name, Some(ACCENT));
        show(client, &name, Rect::from_center_size(center, size), self.window((world, self.place.1 / 4.0), size));
        self.details.push(name);
        self.sent_hidden = None;
    }

    pub(crate) fn close_detail(&mut self, client: &mut Client) {
        self.details.pop().map(|name| client.delete_view(name));
    }

    pub(crate) fn event(&mut self, event: &Event, area: Rect, client: &mut Client) {
        match event {
            Event::Resize(..) => {
                self.area = area;
                if self.is_fitted {
                    self.fit(client);
                }
            }
            Event::View(report) if report.name == "main" => {
                let window = Rect::from_points(report.window.0.xy(), report.window.1.xy());
                (self.place, self.is_fitted) = ((window.center(), window.width() / self.area.width()), false);
                self.sent
                    .iter_mut()
                    .for_each(|sent| sent.0 = Rect::from_points(report.viewport.0.xy(), report.viewport.1.xy()));
            }
            Event::Pointer(pointer) if pointer.view == "overview" => {
                if matches!(pointer.action, PointerAction::Press(Button::Left) | PointerAction::Drag(Button::Left)) {
                    (self.place.0, self.is_fitted) = (pointer.world.xy(), false);
                    self.sent = None;
                }
            }
            Event::Pointer(pointer) if pointer.view == "main" => {
                self.pointer = Some((pointer.world.xy(), pointer.vdc.xy()))
            }
            _ => {}
        }
    }

    pub(crate) fn send(&mut self, client: &mut Client, layers: &[Layer]) {
        if self.outline.solid.is_some() {
            return;
        }
        let (window, whole) = (self.window(self.place, self.area.size()), self.outline.window);
        if self.sent.replace((self.area, window, self.shows_overview)) != Some((self.area, window, self.shows_overview))
        {
            let size = (whole.abs().size() * (OVERVIEW_SIDE / whole.abs().size().max_side()))
                .max(Size::new(40.0, 40.0))
                .round();
            show(client, "main", self.area, window);
            show(
                client,
                "overview",
                Rect::from_origin_size((self.area.x1 - size.width - 8.0, self.area.y1 - size.height - 8.0), size),
                whole,
            );
            client
                .view_state("overview", if self.shows_overview { ViewState::Active } else { ViewState::Invisible })
                .view_priority("main", Stacking::Bottom);
            client
                .open_segment(FRAME)
                .fill_color(ACCENT.with_alpha(if self.is_fitted { 0 } else { 40 }))
                .edge_visibility(true)
                .edge_color(ACCENT)
                .edge_width(2.0);
            client
                .rectangle(window.origin(), (window.x1, window.y1))
                .close_segment()
                .segment_class(FRAME, vec![FRAME.into()]);
        }
        let hidden = layers.iter().filter(|layer| !layer.is_shown).map(|layer| layer.class.clone());
        let hidden: Vec<Name> = hidden.chain(["ui.status".into(), "ui.layers".into()]).collect();
        if self.sent_hidden.replace(hidden.clone()) != Some(hidden.clone()) {
            let without_frame = ClassFilter::Except([&hidden[..], &[FRAME.into()]].concat());
            self.details
                .iter()
                .chain([&"main".into()])
                .for_each(|name| _ = client.view_classes(name, without_frame.clone()));
            client.view_classes("overview", ClassFilter::Except(hidden));
        }
    }
}

fn show(client: &mut Client, name: &str, viewport: Rect, window: Rect) {
    client.view_viewport(name, viewport.origin(), (viewport.x1, viewport.y1)).view_window(
        name,
        window.origin(),
        (window.x1, window.y1),
    );
}
