//! The GKS layer.

use std::time::Duration;

use kurbo::{Point, Rect};
use segstation_client::Client;
use segstation_client::gks::{Deferral, Gks, GksError, InputValue, State};
use segstation_kernel::testing::TestStation;
use segstation_protocol::{Color, Function, InputKind, InputMode, InteriorStyle};

use crate::support::*;

#[test]
fn gks_keeps_its_states_transforms_and_deferral() {
    let (station, mut gks) = (TestStation::new(100, 100), Gks::default());
    let square = [(0.0, 0.0), (20.0, 0.0), (20.0, 5.0), (0.0, 5.0)].map(Point::from);
    assert_eq!(gks.activate_workstation(1), Err(GksError::Standard(6)));
    gks.open().and(gks.open_workstation(1, Client::new(station.connection()))).unwrap();
    assert_eq!(gks.polyline(&square), Err(GksError::Standard(5)));
    assert_eq!(gks.activate_workstation(2), Err(GksError::Standard(25)));
    assert_eq!(gks.set_viewport(1, Rect::new(0.0, 0.0, 2.0, 1.0)), Err(GksError::Standard(52)));
    gks.activate_workstation(1).and(gks.set_deferral_state(1, Deferral::AtSomeTime, true)).unwrap();
    gks.set_window(1, Rect::new(0.0, 0.0, 10.0, 10.0))
        .and(gks.set_viewport(1, Rect::new(0.0, 0.0, 0.5, 0.4)))
        .and(gks.select_transform(1))
        .unwrap();
    gks.set_attribute(Function::InteriorStyle(InteriorStyle::Solid.into())).unwrap();
    gks.create_segment(1).and(gks.fill_area(&square)).unwrap();
    assert_eq!(
        (gks.state(), gks.delete_segment(1), gks.close()),
        (State::SegmentOpen, Err(GksError::Standard(125)), Err(GksError::Standard(2)))
    );
    assert_eq!(count(&station.screen(), 0), 0);
    gks.close_segment().and(gks.update_workstation(1)).unwrap();
    assert_eq!(count(&station.screen(), 0), 50 * 20, "it is clipped to the viewport");
    gks.set_viewport_input_priority(1, 0, true)
        .and(gks.set_input_mode(1, InputKind::Locator, InputMode::Event, true))
        .unwrap();
    station.drag(&[(24, 79)]);
    assert!(
        matches!(gks.await_event(Duration::ZERO), Ok(Some((1, InputValue::Locator(1, at)))) if at.distance((4.9, 5.125).into()) < 1e-9)
    );
    assert_eq!(gks.request(1, InputKind::Locator), Err(GksError::Standard(141)));
    station.check();
}

#[test]
fn gks_changes_segments_and_the_workstation_transform() {
    let (station, mut gks) = (TestStation::new(100, 100), Gks::default());
    let areas = || [RED, BLUE].map(|color| count(&station.screen(), color));
    gks.open().and(gks.open_workstation(1, Client::new(station.connection()))).unwrap();
    gks.activate_workstation(1).and(gks.set_attribute(Function::InteriorStyle(InteriorStyle::Solid.into()))).unwrap();
    gks.set_viewport(1, Rect::new(0.0, 0.0, 0.1, 0.1)).and(gks.select_transform(1)).unwrap();
    gks.set_clipping(false).unwrap();
    for (segment, color) in [(1, RED), (2, BLUE)] {
        gks.set_attribute(Function::FillColor(Color::hex(color).into())).and(gks.create_segment(segment)).unwrap();
        gks.fill_area(&[(0.0, 0.0), (2.0, 0.0), (2.0, 2.0), (0.0, 2.0)].map(Point::from)).unwrap();
        gks.close_segment().unwrap();
    }
    assert_eq!(areas(), [0, 400], "it is not clipped to the viewport");
    gks.set_segment_priority(1, 0.5).unwrap();
    assert_eq!((areas(), gks.set_segment_priority(1, 2.0)), ([400, 0], Err(GksError::Standard(126))));
    gks.set_segment_transform(1, kurbo::Affine::translate((0.1, 0.0))).unwrap();
    assert_eq!(areas(), [400, 200]);
    gks.set_detectability(1, false).and(gks.set_input_mode(1, InputKind::Pick, InputMode::Event, false)).unwrap();
    station.drag(&[(15, 90)]);
    assert!(matches!(gks.await_event(Duration::ZERO), Ok(Some((1, InputValue::Pick(Some((2, _))))))));
    gks.set_visibility(1, false).and(gks.set_workstation_window(1, Rect::new(0.0, 0.0, 0.5, 0.5))).unwrap();
    assert_eq!(areas(), [0, 1600]);
    gks.set_workstation_viewport(1, Rect::new(0.0, 0.0, 50.0, 50.0)).unwrap();
    assert_eq!((areas(), station.pixel(5, 45)), ([0, 400], BLUE));
    gks.set_deferral_state(1, Deferral::AsSoonAsPossible, false).and(gks.set_visibility(1, true)).unwrap();
    assert_eq!(areas(), [0, 400], "regeneration is suppressed");
    gks.redraw_all_segments(1).unwrap();
    assert_eq!(areas(), [400, 200]);
    gks.clear_workstation(1).and(gks.update_workstation(1)).unwrap();
    assert_eq!((areas(), gks.set_visibility(1, true)), ([0, 0], Err(GksError::Standard(122))));
}
