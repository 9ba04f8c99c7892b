//! Changing a table or an element takes amortised constant work. Valgrind counts the instructions.

use crate::sandbox::Sandbox;

/// What a pattern of fixtures/tables.amb prints for a given n: the table's length, and its count.
type Expected = fn(u64) -> (u64, u64);

const TABLES: [(&str, Expected); 9] = [
    ("toggle", |n| (n, 0)),
    ("front", |_| (0, 0)),
    ("second", |_| (1, 0)),
    ("back", |_| (0, 0)),
    ("middle", |n| (n / 2 + 1, n)),
    ("queue", |n| (n, 0)),
    ("cache", |n| (n, 0)),
    ("iterate", |n| (4, 4 * n)),
    ("copy", |n| (4, 5 * n)),
];

/// Each pattern of fixtures/elements.amb prints n.
const ELEMENTS: &str = "append concatenate interpolate nested entry default call try call_entry \
    field struct array array_element variable halves sources temporary";

/// Four times the operations take about four times the work.
fn assert_linear(sandbox: &Sandbox, command: &str, printed: impl Fn(u64) -> String) {
    let [fewer, more] = [2400, 9600].map(|n| {
        let counter = "valgrind --tool=cachegrind --cache-sim=no --cachegrind-out-file=counts";
        let found = sandbox.run(&format!("{counter} {command} {n}")).success();
        assert_eq!(found, printed(n), "{command}");
        let counts = sandbox.text("counts");
        counts.rsplit_once("summary:").unwrap().1.trim().parse::<u64>().unwrap()
    });
    assert!(more < 5 * fewer, "{command} took {fewer} instructions, then {more}");
}

#[test]
fn removing_from_a_table_leaves_no_lasting_cost() {
    let sandbox = Sandbox::with(&[("tables.amb", include_str!("fixtures/tables.amb"))]);
    sandbox.run("ambit build tables.amb").prints("");
    for (pattern, expected) in TABLES {
        assert_linear(&sandbox, &format!("./tables {pattern}"), |n| {
            let (length, seen) = expected(n);
            format!("{length} {seen}\n")
        });
    }
}

#[test]
fn a_changed_element_or_a_chosen_view_is_not_copied() {
    let sandbox = Sandbox::with(&[("elements.amb", include_str!("fixtures/elements.amb"))]);
    for level in [0, 3] {
        sandbox.run(&format!("ambit build -O{level} elements.amb")).prints("");
        for pattern in ELEMENTS.split_whitespace() {
            assert_linear(&sandbox, &format!("./elements {pattern}"), |n| format!("{n}\n"));
        }
    }
}
