//! The loop that reads the editor's messages.

use std::io::{BufRead, Write};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::PathBuf;
use std::sync::mpsc::{self, Receiver};
use std::thread::{self, Scope};

use lsp_types::notification::{self as told, Notification as _};
use lsp_types::request::{self as asked, Request as _};
use lsp_types::{LogMessageParams, MessageType, Uri};
use salsa::{Cancelled, Database as _};
use serde::Deserialize;
use serde_json::{Value, json};

use crate::diagnostics::Publisher;
use crate::jsonrpc::{self, ErrorCode, Failure, Message, Output};
use crate::snapshot::Snapshot;
use crate::workspace::Workspace;
use crate::{Result, features};

/// Only the part that is used takes memory.
const STACK_BYTES: usize = 256 << 20;

const BUG: &str = "internal error: this is a bug in the Ambit compiler; please report it with the \
                   source file and the language server's log";

/// Serves one editor until it sends `exit` or its input ends. Either is an error before `shutdown`.
pub fn serve(
    mut input: impl BufRead + Send + 'static,
    output: impl Write + Send + 'static,
    cache: Option<PathBuf>,
) -> Result<()> {
    let (sender, messages) = mpsc::channel();
    // It is never joined, as the editor may keep the input open after `exit`.
    thread::Builder::new().spawn(move || {
        std::iter::from_fn(|| jsonrpc::read(&mut input)).all(|it| sender.send(it).is_ok())
    })?;
    let (output, publisher) = (&Output::new(output), &Publisher::default());
    thread::scope(|threads| {
        let (workspace, phase) = (Workspace::new(cache), Phase::Uninitialised);
        Server { output, publisher, threads, workspace, phase, can_watch: false }.run(&messages)
    })
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Phase {
    Uninitialised,
    Serving,
    ShutDown,
}

struct Server<'scope, 'env> {
    output: &'env Output,
    publisher: &'env Publisher,
    threads: &'scope Scope<'scope, 'env>,
    workspace: Workspace,
    phase: Phase,
    /// Whether the editor can watch files, and has yet to be asked to.
    can_watch: bool,
}

impl<'env> Server<'_, 'env> {
    fn run(mut self, messages: &Receiver<Message>) -> Result<()> {
        while let Some(message) = self.next(messages)? {
            match message {
                Message::Request { id, method, params } => self.take_request(id, method, params)?,
                Message::Notification { method, .. } if method == told::Exit::METHOD => break,
                Message::Notification { method, params } if self.phase == Phase::Serving => {
                    if let Err(error) = self.take_notice(&method, params) {
                        log(self.output, format!("ignoring a malformed `{method}`: {error}"));
                    }
                }
                Message::Notification { .. } | Message::Response => {}
                Message::Malformed { id, failure } => self.output.respond(id, Err(failure)),
            }
        }
        match self.phase {
            Phase::ShutDown => Ok(()),
            _ => Err("the editor left without a shutdown request".into()),
        }
    }

    /// Checks the documents only if no message waits, as an edit would cancel the check.
    fn next(&mut self, messages: &Receiver<Message>) -> Result<Option<Message>> {
        if let Ok(message) = messages.try_recv() {
            return Ok(Some(message));
        }
        self.check_if_changed()?;
        Ok(messages.recv().ok())
    }

    fn take_request(&mut self, id: Value, method: String, params: Value) -> Result<()> {
        self.check_if_changed()?;
        let refused = |code, reason: &str| Err(Failure(code, reason.into()));
        let answer = match (self.phase, method.as_str()) {
            (Phase::Uninitialised, asked::Initialize::METHOD) => Ok(self.initialise(&params)),
            (Phase::Uninitialised, _) => {
                refused(ErrorCode::ServerNotInitialized, "the first request must be `initialize`")
            }
            (Phase::Serving, asked::Initialize::METHOD) => {
                refused(ErrorCode::InvalidRequest, "the server is initialised already")
            }
            (Phase::Serving, asked::Shutdown::METHOD) => {
                self.phase = Phase::ShutDown;
                Ok(Value::Null)
            }
            (Phase::Serving, _) => return self.answer(id, method, params),
            (Phase::ShutDown, _) => {
                refused(ErrorCode::InvalidRequest, "only `exit` can follow `shutdown`")
            }
        };
        self.output.respond(id, answer);
        Ok(())
    }

    fn initialise(&mut self, editor: &Value) -> Value {
        let watching = &editor["capabilities"]["workspace"]["didChangeWatchedFiles"];
        self.can_watch = watching["dynamicRegistration"] == true;
        self.phase = Phase::Serving;
        let about = json!({ "name": "ambit", "version": env!("CARGO_PKG_VERSION") });
        json!({ "capabilities": features::capabilities(), "serverInfo": about })
    }

    fn take_notice(&mut self, method: &str, params: Value) -> Result<()> {
        match method {
            told::Initialized::METHOD if std::mem::take(&mut self.can_watch) => {
                let watch = json!({ "registrations": [{
                    "id": "sources",
                    "method": told::DidChangeWatchedFiles::METHOD,
                    "registerOptions": {
                        "watchers": [{ "globPattern": "**/*.amb" }, { "globPattern": "**/ambit.toml" }],
                    },
                }] });
                self.output.request(0, asked::RegisterCapability::METHOD, watch);
            }
            told::DidOpenTextDocument::METHOD => {
                let opened = read::<told::DidOpenTextDocument>(params)?.text_document;
                self.workspace.edit(opened.uri, opened.version, &opened.text);
                self.workspace.reload();
            }
            told::DidChangeTextDocument::METHOD => {
                let mut change = read::<told::DidChangeTextDocument>(params)?;
                let whole = change.content_changes.pop().filter(|last| last.range.is_none());
                let text = whole.ok_or("a change must hold the whole text")?.text;
                self.workspace.edit(change.text_document.uri, change.text_document.version, &text);
            }
            told::DidCloseTextDocument::METHOD => {
                self.workspace
                    .close(&read::<told::DidCloseTextDocument>(params)?.text_document.uri);
            }
            told::DidSaveTextDocument::METHOD | told::DidChangeWatchedFiles::METHOD => {
                self.workspace.reload();
            }
            _ => {}
        }
        Ok(())
    }

    fn answer(&mut self, id: Value, method: String, params: Value) -> Result<()> {
        // These give places in files that are not open, which may have changed unannounced.
        if matches!(&*method, asked::Rename::METHOD | asked::References::METHOD) {
            self.workspace.reload();
        }
        if let Ok(uri) = Uri::deserialize(&params["textDocument"]["uri"]) {
            self.workspace.mention(uri);
        }
        let output = self.output;
        self.spawn(move |snapshot| {
            let answer = guarded(snapshot, || features::answer(snapshot, &method, params));
            output.respond(id, answer.flatten());
        })
    }

    fn check_if_changed(&mut self) -> Result<()> {
        if !std::mem::take(&mut self.workspace.is_changed) {
            return Ok(());
        }
        let (output, publisher) = (self.output, self.publisher);
        self.spawn(move |snapshot| {
            let publish = |params| output.notify(told::PublishDiagnostics::METHOD, params);
            if let Err(Failure(ErrorCode::InternalError, message)) =
                guarded(snapshot, || publisher.check(snapshot, publish))
            {
                log(output, message);
            }
        })
    }

    fn spawn(&self, work: impl FnOnce(&Snapshot) + Send + 'env) -> Result<()> {
        let snapshot = self.workspace.snapshot();
        let thread = thread::Builder::new().stack_size(STACK_BYTES);
        thread.spawn_scoped(self.threads, move || work(&snapshot))?;
        Ok(())
    }
}

