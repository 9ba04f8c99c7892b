//! The formatter and the parser on every program in the repository.

use std::fs;
use std::path::Path;

use ambit_syntax::{decode, format, parse};

fn programs() -> Vec<String> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("../..");
    let mut programs = Vec::new();
    for folder in ["benches", "examples", "tests"] {
        collect(&root.join(folder), &mut programs);
    }
    programs
}

fn collect(folder: &Path, programs: &mut Vec<String>) {
    for entry in fs::read_dir(folder).into_iter().flatten() {
        let path = entry.unwrap().path();
        let read = || decode(&fs::read(&path).unwrap()).unwrap_or_default();
        match path.extension().and_then(|ending| ending.to_str()) {
            Some("amb") => programs.push(read()),
            Some("cases") => programs.extend(read().split("\n=== ").filter_map(source_of_case)),
            _ if path.is_dir() => collect(&path, programs),
            _ => {}
        }
    }
}

fn source_of_case(case: &str) -> Option<String> {
    Some(case.split_once('\n')?.1.split("\n--- ").next()?.to_owned())
}

/// Every character that the formatter may neither add nor drop.
fn substance(text: &str) -> String {
    text.replace([' ', '\t', '\n', ';', ','], "")
}

#[test]
fn formatting_is_stable_and_loses_nothing() {
    let mut count = 0;
    for program in programs() {
        let Ok(formatted) = format(&program) else { continue };
        assert_eq!(substance(&formatted), substance(&program));
        assert_eq!(format(&formatted).unwrap(), formatted);
        let unindented: Vec<&str> = program.lines().map(str::trim_start).collect();
        assert_eq!(format(&unindented.join("\n")).unwrap(), formatted);
        count += 1;
    }
    assert!(count > 100, "only {count} programs were found");
}

/// The formatter itself asserts that the meaning stays.
#[test]
fn formatting_is_stable_in_any_layout() {
    const GAPS: [&str; 8] = ["\n", "\n\n", " // note\n", "\n// note\n", ";", ";\n", ",", ",\n"];
    let (mut random, mut count) = (fastrand::Rng::with_seed(1), 0);
    for mut program in programs().into_iter().filter(|program| program.len() < 600) {
        for _ in 0..40 {
            let at = program.floor_char_boundary(random.usize(..=program.len()));
            let changed =
                [&program[..at], GAPS[random.usize(..GAPS.len())], &program[at..]].concat();
            let Ok(formatted) = format(&changed) else { continue };
            assert_eq!(substance(&formatted), substance(&changed));
            let again = format(&formatted).unwrap();
            assert_eq!(
                again.lines().zip(formatted.lines()).find(|(a, b)| a != b),
                None,
                "{changed}"
            );
            (program, count) = (changed, count + 1);
        }
    }
    assert!(count > 1000, "only {count} layouts were valid");
}

/// An editor asks for a tree after every key, so every half-written program must give one.
#[test]
fn damaged_programs_give_errors_within_the_text() {
    for program in programs().iter().filter(|program| program.len() < 2000) {
        for (at, character) in program.char_indices().step_by(37) {
            let (before, after) = (&program[..at], &program[at + character.len_utf8()..]);
            for damaged in [before.to_owned(), format!("{before}{after}")] {
                for error in parse(&damaged).diagnostics {
                    assert!(damaged.get(error.primary.span.range()).is_some(), "{damaged}");
                }
            }
        }
    }
}
