//! Tables take amortised constant work for each operation. Valgrind counts the instructions.

use crate::sandbox::Sandbox;

/// What a pattern of fixtures/tables.amb prints for a given n: the table's length, and its count.
type Expected = fn(u64) -> (u64, u64);

const PATTERNS: [(&str, Expected); 9] = [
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

#[test]
fn four_times_the_operations_take_about_four_times_the_work() {
    let sandbox = Sandbox::with(&[("tables.amb", include_str!("fixtures/tables.amb"))]);
    sandbox.run("ambit build tables.amb").prints("");
    for (pattern, expected) in PATTERNS {
        let [fewer, more] = [2400, 9600].map(|n| {
            let counter = "valgrind --tool=cachegrind --cache-sim=no --cachegrind-out-file=counts";
            let (length, seen) = expected(n);
            let printed = sandbox.run(&format!("{counter} ./tables {pattern} {n}")).success();
            assert_eq!(printed, format!("{length} {seen}\n"), "{pattern}");
            let counts = sandbox.text("counts");
            counts.rsplit_once("summary:").unwrap().1.trim().parse::<u64>().unwrap()
        });
        assert!(more < 5 * fewer, "{pattern} took {fewer} instructions, then {more}");
    }
}
