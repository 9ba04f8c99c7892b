//! A URI comes back as the client spelt it, whatever it left unescaped.

use std::fs;

use serde_json::json;

use crate::client::{Client, at};

const MAIN: &str = "import dep\nconst A = dep.B + nothing\n";

#[test]
fn every_answer_has_the_spelling_of_the_client() {
    let raw = ["[id]", "a^b|c", "{x} `y`", "é\"<>\\", "100%", "c#", "what?"];
    let escaped = [("[id]", "%5bid%5D"), ("a+b", "a+b"), ("%41", "%2541")];
    let starts = ["file://", "file:", "FILE://localhost"].into_iter().cycle();
    for ((name, spelt), start) in raw.map(|it| (it, it)).into_iter().chain(escaped).zip(starts) {
        let root = tempfile::tempdir().unwrap();
        fs::create_dir(root.path().join(name)).unwrap();
        fs::write(root.path().join(name).join("dep.amb"), "pub const B = 1").unwrap();
        let [main, dep] = ["main", "dep"]
            .map(|file| format!("{start}{}/{spelt}/{file}.amb", root.path().display()));

        let mut client = Client::new();
        client.open(&main, MAIN);
        let found = client.ask_about(&main, "definition", json!({ "position": at(1, 14) }));
        assert_eq!(found["uri"], dep);
        let edit =
            client.ask_about(&main, "rename", json!({ "position": at(1, 14), "newName": "C" }));
        assert!(edit["changes"][&main].is_array() && edit["changes"][&dep].is_array(), "{edit}");
        assert_eq!(client.diagnostics(&main).len(), 1);

        client.tell("textDocument/didClose", json!({ "textDocument": { "uri": main } }));
        while !client.diagnostics(&main).is_empty() {}
        let found = client.ask_about(&dep, "definition", json!({ "position": at(0, 10) }));
        assert_eq!(found["uri"], dep);
    }
}

#[test]
fn what_is_no_file_keeps_its_name_too() {
    for uri in ["untitled:New [1]", "no scheme", "", "file:///none/a.amb?v=1#top", "file://"] {
        let mut client = Client::new();
        client.open(uri, "const A = 1");
        assert_eq!(
            client.ask_about(uri, "definition", json!({ "position": at(0, 6) }))["uri"],
            uri
        );
    }
}

#[test]
fn a_new_spelling_clears_the_diagnostics_of_the_old() {
    let (old, new) = ("file:///none/%5Ba%5D.amb", "file:///none/[a].amb");
    let mut client = Client::new();
    client.open(old, "const A = nothing");
    assert_eq!(client.diagnostics(old).len(), 1);
    client.open(new, "const A = nothing");
    assert_eq!(client.diagnostics(new).len(), 1);
    assert!(client.diagnostics(old).is_empty());
}
