//! Proposes sums of variables that move together, from what each path through the loop adds to them.
//!
//! If one path adds 1 to `i` and `k`, and the other adds 1 to `j` and `k`, then `k - i - j` never
//! changes. Such sums are the null space of the paths' gains, as in Karr's analysis of affine
//! equalities ("Affine Relationships Among Variables of a Program", 1976).

use ambit_interval::{Interval, Number};
use ambit_mir::Block;

use super::Inference;
use super::{Loop, Variable};
use crate::limits;
use crate::solver::{Atom, Linear, Term, Terms};
use crate::structure::Quantity;

/// What one path adds to each variable, and last to the iterations.
type Gains = Vec<Linear>;

/// A factor for each entry of [`Gains`].
type Weights = Vec<Number>;

impl Inference<'_, '_> {
    /// Sums of two or more variables that may never fall.
    pub(super) fn conserved_sums(&mut self, lp: &Loop) -> Vec<Linear> {
        let is_own = |variable: &&Variable| matches!(variable.quantity, Quantity::Own(_));
        let variables: Vec<&Variable> = lp
            .variables
            .iter()
            .filter(is_own)
            .take(self.effort.scaled(limits::CONSERVED_VARIABLES))
            .collect();
        if variables.len() < 2 {
            return Vec::new();
        }
        let paths = self.paths(lp, &variables);
        let is_busy =
            |gains: &&Gains| gains[..variables.len()].iter().any(|gain| *gain != Linear::default());
        let mut all = cancelling(paths.iter(), variables.len() + 1);
        all.extend(cancelling(paths.iter().filter(is_busy), variables.len() + 1));
        all.extend(pairs(&self.facts.terms, &paths, variables.len()));
        let atoms: Gains =
            variables.iter().map(|own| own.atom).chain([lp.iterations]).map(Linear::from).collect();
        let opposite = |weights: &Weights| weights.iter().map(|weight| -weight).collect();
        let signed = all.iter().flat_map(|weights| [weights.clone(), opposite(weights)]);
        let plausible = signed.filter(|weights| {
            let never_falls =
                |gains: &Gains| !self.facts.terms.is_evident(&weighted(weights, gains).denied());
            weights[..variables.len()].iter().filter(|weight| !weight.is_zero()).count() > 1
                && paths.iter().all(never_falls)
                && !self.follows_from_parts(weights, &paths)
        });
        plausible.map(|weights| weighted(&weights, &atoms).tightened()).collect()
    }

    /// Whether each variable's own rate already shows that the sum never falls.
    fn follows_from_parts(&self, weights: &Weights, paths: &[Gains]) -> bool {
        let rises =
            |(gain, weight): (&Linear, &Number)| self.facts.terms.is_evident(&gain.times(weight));
        paths.iter().all(|gains| gains.iter().zip(weights).all(rises))
    }

    fn paths(&mut self, lp: &Loop, variables: &[&Variable]) -> Vec<Gains> {
        let mut pending: Vec<Gains> = Vec::new();
        for &latch in &lp.latches {
            let gains = variables.iter().map(|own| &self.given(own, latch) - &own.atom.into());
            pending.push(gains.chain([Linear::number(1)]).collect());
        }
        let mut paths = Vec::new();
        for _ in 0..4 * limits::LOOP_PATHS {
            let Some(gains) = pending.pop() else { break };
            let merges =
                gains.iter().flat_map(Linear::atoms).filter_map(|atom| self.merge_within(lp, atom));
            let Some(block) = merges
                .map(|(block, ..)| block)
                .max_by_key(|&block| self.structure.cfg.position(block))
            else {
                paths.extend((!paths.contains(&gains)).then_some(gains));
                continue;
            };
            for from in self.facts.sources(block).take(limits::LOOP_PATHS).collect::<Vec<_>>() {
                let mut through = |atom| match self.merge_within(lp, atom) {
                    Some((own, index, quantity)) if own == block => {
                        self.facts.form(quantity.of(self.structure.passed(from, index)))
                    }
                    _ => atom.into(),
                };
                pending.push(gains.iter().map(|gain| gain.replace(&mut through)).collect());
            }
        }
        paths.truncate(limits::LOOP_PATHS);
        paths
    }

