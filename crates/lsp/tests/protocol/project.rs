//! Files in a temporary folder, and questions about places in them.

use std::fs;
use std::path::PathBuf;

use serde_json::{Value, json};
use tempfile::TempDir;

use crate::client::{Client, at};
use crate::edits::apply;

pub struct Project {
    pub client: Client,
    folder: TempDir,
    /// The file that the questions are about.
    current: String,
}

impl Project {
    /// Saves the files, and opens only the first.
    pub fn new(files: &[(&str, &str)]) -> Project {
        let folder = tempfile::tempdir().unwrap();
        let client = Client::with_cache(folder.path().join("cache"));
        let mut project = Project { client, folder, current: String::new() };
        for (name, text) in files {
            project.save(name, text);
        }
        project.open(files[0].0);
        project
    }

    pub fn save(&self, name: &str, text: &str) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), text).unwrap();
    }

    pub fn open(&mut self, name: &str) {
        self.client.open(&self.uri(name), &self.text(name));
        self.current = name.into();
    }

    pub fn text(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    pub fn uri(&self, name: &str) -> String {
        format!("file://{}", self.path(name).display())
    }

    pub fn name(&self, uri: &str) -> String {
        uri.strip_prefix(&self.uri("")).unwrap().into()
    }

    pub fn ask(&mut self, method: &str, params: Value) -> Value {
        self.client.ask_about(&self.uri(&self.current), method, params)
    }

    /// Asks about the `|` in the first place that reads like `marked`.
    pub fn ask_at(&mut self, method: &str, marked: &str) -> Value {
        let params = json!({ "position": self.position(marked), "context": { "includeDeclaration": false } });
        self.ask(method, params)
    }

    /// Each place of the answer, as its file and its line with a `|` in it.
    pub fn places(&mut self, method: &str, marked: &str) -> Vec<String> {
        let answer = self.ask_at(method, marked);
        let show = |place: &Value| {
            let name = self.name(place["uri"].as_str().unwrap());
            let number = |key: &str| place["range"]["start"][key].as_u64().unwrap() as usize;
            let mut line = self.text(&name).lines().nth(number("line")).unwrap().to_owned();
            line.insert(number("character"), '|');
            format!("{name}: {}", line.trim())
        };
        answer.as_array().map_or_else(|| vec![show(&answer)], |all| all.iter().map(show).collect())
    }

    pub fn hover(&mut self, marked: &str) -> String {
        self.ask_at("hover", marked)["contents"]["value"].as_str().expect(marked).into()
    }

    pub fn completions(&mut self, marked: &str) -> Vec<String> {
        strings(&self.ask_at("completion", marked), "label")
    }

    /// Saves the edited files, or gives the reason for the refusal.
    pub fn rename(&mut self, marked: &str, name: &str) -> Result<(), String> {
        let document = json!({ "uri": self.uri(&self.current) });
        let params =
            json!({ "textDocument": document, "position": self.position(marked), "newName": name });
        let response = self.client.ask("textDocument/rename", params);
        if let Some(reason) = response["error"]["message"].as_str() {
            return Err(reason.into());
        }
        for (uri, edits) in response["result"]["changes"].as_object().unwrap() {
            let name = self.name(uri);
            self.save(&name, &apply(&self.text(&name), edits));
        }
        self.open(&self.current.clone());
        Ok(())
    }

    fn position(&self, marked: &str) -> Value {
        let text = self.text(&self.current);
        let start = text.find(&marked.replace('|', "")).expect(marked);
        let before = &text[..start + marked.find('|').unwrap()];
        let column = before.rsplit('\n').next().unwrap().len();
        at(before.matches('\n').count() as u32, column as u32)
    }
}

/// The text under `key` in each element of a list.
pub fn strings(list: &Value, key: &str) -> Vec<String> {
    list.as_array().unwrap().iter().map(|it| it[key].as_str().unwrap().into()).collect()
}

#[track_caller]
pub fn assert_contains(text: &str, part: &str) {
    assert!(text.contains(part), "`{part}` is not in: {text}");
}
