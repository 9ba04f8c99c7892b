//! Which queries run again after an edit.

use std::sync::{Arc, Mutex};

use ambit_hir::Database;
use ambit_types::file_diagnostics;

const PROGRAM: &str = "
const SIZE = size()
struct Pair { a: u8, b: u8 }
fn size() -> u8 { 4 }
fn double(x: u8) -> u16 { x * 2 }
fn first(pair: Pair) -> u16 { double(pair.a) }
fn second(pair: Pair) -> u16 { double(x=pair.b) }
fn zeros() -> u8 { [0; SIZE].len }
fn warned() -> u8 { 2 ^ 3 }
fn mistaken() -> u8 { 300 }
";

/// The checker's queries that run after `old` has become `new`, in alphabetical order.
fn rechecked(old: &str, new: &str) -> Vec<String> {
    assert_eq!(PROGRAM.matches(old).count(), 1);
    let log = Arc::new(Mutex::new(Vec::new()));
    let mut db = Database::observed({
        let log = log.clone();
        move |query| log.lock().unwrap().push(query)
    });
    let file = db.set_file("main.amb".as_ref(), PROGRAM);
    assert_eq!(file_diagnostics(&db, file).len(), 2);
    log.lock().unwrap().clear();

    let edited = PROGRAM.replace(old, new);
    db.set_file("main.amb".as_ref(), edited.clone());
    let found = file_diagnostics(&db, file);
    let mut afresh = Database::default();
    let other = afresh.set_file("main.amb".as_ref(), edited);
    let places = |found: Vec<ambit_hir::FileDiagnostic>| {
        Vec::from_iter(found.into_iter().map(|found| found.map_spans(|at| at.span)))
    };
    assert_eq!(places(found), places(file_diagnostics(&afresh, other)));

    let log = log.lock().unwrap();
    let mut queries: Vec<_> = log
        .iter()
        .filter_map(|query| Some(query.strip_prefix("check_")?.split('(').next()?.to_owned()))
        .collect();
    queries.sort();
    queries
}

#[test]
fn an_edit_of_a_body_checks_only_that_function() {
    assert_eq!(rechecked("x * 2", "x + x + 1"), ["body", "signature"]);
}

#[test]
fn a_syntax_error_in_a_body_leaves_its_callers_alone() {
    assert_eq!(rechecked("x * 2", "x * "), ["body", "signature"]);
}

#[test]
fn moving_items_checks_nothing() {
    assert_eq!(rechecked("const SIZE", "// A comment.\n\n\nconst SIZE"), [""; 0]);
}

#[test]
fn a_new_item_is_checked_alone() {
    assert_eq!(rechecked("fn size", "fn added() {}\nfn size"), ["body", "signature"]);
}

#[test]
fn an_edit_of_a_signature_checks_the_callers() {
    assert_eq!(rechecked("x: u8", "x: u7"), ["body", "body", "body", "signature"]);
}

#[test]
fn a_constant_runs_again_but_its_users_stay_if_its_value_does() {
    assert_eq!(rechecked("{ 4 }", "{ 2 + 2 }"), ["body", "const", "signature"]);
    assert_eq!(rechecked("{ 4 }", "{ 5 }"), ["body", "body", "const", "signature"]);
}

#[test]
fn a_cycle_comes_and_goes() {
    let mut db = Database::default();
    for (body, errors) in [("4", 0), ("SIZE", 1), ("4", 0), ("SIZE + 1", 1), ("5", 0)] {
        let text =
            format!("const SIZE = size()\nfn size() -> u8 {{ {body} }}\nconst MORE = SIZE + 1");
        let file = db.set_file("main.amb".as_ref(), text);
        assert_eq!(file_diagnostics(&db, file).len(), errors, "{body}");
    }
}
