//! What all the passes together leave in the loops that a function is expected to run.

use ambit_mir::analysis::Analyses;
use ambit_mir::analysis::cfg::LoopId;
use ambit_mir::{Arith, BlockData, Function, Mode, Odds, Op, Program, Terminator, Ty, Value};

use crate::{O3, after, f};

#[derive(Clone, Copy, Debug, PartialEq)]
enum Cost {
    /// A trap or a bailout to slower code.
    Check,
    /// A branch within one iteration.
    Fork,
    /// An integer that may live on the heap.
    Tagged,
    /// An integer of several words that goes from one iteration to the next.
    Wide,
    /// The load of a list from a list.
    Row,
}

use Cost::*;

const ALL: [Cost; 5] = [Check, Fork, Tagged, Wide, Row];

fn optimised(source: &str) -> Program {
    after("ownership", source, &O3)
}

/// The costs in each likely innermost loop of the function `f`, and its code.
fn costs(source: &str) -> (Vec<Vec<Cost>>, String) {
    let program = optimised(source);
    let function = f(&program);
    let analyses = Analyses::new(function);
    let loops = analyses.cfg.loops.iter().filter(|(_, data)| analyses.is_hot(data.header));
    let costs = loops.filter(|&(id, _)| analyses.cfg.is_innermost(id)).map(|(id, _)| {
        ALL.into_iter().filter(|&cost| has_cost(function, &analyses, id, cost)).collect()
    });
    (costs.collect(), function.to_string())
}

/// Asserts the costs of all those loops together.
#[track_caller]
fn check(source: &str, expected: &[Cost]) {
    let (loops, code) = costs(source);
    assert!(!loops.is_empty());
    let has = |cost: &Cost| loops.iter().any(|costs| costs.contains(cost));
    assert_eq!(ALL.into_iter().filter(has).collect::<Vec<_>>(), expected, "{code}");
}

fn has_cost(function: &Function, analyses: &Analyses, id: LoopId, cost: Cost) -> bool {
    let cfg = &analyses.cfg;
    let blocks = || {
        let hot = cfg.blocks_of(id).iter().filter(|&&block| analyses.is_hot(block));
        hot.map(|&block| &function.blocks[block])
    };
    let mut insts = blocks().flat_map(|data| &data.insts);
    let is_wide =
        |&value: &Value| function.ty(value).range().and_then(|range| range.bits()) > Some(64);
    match cost {
        Check => {
            insts.any(|inst| matches!(inst.op, Op::Check(..) | Op::Fit(_, Mode::Trap(_))))
                || blocks()
                    .any(|data| matches!(data.end, Terminator::Branch { odds: Odds::Likely, .. }))
        }
        Fork => blocks().any(|data| {
            matches!(data.end, Terminator::Branch { then, otherwise, odds: Odds::Unknown, .. }
                if cfg.contains(id, then) && cfg.contains(id, otherwise))
        }),
        Tagged => insts.any(|inst| {
            matches!(inst.op, Op::Arith(_))
                && inst.args.iter().any(|&arg| function.ty(arg).is_tagged())
        }),
        Wide => function.blocks[cfg.loops[id].header].params.iter().any(is_wide),
        Row => insts.any(|inst| {
            matches!(inst.op, Op::Get(_)) && matches!(function.ty(inst.result()), Ty::List(_))
        }),
    }
}

#[test]
fn a_guard_covers_the_indexes_of_nested_loops() {
    check(
        "export fn f(from: [u8], to: inout [u8], w: u16, h: u16) {
            for y in 1..<h { for x in 0..<w { to[y * w + x] = from[(y - 1) * w + x] } }
        }",
        &[],
    );
}

#[test]
fn a_guard_follows_a_second_induction_variable() {
    check(
        "export fn f(from: [u8], to: inout [u8], start: u32) {
            var at = start + 0
            var i = 0
            while i < from.len { to[at] = from[i]; at += 3; i += 1 }
        }",
        &[],
    );
}

#[test]
fn no_guard_covers_an_index_that_is_loaded() {
    check("export fn f(at: [u32], to: inout [u8]) { for i in at { to[i] = 1 } }", &[Check]);
}

#[test]
fn a_guard_keeps_a_sum_in_one_word() {
    check("export fn f(xs: [u32]) -> Int { var sum = 0; for x in xs { sum += x }; sum }", &[]);
}

#[test]
fn a_sum_of_whole_words_is_tried_in_one_word() {
    check(
        "export fn f(xs: [u64]) -> u128 { var sum: u128 = 0; for x in xs { sum += x }; sum }",
        &[],
    );
}

#[test]
fn a_sum_of_double_words_stays_wide() {
    check(
        "export fn f(xs: [u64]) -> u256 { var sum: u256 = 0; for x in xs { sum += x * x }; sum }",
        &[Wide],
    );
}

