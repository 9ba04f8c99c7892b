//! The rules of the interval analysis.

use ambit_interval::{Interval, Number};
use ambit_mir::{Arith, BitsOp, Op, Step};

use super::{COMPARISONS, OPERATIONS, choices, compare, exact, is_unary, passes, tests};
use crate::intervals::{Cells, ValueSet, join_all, rules};

/// Each set with ends within `lo...hi`, with and without its zero, and its members.
fn sets(lo: i64, hi: i64) -> Vec<(ValueSet, Vec<i64>)> {
    let mut sets = Vec::new();
    for (first, last) in (lo..=hi).flat_map(|first| (first..=hi).map(move |last| (first, last))) {
        let whole = ValueSet::from(Interval::between(first, last));
        if first < 0 && last > 0 {
            let members = (first..=last).filter(|&n| n != 0).collect();
            sets.push((whole.clone().without(&Number::ZERO).unwrap(), members));
        }
        sets.push((whole, (first..=last).collect()));
    }
    sets
}

fn has(set: &ValueSet, number: i64) -> bool {
    set.contains(&number.into())
}

fn all_have(sets: &Option<Vec<ValueSet>>, numbers: &[i64]) -> bool {
    sets.as_ref()
        .is_some_and(|sets| sets.iter().zip(numbers).all(|(set, &number)| has(set, number)))
}

/// Each choice of so many sets, with each choice of their members.
fn operands(
    count: usize,
    lo: i64,
    hi: i64,
) -> impl Iterator<Item = (Vec<ValueSet>, Vec<Vec<i64>>)> {
    choices(&vec![sets(lo, hi); count]).into_iter().map(|chosen| {
        let (sets, members): (Vec<_>, Vec<_>) = chosen.into_iter().unzip();
        (sets, choices(&members))
    })
}

#[test]
fn sets_meet_join_and_include_as_their_members_do() {
    for ((a, in_a), (b, in_b)) in
        choices(&[sets(-3, 3), sets(-3, 3)]).iter().map(|pair| (&pair[0], &pair[1]))
    {
        for n in -3..=3 {
            let both = in_a.contains(&n) && in_b.contains(&n);
            assert_eq!(a.meet(b).is_some_and(|set| has(&set, n)), both, "{a:?} {b:?} {n}");
            assert!(
                has(&a.join(b), n) || !in_a.contains(&n) && !in_b.contains(&n),
                "{a:?} {b:?} {n}"
            );
        }
        assert_eq!(a.includes(b), in_b.iter().all(|n| in_a.contains(n)), "{a:?} {b:?}");
    }
}

/// The union of the numbers, among -3 and those above it, whose bits are set.
fn subset(bits: u64) -> Option<ValueSet> {
    join_all((0..64).map(|at| (bits >> at & 1 == 1).then(|| ValueSet::exactly(at - 3))))
}

#[test]
fn sets_with_few_gaps_are_exact() {
    for (a, b) in (1..128u64).flat_map(|a| (1..128).map(move |b| (a, b))) {
        let (left, right) = (subset(a).unwrap(), subset(b).unwrap());
        assert_eq!(left.meet(&right), subset(a & b));
        assert_eq!(Some(left.join(&right)), subset(a | b));
        assert_eq!(left.includes(&right), b & !a == 0);
        let members: Vec<Number> =
            (0..7).filter(|at| a >> at & 1 == 1).map(|at| (at - 3).into()).collect();
        assert_eq!(left.members(7), Some(members));
        let lowest = b.trailing_zeros();
        assert_eq!(left.without(&(i64::from(lowest) - 3).into()), subset(a & !(1 << lowest)));
    }
}

#[test]
fn a_set_with_too_many_gaps_keeps_its_members_and_its_hole() {
    let odd = subset(0x5555_5555_5555).unwrap();
    assert!((-3..=43).step_by(2).all(|n| has(&odd, n)));
    assert!(!odd.can_be_zero() && odd.gaps().len() <= crate::limits::GAPS);
}

#[test]
fn cells_hold_whatever_a_store_and_a_load_can_give() {
    let cell = |n: i64| Cells::Integer(ValueSet::exactly(n));
    let before = Cells::Parts([10, 11, 12].map(cell).into());
    for (sets, points) in operands(2, 0, 2) {
        let after = before.store(&[Step::Index], &sets[..1], &cell(99));
        let Cells::Integer(found) = after.load(&[Step::Index], &sets[1..]) else {
            panic!("{sets:?}")
        };
        let read = |point: &Vec<i64>| if point[0] == point[1] { 99 } else { 10 + point[1] };
        assert_eq!(
            Some(found),
            join_all(points.iter().map(|point| Some(ValueSet::exactly(read(point)))))
        );
    }
}

#[test]
fn the_ways_to_choose_have_their_exact_range() {
    for (sets, points) in operands(2, 0, 7) {
        let ways = points.iter().filter_map(|point| exact(Arith::Choose, point[0], point[1]));
        let expected = Interval::between(ways.clone().min().unwrap(), ways.max().unwrap());
        assert_eq!(rules::arith(Arith::Choose, &sets, false).unwrap().range, expected, "{sets:?}");
    }
}

