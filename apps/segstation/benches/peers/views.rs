//! A sheet in four views against Qt Graphics View, in milliseconds and megabytes.

use std::fmt::Write;
use std::process::Command;

use kurbo::Point;
use rand::Rng;
use segstation_protocol::{Batch, Draw, Transform};

use crate::*;

pub(crate) fn resident_megabytes() -> f64 {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    status
        .lines()
        .find_map(|line| line.strip_prefix("VmRSS:")?.split_whitespace().next()?.parse().ok())
        .unwrap_or(f64::NAN)
        / 1024.0
}

pub(crate) fn run() {
    // Memory is measured in a process that has done nothing else.
    if std::env::var_os("SEGSTATION_BENCH_ALONE").is_none() {
        _ = Command::new(std::env::current_exe().expect("the benchmark has a path"))
            .arg("views")
            .env("SEGSTATION_BENCH_ALONE", "1")
            .status();
        return;
    }
    let (random, mut text) = (&mut seeded(), String::new());
    for number in 0..40_000 {
        let start = if number == 0 {
            Point::new(4800.0, 2700.0)
        } else {
            Point::new(random.random_range(0.0..9600.0), random.random_range(0.0..5400.0))
        };
        _ = write!(text, "open_segment s{number}; line_color #{:06x}; polyline", random.random_range(0..0xffffff));
        regeneration::walk(random, start, 25)
            .iter()
            .for_each(|point| _ = write!(text, " {:.1},{:.1}", point.x, point.y));
        text += "; close_segment\n";
    }
    std::fs::write(scratch("sheet.seg"), &text).expect("the scratch folder can be written");
    let (before, mut cgi) = (resident_megabytes(), station(0));
    write(&mut cgi, |out| out.delete_view("main"));
    let load = milliseconds(|| _ = cgi.write(&mut Session::default(), Batch::parse(&text)));
    let show = |cgi: &mut Cgi, frame: u32| {
        write(cgi, |out| {
            [0.1, 0.25, 1.0, 4.0].iter().zip(0..).fold(out, |out, (scale, place)| {
                let (name, corner, x) =
                    (format!("v{place}"), (place % 2 * 960, 540 - place / 2 * 540), 4800.0 + f64::from(frame) * 0.3);
                out.create_view(&name, corner, (corner.0 + 960, corner.1 + 540)).view_window(
                    &name,
                    (x - 480.0 / scale, 2700.0 - 270.0 / scale),
                    (x + 480.0 / scale, 2700.0 + 270.0 / scale),
                )
            })
        })
    };
    let redraw = median(9, |frame| show(&mut cgi, frame));
    save_screen("sheet segstation", &cgi);
    let moved = median(200, |step| {
        write(&mut cgi, |out| out.segment_transform("s0", Transform::IDENTITY.translate((step % 20, 0))))
    });
    let pick = median(2000, |step| write(&mut cgi, |out| out.pick((step * 37 % 960, step * 53 % 540))));
    let ours = [redraw, moved, pick, load, resident_megabytes() - before];
    let theirs = numbers_from(
        Command::new("python3").arg(beside("qt_views.py")).arg(scratch("sheet.seg")).arg(scratch("sheet qt.png")),
        "PySide6-Essentials",
    );
    for (index, what) in ["redraw all four", "move one segment", "pick", "load", "memory"].iter().enumerate() {
        report(what, ours[index], "Qt", theirs.as_ref().map_or(f64::NAN, |theirs| theirs[index]));
    }
}
