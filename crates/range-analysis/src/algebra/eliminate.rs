//! Fourier-Motzkin elimination: what some rows say once certain atoms are forgotten.

use super::{Atom, Linear, Terms};

/// Keeping fewer rows only loses facts.
const MOST_ROWS: usize = 48;

/// Rows that follow from the given ones and have only atoms that are kept, shortest first.
pub(crate) fn eliminate(
    mut rows: Vec<Linear>,
    terms: &Terms,
    keep: impl Fn(Atom) -> bool,
) -> Vec<Linear> {
    let mut doomed: Vec<Atom> = rows.iter().flat_map(Linear::atoms).collect();
    doomed.sort();
    doomed.dedup();
    doomed.retain(|&atom| !keep(atom));
    rows = pruned(rows, terms, usize::MAX);
    while let Some(at) = (0..doomed.len()).min_by_key(|&at| pairs(&rows, doomed[at])) {
        let atom = doomed.swap_remove(at);
        rows.extend(Linear::from(atom).within(terms.bounds(atom)));
        let (with, mut without): (Vec<_>, Vec<_>) =
            rows.into_iter().partition(|row| row.factor(atom).is_some());
        for (lower, up) in sided(&with, atom, 1) {
            for (upper, down) in sided(&with, atom, -1) {
                without.push(lower.times(&-down).add_multiple(upper, up).tightened());
            }
        }
        rows = pruned(without, terms, MOST_ROWS);
    }
    rows
}

/// The rows in which the atom's factor has this sign, each with that factor.
fn sided(
    rows: &[Linear],
    atom: Atom,
    sign: i32,
) -> impl Iterator<Item = (&Linear, &ambit_interval::Number)> {
    rows.iter().filter_map(move |row| Some((row, row.factor(atom).filter(|f| f.signum() == sign)?)))
}

fn pairs(rows: &[Linear], atom: Atom) -> usize {
    sided(rows, atom, 1).count() * sided(rows, atom, -1).count()
}

fn pruned(mut rows: Vec<Linear>, terms: &Terms, most: usize) -> Vec<Linear> {
    rows.retain(|row| row.is_small() && !terms.is_evident(row));
    rows.sort_by(|a, b| (a.terms().len(), a).cmp(&(b.terms().len(), b)));
    // Of rows that differ only in the constant, the strongest comes first.
    rows.dedup_by(|later, first| later.terms() == first.terms());
    rows.truncate(most);
    rows
}
