//! The life cycle of a session, and the routing of its messages.

use std::io::Write;
use std::path::PathBuf;

use lsp_server::{ErrorCode, Message, Notification, Request, Response};
use lsp_types::notification::{self as told, Notification as _};
use lsp_types::request::{self as asked, Request as _};
use lsp_types::{Diagnostic, PublishDiagnosticsParams, Uri};
use serde_json::{Value, json};

use super::edits_ahead::EditsAhead;
use super::places::path_of;
use super::transport::{self, Incoming};
use super::view::{LibraryCopies, View};
use super::workspace::{Refreshed, Workspace};
use super::{annotations, completion, hover, reports, symbols};
use crate::diagnostic::ColumnUnit;
use crate::disk::real_path;
use crate::internal_error::PanicLog;

pub struct Server<'a, W> {
    output: W,
    phase: Phase,
    has_stopped: bool,
    client: Client,
    workspace: Workspace,
    library: LibraryCopies,
    edits_ahead: EditsAhead,
    panics: &'a PanicLog,
    requests_sent: i32,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Phase {
    Starting,
    Serving,
    ShutDown,
}

/// What the client said that it can do.
struct Client {
    unit: ColumnUnit,
    watches_files: bool,
    refreshes_hints: bool,
}

type Answer = Result<Value, (ErrorCode, String)>;

impl<'a, W: Write> Server<'a, W> {
    pub fn new(
        output: W,
        include: Vec<PathBuf>,
        edits_ahead: EditsAhead,
        panics: &'a PanicLog,
    ) -> Self {
        Server {
            output,
            phase: Phase::Starting,
            has_stopped: false,
            client: Client::new(&Value::Null),
            workspace: Workspace::new(include),
            library: LibraryCopies::default(),
            edits_ahead,
            panics,
            requests_sent: 0,
        }
    }

    pub fn is_running(&self) -> bool {
        !self.has_stopped
    }

    pub fn was_shut_down(&self) -> bool {
        self.phase == Phase::ShutDown
    }

    pub fn handle(&mut self, incoming: Incoming) {
        match incoming {
            Incoming::Malformed(response) => {
                self.has_stopped |= transport::write_value(&mut self.output, &response).is_err();
            }
            Incoming::Message(Message::Request(Request { id, method, params })) => {
                let answer = self.panics.catch(|| self.answer(&method, params));
                self.send(match answer {
                    Ok(Ok(result)) => Response::new_ok(id, result),
                    Ok(Err((code, message))) => Response::new_err(id, code as i32, message),
                    Err(message) => Response::new_err(id, ErrorCode::InternalError as i32, message),
                });
            }
            Incoming::Message(Message::Notification(Notification { method, params })) => {
                if let Err(error) = self.take_notice(&method, params) {
                    let message = format!("ignored a malformed {method}: {error}");
                    self.notify(
                        told::LogMessage::METHOD,
                        json!({ "type": 2, "message": message }),
                    );
                }
            }
            Incoming::Message(Message::Response(_)) => {}
        }
    }

    /// Compiles one stale document. Tells whether there is reason to call again before waiting.
    pub fn work_while_idle(&mut self) -> bool {
        let stale = self
            .workspace
            .stale()
            .filter(|_| self.phase == Phase::Serving);
        // After a cancellation, the edit that caused it is on its way through the queue.
        stale.is_some_and(|uri| self.refresh(&uri) != Refreshed::Cancelled)
    }

