//! Fourier-Motzkin elimination: what some constraints say once certain atoms are forgotten.
//!
//! Each lower bound of an atom is combined with each upper one: without `t`, `a <= t` and `t <= b`
//! become `a <= b`.

use super::{Atom, Linear, Terms};
use crate::limits;

/// Rows that follow from the given ones and have only atoms that are kept, shortest first.
pub(crate) fn eliminate(
    mut constraints: Vec<Linear>,
    terms: &Terms,
    keep: impl Fn(Atom) -> bool,
) -> Vec<Linear> {
    let mut doomed: Vec<Atom> = constraints.iter().flat_map(Linear::atoms).collect();
    doomed.sort();
    doomed.dedup();
    doomed.retain(|&atom| !keep(atom));
    constraints = pruned(constraints, terms, usize::MAX);
    while let Some(at) = (0..doomed.len()).min_by_key(|&at| pairs(&constraints, doomed[at])) {
        let atom = doomed.swap_remove(at);
        constraints.extend(Linear::from(atom).within(terms.bounds(atom)));
        let (with, mut without): (Vec<_>, Vec<_>) =
            constraints.into_iter().partition(|constraint| constraint.factor(atom).is_some());
        for (lower, up) in sided(&with, atom, 1) {
            for (upper, down) in sided(&with, atom, -1) {
                without.push(lower.times(&-down).add_multiple(upper, up).tightened());
            }
        }
        constraints = pruned(without, terms, limits::ELIMINATION_CONSTRAINTS);
    }
    constraints
}

/// The constraints in which the atom's factor has this sign, each with that factor.
fn sided(
    constraints: &[Linear],
    atom: Atom,
    sign: i32,
) -> impl Iterator<Item = (&Linear, &ambit_interval::Number)> {
    constraints.iter().filter_map(move |constraint| {
        Some((constraint, constraint.factor(atom).filter(|f| f.signum() == sign)?))
    })
}

fn pairs(constraints: &[Linear], atom: Atom) -> usize {
    sided(constraints, atom, 1).count() * sided(constraints, atom, -1).count()
}

fn pruned(mut constraints: Vec<Linear>, terms: &Terms, most: usize) -> Vec<Linear> {
    constraints.retain(|constraint| constraint.is_small() && !terms.is_evident(constraint));
    constraints.sort_by(|a, b| (a.terms().len(), a).cmp(&(b.terms().len(), b)));
    // Of constraints that differ only in the constant, the strongest comes first.
    constraints.dedup_by(|later, first| later.terms() == first.terms());
    constraints.truncate(most);
    constraints
}
