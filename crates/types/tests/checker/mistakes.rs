//! Each file in `mistakes/` has its diagnostics beside it. `UPDATE_EXPECT=1` writes them anew.

use std::fmt::Write;
use std::fs;
use std::path::{Path, PathBuf};

use ambit_hir::{
    Code, Database, Db, ErrorCode, FileDiagnostic, FileSpan, Label, SourceFile, WarningCode,
};
use ambit_types::program_diagnostics;
use expect_test::{expect, expect_file};

#[test]
fn diagnostics_match_their_snapshots() {
    for path in sources() {
        expect_file![path.with_extension("txt")]
            .assert_eq(&report(&fs::read_to_string(&path).unwrap()));
    }
}

#[test]
fn an_unreadable_file_is_named() {
    let db = ambit_sources::in_memory();
    let found = program_diagnostics(&db, db.file("gone.amb".as_ref()));
    assert_eq!(found.len(), 1);
    assert_eq!(found[0].code, ErrorCode::UnreadableFile.into());
    assert_eq!(found[0].message, "cannot read gone.amb: there is no such file");
}

#[test]
fn aliases_do_not_hide_the_depth_of_a_type() {
    let chain = |depth| {
        (0..depth).fold("type T0 = u8\n".to_owned(), |text, n| {
            text + &format!("type T{} = List(T{n})\n", n + 1)
        })
    };
    assert_eq!(report(&chain(256)), "");
    expect![[r#"
        error[E0126]: this type is too deep
          main.amb:258:13 `List(T256)` it nests more than 256 types
          help: use fewer levels, for instance one flat list with a computed index
    "#]]
    .assert_eq(&report(&chain(300)));
}

#[test]
fn an_array_that_takes_no_room_is_no_longer_than_the_target_can_count() {
    let uses = [
        "fn f() { _ = [E(); N] }",
        "fn f(xs: List([[u8; 0]; N])) {}",
        "struct S { a: [[u8; 0]; N] }",
    ];
    for code in uses {
        for (bits, count, is_refused) in
            [(32, "2**31 - 1", false), (32, "2**31", true), (64, "2**33", false)]
        {
            let (mut db, root) = program(&format!("struct E {{}}\nconst N = {count}\n{code}"));
            db.set_pointer_bits(bits);
            let codes = Vec::from_iter(program_diagnostics(&db, root).iter().map(|it| it.code));
            let expected = Vec::from_iter(is_refused.then(|| Code::from(ErrorCode::TypeTooLarge)));
            assert_eq!(codes, expected, "{code} with {count} on {bits} bits");
        }
    }
}

#[test]
fn no_later_stage_sees_a_struct_that_contains_itself() {
    let (db, root) = program("struct A { a: A }\nfn copy(a: A) -> A { a }");
    assert!(ambit_types::body(&db, root.items(&db)[1]).is_none());
}

/// The driver relies on this: a function without a body has an error to show for it.
#[test]
fn an_operand_that_never_gives_a_value_is_accepted_or_reported() {
    let uses = "for i in 0..<@ {} | for i in @... {} | for i in (0...9).step(@) {} | for x in @ {} | \
        xs[@...] | xs[@] | @[0] | @.len | @.abs() | 1.min(@) | 1 in 0..<@ | @ in xs | 1 in @ | -@ | 1 << @ | \
        u8(@) | u8.to(@) | u8(@, truncate=true) | @ as f32 | [@, 1] | [@; 2] | [0; @] | List(u8)(@, 0) | \
        List(u8)(@) | @ ?? 1 | match @ { _ => 1 } | if @ {} | while @ {} | print(@) | xs.push(@) | \
        xs[@] = 1 | xs[0] += @ | @ == [1] | type_of(@).name";
    for code in uses.split(" | ") {
        let code = code.replace('@', "exit(1)");
        let (db, root) = program(&format!("fn f(xs: inout List(u8)) {{ {code} }}"));
        let is_refused = program_diagnostics(&db, root).iter().any(|found| found.is_error());
        assert_eq!(ambit_types::body(&db, root.items(&db)[0]).is_none(), is_refused, "{code}");
    }
}

#[test]
fn many_warnings_hide_no_error() {
    let found =
        report(&format!("fn f(n: u8) {{\n{}{}}}", "n == 1\n".repeat(500), "n / 0\n".repeat(500)));
    assert_eq!([found.matches("warning[").count(), found.matches("error[").count()], [50, 50]);
}

#[test]
fn huge_literal_arithmetic_draws_on_the_budget() {
    let found = report(&format!("fn f() -> Int {{ 2 ** 70000{} }}", " + 1".repeat(10)));
    assert!(found.starts_with("error[E0222]") && found.matches("error[").count() == 1, "{found}");
}

#[test]
fn every_code_has_a_snapshot() {
    let snapshots: String =
        sources().map(|path| fs::read_to_string(path.with_extension("txt")).unwrap()).collect();
    let tested_elsewhere =
        [ErrorCode::MatchTooComplex, ErrorCode::UnreadableFile, ErrorCode::TypeTooDeep];
    let mistakes = ErrorCode::ALL.iter().filter(|mistake| !tested_elsewhere.contains(mistake));
    let codes = mistakes
        .map(|&mistake| Code::from(mistake))
        .chain(WarningCode::ALL.iter().map(|&warning| warning.into()));
    let missing: Vec<_> = codes.filter(|code| !snapshots.contains(&format!("[{code}]"))).collect();
    assert_eq!(missing, []);
}

#[test]
fn each_diagnostic_has_a_hint_and_each_fix_mends_it() {
    for path in sources() {
        let text = fs::read_to_string(&path).unwrap();
        let (db, root) = program(&text);
        let found = program_diagnostics(&db, root);
        for diagnostic in found.iter().filter(|found| found.code >= Code(100)) {
            assert!(diagnostic.help.is_some(), "{}", render(&db, diagnostic));
            let Some(fix) = &diagnostic.fix else { continue };
            let (mut mended, _) = program(&text);
            for edit in fix.edits.iter().rev() {
                let path = edit.span.file.path(&db);
                let mut text = mended.file(path).text(&mended).to_owned();
                text.replace_range(edit.span.span.range(), &edit.replacement);
                mended.set_file(path, text);
            }
            let left = program_diagnostics(&mended, mended.file(root.path(&db)));
            let alike = |all: &[FileDiagnostic]| {
                all.iter().filter(|other| other.code == diagnostic.code).count()
            };
            assert!(alike(&left) < alike(&found), "{}", render(&db, diagnostic));
        }
    }
}

/// Broken code, as an editor sees it while someone types.
#[test]
fn no_prefix_of_a_file_makes_the_checker_panic() {
    for path in sources() {
        let text = fs::read_to_string(&path).unwrap();
        let (mut db, root) = program(&text);
        for (end, _) in text.char_indices().step_by(7) {
            db.set_file("main.amb".as_ref(), &text[..end]);
            for diagnostic in program_diagnostics(&db, root) {
                let FileSpan { file, span } = diagnostic.primary.span;
                assert!(file.text(&db).get(span.range()).is_some(), "{diagnostic:?}");
            }
        }
    }
}

fn sources() -> impl Iterator<Item = PathBuf> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/checker/mistakes");
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    paths.filter(|path| path.extension().is_some_and(|extension| extension == "amb"))
}

fn program(text: &str) -> (Database, SourceFile) {
    let mut db = ambit_sources::in_memory();
    db.set_step_budget(100_000);
    db.set_file("geometry.amb".as_ref(), "pub fn square(x: u8) -> u16 { x * x }\nconst secret = 1");
    db.set_file("circular.amb".as_ref(), "import main");
    let shapes = "pub struct Shape { private corners: u8 = 4 }\nfn Shape.check(self) {}";
    db.set_file("shapes.amb".as_ref(), shapes);
    db.set_file("shop/src/prices.amb".as_ref(), "import mony\nimport tax");
    db.set_file("shop/ambit.toml".as_ref(), include_str!("mistakes/packages.toml"));
    let root = db.set_file("main.amb".as_ref(), text);
    (db, root)
}

fn report(text: &str) -> String {
    let (db, root) = program(text);
    let rendered: Vec<_> =
        program_diagnostics(&db, root).iter().map(|found| render(&db, found)).collect();
    rendered.join("\n")
}

fn render(db: &dyn Db, found: &FileDiagnostic) -> String {
    let source =
        |FileSpan { file, span }| file.text(db)[span.range()].lines().next().unwrap_or_default();
    let severity = if found.is_error() { "error" } else { "warning" };
    let mut text = format!("{severity}[{}]: {}\n", found.code, found.message);
    for Label { span, text: label } in std::iter::once(&found.primary).chain(&found.secondary) {
        let line = format!("  {} `{}` {label}", span.location(db), source(*span));
        writeln!(text, "{}", line.trim_end()).unwrap();
    }
    if let Some(help) = &found.help {
        writeln!(text, "  help: {help}").unwrap();
    }
    for edit in found.fix.iter().flat_map(|fix| &fix.edits) {
        writeln!(text, "  fix: `{}` becomes `{}`", source(edit.span), edit.replacement).unwrap();
    }
    text
}
