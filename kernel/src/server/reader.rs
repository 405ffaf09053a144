//! The threads of a client that speaks bytes: one reads, one decodes, and one writes its replies.

use std::io::{BufWriter, Read, Write};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use crossbeam_channel::{Receiver, RecvTimeoutError, bounded};
use segstation_protocol::{Decode, Disconnected, Error, ErrorCode, Input, Piece, Reply};

use super::{Link, Server};

/// Input that stops for this long has paused.
const PAUSE: Duration = Duration::from_millis(15);
/// A client with more unread replies than this is not read from, and after this long it is dropped.
const UNREAD_REPLIES: usize = 64;
const DEAF: Duration = Duration::from_secs(10);

/// A client that speaks bytes.
#[non_exhaustive]
pub struct Source {
    /// What messages and its window's title call it.
    pub label: String,
    /// What it sends.
    pub input: Box<dyn Read + Send>,
    /// Where its replies go.
    pub output: Box<dyn Write + Send>,
    /// What reads its bytes.
    pub decoder: Box<dyn Decode>,
    /// Whether each batch after the first waits for the space bar, with the inspector shown.
    pub is_stepped: bool,
}

impl Source {
    /// A source that is not stepped.
    pub fn new(
        label: &str,
        input: impl Read + Send + 'static,
        output: impl Write + Send + 'static,
        decoder: Box<dyn Decode>,
    ) -> Self {
        Self { label: label.into(), input: Box::new(input), output: Box::new(output), decoder, is_stepped: false }
    }
}

impl Server {
    /// Serves a client until its input ends. The thread ends once all of that is drawn and answered.
    pub fn serve(&self, source: Source) -> JoinHandle<()> {
        let Source { label, mut input, output, mut decoder, is_stepped } = source;
        let (link, replies) = self.link(&label);
        let (chunks, chunk_queue) = bounded(2);
        std::thread::spawn(move || {
            let mut buffer = vec![0; 1 << 16];
            loop {
                match input.read(&mut buffer) {
                    Err(error) if error.kind() == std::io::ErrorKind::Interrupted => {}
                    Ok(length @ 1..) if chunks.send(Ok(buffer[..length].to_vec())).is_ok() => {}
                    Err(error) if error.kind() != std::io::ErrorKind::ConnectionReset => {
                        _ = chunks.send(Err(Error::new(ErrorCode::BadFile, error.to_string())));
                        return;
                    }
                    _ => return,
                }
            }
        });
        if is_stepped {
            _ = self.inputs.send(Input::Key("f12".into()));
        }
        let (steps, unread) = (is_stepped.then(|| self.steps.clone()), replies.clone());
        let writer = std::thread::spawn(move || write_replies(&replies, output));
        std::thread::spawn(move || {
            let is_heard = decode(&link, &chunk_queue, &mut *decoder, &unread, steps, &|| writer.is_finished()).is_ok();
            drop(link);
            if is_heard {
                _ = writer.join();
            }
        })
    }
}

fn decode(
    link: &Link,
    chunks: &Receiver<Result<Vec<u8>, Error>>,
    decoder: &mut dyn Decode,
    unread: &Receiver<Reply>,
    steps: Option<Receiver<()>>,
    is_dismissed: &dyn Fn() -> bool,
) -> Result<(), Disconnected> {
    let (mut pieces, mut wait, mut batches) = (Vec::new(), Duration::MAX, 0);
    loop {
        let chunk = chunks.recv_timeout(wait);
        wait = if chunk.is_ok() { PAUSE } else { Duration::MAX };
        match &chunk {
            Ok(Ok(bytes)) => decoder.feed(bytes, &mut pieces),
            Ok(Err(error)) => pieces.push(Piece::Batch(error.clone().into())),
            Err(RecvTimeoutError::Timeout) => decoder.pause(&mut pieces),
            Err(RecvTimeoutError::Disconnected) => decoder.finish(&mut pieces),
        }
        for piece in pieces.drain(..) {
            batches += u64::from(matches!(piece, Piece::Batch(_)));
            if let Some(steps) = steps.as_ref().filter(|_| batches > 1 && matches!(piece, Piece::Batch(_))) {
                steps.recv().map_err(|_| Disconnected)?;
            }
            wait_until_read(link, unread)?;
            link.send(piece)?;
        }
        if chunk == Err(RecvTimeoutError::Disconnected) || is_dismissed() {
            return Ok(());
        }
    }
}

fn wait_until_read(link: &Link, unread: &Receiver<Reply>) -> Result<(), Disconnected> {
    let (mut since, mut fewest) = (Instant::now(), usize::MAX);
    while unread.len() > UNREAD_REPLIES {
        if unread.len() < fewest {
            (since, fewest) = (Instant::now(), unread.len());
        } else if since.elapsed() > DEAF {
            let farewell = Error::new(ErrorCode::Limit, "the client does not read its replies, and is disconnected");
            unread.try_iter().for_each(drop);
            return link.send(Piece::Batch(farewell.into())).and(Err(Disconnected));
        }
        std::thread::sleep(Duration::from_micros(500).max(since.elapsed() / 50));
    }
    Ok(())
}

/// A client that has closed its input may still draw, so a failed write only discards replies.
fn write_replies(replies: &Receiver<Reply>, output: Box<dyn Write + Send>) {
    let (mut output, mut is_open) = (BufWriter::new(output), true);
    for reply in replies {
        is_open = is_open
            && output.write_all(reply.framed().as_bytes()).is_ok()
            && (!replies.is_empty() || output.flush().is_ok());
    }
}
