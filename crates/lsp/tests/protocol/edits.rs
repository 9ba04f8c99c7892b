//! Edits, applied as an editor would, in files with each kind of line end.

use serde_json::{Value, json};

use crate::client::{Client, at, everything};

const URI: &str = "untitled:a";

/// Each mark and line end, as a change to a text that has no mark and ends its lines in LF.
fn styles() -> impl Iterator<Item = impl Fn(&str) -> String> {
    let pairs = ["", "\u{FEFF}"].map(|mark| ["\n", "\r\n", "\r"].map(|end| (mark, end)));
    pairs
        .into_iter()
        .flatten()
        .map(|(mark, end)| move |text: &str| format!("{mark}{}", text.replace('\n', end)))
}

pub fn apply(text: &str, edits: &Value) -> String {
    let mut units: Vec<u16> = text.encode_utf16().collect();
    let is = |at: usize, byte: u8| units.get(at) == Some(&byte.into());
    let ends = (0..units.len()).filter(|&at| is(at, b'\n') || is(at, b'\r') && !is(at + 1, b'\n'));
    let starts: Vec<usize> = [0].into_iter().chain(ends.map(|at| at + 1)).collect();
    let number = |value: &Value| value.as_u64().unwrap() as usize;
    let offset = |at: &Value| starts[number(&at["line"])] + number(&at["character"]);
    let mut edits = edits.as_array().unwrap().clone();
    edits.sort_by_key(|edit| offset(&edit["range"]["start"]));
    for edit in edits.iter().rev() {
        let range = offset(&edit["range"]["start"])..offset(&edit["range"]["end"]);
        units.splice(range, edit["newText"].as_str().unwrap().encode_utf16());
    }
    String::from_utf16(&units).unwrap()
}

fn answer(text: &str, method: &str, params: Value) -> Value {
    let mut client = Client::new();
    client.open(URI, text);
    client.ask_about(URI, method, params)
}

fn formatted(text: &str) -> String {
    let options = json!({ "options": { "tabSize": 4, "insertSpaces": true } });
    apply(text, &answer(text, "formatting", options))
}

#[test]
fn formatting_keeps_the_line_ends_and_the_mark() {
    let tidy = "fn main() {\n    print(1)\n}\n";
    for style in styles() {
        for untidy in ["fn main() {\nprint( 1)\n}\n", "\nfn  main() {\n\nprint(1) }", tidy] {
            assert_eq!(formatted(&style(untidy)), style(tidy));
        }
    }
}

#[test]
fn formatting_gives_every_line_the_first_end() {
    assert_eq!(formatted("error a\r\nerror b\nerror c\r"), "error a\r\nerror b\r\nerror c\r\n");
    assert_eq!(formatted("error  a\rerror  b\n\nerror c\n"), "error a\rerror b\r\rerror c\r");
}

#[test]
fn a_rename_finds_its_places() {
    for style in styles() {
        let text = style("const A = 1\n\nconst B = A\n");
        let name = text.chars().position(|letter| letter == 'A').unwrap() as u32;
        let edit = answer(&text, "rename", json!({ "position": at(0, name), "newName": "ONE" }));
        assert_eq!(apply(&text, &edit["changes"][URI]), style("const ONE = 1\n\nconst B = ONE\n"));
    }
}

#[test]
fn a_quick_fix_finds_its_place() {
    for style in styles() {
        for line in ["", "\n\n"] {
            let text = style(&format!("{line}const A = 0644\n"));
            let params = json!({ "range": everything(), "context": { "diagnostics": [] } });
            let edits = &answer(&text, "codeAction", params)[0]["edit"]["changes"][URI];
            assert_eq!(apply(&text, edits), style(&format!("{line}const A = 0o644\n")));
        }
    }
}
