//! The language server.
//!
//! One thread reads messages into a queue; another takes them in order. That one compiles a
//! document when a request needs it or when the queue is empty, so a burst of edits costs one
//! run, and an edit that arrives meanwhile cancels the run.

mod annotations;
mod completion;
mod edits_ahead;
mod hover;
mod places;
mod reports;
mod server;
mod symbols;
mod transport;
mod view;
mod workspace;

use std::io::{self, BufRead, BufReader, Write};
use std::path::PathBuf;
use std::sync::mpsc;
use std::thread;

use crate::internal_error::PanicLog;
use edits_ahead::EditsAhead;
use server::Server;
use transport::Incoming;

/// Serves standard input and output, and returns the exit status that the protocol asks for.
pub fn serve_stdio(include: &[PathBuf], panics: &PanicLog) -> u8 {
    let orderly = serve(BufReader::new(io::stdin()), io::stdout(), include, panics);
    u8::from(!orderly)
}

/// Serves until `exit` or the end of either stream. Tells whether `shutdown` came first.
/// Call it on a thread with a large stack.
pub fn serve(
    mut input: impl BufRead + Send + 'static,
    output: impl Write,
    include: &[PathBuf],
    panics: &PanicLog,
) -> bool {
    let edits_ahead = EditsAhead::default();
    let mut server = Server::new(output, include.to_vec(), edits_ahead.clone(), panics);
    let (sender, queue) = mpsc::channel();
    let announcer = edits_ahead.clone();
    // If it cannot start, the queue is closed and the loop ends at once.
    let _ = thread::Builder::new().spawn(move || {
        while let Some(incoming) = transport::read(&mut input) {
            if let Incoming::Message(message) = &incoming {
                announcer.was_queued(message);
            }
            if sender.send(incoming).is_err() {
                break;
            }
        }
    });

    while server.is_running() {
        let incoming = match queue.try_recv() {
            Ok(incoming) => incoming,
            Err(_) if server.work_while_idle() => continue,
            Err(_) => match queue.recv() {
                Ok(incoming) => incoming,
                Err(mpsc::RecvError) => break,
            },
        };
        if let Incoming::Message(message) = &incoming {
            edits_ahead.was_taken(message);
        }
        server.handle(incoming);
    }
    server.was_shut_down()
}
