//! Random stories of edits and view changes, against a slow per-pixel model of the contract.

use rand::Rng;
use segstation_kernel::testing::TestStation;

use crate::support::*;

const SIZE: i32 = 48;
type Box = [i32; 4];

#[derive(Clone, PartialEq)]
struct View {
    id: u32,
    state: &'static str,
    viewport: Box,
    /// From VDC to WC.
    shift: (i32, i32),
    background: u32,
}

#[derive(Default)]
struct Model {
    /// In order of creation: name, priority, visibility, offset, box and colour (0 for the table's).
    segments: Vec<(u32, i32, bool, i32, Box, u32)>,
    table: u32,
    /// From the top down.
    views: Vec<View>,
    painted: Vec<View>,
    redrawn: Vec<u32>,
    /// The view that owns each pixel, and its colour.
    screen: Vec<(Option<u32>, u32)>,
}

fn holds([x0, y0, x1, y1]: Box, x: i32, y: i32) -> bool {
    (x0..x1).contains(&x) && (y0..y1).contains(&y)
}

impl Model {
    fn color(&self, view: &View, x: i32, y: i32) -> u32 {
        let under = self
            .segments
            .iter()
            .filter(|segment| segment.2 && holds(segment.4, x + view.shift.0 - segment.3, y + view.shift.1));
        under
            .max_by_key(|segment| segment.1)
            .map_or(view.background, |segment| if segment.5 == 0 { self.table } else { segment.5 })
    }

    fn update(&mut self) {
        let keeps_pixels = |view: &View| {
            let is_same = |old: &View| old.state != "invisible" && *old == View { state: old.state, ..view.clone() };
            view.state == "deactive" && self.painted.iter().any(is_same) && !self.redrawn.contains(&view.id)
        };
        let pixel = |index: i32| {
            let (x, y, old) =
                (index % SIZE, SIZE - 1 - index / SIZE, self.screen.get(index as usize).copied().unwrap_or_default());
            match self.views.iter().find(|view| view.state != "invisible" && holds(view.viewport, x, y)) {
                Some(view) if old.0 == Some(view.id) && keeps_pixels(view) => old,
                Some(view) => (Some(view.id), self.color(view, x, y)),
                None => (None, 0x404040),
            }
        };
        (self.screen, self.painted, self.redrawn) =
            ((0..SIZE * SIZE).map(pixel).collect(), self.views.clone(), Vec::new());
    }

    /// Takes a random step, and gives its functions.
    fn step(&mut self, random: &mut impl Rng, fresh: u32) -> String {
        let (x, y, color) =
            (random.random_range(-8..40), random.random_range(-8..40), random.random_range(1..0xffffff));
        let area = [x, y, x + random.random_range(1..30), y + random.random_range(1..30)];
        let corners = |[x0, y0, x1, y1]: Box| format!("{x0},{y0} {x1},{y1}");
        let (place, name) = (random.random_range(0..self.views.len().max(1)), random.random_range(0..5));
        let known = self.segments.iter().position(|segment| segment.0 == name);
        match (random.random_range(0..14), self.views.get_mut(place), known) {
            (0, ..) => {
                self.table = color;
                format!("color_table 1 #{color:06x}")
            }
            (1, _, Some(at)) => format!("delete_segment s{}", self.segments.remove(at).0),
            (2, _, Some(at)) => {
                let segment = &mut self.segments[at];
                (segment.1, segment.2, segment.3) = (x % 2, y % 4 != 0, x / 2);
                let shown = if segment.2 { "on" } else { "off" };
                format!(
                    "segment_priority s{name} {}; segment_visibility s{name} {shown}; segment_transform s{name} translate {},0",
                    segment.1, segment.3
                )
            }
            (1..=4, ..) => {
                let color = if x % 3 == 0 { 0 } else { color };
                match known {
                    Some(at) => (self.segments[at].4, self.segments[at].5) = (area, color),
                    None => self.segments.push((name, 0, true, 0, area, color)),
                }
                let ink = if color == 0 { "@1".into() } else { format!("#{color:06x}") };
                format!("open_segment s{name}; fill_color {ink}; rectangle {}; close_segment", corners(area))
            }
            (5, ..) | (_, None, _) => {
                self.views
                    .insert(0, View { id: fresh, state: "active", viewport: area, shift: (0, 0), background: color });
                format!("create_view v{fresh} {}; view_background v{fresh} #{color:06x}", corners(area))
            }
            (6, ..) => format!("delete_view v{}", self.views.remove(place).id),
            (7, Some(view), _) => {
                (view.viewport, view.shift) = (area, (y % 7, x % 5));
                let window =
                    [area[0] + view.shift.0, area[1] + view.shift.1, area[2] + view.shift.0, area[3] + view.shift.1];
                format!("view_viewport v{0} {1}; view_window v{0} {2}", view.id, corners(area), corners(window))
            }
            (8, Some(view), _) => {
                self.redrawn.push(view.id);
                format!("redraw_view v{}", view.id)
            }
            (9, ..) => {
                let view = self.views.remove(place);
                let text = format!("view_priority v{} {}", view.id, if x % 2 == 0 { "top" } else { "bottom" });
                self.views.insert(if x % 2 == 0 { 0 } else { self.views.len() }, view);
                text
            }
            _ => {
                let state = ["active", "deactive", "deactive", "invisible"][random.random_range(0..4)];
                if state == "deactive" {
                    self.update();
                }
                self.views[place].state = state;
                format!("view_state v{} {state}", self.views[place].id)
            }
        }
    }
}

#[test]
fn random_stories_equal_the_model() {
    for seed in 0..150 {
        let (mut random, mut model, station) =
            (seeded(seed), Model::default(), TestStation::new(SIZE as u32, SIZE as u32));
        station.batch("delete_view main");
        for batch in 0..40 {
            let functions: Vec<String> =
                (0..random.random_range(1..5)).map(|step| model.step(&mut random, 10 * batch + step)).collect();
            station.batch(&functions.join("\n"));
            model.update();
            assert!(
                pixels(&station.screen()).eq(model.screen.iter().map(|pixel| pixel.1)),
                "seed {seed}, batch {batch}: {functions:#?}"
            );
        }
    }
}
