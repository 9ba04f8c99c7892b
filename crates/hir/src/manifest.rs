//! `ambit.toml`, whose format `docs/packages.md` describes.

use std::ops::Range;
use std::path::PathBuf;

use toml::Spanned;
use toml::de::{DeTable, DeValue};

use crate::{Db, Diagnostic, ErrorCode, SourceFile, Span, closest};

const KEYS: [&str; 3] = ["name", "version", "dependencies"];

const DEPENDENCY_FORM: &str = "a dependency is a folder, as in `money = { path = \"../money\" }`";

/// As much of a manifest as could be read.
#[derive(Debug, Default, PartialEq, Eq)]
pub(crate) struct Manifest {
    pub name: Option<String>,
    pub version: Option<String>,
    pub dependencies: Vec<Dependency>,
    pub diagnostics: Vec<Diagnostic>,
}

#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Dependency {
    /// What imports call it, which need not be what it calls itself.
    pub name: String,
    pub name_span: Span,
    /// From the manifest's folder.
    pub path: PathBuf,
    pub path_span: Span,
}

#[salsa::tracked]
pub(crate) fn manifest(db: &dyn Db, file: SourceFile) -> Manifest {
    let mut manifest = Manifest::default();
    if let Some(error) = file.decoding_error(db) {
        manifest.diagnostics.push(error);
        return manifest;
    }
    let text = file.text(db);
    match DeTable::parse(text) {
        Ok(table) => manifest.read(table.get_ref()),
        Err(error) => manifest.diagnostics.push(syntax_error(text, &error)),
    }
    manifest.diagnostics.sort_by_key(|found| found.primary.span.start);
    manifest
}

/// Whether a package can have this name, which its program and its library get too.
pub fn is_package_name(name: &str) -> bool {
    name.starts_with(|first: char| first.is_alphanumeric() || first == '_')
        && name.chars().all(|each| each.is_alphanumeric() || matches!(each, '_' | '-'))
}

impl Manifest {
    fn read(&mut self, table: &DeTable) {
        // A key that is misspelt or misplaced has its own error, and is not reported as missing too.
        let mut meant = Vec::new();
        for (key, value) in table {
            match &**key.get_ref() {
                "name" => self.name = self.package_name(value),
                "version" => self.version = self.text("version", value, "0.1.0"),
                "dependencies" => self.read_dependencies(value),
                "package" => {
                    meant.extend(KEYS);
                    let help = "remove this heading: `name` and `version` stand at the top level";
                    self.diagnostics.push(unknown_key(key).with_help(help));
                }
                other => {
                    let near = closest(other, KEYS);
                    meant.extend(near);
                    let help = "the keys are `name`, `version` and `[dependencies]`";
                    self.diagnostics.push(suggesting(unknown_key(key), near, help));
                }
            }
        }
        let dependencies = table.get("dependencies").and_then(|value| value.get_ref().as_table());
        for (key, example) in [("name", "shop"), ("version", "0.1.0")] {
            if table.contains_key(key) || meant.contains(&key) {
                continue;
            }
            let place = if dependencies.is_some() { ", above `[dependencies]`" } else { "" };
            let error = malformed(0..0, format!("the package has no `{key}`"));
            self.diagnostics.push(error.with_help(format!("add `{key} = \"{example}\"`{place}")));
        }
    }

    fn package_name(&mut self, value: &Spanned<DeValue>) -> Option<String> {
        let name = self.text("name", value, "shop")?;
        if is_package_name(&name) {
            return Some(name);
        }
        let error = malformed(value.span(), format!("a package cannot be called `{name}`"));
        self.diagnostics
            .push(error.with_help("use letters, digits, `_` and, after the first, `-`"));
        None
    }

    fn text(&mut self, key: &str, value: &Spanned<DeValue>, example: &str) -> Option<String> {
        let problem = match value.get_ref() {
            DeValue::String(text) if !text.trim().is_empty() => return Some(text.to_string()),
            DeValue::String(_) => "is empty",
            _ => "must be a text in quotes",
        };
        let error = malformed(value.span(), format!("`{key}` {problem}"));
        self.diagnostics.push(error.with_help(format!("write it like `{key} = \"{example}\"`")));
        None
    }

