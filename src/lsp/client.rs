//! What the client said that it can do, and what the server offers it in return.

use lsp_types::notification::{DidChangeWatchedFiles, Notification};
use lsp_types::{MarkupKind, TextDocumentSyncKind};
use serde_json::{Value, json};

use super::actions;
use crate::diagnostic::ColumnUnit;

pub struct Client {
    pub unit: ColumnUnit,
    pub hover_format: MarkupKind,
    pub nests_symbols: bool,
    pub takes_action_literals: bool,
    pub applies_edits: bool,
    pub refreshes_hints: bool,
    capabilities: Value,
}

impl Client {
    /// Reads the JSON loosely: a client with one odd capability is still served.
    pub fn new(capabilities: &Value) -> Client {
        let (workspace, document) = (&capabilities["workspace"], &capabilities["textDocument"]);
        let units = [ColumnUnit::Byte, ColumnUnit::Utf16, ColumnUnit::Character];
        let unit_named = |name: &Value| units.into_iter().find(|&unit| name == encoding_name(unit));
        let format_named = |name: &Value| serde_json::from_value(name.clone()).ok();
        let unit = listed(&capabilities["general"]["positionEncodings"]).find_map(unit_named);
        let format = listed(&document["hover"]["contentFormat"]).find_map(format_named);
        Client {
            unit: unit.unwrap_or(ColumnUnit::Utf16),
            hover_format: format.unwrap_or(MarkupKind::PlainText),
            nests_symbols: document["documentSymbol"]["hierarchicalDocumentSymbolSupport"] == true,
            takes_action_literals: document["codeAction"]["codeActionLiteralSupport"].is_object(),
            applies_edits: workspace["applyEdit"] == true,
            refreshes_hints: workspace["inlayHint"]["refreshSupport"] == true,
            capabilities: capabilities.clone(),
        }
    }

    /// The capabilities of the server, but for its [`Self::registrations`].
    pub fn offer(&self) -> Value {
        let mut offer = json!({
            "positionEncoding": encoding_name(self.unit),
            "textDocumentSync": {
                "openClose": true,
                "change": TextDocumentSyncKind::INCREMENTAL,
                "save": true,
            },
            "inlayHintProvider": true,
            "workspace": { "workspaceFolders": { "supported": true, "changeNotifications": true } },
        });
        if self.takes_action_literals {
            offer["codeActionProvider"] = json!({ "codeActionKinds": actions::KINDS });
        } else if self.applies_edits {
            offer["codeActionProvider"] = json!(true);
            offer["executeCommandProvider"] = json!({ "commands": [actions::APPLY_EDIT] });
        }
        for (feature, options) in self.navigation() {
            if !self.registers(feature) {
                let has_options = options != json!({});
                offer[format!("{feature}Provider")] =
                    if has_options { options } else { json!(true) };
            }
        }
        offer
    }

    /// A client that can is told to ask for navigation only in `.gadt` files, so that it leaves
    /// OCaml's to OCaml's server.
    pub fn registrations(&self) -> Vec<Value> {
        let registration = |method: &str, options: Value| {
            let id = method;
            json!({ "id": id, "method": method, "registerOptions": options })
        };
        let mut all = Vec::new();
        for (feature, mut options) in self.navigation() {
            if self.registers(feature) {
                options["documentSelector"] =
                    json!([{ "language": "gadt" }, { "pattern": "**/*.{gadt,gadti}" }]);
                all.push(registration(&format!("textDocument/{feature}"), options));
            }
        }
        if self.capabilities["workspace"]["didChangeWatchedFiles"]["dynamicRegistration"] == true {
            let options = json!({ "watchers": [{ "globPattern": "**/*.{gadt,gadti,ml,mli}" }] });
            all.push(registration(DidChangeWatchedFiles::METHOD, options));
        }
        all
    }

    fn navigation(&self) -> [(&'static str, Value); 6] {
        let rename = match self.capabilities["textDocument"]["rename"]["prepareSupport"] == true {
            true => json!({ "prepareProvider": true }),
            false => json!({}),
        };
        [
            ("hover", json!({})),
            ("definition", json!({})),
            ("references", json!({})),
            ("documentSymbol", json!({})),
            ("completion", json!({ "triggerCharacters": ["."] })),
            ("rename", rename),
        ]
    }

    fn registers(&self, feature: &str) -> bool {
        self.capabilities["textDocument"][feature]["dynamicRegistration"] == true
    }
}

/// The elements, if it is an array.
pub fn listed(list: &Value) -> impl Iterator<Item = &Value> {
    list.as_array().into_iter().flatten()
}

fn encoding_name(unit: ColumnUnit) -> &'static str {
    match unit {
        ColumnUnit::Byte => "utf-8",
        ColumnUnit::Utf16 => "utf-16",
        ColumnUnit::Character => "utf-32",
    }
}
