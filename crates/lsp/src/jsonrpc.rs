//! JSON-RPC 2.0 in the framing of the Language Server Protocol.
//!
//! No input ends the stream but its end: a bad message costs that message alone. This is why the
//! `lsp-server` crate is not used, whose reader stops at the first message that it cannot decode.

use std::io::{BufRead, Read, Write};
use std::sync::{Mutex, PoisonError};

use serde::Serialize;
use serde_json::{Value, json};

use crate::uri;

pub enum Message {
    Request {
        id: Value,
        method: String,
        params: Value,
    },
    Notification {
        method: String,
        params: Value,
    },
    /// The editor's answer to a request of the server.
    Response,
    /// The `id` is null if it could not be made out.
    Malformed {
        id: Value,
        failure: Failure,
    },
}

/// Why a request has no answer.
#[derive(Debug)]
pub struct Failure(pub ErrorCode, pub String);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ErrorCode {
    ParseError = -32700,
    InvalidRequest = -32600,
    MethodNotFound = -32601,
    InvalidParams = -32602,
    InternalError = -32603,
    ServerNotInitialized = -32002,
    ContentModified = -32801,
    RequestFailed = -32803,
}

/// The next message, or `None` at the end of the input.
pub fn read(input: &mut impl BufRead) -> Option<Message> {
    let Some(length) = read_header(input)? else {
        return Some(undecodable("the header has no valid Content-Length".into()));
    };
    // The buffer grows with what arrives, as the length may be absurd.
    let mut body = Vec::new();
    input.take(length).read_to_end(&mut body).ok()?;
    (body.len() as u64 == length).then(|| decode(&body))
}

/// The length that the next header gives, if any. `None` at the end of the input.
fn read_header(input: &mut impl BufRead) -> Option<Option<u64>> {
    let (mut length, mut has_started) = (None, false);
    loop {
        let mut line = Vec::new();
        input.read_until(b'\n', &mut line).ok().filter(|&count| count > 0)?;
        let line = String::from_utf8_lossy(&line).trim().to_ascii_lowercase();
        if line.is_empty() && has_started {
            return Some(length);
        }
        has_started |= !line.is_empty();
        // What stands before the field is the rest of a message whose length was wrong or absent.
        if let Some((_, digits)) = line.rsplit_once("content-length:") {
            length = digits.trim().parse().ok();
        }
    }
}

fn decode(body: &[u8]) -> Message {
    let text = replace_lone_surrogates(String::from_utf8_lossy(body).into_owned());
    let mut message: Value = match serde_json::from_str(&text) {
        Ok(message) => message,
        Err(error) => return undecodable(format!("the message is not JSON: {error}")),
    };
    uri::wrap_all(&mut message);
    let mut take = |key| message.get_mut(key).map(Value::take);
    let invalid = |id: Option<Value>, reason: &str| Message::Malformed {
        id: id.unwrap_or_default(),
        failure: Failure(ErrorCode::InvalidRequest, reason.into()),
    };
    let params = take("params").unwrap_or_default();
    let is_response = take("result").or(take("error")).is_some();
    match (take("id").filter(|id| !id.is_null()), take("method")) {
        (_, None) if is_response => Message::Response,
        (Some(id), _) if !id.is_number() && !id.is_string() => {
            invalid(None, "an id is a number or a string")
        }
        (Some(id), Some(Value::String(method))) => Message::Request { id, method, params },
        (None, Some(Value::String(method))) => Message::Notification { method, params },
        (id, _) => invalid(id, "a message is an object whose `method` is a string"),
    }
}

fn undecodable(reason: String) -> Message {
    Message::Malformed { id: Value::Null, failure: Failure(ErrorCode::ParseError, reason) }
}

/// An editor that holds its text as UTF-16 can send half of a surrogate pair, such as `\ud800`,
/// which a `String` cannot hold. U+FFFD takes its place: it is one UTF-16 unit too, so columns hold.
fn replace_lone_surrogates(mut json: String) -> String {
    const ESCAPE_LEN: usize = r"\u0000".len();
    let unit_at = |json: &str, at: usize| {
        u16::from_str_radix(json.get(at..at + ESCAPE_LEN)?.strip_prefix(r"\u")?, 16).ok()
    };
    let mut at = 0;
    while let Some(distance) = json.bytes().skip(at).position(|byte| byte == b'\\') {
        at += distance;
        at += match (unit_at(&json, at), unit_at(&json, at + ESCAPE_LEN)) {
            (Some(0xD800..0xDC00), Some(0xDC00..0xE000)) => 2 * ESCAPE_LEN,
            (Some(0xD800..0xE000), _) => {
                json.replace_range(at..at + ESCAPE_LEN, r"\ufffd");
                ESCAPE_LEN
            }
            // The escaped character may itself be a backslash.
            _ => 2,
        };
    }
    json
}

/// The stream to the editor, which any thread can write a whole message to.
pub struct Output(Mutex<Box<dyn Write + Send>>);

impl Output {
    pub fn new(stream: impl Write + Send + 'static) -> Self {
        Output(Mutex::new(Box::new(stream)))
    }

    pub fn respond(&self, id: Value, answer: Result<Value, Failure>) {
        self.send(match answer {
            Ok(result) => json!({ "id": id, "result": result }),
            Err(Failure(code, message)) => {
                json!({ "id": id, "error": { "code": code as i32, "message": message } })
            }
        });
    }

    pub fn notify(&self, method: &str, params: impl Serialize) {
        self.send(json!({ "method": method, "params": params }));
    }

    /// The answer is not waited for.
    pub fn request(&self, id: i32, method: &str, params: Value) {
        self.send(json!({ "id": id, "method": method, "params": params }));
    }

    fn send(&self, mut message: Value) {
        message["jsonrpc"] = "2.0".into();
        uri::unwrap_all(&mut message);
        let body = message.to_string();
        let mut stream = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        // If the editor has gone, the input ends too.
        let _ = write!(stream, "Content-Length: {}\r\n\r\n{body}", body.len())
            .and_then(|()| stream.flush());
    }
}
