use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use rand::SeedableRng;
use segstation_client::{Application, Client, pump};
use segstation_kernel::Framebuffer;
use segstation_kernel::testing::TestStation;
use segstation_protocol::{Button, Input, Modifiers};
use tempfile::TempDir;

pub(crate) const WHITE: u32 = 0xffffff;
pub(crate) const RED: u32 = 0xff0000;
pub(crate) const BLUE: u32 = 0x0000ff;

pub(crate) fn seeded(seed: u64) -> rand::rngs::StdRng {
    rand::rngs::StdRng::seed_from_u64(seed)
}

pub(crate) fn project(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..").join(path)
}

/// The files of a folder with an extension, of which there must be some.
pub(crate) fn files_in(folder: &Path, extension: &str) -> Vec<PathBuf> {
    let entries = std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let mut files: Vec<_> = entries.filter(|path| path.extension().is_some_and(|own| own == extension)).collect();
    files.sort();
    assert!(!files.is_empty(), "{} has no .{extension} files", folder.display());
    files
}

pub(crate) fn read_png(path: &Path) -> Framebuffer {
    let mut decoder = png::Decoder::new(std::io::Cursor::new(std::fs::read(path).unwrap()));
    decoder.set_transformations(png::Transformations::normalize_to_color8());
    let mut reader = decoder.read_info().unwrap();
    let mut bytes = vec![0; reader.output_buffer_size().unwrap()];
    let info = reader.next_frame(&mut bytes).unwrap();
    let (mut pixels, size) = (Framebuffer::new(info.width, info.height), info.color_type.samples());
    for (row, y) in bytes.chunks(info.line_size).zip(0..) {
        for (pixel, cell) in pixels.row_mut(y).iter_mut().zip(row.chunks(size)) {
            *pixel = if size < 3 {
                u32::from(cell[0]) * 0x010101
            } else {
                u32::from_be_bytes([0, cell[0], cell[1], cell[2]])
            };
        }
    }
    pixels
}

pub(crate) fn pixels(picture: &Framebuffer) -> impl Iterator<Item = u32> + '_ {
    (0..picture.height() as i32).flat_map(|y| picture.row(y)).copied()
}

pub(crate) fn count(picture: &Framebuffer, color: u32) -> usize {
    pixels(picture).filter(|&pixel| pixel == color).count()
}

/// The share of pixels in which a channel differs by more than `tolerance`.
pub(crate) fn difference(a: &Framebuffer, b: &Framebuffer, tolerance: u8) -> f64 {
    assert_eq!(a.bounds(), b.bounds());
    let differs =
        |(a, b): &(u32, u32)| a.to_be_bytes().iter().zip(b.to_be_bytes()).any(|(a, b)| a.abs_diff(b) > tolerance);
    pixels(a).zip(pixels(b)).filter(differs).count() as f64 / a.bounds().area() as f64
}

#[track_caller]
pub(crate) fn eventually(what: &str, mut holds: impl FnMut() -> bool) {
    let start = Instant::now();
    while !holds() {
        assert!(start.elapsed() < Duration::from_secs(40), "gave up waiting for {what}");
        std::thread::sleep(Duration::from_millis(25));
    }
}

#[derive(Debug)]
pub(crate) struct Ran {
    pub(crate) status: i32,
    pub(crate) out: String,
    pub(crate) errors: String,
}

/// A process that ends with the test.
pub(crate) struct Running(pub(crate) Child);

impl Drop for Running {
    fn drop(&mut self) {
        _ = self.0.kill();
        _ = self.0.wait();
    }
}

/// A folder to run the command in, with a socket of its own and no display.
pub(crate) struct Sandbox(TempDir);

