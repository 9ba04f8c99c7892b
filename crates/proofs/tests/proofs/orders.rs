//! The order of declarations, fields and parameters changes no verdict.

use ambit_proofs::{Demand, diagnostics};

use crate::cases::cases;

/// The sets of cases that have several declarations.
const SETS: [&str; 4] = ["structured:", "helpers:", "state:", "applications:"];

fn reverse_declarations(source: &str) -> String {
    let mut declarations: Vec<String> = Vec::new();
    for line in source.lines() {
        match declarations.last_mut() {
            Some(last) if line.starts_with([' ', '}']) => *last += line,
            _ => declarations.push(line.into()),
        }
        *declarations.last_mut().unwrap() += "\n";
    }
    declarations.into_iter().rev().collect()
}

/// Reverses the parts between commas in the brackets that open at `start`.
fn reverse_list(source: &mut String, start: usize) {
    let (mut depth, mut ends) = (0, vec![start]);
    for (at, byte) in source.bytes().enumerate().skip(start) {
        if source[..at].ends_with("b'") {
            continue;
        }
        match byte {
            b'(' | b'[' | b'{' => depth += 1,
            b')' | b']' | b'}' => depth -= 1,
            _ => {}
        }
        ends.extend((depth == 0 || depth == 1 && byte == b',').then_some(at));
        if depth == 0 {
            break;
        }
    }
    let parts: Vec<&str> =
        ends.windows(2).rev().map(|ends| &source[ends[0] + 1..ends[1]]).collect();
    source.replace_range(start + 1..ends[ends.len() - 1], &parts.join(","));
}

/// Reverses the parameters or fields of each declaration with this keyword, and the arguments of each
/// call of it.
fn reverse_members(source: &str, keyword: &str) -> String {
    let is_letter = |c: char| c.is_alphanumeric() || c == '_';
    let mut changed = source.to_owned();
    for rest in source.split(keyword).skip(1) {
        let name = rest.split(|c| !is_letter(c)).next().unwrap();
        for opening in [format!("{name}("), format!("struct {name} {{")] {
            // From the end, so that an inner call is done before the one around it moves it.
            let starts: Vec<usize> = changed.rmatch_indices(&opening).map(|(at, _)| at).collect();
            for at in starts {
                if !changed[..at].ends_with(|c| is_letter(c) || c == '.') {
                    reverse_list(&mut changed, at + opening.len() - 1);
                }
            }
        }
    }
    changed
}

#[test]
fn reversing_changes_what_it_should() {
    let source = "struct S { a: u8, b: [u8; 2] }\nfn g(x: u8, s: S) {\n g(1, S(2, [3, 4]))\n}\n";
    let reversed = reverse_members(&reverse_members(source, "fn "), "struct ");
    assert_eq!(
        reverse_declarations(&reversed).replace(' ', ""),
        "fng(s:S,x:u8){\ng(S([3,4],2),1)\n}\nstructS{b:[u8;2],a:u8}\n"
    );
}

#[test]
fn a_proof_survives_any_reversal() {
    let mut lost = Vec::new();
    let is_chosen = |title: &str| SETS.iter().any(|set| title.starts_with(set));
    for case in cases().into_iter().filter(|case| case.proved && is_chosen(&case.title)) {
        let variants = [
            ("declarations", reverse_declarations(&case.source)),
            ("fields", reverse_members(&case.source, "struct ")),
            ("parameters", reverse_members(&case.source, "fn ")),
        ];
        for (what, source) in variants {
            let (db, file) = crate::open(&source);
            let found = [
                ambit_types::file_diagnostics(&db, file),
                diagnostics(&db, file, Demand::Declared),
            ];
            let error = found.iter().flatten().find(|found| found.is_error());
            lost.extend(
                error.map(|error| format!("{}, {what} reversed: {}", case.title, error.message)),
            );
        }
    }
    assert!(lost.is_empty(), "{}", lost.join("\n"));
}
