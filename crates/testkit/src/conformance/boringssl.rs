//! BoringSSL's vectors for sums, products, quotients and shifts.

use std::collections::HashMap;
use std::path::Path;

use ambit_interval::{Interval, Number};
use anyhow::{Context, Result, bail};

use super::{Answer, Set, Vector, read};

const PROGRAM: &str = include_str!("../../assets/bignum.amb");
const FILES: [&str; 4] = ["sum", "product", "quotient", "shift"];
const WIDTHS: [u32; 6] = [128, 256, 521, 1024, 4096, 65536];

/// An operation of `bignum.amb`, with its two operands and then its results.
struct Fact {
    operation: &'static str,
    numbers: Vec<Number>,
}

/// One set for each type, with the vectors whose numbers it holds.
pub(super) fn sets(folder: &Path) -> Result<Vec<Set>> {
    let mut facts = Vec::new();
    for name in FILES {
        let path = folder.join(format!("{name}_tests.txt"));
        for record in read(&path)?.split("\n\n") {
            facts
                .extend(fact(record).with_context(|| format!("in {}:\n{record}", path.display()))?);
        }
    }
    let bounded = WIDTHS.map(|bits| (format!("i{bits}"), Interval::signed(bits)));
    let set = |(ty, range): (String, Interval)| {
        let held =
            facts.iter().filter(|fact| fact.numbers.iter().all(|number| range.contains(number)));
        Set {
            name: format!("BoringSSL {ty}"),
            source: PROGRAM.replace("type T = Int", &format!("type T = {ty}")),
            vectors: held.map(Fact::vector).collect(),
        }
    };
    Ok([("Int".into(), Interval::ALL)].into_iter().chain(bounded).map(set).collect())
}

/// `None` for a paragraph of comments.
fn fact(record: &str) -> Result<Option<Fact>> {
    let lines = record.lines().filter(|line| !line.starts_with('#'));
    let fields: Vec<_> = lines.filter_map(|line| line.split_once(" = ")).collect();
    let Some(&(kind, _)) = fields.first() else { return Ok(None) };
    let (operation, names): (_, &[&str]) = match kind {
        "Sum" => ("sum", &["A", "B", "Sum"]),
        "Product" => ("product", &["A", "B", "Product"]),
        "Square" => ("square", &["A", "A", "Square"]),
        "Quotient" => ("quotient", &["A", "B", "Quotient", "Remainder"]),
        "LShift1" => ("double", &["A", "A", "LShift1"]),
        "LShift" => ("left", &["A", "N", "LShift"]),
        "RShift" => ("right", &["A", "N", "RShift"]),
        _ => bail!("`{kind}` is not a known kind of vector"),
    };
    let fields: HashMap<_, _> = fields.into_iter().collect();
    let number = |name: &&str| {
        let text = fields.get(name).with_context(|| format!("`{name}` is missing"))?.trim();
        let magnitude = Number::from_digits(text.trim_start_matches('-'), 16);
        let magnitude = magnitude.with_context(|| format!("`{name}` is not hexadecimal"))?;
        Ok(if text.starts_with('-') { -magnitude } else { magnitude })
    };
    Ok(Some(Fact { operation, numbers: names.iter().map(number).collect::<Result<_>>()? }))
}

impl Fact {
    fn vector(&self) -> Vector {
        let words: Vec<_> = self.numbers.iter().map(|number| number.to_string_radix(16)).collect();
        let question = format!("{} {}", self.operation, words[..2].join(" "));
        Vector { question, answer: Answer::Line(words[2..].join(" ")) }
    }
}
