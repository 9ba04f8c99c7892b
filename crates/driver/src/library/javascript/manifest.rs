//! The `package.json` of a wasm library.
//!
//! It holds a digest of its other contents. So a later build can tell it from a user's own, and from
//! one that they have edited, and leaves those alone.

use std::fs;
use std::path::Path;

use ambit_bindgen::percent_encoded;
use serde::Serialize;
use serde_json::Value;
use sha2::{Digest, Sha256};

use super::DEVELOPMENT_ENDING;
use crate::library::Library;
use crate::output::Product;

pub const FILE_NAME: &str = "package.json";

/// That of a file outside any package.
const DEFAULT_VERSION: &str = "0.0.0";

pub enum Existing {
    /// There is none, or it is as a build left it.
    Replaceable,
    Users,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct Manifest {
    name: String,
    version: String,
    #[serde(rename = "type", skip_serializing_if = "Option::is_none")]
    module_type: Option<Value>,
    main: String,
    types: String,
    exports: Exports,
    files: Vec<String>,
    generated_by: String,
}

#[derive(Serialize)]
struct Exports {
    #[serde(rename = ".")]
    root: Conditions,
    #[serde(rename = "./*")]
    files: &'static str,
}

/// A tool takes the first of these that it knows.
#[derive(Serialize)]
struct Conditions {
    types: String,
    development: String,
    default: String,
}

pub fn existing(folder: &Path) -> Existing {
    let path = folder.join(FILE_NAME);
    let is_unchanged = |manifest: Value| manifest["generatedBy"] == signature(&manifest);
    match path.symlink_metadata().is_err() || read(&path).is_some_and(is_unchanged) {
        true => Existing::Replaceable,
        false => Existing::Users,
    }
}

pub fn text(library: &Library, files: &[Product]) -> String {
    let stem = library.name.to_string_lossy();
    let url = |ending: &str| format!("./{}{ending}", percent_encoded(&stem));
    let names = files.iter().filter_map(|file| file.path.file_name());
    let mut manifest = Manifest {
        name: package_name(&stem),
        version: version(library.version.unwrap_or(DEFAULT_VERSION)),
        module_type: enclosing_module_type(library.folder),
        main: format!("./{stem}.mjs"),
        types: format!("./{stem}.d.ts"),
        exports: Exports {
            root: Conditions {
                types: format!("./{stem}.d.mts"),
                development: url(DEVELOPMENT_ENDING),
                default: url(".mjs"),
            },
            files: "./*",
        },
        files: names.map(|name| name.to_string_lossy().into_owned()).collect(),
        generated_by: String::new(),
    };
    manifest.generated_by = signature(&serde_json::json!(manifest));
    serde_json::to_string_pretty(&manifest).expect("it holds only texts") + "\n"
}

fn signature(manifest: &Value) -> String {
    let entries = manifest.as_object().into_iter().flatten();
    let contents = Vec::from_iter(entries.filter(|(key, _)| *key != "generatedBy"));
    let digest = Sha256::digest(serde_json::json!(contents).to_string());
    format!("ambit {}", String::from_iter(digest[..8].iter().map(|byte| format!("{byte:02x}"))))
}

fn read(path: &Path) -> Option<Value> {
    path.is_file().then(|| serde_json::from_slice(&fs::read(path).ok()?).ok())?
}

/// The nearest `package.json` says how to read the `.js` files of a folder, so a new one must say
/// the same of any that lie in or below this one.
fn enclosing_module_type(folder: &Path) -> Option<Value> {
    let folder = Path::new(".").join(folder).canonicalize().ok()?;
    let may_be_script = |entry: fs::DirEntry| {
        let name = entry.file_name().to_string_lossy().replace(".d.ts", "");
        entry.path().is_dir() || [".js", ".jsx", ".ts", ".tsx"].iter().any(|it| name.ends_with(it))
    };
    if !fs::read_dir(&folder).ok()?.flatten().any(may_be_script) {
        return None;
    }
    let nearest = folder.ancestors().skip(1).find_map(|outer| read(&outer.join(FILE_NAME)))?;
    nearest.get("type").cloned()
}

/// npm takes lower-case letters, digits, `-`, and after the first also `_` and `.`.
fn package_name(stem: &str) -> String {
    let is_allowed = |each: char| each.is_ascii_alphanumeric() || matches!(each, '_' | '.');
    let name = stem.to_ascii_lowercase().replace(|each| !is_allowed(each), "-");
    match name.trim_start_matches(['-', '_', '.']) {
        "" => "library".into(),
        name => name.into(),
    }
}

/// npm wants three numbers, so `1.2-beta` becomes `1.2.0-beta`.
fn version(written: &str) -> String {
    let (numbers, rest) = written.split_at(written.find(['-', '+']).unwrap_or(written.len()));
    match numbers.split('.').map(str::parse).collect::<Result<Vec<u64>, _>>().as_deref() {
        Ok([major]) => format!("{major}.0.0{rest}"),
        Ok([major, minor]) => format!("{major}.{minor}.0{rest}"),
        Ok([major, minor, patch]) => format!("{major}.{minor}.{patch}{rest}"),
        _ => written.into(),
    }
}
