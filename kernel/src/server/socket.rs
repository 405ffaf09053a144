//! The local socket, which only its owner can use.

use std::fs::{self, DirBuilder, File, Permissions};
use std::io;
use std::os::unix::fs::{DirBuilderExt, FileTypeExt, MetadataExt, PermissionsExt};
use std::os::unix::net::{UnixListener, UnixStream};
use std::path::{Path, PathBuf};
use std::thread::JoinHandle;
use std::time::Duration;

use segstation_protocol::{Decode, Error, ErrorCode, Reply};

use super::{Server, Source};

const CLIENTS: usize = 256;

/// Why a socket cannot be served.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum SocketError {
    /// Another workstation answers there.
    #[error("a workstation is already running on {0}")]
    InUse(PathBuf),
    /// Something other than a socket has that name.
    #[error("{0} exists and is not a socket")]
    NotASocket(PathBuf),
    /// The folder for the default socket could be written by someone else.
    #[error("{0} is not a private folder of this user")]
    NotPrivate(PathBuf),
    /// The system refused.
    #[error("cannot listen on {0}: {1}")]
    Io(PathBuf, io::Error),
}

/// Where a user's workstation listens unless told otherwise. It makes the folder, and checks that it is private.
pub fn default_socket() -> Result<PathBuf, SocketError> {
    let user = rustix::process::getuid().as_raw();
    let base = std::env::var_os("XDG_RUNTIME_DIR")
        .map(PathBuf::from)
        .filter(|path| path.is_dir())
        .unwrap_or_else(std::env::temp_dir);
    let folder = base.join(format!("segstation-{user}"));
    let made =
        DirBuilder::new().recursive(true).mode(0o700).create(&folder).and_then(|()| fs::symlink_metadata(&folder));
    match made.map_err(|error| SocketError::Io(folder.clone(), error))? {
        found if found.is_dir() && found.uid() == user && found.mode() & 0o077 == 0 => Ok(folder.join("socket")),
        _ => Err(SocketError::NotPrivate(folder)),
    }
}

/// A socket that is being served. Dropping it removes the socket's file.
pub struct Listener {
    path: PathBuf,
}

impl Drop for Listener {
    fn drop(&mut self) {
        _ = fs::remove_file(&self.path);
    }
}

fn bind(path: &Path) -> Result<UnixListener, SocketError> {
    let failed = |error| SocketError::Io(path.into(), error);
    // Two workstations that start together must not both find the socket stale.
    let folder =
        File::open(path.parent().filter(|parent| parent.is_dir()).unwrap_or(Path::new("."))).map_err(failed)?;
    for _ in 0..100 {
        if !matches!(folder.try_lock(), Err(fs::TryLockError::WouldBlock)) {
            break;
        }
        std::thread::sleep(Duration::from_millis(10));
    }
    match fs::symlink_metadata(path) {
        Ok(found) if !found.file_type().is_socket() => return Err(SocketError::NotASocket(path.into())),
        Ok(_) => match UnixStream::connect(path) {
            Err(error) if error.kind() == io::ErrorKind::ConnectionRefused => fs::remove_file(path).map_err(failed)?,
            _ => return Err(SocketError::InUse(path.into())),
        },
        Err(_) => {}
    }
    let listener = UnixListener::bind(path).map_err(failed)?;
    fs::set_permissions(path, Permissions::from_mode(0o600)).map_err(failed)?;
    Ok(listener)
}

/// Someone may have connected before the socket's mode was set.
#[cfg(target_os = "linux")]
fn is_owner(stream: &UnixStream) -> bool {
    rustix::net::sockopt::socket_peercred(stream)
        .is_ok_and(|peer| peer.uid == rustix::process::geteuid() || peer.uid.is_root())
}

#[cfg(not(target_os = "linux"))]
fn is_owner(_: &UnixStream) -> bool {
    true
}

/// Closes both directions when the kernel has no more to say, which frees the reading thread too.
struct Replies(UnixStream);

impl io::Write for Replies {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}

impl Drop for Replies {
    fn drop(&mut self) {
        _ = self.0.shutdown(std::net::Shutdown::Both);
    }
}

impl Server {
    /// Takes clients on a local socket, each with a decoder of its own. A stale socket is replaced, and a live one never.
    pub fn listen(
        &self,
        path: &Path,
        decoder: impl Fn() -> Box<dyn Decode> + Send + 'static,
    ) -> Result<Listener, SocketError> {
        let (listener, server) = (bind(path)?, self.clone());
        std::thread::spawn(move || {
            let mut clients: Vec<JoinHandle<()>> = Vec::new();
            for (stream, number) in listener.incoming().zip(1_u64..) {
                let Ok((input, mut output)) = stream.and_then(|stream| Ok((stream.try_clone()?, stream))) else {
                    std::thread::sleep(Duration::from_millis(50));
                    continue;
                };
                clients.retain(|client| !client.is_finished());
                _ = output.set_write_timeout(Some(Duration::from_secs(15)));
                if clients.len() >= CLIENTS {
                    let refusal = Reply::from(Error::new(
                        ErrorCode::Limit,
                        format!("a workstation takes at most {CLIENTS} clients"),
                    ));
                    _ = io::Write::write_all(&mut output, refusal.framed().as_bytes());
                } else if is_owner(&input) {
                    clients.push(server.serve(Source::new(
                        &format!("client {number}"),
                        input,
                        Replies(output),
                        decoder(),
                    )));
                }
            }
        });
        Ok(Listener { path: path.into() })
    }
}