#[test]
fn a_list_of_int_is_summed_by_strip_and_not_behind_a_hopeless_guard() {
    let program = optimised(
        "fn f(xs: [Int]) -> Int { var sum = 0; for x in xs { sum += x }; sum }
        export fn g(x: Int) -> Int { f(List(Int)(2048, x)) }",
    );
    let function = f(&program);
    let blocks = function.blocks.values();
    let loads = blocks.flat_map(|data| &data.insts).filter(|inst| inst.op == Op::Word);
    assert!(loads.count() >= 16, "{function}");
}

#[test]
fn a_sum_in_an_element_is_checked_by_strip_unless_its_place_moves() {
    let source = "export fn f(xs: [i64], sums: inout [i64], at: u32) {
        for x in xs { sums[at] += x }
    }";
    check(source, &[]);
    check(&source.replace("[at]", "[x & 7]"), &[Check]);
}

#[test]
fn a_dividend_is_tried_in_32_bits_unless_it_is_a_whole_product() {
    let source = "export fn f(xs: [i32]) -> i32 {
        var sum: i32 = 0
        for x in xs { sum += x * 3 / 7 }
        sum
    }";
    check(source, &[]);
    check(&source.replace("x * 3", "x * x"), &[Check]);
}

#[test]
fn a_sum_is_checked_by_strip() {
    check("export fn f(xs: [i64]) -> i64 { var sum: i64 = 0; for x in xs { sum += x }; sum }", &[]);
    check(
        "export fn f(a: [i64], b: [i64]) -> i64 {
            var sum: i64 = 0
            for i in 0..<a.len { if a[i] > 0 { sum += a[i] * b[i] } }
            sum
        }",
        &[],
    );
}

fn sum_in(loop_: &str) -> String {
    format!(
        "export fn f(xs: [i32], start: u32) -> i32 {{
            var sum: i32 = 0; var i = 0; var j = xs.len; {loop_}; sum
        }}"
    )
}

#[test]
fn the_form_of_a_counting_loop_does_not_matter() {
    for loop_ in [
        "while i < j { sum += xs[i]; i += 2 }",
        "while j > i { sum += xs[i]; i += 1 }",
        "while i != j { sum += xs[i]; i += 1 }",
        "while true { if i >= j { break }; sum += xs[i]; i += 1 }",
        "while j > 0 { sum += xs[i]; i += 1; j -= 1 }",
        "while i < j { sum += xs[i]; i += 1; j -= 1 }",
    ] {
        // The checked loop follows the strips, to make the test that ends it.
        let (loops, code) = costs(&sum_in(loop_));
        assert!(loops.contains(&vec![]), "{loop_}\n{code}");
    }
}

#[test]
fn a_variable_that_may_miss_its_bound_is_not_counted() {
    for loop_ in [
        "while i != j { sum += xs[i]; i += 2 }",
        "i = start; while i != j { sum += xs[i]; i += 1 }",
    ] {
        assert_eq!(costs(&sum_in(loop_)).0, [[Check]]);
    }
}

#[test]
fn stores_are_checked_by_strip() {
    check("export fn f(a: [u8], b: inout [u8]) { for i in 0..<a.len { b[i] = a[i] + 7 } }", &[]);
    check("export fn f(a: [i32], b: inout [i32]) { for i in 0..<a.len { b[i] += a[i] } }", &[]);
}

#[test]
fn iterations_that_feed_each_other_keep_their_checks() {
    check("export fn f(a: inout [i32]) { for i in 1..<a.len { a[i] += a[i - 1] } }", &[Check]);
    check(
        "export fn f(a: [u8]) -> u64 { var n: u64 = 0; for d in a { n = n * 10 + d }; n }",
        &[Check],
    );
}

#[test]
fn a_checked_arm_becomes_a_selection() {
    check(
        "export fn f(start: u64) -> u64 {
            var n: u64 = start
            while n > 9 { if n mod 2 == 0 { n /= 2 } else { n = 5 * n + 3 } }
            n
        }",
        &[Check],
    );
}

#[test]
fn an_arm_that_stores_stays_a_branch() {
    check(
        "export fn f(at: [u32], to: inout [u8]) { for i in at { if i > 9 { to[i] += 1 } } }",
        &[Check, Fork],
    );
}

#[test]
fn an_unbounded_loop_runs_in_words() {
    check(
        "export fn f(a: Int, b: Int) -> Int {
            var x = a
            var y = b
            while y != 0 { let rest = x mod y; x = y; y = rest }
            x
        }",
        &[Check],
    );
}

#[test]
fn a_loop_hoists_its_rows_once() {
    check(
        "fn f(grid: inout List(List(u8)), i: u32, n: u32) {
            for j in 0..<n { grid[i][j] = grid[i][j] ^ grid[i + 1][j] }
        }
        export fn g(a: u32, b: u32) -> u8 {
            var grid = List(List(u8))(a, List(u8)(b, 1))
            f(&grid, keep(a), keep(b))
            grid[0][0]
        }",
        &[],
    );
}

/// How many loops of `f` do nothing with what they load but take its minimum and maximum.
fn scans(source: &str) -> usize {
    let program = optimised(source);
    let function = f(&program);
    let is_scan = |data: &&BlockData| {
        let ops: Vec<&Op> = data.insts.iter().map(|inst| &inst.op).collect();
        matches!(ops[..], [Op::Get(_), Op::Arith(Arith::Min), Op::Arith(Arith::Max), ..])
    };
    function.blocks.values().filter(is_scan).count()
}

