//! The language server.
//!
//! One thread takes events in order, and never waits for the compiler: messages from a thread
//! that reads them, and results from threads that each compile one document or search for one
//! name. Documents are compiled when the queue is empty, so a burst of edits costs one run.

mod actions;
mod analysis;
mod annotations;
mod client;
mod completion;
mod editor_process;
mod hover;
mod library;
mod places;
mod references;
mod rename;
mod reports;
mod requests;
mod server;
mod snapshot;
mod symbols;
mod transport;
mod uri;
mod view;
mod workspace;

use std::io::{self, BufRead, BufReader, Write};
use std::path::PathBuf;
use std::sync::mpsc;
use std::thread;

use crate::internal_error::PanicLog;
use server::{Event, Server};

/// Serves standard input and output, and returns the exit status that the protocol asks for.
/// `editor` is the number of the process that the server is not to outlive.
pub fn serve_stdio(include: &[PathBuf], editor: Option<i32>, panics: &PanicLog) -> u8 {
    let orderly = serve(
        BufReader::new(io::stdin()),
        io::stdout(),
        include,
        editor,
        panics,
    );
    u8::from(!orderly)
}

/// Serves until `exit`, or the end of either stream or of the editor.
/// Tells whether `shutdown` came first.
/// Call it on a thread with a large stack.
pub fn serve(
    mut input: impl BufRead + Send + 'static,
    output: impl Write,
    include: &[PathBuf],
    editor: Option<i32>,
    panics: &PanicLog,
) -> bool {
    let (events, queue) = mpsc::channel();
    let mut server = Server::new(output, include.to_vec(), events.clone(), panics.clone());
    if let Some(editor) = editor {
        let events = events.clone();
        editor_process::watch(editor, move || drop(events.send(Event::InputEnded)));
    }
    let reader = thread::Builder::new().spawn(move || {
        let messages = std::iter::from_fn(|| transport::read(&mut input)).map(Event::Received);
        (messages.chain([Event::InputEnded])).try_for_each(|event| events.send(event).ok())
    });
    while reader.is_ok() && server.is_running() {
        let next = queue.try_recv().or_else(|_| {
            server.start_runs();
            queue.recv()
        });
        server.handle(next.unwrap_or(Event::InputEnded));
    }
    server.finish()
}
