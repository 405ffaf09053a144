//! The command's calls, statuses and kinds of input.

use std::io::Write;

use crate::support::*;

const SCRIPT: &str = "fill_color red\nrectangle 0,0 10,10\ntext 20,20 \"café\"\n";

pub(crate) fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(bytes).and_then(|()| encoder.finish()).unwrap()
}

#[test]
fn every_spelling_of_a_script_draws_the_same() {
    let sandbox = Sandbox::new();
    let expected = sandbox.render(SCRIPT, "99x50");
    let utf16: Vec<u8> = format!("\u{feff}{SCRIPT}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let latin1: Vec<u8> = SCRIPT.chars().map(|character| character as u8).collect();
    let framed = format!("noise\x1b_S {SCRIPT}\x1b\\");
    for bytes in [
        gzip(SCRIPT.as_bytes()),
        utf16,
        latin1,
        framed.into(),
        format!("\u{feff}{SCRIPT}").replace('\n', "\r").replace("fill_color ", "FILL_COLOR\t").into(),
    ] {
        assert_eq!(sandbox.render(bytes, "99x50"), expected);
    }
}

#[test]
fn statuses_tell_errors_from_wrong_calls() {
    let sandbox = Sandbox::new();
    let ran = sandbox.run_with("segstation render - -o out.png", format!("{SCRIPT}cirle \x1b[2J").as_bytes());
    assert!(
        ran.status == 1
            && ran.errors.contains("line 4: unknown function `cirle`; did you mean `circle`?")
            && !ran.errors.contains('\x1b')
    );
    assert_eq!(count(&sandbox.png("out.png"), RED), 100);
    sandbox.write("a.seg", SCRIPT);
    for call in [
        "render missing -o a.png",
        "render a.seg -o a.bmp",
        "render a.seg",
        "render a.seg -o a.png --size 0x9",
        "render a.seg -o no/such/a.png",
        "render out.png -o a.png",
    ] {
        assert_eq!(sandbox.run(&format!("segstation {call}")).status, 2, "{call}");
    }
}

#[test]
fn every_command_has_an_example_and_completions() {
    let sandbox = Sandbox::new();
    let (help, completions) = (sandbox.ok("segstation --help"), sandbox.ok("segstation completions bash"));
    let listed = help.split_once("Commands:\n").unwrap().1.lines().map_while(|line| line.split_whitespace().next());
    let commands: Vec<&str> = listed.filter(|&command| command != "help").collect();
    assert!(commands.len() >= 12 && sandbox.ok("segstation --version").contains(env!("CARGO_PKG_VERSION")));
    for command in commands {
        let help = sandbox.ok(&format!("segstation {command} --help"));
        let examples = help.split_once("Example").unwrap().1;
        assert!(examples.contains(&format!("segstation {command} ")) && completions.contains(command), "{command}");
    }
}

#[test]
fn with_no_display_the_picture_is_saved() {
    let sandbox = Sandbox::new();
    let ran = sandbox.run_with("segstation", format!("{SCRIPT}sync a").as_bytes());
    assert!(
        ran.status == 0 && ran.errors.contains("segstation.png") && ran.out == "\x1b_S synced a\x1b\\\n",
        "{ran:?}"
    );
    assert_eq!(count(&sandbox.png("segstation.png"), RED), 100);
    sandbox.ok("segstation < /dev/null");
    assert!(count(&sandbox.png("segstation.png"), 0xfde68a) > 5000, "the demo shows its sun gear");
}

#[test]
fn a_size_of_one_number_keeps_the_pictures_shape() {
    let picture = Sandbox::new().render("vdc_window 0,0 30,10", "300");
    assert_eq!((picture.width(), picture.height()), (300, 100));
}

#[test]
fn a_folder_is_converted_past_its_bad_files() {
    let sandbox = Sandbox::new();
    sandbox.write("a é.seg", SCRIPT);
    sandbox.write("b.cgm", b"\0\x01\x02");
    let ran = sandbox.run("segstation render . --out-dir out --to svg");
    assert!(
        ran.status == 1 && ran.errors.contains("1 of 2 files had errors") && ran.errors.contains("b.cgm"),
        "{ran:?}"
    );
    assert!(sandbox.text("out/a é.svg").contains("café"));
}

#[test]
fn live_tektronix_does_not_depend_on_pauses() {
    let stream = b"prompt\n\x1b[?38h\x1b\x0cold\x1b\x0c\x1bc\x1d!`!@(`(@(`2@\x1fsome text\x1b\x03";
    let screen = |step: usize| {
        let (mut kernel, mut decoder, mut pieces) =
            (segstation_kernel::Kernel::headless(400, 300, 1), segstation_formats::live_decoder(None), Vec::new());
        for part in stream.chunks(step) {
            decoder.feed(part, &mut pieces);
            decoder.pause(&mut pieces);
        }
        decoder.finish(&mut pieces);
        let client = kernel.connect("test");
        pieces.into_iter().for_each(|piece| kernel.submit(client, piece));
        kernel.picture(client).unwrap()
    };
    assert_eq!(screen(1), screen(999));
    assert_eq!(screen(1), Sandbox::new().render(stream, "400x300"));
}

#[test]
#[ignore = "needs gnuplot and plotutils"]
fn plotting_programs_draw() {
    let sandbox = Sandbox::new();
    let gnuplot =
        ["tek40xx", "xterm", "vttek", "cgm"].map(|terminal| format!("gnuplot -e 'set term {terminal}; plot sin(x)'"));
    let graph = ["graph -T tek", "graph -T cgm", "CGM_ENCODING=clear_text graph -T cgm"]
        .map(|graph| format!("echo 0 0 1 1 2 0 | {graph}"));
    for program in gnuplot.iter().chain(&graph) {
        sandbox.ok(&format!("{program} > plot && segstation render plot -o file.png && {program} | segstation"));
        let (file, live) = (sandbox.png("file.png"), sandbox.png("segstation.png"));
        assert!(
            (2000..60_000).contains(&(1024 * 768 - count(&file, WHITE))) && difference(&file, &live, 0) == 0.0,
            "{program}"
        );
    }
}
