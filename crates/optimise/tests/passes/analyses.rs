//! The analyses of `ambit_mir`. They are tested here because their inputs are best written as source.

use ambit_interval::Number;
use ambit_mir::analysis::Analyses;
use ambit_mir::analysis::affine::CountedLoop;
use ambit_mir::analysis::call_graph::CallGraph;
use ambit_mir::analysis::cfg::{Cfg, LoopId};
use ambit_mir::analysis::induction::{Counter, is_for_loop, range_assumptions};
use ambit_mir::{FnRef, Function, Terminator};

use crate::{O3, after, f};

/// Asks about the first loop of a function with this body.
fn in_loop<T>(body: &str, ask: impl FnOnce(&Function, &Analyses, LoopId) -> T) -> T {
    let source = format!("export fn f(xs: [u8], n: u16) {{ var i = 0; var j = 0; {body} }}");
    let program = after("simplify", &source, &O3);
    let analyses = Analyses::new(f(&program));
    let (id, _) = analyses.cfg.loops.iter().next().expect("there is a loop");
    ask(f(&program), &analyses, id)
}

#[test]
fn a_step_is_what_every_path_adds() {
    for (change, expected) in [
        ("j += 2", Some(2)),
        ("j = 1 + j; j -= 4", Some(-3)),
        ("if xs[i] > 0 { j += 2 } else { j += 1; j += 1 }", Some(2)),
        ("if xs[i] > 0 { j += 2 }", None),
        ("j += n", None),
        ("j = i + 1", None),
    ] {
        let body = format!("while i < n {{ print(j); {change}; i += 1 }}");
        let step = in_loop(&body, |function, analyses, id| {
            let mut params = function.blocks[analyses.cfg.header(id)].params.iter();
            let j = params.find(|&&param| function.values[param].name.as_deref() == Some("j"));
            analyses.steps.get(*j.unwrap()).cloned()
        });
        assert_eq!(step, expected.map(Number::from), "{change}");
    }
}

#[test]
fn a_counter_moves_by_one_toward_the_only_likely_exit() {
    // Whether it rises, and whether the loop ends after an iteration at the bound.
    for (body, expected) in [
        ("for k in 0..<n { print(k) }", Some((true, true))),
        ("for k in (0..<n).reverse() { print(k) }", Some((false, true))),
        ("for k in 0..<n { assert xs[k] > 0 }", Some((true, true))),
        ("while i < n { print(i); i += 1 }", Some((true, false))),
        ("while i < n { print(i); i += 2 }", None),
        ("while i < n { print(i); i -= 1 }", None),
        ("for k in 0..<n { if xs[k] == 0 { break } }", None),
    ] {
        let counter = in_loop(body, Counter::find);
        assert_eq!(counter.map(|it| (it.is_rising, it.exit.is_some())), expected, "{body}");
    }
}

#[test]
fn a_slope_is_found_for_affine_indexes_only() {
    for (index, expected) in [
        ("3 * k + n", Some(3)),
        ("n * n - k", Some(-1)),
        ("n / 2", Some(0)),
        ("k * n", None),
        ("k / 2", None),
    ] {
        let body = format!("for k in 0..<n {{ print(xs[{index}]) }}");
        let slope = in_loop(&body, |function, analyses, id| {
            let counter = &Counter::find(function, analyses, id).unwrap();
            let index = analyses.insts(function, id).find_map(|inst| inst.as_load()?.index());
            CountedLoop { function, analyses, id, counter }.slope(index.unwrap())
        });
        assert_eq!(slope, expected.map(Number::from), "{index}");
    }
}

#[test]
fn a_for_is_told_from_a_while() {
    for (body, bounds, is_for) in [
        ("for k in 0..<n { print(k) }", 2, true),
        ("for k in 1... { print(k) }", 1, true),
        ("for k, v in keep(Table(u8, u8)()) { print(k + v) }", 0, true),
        ("while i < n { print(i); i += 1 }", 0, false),
    ] {
        let found = in_loop(body, |function, Analyses { cfg, definitions, .. }, id| {
            let bounds = range_assumptions(function, cfg, definitions, id).len();
            (bounds, is_for_loop(function, cfg, definitions, id))
        });
        assert_eq!(found, (bounds, is_for), "{body}");
    }
}

#[test]
fn only_the_way_to_a_trap_is_cold() {
    in_loop("for x in xs { assert x > 0 }", |function, analyses, _| {
        let cold = analyses.cfg.order.iter().filter(|&&block| !analyses.is_hot(block));
        let ends: Vec<_> = cold.map(|&block| &function.blocks[block].end).collect();
        assert!(matches!(ends[..], [Terminator::Trap { .. }]), "{function}");
    });
}

#[test]
fn the_call_graph_has_callees_first_and_knows_its_cycles() {
    let source = "fn leaf(n: u8) -> u8 { n }
        fn even(n: u8) -> u8 { if n == 0 { leaf(n) } else { odd(n - 1) } }
        fn odd(n: u8) -> u8 { even(n) }
        fn once(n: u8) -> u8 { n }
        export fn f(n: u8) -> u8 { even(once(n)) }";
    let program = after("simplify", source, &O3);
    let graph = CallGraph::new(&program);
    let named = |name: &str| program.functions.iter().find(|(_, it)| &*it.name == name).unwrap().0;
    let all = ["leaf", "even", "odd", "once", "f"].map(named);

    let position = |name: &FnRef| graph.components.iter().position(|it| it.members.contains(name));
    let [leaf, even, odd, once, f] = all.map(position);
    assert!(leaf < even && even == odd && even < f && once < f);
    assert_eq!(all.map(|name| graph.is_recursive(name)), [false, true, true, false, false]);

    let always_recurses = |name: &FnRef| {
        let function = &program.functions[name];
        graph.always_recurses(name, function, &Cfg::new(function))
    };
    assert_eq!(all.map(always_recurses), [false, false, true, false, false]);
    let often = graph.called_often(&program);
    assert_eq!(all.map(|name| often.contains(name)), [true, true, true, false, false]);
    let reached = graph.reachable_from(&[named("odd").clone()]);
    assert_eq!(all.map(|name| reached.contains(name)), [true, true, true, false, false]);
}
