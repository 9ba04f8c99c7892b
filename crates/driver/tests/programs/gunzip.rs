//! `examples/gunzip` against zlib.

use std::process::Command;

use crate::package::{Program, TARGETS, assert_proofs_are_cheap, feed};

static GUNZIP: Program = Program::at("examples/gunzip");

#[test]
fn proofs_are_cheap() {
    assert_eq!(assert_proofs_are_cheap("examples/gunzip"), 0);
}

#[test]
fn is_a_filter() {
    let text = include_bytes!("../../../../docs/language.md");
    let file = feed(&mut Command::new("gzip"), text).success();
    for target in TARGETS {
        assert!(GUNZIP.run(target, &[], &file).success() == text);
        GUNZIP.run(target, &[], &file[..file.len() - 1]).refuses("truncated");
    }
}
