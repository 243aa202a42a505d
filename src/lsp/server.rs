//! The life cycle of the server, and the routing of its messages.

use std::io::{self, Write};
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::Sender;
use std::thread;

use lsp_server::{ErrorCode, Message, Notification, Request, RequestId, Response};
use lsp_types::notification::{self as told, Notification as _};
use lsp_types::request::{self as asked, Request as _};
use serde_json::{Value, json};

use super::analysis::Finished;
use super::client::{Client, listed};
use super::requests::{Answer, Lookup, Question, Refusal, part};
use super::transport::{self, Incoming};
use super::uri::path_of;
use super::workspace::Workspace;
use super::{actions, reports};
use crate::internal_error::PanicLog;
use crate::workers::on_large_stack;

pub struct Server<W> {
    output: W,
    phase: Phase,
    has_stopped: bool,
    client: Client,
    workspace: Workspace,
    /// The requests that have no answer yet, oldest first.
    pending: Vec<(RequestId, Awaited)>,
    events: Sender<Event>,
    panics: PanicLog,
    requests_sent: i32,
}

pub enum Event {
    Received(Incoming),
    InputEnded,
    Analysed(Box<Finished>),
    /// With the flag of the search.
    Searched(Arc<AtomicBool>, Answer),
}

enum Awaited {
    /// Of the document with this URI.
    Analysis(String, Lookup),
    /// With the flag that cancels it.
    Search(Arc<AtomicBool>),
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Phase {
    Starting,
    Serving,
    ShutDown,
}

impl<W: Write> Server<W> {
    pub fn new(output: W, include: Vec<PathBuf>, events: Sender<Event>, panics: PanicLog) -> Self {
        Server {
            output,
            phase: Phase::Starting,
            has_stopped: false,
            client: Client::new(&Value::Null),
            workspace: Workspace::new(include),
            pending: Vec::new(),
            events,
            panics,
            requests_sent: 0,
        }
    }

    pub fn is_running(&self) -> bool {
        !self.has_stopped
    }

    /// Tells whether it was shut down. It waits for no thread.
    pub fn finish(mut self) -> bool {
        self.workspace.invalidate_all();
        self.workspace.library.remove();
        self.phase == Phase::ShutDown
    }

    pub fn handle(&mut self, event: Event) {
        match event {
            Event::InputEnded => self.has_stopped = true,
            Event::Analysed(finished) => self.take_analysis(*finished),
            Event::Searched(flag, answer) => self.settle(
                answer,
                |_, awaited| matches!(awaited, Awaited::Search(its) if Arc::ptr_eq(its, &flag)),
            ),
            Event::Received(Incoming::Malformed(response)) => {
                self.has_stopped |= transport::write_value(&mut self.output, &response).is_err();
            }
            Event::Received(Incoming::Message(Message::Request(request))) => {
                if let Some(answer) = self.take_request(&request).transpose() {
                    self.respond(request.id, answer);
                }
                self.answer_lookups();
            }
            Event::Received(Incoming::Message(Message::Notification(notice))) => {
                if let Err((_, error)) = self.take_notice(&notice.method, &notice.params) {
                    let message = format!("ignored a malformed {}: {error}", notice.method);
                    let params = json!({ "type": 2, "message": message });
                    self.notify(told::LogMessage::METHOD, params);
                }
            }
            Event::Received(Incoming::Message(Message::Response(_))) => {}
        }
    }

    /// Starts compiling the documents that need it, each on a thread of its own.
    pub fn start_runs(&mut self) {
        if self.phase != Phase::Serving {
            return;
        }
        let is_awaited = |uri: &str| self.pending.iter().any(|it| it.1.document() == Some(uri));
        for run in self.workspace.due_runs(is_awaited) {
            let cancel = run.cancel.clone();
            if let Err(error) = self.spawn(|panics| Event::Analysed(run.execute(panics).into())) {
                let failed = Finished::failed(cancel, format!("cannot start a thread: {error}"));
                let _ = self.events.send(Event::Analysed(failed.into()));
            }
        }
        self.workspace.free_outdated();
    }

