//! Runs a kernel on a thread of its own, for clients and a display that live on others.

mod reader;
pub(crate) mod socket;

use std::collections::HashMap;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use crossbeam_channel::{Receiver, RecvTimeoutError, Sender, bounded, select_biased, unbounded};
use segstation_gdp_sim::{Framebuffer, PixelRect};
use segstation_protocol::{Batch, Connection, Disconnected, Error, Input, Piece, Reply};

pub use self::reader::Source;
use crate::client::QUEUED_REPLIES;
use crate::{ClientId, Kernel};

/// While batches keep coming, the screen is composed this often.
const FRAME: Duration = Duration::from_millis(12);

enum Message {
    Connect(ClientId, String, Sender<Reply>),
    Piece(ClientId, Piece),
    Disconnect(ClientId),
    Visit(Box<dyn FnOnce(&mut Kernel) + Send>),
}

/// The screen as the display takes it.
#[derive(Default)]
pub(crate) struct Frame {
    pub(crate) pixels: Vec<u32>,
    pub(crate) size: (usize, usize),
    pub(crate) title: String,
    pub(crate) is_new: bool,
}

#[derive(Default)]
pub(crate) struct Shared {
    pub(crate) frame: Mutex<Frame>,
    pub(crate) has_display: AtomicBool,
    /// Input waits that a slow regeneration should give way to.
    pub(crate) is_hurried: AtomicBool,
    /// The last window has closed, or the kernel has stopped.
    pub(crate) is_over: AtomicBool,
    pub(crate) outlives_windows: AtomicBool,
    clients: AtomicU64,
}

/// A handle to a running kernel. The kernel stops when all handles and connections have gone.
#[derive(Clone)]
pub struct Server {
    /// Nearly unbuffered, so that a slow screen slows the writers, who take turns.
    messages: Sender<Message>,
    pub(crate) inputs: Sender<Input>,
    steps: Receiver<()>,
    pub(crate) shared: Arc<Shared>,
}

impl Server {
    /// Starts the kernel's thread. It calls `report` with each error and its client's label.
    pub fn start(kernel: Kernel, report: impl FnMut(&str, &Error) + Send + 'static) -> Self {
        let ((messages, message_queue), (inputs, input_queue), (step, steps)) = (bounded(1), unbounded(), bounded(64));
        let shared = Arc::new(Shared::default());
        let mut runner =
            Runner { kernel, outboxes: HashMap::new(), shared: shared.clone(), step, report, has_had_window: false };
        std::thread::spawn(move || runner.run(&message_queue, &input_queue));
        Self { messages, inputs, steps, shared }
    }

    /// Keeps the display open when the last window closes.
    pub fn outlive_windows(&self) {
        self.shared.outlives_windows.store(true, Ordering::Relaxed);
    }

    /// Connects a client in this process.
    pub fn connect(&self, label: &str) -> impl Connection + use<> {
        let (link, replies) = self.link(label);
        LocalConnection { link, replies }
    }

    /// Runs `visit` on the kernel, after all that was sent before it.
    pub fn visit<T: Send + 'static>(
        &self,
        visit: impl FnOnce(&mut Kernel) -> T + Send + 'static,
    ) -> Result<T, Disconnected> {
        let (result, answer) = bounded(1);
        self.messages
            .send(Message::Visit(Box::new(move |kernel| _ = result.send(visit(kernel)))))
            .map_err(|_| Disconnected)?;
        answer.recv().map_err(|_| Disconnected)
    }

    fn link(&self, label: &str) -> (Link, Receiver<Reply>) {
        // These count down from the top, clear of the numbers that the kernel gives out itself.
        let id = ClientId(u64::MAX - self.shared.clients.fetch_add(1, Ordering::Relaxed));
        let (outbox, replies) = unbounded();
        _ = self.messages.send(Message::Connect(id, label.into(), outbox));
        (Link { id, messages: self.messages.clone() }, replies)
    }
}

/// One client's way in. Dropping it disconnects the client.
struct Link {
    id: ClientId,
    messages: Sender<Message>,
}

impl Link {
    fn send(&self, piece: Piece) -> Result<(), Disconnected> {
        self.messages.send(Message::Piece(self.id, piece)).map_err(|_| Disconnected)
    }
}

impl Drop for Link {
    fn drop(&mut self) {
        _ = self.messages.send(Message::Disconnect(self.id));
    }
}

struct LocalConnection {
    link: Link,
    replies: Receiver<Reply>,
}

impl Connection for LocalConnection {
    fn send(&mut self, batch: Batch) -> Result<(), Disconnected> {
        self.link.send(Piece::Batch(batch))
    }

