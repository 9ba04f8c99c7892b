//! What linking does to a program's names, error codes and error parts.

use ambit_lower::{Detail, Root};
use ambit_mir::{Function, Program, Stage, Ty, verify};

fn linked(source: &str) -> Program {
    let mut db = ambit_sources::in_memory();
    let file = db.set_file("main.amb".as_ref(), source);
    let program = ambit_lower::link(&db, file, Root::Main, Detail::Plain);
    verify(&program, Stage::Functional).expect("linking gives valid MIR");
    program
}

fn function<'p>(program: &'p Program, name: &str) -> &'p Function {
    program.functions.values().find(|function| &*function.name == name).expect(name)
}

fn gives_parts(program: &Program, name: &str) -> bool {
    function(program, name).results.iter().any(|output| output.ty == Ty::Parts)
}

#[test]
fn only_results_that_parts_can_reach_have_a_leaf_for_them() {
    let program = linked(
        "error bad(line: u8)
         fn plain(n: u8) -> result(u8) { if n == 0 { missing_key } else { n } }
         fn raises(n: u8) -> result(u8) { if n > 9 { bad(n) } else { plain(n) } }
         fn passes(n: u8) -> result(Int) { raises(n)? + 1 }
         fn handles(n: u8) -> result(Int) { raises(n) ?? return parse_error }
         fn main(n: u8) { print(passes(n)); print(handles(n)) }",
    );
    let has = ["plain", "raises", "passes", "handles"].map(|name| gives_parts(&program, name));
    assert_eq!(has, [false, true, true, false]);
}

#[test]
fn parts_take_room_in_memory_only_if_some_are_stored() {
    let owns_heap = |error: &str| {
        let program = linked(&format!(
            "error bad(line: u8)
             fn all(n: u8) -> [result(u8); 2] {{ [n, {error}] }}
             fn main(n: u8) {{ print((all(n), bad(n))) }}"
        ));
        program.holds_heap(&function(&program, "all").results[0].ty)
    };
    assert!(!owns_heap("missing_key"));
    assert!(owns_heap("bad(n)"));
}

#[test]
fn an_io_error_carries_its_reason_only_where_main_can_show_it() {
    let read = "fn read() -> result(List(u8)) { read_file(\"a\") }\n";
    assert!(gives_parts(
        &linked(&format!("{read}fn main() -> result() {{ _ = read()? }}")),
        "read"
    ));
    assert!(!gives_parts(&linked(&format!("{read}fn main() {{ print(read()) }}")), "read"));
}

#[test]
fn errors_are_numbered_in_order_whatever_else_is_declared() {
    let program = linked("const A = 1\nerror first\nfn main() { print(second) }\nerror second");
    let codes = Vec::from_iter(program.errors.iter().map(|error| (&*error.name, error.code)));
    assert_eq!(codes[5..], [("no_inverse", 6), ("first", 7), ("second", 8)]);
}

#[test]
fn instances_and_literals_have_names_of_their_own() {
    let program = linked(
        "fn apply(T)(x: T, f: fn(T) -> T) -> T { f(x) }
         fn main(n: u8) { print((apply(n, fn(x) { x }), apply(n, fn(x) { x / 2 }))) }",
    );
    let names = program.functions.values().map(|function| &*function.name);
    let names = Vec::from_iter(names.filter(|name| !name.starts_with("ambit.")));
    assert_eq!(names, ["main", "apply(Int)", "apply(Int)#2", "main.fn", "main.fn#2"]);
}