    /// `None` if the answer comes later.
    fn take_request(&mut self, request: &Request) -> Result<Option<Value>, Refusal> {
        let Request { id, method, params } = request;
        let refuse = |code, reason: &str| Err((code, reason.to_owned()));
        match (self.phase, method.as_str()) {
            (Phase::Starting, asked::Initialize::METHOD) => Ok(Some(self.initialize(params))),
            (Phase::Starting, _) => refuse(ErrorCode::ServerNotInitialized, "not initialized"),
            (Phase::ShutDown, _) => refuse(ErrorCode::InvalidRequest, "already shut down"),
            (_, asked::Initialize::METHOD) => {
                refuse(ErrorCode::InvalidRequest, "initialized twice")
            }
            (_, asked::Shutdown::METHOD) => {
                self.phase = Phase::ShutDown;
                self.workspace.invalidate_all();
                let cancelled = Err((ErrorCode::RequestCanceled, "shut down".into()));
                self.settle(cancelled, |_, _| true);
                Ok(Some(Value::Null))
            }
            (_, asked::ExecuteCommand::METHOD) => match params["arguments"].get(0) {
                Some(edit) if params["command"] == actions::APPLY_EDIT => {
                    self.ask(asked::ApplyWorkspaceEdit::METHOD, json!({ "edit": edit }));
                    Ok(Some(Value::Null))
                }
                _ => refuse(ErrorCode::InvalidParams, "no such command"),
            },
            _ => {
                let question = Question::parse(method, params)?;
                let awaited = self.take_question(part(params, "/textDocument/uri")?, question)?;
                let Some(awaited) = awaited else {
                    return Ok(Some(Value::Null));
                };
                self.pending.push((id.clone(), awaited));
                Ok(None)
            }
        }
    }

    /// `None` if there is nothing to say of this document.
    fn take_question(&mut self, uri: String, asked: Question) -> Result<Option<Awaited>, Refusal> {
        let buffer = self.workspace.get(&uri).map(|it| it.buffer.clone());
        let Some(buffer) = buffer.filter(|it| !it.is_ocaml() || asked.applies_to_ocaml()) else {
            return Ok(None);
        };
        let (position, wanted) = match asked {
            Question::Search(position, wanted) => (position, wanted),
            Question::Lookup(lookup) => {
                self.workspace.look_again(Some(&uri));
                return Ok(Some(Awaited::Analysis(uri, lookup)));
            }
        };
        let (snapshot, unit) = (self.workspace.snapshot(), self.client.unit);
        let cancel = Arc::new(AtomicBool::new(false));
        let awaited = Awaited::Search(cancel.clone());
        let started = self.spawn(move |panics| {
            let answer =
                panics.catch(|| wanted.answer(&snapshot, &buffer, position, unit, &cancel));
            Event::Searched(cancel, answer.unwrap_or_else(|it| Err(internal(it))))
        });
        started.map(|()| Some(awaited)).map_err(internal)
    }

    fn take_notice(&mut self, method: &str, params: &Value) -> Result<(), Refusal> {
        let uri = || part::<String>(params, "/textDocument/uri");
        let version = || part(params, "/textDocument/version");
        match method {
            told::Exit::METHOD => self.has_stopped = true,
            _ if self.phase != Phase::Serving => {}
            told::Initialized::METHOD => {
                let registrations = self.client.registrations();
                if !registrations.is_empty() {
                    let params = json!({ "registrations": registrations });
                    self.ask(asked::RegisterCapability::METHOD, params);
                }
            }
            told::Cancel::METHOD => {
                let id: RequestId = part(params, "/id")?;
                let cancelled = Err((ErrorCode::RequestCanceled, "cancelled".into()));
                self.settle(cancelled, |its, _| *its == id);
            }
            told::DidOpenTextDocument::METHOD => {
                let (uri, version) = (uri()?, version()?);
                let text: String = part(params, "/textDocument/text")?;
                let language = params["textDocument"]["languageId"].as_str();
                self.settle_outdated(|awaited| awaited.document() == Some(&uri));
                (self.workspace).open(uri, language.unwrap_or_default(), version, &text);
            }
            told::DidChangeTextDocument::METHOD => {
                let (uri, changes) = (uri()?, part(params, "/contentChanges")?);
                (self.workspace).change(&uri, version()?, changes, self.client.unit);
                self.settle_outdated(|awaited| awaited.document().is_none_or(|it| it == uri));
            }
            told::DidCloseTextDocument::METHOD => {
                let uri = uri()?;
                self.workspace.close(&uri);
                self.settle_outdated(|awaited| awaited.document() == Some(&uri));
                let params = json!({ "uri": uri, "diagnostics": [] });
                self.notify(told::PublishDiagnostics::METHOD, params);
            }
            told::DidSaveTextDocument::METHOD | told::DidChangeWatchedFiles::METHOD => {
                self.workspace.look_again(None);
            }
            told::DidChangeWorkspaceFolders::METHOD => {
                let removed = folders(&params["event"]["removed"]);
                self.workspace.roots.retain(|root| !removed.contains(root));
                (self.workspace.roots).extend(folders(&params["event"]["added"]));
                self.workspace.invalidate_all();
            }
            _ => {}
        }
        Ok(())
    }