    fn answer(&mut self, method: &str, params: Value) -> Answer {
        let refuse = |code, reason: &str| Err((code, reason.to_owned()));
        match (self.phase, method) {
            (Phase::Starting, asked::Initialize::METHOD) => Ok(self.initialize(&params)),
            (Phase::Starting, _) => refuse(ErrorCode::ServerNotInitialized, "not initialized"),
            (Phase::ShutDown, _) => refuse(ErrorCode::InvalidRequest, "already shut down"),
            (_, asked::Initialize::METHOD) => {
                refuse(ErrorCode::InvalidRequest, "initialized twice")
            }
            (_, asked::Shutdown::METHOD) => {
                self.phase = Phase::ShutDown;
                Ok(Value::Null)
            }
            (_, asked::HoverRequest::METHOD) => {
                self.on_document::<asked::HoverRequest>(params, |view, params| {
                    let position = params.text_document_position_params.position;
                    hover::hover(view, view.offset(position))
                })
            }
            (_, asked::GotoDefinition::METHOD) => {
                self.on_document::<asked::GotoDefinition>(params, |view, params| {
                    let position = params.text_document_position_params.position;
                    symbols::definition(view, view.offset(position)).map(Into::into)
                })
            }
            (_, asked::DocumentSymbolRequest::METHOD) => self
                .on_document::<asked::DocumentSymbolRequest>(params, |view, _| {
                    Some(symbols::outline(view).into())
                }),
            (_, asked::Completion::METHOD) => {
                self.on_document::<asked::Completion>(params, |view, params| {
                    let position = params.text_document_position.position;
                    Some(completion::complete(view, view.offset(position)).into())
                })
            }
            (_, asked::InlayHintRequest::METHOD) => self
                .on_document::<asked::InlayHintRequest>(params, |view, params| {
                    Some(annotations::hints(view, params.range))
                }),
            (_, asked::CodeActionRequest::METHOD) => self
                .on_document::<asked::CodeActionRequest>(params, |view, params| {
                    Some(annotations::actions(view, &params))
                }),
            _ => refuse(
                ErrorCode::MethodNotFound,
                &format!("{method} is not supported"),
            ),
        }
    }

    /// Answers from the present text of the document, or with null if it is not open.
    fn on_document<R: lsp_types::request::Request>(
        &mut self,
        params: Value,
        respond: impl FnOnce(View, R::Params) -> R::Result,
    ) -> Answer {
        let invalid = |error: serde_json::Error| (ErrorCode::InvalidParams, error.to_string());
        let uri = serde_json::from_value(params["textDocument"]["uri"].clone()).map_err(invalid)?;
        let params = serde_json::from_value(params).map_err(invalid)?;
        if self.refresh(&uri) == Refreshed::Cancelled {
            return Err((ErrorCode::ContentModified, "the text has changed".into()));
        }
        Ok(json!(self.view(&uri).map(|view| respond(view, params))))
    }

    fn take_notice(&mut self, method: &str, params: Value) -> serde_json::Result<()> {
        match method {
            told::Exit::METHOD => self.has_stopped = true,
            _ if self.phase != Phase::Serving => {}
            told::Initialized::METHOD if self.client.watches_files => {
                let registration = json!({
                    "id": "modules",
                    "method": told::DidChangeWatchedFiles::METHOD,
                    "registerOptions": { "watchers": [{ "globPattern": "**/*.{gadt,gadti}" }] },
                });
                let params = json!({ "registrations": [registration] });
                self.ask(asked::RegisterCapability::METHOD, params);
            }
            told::DidOpenTextDocument::METHOD => {
                let params = parse::<told::DidOpenTextDocument>(params)?;
                self.workspace.open(params.text_document);
            }
            told::DidChangeTextDocument::METHOD => {
                let params = parse::<told::DidChangeTextDocument>(params)?;
                let (document, changes) = (params.text_document, params.content_changes);
                (self.workspace).change(&document.uri, document.version, changes, self.client.unit);
            }
            told::DidCloseTextDocument::METHOD => {
                let uri = parse::<told::DidCloseTextDocument>(params)?
                    .text_document
                    .uri;
                self.workspace.close(&uri);
                self.publish(uri, Vec::new(), None);
            }
            told::DidChangeWatchedFiles::METHOD => {
                let changes = parse::<told::DidChangeWatchedFiles>(params)?.changes;
                for path in changes.iter().filter_map(|change| path_of(&change.uri)) {
                    self.workspace.path_changed(&real_path(&path));
                }
            }
            _ => {}
        }
        Ok(())
    }

