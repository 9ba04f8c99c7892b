//! The requests that the server answers, one file for each kind.

mod completion;
mod fixes;
mod formatting;
mod hints;
mod hover;
mod modules;
mod navigation;
mod rename;
mod signature;
mod symbols;

use lsp_types::request::{self as asked, Request};
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::{Value, json};

use crate::jsonrpc::{ErrorCode, Failure};
use crate::snapshot::Snapshot;

impl Failure {
    fn refused(reason: impl Into<String>) -> Self {
        Failure(ErrorCode::RequestFailed, reason.into())
    }
}

pub fn capabilities() -> Value {
    json!({
        "positionEncoding": "utf-16",
        "textDocumentSync": {
            "openClose": true,
            "change": lsp_types::TextDocumentSyncKind::FULL,
            "save": true,
        },
        "codeActionProvider": { "codeActionKinds": ["quickfix"] },
        "completionProvider": { "triggerCharacters": ["."] },
        "definitionProvider": true,
        "documentFormattingProvider": true,
        "documentHighlightProvider": true,
        "documentSymbolProvider": true,
        "hoverProvider": true,
        "inlayHintProvider": true,
        "referencesProvider": true,
        "renameProvider": { "prepareProvider": true },
        "signatureHelpProvider": { "triggerCharacters": ["(", ","] },
    })
}

pub fn answer(snapshot: &Snapshot, method: &str, params: Value) -> Result<Value, Failure> {
    let call = Call { snapshot, params };
    match method {
        asked::CodeActionRequest::METHOD => call.to(fixes::quick_fixes),
        asked::Completion::METHOD => call.to(completion::complete),
        asked::DocumentHighlightRequest::METHOD => call.to(navigation::highlights),
        asked::DocumentSymbolRequest::METHOD => call.to(symbols::symbols),
        asked::Formatting::METHOD => call.to(formatting::format),
        asked::GotoDefinition::METHOD => call.to(navigation::definition),
        asked::HoverRequest::METHOD => call.to(hover::hover),
        asked::InlayHintRequest::METHOD => call.to(hints::hints),
        asked::PrepareRenameRequest::METHOD => call.try_to(rename::prepare),
        asked::References::METHOD => call.to(navigation::references),
        asked::Rename::METHOD => call.try_to(rename::rename),
        asked::SignatureHelpRequest::METHOD => call.to(signature::signature_help),
        _ => Err(Failure(ErrorCode::MethodNotFound, format!("`{method}` is not supported"))),
    }
}

struct Call<'a> {
    snapshot: &'a Snapshot,
    params: Value,
}

impl Call<'_> {
    fn to<P: DeserializeOwned, A: Serialize>(
        self,
        handler: fn(&Snapshot, P) -> A,
    ) -> Result<Value, Failure> {
        self.try_to(|snapshot, params| Ok(handler(snapshot, params)))
    }

    fn try_to<P: DeserializeOwned, A: Serialize>(
        self,
        handler: impl FnOnce(&Snapshot, P) -> Result<A, Failure>,
    ) -> Result<Value, Failure> {
        let params = serde_json::from_value(self.params)
            .map_err(|error| Failure(ErrorCode::InvalidParams, error.to_string()))?;
        Ok(json!(handler(self.snapshot, params)?))
    }
}
