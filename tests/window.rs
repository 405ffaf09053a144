//! The real window, under an Xvfb of its own.

use std::io::{BufRead, BufReader};
use std::process::Stdio;

use segstation_kernel::Framebuffer;

use crate::support::*;

pub(crate) struct Desktop {
    _program: Running,
    _server: Running,
    display: String,
    pub(crate) sandbox: Sandbox,
}

impl Desktop {
    /// Runs a shell line that opens the window, whose top left is then the screen's.
    pub(crate) fn open(sandbox: Sandbox, line: &str) -> Self {
        let mut server = Running(
            sandbox
                .command("exec Xvfb -displayfd 1 -nolisten tcp -screen 0 1100x800x24")
                .stdout(Stdio::piped())
                .spawn()
                .unwrap(),
        );
        let display = format!(":{}", BufReader::new(server.0.stdout.take().unwrap()).lines().next().unwrap().unwrap());
        let program =
            Running(sandbox.command(line).env("DISPLAY", &display).env("XMODIFIERS", "@im=absent").spawn().unwrap());
        let desktop = Self { _program: program, _server: server, display, sandbox };
        desktop.xdotool("search --sync --onlyvisible --name segstation windowmove 0 0 windowfocus");
        desktop
    }

    pub(crate) fn xdotool(&self, arguments: &str) {
        self.sandbox.ok(&format!("DISPLAY={} timeout 30 xdotool {arguments}", self.display));
    }

    pub(crate) fn drag(&self, (x0, y0): (i32, i32), (x1, y1): (i32, i32)) {
        self.xdotool(&format!(
            "mousemove {x0} {y0} sleep 0.3 mousedown 1 sleep 0.3 mousemove {x1} {y1} sleep 0.3 mouseup 1 sleep 0.1"
        ));
    }

    #[track_caller]
    pub(crate) fn shows(&self, what: &str, holds: impl Fn(&Framebuffer) -> bool) {
        eventually(what, || {
            self.sandbox.ok(&format!("DISPLAY={} import -window root -depth 8 screen.png", self.display));
            holds(&self.sandbox.png("screen.png"))
        });
    }
}

#[test]
#[ignore = "needs Xvfb, xdotool and ImageMagick"]
fn the_window_draws_pans_zooms_and_resizes() {
    let sandbox = Sandbox::new();
    sandbox.write("input", "fill_color red; rectangle 100,100 200,200\n");
    let desktop = Desktop::open(sandbox, "exec segstation < input");
    desktop.shows("the square", |screen| count(screen, RED) == 10_000 && screen.pixel(150, 618) == RED);
    desktop.drag((150, 618), (500, 300));
    desktop.shows("the pan", |screen| screen.pixel(500, 300) == RED && screen.pixel(150, 618) == WHITE);
    desktop.xdotool("click 4");
    desktop.shows("the zoom", |screen| (15_200..15_700).contains(&count(screen, RED)));
    desktop.xdotool("search --name segstation windowsize 512 384");
    desktop.shows("the resize", |screen| (3700..4000).contains(&count(screen, RED)));
    desktop.xdotool("mousemove 200 200 key f");
    desktop.shows("the fit", |screen| count(screen, RED) > 100_000);
    desktop.xdotool("key question");
    desktop.shows("the keys", |screen| count(screen, RED) < 20_000);
}

#[test]
#[ignore = "needs Xvfb, xdotool and ImageMagick"]
fn a_window_is_dragged_and_a_part_picked() {
    let sandbox = Sandbox::new();
    let picture =
        "window_size 200 200; window_position 100 100; open_part p; fill_color blue; circle 0,0 30; close_segment
                   open_segment s; call_segment p translate 100,100; close_segment; request pick";
    let other = r"\033_S window back; window_size 50 50; window front";
    sandbox.write("client.sh", format!("printf '{other}; {picture}\\033\\\\'; head -n 1 > heard"));
    let desktop = Desktop::open(sandbox, "exec segstation run -- sh client.sh");
    desktop.shows("the part", |screen| screen.pixel(200, 200) == BLUE);
    desktop.drag((150, 88), (450, 288));
    desktop.shows("the moved window", |screen| screen.pixel(500, 400) == BLUE && screen.pixel(200, 200) != BLUE);
    desktop.drag((500, 400), (500, 400));
    eventually("the pick", || desktop.sandbox.text("heard").contains("event pick main s/p 0 100.5,99.5"));
}
