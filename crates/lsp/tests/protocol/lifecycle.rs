//! Messages before `initialize` and after `shutdown`, and requests that an edit overtakes.

use serde_json::{Value, json};

use crate::client::{Client, everything};

const URI: &str = "untitled:a";

#[test]
fn before_initialize_requests_are_refused_and_notifications_dropped() {
    let mut client = Client::uninitialised();
    client.open(URI, "const A = 1");
    client.send(r#"{"id":0,"result":null}"#);
    for method in ["textDocument/hover", "shutdown"] {
        assert_eq!(client.ask(method, json!({}))["error"]["code"], -32002);
    }
    client.initialise();
    assert_eq!(client.ask_about(URI, "documentSymbol", json!({})), json!([]));
}

#[test]
fn initialized_can_be_left_out_and_initialize_cannot_be_repeated() {
    let mut client = Client::uninitialised();
    assert!(client.ask("initialize", Value::Null)["result"].is_object());
    client.open(URI, "const A = 1");
    assert_eq!(client.ask("initialize", json!({}))["error"]["code"], -32600);
    assert_eq!(client.ask_about(URI, "documentSymbol", json!({}))[0]["name"], "A");
}

#[test]
fn after_shutdown_requests_are_refused_and_notifications_dropped() {
    let mut client = Client::new();
    client.shut_down();
    client.open(URI, "const A = 0644");
    for method in ["textDocument/hover", "shutdown", "initialize", "unknown"] {
        assert_eq!(client.ask(method, json!({}))["error"]["code"], -32600);
    }
    assert_eq!(client.unread, [] as [Value; 0]);
    assert_eq!(client.exit(), (true, String::new()));
}

#[test]
fn the_server_ends_well_only_after_shutdown() {
    assert!(!Client::uninitialised().exit().0);
    assert!(!Client::new().exit().0);
    assert!(!Client::new().leave());
    let mut client = Client::new();
    client.shut_down();
    assert!(client.leave());
}

#[test]
fn an_editor_that_can_watch_files_is_asked_to() {
    let mut client = Client::uninitialised();
    let workspace = json!({ "didChangeWatchedFiles": { "dynamicRegistration": true } });
    client.ask("initialize", json!({ "capabilities": { "workspace": workspace } }));
    client.tell("initialized", json!({}));
    client.shut_down();
    assert_eq!(client.unread[0]["method"], "client/registerCapability");
}

#[test]
fn a_request_that_an_edit_overtakes_is_answered_or_cancelled() {
    let mut client = Client::new();
    let source = |steps| {
        format!(
            "fn f() -> Int {{ var x = 0; for i in 0..<{steps} {{ x += i }}; x }}\nconst A = f()"
        )
    };
    let hover =
        json!({ "textDocument": { "uri": URI }, "position": { "line": 1, "character": 6 } });
    let hints = json!({ "textDocument": { "uri": URI }, "range": everything() });
    let mut waiting = Vec::new();
    for version in 0..50 {
        let document = json!({ "uri": URI, "version": version });
        let changes = json!([{ "text": source(100_000 + version) }]);
        client.tell(
            "textDocument/didChange",
            json!({ "textDocument": document, "contentChanges": changes }),
        );
        // The hovers and the diagnostics wait for one another to compute the constant.
        waiting.extend([(); 2].map(|()| client.start("textDocument/hover", hover.clone())));
        client.ask("textDocument/inlayHint", hints.clone());
    }
    for id in &waiting {
        let response = client.response(id);
        assert!(
            response["result"].is_object() || response["error"]["code"] == -32801,
            "{response}"
        );
    }
    assert!(client.unread.iter().all(|message| message["method"] != "window/logMessage"));
}
