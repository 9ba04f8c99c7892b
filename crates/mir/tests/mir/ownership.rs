//! Where each step of ownership fires, and where it must not. `tests/memory` runs such programs.

use ambit_mir::{Op, Passing, Runtime, Stage, Ty};

use crate::{f, program};

/// How many more instructions of this kind `f` has after ownership than before.
fn added(source: &str, is_counted: fn(&Op) -> bool) -> usize {
    let [before, after] = [Stage::Functional, Stage::Owned].map(|stage| {
        let mut program = program(source, stage);
        let insts = f(&mut program).blocks.values().flat_map(|block| &block.insts);
        insts.filter(|inst| is_counted(&inst.op)).count()
    });
    after - before
}

fn emptied(body: &str) -> usize {
    let source = format!(
        r#"struct S {{ xs: List(Text), t: Table(u8, Text), g: List(List(Text)) }}
        fn longer(x: Text) -> Text {{ x + "!" }}
        fn f(s: inout S, i: u8, j: u8) {{ {body} }}
        fn start() {{ var s = S([], Table(u8, Text)(), []); _ = longer(""); f(&s, 0, 0) }}"#
    );
    added(&source, |op| matches!(op, Op::Set(_)))
}

#[test]
fn an_element_that_is_changed_and_stored_back_is_emptied() {
    for body in [
        r#"s.xs[i] += "a""#,
        "s.xs[i] += s.xs[j]",
        "s.xs[i mod 2] = longer(s.xs[i mod 2])",
        r#"s.g[i][j] += "a""#,
        "s.g[i][j] = longer(s.g[i][j])",
        r#"var row = s.g[i]; if j > 0 { row.push("a") }; s.g[i] = row"#,
        r#"s.t[i] += "a""#,
        "s.t[i] = longer(s.t[i])",
        r#"s.t[i] = (s.t.get(i) ?? "") + "a""#,
    ] {
        assert_eq!(emptied(body), 1, "{body}");
    }
}

#[test]
fn an_element_that_may_be_read_again_is_not_emptied() {
    for body in [
        "s.xs[j] = longer(s.xs[i])",
        "s.xs[i] = longer(s.xs[i]) + s.xs[j]",
        "let x = longer(s.xs[i]); if j > 0 { s.xs[i] = x }",
        "let x = longer(s.xs[i]); print(s.xs); s.xs[i] = x",
        r#"s.xs[i] += { s.xs.push("b"); "a" }"#,
        "s.t[j] = longer(s.t[i])",
    ] {
        assert_eq!(emptied(body), 0, "{body}");
    }
}

