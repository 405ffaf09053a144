//! The update as data: from flags and current and requested values to a list of repaints. It writes no pixel.

use segstation_gdp_sim::{Changes, PixelRect};
use segstation_protocol::{Name, ViewState};

use crate::Cgi;
use crate::flags::ViewChanges;
use crate::region::Region;
use crate::view::View;

/// Why pixels are repainted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum RepaintKind {
    /// All that is visible of a view.
    Regenerate,
    /// What was uncovered.
    Expose,
    /// Around an edit.
    Immediate,
}

/// One job for the GDP.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Repaint {
    /// `None` for the background.
    pub view: Option<Name>,
    /// Why.
    pub kind: RepaintKind,
    /// The view's change flags, each named after the function that set it, or `visible_rects`.
    pub flags: Vec<String>,
    /// The pixels, in rectangles that do not overlap.
    pub rects: Vec<PixelRect>,
    /// The primitives that the GDP ran for it.
    pub primitives: u64,
}

/// What an update repaints, from the top view down.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Plan {
    /// The implicit regeneration flag: whether anything other than immediate changes was requested.
    pub irg: bool,
    /// The functions that changed all views at once.
    pub group_flags: Vec<&'static str>,
    /// The repaints, in order.
    pub repaints: Vec<Repaint>,
}

impl Plan {
    /// Adds a later plan.
    #[doc(hidden)]
    pub fn append(&mut self, later: Self) {
        self.irg |= later.irg;
        let flags: Vec<_> = later.group_flags.into_iter().filter(|flag| !self.group_flags.contains(flag)).collect();
        self.group_flags.extend(flags);
        self.repaints.extend(later.repaints);
    }

    fn add(&mut self, view: Option<&Name>, kind: RepaintKind, flags: ViewChanges, mut region: Region) {
        if !region.is_empty() {
            region.tidy();
            self.repaints.push(Repaint {
                view: view.cloned(),
                kind,
                flags: flags.names(),
                rects: region.0,
                primitives: 0,
            });
        }
    }
}

/// The visible rectangles of each view in turn, worked out again only where the layout changed.
struct VisibleRects {
    changed: Region,
    /// The part of `changed` that no view so far covers.
    open: Region,
}

impl VisibleRects {
    /// Brings `region` up to date for a view on `pixels`, and gives what it gained.
    fn claim(&mut self, region: &mut Region, pixels: PixelRect) -> Region {
        let is_near = |rect: &PixelRect| self.changed.0.iter().any(|changed| changed.overlaps(*rect));
        if !is_near(&pixels) && !region.0.iter().any(is_near) {
            return Region::default();
        }
        let claimed = self.open.intersection(&pixels.into());
        self.open.remove(pixels);
        let gained = claimed.clone().without(region);
        *region = std::mem::take(region).without(&self.changed);
        region.0.extend(claimed.0);
        region.tidy();
        gained
    }
}

impl Cgi {
    /// Makes the requested values current, and lists what that repaints.
    pub(crate) fn plan(&mut self) -> Plan {
        self.buffer.settle(&mut self.changes);
        let mut changes = std::mem::take(&mut self.changes);
        self.changes.errors = std::mem::take(&mut changes.errors);

        let (old, new) = (self.workstation.current, self.workstation.requested);
        self.workstation.commit();
        let for_all = [
            ("vdc_window", old.vdc_window != new.vdc_window),
            ("dc_viewport", old.dc_viewport != new.dc_viewport || old.size != new.size),
            ("redraw", std::mem::take(&mut self.wants_redraw)),
        ];
        let mut plan = Plan { group_flags: changes.global.clone(), ..Plan::default() };
        plan.group_flags.extend(for_all.iter().filter(|flag| flag.1).map(|flag| flag.0));
        let reaches_all = plan.group_flags.len() > changes.global.len() || self.painted_background.is_none();
        plan.group_flags.extend((old.background != new.background).then_some("background"));
        plan.irg = !plan.group_flags.is_empty() || !self.views.vacated.is_empty();

        let (mut moved, mut all_flags) = (std::mem::take(&mut self.views.vacated), Vec::new());
        for view in &mut self.views.all {
            let (flags, before) = (view.changes(), view.pixels);
            view.raised = ViewChanges::empty();
            if !flags.is_empty() || reaches_all || !changes.global.is_empty() {
                view.settings.commit();
                let settings = &view.settings.current;
                view.frame = new.pixels(settings.viewport);
                let pixels = view.frame.intersect(new.shown());
                view.pixels = if settings.state == ViewState::Invisible || pixels.is_empty() {
                    PixelRect::default()
                } else {
                    pixels
                };
                view.camera = settings.camera(&new, &self.buffer);
            }
            if before != view.pixels || flags.contains(ViewChanges::VIEW_PRIORITY) {
                moved.extend([before, view.pixels].into_iter().filter(|rect| !rect.is_empty()));
            }
            plan.irg |= !flags.is_empty();
            all_flags.push((flags, before != view.pixels));
        }
        if reaches_all {
            moved = vec![new.bounds()];
            self.uncovered = Region::default();
            self.views.all.iter_mut().for_each(|view| view.visible_rects = Region::default());
        }

        let changed = Region::covering(&moved, new.bounds());
        let mut visible_rects = VisibleRects { open: changed.clone(), changed };
        for (view, (mut flags, has_moved)) in self.views.all.iter_mut().zip(all_flags) {
            let gained = visible_rects.claim(&mut view.visible_rects, view.pixels);
            let is_whole = reaches_all || has_moved || flags.regenerates();
            flags.set(ViewChanges::VISIBLE_RECTS, !gained.is_empty() && !reaches_all);
            plan_view(&mut plan, view, flags, is_whole, gained, &changes);
        }
        let gained = visible_rects.claim(&mut self.uncovered, new.bounds());
        let background = self.buffer.opaque_color(new.background);
        if self.painted_background.replace(background) != Some(background) || reaches_all {
            plan.add(None, RepaintKind::Regenerate, ViewChanges::empty(), self.uncovered.clone());
        } else {
            plan.add(None, RepaintKind::Expose, ViewChanges::VISIBLE_RECTS, gained);
        }
        plan
    }
}

fn plan_view(plan: &mut Plan, view: &mut View, flags: ViewChanges, is_whole: bool, gained: Region, changes: &Changes) {
    let (settings, name) = (&view.settings.current, Some(&view.name));
    let is_active = settings.state == ViewState::Active;
    let repaints = plan.repaints.len();
    if is_whole || (is_active && (view.is_stale || !changes.global.is_empty())) {
        view.is_stale = false;
        plan.add(name, RepaintKind::Regenerate, flags, view.visible_rects.clone());
    } else if !view.visible_rects.is_empty() {
        let admitted = changes.damage.iter().filter(|damage| settings.classes.admits(&damage.classes));
        let mut damaged: Vec<PixelRect> = admitted
            .map(|damage| view.camera.footprint(&damage.extent))
            .filter(|rect| rect.overlaps(view.pixels))
            .collect();
        if changes.everywhere {
            damaged = vec![view.pixels];
        }
        view.is_stale |= !is_active && (!damaged.is_empty() || !changes.global.is_empty());
        let edited = if is_active {
            Region::covering(&damaged, view.pixels).intersection(&view.visible_rects).without(&gained)
        } else {
            Region::default()
        };
        plan.add(name, RepaintKind::Expose, flags, gained);
        plan.add(name, RepaintKind::Immediate, ViewChanges::empty(), edited);
    }
    if plan.repaints.len() > repaints {
        view.last_flags = flags;
    }
}