#[test]
fn an_operation_gives_a_set_with_every_result() {
    for op in OPERATIONS {
        for (sets, points) in operands(if is_unary(op) { 1 } else { 2 }, -3, 4) {
            let found = rules::arith(op, &sets, false);
            let same = rules::arith(op, &sets, true).filter(|_| sets[0] == sets[sets.len() - 1]);
            for point in points {
                let (a, b) = (point[0], point[point.len() - 1]);
                let Some(result) = exact(op, a, b) else { continue };
                assert!(
                    found.as_ref().is_some_and(|set| has(set, result)),
                    "{op:?} {sets:?} {point:?}"
                );
                assert!(
                    a != b || same.as_ref().is_none_or(|set| has(set, result)),
                    "{op:?} {sets:?} {a}"
                );
            }
        }
    }
}

#[test]
fn a_modular_power_lies_in_its_range() {
    for (sets, points) in operands(3, -1, 4) {
        let found = rules::arith(Arith::PowMod, &sets, false);
        for point in points.iter().filter(|point| point[1] >= 0 && point[2] > 0) {
            let result = point[0].pow(point[1] as u32).rem_euclid(point[2]);
            assert!(found.as_ref().is_some_and(|set| has(set, result)), "{sets:?} {point:?}");
        }
    }
}

#[test]
fn a_result_keeps_every_operand_that_gives_it() {
    use Arith::*;
    let results = sets(-2, 5);
    for op in [Add, Sub, Mul, Div, Shl, Shr, Pow, And, Or, Min, Max, Abs, Sqrt, BitLength, IsPrime]
    {
        for (sets, points) in operands(if is_unary(op) { 1 } else { 2 }, -2, 4) {
            for (wanted, _) in &results {
                let found = rules::operands(&Op::Arith(op), &sets, wanted);
                for point in &points {
                    if exact(op, point[0], point[point.len() - 1])
                        .is_some_and(|result| has(wanted, result))
                    {
                        assert!(all_have(&found, point), "{op:?} {sets:?} {wanted:?} {point:?}");
                    }
                }
            }
        }
    }
}

#[test]
fn a_masked_value_bounds_its_byte() {
    let byte = ValueSet::from(Interval::unsigned(8));
    for (mask, x) in (0..256).flat_map(|mask| (0..256).map(move |x| (mask, x))) {
        let sets = [byte.clone(), ValueSet::exactly(mask)];
        let found = rules::operands(&Op::Arith(Arith::And), &sets, &ValueSet::exactly(x & mask));
        assert!(all_have(&found, &[x, mask]), "{x} & {mask}");
    }
    let found = rules::operands(
        &Op::Arith(Arith::And),
        &[byte, ValueSet::exactly(0xE0)],
        &ValueSet::exactly(0xC0),
    );
    assert_eq!(found.unwrap()[0].range.lo(), Some(&0xC0.into()));
}

#[test]
fn a_comparison_keeps_the_operands_for_each_truth() {
    for (sets, points) in operands(2, -3, 3) {
        for (op, point) in
            COMPARISONS.iter().flat_map(|&op| points.iter().map(move |point| (op, point)))
        {
            let truth = ValueSet::exactly(u8::from(compare(op, point[0], point[1])));
            assert!(
                all_have(&rules::operands(&Op::Compare(op), &sets, &truth), point),
                "{op:?} {sets:?} {point:?}"
            );
        }
    }
}

#[test]
fn a_test_for_a_range_keeps_the_operand_for_each_truth() {
    for (sets, points) in operands(2, -3, 3) {
        for point in points {
            let truth = ValueSet::exactly(u8::from(sets[1].range.contains(&point[0].into())));
            let found = rules::operands(&Op::Fits(sets[1].range.clone()), &sets[..1], &truth);
            assert!(all_have(&found, &point[..1]), "{sets:?} {point:?}");
        }
    }
}

#[test]
fn a_check_is_proved_only_if_all_operands_pass() {
    for test in tests() {
        for (sets, points) in operands(test.arity(), -2, 2) {
            let (passing, failing): (Vec<_>, Vec<_>) =
                points.iter().partition(|point| passes(&test, point));
            assert_eq!(rules::always_passes(&test, &sets), failing.is_empty(), "{test:?} {sets:?}");
            let found = rules::passing(&test, &sets);
            assert!(passing.iter().all(|point| all_have(&found, point)), "{test:?} {sets:?}");
        }
    }
}

#[test]
fn counts_of_bits_lie_in_their_ranges() {
    for (set, members) in sets(0, 15) {
        for n in members {
            let counts = [
                (BitsOp::CountOnes, n.count_ones()),
                (BitsOp::LeadingZeros, n.leading_zeros() - 60),
                (BitsOp::TrailingZeros, n.trailing_zeros().min(4)),
            ];
            for (op, count) in counts {
                assert!(rules::bits(op, 4, &set).contains(&count.into()), "{op:?} {set:?} {n}");
                let found = rules::operands(
                    &Op::Bits(op, 4),
                    std::slice::from_ref(&set),
                    &ValueSet::exactly(count),
                );
                assert!(all_have(&found, &[n]), "{op:?} {set:?} {n}");
            }
        }
    }
}
