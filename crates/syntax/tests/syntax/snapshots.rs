//! Each file here holds cases of the form `=== title`, a source, `---`, and what it gives.

use std::fmt::Write;
use std::path::Path;

use ambit_syntax::{Code, Diagnostic, Label, SyntaxError, format, parse, parse_entry};
use expect_test::expect_file;

#[test]
fn trees() {
    check("trees.txt", |source| {
        let parse = parse_entry(source);
        assert_eq!(parse.diagnostics, [], "{source}");
        parse.file.to_string().replace("test \"\" ", "").replace("; ", ";\n  ")
    });
}

#[test]
fn errors() {
    check("errors.txt", |source| render(source, &parse(source).diagnostics));
}

#[test]
fn recovery() {
    check("recovery.txt", |source| {
        let parse = parse(source);
        render(source, &parse.diagnostics) + &parse.file.to_string()
    });
}

#[test]
fn formatting() {
    check("format.txt", |source| {
        let formatted = format(source).expect(source);
        assert_eq!(format(&formatted).unwrap(), formatted);
        formatted
    });
}

#[test]
fn every_code_has_a_snapshot() {
    let snapshots =
        [include_str!("errors.txt"), include_str!("encodings.rs"), include_str!("limits.rs")];
    for &error in SyntaxError::ALL {
        let code = Code::from(error).to_string();
        assert!(snapshots.iter().any(|text| text.contains(&code)), "{code}");
    }
}

fn check(file: &str, run: impl Fn(&str) -> String) {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/syntax").join(file);
    let cases = format!("\n{}", std::fs::read_to_string(&path).unwrap());
    let results = cases.split("\n=== ").skip(1).map(|case| {
        let (title, rest) = case.split_once('\n').unwrap();
        let source = rest.split("\n---\n").next().unwrap().trim_end();
        format!("=== {title}\n{source}\n---\n{}", run(&format!("{source}\n")))
    });
    expect_file![path].assert_eq(&results.collect::<Vec<_>>().join("\n"));
}

pub fn render(source: &str, diagnostics: &[Diagnostic]) -> String {
    let place = |label: &Label| {
        let before = &source[..label.span.start as usize];
        let column = before.rsplit('\n').next().unwrap().chars().count() + 1;
        format!("{}:{column}", before.matches('\n').count() + 1)
    };
    let mut text = String::new();
    for error in diagnostics {
        writeln!(text, "{}: {}: {}", place(&error.primary), error.code_text(), error.message)
            .unwrap();
        for label in &error.secondary {
            writeln!(text, "  {}: {}", place(label), label.text).unwrap();
        }
        writeln!(text, "  help: {}", error.help.as_ref().expect("every error has a hint")).unwrap();
        for edit in error.fix.iter().flat_map(|fix| &fix.edits) {
            let before = source[..edit.span.start as usize].rsplit('\n').next().unwrap();
            let after = source[edit.span.end as usize..].split('\n').next().unwrap();
            let line = format!("{before}{}{after}", edit.replacement);
            writeln!(text, "  fixed: {}", line.trim()).unwrap();
        }
    }
    text
}
