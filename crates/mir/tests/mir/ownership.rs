//! Where each step of ownership fires, and where it must not. `tests/memory` runs such programs.

use ambit_mir::{Op, Passing, Stage, Ty};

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
fn an_element_that_is_only_moved_is_not_emptied() {
    assert_eq!(emptied("let x = s.xs[i]; s.xs[i] = s.xs[j]; s.xs[j] = x"), 0);
}

#[test]
fn a_chosen_view_is_copied_only_out_of_a_source_that_its_branch_made() {
    let copies = |other: &str| {
        let source = format!(
            "fn f(xs: [u8], ys: List(u8), c: Bool) {{
                write_bytes(if c {{ xs[0..<1] }} else {{ {other}[0..<1] }})
            }}
            fn start() {{ f([1], [2], true) }}"
        );
        added(&source, |op| *op == Op::ToList)
    };
    assert_eq!(copies("ys"), 0);
    assert_eq!(copies("read_stdin()"), 1);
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
