//! No message, however broken, ends the server or spoils the next.

use serde_json::{Value, json};

use crate::client::{Client, at, opening};

const URI: &str = "untitled:a";

fn assert_still_serves(mut client: Client) {
    client.open(URI, "const ALIVE = 1");
    assert_eq!(client.ask_about(URI, "documentSymbol", json!({}))[0]["name"], "ALIVE");
    client.shut_down();
    assert!(client.exit().0);
}

#[test]
fn what_is_not_unicode_keeps_its_columns() {
    let cases: [(&[u8], u32); 8] = [
        (br"\ud800", 1),
        (br"\uDFFF", 1),
        (br"\udc00\ud800", 2),
        (br"\ud800\ud83d\ude00", 3),
        (br"\ud800\u0041", 2),
        (br"\\\\ud800", 7),
        (br"\\\\\ud800", 3),
        (b"\xFF", 1),
    ];
    for (odd, units) in cases {
        let mut client = Client::new();
        let params = opening(URI, r#"const A = "@" + nothing"#);
        let message = json!({ "method": "textDocument/didOpen", "params": params }).to_string();
        let (before, after) = message.split_once('@').unwrap();
        client.send([before.as_bytes(), odd, after.as_bytes()].concat());
        assert_eq!(client.diagnostics(URI)[0]["range"]["start"], at(0, 15 + units));
    }
}

#[test]
fn a_bad_body_gets_the_error_that_json_rpc_names() {
    let deep = "[".repeat(100_000);
    let cases = [
        ("", Value::Null, -32700),
        (r#"{"id":1,"#, Value::Null, -32700),
        (r#""\é\ud8"#, Value::Null, -32700),
        ("\"\\", Value::Null, -32700),
        (&deep, Value::Null, -32700),
        ("[]", Value::Null, -32600),
        ("null", Value::Null, -32600),
        ("{}", Value::Null, -32600),
        (r#"{"id":[1],"method":"shutdown"}"#, Value::Null, -32600),
        (r#"{"id":"a"}"#, json!("a"), -32600),
        (r#"{"id":"b","method":5}"#, json!("b"), -32600),
        (r#"{"id":5000000000,"method":"unknown"}"#, json!(5_000_000_000_u64), -32601),
        (r#"{"id":"c","method":"textDocument/hover"}"#, json!("c"), -32602),
        (r#"{"id":"d","method":"textDocument/hover","params":7}"#, json!("d"), -32602),
    ];
    let mut client = Client::new();
    for (body, id, code) in cases {
        client.send(body);
        assert_eq!(client.response(&id)["error"]["code"], code, "{body:.40}");
    }
    assert_still_serves(client);
}

#[test]
fn the_next_header_is_found_after_a_bad_one() {
    let cases: [&[u8]; 7] = [
        b"Content-Type: text\r\n\r\n{}",
        b"Content-Length: many\r\n\r\n{}",
        b"Content-Length: -2\r\n\r\n{}",
        b"Content-Length: 99999999999999999999999\r\n\r\n{}",
        b"Content-Length: 1\r\n\r\n{\"too\":\"long\"}",
        b"\xFF\xFE\r\n\r\n",
        b"\r\ncontent-length:1\n\n{\r\n",
    ];
    for bytes in cases {
        let mut client = Client::new();
        client.send_raw(bytes);
        assert_eq!(client.response(&Value::Null)["error"]["code"], -32700);
        assert_still_serves(client);
    }
}

#[test]
fn an_absurd_length_is_not_allocated() {
    let mut client = Client::new();
    client.shut_down();
    client.send_raw(format!("Content-Length: {}\r\n\r\n{{}}", u64::MAX).as_bytes());
    assert!(client.leave());
}

#[test]
fn a_bad_notification_is_logged_and_a_stray_response_ignored() {
    let mut client = Client::new();
    client.send(r#"{"id":null,"error":{"code":-32700,"message":"what?"}}"#);
    client.tell("textDocument/didOpen", json!({ "textDocument": { "uri": 5 } }));
    let first = client.wait_for(|_| true);
    assert!(first["params"]["message"].as_str().unwrap().contains("textDocument/didOpen"));
    assert_still_serves(client);
}
