//! What a sum of a block's parameters becomes along the edges to that block.

use ambit_mir::{Block, Op, Point, Value};

use super::Inference;
use super::Loop;
use crate::intervals::sources;
use crate::limits;
use crate::solver::Goal;
use crate::solver::{Content, Linear, LowerBound, Term};
use crate::structure::Quantity;

impl Inference<'_, '_> {
    /// The sum once control has come to the block from `from`.
    pub(super) fn after_edge(&mut self, block: Block, sum: &Linear, from: Block) -> Option<Linear> {
        let structure = self.structure;
        let mut own = Vec::new();
        let mut note = |leaf: &Term| {
            if let (&Term::Quantity(quantity), true) = (leaf, self.is_own_leaf(block, leaf)) {
                own.push(quantity);
            }
            true
        };
        if !sum.atoms().all(|atom| self.facts.terms.all_leaves(atom, &mut note)) {
            return None;
        }
        let passed = |quantity: Quantity| {
            quantity.of(structure.passed(from, structure.parameter_of(quantity.value()).1))
        };
        let mut given: Vec<(Term, Linear)> = own
            .into_iter()
            .map(|own| (Term::Quantity(own), self.facts.form(passed(own))))
            .collect();
        if let Some(id) = structure.cfg.loop_with_header(block) {
            let iterations = match structure.cfg.contains(id, from) {
                true => Linear::from(self.facts.iterations(id)).plus(1),
                false => Linear::default(),
            };
            given.push((Term::Iterations(id), iterations));
        }
        self.facts.terms.rebuild(sum, None, &mut |terms, atom, term| {
            if let Term::Content(content, index) = term
                && structure.definition_point(content.collection) == Point::start(block)
            {
                let collection = passed(Quantity::Own(content.collection)).value();
                return Some(terms.content(Content { collection, ..content.clone() }, index));
            }
            let own = given.iter().find(|(own, _)| own == term);
            Some(own.map_or_else(|| term.as_sum(terms, atom), |(_, sum)| sum.clone()))
        })
    }

    /// The lowest that `next + now` can be where the loop jumps back, with `next` as it then becomes.
    pub(super) fn lowest_back(
        &mut self,
        lp: &Loop,
        next: &Linear,
        now: &Linear,
        goal: Goal,
    ) -> LowerBound {
        let lower = |least: LowerBound, &latch: &Block| {
            self.lowest_after(lp.header, next, now, latch, goal.up_to(&least)).min(least)
        };
        lp.latches.iter().fold(LowerBound::Impossible, lower)
    }

    /// The same for one edge. A ceiling is the highest of all that was stored, so a sum that falls with
    /// it is taken store by store; as cases, a few `if`s would give too many.
    pub(super) fn lowest_after(
        &mut self,
        block: Block,
        next: &Linear,
        now: &Linear,
        from: Block,
        goal: Goal,
    ) -> LowerBound {
        let end = self.structure.end(from);
        let ceiling = next.terms().iter().find_map(|(atom, factor)| {
            let leaf = self.facts.terms.term(*atom);
            let &Term::Quantity(Quantity::Elements(param)) = leaf else { return None };
            let falls = factor.is_negative() && self.is_own_leaf(block, leaf);
            let given =
                falls.then(|| self.structure.passed(from, self.structure.parameter_of(param).1))?;
            Some((*atom, factor, self.stores(given)?))
        });
        let Some((atom, factor, stores)) = ceiling else {
            let Some(next) = self.after_edge(block, next, from) else { return LowerBound::Unknown };
            return self.solver.lowest(self.facts, &(&next + now), end, goal);
        };
        let rest = next.add_multiple(&atom.into(), &-factor);
        let Some(rest) = self.after_edge(block, &rest, from).map(|rest| &rest + now) else {
            return LowerBound::Unknown;
        };
        stores.into_iter().fold(LowerBound::Impossible, |least, (stored, point)| {
            let sum = rest.add_multiple(&stored, factor);
            self.solver
                .lowest_past(
                    self.facts,
                    &sum,
                    Some(point),
                    end,
                    goal.up_to(&least),
                    self.solver.usual_budget,
                )
                .min(least)
        })
    }

    /// Sums of which a collection's ceiling is the highest, each with a point that control has passed
    /// if that one counts. `None` if there are too many.
    fn stores(&mut self, collection: Value) -> Option<Vec<(Linear, Point)>> {
        let structure = self.structure;
        let (mut versions, mut stores) = (vec![collection], Vec::new());
        let mut next = 0;
        while let Some(&version) = versions.get(next) {
            next += 1;
            let point = structure.definition_point(version);
            let inst = structure.inst(version).filter(|inst| inst.op != Op::Repeat);
            let parts = match structure.merge_of(version) {
                Some((block, index)) => Some(
                    self.facts.sources(block).map(|from| structure.passed(from, index)).collect(),
                ),
                None => inst
                    .and_then(sources)
                    .filter(|parts| parts.iter().all(|&part| structure.has_content(part))),
            };
            let Some(parts) = parts else {
                stores.push((self.facts.form(Quantity::Elements(version)), point));
                continue;
            };
            stores.extend(
                inst.filter(|inst| inst.op == Op::Elements).map(|_| (Linear::number(-1), point)),
            );
            for part in parts {
                if structure.is_integer(part) {
                    stores.push((self.facts.own(part), point));
                } else if !versions.contains(&part) {
                    versions.push(part);
                }
            }
            if versions.len() + stores.len() > limits::LOOP_STORES {
                return None;
            }
        }
        Some(stores)
    }
}