    fn read_dependencies(&mut self, value: &Spanned<DeValue>) {
        let Some(table) = value.get_ref().as_table() else {
            let error = malformed(value.span(), "`dependencies` must be a table");
            let help = format!("write the heading `[dependencies]`; under it {DEPENDENCY_FORM}");
            return self.diagnostics.push(error.with_help(help));
        };
        for (key, value) in table {
            let name = key.get_ref().to_string();
            if let Some(help) = unusable_name(&name) {
                let message = format!("an import cannot call a dependency `{name}`");
                self.diagnostics.push(malformed(key.span(), message).with_help(help));
            } else if let Some((path, path_span)) = self.dependency_path(&name, value) {
                let name_span = key.span().into();
                self.dependencies.push(Dependency { name, name_span, path, path_span });
            }
        }
        self.dependencies.sort_by_key(|dependency| dependency.name_span.start);
    }

    fn dependency_path(&mut self, name: &str, value: &Spanned<DeValue>) -> Option<(PathBuf, Span)> {
        let no_path = malformed(value.span(), format!("the dependency `{name}` has no `path`"));
        let Some(table) = value.get_ref().as_table().filter(|table| !table.is_empty()) else {
            self.diagnostics.push(no_path.with_help(DEPENDENCY_FORM));
            return None;
        };
        for key in table.keys().filter(|key| key.get_ref() != "path") {
            let near = closest(key.get_ref(), ["path"]);
            self.diagnostics.push(suggesting(unknown_key(key), near, DEPENDENCY_FORM));
        }
        let path = table.get("path")?;
        Some((self.text("path", path, "../money")?.into(), path.span().into()))
    }
}

/// The help for a name that no import can spell.
fn unusable_name(name: &str) -> Option<String> {
    let plain = name.replace(['-', '.', ' '], "_");
    match name {
        "std" => Some("choose another key: `std` is the standard library".into()),
        _ if ambit_syntax::is_name(name) && name != "_" => None,
        _ if ambit_syntax::is_name(&plain) && plain != name => Some(format!("call it `{plain}`")),
        _ => Some("choose a key that a variable could have as its name".into()),
    }
}

fn syntax_error(text: &str, error: &toml::de::Error) -> Diagnostic {
    let Range { start, end } = error.span().unwrap_or(0..0);
    let (start, end) = (text.floor_char_boundary(start), text.ceil_char_boundary(end));
    let line_start = text[..start].rfind('\n').map_or(0, |at| at + 1);
    let line = text[line_start..].lines().next().unwrap_or_default();
    let help = if line.contains(['“', '”', '‘', '’']) {
        "replace the typographic quotes by plain ones"
    } else if line.contains(|each: char| each.is_whitespace() && !each.is_ascii()) {
        "replace the no-break or other special space by a plain one"
    } else if line.contains('\\') {
        "write the folders of a path with `/`"
    } else {
        "each line is `key = \"text\"`, a heading such as `[dependencies]`, or a `#` comment"
    };
    malformed(start..end, "the manifest is not valid TOML")
        .with_label(error.message())
        .with_help(help)
}

fn malformed(span: Range<usize>, message: impl Into<String>) -> Diagnostic {
    Diagnostic::error(ErrorCode::BadManifest, span.into(), message)
}

fn unknown_key(key: &Spanned<toml::de::DeString>) -> Diagnostic {
    let message = format!("unknown key `{}` in the manifest", key.get_ref());
    Diagnostic::error(ErrorCode::UnknownManifestKey, key.span().into(), message)
}

fn suggesting(error: Diagnostic, near: Option<&str>, otherwise: &str) -> Diagnostic {
    error.with_help(near.map_or(otherwise.into(), |near| format!("did you mean `{near}`?")))
}
