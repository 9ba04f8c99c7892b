//! The terms and lemmas of the relational layer.

use ambit_interval::{Interval, Number};
use ambit_mir::Arith;

use super::*;
use crate::facts::{Fact, lemmas};

const SPAN: std::ops::RangeInclusive<i64> = -9..=9;

fn holds(terms: &Terms, fact: &Fact, point: &[i64]) -> bool {
    match fact {
        Fact::Constraint(constraint) => value_of(terms, constraint, point) >= 0,
        Fact::Equation(sum) => value_of(terms, sum, point) == 0,
        Fact::Either(cases) => cases.iter().any(|case| all_hold(terms, case, point)),
        Fact::Paths(..) => unreachable!("a lemma knows no blocks"),
    }
}

pub(super) fn all_hold(terms: &Terms, facts: &[Fact], point: &[i64]) -> bool {
    facts.iter().all(|fact| holds(terms, fact, point))
}

pub(super) fn members(range: &Interval) -> Vec<i64> {
    SPAN.filter(|&n| range.contains(&n.into())).collect()
}

/// The ranges that switch a lemma's side conditions on and off.
pub(super) fn ranges() -> Vec<Interval> {
    vec![
        Interval::ALL,
        Interval::NON_NEGATIVE,
        Interval::POSITIVE,
        Interval::NEGATIVE,
        Interval::unsigned(1),
        Interval::between(-9, 9),
    ]
}

#[test]
fn an_operation_satisfies_its_lemmas() {
    for (op, bounds) in OPERATIONS
        .iter()
        .flat_map(|&op| choices(&[ranges(), ranges()]).into_iter().map(move |b| (op, b)))
    {
        let (mut terms, [a, b, result]) =
            variables([bounds[0].clone(), bounds[1].clone(), Interval::ALL]);
        terms.ratio(&a, &b);
        let operands = if is_unary(op) { vec![a] } else { vec![a, b] };
        let facts = lemmas::of_arith(&mut terms, op, &result, &operands);
        for point in choices(&[members(&bounds[0]), members(&bounds[1])]) {
            if let Some(result) = exact(op, point[0], point[1]) {
                assert!(
                    all_hold(&terms, &facts, &[point[0], point[1], result]),
                    "{op:?} {bounds:?} {point:?}"
                );
            }
        }
    }
}

#[test]
fn an_operation_with_a_constant_satisfies_its_lemmas() {
    use Arith::*;
    for op in [Mod, DivTrunc, RemTrunc, And, Or, Xor] {
        for constant in -17..=31 {
            let (mut terms, [x, result]) = variables([Interval::ALL, Interval::ALL]);
            let right =
                lemmas::of_arith(&mut terms, op, &result, &[x.clone(), Linear::number(constant)]);
            let left = lemmas::of_arith(&mut terms, op, &result, &[Linear::number(constant), x]);
            for x in -40..=40 {
                for (facts, result) in
                    [(&right, exact(op, x, constant)), (&left, exact(op, constant, x))]
                {
                    assert!(
                        result.is_none_or(|result| all_hold(&terms, facts, &[x, result])),
                        "{op:?} {x} {constant}"
                    );
                }
            }
        }
    }
}

#[test]
fn the_lowest_set_bit_satisfies_its_lemmas() {
    for op in [Arith::And, Arith::Or, Arith::Xor] {
        let (mut terms, [x, result]) = variables([Interval::ALL, Interval::ALL]);
        let facts = lemmas::of_arith(&mut terms, op, &result, &[x.clone(), -&x]);
        assert!(
            SPAN.into_iter().all(|x| all_hold(&terms, &facts, &[x, exact(op, x, -x).unwrap()])),
            "{op:?}"
        );
    }
}

#[test]
fn a_remainder_by_a_constant_has_no_other_solution() {
    let (mut terms, [x, result]) = variables([Interval::ALL, Interval::ALL]);
    let facts = lemmas::of_arith(&mut terms, Arith::Mod, &result, &[x, Linear::number(4)]);
    for point in choices(&[SPAN.collect(), SPAN.collect()]) {
        assert_eq!(all_hold(&terms, &facts, &point), point[0].rem_euclid(4) == point[1]);
    }
}

#[test]
fn wrapping_has_exactly_its_result() {
    for (lo, size) in (-4..=4).flat_map(|lo| (1..=6).map(move |size| (lo, size))) {
        let (mut terms, [x, result]) = variables([Interval::ALL, Interval::ALL]);
        let facts = lemmas::of_wrap(&mut terms, &result, &x, &Interval::between(lo, lo + size - 1));
        for point in choices(&[SPAN.collect(), SPAN.collect()]) {
            assert_eq!(
                all_hold(&terms, &facts, &point),
                point[1] == lo + (point[0] - lo).rem_euclid(size)
            );
        }
    }
}

