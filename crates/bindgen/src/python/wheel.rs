//! The archive that `pip install` takes, as the Python Packaging User Guide specifies it under
//! "Binary distribution format". The same files always give the same bytes.

use std::io::Write;

use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use rawzip::time::UtcDateTime;
use rawzip::{CompressionMethod, ZipArchiveWriter};
use sha2::{Digest, Sha256};

/// The oldest CPython whose stable ABI has the buffer protocol, as a tag and as a version.
const PYTHON_TAG: &str = "cp311-abi3";
const OLDEST_PYTHON: &str = "3.11";

/// The earliest time that a zip archive can state.
const TIMESTAMP: UtcDateTime = UtcDateTime::from_components(1980, 1, 1, 0, 0, 0, 0).unwrap();
const COMPRESSION_LEVEL: u8 = 6;

pub struct Wheel {
    name: String,
    version: String,
    platform_tag: String,
    /// Each path with its contents, in the archive's order.
    files: Vec<(String, Vec<u8>)>,
    licences: Vec<(String, &'static str)>,
}

/// The version as Python's tools spell it, such as `1.0.0b2` for `1.0.0-beta.2`, if they take it.
pub fn normal_version(version: &str) -> Option<String> {
    Some(version.parse::<pep440_rs::Version>().ok()?.to_string())
}

impl Wheel {
    pub fn new(library_name: &str, version: String, platform_tag: String) -> Wheel {
        let name = project_name(library_name);
        Wheel { name, version, platform_tag, files: Vec::new(), licences: Vec::new() }
    }

    pub fn add(&mut self, path: String, contents: impl Into<Vec<u8>>) {
        self.files.push((path, contents.into()));
    }

    pub fn add_licence(&mut self, name: String, text: &'static str) {
        self.licences.push((name, text));
    }

    pub fn file_name(&self) -> String {
        format!("{}-{PYTHON_TAG}-{}.whl", self.stem(), self.platform_tag)
    }

    pub fn into_bytes(mut self) -> Vec<u8> {
        let folder = format!("{}.dist-info", self.stem());
        self.add(format!("{folder}/METADATA"), self.metadata());
        self.add(format!("{folder}/WHEEL"), self.description());
        for (name, text) in std::mem::take(&mut self.licences) {
            self.add(format!("{folder}/licenses/{name}"), text);
        }
        let record = format!("{folder}/RECORD");
        let lines = self.files.iter().map(|(path, contents)| {
            let digest = URL_SAFE_NO_PAD.encode(Sha256::digest(contents));
            format!("{path},sha256={digest},{}\n", contents.len())
        });
        let lines = String::from_iter(lines) + &format!("{record},,\n");
        self.add(record, lines);
        zip(&self.files).expect("writing to memory cannot fail")
    }

    fn stem(&self) -> String {
        let lower = self.name.to_ascii_lowercase();
        let words = lower.split(['-', '_', '.']).filter(|word| !word.is_empty());
        format!("{}-{}", Vec::from_iter(words).join("_"), self.version)
    }

    fn metadata(&self) -> String {
        let Wheel { name, version, .. } = self;
        let licences = self.licences.iter().map(|(file, _)| format!("License-File: {file}\n"));
        format!(
            "Metadata-Version: 2.4\nName: {name}\nVersion: {version}\n\
             Requires-Python: >={OLDEST_PYTHON}\nClassifier: Typing :: Typed\n{}",
            String::from_iter(licences)
        )
    }

    fn description(&self) -> String {
        format!(
            "Wheel-Version: 1.0\nGenerator: ambit {}\nRoot-Is-Purelib: false\nTag: {PYTHON_TAG}-{}\n",
            env!("CARGO_PKG_VERSION"),
            self.platform_tag
        )
    }
}

/// A project's name is ASCII, and starts and ends with a letter or a digit.
fn project_name(library_name: &str) -> String {
    let spelt = library_name.chars().map(|each| match each {
        'a'..='z' | 'A'..='Z' | '0'..='9' | '-' | '_' | '.' => each.to_string(),
        _ if each.is_ascii() => "-".into(),
        _ => format!("u{:x}", u32::from(each)),
    });
    match String::from_iter(spelt).trim_matches(['-', '_', '.']) {
        "" => "library".into(),
        name => name.into(),
    }
}

fn zip(files: &[(String, Vec<u8>)]) -> Result<Vec<u8>, rawzip::Error> {
    let mut archive = ZipArchiveWriter::new(Vec::new());
    for (path, contents) in files {
        let (mut entry, settings) = archive
            .new_file(path.as_str())
            .compression_method(CompressionMethod::DEFLATE)
            .last_modified(TIMESTAMP)
            .unix_permissions(if path.ends_with(".so") { 0o100_755 } else { 0o100_644 })
            .start()?;
        // This writer only takes the checksum and the size of what is compressed.
        let mut meter = settings.wrap(std::io::sink());
        meter.write_all(contents)?;
        entry.write_all(&miniz_oxide::deflate::compress_to_vec(contents, COMPRESSION_LEVEL))?;
        entry.finish(meter.finish()?.1)?;
    }
    archive.finish()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_file_name_has_the_normal_name_and_version() {
        let file_name = |name, version| {
            Wheel::new(name, normal_version(version).unwrap(), "linux_x86_64".into()).file_name()
        };
        let tags = "cp311-abi3-linux_x86_64.whl";
        assert_eq!(file_name("My--Money", "1.0.0-beta.2"), format!("my_money-1.0.0b2-{tags}"));
        assert_eq!(file_name("_café", "2.1+x-y"), format!("cafue9-2.1+x.y-{tags}"));
        assert_eq!(normal_version("spring"), None);
    }
}
