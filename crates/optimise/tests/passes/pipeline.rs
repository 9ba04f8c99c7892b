//! Stopping after a pass, and verifying.

use ambit_mir::{Op, Terminator, Violation};
use ambit_optimise::{Inspection, Options, PASSES, Pass};

use crate::{O3, after, f, lowered};

const SUM: &str =
    "export fn f(xs: [i32]) -> i32 { var sum: i32 = 0; for x in xs { sum += x }; sum }";

#[test]
fn each_pass_has_a_name_of_its_own_and_is_documented() {
    let manual = include_str!("../../../../docs/internals/passes.md");
    let rows = manual.lines().filter_map(|line| line.strip_prefix("| `")?.split('`').next());
    let documented: Vec<&str> = rows.filter(|name| Pass::named(name).is_some()).collect();
    assert_eq!(documented, PASSES.iter().map(|pass| pass.name).collect::<Vec<_>>());
    for (position, name) in documented.iter().enumerate() {
        assert!(!documented[..position].contains(name), "{name}");
    }
}

#[test]
fn inspection_changes_nothing() {
    let mut plain = lowered(SUM);
    ambit_optimise::optimise(&mut plain, &O3);
    assert_eq!(after("ownership", SUM, &O3).to_string(), plain.to_string());
}

#[test]
fn a_pass_that_the_level_leaves_out_is_still_a_place_to_stop() {
    let source = "export fn f(n: u8) -> usize { keep(List(u8)(n, 0)).len mod 7 }";
    let releases = |pass| {
        let program = after(pass, source, &Options { level: 0, ..O3 });
        f(&program).blocks.values().flat_map(|data| &data.insts).any(|inst| inst.op == Op::Release)
    };
    assert_eq!(["strip-mining", "ownership"].map(releases), [false, true]);
}

#[test]
fn no_loop_is_transformed_below_level_2_or_when_checks_are_kept() {
    for (options, is_transformed) in [
        (Options { level: 2, ..O3 }, true),
        (Options { level: 1, ..O3 }, false),
        (Options { keep_checks: true, ..O3 }, false),
    ] {
        let [first, last] =
            ["argument-ranges", "if-conversion"].map(|pass| after(pass, SUM, &options).to_string());
        assert_eq!(first != last, is_transformed, "{options:?}");
    }
}

#[test]
fn invalid_mir_is_an_error_that_says_where_it_came_from() {
    let mut program = lowered("export fn f(x: u8) -> u8 { x }");
    let function = program.functions.values_mut().find(|it| &*it.name == "f").unwrap();
    let undefined = function.value_like(function.params()[0]);
    function.blocks[function.entry].end = Terminator::Return(vec![undefined]);
    let inspection = Inspection { stop_after: None, verify: true };
    let broken = ambit_optimise::run(&mut program, &O3, &inspection).unwrap_err();
    assert_eq!(broken.error.violation, Violation::NotDominated(undefined));
    assert!(broken.to_string().starts_with("the MIR is invalid after `lowering`: in `f`"));
}
