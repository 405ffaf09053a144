//! The editor and Mochi Sheet, in milliseconds.

use segstation_client::{Application, Client, pump};
use segstation_editor::{Editor, Sketch};
use segstation_kernel::testing::TestStation;
use segstation_mochi::{Sheet, draw_nodes};
use segstation_protocol::{Batch, Button, Decode, Decoder, Draw, Input, Piece, Syntax};
use serde_json::json;

use crate::*;

/// From the mouse to the pixels, at one scale and density.
fn drag_step(objects: usize, rule: &str) -> f64 {
    let line = |number: usize| json!({"kind": "Line", "points": [[number % 40 * 100, number / 40 * 100], [number % 40 * 100 + 60, number / 40 * 100]]});
    let rule = |number: usize| json!({"kind": rule, "on": [{"side": [number, 0]}], "strength": "strong", "parameter": (rule == "Length").then_some(60)});
    let text = json!({"version": 1, "objects": (0..objects).map(line).collect::<Vec<_>>(), "rules": (0..objects).map(rule).collect::<Vec<_>>()});
    let (mut editor, station) =
        (Editor::new(Sketch::from_json(&text.to_string()).expect("it is sound"), None), TestStation::new(1024, 768));
    let mut client = Client::new(station.connection());
    editor.start(&mut client).expect("it is running");
    let mut act =
        |editor: &mut Editor, input: Input| (station.input(input), pump(editor, &mut client).expect("it is running")).0;
    let place =
        |editor: &Editor, point: usize| editor.point(1, point).map(|at| (at.x, 768.0 - at.y)).expect("it is there");
    for input in [Input::Hold(Default::default()), Input::Move(place(&editor, 1).into())] {
        act(&mut editor, input);
    }
    let notches = (60.0 / (place(&editor, 1).0 - place(&editor, 0).0)).log(1.25);
    act(&mut editor, Input::Wheel(notches));
    let (x, y) = place(&editor, 1);
    [Input::Move((x, y).into()), Input::Press(Button::Left)].into_iter().for_each(|input| act(&mut editor, input));
    let time = median(300, |step| {
        act(&mut editor, Input::Move((x + 5.0 + f64::from(step % 20), y + f64::from(step % 13)).into()))
    });
    assert!(place(&editor, 1) != (x, y));
    time
}

pub(crate) fn editor() {
    for (solver, rule) in [("Cassowary", "Level"), ("Chorus", "Length")] {
        report(
            &format!("drag among 10 objects, {solver}"),
            drag_step(10, rule),
            "1,000 objects",
            drag_step(1000, rule),
        );
    }
}

/// A sheet, and a function that changes the size of every node and lays it out.
fn breathing(nodes: usize) -> impl FnMut(u32) -> Vec<segstation_mochi::Placed> {
    let columns = (nodes as f64).sqrt() as usize;
    let child = |number: usize| json!({"name": format!("n{number}"), "center": [number % columns * 50, number / columns * 50], "size": [40, 20]});
    let mut sheet = Sheet::from_json(
        &json!({"name": "root", "size": [1920, 1080], "children": (0..nodes).map(child).collect::<Vec<_>>()})
            .to_string(),
    )
    .expect("it is sound");
    let ids: Vec<_> = sheet.place()[1..].iter().map(|node| node.id).collect();
    move |frame| {
        let size = |number: u32| {
            [60.0, 34.0].map(|side| side * (1.0 + 0.4 * (f64::from(number).powi(2) + f64::from(frame) / 5.0).sin()))
        };
        ids.iter().zip(0..).for_each(|(&id, number)| _ = sheet.zoom(id, size(number)));
        sheet.place()
    }
}

pub(crate) fn mochi() {
    let (mut cgi, mut small, mut large) = (station(0), breathing(2000), breathing(20_000));
    write(&mut cgi, |out| out.view_window("main", (0, -1080), (1920, 0)));
    let frame = median(30, |frame| {
        write(&mut cgi, |out| (draw_nodes(out.open_segment("sheet"), &small(frame), 1.0), out.close_segment()).1)
    });
    save_screen("mochi", &cgi);
    let plain = median(30, |_| write(&mut cgi, |out| out.redraw()));
    report("a plain regeneration of 2,000 nodes", plain, "whole frame", frame);
    // As a client in another process would send it.
    let mut decoder = Decoder::new(Syntax::Stream);
    let as_text = median(30, |frame| {
        let mut functions = Vec::new();
        draw_nodes(functions.open_segment("sheet"), &small(frame), 1.0);
        functions.close_segment();
        let mut pieces = Vec::new();
        decoder.feed(Batch::from(functions).framed().as_bytes(), &mut pieces);
        let Some(Piece::Batch(batch)) = pieces.pop() else { panic!("a frame is one batch") };
        assert!(cgi.write(&mut Session::default(), batch).errors.is_empty());
    });
    report("the same", plain, "frame as text", as_text);
    report(
        "layout of 2,000 nodes",
        median(30, |frame| _ = small(frame)),
        "20,000 nodes",
        median(9, |frame| _ = large(frame)),
    );
}