fn nested_sum(element: &str, inner_loop: &str) -> String {
    format!(
        "export fn f(a: [{element}], b: [{element}], out: inout [i64], n: u32) {{
            for i in 0..<n {{ var sum: i64 = 0; {inner_loop}; out[i] = sum }}
        }}"
    )
}

#[test]
fn what_nested_loops_read_many_times_is_scanned() {
    assert_eq!(scans(&nested_sum("i32", "for k in 0..<n { sum += a[i + k] * b[k] }")), 2);
}

#[test]
fn what_is_read_once_is_not_scanned() {
    assert_eq!(scans(&nested_sum("i32", "for k in 0..<n { sum += a[i * n + k] * b[k] }")), 1);
}

#[test]
fn nothing_is_scanned_where_the_types_suffice() {
    assert_eq!(scans(&nested_sum("i16", "for k in 0..<n { sum += a[i + k] * b[k] }")), 0);
}

#[test]
fn nothing_is_scanned_for_a_loop_that_may_not_run_to_its_end() {
    let stops = "for k in 0..<n { if b[k] == 0 { break }; sum += a[i + k] * b[k] }";
    let is_rare = "if i mod 1000 == 0 { for k in 0..<n { sum += a[i + k] * b[k] } }";
    assert_eq!([stops, is_rare].map(|inner| scans(&nested_sum("i32", inner))), [0, 0]);
}

#[test]
fn a_total_that_falls_is_checked_by_the_strip() {
    check(
        "export fn f(xs: [u32], n: u32) -> u32 { var left: u32 = n; for x in xs { left -= x }; left }",
        &[],
    );
}

#[test]
fn a_total_that_falls_and_rises_keeps_its_checks() {
    check(
        "export fn f(xs: [u32], n: u32) -> u32 { var left: u32 = n; for x in xs { left -= x; left += 9 }; left }",
        &[Check],
    );
}

#[test]
fn a_cubic_is_computed_in_narrow_lanes() {
    let source = "export fn f(xs: [i32], ys: inout [i32]) {
        for i in 0..<xs.len { ys[i] = xs[i] * xs[i] * xs[i] - 5 * xs[i] }
    }";
    check(source, &[]);
    assert!(costs(source).1.contains("Abs"));
}

#[test]
fn a_product_of_three_words_is_tried_in_one() {
    let (loops, code) = costs(
        "export fn f(xs: [i64]) -> Int {
            var best = 0
            for i in 2..<xs.len { best = best.min(xs[i] * xs[i - 1] * xs[i - 2]) }
            best
        }",
    );
    assert!(loops.iter().all(|costs| !costs.contains(&Wide)), "{code}");
}

#[test]
fn a_product_that_is_reduced_stays_wide() {
    check(
        "export fn f(xs: inout [u64]) { for i in 0..<xs.len { xs[i] = xs[i] * xs[i] * xs[i] mod 1001 } }",
        &[],
    );
}

#[test]
fn stores_of_ints_are_checked_by_the_strip() {
    let (loops, code) = costs(
        "export fn f(x: Int) -> Int {
            var xs = keep(List(Int)(999, x))
            for i in 0..<xs.len { xs[i] = xs[i] * 3 + 1 }
            xs[5]
        }",
    );
    assert!(
        loops.iter().all(|costs| !costs.contains(&Check) && !costs.contains(&Tagged)),
        "{code}"
    );
}

#[test]
fn a_nest_of_short_loops_is_unboxed_whole() {
    let program = optimised(
        "export fn f(xs: [u8], start: Int) -> Int {
            var sum = start
            for x in xs {
                var zeros = 0
                while keep(x) == 0 { zeros += 1 }
                sum += (zeros * 3 + x) / 2
            }
            sum
        }",
    );
    let (function, analyses) = (f(&program), Analyses::new(f(&program)));
    let hot = analyses.cfg.loops.iter().filter(|(_, data)| analyses.is_hot(data.header));
    assert!(
        hot.into_iter().all(|(id, _)| !has_cost(function, &analyses, id, Tagged)),
        "{function}"
    );
}

#[test]
fn a_variable_that_starts_from_a_wide_number_keeps_its_width() {
    let source = |ty: &str| {
        format!(
            "export fn f(seed: {ty}, m: u384, n: u32) -> u384 {{
            var x = seed
            for _ in 0..<n {{ x = (x * x).min(m) }}
            x
        }}"
        )
    };
    let is_tagged = |ty| {
        let program = after("inlining", &source(ty), &O3);
        let mut insts = f(&program).blocks.values().flat_map(|data| &data.insts);
        insts.any(|inst| {
            inst.op == Op::Arith(Arith::Mul) && f(&program).ty(inst.result()).is_tagged()
        })
    };
    assert_eq!(["u384", "u8"].map(is_tagged), [false, true]);
}
