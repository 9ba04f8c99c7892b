//! The lemmas of the nonlinear search.

use ambit_mir::BitsOp;

use super::lemmas::{all_hold, members, ranges};
use super::*;
use crate::facts::theory::{self, Power};

/// Asserts the facts at the point, and that each atom lies within its bounds there.
#[track_caller]
fn assert_hold(
    terms: &Terms,
    facts: &[crate::facts::Fact],
    point: &[i64],
    context: impl std::fmt::Debug,
) {
    let is_within = |atom| terms.bounds(atom).contains(&atom_value(terms, atom, point).into());
    assert!(all_hold(terms, facts, point) && terms.atoms().all(is_within), "{context:?} {point:?}");
}

fn pairs_of_ranges() -> Vec<Vec<Interval>> {
    choices(&[ranges(), ranges()])
}

#[test]
fn an_operation_satisfies_its_theorems() {
    for (op, bounds) in OPERATIONS
        .iter()
        .flat_map(|&op| pairs_of_ranges().into_iter().map(move |bounds| (op, bounds)))
    {
        let (mut terms, [a, b, result]) =
            variables([bounds[0].clone(), bounds[1].clone(), Interval::ALL]);
        let operands = if is_unary(op) { vec![a] } else { vec![a, b] };
        let facts = theory::of_arith(&mut terms, op, &result, &operands);
        for point in choices(&[members(&bounds[0]), members(&bounds[1])]) {
            if let Some(result) = exact(op, point[0], point[1]) {
                assert_hold(&terms, &facts, &[point[0], point[1], result], (op, &bounds));
            }
        }
    }
}

#[test]
fn the_inverse_for_a_constant_modulus_exists_exactly_when_its_theorem_says() {
    for modulus in (1..=36).chain([257, 514]) {
        let (mut terms, [x, result]) = variables([Interval::ALL, Interval::ALL]);
        let facts =
            theory::of_arith(&mut terms, Arith::InverseMod, &result, &[x, Linear::number(modulus)]);
        for x in (-40..=40).chain([257]) {
            let inverse = exact(Arith::InverseMod, x, modulus).unwrap();
            assert_hold(&terms, &facts, &[x, inverse], modulus);
            assert_eq!(all_hold(&terms, &facts, &[x, -1]), inverse < 0, "{x} {modulus}");
        }
    }
}

#[test]
fn a_count_of_bits_has_its_theorems() {
    for x in 0..=u8::MAX {
        let counts = [
            (BitsOp::CountOnes, x.count_ones()),
            (BitsOp::LeadingZeros, x.leading_zeros()),
            (BitsOp::TrailingZeros, x.trailing_zeros()),
        ];
        for (op, count) in counts {
            let (mut terms, [pattern, result]) =
                variables([Interval::unsigned(8), Interval::between(0, 8)]);
            let facts = theory::of_bits(&mut terms, op, 8, &result, &pattern);
            assert_hold(&terms, &facts, &[x.into(), count.into()], op);
            let solutions = (0..=8).filter(|&other| all_hold(&terms, &facts, &[x.into(), other]));
            assert!(op == BitsOp::CountOnes || solutions.count() == 1, "{op:?} {x}");
        }
    }
}

#[test]
fn a_quotient_has_its_theorems() {
    for bounds in pairs_of_ranges() {
        let (mut terms, [a, b]) = variables([bounds[0].clone(), bounds[1].clone()]);
        let quotient = terms.ratio(&a, &b);
        let facts = theory::of_ratio(&mut terms, &quotient, &a, &b);
        for point in choices(&[members(&bounds[0]), members(&bounds[1])]) {
            assert_hold(&terms, &facts, &point, &bounds);
        }
    }
}

#[test]
fn powers_have_their_theorems() {
    for bounds in [Interval::between(-3, 3), Interval::between(0, 3), Interval::between(1, 4)] {
        let (_, [x, y, m, n]) = variables::<4>(std::array::from_fn(|_| bounds.clone()));
        let bases =
            vec![x, y, Linear::number(0), Linear::number(1), Linear::number(2), Linear::number(-3)];
        let exponents = vec![m.clone(), n, m.clone().plus(1), m.plus(-2)];
        let powers = choices(&[bases, exponents]);
        for pair in choices(&[powers.clone(), powers]) {
            if pair[0][0] != pair[1][0] && pair[0][1] != pair[1][1] {
                continue;
            }
            let (mut terms, _) = variables::<4>(std::array::from_fn(|_| bounds.clone()));
            let [a, b] = [&pair[0], &pair[1]].map(|own| {
                let value = terms.power(&own[0], &own[1]);
                Power { value, base: own[0].clone(), exponent: own[1].clone() }
            });
            let mut facts = theory::of_power(&mut terms, &a);
            facts.extend(theory::of_two_powers(&mut terms, &a, &b));
            if a.base == b.base {
                facts.extend(theory::of_multiple(&mut terms, &a, &b));
                facts.extend(theory::of_product(&mut terms, &a, &b));
            }
            let is_used = |at: u32| pair.concat().iter().any(|sum| sum.factor(Atom(at)).is_some());
            let values =
                [0, 1, 2, 3].map(|at| if is_used(at) { members(&bounds) } else { vec![1] });
            for point in choices(&values) {
                assert_hold(&terms, &facts, &point, &pair);
            }
        }
    }
}
