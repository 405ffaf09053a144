//! The window system, the input classes and the built-in navigation, with injected input.

use segstation_kernel::testing::TestStation;
use segstation_protocol::Input;

use crate::support::*;

fn station() -> TestStation {
    let station = TestStation::new(400, 300);
    station.batch("open_part p; fill_color red; rectangle 0,0 20,20; close_segment; open_segment s; call_segment p translate 40,40; close_segment");
    station
}

#[test]
fn each_class_answers_one_request() {
    let click = |x: i32, y: i32| format!("inject move {x},{y}; inject press left; inject release left");
    for (setup, action, event) in [
        ("view_window main 0,0 40,30; request locator", click(9, 199), "event locator main 0.95"),
        ("request pick", click(50, 250), "event pick main s/p 0 50.5,49.5"),
        (
            "request stroke",
            "inject move 0,0; inject press left; inject move 10,0; inject release left".into(),
            "event stroke main 0.5,299.5 10.5,299.5",
        ),
        ("valuator_range 0 50 10; request valuator", click(395, 285), "event valuator 50"),
        ("choice_items \"a\" \"b\"; request choice", click(200, 285), "event choice 2"),
        (
            "string_prompt \"Name\" \"x\"; request string",
            "inject key backspace; inject type \"é!\\n\"".into(),
            "event string \"\\u{e9}!\"",
        ),
        ("request pick", "inject key escape".into(), "event cancel pick"),
    ] {
        let station = station();
        let before = station.screen();
        station.batch(&format!("{setup}; inject move 50,250"));
        assert_eq!(before == station.screen(), setup.contains("stroke"), "{setup} shows its echo");
        station.batch(&format!("{action}; {action}"));
        assert!(matches!(&station.replies()[..], [reply] if reply.starts_with(event)), "{setup}");
    }
}

#[test]
fn sample_and_event_modes_deliver_as_named() {
    let station = station();
    station.batch("input_mode locator sample; input_mode key event; input_mode resize event; input_mode close event");
    station.batch("inject move 7,0; inject press left; sample locator; inject hold control; inject key s; inject resize 200 150; inject close");
    assert_eq!(
        station.replies(),
        ["sampled locator main 7.5,299.5 left", "event key s control", "event resize 200 150", "event close"]
    );
    assert_eq!(count(&station.screen(), RED), 100, "the picture scales");
}

#[test]
fn the_user_can_zoom_pan_fit_magnify_and_freeze() {
    let station = station();
    let key = |name: &str| station.input(Input::Key(name.into()));
    station.drag(&[(50, 250), (150, 150)]);
    station.input(Input::Wheel(4.0));
    assert!(station.pixel(150, 150) == RED && count(&station.screen(), RED) > 2000);
    key("f");
    assert!(count(&station.screen(), RED) > 70_000);
    ["m", "z", "o"].into_iter().for_each(key);
    station.batch("inquire views; delete_segment s");
    assert_eq!(station.replies(), ["views overview magnifier1 main"]);
    assert_eq!((station.pixel(150, 150), station.pixel(320, 280)), (RED, WHITE));
    for panel in ["?", "i"] {
        let before = station.screen();
        key(panel);
        assert!(difference(&before, &station.screen(), 0) > 0.1);
        key(panel);
        assert_eq!(before, station.screen());
    }
    station
        .batch("view_navigation main off; inject move 390,290; inquire view main; inject wheel 3; inquire view main");
    assert!(matches!(&station.replies()[..], [before, after] if before == after));
}

#[test]
fn windows_move_without_redrawing_and_keep_the_focus() {
    let first = station();
    first.batch("input_mode key event");
    let second = first.another_client();
    second.batch("window_size 100 100; window_position 200 100; view_background main blue; input_mode key event");
    first.input(Input::Key("a".into()));
    assert_eq!((first.replies().len(), second.replies().len()), (1, 0));
    let plan = second.kernel().last_plan(second.client());
    second.drag(&[(220, 90), (120, 140)]);
    assert_eq!((second.pixel(110, 160), second.pixel(290, 110)), (BLUE, WHITE));
    assert_eq!(second.kernel().last_plan(second.client()), plan);
    second.drag(&[(196, 246), (246, 266)]);
    second.batch("inquire window");
    assert_eq!(second.replies(), ["window 150 120 0,0 100,100"]);
    second.drag(&[(240, 138)]);
    assert_eq!(first.pixel(50, 250), RED, "the last window fills the screen again");
}

#[test]
fn clients_that_share_a_window_keep_their_own_attributes() {
    let first = TestStation::new(100, 100);
    let second = first.another_client();
    first.batch("window w; fill_color red; open_segment a");
    second.batch("window w; fill_color blue; open_segment b; rectangle 0,0 10,10; show_image i 50,50 size 1 1 lime");
    first.batch("rectangle 10,0 30,10; close_segment; pick 20,5");
    assert_eq!((count(&first.screen(), RED), count(&first.screen(), BLUE), first.pixel(50, 50)), (200, 100, 0x00ff00));
    assert_eq!(first.replies(), ["picked main a 0"]);
}

#[test]
fn a_new_window_that_can_fit_on_the_screen_does() {
    let station = TestStation::from(segstation_kernel::Kernel::headless(300, 200, 1).with_window_size(250, 150));
    (0..6).for_each(|number| _ = station.batch(&format!("window w{number}")));
    station.batch("fill_color red; rectangle 220,0 230,10");
    assert_eq!(count(station.kernel().screen(), RED), 100);
}
