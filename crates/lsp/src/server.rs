//! The loop that reads the editor's messages.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::thread::{self, Scope};

use lsp_server::{Connection, ErrorCode, Message, Notification, Request, Response};
use lsp_types::notification::{self as told, Notification as _};
use lsp_types::request::{self as asked, Request as _};
use lsp_types::{LogMessageParams, MessageType};
use serde_json::{Value, json};

use crate::diagnostics::Publisher;
use crate::features::Failure;
use crate::snapshot::Snapshot;
use crate::workspace::{Document, Workspace};
use crate::{Result, features};

/// Only the part that is used takes memory.
const STACK_BYTES: usize = 256 << 20;

const BUG: &str = "internal error: this is a bug in the Ambit compiler; please report it with the \
                   source file and the language server's log";

pub fn serve(connection: &Connection) -> Result<()> {
    greet(connection)?;
    let publisher = Publisher::default();
    thread::scope(|threads| {
        Server { connection, publisher: &publisher, threads, workspace: Workspace::new() }.run()
    })
}

fn greet(connection: &Connection) -> Result<()> {
    let (id, editor) = connection.initialize_start()?;
    let about = json!({ "name": "ambit", "version": env!("CARGO_PKG_VERSION") });
    let answer = json!({ "capabilities": features::capabilities(), "serverInfo": about });
    connection.initialize_finish(id, answer)?;
    if editor["capabilities"]["workspace"]["didChangeWatchedFiles"]["dynamicRegistration"] == true {
        let watch = json!({ "registrations": [{
            "id": "sources",
            "method": told::DidChangeWatchedFiles::METHOD,
            "registerOptions": { "watchers": [{ "globPattern": "**/*.amb" }] },
        }] });
        let request = Request::new(0.into(), asked::RegisterCapability::METHOD.into(), watch);
        connection.sender.send(request.into())?;
    }
    Ok(())
}

struct Server<'scope, 'env> {
    connection: &'env Connection,
    publisher: &'env Publisher,
    threads: &'scope Scope<'scope, 'env>,
    workspace: Workspace,
}

impl<'env> Server<'_, 'env> {
    fn run(mut self) -> Result<()> {
        for message in &self.connection.receiver {
            match message {
                Message::Request(request) => {
                    self.check_if_changed()?;
                    if self.connection.handle_shutdown(&request)? {
                        return Ok(());
                    }
                    self.answer(request)?;
                }
                Message::Notification(notice) if notice.method == told::Exit::METHOD => break,
                Message::Notification(notice) => {
                    if let Err(error) = self.take_notice(notice) {
                        eprintln!("ambit: ignoring a malformed notification: {error}");
                    }
                }
                Message::Response(_) => {}
            }
            // While edits are waiting, a check would only be cancelled.
            if self.connection.receiver.is_empty() {
                self.check_if_changed()?;
            }
        }
        Err("the editor left without a shutdown request".into())
    }

    fn take_notice(&mut self, Notification { method, params }: Notification) -> Result<()> {
        match method.as_str() {
            told::DidOpenTextDocument::METHOD => {
                let opened = read::<told::DidOpenTextDocument>(params)?.text_document;
                self.workspace
                    .edit(Document { uri: opened.uri, version: opened.version }, opened.text);
                self.workspace.reload();
            }
            told::DidChangeTextDocument::METHOD => {
                let mut change = read::<told::DidChangeTextDocument>(params)?;
                let whole = change.content_changes.pop().filter(|last| last.range.is_none());
                let text = whole.ok_or("a change must hold the whole text")?.text;
                let changed = change.text_document;
                self.workspace.edit(Document { uri: changed.uri, version: changed.version }, text);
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

    fn answer(&mut self, Request { id, method, params }: Request) -> Result<()> {
        // These give places in files that are not open, which may have changed unannounced.
        if matches!(&*method, asked::Rename::METHOD | asked::References::METHOD) {
            self.workspace.reload();
        }
        let connection = self.connection;
        self.spawn(move |snapshot| {
            let answer = guarded(|| features::answer(snapshot, &method, params));
            let response = match answer.flatten() {
                Ok(value) => Response::new_ok(id, value),
                Err(Failure(code, message)) => Response::new_err(id, code as i32, message),
            };
            send(connection, response);
        })
    }

    fn check_if_changed(&mut self) -> Result<()> {
        if !std::mem::take(&mut self.workspace.is_changed) {
            return Ok(());
        }
        let (connection, publisher) = (self.connection, self.publisher);
        self.spawn(move |snapshot| {
            let publish = |params| notify::<told::PublishDiagnostics>(connection, params);
            if let Err(Failure(ErrorCode::InternalError, message)) =
                guarded(|| publisher.check(snapshot, publish))
            {
                let params = LogMessageParams { typ: MessageType::ERROR, message };
                notify::<told::LogMessage>(connection, params);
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
fn guarded<T>(work: impl FnOnce() -> T) -> std::result::Result<T, Failure> {
    catch_unwind(AssertUnwindSafe(work)).map_err(|cause| match cause.downcast_ref() {
        Some(salsa::Cancelled::PendingWrite) => {
            Failure(ErrorCode::ContentModified, "the document has changed".into())
        }
        _ => Failure(ErrorCode::InternalError, BUG.into()),
    })
}

fn read<N: told::Notification>(params: Value) -> serde_json::Result<N::Params> {
    serde_json::from_value(params)
}

fn notify<N: told::Notification>(connection: &Connection, params: N::Params) {
    send(connection, Notification::new(N::METHOD.into(), params));
}

/// If the editor has gone, the main loop finds that out too.
fn send(connection: &Connection, message: impl Into<Message>) {
    let _ = connection.sender.send(message.into());
}
