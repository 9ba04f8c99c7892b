//! The simplex method, its cuts and elimination, against a search of every integer point.

use ambit_interval::Interval;

use super::*;
use crate::solver::{LowerBound, Simplex, eliminate};

fn sum(variables: &[Linear], factors: &[i64]) -> Linear {
    let terms = variables.iter().zip(factors);
    terms.fold(Linear::number(factors[variables.len()]), |all, (own, &factor)| {
        all.add_multiple(own, &factor.into())
    })
}

fn check(terms: &Terms, constraints: &[Linear], objective: &Linear, points: &[Vec<i64>]) {
    let is_solution = |point: &&Vec<i64>| {
        constraints.iter().all(|constraint| value_of(terms, constraint, point) >= 0)
    };
    let solutions: Vec<&Vec<i64>> = points.iter().filter(is_solution).collect();
    let least = solutions.iter().map(|point| value_of(terms, objective, point)).min();
    let truth = least.map_or(LowerBound::Impossible, |least| LowerBound::At(least.into()));
    let keeps_solutions =
        |constraint: &Linear| solutions.iter().all(|point| value_of(terms, constraint, point) >= 0);

    let mut solver = Simplex::new();
    terms.atoms().for_each(|atom| solver.add_atom(atom, terms.bounds(atom)));
    for constraint in constraints {
        solver.add_constraint(constraint);
    }
    for _ in 0..4 {
        let bound = solver.minimise(objective, &mut 100_000).expect("it ends, with a certificate");
        assert!(LowerBound::Unknown < bound && bound <= truth, "{constraints:?} {objective:?}");
        // A solution in integers is the true minimum, so the method is not merely cautious.
        assert!(bound == truth || solver.fraction().is_some(), "{constraints:?} {objective:?}");
        let Some(cut) = solver.cut() else { break };
        assert!(keeps_solutions(&cut), "{constraints:?} {cut:?}");
        solver.add_constraint(&cut);
    }
    let projected = eliminate(constraints.to_vec(), terms, |atom| atom != Atom(0));
    assert!(
        projected
            .iter()
            .all(|constraint| constraint.factor(Atom(0)).is_none() && keeps_solutions(constraint)),
        "{constraints:?}"
    );
}

#[test]
fn every_pair_of_small_rows_is_solved() {
    let (terms, sums) = variables([Interval::between(-2, 2), Interval::between(0, 3)]);
    let points = choices(&[(-2..=2).collect(), (0..=3).collect()]);
    let constraints = choices(&[(-2..=3).collect(), (-3..=2).collect(), (-2..=1).collect()]);
    let constraints: Vec<Linear> = constraints.iter().map(|factors| sum(&sums, factors)).collect();
    for (at, first) in constraints.iter().enumerate() {
        for second in &constraints[..at] {
            check(&terms, &[first.clone(), second.clone()], &sum(&sums, &[1, -2, 0]), &points);
        }
    }
}

#[test]
fn larger_systems_are_solved() {
    let ends = [(-2, 2), (0, 3), (1, 3), (-3, -1)];
    let (terms, sums) = variables(ends.map(|(lo, hi)| Interval::between(lo, hi)));
    let points = choices(&ends.map(|(lo, hi)| (lo..=hi).collect()));
    let mut state = 1u64;
    let mut next = || {
        state = state.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        (state >> 33) as i64 % 9 - 4
    };
    for count in (1..=6).cycle().take(2000) {
        let constraints: Vec<Linear> =
            (0..=count).map(|_| sum(&sums, &[(); 5].map(|()| next()))).collect();
        check(&terms, &constraints[1..], &constraints[0], &points);
    }
}

#[test]
fn a_sum_without_a_lower_bound_has_no_floor() {
    let (terms, [x, y]) = variables([Interval::ALL, Interval::NON_NEGATIVE]);
    let mut solver = Simplex::new();
    terms.atoms().for_each(|atom| solver.add_atom(atom, terms.bounds(atom)));
    solver.add_constraint(&(&y - &x));
    assert_eq!(solver.minimise(&x, &mut 1000), Some(LowerBound::Unknown));
    assert_eq!(solver.minimise(&(&y - &x).plus(2), &mut 1000), Some(LowerBound::At(2.into())));
    assert_eq!(solver.minimise(&y, &mut 0), None);
}
