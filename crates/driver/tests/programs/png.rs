//! `examples/png` against libpng.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::LazyLock;

use crate::package::{Program, Run, TARGETS, Target, assert_proofs_are_cheap, feed};
use crate::sandbox::repository;

static PNG: Program = Program::at("examples/png");

/// Holds the seeded files, and the program `libpng`.
static FOLDER: LazyLock<PathBuf> = LazyLock::new(|| {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("png-files");
    fs::create_dir_all(&folder).unwrap();
    let script = repository("crates/driver/tests/programs/png_files.py");
    feed(Command::new("python3").arg(script).arg(&folder), &[]).success();
    let peer = repository("benches/programs/png/libpng.c");
    feed(Command::new("cc").arg(peer).args(["-lpng", "-o"]).arg(folder.join("libpng")), &[])
        .success();
    folder
});

fn files(folder: &Path, start: &str) -> Vec<(String, Vec<u8>)> {
    let names = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().file_name());
    let names = names.map(|name| name.into_string().unwrap());
    let read = |name: String| (name.clone(), fs::read(folder.join(name)).unwrap());
    let found = Vec::from_iter(names.filter(|name| name.starts_with(start)).map(read));
    assert!(!found.is_empty(), "no file starts with {start}");
    found
}

fn libpng(file: &[u8]) -> Run {
    feed(&mut Command::new(FOLDER.join("libpng")), file)
}

fn assert_agrees(target: Target, files: impl IntoIterator<Item = (String, Vec<u8>)>) {
    for (name, file) in files {
        let (own, peer) = (PNG.run(target, &[], &file), libpng(&file));
        assert_eq!((own.status, peer.status), (Some(0), Some(0)), "{name}: {}", own.stderr);
        assert!(own.stdout == peer.stdout, "{name} differs on {target:?}");
    }
}

#[test]
fn proofs_are_cheap() {
    assert_eq!(assert_proofs_are_cheap("examples/png"), 0);
}

#[test]
fn the_readme_shows_a_real_piece() {
    let readme = fs::read_to_string(repository("README.md")).unwrap();
    let piece = readme.split("```ambit fragment\n").nth(1).unwrap().split("```").next().unwrap();
    let source = fs::read_to_string(repository("examples/png/src/chunks.amb")).unwrap();
    assert!(piece.contains("fn ") && source.contains(piece), "{piece}");
}

#[test]
fn every_kind_of_file_gives_libpngs_pixels() {
    assert_agrees(Target::Native, files(&FOLDER, "good"));
    let is_chosen = |name: &str| name.starts_with("good-small") && name.ends_with('1');
    let chosen = files(&FOLDER, "good").into_iter().filter(|(name, _)| is_chosen(name));
    assert_agrees(Target::Wasm32, chosen.chain(files(&FOLDER, "good-high")));
}

#[test]
fn pngsuite_gives_libpngs_pixels() {
    let suite = repository("../shared/vectors/pngsuite");
    if !suite.is_dir() {
        return eprintln!("skipped: there is no folder {}", suite.display());
    }
    for target in TARGETS {
        assert_agrees(target, files(&suite, "bas"));
    }
}

#[test]
fn every_truncation_and_flipped_bit_is_refused() {
    let file = fs::read(FOLDER.join("good-tiny-3-2-1-1")).unwrap();
    for at in 0..file.len() {
        let cause = if at < 8 { "not_png" } else { "truncated" };
        PNG.run(Target::Native, &[], &file[..at]).refuses(cause);
        let mut flipped = file.clone();
        flipped[at] ^= 1 << (at % 8);
        PNG.run(Target::Native, &[], &flipped).refuses("error: ");
    }
    PNG.run(Target::Wasm32, &[], &file[..file.len() - 1]).refuses("truncated");
}

#[test]
fn a_mutant_is_refused_or_gives_libpngs_pixels() {
    let mut refused = 0;
    for (name, file) in files(&FOLDER, "mutant") {
        let own = PNG.run(Target::Native, &[], &file);
        if own.status == Some(0) {
            assert!(own.stdout == libpng(&file).stdout, "{name} differs");
        } else {
            own.refuses("error: ");
            refused += 1;
        }
    }
    assert!((300..800).contains(&refused), "{refused} of 900 were refused");
}

#[test]
fn a_huge_image_is_refused_before_memory_is_taken() {
    for (name, cause) in [("many-pixels", "too_large(width=8193"), ("long-side", "bad_size")] {
        let mut capped = Command::new("sh");
        capped.args(["-c", "ulimit -v 100000 && exec \"$0\""]).arg(PNG.file(Target::Native));
        feed(&mut capped, &fs::read(FOLDER.join(name)).unwrap()).refuses(cause);
    }
}