    fn initialize(&mut self, params: &Value) -> Value {
        self.phase = Phase::Serving;
        self.client = Client::new(&params["capabilities"]);
        self.workspace.roots = folders(&params["workspaceFolders"]);
        if self.workspace.roots.is_empty() {
            let root = params["rootUri"].as_str().and_then(path_of);
            let root = root.or_else(|| params["rootPath"].as_str().map(PathBuf::from));
            self.workspace.roots.extend(root);
        }
        let include = listed(&params["initializationOptions"]["include"]).filter_map(Value::as_str);
        self.workspace.include_in_roots = include.map(PathBuf::from).collect();
        json!({
            "serverInfo": { "name": "invargent", "version": env!("CARGO_PKG_VERSION") },
            "capabilities": self.client.offer(),
        })
    }

    /// Publishes the reports of a run, unless they are out of date already.
    fn take_analysis(&mut self, finished: Finished) {
        let snapshot = self.workspace.snapshot();
        let Some(document) = self.workspace.finish(finished) else {
            return;
        };
        let (buffer, unit) = (&document.buffer, self.client.unit);
        let found = match &document.analysis {
            Some(Ok(it)) => reports::diagnostics(it, &it.places(buffer, &snapshot, unit)),
            Some(Err(message)) => vec![reports::internal_error(message)],
            None => return,
        };
        let params = json!({ "uri": buffer.uri, "version": buffer.version, "diagnostics": found });
        let is_unedited =
            document.published_version.replace(buffer.version) == Some(buffer.version);
        self.notify(told::PublishDiagnostics::METHOD, params);
        // The client cannot know that another file has changed this one's schemes.
        if is_unedited && self.client.refreshes_hints {
            self.ask(asked::InlayHintRefreshRequest::METHOD, Value::Null);
        }
        self.answer_lookups();
    }

    /// Answers those whose documents are up to date.
    fn answer_lookups(&mut self) {
        for (id, awaited) in std::mem::take(&mut self.pending) {
            match self.look_up(&awaited) {
                Some(answer) => self.respond(id, answer),
                None => self.pending.push((id, awaited)),
            }
        }
    }

    fn look_up(&self, awaited: &Awaited) -> Option<Answer> {
        let Awaited::Analysis(uri, lookup) = awaited else {
            return None;
        };
        let document = self.workspace.get(uri)?;
        let Ok(analysis) = document.analysis.as_ref()? else {
            return Some(Ok(Value::Null));
        };
        let (buffer, snapshot) = (&document.buffer, self.workspace.snapshot());
        let answer = || lookup.answer(analysis, buffer, &snapshot, &self.client);
        Some(self.panics.catch(answer).map_err(internal))
    }

    fn settle_outdated(&mut self, is_outdated: impl Fn(&Awaited) -> bool) {
        let outdated = Err((ErrorCode::ContentModified, "the text has changed".into()));
        self.settle(outdated, |_, awaited| is_outdated(awaited));
    }

    /// Gives this answer to the pending requests that are meant, and stops their searches.
    fn settle(&mut self, answer: Answer, is_meant: impl Fn(&RequestId, &Awaited) -> bool) {
        let meant = self.pending.extract_if(.., |it| is_meant(&it.0, &it.1));
        for (id, awaited) in meant.collect::<Vec<_>>() {
            if let Awaited::Search(cancel) = awaited {
                cancel.store(true, Ordering::Relaxed);
            }
            self.respond(id, answer.clone());
        }
    }

    fn spawn(&self, work: impl FnOnce(&PanicLog) -> Event + Send + 'static) -> io::Result<()> {
        let (events, panics) = (self.events.clone(), self.panics.clone());
        let work = move || on_large_stack(move || drop(events.send(work(&panics))));
        thread::Builder::new().spawn(work).map(drop)
    }

    fn respond(&mut self, id: RequestId, answer: Answer) {
        self.send(match answer {
            Ok(result) => Response::new_ok(id, result),
            Err((code, message)) => Response::new_err(id, code as i32, message),
        });
    }

    fn notify(&mut self, method: &str, params: Value) {
        let method = method.to_owned();
        self.send(Notification { method, params });
    }

    /// Sends a request whose answer does not matter.
    fn ask(&mut self, method: &str, params: Value) {
        self.requests_sent = self.requests_sent.wrapping_add(1);
        let (id, method) = (self.requests_sent.into(), method.to_owned());
        self.send(Request { id, method, params });
    }

    fn send(&mut self, message: impl Into<Message>) {
        self.has_stopped |= message.into().write(&mut self.output).is_err();
    }
}

impl Awaited {
    /// `None` for a search, which depends on all of them.
    fn document(&self) -> Option<&str> {
        match self {
            Awaited::Analysis(uri, _) => Some(uri),
            Awaited::Search(_) => None,
        }
    }
}

fn internal(error: impl ToString) -> Refusal {
    (ErrorCode::InternalError, error.to_string())
}

fn folders(list: &Value) -> Vec<PathBuf> {
    let uris = listed(list).filter_map(|folder| folder["uri"].as_str());
    uris.filter_map(path_of).collect()
}
