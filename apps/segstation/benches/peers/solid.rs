//! 1,000,000 smooth-shaded triangles against Mesa's llvmpipe, in milliseconds a frame.

use std::f64::consts::TAU;
use std::process::Command;

use segstation_protocol::{Color, Draw, Mesh};

use crate::*;

pub(crate) fn run() {
    let mut torus = Mesh::default();
    for (ring, side) in (0..1000_u32).flat_map(|ring| (0..500_u32).map(move |side| (ring, side))) {
        let (around, tube) = ((f64::from(ring) / 1000.0 * TAU).sin_cos(), (f64::from(side) / 500.0 * TAU).sin_cos());
        torus.normals.push((tube.1 * around.1, tube.1 * around.0, tube.0).into());
        torus.vertices.push(((1.0 + 0.35 * tube.1) * around.1, (1.0 + 0.35 * tube.1) * around.0, 0.35 * tube.0).into());
        let at = |more_rings: u32, more_sides: u32| (ring + more_rings) % 1000 * 500 + (side + more_sides) % 500;
        torus.faces.extend([at(0, 0), at(1, 0), at(1, 1), at(0, 0), at(1, 1), at(0, 1)]);
    }
    let needs = "a C compiler and libosmesa6-dev";
    let is_built = numbers_from(
        Command::new("cc").args(["-O2", &beside("llvmpipe.c"), "-lOSMesa", "-lm", "-o"]).arg(scratch("llvmpipe")),
        needs,
    )
    .is_some();
    for threads in [1, 2] {
        let mut cgi = station(threads);
        write(&mut cgi, |out| {
            out.view_hidden_surface("main", true)
                .view_window("main", (-1.92, -1.08), (1.92, 1.08))
                .fill_color(Color::hex(0xcc9933))
                .mesh(torus.clone())
        });
        let turn = |frame: u32| (55.0 + f64::from(frame)).to_radians().sin_cos();
        let ours = median(7, |frame| {
            write(&mut cgi, |out| out.view_orientation("main", (0, 0), (0.0, -turn(frame).0, turn(frame).1), (0, 0, 1)))
        });
        save_screen("torus segstation", &cgi);
        // With no threads of its own, llvmpipe rasterises on the caller's.
        let mut peer = Command::new(scratch("llvmpipe"));
        peer.arg(scratch("torus llvmpipe.pam")).env("LP_NUM_THREADS", if threads == 1 { "0" } else { "2" });
        report(
            &format!("torus, {threads} thread(s)"),
            ours,
            "llvmpipe",
            is_built.then(|| numbers_from(&mut peer, needs)).flatten().map_or(f64::NAN, |times| times[0]),
        );
    }
}