#[test]
fn a_part_of_a_variant_is_emptied_unless_it_is_boxed() {
    let emptied = |pattern: &str, rebuilt: &str| {
        let source = format!(
            r#"enum E {{ Flat(Text), Deep(Text, E) }}
            fn f(es: inout List(E), i: u8) {{
                match es[i] {{ {pattern} => {{ es[i] = {rebuilt} }}, _ => {{}} }}
            }}
            fn start() {{ var all: List(E) = [E.Flat("")]; f(&all, 0) }}"#
        );
        added(&source, |op| matches!(op, Op::Set(_)))
    };
    assert_eq!(emptied("Flat(t)", r#"E.Flat(t + "a")"#), 1);
    assert_eq!(emptied("Deep(t, _)", r#"E.Flat(t + "a")"#), 0);
}

#[test]
fn an_element_that_is_only_moved_is_not_emptied() {
    assert_eq!(emptied("let x = s.xs[i]; s.xs[i] = s.xs[j]; s.xs[j] = x"), 0);
}

/// How many references `f` counts, or views it copies.
fn copies(items: &str, body: &str) -> usize {
    let source = format!(
        "{items}
        fn f(xs: [u8], ys: inout List(u8), t: Text, c: Bool) {{ {body} }}
        fn start() {{ var ys: List(u8) = [2]; f([1], &ys, \"a\", true) }}"
    );
    added(&source, |op| *op == Op::Copy)
}

#[test]
fn a_merge_borrows_only_from_owners_that_exist_before_it() {
    let chosen = |other: &str| {
        copies("", &format!("write_bytes(if c {{ xs[0..<1] }} else {{ {other}[0..<1] }})"))
    };
    assert_eq!(chosen("ys"), 0);
    assert_eq!(chosen("read_stdin()"), 2);
    assert_eq!(copies("", "var rest = xs; while rest.len > 0 { rest = rest[1..<rest.len] }"), 0);
    assert_eq!(copies("", "print(if c { t.trim() } else { t })"), 0);
}

#[test]
fn a_cursor_counts_nothing_until_its_source_changes() {
    let cursor = "struct Cursor { data: [u8] }
        fn Cursor.take(inout self) -> [u8] {
            let first = self.data[0..<1]
            self.data = self.data[1..<self.data.len]
            first
        }";
    let reading = |source: &str, meanwhile: &str| {
        let body = format!(
            "let own: [u8; 2] = [xs[0], 2]; var at = Cursor(data={source}); {meanwhile}
            while at.data.len > own[0] {{ write_bytes(at.take()) }}"
        );
        copies(cursor, &body)
    };
    for source in ["xs", "ys", "own", "t.bytes()"] {
        assert_eq!(reading(source, ""), 0, "{source}");
    }
    assert_eq!(reading("ys", "ys.push(1)"), 1);
}

#[test]
fn a_slice_beside_a_lent_one_shares_nothing() {
    let add = "fn add(to: inout [u8], from: [u8]) { to[0] = from[0] }";
    assert_eq!(copies(add, "add(&ys[0..<1], ys[1..<2])"), 0);
    assert_eq!(copies(add, "let early = ys[1..<2]; add(&ys[0..<1], early); write_bytes(early)"), 1);
}

#[test]
fn only_a_piece_of_the_text_itself_is_copied_before_it_is_appended() {
    let appends = |piece: &str| {
        let source = format!(
            r#"fn f(t: inout Text, u: Text) {{ t += {piece}.trim() }}
            fn start() {{ var t = "a"; f(&t, "b") }}"#
        );
        added(&source, |op| *op == Op::Runtime(Runtime::Append))
    };
    assert_eq!([appends("t"), appends("u")], [1, 0]);
}

#[test]
fn a_lent_array_is_copied_only_if_it_outlives_the_loan() {
    let copies = |result: &str| {
        let source = format!(
            "fn inlined(row: inout [u8; 2]) -> [u8; 2] {{ row[0] = 1; {result} }}
            fn f(rows: inout List([u8; 2])) -> u8 {{ inlined(&rows[0])[1] }}
            fn start() {{ var rows: List([u8; 2]) = [[0, 0]]; print(f(&rows)) }}"
        );
        added(&source, |op| *op == Op::Copy)
    };
    assert_eq!(copies("[row[1], row[0]]"), 0);
    assert!(copies("row") > 0);
}

#[test]
fn a_parameter_is_taken_over_if_any_callee_consumes_it() {
    let passing = |last: &str| {
        // So that each function is linked before its caller.
        let calls: String = (0..6).rev().map(|n| format!("print(g{n}(\"\")); ")).collect();
        let chain: String =
            (0..5).map(|n| format!("fn g{n}(t: Text) -> Int {{ g{}(t) }}\n", n + 1)).collect();
        let source = format!(
            r#"{chain} fn g5(t: Text) -> Int {{ {last}.len }}
            fn f(t: Text) -> Int {{ g0(t) }}
            fn start() {{ {calls} print(f("")) }}"#
        );
        let mut program = program(&source, Stage::Owned);
        let f = f(&mut program);
        assert_eq!(*f.ty(f.params()[0]), Ty::Text);
        f.passing[0]
    };
    assert_eq!(passing(r#"(t + "!")"#), Passing::Owned);
    assert_eq!(passing("t"), Passing::Borrowed);
}

#[test]
fn a_list_stays_in_place_in_a_recursion_that_neither_shares_nor_resizes_it() {
    let stays = |body: &str| {
        let source = format!(
            "fn f(xs: inout List(u16), n: u8) {{ if n > 0 {{ xs[n] = 1; {body} }} }}
            fn start() {{ var xs = List(u16)(9, 0); f(&xs, 8) }}"
        );
        !f(&mut program(&source, Stage::Owned)).borrowing.in_place.is_empty()
    };
    assert!(stays("f(&xs, n - 1); xs[0] = 2"));
    for body in [
        "",
        "f(&xs, n - 1); xs.push(2)",
        "let old = xs; f(&xs, n - 1); xs[0] = old[1]",
        "f(&xs, n - 1); xs = [1]",
    ] {
        assert!(!stays(body), "{body}");
    }
}