/// A fault in the compiler costs one answer, not the server.
fn guarded<T>(snapshot: &Snapshot, work: impl FnOnce() -> T) -> std::result::Result<T, Failure> {
    catch_unwind(AssertUnwindSafe(work)).map_err(|cause| {
        // A query that waits for one on another thread gets `Cancelled::PropagatedPanic`, whether
        // that one was cancelled or panicked. An edit waits for this snapshot, so it is still pending.
        let poll = AssertUnwindSafe(|| snapshot.db.unwind_if_revision_cancelled());
        if cause.is::<Cancelled>() && Cancelled::catch(poll).is_err() {
            Failure(ErrorCode::ContentModified, "the document has changed".into())
        } else {
            Failure(ErrorCode::InternalError, BUG.into())
        }
    })
}

fn read<N: told::Notification>(params: Value) -> serde_json::Result<N::Params> {
    serde_json::from_value(params)
}

fn log(output: &Output, message: String) {
    output.notify(told::LogMessage::METHOD, LogMessageParams { typ: MessageType::ERROR, message });
}

#[cfg(test)]
mod tests {
    use std::panic::resume_unwind;

    use super::*;

    fn failure_of_a_waiting_query(snapshot: &Snapshot) -> ErrorCode {
        let wait = || resume_unwind(Box::new(Cancelled::PropagatedPanic));
        guarded::<()>(snapshot, wait).unwrap_err().0
    }

    #[test]
    fn waiting_for_a_query_that_an_edit_cancelled_is_no_bug() {
        let mut workspace = Workspace::new(None);
        let snapshot = workspace.snapshot();
        assert_eq!(failure_of_a_waiting_query(&snapshot), ErrorCode::InternalError);

        let request = thread::spawn(move || {
            while guarded(&snapshot, || snapshot.db.unwind_if_revision_cancelled()).is_ok() {
                thread::yield_now();
            }
            failure_of_a_waiting_query(&snapshot)
        });
        workspace.edit(crate::uri::from_path("/a.amb".as_ref()), 1, "");
        assert_eq!(request.join().unwrap(), ErrorCode::ContentModified);
    }
}