impl Sandbox {
    pub(crate) fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub(crate) fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub(crate) fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        std::fs::write(self.path(name), contents).unwrap();
    }

    pub(crate) fn text(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    pub(crate) fn png(&self, name: &str) -> Framebuffer {
        read_png(&self.path(name))
    }

    /// A shell line, in which `segstation` is the built command and `$PROJECT` the checkout.
    pub(crate) fn command(&self, line: &str) -> Command {
        let built = Path::new(env!("CARGO_BIN_EXE_segstation")).parent().unwrap().display().to_string();
        let mut command = Command::new("sh");
        command
            .args(["-c", line])
            .current_dir(self.0.path())
            .env("PATH", format!("{built}:{}", std::env::var("PATH").unwrap()));
        command
            .env("PROJECT", project(""))
            .env("SEGSTATION_SOCKET", self.path("socket"))
            .env_remove("DISPLAY")
            .stdin(Stdio::null());
        command
    }

    pub(crate) fn run_with(&self, line: &str, input: &[u8]) -> Ran {
        let mut child =
            self.command(line).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        _ = child.stdin.take().unwrap().write_all(input);
        let output = child.wait_with_output().unwrap();
        let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
        Ran { status: output.status.code().unwrap(), out: text(&output.stdout), errors: text(&output.stderr) }
    }

    pub(crate) fn run(&self, line: &str) -> Ran {
        self.run_with(line, b"")
    }

    /// Runs a line that must succeed, and gives its output.
    #[track_caller]
    pub(crate) fn ok(&self, line: &str) -> String {
        let ran = self.run(line);
        assert_eq!(ran.status, 0, "{line}: {ran:?}");
        ran.out
    }

    /// Draws an input that must have no errors.
    #[track_caller]
    pub(crate) fn render(&self, input: impl AsRef<[u8]>, size: &str) -> Framebuffer {
        self.write("input", input);
        self.ok(&format!("segstation render input -o out.png --size {size} --verify"));
        self.png("out.png")
    }

    pub(crate) fn serve(&self) -> Running {
        self.serve_at("200x150")
    }

    pub(crate) fn serve_at(&self, size: &str) -> Running {
        let server = Running(
            self.command(&format!("exec segstation serve --headless --size {size}"))
                .stderr(Stdio::null())
                .spawn()
                .unwrap(),
        );
        eventually("the socket", || std::os::unix::net::UnixStream::connect(self.path("socket")).is_ok());
        server
    }
}

/// An application on a headless workstation, and a user's hands. Points are VDC.
pub(crate) struct Driver<A> {
    pub(crate) app: A,
    pub(crate) station: TestStation,
    pub(crate) client: Client,
    pub(crate) has_quit: bool,
}

impl<A: Application> Driver<A> {
    pub(crate) fn new(mut app: A) -> Self {
        let station = TestStation::new(1024, 768);
        let mut client = Client::new(station.connection());
        app.start(&mut client).unwrap();
        let mut driver = Self { app, station, client, has_quit: false };
        driver.pump();
        driver
    }

    pub(crate) fn pump(&mut self) {
        self.has_quit |= pump(&mut self.app, &mut self.client).unwrap() == segstation_client::Flow::Quit;
        let errors = self.station.kernel().take_errors();
        assert!(errors.is_empty(), "{errors:?}");
    }

    pub(crate) fn input(&mut self, input: Input) {
        self.station.input(input);
        self.pump();
    }

    pub(crate) fn point_at(&mut self, at: kurbo::Point) {
        let height = self.station.kernel().screen().height();
        self.input(Input::Move((at.x, f64::from(height) - at.y).into()));
    }

    pub(crate) fn drag_with(&mut self, button: Button, from: kurbo::Point, to: kurbo::Point) {
        self.point_at(from);
        self.input(Input::Press(button));
        (1..=6).filter(|_| from != to).for_each(|step| self.point_at(from.lerp(to, f64::from(step) / 6.0)));
        self.input(Input::Release(button));
    }

    pub(crate) fn drag(&mut self, from: kurbo::Point, to: kurbo::Point) {
        self.drag_with(Button::Left, from, to);
    }

    pub(crate) fn click(&mut self, at: kurbo::Point) {
        self.drag(at, at);
    }

    /// Presses a key, written as in `enter` or `control+z`.
    pub(crate) fn key(&mut self, key: &str) {
        let name = key.strip_prefix("control+");
        self.input(Input::Hold(name.map_or(Modifiers::default(), |_| Modifiers::CONTROL)));
        self.input(Input::Key(name.unwrap_or(key).into()));
        self.input(Input::Hold(Modifiers::default()));
    }

    pub(crate) fn pixel(&self, at: kurbo::Point) -> u32 {
        let height = self.station.kernel().screen().height() as i32;
        self.station.pixel(at.x as i32, height - at.y as i32)
    }
}
