//! What the contract says of primitives, segments, picks and bad input.

use segstation_kernel::Kernel;
use segstation_kernel::testing::TestStation;

use crate::support::*;

fn drawn(functions: &str) -> TestStation {
    let station = TestStation::new(100, 100);
    station.batch(functions);
    station
}

fn ink(functions: &str) -> f64 {
    pixels(&drawn(functions).screen()).map(|pixel| 1.0 - f64::from(pixel & 255) / 255.0).sum()
}

#[test]
fn rectangles_are_exact_and_level_hairlines_crisp() {
    for (functions, black) in [
        ("rectangle 10,10 30,25", 300),
        ("polyline 10,20.3 59,20.3", 50),
        ("polyline 5,10 5,19", 10),
        ("interior_style hollow; rectangle 10,10 20,20", 40),
    ] {
        let screen = drawn(functions).screen();
        assert_eq!((count(&screen, 0), count(&screen, WHITE)), (black, 10_000 - black), "{functions}");
    }
}

#[test]
fn shapes_cover_their_areas() {
    let pi = std::f64::consts::PI;
    for (functions, area) in [
        ("circle 50,50 30", 900.0 * pi),
        ("ellipse 50,50 40 10 30", 400.0 * pi),
        ("arc 50,50 40 270 0 pie", 400.0 * pi),
        ("polygon_set 0,0 90,0 90,90 hole 50,10 80,10 80,40", 3600.0),
        ("line_width 10; line_cap round; polyline 20,20 60,50", 500.0 + 25.0 * pi),
        ("line_width 10; polyline 10,10 60,10 60,60", 1000.0),
        ("line_width 4; line_type custom 0 10 10; polyline 0,50 100,50", 200.0),
        ("fill_color #00000080; clip_path arc 50,50 20,0 0,20 0 360; rectangle 0,0 100,100", 200.0 * pi),
    ] {
        assert!((ink(functions) / area - 1.0).abs() < 0.012, "{functions}: {} for {area}", ink(functions));
    }
}

#[test]
fn far_and_fine_geometry_is_drawn_in_its_place() {
    let survey = drawn(
        "view_window main 1000000,1000000 1000000.1,1000000.1; rectangle 1000000.01,1000000.01 1000000.03,1000000.02",
    );
    assert_eq!(count(&survey.screen(), 0), 200);
    assert!((ink("circle 50,-1e9 1000000040") - 4000.0).abs() < 20.0);
    assert!((ink("line_type dash; polyline -1e12,50 1e12,50") - 66.7).abs() < 5.0);
    drawn(
        "line_width 1e300; line_type dot; polyline -1e308,0 1e308,1e308 0,0; circle 1e308,0 1e308; text_height 1e300; text 0,0 \"x\"; view_fit main; pick 5,5",
    );
}

#[test]
fn parts_inherit_and_follow_their_definition() {
    let station = drawn("fill_color red; call_segment p; fill_color blue; call_segment p translate 50,0");
    assert_eq!(count(&station.screen(), WHITE), 10_000);
    station.batch("open_part p; fill_color inherit; rectangle 0,0 10,10; close_segment");
    assert_eq!((station.pixel(5, 95), station.pixel(55, 95)), (RED, BLUE));
    station.batch("delete_segment p");
    assert_eq!(count(&station.screen(), WHITE), 10_000);
}

#[test]
fn bundles_are_read_when_drawn_and_classes_choose_views() {
    let station = drawn(
        "open_segment s; line_index 2; polyline 0,50 100,50; close_segment; segment_class s pipes; line_bundle 2 red 10 solid",
    );
    assert_eq!(count(&station.screen(), RED), 1000);
    station.batch("view_classes main except pipes");
    assert_eq!(count(&station.screen(), RED), 0);
}

