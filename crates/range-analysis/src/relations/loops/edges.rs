//! What a sum of a header's atoms becomes along the edges to that header.

use ambit_mir::{Block, Op, Point, Value};

use super::Loop;
use crate::algebra::{Floor, Linear, Term};
use crate::intervals::sources;
use crate::relations::Relations;
use crate::relations::aim::Aim;
use crate::relations::search::Patience;
use crate::shape::Quantity;

impl Relations<'_> {
    /// The sum once control has come from `from`.
    pub(super) fn after_edge(&mut self, lp: &Loop, sum: &Linear, from: Block) -> Option<Linear> {
        let shape = self.shape;
        let mut own = Vec::new();
        let mut note = |leaf: &Term| {
            if let (&Term::Quantity(quantity), true) = (leaf, self.is_own_leaf(lp, leaf)) {
                own.push(quantity);
            }
            true
        };
        if !sum.atoms().all(|atom| self.terms.all_leaves(atom, &mut note)) {
            return None;
        }
        let passed = |quantity: Quantity| {
            quantity.of(shape.passed(from, shape.parameter_of(quantity.value()).1))
        };
        let mut given: Vec<(Term, Linear)> =
            own.into_iter().map(|own| (Term::Quantity(own), self.form(passed(own)))).collect();
        let repeats =
            if from == lp.preheader { Linear::default() } else { Linear::from(lp.repeats).plus(1) };
        given.push((Term::Repeats(lp.id), repeats));
        self.terms.rebuild(sum, None, &mut |_, atom, term| {
            Some(
                given
                    .iter()
                    .find(|(own, _)| own == term)
                    .map_or(atom.into(), |(_, sum)| sum.clone()),
            )
        })
    }

    /// The lowest that `next + now` can be where the loop jumps back, with `next` as it then becomes.
    pub(super) fn lowest_back(
        &mut self,
        lp: &Loop,
        next: &Linear,
        now: &Linear,
        aim: Aim,
    ) -> Floor {
        let lower = |least: Floor, &latch: &Block| {
            self.lowest_after(lp, next, now, latch, aim.up_to(&least)).min(least)
        };
        lp.latches.iter().fold(Floor::Impossible, lower)
    }

    /// The same for one edge. A ceiling is the highest of all that was stored, so a sum that falls with
    /// it is taken store by store; as cases, a few `if`s would give too many.
    pub(super) fn lowest_after(
        &mut self,
        lp: &Loop,
        next: &Linear,
        now: &Linear,
        from: Block,
        aim: Aim,
    ) -> Floor {
        let end = self.shape.end(from);
        let ceiling = lp.variables.iter().find_map(|variable| {
            let factor = next.factor(variable.atom).filter(|factor| factor.is_negative())?;
            let Quantity::Elements(_) = variable.quantity else { return None };
            Some((variable.atom, factor, self.stores(self.shape.passed(from, variable.index))?))
        });
        let Some((atom, factor, stores)) = ceiling else {
            let Some(next) = self.after_edge(lp, next, from) else { return Floor::Unknown };
            return self.lowest(&(&next + now), end, aim);
        };
        let rest = next.add_multiple(&atom.into(), &-factor);
        let Some(rest) = self.after_edge(lp, &rest, from).map(|rest| &rest + now) else {
            return Floor::Unknown;
        };
        stores.into_iter().fold(Floor::Impossible, |least, (stored, place)| {
            let sum = rest.add_multiple(&stored, factor);
            self.lowest_past(&sum, Some(place), end, aim.up_to(&least), Patience::LOW).min(least)
        })
    }

    /// Sums of which a collection's ceiling is the highest, each with a place that control has passed
    /// if that one counts. `None` if there are too many.
    fn stores(&mut self, collection: Value) -> Option<Vec<(Linear, Point)>> {
        const MOST_VERSIONS: usize = 48;
        let shape = self.shape;
        let (mut versions, mut stores) = (vec![collection], Vec::new());
        let mut next = 0;
        while let Some(&version) = versions.get(next) {
            next += 1;
            let place = shape.birth(version);
            let inst = shape.inst(version).filter(|inst| inst.op != Op::Repeat);
            let parts = match shape.merge_of(version) {
                Some((block, index)) => {
                    Some(self.sources(block).map(|from| shape.passed(from, index)).collect())
                }
                None => inst
                    .and_then(sources)
                    .filter(|parts| parts.iter().all(|&part| shape.has_content(part))),
            };
            let Some(parts) = parts else {
                stores.push((self.form(Quantity::Elements(version)), place));
                continue;
            };
            stores.extend(
                inst.filter(|inst| inst.op == Op::Elements).map(|_| (Linear::number(-1), place)),
            );
            for part in parts {
                if shape.is_integer(part) {
                    stores.push((self.own(part), place));
                } else if !versions.contains(&part) {
                    versions.push(part);
                }
            }
            if versions.len() + stores.len() > MOST_VERSIONS {
                return None;
            }
        }
        Some(stores)
    }
}