    fn merge_within(&self, lp: &Loop, atom: Atom) -> Option<(Block, usize, Quantity)> {
        let Term::Quantity(quantity) = *self.facts.terms.term(atom) else { return None };
        let (block, index) = self.structure.merge_of(quantity.value())?;
        self.structure.cfg.contains(lp.id, block).then_some((block, index, quantity))
    }
}

fn weighted(weights: &Weights, sums: &Gains) -> Linear {
    weights
        .iter()
        .zip(sums)
        .fold(Linear::default(), |all, (weight, sum)| all.add_multiple(sum, weight))
}

/// A basis of the weights under which the gains cancel on every path.
fn cancelling<'a>(paths: impl Iterator<Item = &'a Gains>, count: usize) -> Vec<Weights> {
    let unit = |one: usize| (0..count).map(|at| Number::from(u8::from(at == one))).collect();
    let mut basis: Vec<Weights> = (0..count).map(unit).collect();
    for gains in paths {
        while let Some(at) =
            basis.iter().position(|weights| weighted(weights, gains) != Linear::default())
        {
            let pivot = basis.remove(at);
            let left = weighted(&pivot, gains);
            // Cancels one part of what is left: an atom's factor, or else the constant.
            let part = |sum: &Linear| match left.atoms().next() {
                Some(atom) => sum.factor(atom).cloned().unwrap_or_default(),
                None => sum.constant.clone(),
            };
            for weights in &mut basis {
                let own = part(&weighted(weights, gains));
                if !own.is_zero() {
                    *weights = weights
                        .iter()
                        .zip(&pivot)
                        .map(|(a, b)| a * part(&left) - b * &own)
                        .collect();
                }
            }
        }
    }
    basis
}

/// The sum and the difference of each two variables, also in the proportions in which a path moves them.
fn pairs(terms: &Terms, paths: &[Gains], variables: usize) -> Vec<Weights> {
    let mut all = Vec::new();
    for (a, b) in (0..variables).flat_map(|a| (0..a).map(move |b| (a, b))) {
        let moved = |gains: &Gains| {
            let [of_a, of_b] = [a, b].map(|at| terms.range(&gains[at]));
            let is_product =
                |at: usize| gains[at].atoms().any(|atom| terms.factors(atom).len() > 1);
            let is_steady = of_a.as_singleton().or(of_b.as_singleton()).is_some()
                || is_product(a)
                || is_product(b);
            let both = ends(&of_b).zip(ends(&of_a)).filter(|_| is_steady);
            both.map(|([far_b, near_b], [far_a, near_a])| {
                // A sum beside its count is bounded by both ends of what it adds.
                let has_count = (far_a == near_a) != (far_b == near_b);
                let is_new = has_count && !near_a.is_zero() && !near_b.is_zero();
                [Some((far_b, -far_a)), is_new.then(|| (near_b, -near_a))]
            })
        };
        let plain = [(Number::ONE, Number::MINUS_ONE), (Number::ONE, Number::ONE)];
        for (first, second) in
            plain.into_iter().chain(paths.iter().filter_map(moved).flatten().flatten())
        {
            let mut weights = vec![Number::ZERO; variables + 1];
            (weights[a], weights[b]) = (first, second);
            all.push(weights);
        }
    }
    all
}

/// The end that is farther from 0 comes first.
fn ends(range: &Interval) -> Option<[Number; 2]> {
    let (lo, hi) = range.bounds()?;
    Some(if hi.abs() >= lo.abs() { [hi, lo] } else { [lo, hi] }.map(Number::clone))
}