#[test]
fn picks_give_the_topmost_detectable_path() {
    let station = drawn(
        "rectangle 0,0 100,8; open_part bolt; pick_id 7; circle 0,0 5; close_segment
         open_segment plate; call_segment bolt translate 20,50; pick_id 2; call_segment bolt translate 60,50; close_segment
         open_segment glass; rectangle 0,30 100,70; close_segment; segment_detectability glass off
         pick 20,50; pick 67.5,50; pick 69,50; pick 5,5; inquire version; sync s",
    );
    assert_eq!(
        station.replies(),
        [
            "picked main plate/bolt 7",
            "picked main plate/bolt:2 7",
            "picked none",
            "picked main \"\" 0",
            "version 1",
            "synced s"
        ]
    );
}

#[test]
fn bad_functions_name_their_cause_and_change_nothing() {
    for (functions, cause) in [
        ("open_part a; call_segment b; close_segment; open_part b; call_segment a; close_segment", "a already calls b"),
        ("segment_priority ghost 1", "there is no segment ghost"),
        ("view_window main 0,0 0,9", "empty"),
        ("reopen_segment ghost; rectangle 0,0 99,99; close_segment", "there is no segment ghost"),
        ("open_segment; rectangle 0,0 99,99; close_segment", "expected a name"),
        ("close_segment", "no segment is open"),
        ("view_orientation main 0,0,0 0,0,0 0,1,0", "the normal is zero"),
        ("view_orientation main 0,0,0 0,1,0 0,2,0", "along the normal"),
        ("view_projection main perspective 1,1,0", "on the view plane"),
    ] {
        let mut kernel = Kernel::headless(100, 100, 1);
        kernel.write(b"\x1b_S circle 50,50 20\x1b\\");
        let (before, written) = (kernel.screen().clone(), kernel.write(format!("\x1b_S {functions}\x1b\\").as_bytes()));
        assert!(matches!(&written.errors[..], [error] if error.cause.contains(cause)), "{functions}: {written:?}");
        assert!(written.replies.is_empty() && before == *kernel.screen());
    }
}

#[test]
fn a_bad_question_gets_exactly_one_reply() {
    let written =
        Kernel::headless(9, 9, 1).write(b"\x1b_S error_reporting on; pick here; inquire view ghost; sync a\x1b\\");
    let kinds: Vec<String> = written
        .replies
        .iter()
        .map(|reply| reply.to_string().split(' ').take(2).collect::<Vec<_>>().join(" "))
        .collect();
    assert_eq!(kinds, ["error bad_argument", "error unknown_name", "synced a"]);
}

#[test]
fn calls_that_expand_too_far_are_refused_and_the_rest_is_kept() {
    for copies in [1, 10] {
        let levels: String = (1..200)
            .map(|n| format!("open_part p{n}; {} close_segment;", format!("call_segment p{};", n - 1).repeat(copies)))
            .collect();
        let mut kernel = Kernel::headless(100, 100, 1);
        let written = kernel.write(format!("\x1b_S fill_color red; rectangle 0,0 9,9; open_part p0; circle 50,50 1; close_segment; {levels} call_segment p70\x1b\\").as_bytes());
        assert!(written.errors[0].cause.contains("is not drawn"));
        assert_eq!(count(kernel.screen(), RED), 81);
    }
}

#[test]
fn replacing_segments_reuses_their_memory() {
    let station = drawn("open_segment kept; circle 1,1 1; close_segment");
    let bytes = || station.kernel().graphics(station.client()).unwrap().segment_buffer().bytes();
    for round in 0..500 {
        station.batch(&format!(
            "open_segment s{}; polyline 0,0{}; close_segment",
            round % 3,
            " 5,5".repeat(1 + round % 17)
        ));
        assert!(bytes() < 8000, "500 rounds with no reuse take over 100,000 bytes");
    }
    let listing = station.kernel().graphics(station.client()).unwrap().segment_buffer().disassemble();
    assert!(
        listing.starts_with("kept:\n  000000  FIGURE   ink=#000000 style=0 pick=0 arc 1,1 1,0 0,1 0 360 close\n"),
        "{listing}"
    );
}