#[test]
fn conditions_mean_exactly_what_they_test() {
    let (terms, sums) = variables([Interval::ALL, Interval::ALL, Interval::ALL]);
    for point in choices(&vec![(-3..=3).collect(); 3]) {
        for op in COMPARISONS {
            let fact = lemmas::comparison(op, &sums[0], &sums[1]);
            assert_eq!(holds(&terms, &fact, &point), compare(op, point[0], point[1]));
        }
        for test in tests() {
            let facts = lemmas::demands(&test, &sums[..test.arity()]);
            assert_eq!(all_hold(&terms, &facts, &point), passes(&test, &point[..test.arity()]));
        }
        for (range, truth) in
            ranges().into_iter().flat_map(|range| [(range.clone(), true), (range, false)])
        {
            let facts = lemmas::fits(&sums[0], &range, truth);
            assert_eq!(all_hold(&terms, &facts, &point), range.contains(&point[0].into()) == truth);
        }
    }
}

/// Builds each kind of term over sums of two variables, and checks its value, bounds and lemmas.
#[test]
fn a_term_has_its_value_its_bounds_and_its_lemmas() {
    let factors =
        [[1, 0, 0], [0, 1, 0], [0, 0, 3], [0, 0, -2], [0, 0, 0], [2, -1, 1], [6, 3, -7], [1, 0, 2]];
    for bounds in [Interval::between(-4, 4), Interval::between(1, 5), Interval::between(0, 3)] {
        for pair in choices(&[factors.to_vec(), factors.to_vec()]) {
            let (mut terms, [x, y]) = variables([bounds.clone(), bounds.clone()]);
            let [a, b] = [pair[0], pair[1]]
                .map(|[p, q, r]| x.times(&p.into()).add_multiple(&y, &q.into()).plus(r));
            let three = Number::from(3);
            let built = [
                terms.quotient(&a, &three),
                terms.remainder(&a, &three),
                terms.ratio(&a, &b),
                terms.min(&a, &b),
                terms.max(&a, &b),
                terms.product(&a, &b).unwrap(),
            ];
            let mut swap = |_: &mut Terms, atom: Atom, _: &Term| Some(Atom(1 - atom.0).into());
            let swapped = built.clone().map(|sum| terms.rebuild(&sum, None, &mut swap).unwrap());
            let facts: Vec<Fact> =
                terms.atoms().flat_map(|atom| lemmas::of_term(&mut terms, atom)).collect();
            for point in choices(&[members(&bounds), members(&bounds)]) {
                let (a, b) = (value_of(&terms, &a, &point), value_of(&terms, &b, &point));
                let ratio = a.checked_div_euclid(b).unwrap_or(0);
                let expected = [a.div_euclid(3), a.rem_euclid(3), ratio, a.min(b), a.max(b), a * b];
                assert_eq!(built.each_ref().map(|sum| value_of(&terms, sum, &point)), expected);
                assert_eq!(
                    swapped.each_ref().map(|sum| value_of(&terms, sum, &[point[1], point[0]])),
                    expected
                );
                assert!(all_hold(&terms, &facts, &point), "{pair:?} {point:?}");
                assert!(terms.atoms().all(|atom| {
                    terms.bounds(atom).contains(&atom_value(&terms, atom, &point).into())
                }));
            }
        }
    }
}

/// Every point with so many coordinates near 0.
fn small_points(dimensions: usize) -> Vec<Vec<i64>> {
    choices(&vec![Vec::from_iter(-2..=4); dimensions])
}

#[test]
fn a_share_lies_between_nothing_and_the_whole() {
    for (op, bounds) in [Arith::Div, Arith::DivTrunc]
        .into_iter()
        .flat_map(|op| ranges().into_iter().map(move |own| (op, own)))
    {
        let (terms, [whole, part, added, divisor, quotient]) = variables(std::array::from_fn(
            |at| {
                if at < 2 { bounds.clone() } else { Interval::ALL }
            },
        ));
        let facts =
            lemmas::of_share(&terms, &quotient, [&whole, &part, &added, &divisor]).into_facts();
        for point in small_points(4)
            .into_iter()
            .filter(|own| own[..2].iter().all(|&n| bounds.contains(&n.into())))
        {
            if let Some(quotient) = exact(op, point[0] * point[1] + point[2], point[3]) {
                assert!(
                    all_hold(&terms, &facts, &[&point[..], &[quotient]].concat()),
                    "{op:?} {point:?}"
                );
            }
        }
    }
}

#[test]
fn shares_in_proportion_stay_within_the_pot() {
    let (mut terms, [pot, weight, total, passed, given]) = variables([const { Interval::ALL }; 5]);
    let scaled = terms.product(&pot, &weight).unwrap();
    let quotient = terms.ratio(&scaled, &total);
    let lemma =
        lemmas::of_proportion(&mut terms, &quotient, [&pot, &weight, &total, &passed, &given]);
    let facts = lemma.unwrap().into_facts();
    for point in small_points(5) {
        assert!(all_hold(&terms, &facts, &point), "{point:?}");
    }
}

#[test]
fn products_and_quotients_of_positive_numbers_are_positive() {
    let (mut terms, [a, b]) = variables([const { Interval::ALL }; 2]);
    let (product, quotient) = (terms.product(&a, &b).unwrap(), terms.ratio(&a, &b));
    let both = [
        lemmas::of_positive_factors(&product, &a, &b),
        lemmas::of_large_dividend(&quotient, &a, &b),
    ];
    let facts = both.map(lemmas::Unless::into_facts).concat();
    for point in small_points(2) {
        assert!(all_hold(&terms, &facts, &point), "{point:?}");
    }
}
