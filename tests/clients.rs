//! A running workstation and its socket.

use std::io::Write;
use std::os::unix::fs::PermissionsExt;
use std::os::unix::net::UnixStream;

use segstation_client::Client;
use segstation_protocol::{Color, Draw};

use crate::support::*;

#[test]
fn send_and_screenshot_reach_a_named_window() {
    let sandbox = Sandbox::new();
    assert_eq!(sandbox.run("segstation send clear").status, 2);
    let _server = sandbox.serve();
    assert_eq!(std::fs::metadata(sandbox.path("socket")).unwrap().permissions().mode() & 0o777, 0o600);
    assert_eq!(
        sandbox.ok("segstation send 'open_segment s; fill_color red; rectangle 0,0 10,10; close_segment; pick 5,5'"),
        "picked main s 0\n"
    );
    let bad =
        sandbox.run_with("segstation send --window other", b"circle 1,1 1\n\ndelete_view ghost\ninquire view ghost\n");
    assert!(
        bad.status == 1
            && bad.errors.contains("line 3: delete_view: there is no view ghost")
            && bad.out.starts_with("error unknown_name 4"),
        "{bad:?}"
    );
    sandbox.ok("segstation screenshot --window default -o one.png && segstation screenshot -o all.png");
    assert_eq!(count(&sandbox.png("one.png"), RED), 100);
    assert_ne!(sandbox.png("one.png"), sandbox.png("all.png"));
    assert_eq!(sandbox.run("segstation screenshot --window ghost -o no.png").status, 2);
}

#[test]
fn a_live_socket_is_kept_and_a_stale_one_replaced() {
    let sandbox = Sandbox::new();
    let server = sandbox.serve();
    assert!(sandbox.run("segstation serve --headless").errors.contains("already running"));
    drop(server);
    let _server = sandbox.serve();
    assert_eq!(sandbox.ok("segstation send 'sync a'"), "synced a\n");
}

#[test]
fn sixty_four_clients_draw_at_once() {
    let sandbox = Sandbox::new();
    let _server = sandbox.serve();
    let clients: Vec<Client> = (0..64).map(|_| Client::connect(sandbox.path("socket")).unwrap()).collect();
    std::thread::scope(|scope| {
        for (mut client, number) in clients.into_iter().zip(0..) {
            scope.spawn(move || {
                for round in 0..5 {
                    let name = format!("s{number}.{round}");
                    client.open_segment(&name).fill_color(Color::hex(number)).circle((50, 50), 20).close_segment();
                    assert_eq!(client.pick((50, 50)).unwrap().unwrap().segment(), name);
                }
            });
        }
    });
}

#[test]
fn a_killed_client_and_a_deaf_one_harm_nobody() {
    let sandbox = Sandbox::new();
    let _server = sandbox.serve();
    let connect = || UnixStream::connect(sandbox.path("socket")).unwrap();
    connect().write_all(b"\x1b_S window default; open_segment half\x1b\\\x1b_S rectangle 0,0 99,99").unwrap();
    let mut deaf = connect();
    deaf.set_write_timeout(Some(std::time::Duration::from_millis(500))).unwrap();
    let questions = b"\x1b_S sync a-long-name-that-fills-the-buffers-sooner\x1b\\".repeat(1000);
    assert!((0..1000).any(|_| deaf.write_all(&questions).is_err()), "the workstation stops reading from it");
    assert_eq!(sandbox.ok("segstation send 'open_segment mine; close_segment; pick 50,50'"), "picked none\n");
}

#[test]
fn run_joins_a_program_to_a_workstation() {
    let sandbox = Sandbox::new();
    sandbox
        .write("client.sh", r"printf '\033_S circle 9,9 5; pick 9,9\033\\'; read -r reply; printf %s $reply > heard");
    sandbox.ok("segstation run -- sh client.sh");
    assert_eq!(sandbox.text("heard"), "\x1b_Spickedmain\"\"0\x1b\\");
    let _server = sandbox.serve();
    assert_eq!(sandbox.run("rm heard; segstation run -- sh -c 'sh client.sh; exit 3'").status, 1);
    assert!(sandbox.text("heard").contains("picked"));
}