    fn initialize(&mut self, params: &Value) -> Value {
        self.phase = Phase::Serving;
        self.client = Client::new(&params["capabilities"]);
        let root = serde_json::from_value(params["rootUri"].clone()).ok();
        let root = root.as_ref().and_then(path_of).unwrap_or_default();
        let folders = params["initializationOptions"]["include"].as_array();
        let folders = folders.into_iter().flatten().filter_map(Value::as_str);
        (self.workspace.include).extend(folders.map(|folder| root.join(folder)));
        json!({
            "serverInfo": { "name": "invargent", "version": env!("CARGO_PKG_VERSION") },
            "capabilities": {
                "positionEncoding": encoding_name(self.client.unit),
                "textDocumentSync": {
                    "openClose": true,
                    "change": lsp_types::TextDocumentSyncKind::INCREMENTAL,
                },
                "hoverProvider": true,
                "definitionProvider": true,
                "documentSymbolProvider": true,
                "completionProvider": { "triggerCharacters": ["."] },
                "inlayHintProvider": true,
                "codeActionProvider": { "codeActionKinds": [annotations::ACTION_KIND] },
            },
        })
    }

    /// Brings the document up to date, and publishes its reports if that took any work.
    fn refresh(&mut self, uri: &Uri) -> Refreshed {
        let cancel = self.edits_ahead.cancel_flag(uri.as_str());
        let version_before = self.workspace.get(uri).and_then(|it| it.analysed_version);
        let refreshed = self.workspace.refresh(uri, cancel, self.panics);
        if let (Refreshed::Now, Some(document)) = (refreshed, self.workspace.get(uri)) {
            let version = Some(document.version);
            let found = match &document.analysis {
                Ok(_) => self.view(uri).map(reports::diagnostics).unwrap_or_default(),
                Err(message) => vec![reports::internal_error(message)],
            };
            self.publish(uri.clone(), found, version);
            // The client cannot know that another file has changed this one's schemes.
            if version_before == version && self.client.refreshes_hints {
                self.ask(asked::InlayHintRefreshRequest::METHOD, Value::Null);
            }
        }
        refreshed
    }

    fn view(&self, uri: &Uri) -> Option<View<'_>> {
        let document = self.workspace.get(uri)?;
        Some(View {
            uri: &document.uri,
            program: document.analysis.as_ref().ok()?,
            unit: self.client.unit,
            library: &self.library,
            workspace: &self.workspace,
        })
    }

    fn publish(&mut self, uri: Uri, found: Vec<Diagnostic>, version: Option<i32>) {
        let params = PublishDiagnosticsParams::new(uri, found, version);
        self.notify(told::PublishDiagnostics::METHOD, json!(params));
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

impl Client {
    /// Reads the JSON loosely: a client with one odd capability is still served.
    fn new(capabilities: &Value) -> Client {
        let offered = capabilities["general"]["positionEncodings"].as_array();
        let units = [ColumnUnit::Byte, ColumnUnit::Utf16, ColumnUnit::Character];
        let unit_named = |name: &Value| units.into_iter().find(|&unit| name == encoding_name(unit));
        let workspace = &capabilities["workspace"];
        Client {
            unit: (offered.into_iter().flatten().find_map(unit_named)).unwrap_or(ColumnUnit::Utf16),
            watches_files: workspace["didChangeWatchedFiles"]["dynamicRegistration"] == true,
            refreshes_hints: workspace["inlayHint"]["refreshSupport"] == true,
        }
    }
}

fn encoding_name(unit: ColumnUnit) -> &'static str {
    match unit {
        ColumnUnit::Byte => "utf-8",
        ColumnUnit::Utf16 => "utf-16",
        ColumnUnit::Character => "utf-32",
    }
}

fn parse<N: told::Notification>(params: Value) -> serde_json::Result<N::Params> {
    serde_json::from_value(params)
}
