//! The WebAssembly test suite's assertions on 32-bit integers.

use std::path::Path;

use anyhow::{Context, Result, bail};
use regex_lite::Regex;

use super::{Answer, Set, Vector, read};

const PROGRAM: &str = include_str!("../../assets/i32.amb");

pub(super) fn set(path: &Path) -> Result<Set> {
    let assertion = Regex::new(r#"(?m)^\(assert_(return|trap) \(invoke "(\w+)"(.*)"#)?;
    let constant = Regex::new(r"\(i32\.const ([^)]+)\)")?;
    let mut vectors = Vec::new();
    for found in assertion.captures_iter(&read(path)?) {
        let values = constant.captures_iter(&found[3]).map(|value| pattern(&value[1]));
        let mut values = values.collect::<Result<Vec<_>>>()?;
        let answer = match &found[1] {
            "return" => Answer::Line(values.pop().context("an assertion has no result")?),
            _ if found[3].contains("integer divide by zero") => Answer::Trap("division by zero"),
            _ if found[3].contains("integer overflow") => Answer::Trap("overflow"),
            _ => bail!("unknown trap in {}", &found[0]),
        };
        vectors.push(Vector { question: format!("{} {}", &found[2], values.join(" ")), answer });
    }
    Ok(Set { name: "WebAssembly i32".into(), source: PROGRAM.into(), vectors })
}

/// The constant's bits, as an unsigned decimal number.
fn pattern(text: &str) -> Result<String> {
    let digits = text.trim_start_matches(['-', '+']).replace('_', "");
    let magnitude = match digits.strip_prefix("0x") {
        Some(hex) => u32::from_str_radix(hex, 16),
        None => digits.parse(),
    };
    let magnitude = magnitude.with_context(|| format!("`{text}` is not a 32-bit constant"))?;
    Ok(if text.starts_with('-') { magnitude.wrapping_neg() } else { magnitude }.to_string())
}
