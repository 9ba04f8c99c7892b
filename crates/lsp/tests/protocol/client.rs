//! A client that talks to a server in this process, through pipes.

use std::io::{BufRead, BufReader, PipeReader, PipeWriter, Read, Write, pipe};
use std::path::PathBuf;
use std::thread::{self, JoinHandle};

use serde_json::{Value, json};

pub struct Client {
    input: PipeWriter,
    output: BufReader<PipeReader>,
    /// Gives whether the server ended well.
    server: JoinHandle<bool>,
    /// Messages that arrived while another was waited for.
    pub unread: Vec<Value>,
    requests: u32,
}

impl Client {
    pub fn uninitialised() -> Client {
        Client::connect(None)
    }

    fn connect(cache: Option<PathBuf>) -> Client {
        let ((server_input, input), (output, server_output)) = (pipe().unwrap(), pipe().unwrap());
        let serve = || ambit_lsp::serve(BufReader::new(server_input), server_output, cache).is_ok();
        let (output, server) = (BufReader::new(output), thread::spawn(serve));
        Client { input, output, server, unread: Vec::new(), requests: 0 }
    }

    pub fn new() -> Client {
        let mut client = Client::uninitialised();
        client.initialise();
        client
    }

    pub fn with_cache(folder: PathBuf) -> Client {
        let mut client = Client::connect(Some(folder));
        client.initialise();
        client
    }

    pub fn initialise(&mut self) {
        let answer = self.ask("initialize", json!({ "capabilities": {} }));
        assert_eq!(answer["result"]["serverInfo"]["name"], "ambit");
        self.tell("initialized", json!({}));
    }

    pub fn send_raw(&mut self, bytes: &[u8]) {
        self.input.write_all(bytes).unwrap();
    }

    pub fn send(&mut self, body: impl AsRef<[u8]>) {
        self.send_raw(format!("Content-Length: {}\r\n\r\n", body.as_ref().len()).as_bytes());
        self.send_raw(body.as_ref());
    }

    pub fn tell(&mut self, method: &str, params: Value) {
        self.send(json!({ "jsonrpc": "2.0", "method": method, "params": params }).to_string());
    }

    /// Sends a request, and gives its id.
    pub fn start(&mut self, method: &str, params: Value) -> Value {
        self.requests += 1;
        let id = json!(self.requests);
        let request = json!({ "jsonrpc": "2.0", "id": id, "method": method, "params": params });
        self.send(request.to_string());
        id
    }

    pub fn ask(&mut self, method: &str, params: Value) -> Value {
        let id = self.start(method, params);
        self.response(&id)
    }

    /// The result of a request about a document.
    pub fn ask_about(&mut self, uri: &str, method: &str, mut params: Value) -> Value {
        params["textDocument"] = json!({ "uri": uri });
        let mut response = self.ask(&format!("textDocument/{method}"), params);
        assert_eq!(response["error"], Value::Null);
        response["result"].take()
    }

    pub fn response(&mut self, id: &Value) -> Value {
        self.wait_for(|message| message.get("id") == Some(id) && message["method"].is_null())
    }

    pub fn open(&mut self, uri: &str, text: &str) {
        self.tell("textDocument/didOpen", opening(uri, text));
    }

    /// The next diagnostics for the document of exactly this spelling.
    pub fn diagnostics(&mut self, uri: &str) -> Vec<Value> {
        let message = self.wait_for(|message| message["params"]["uri"] == uri);
        message["params"]["diagnostics"].as_array().unwrap().clone()
    }

    pub fn wait_for(&mut self, is_wanted: impl Fn(&Value) -> bool) -> Value {
        loop {
            if let Some(index) = self.unread.iter().position(&is_wanted) {
                return self.unread.remove(index);
            }
            let mut header = String::new();
            while !header.ends_with("\r\n\r\n") {
                let count = self.output.read_line(&mut header).unwrap();
                assert!(count > 0, "the server ended after {:?}", self.unread);
            }
            let length = header.trim().strip_prefix("Content-Length: ").unwrap();
            let mut body = vec![0; length.parse().unwrap()];
            self.output.read_exact(&mut body).unwrap();
            self.unread.push(serde_json::from_slice(&body).unwrap());
        }
    }

    pub fn shut_down(&mut self) {
        assert_eq!(self.ask("shutdown", Value::Null).get("result"), Some(&Value::Null));
    }

    /// Sends `exit` and keeps the input open. Gives whether the server ended well, and what it had
    /// still to say.
    pub fn exit(mut self) -> (bool, String) {
        self.tell("exit", Value::Null);
        let mut rest = String::new();
        self.output.read_to_string(&mut rest).unwrap();
        (self.server.join().unwrap(), rest)
    }

    /// Closes the input, and gives whether the server ended well.
    pub fn leave(self) -> bool {
        drop(self.input);
        self.server.join().unwrap()
    }
}

pub fn opening(uri: &str, text: &str) -> Value {
    json!({ "textDocument": { "uri": uri, "languageId": "ambit", "version": 1, "text": text } })
}

pub fn at(line: u32, character: u32) -> Value {
    json!({ "line": line, "character": character })
}

pub fn everything() -> Value {
    json!({ "start": at(0, 0), "end": at(10_000, 0) })
}