    fn receive(&mut self, timeout: Option<Duration>) -> Result<Option<Reply>, Disconnected> {
        match self.replies.recv_timeout(timeout.unwrap_or(Duration::MAX)) {
            Err(RecvTimeoutError::Disconnected) => Err(Disconnected),
            reply => Ok(reply.ok()),
        }
    }
}

struct Runner<R> {
    kernel: Kernel,
    outboxes: HashMap<ClientId, Sender<Reply>>,
    shared: Arc<Shared>,
    step: Sender<()>,
    report: R,
    has_had_window: bool,
}

impl<R> Drop for Runner<R> {
    fn drop(&mut self) {
        self.shared.is_over.store(true, Ordering::Relaxed);
    }
}

impl<R: FnMut(&str, &Error)> Runner<R> {
    fn run(&mut self, messages: &Receiver<Message>, inputs: &Receiver<Input>) {
        let (mut inputs, mut published) = (inputs.clone(), Instant::now());
        loop {
            let is_stale = self.shared.has_display.load(Ordering::Relaxed) && !self.kernel.damage.is_empty();
            if is_stale && published.elapsed() >= FRAME {
                self.publish();
                published = Instant::now();
                continue;
            }
            select_biased! {
                recv(inputs) -> input => match input {
                    Ok(input) => self.take_inputs(input, &inputs),
                    Err(_) => inputs = crossbeam_channel::never(),
                },
                recv(messages) -> message => match message {
                    Ok(message) => self.take_message(message),
                    Err(_) => return,
                },
                default(if is_stale { FRAME.saturating_sub(published.elapsed()) } else { Duration::from_secs(3600) }) => {}
            }
            self.send_replies();
        }
    }

    fn take_inputs(&mut self, first: Input, inputs: &Receiver<Input>) {
        self.shared.is_hurried.store(false, Ordering::Relaxed);
        let mut waiting = [first].into_iter().chain(inputs.try_iter()).peekable();
        while let Some(input) = waiting.next() {
            let is_outdated = matches!(
                (&input, waiting.peek()),
                (Input::Move(_), Some(Input::Move(_))) | (Input::Resize(..), Some(Input::Resize(..)))
            );
            if !is_outdated {
                self.kernel.accept(input);
            }
        }
        self.send_replies();
        if self.kernel.windows.iter().any(|window| window.preview.is_some()) {
            self.publish();
        }
        self.kernel.catch_up(&|| self.shared.is_hurried.load(Ordering::Relaxed) && !inputs.is_empty());
        (0..std::mem::take(&mut self.kernel.seat.steps)).for_each(|_| _ = self.step.try_send(()));
    }

    fn take_message(&mut self, message: Message) {
        match message {
            Message::Connect(id, label, outbox) => _ = self.outboxes.insert(self.kernel.connect_as(id, &label), outbox),
            Message::Piece(id, piece) => self.kernel.submit(id, piece),
            Message::Disconnect(id) => {
                self.kernel.disconnect(id);
                self.kernel.catch_up(&|| false);
                self.outboxes.remove(&id);
            }
            Message::Visit(visit) => visit(&mut self.kernel),
        }
    }

    fn send_replies(&mut self) {
        self.kernel.take_errors().iter().for_each(|(label, error)| (self.report)(label, error));
        for (id, client) in &mut self.kernel.clients {
            if client.is_dismissed {
                self.outboxes.remove(id);
            }
            for reply in client.replies.drain(..) {
                let outbox = self
                    .outboxes
                    .get(id)
                    .filter(|outbox| outbox.len() < QUEUED_REPLIES || !matches!(reply, Reply::Event(_)));
                if let Some(outbox) = outbox {
                    _ = outbox.send(reply);
                }
            }
        }
        self.has_had_window |= self.kernel.windows.iter().any(|window| window.has_output);
        let may_end = self.kernel.seat.is_closing
            || (self.has_had_window && !self.shared.outlives_windows.load(Ordering::Relaxed));
        if may_end && self.kernel.windows.is_empty() {
            self.shared.is_over.store(true, Ordering::Relaxed);
        }
    }

    fn publish(&mut self) {
        let damage: PixelRect = self.kernel.compose();
        let screen: &Framebuffer = &self.kernel.screen;
        let mut frame = self.shared.frame.lock().unwrap_or_else(PoisonError::into_inner);
        let size = (screen.width() as usize, screen.height() as usize);
        let rows = if std::mem::replace(&mut frame.size, size) == size { damage } else { screen.bounds() };
        frame.pixels.resize(size.0 * size.1, 0);
        (rows.y0..rows.y1).for_each(|y| frame.pixels[y as usize * size.0..][..size.0].copy_from_slice(screen.row(y)));
        frame.title = match &self.kernel.windows[..] {
            [window] if window.title != "segstation" => format!("{} - segstation", window.title),
            _ => "segstation".into(),
        };
        frame.is_new = true;
    }
}
