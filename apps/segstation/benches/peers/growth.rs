//! How costs grow with the drawing, what the paper's ideas save, and the socket.

use kurbo::Point;
use rand::Rng;
use segstation_client::Client;
use segstation_kernel::{Kernel, Server};
use segstation_protocol::{Draw, Transform};

use crate::*;

/// Load, edit, pick, zoomed redraw, and bytes of commands, for so many lines at one density.
fn costs(kind: &str, lines: usize) -> [f64; 5] {
    let (random, mut cgi, side, mut functions) = (&mut seeded(), station(1), (lines as f64).sqrt() * 12.0, Vec::new());
    match kind {
        "one polyline" => {
            _ = functions.polyline(
                (0..=lines)
                    .map(|step| (step as f64 * 3.0, random.random_range(0.0..200.0) + 400.0))
                    .collect::<segstation_protocol::Points>(),
            )
        }
        _ => {
            for number in 0..lines / 10 {
                let start = Point::new(random.random_range(0.0..side), random.random_range(0.0..side));
                let opens = kind == "segments" || (kind == "one segment" && number == 0);
                functions.extend(opens.then(|| Function::OpenSegment(format!("s{number}").into())));
                functions.polyline(regeneration::walk(random, start, 10));
                functions.extend(
                    (kind == "segments" || (kind == "one segment" && number + 1 == lines / 10))
                        .then_some(Function::CloseSegment),
                );
            }
        }
    }
    let load = milliseconds(|| _ = cgi.write(&mut Session::default(), functions.into()));
    let edit = median(300, |step| {
        let at = (400 + step * 7 % 900, 400 + step % 200);
        write(&mut cgi, |out| match kind {
            "segments" => out.open_segment("s0").circle(at, 5).close_segment(),
            "one segment" => out.reopen_segment("s0").circle(at, 5).close_segment(),
            _ => out.circle(at, 5),
        });
    });
    let pick = median(2000, |step| write(&mut cgi, |out| out.pick((step * 37 % 1900, 400 + step * 53 % 200))));
    let zoomed = median(30, |frame| write(&mut cgi, |out| out.view_window("main", (frame, 0), (1920 + frame, 1080))));
    [load, edit, pick, zoomed, cgi.segment_buffer().bytes() as f64]
}

pub(crate) fn run() {
    println!("  1,000,000 lines over 100,000:       load   edit   pick  zoomed  memory");
    for kind in ["segments", "one segment", "loose primitives", "one polyline"] {
        let (small, large) = (costs(kind, 100_000), costs(kind, 1_000_000));
        println!(
            "  {kind:32} {}",
            small.iter().zip(large).map(|(small, large)| format!("{:7.2}", large / small)).collect::<String>()
        );
    }
    let mut cgi = station(1);
    let mut replace = |count: u32| {
        (0..count).for_each(|step| {
            write(&mut cgi, |out| {
                out.open_segment("s").line_width(f64::from(step % 5)).polyline([(0, 0), (9, step % 9)]).close_segment()
            })
        });
        cgi.take_plan();
        views::resident_megabytes()
    };
    let first = replace(1000);
    println!("  a million replacements add {:.1} MB", (0..1000).map(|_| replace(1000)).last().unwrap_or(first) - first);
}

fn sheet(cgi: &mut Cgi, views: u32) {
    let random = &mut seeded();
    write(cgi, |out| {
        for number in 0..4000 {
            let start = Point::new(random.random_range(0.0..1920.0), random.random_range(0.0..1080.0));
            out.open_segment(format!("s{number}")).polyline(regeneration::walk(random, start, 10)).close_segment();
        }
        (0..views)
            .map(|view| (format!("v{view}"), view * 397 % 1600, view * 211 % 860))
            .fold(out, |out, (name, x, y)| out.create_view(name, (x, y), (x + 300, y + 200)))
    });
}

pub(crate) fn claims() {
    let mut cgi = station(1);
    sheet(&mut cgi, 4);
    let changes = |step: u32| {
        let mut out = Vec::new();
        (0..10).for_each(|part| {
            _ = out.segment_transform(format!("s{part}"), Transform::IDENTITY.translate((step, 0))).view_window(
                "v0",
                (step + part, 0),
                (600, 400),
            )
        });
        out
    };
    let batched = median(50, |step| _ = cgi.write(&mut Session::default(), changes(step).into()));
    let apart = median(50, |step| {
        changes(step).into_iter().for_each(|function| _ = cgi.write(&mut Session::default(), vec![function].into()))
    });
    report("20 functions in one batch", batched, "apart", apart);
    for views in [4, 256] {
        let mut cgi = station(1);
        sheet(&mut cgi, views);
        let shift = |cgi: &mut Cgi, step: u32, extra: Option<Function>| {
            write(cgi, |out| {
                out.extend(extra);
                out.view_viewport(format!("v{}", views - 1), (500 + 5 * step, 400), (800 + 5 * step, 600))
            });
        };
        let flagged = median(50, |step| shift(&mut cgi, step, None));
        report(
            &format!("move one of {views} views"),
            flagged,
            "redraw all",
            median(20, |step| shift(&mut cgi, step, Some(Function::Redraw))),
        );
    }
}

pub(crate) fn socket() {
    let (server, path) =
        (Server::start(Kernel::headless(1024, 768, 0), |_, error| panic!("{error}")), scratch("socket"));
    let _listener = server.listen(&path, || segstation_formats::live_decoder(None)).expect("the socket is free");
    let mut client = Client::connect(&path).expect("it was just made");
    let time = milliseconds(|| {
        (0..20_000)
            .try_for_each(|step| client.open_segment("s").circle((step % 900, 300), 9).close_segment().flush())
            .and_then(|()| client.wait())
            .expect("it is running");
    });
    println!(
        "  {:.0} batches a second, each drawn; sync round trip {:.3} ms",
        2e7 / time,
        median(2000, |_| _ = client.wait())
    );
}
