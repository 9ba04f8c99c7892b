//! Which instances exist, the limits on them, and which are checked again after an edit.

use std::sync::{Arc, Mutex};

use ambit_hir::{Database, ErrorCode, SourceFile};
use ambit_types::{Instance, body, program_diagnostics};

fn program(text: &str) -> (Database, SourceFile) {
    let mut db = Database::default();
    let file = db.set_file("main.amb".as_ref(), text);
    (db, file)
}

#[test]
fn the_instances_of_a_file_do_not_depend_on_what_was_asked_first() {
    let text = "struct Stack(T) { items: List(T) }
        fn Stack(T).map(U)(self, f: fn(T) -> U) -> U { same(f(self.items[0])) }
        fn same(T)(x: T) -> T { x }
        fn first() -> Bool { Stack(u8)([1]).map(fn(x) { x > 0 }) }
        fn second() -> Text { same(\"a\") }";
    for asked_first in ["first", "second"] {
        let (db, file) = program(text);
        assert!(body(&db, file.lookup(&db, asked_first).unwrap()).is_some());
        let used = Instance::functions_used_by(&db, file).iter().map(|it| it.full_name(&db));
        let expected = ["first.fn", "Stack(u8).map(Bool)", "same(Text)", "same(Bool)"];
        assert_eq!(Vec::from_iter(used), expected);
    }
}

/// Each grows while an instance is being checked, where the walk over instances cannot count it.
#[test]
fn growth_inside_a_query_ends_with_an_error() {
    let endless = [
        "type A(N: Int) = List(A(N + 1))\nfn main() { _ = List(A(0))() }",
        "type A(N: Int) = (A(2 * N), A(2 * N + 1))\nfn main() { _ = List(A(1))() }",
        "struct S(N: Int) { next: S(N + 1) }\nfn main() { _ = List(S(0))() }",
        "fn f(N: Int)() -> Int { const NEXT = f(N + 1)(); NEXT }\nfn main() { _ = f(0)() }",
        "fn f(N: Int)() -> type_of(f(N + 1)()) { 1 }\nfn main() { _ = f(0)() }",
    ];
    for text in endless {
        let (db, file) = program(text);
        let codes = Vec::from_iter(program_diagnostics(&db, file).iter().map(|it| it.code));
        assert!(codes.contains(&ErrorCode::EndlessInstances.into()), "{text}: {codes:?}");
        assert!(body(&db, file.main(&db).unwrap()).is_none(), "{text}");
    }
}

#[test]
fn types_that_never_end_are_refused_before_they_are_walked() {
    let endless = [
        "struct S(T) { next: List(S(S(T))) }\nfn main() { print(S(u8)([])) }",
        "enum E(N: Int) { End, Two(E(N + 1), E(2 * N)) }\nfn main() { _ = E(1).End }",
    ];
    for text in endless {
        let (db, file) = program(text);
        let codes = Vec::from_iter(program_diagnostics(&db, file).iter().map(|it| it.code));
        assert_eq!(codes, [ErrorCode::EndlessInstances.into()], "{text}");
    }
}

#[test]
fn instances_that_differ_in_a_function_are_ordered_by_the_source() {
    let text = "fn call(f: fn() -> u8) -> u8 { f() }
        fn first() -> u8 { call(fn() { 1 }) }
        fn second() -> u8 { call(fn() { 2 }) }";
    let (db, file) = program(text);
    assert!(body(&db, file.lookup(&db, "second").unwrap()).is_some());
    let calls = Instance::functions_used_by(&db, file).iter().filter(|it| it.name(&db) == "call");
    let keys = Vec::from_iter(calls.map(|it| it.sort_key(&db)));
    assert!(matches!(&keys[..], [first, second] if first < second), "{keys:?}");
}

#[test]
fn instances_that_double_are_refused_for_their_number() {
    let (db, file) = program("fn f(N: Int)() { f(2 * N)(); f(2 * N + 1)() }\nfn main() { f(1)() }");
    let messages = Vec::from_iter(program_diagnostics(&db, file).into_iter().map(|it| it.message));
    assert_eq!(messages, ["this file needs more than 10000 instances"]);
}

#[test]
fn an_instance_that_was_cut_short_is_whole_once_the_growth_is_gone() {
    let text = |start| {
        format!(
            "fn f(N: Int)() -> Int {{ if N == 1010 {{ 0 }} else {{ const NEXT = f(N + 1)(); NEXT }} }}
            fn main() {{ _ = f({start})() }}"
        )
    };
    let (mut db, file) = program(&text(0));
    assert!(!program_diagnostics(&db, file).is_empty());
    db.set_file("main.amb".as_ref(), text(990));
    assert_eq!(program_diagnostics(&db, file), []);
    assert!(body(&db, file.main(&db).unwrap()).is_some());
}

/// Trying each argument before it is checked must not double the time at each level.
#[test]
fn calls_nest_deeply() {
    for (innermost, errors) in [("x", 0), ("x.absent", 1)] {
        let nested = (0..40).fold(innermost.to_owned(), |inner, level| match level % 2 {
            0 => format!("same(same({inner}))"),
            _ => format!("apply(x, fn(x) {{ {inner} }})"),
        });
        let (db, file) = program(&format!(
            "fn same(T)(x: T) -> T {{ x }}
            fn apply(T, U)(x: T, f: fn(T) -> U) -> U {{ f(x) }}
            fn f(x: u8) -> u8 {{ {nested} }}"
        ));
        assert_eq!(program_diagnostics(&db, file).len(), errors);
    }
}

const SHARED: &str = "
pub struct Stack(T) { items: List(T) }
pub fn Stack(T).count(self, wanted: fn(T) -> Bool) -> Int {
    var n = 0
    for x in self.items { if wanted(x) { n += 1 } }
    n
}
pub fn double(T)(x: T) -> Int { x * 2 }
";

/// All the queries that run after an edit of one file, in a package of so many that use `SHARED`.
fn after_edit(count: usize, name: &str, old: &str, new: &str) -> Vec<String> {
    let part = |number: usize| {
        format!(
            "import shared
            pub fn f(s: shared.Stack(u8)) -> Int {{ s.count(fn(x) {{ x > {number} }}) + g(1) }}
            fn g(n: u8) -> Int {{ shared.double(n) + 1 }}"
        )
    };
    let imports: String = (0..count).map(|number| format!("import part{number}\n")).collect();
    let mut files = vec![
        ("ambit.toml".to_owned(), "name = \"many\"\nversion = \"1.0.0\"".to_owned()),
        ("src/shared.amb".to_owned(), SHARED.to_owned()),
        ("src/main.amb".to_owned(), imports + "fn main() {}"),
    ];
    files.extend((0..count).map(|number| (format!("src/part{number}.amb"), part(number))));

    let log = Arc::new(Mutex::new(Vec::new()));
    let mut db = Database::observed({
        let log = log.clone();
        move |query| log.lock().unwrap().push(query)
    });
    let made = Vec::from_iter(files.iter().map(|(path, text)| db.set_file(path.as_ref(), &**text)));
    let check = |db: &Database| {
        assert_eq!(program_diagnostics(db, made[2]), []);
        assert!(body(db, made[2].main(db).unwrap()).is_some());
    };
    check(&db);
    log.lock().unwrap().clear();
    let (path, text) = files.iter().find(|(path, _)| path == name).unwrap();
    assert_eq!(text.matches(old).count(), 1);
    db.set_file(path.as_ref(), text.replace(old, new));
    check(&db);
    let log = log.lock().unwrap();
    let mut queries = Vec::from_iter(log.iter().map(|it| it.split('(').next().unwrap().to_owned()));
    queries.sort();
    queries
}

fn checks(queries: &[String]) -> Vec<&str> {
    queries.iter().filter_map(|query| query.strip_prefix("check_")).collect()
}

#[test]
fn an_edit_in_a_package_of_fifty_files_checks_one_function() {
    let [few, many] = [2, 50].map(|count| after_edit(count, "src/part1.amb", "+ 1", "+ 22"));
    assert_eq!(checks(&many), ["body", "signature"]);
    assert_eq!(few, many);
}

#[test]
fn an_edit_of_a_generic_body_checks_its_instances_and_not_their_callers() {
    let queries = after_edit(50, "src/shared.amb", "x * 2", "x + x");
    assert_eq!(checks(&queries), ["body", "signature", "signature"]);
}

#[test]
fn an_edit_of_a_literal_leaves_its_callee_alone() {
    let queries = after_edit(50, "src/part1.amb", "x > 1", "x < 1");
    assert_eq!(checks(&queries), ["body", "body", "signature", "signature"]);
}
