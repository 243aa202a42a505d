//! The requests about a document, and their answers.

use std::sync::atomic::AtomicBool;

use lsp_server::ErrorCode;
use lsp_types::request::{self as asked, Request as _};
use lsp_types::{Position, Range};
use serde::de::DeserializeOwned;
use serde_json::{Value, json};

use super::analysis::Analysis;
use super::client::Client;
use super::references::Search;
use super::snapshot::{Buffer, Snapshot};
use super::view::View;
use super::{actions, annotations, completion, hover, rename, symbols};
use crate::diagnostic::ColumnUnit;

pub type Answer = Result<Value, Refusal>;
pub type Refusal = (ErrorCode, String);

pub enum Question {
    /// Answered at once from the analysis of the document.
    Lookup(Lookup),
    /// Needs no analysis, but may read many files.
    Search(Position, Wanted),
}

pub enum Lookup {
    Hover(Position),
    Definition(Position),
    Outline,
    Completion(Position),
    Hints(Range),
    /// With the kinds that are wanted, if not all.
    Actions(Range, Option<Vec<String>>),
}

pub enum Wanted {
    References { with_declaration: bool },
    NameToRename,
    Rename(String),
}

/// The part of the parameters at a JSON pointer.
pub fn part<T: DeserializeOwned>(params: &Value, pointer: &str) -> Result<T, Refusal> {
    T::deserialize(params.pointer(pointer).unwrap_or(&Value::Null))
        .map_err(|error| (ErrorCode::InvalidParams, format!("{pointer}: {error}")))
}

impl Question {
    pub fn parse(method: &str, params: &Value) -> Result<Question, Refusal> {
        let (position, range) = (|| part(params, "/position"), || part(params, "/range"));
        let search = |wanted| Ok(Question::Search(position()?, wanted));
        Ok(Question::Lookup(match method {
            asked::HoverRequest::METHOD => Lookup::Hover(position()?),
            asked::GotoDefinition::METHOD => Lookup::Definition(position()?),
            asked::DocumentSymbolRequest::METHOD => Lookup::Outline,
            asked::Completion::METHOD => Lookup::Completion(position()?),
            asked::InlayHintRequest::METHOD => Lookup::Hints(range()?),
            asked::CodeActionRequest::METHOD => {
                Lookup::Actions(range()?, part(params, "/context/only")?)
            }
            asked::References::METHOD => {
                let with_declaration = params["context"]["includeDeclaration"] == true;
                return search(Wanted::References { with_declaration });
            }
            asked::PrepareRenameRequest::METHOD => return search(Wanted::NameToRename),
            asked::Rename::METHOD => return search(Wanted::Rename(part(params, "/newName")?)),
            _ => {
                let reason = format!("{method} is not supported");
                return Err((ErrorCode::MethodNotFound, reason));
            }
        }))
    }

    /// The others are left to OCaml's own server.
    pub fn applies_to_ocaml(&self) -> bool {
        matches!(
            self,
            Question::Lookup(Lookup::Hints(_) | Lookup::Actions(..))
        )
    }
}

impl Lookup {
    pub fn answer(
        &self,
        analysis: &Analysis,
        buffer: &Buffer,
        snapshot: &Snapshot,
        client: &Client,
    ) -> Value {
        let places = &analysis.places(buffer, snapshot, client.unit);
        let view = (analysis.program.as_ref()).map(|program| View { program, places });
        match (self, view) {
            (Lookup::Hints(range), Some(view)) => json!(annotations::hints(view, *range)),
            (Lookup::Hints(range), None) => {
                json!(annotations::contracts(&analysis.contracts, places, *range))
            }
            (Lookup::Actions(range, only), _) => {
                let mut all = actions::quick_fixes(analysis, places, *range);
                all.extend(
                    view.into_iter()
                        .flat_map(|it| annotations::actions(it, *range)),
                );
                if let Some(kinds) = only {
                    all.retain(|action| kinds.iter().any(|kind| action.is_of_kind(kind)));
                }
                match (client.takes_action_literals, client.applies_edits) {
                    (true, _) => all.iter().map(|it| it.as_literal(&buffer.uri)).collect(),
                    (false, true) => all.iter().map(|it| it.as_command(&buffer.uri)).collect(),
                    (false, false) => json!([]),
                }
            }
            (_, None) => Value::Null,
            (Lookup::Hover(at), Some(view)) => {
                json!(hover::hover(view, places.offset(*at), &client.hover_format))
            }
            (Lookup::Definition(at), Some(view)) => {
                json!(symbols::definition(view, places.offset(*at)))
            }
            (Lookup::Outline, Some(view)) => {
                let outline = symbols::outline(view).into_iter();
                match client.nests_symbols {
                    true => outline.map(|it| it.as_document_symbol()).collect(),
                    false => outline.map(|it| it.as_information(&buffer.uri)).collect(),
                }
            }
            (Lookup::Completion(at), Some(view)) => {
                let load = |text: &str| snapshot.declarations(&buffer.path, text);
                json!(completion::complete(view, places.offset(*at), load))
            }
        }
    }
}

impl Wanted {
    pub fn answer(
        &self,
        snapshot: &Snapshot,
        buffer: &Buffer,
        position: Position,
        unit: ColumnUnit,
        cancel: &AtomicBool,
    ) -> Answer {
        let Some(search) = Search::at(snapshot, buffer, position, unit, cancel) else {
            return Ok(Value::Null);
        };
        let answer = match self {
            Wanted::References { with_declaration } => {
                Ok(search.locations(*with_declaration).into())
            }
            Wanted::NameToRename => rename::check_renamable(&search)
                .map(|()| json!(search.places(&search.program).range(search.span))),
            Wanted::Rename(new) => rename::rename(&search, new),
        };
        answer.map_err(|reason| (ErrorCode::RequestFailed, reason))
    }
}
