//! Guesses about each element in a part of a collection that a loop changes.
//!
//! What a check demands of an element, or what is known of a value that is stored, is guessed of every
//! element: of all, of those on one side of an index that the loop moves, and of those with some tag.
//!
//! ```text
//! stack[top] = node; top += 1              for k in 0..<top:  stack[k] < seen.len
//! … seen[stack[top - 1]]
//! ```

use ambit_interval::Interval;
use ambit_mir::{Point, Value};
use indexmap::IndexSet;

use super::Guess;
use super::demands::Demand;
use super::families::{Families, Family, Kind, Use};
use crate::invariants::candidates::stated_by;
use crate::invariants::{Inference, Loop};
use crate::limits;
use crate::solver::{Atom, Linear, Measure, Position, Term};
use crate::structure::Quantity;

/// What may hold of the element at the position, in the terms of the place that suggests it.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Pattern {
    family: Family,
    /// The version that `claim` names.
    collection: Value,
    claim: Linear,
    /// Constraints on the position, or on other collections there, under which alone it is needed.
    conditions: Vec<Linear>,
}

impl Inference<'_, '_> {
    pub(super) fn patterns(&mut self, families: &Families, demands: &[Demand]) -> Vec<Pattern> {
        let mut patterns = IndexSet::new();
        for demand in demands {
            patterns.extend(self.orders(families, &demand.constraint));
            for atom in demand.constraint.atoms() {
                let Some(read) = self.read_of(families, atom) else { continue };
                let mut conditions = self.conditions_of(families, read, demand.check);
                for exception in demand.exceptions.iter().filter(|own| own.factor(atom).is_some()) {
                    conditions.push(self.of_any(families, read, &exception.denied()));
                }
                let claim = self.of_any(families, read, &demand.constraint);
                let (family, collection) = (read.family, read.collection);
                patterns.insert(Pattern { family, collection, claim, conditions });
            }
        }
        let demanded: Vec<Pattern> = patterns.iter().cloned().collect();
        for store in families.uses(Kind::Store) {
            let alike =
                demanded.iter().find(|own| own.family == store.family && !self.is_order(own));
            let conditions = alike.map_or(Vec::new(), |own| own.conditions.clone());
            let (family, collection) = (store.family, store.collection);
            for claim in self.known_of_stored(store) {
                // An element may keep a first value that stands for none, until it is stored.
                let is_set = self.beyond_first_value(&claim, collection);
                for conditions in
                    [conditions.clone()].into_iter().chain(is_set.map(|own| vec![own]))
                {
                    patterns.insert(Pattern {
                        family,
                        collection,
                        claim: claim.clone(),
                        conditions,
                    });
                }
            }
        }
        patterns.into_iter().collect()
    }

    /// For a bound on an element, that it is not at the end of all the elements' range on that side.
    fn beyond_first_value(&self, bound: &Linear, collection: Value) -> Option<Linear> {
        let all = self.facts.ranges.defined.get(Quantity::Elements(collection))?;
        let &[(element, _)] = bound.terms() else { return None };
        let end =
            Linear::from(element).within(&all.range).find(|end| end.terms() == bound.terms())?;
        Some(end.plus(-1)).filter(|own| own != bound)
    }

    /// Where the difference of two elements of one collection is wanted, it may be sorted.
    fn orders(&mut self, families: &Families, constraint: &Linear) -> Vec<Pattern> {
        let with_sign = |sign: i32| {
            let terms =
                constraint.terms().iter().filter(move |(_, factor)| factor.signum() == sign);
            terms.filter_map(|&(atom, _)| self.read_of(families, atom))
        };
        let is_compared = |high: &&Use| with_sign(-1).any(|low| low.family == high.family);
        let Some(&Use { family, collection, .. }) = with_sign(1).find(is_compared) else {
            return Vec::new();
        };
        let [later, earlier] = [Position::Main, Position::Other].map(|own| self.position_of(own));
        let [high, low] =
            [&later, &earlier].map(|own| self.facts.content(collection, &Measure::Element, own));
        let conditions = vec![(&later - &earlier).plus(-1), earlier];
        let rise = &high - &low;
        let claims = [rise.clone(), rise.clone().plus(-1), -&rise];
        claims
            .map(|claim| Pattern { family, collection, claim, conditions: conditions.clone() })
            .into()
    }

    /// A constraint on a read as one on any element. Reads at the same index move along with it.
    fn of_any(&mut self, families: &Families, read: &Use, constraint: &Linear) -> Linear {
        let position = self.position();
        let claim = constraint.replace(|atom| match self.read_of(families, atom) {
            Some(other) if other.index == read.index => {
                self.facts.content(other.collection, &Measure::Element, &position)
            }
            _ => atom.into(),
        });
        by_position(&claim, &read.index, &position)
    }

    /// What is known, by the time of a check, of a read's index and of the other reads there.
    fn conditions_of(&mut self, families: &Families, read: &Use, check: Point) -> Vec<Linear> {
        let (structure, position) = (self.structure, self.position());
        let point = if read.point.dominates(check, &structure.cfg) { check } else { read.point };
        let inst = structure.inst(read.value).and_then(|inst| inst.as_load()?.index());
        let lowest = inst.and_then(|index| self.facts.range_at(index, point).lo().cloned());
        let lowest = lowest.filter(|lo| lo.is_positive() && read.index.as_constant().is_none());
        let mut conditions = Vec::from_iter(lowest.map(|lo| position.clone().plus(-lo)));
        let is_tag = |tag: &&Use| {
            tag.family != read.family
                && tag.index == read.index
                && tag.point.dominates(point, &structure.cfg)
        };
        for tag in families.uses(Kind::Read).filter(is_tag) {
            let (before, now) =
                (self.facts.range_at(tag.value, tag.point), self.facts.range_at(tag.value, point));
            let element = self.facts.content(tag.collection, &Measure::Element, &position);
            conditions.extend(narrower_ends(&element, &now, &before));
        }
        conditions
    }

    /// What a store's value meets and the other elements may not.
    fn known_of_stored(&mut self, store: &Use) -> Vec<Linear> {
        let (position, value) = (self.position(), self.facts.own(store.value));
        let element = self.facts.content(store.collection, &Measure::Element, &position);
        let range = self.facts.range_at(store.value, store.point);
        let all = self.facts.ranges.defined.get(Quantity::Elements(store.collection));
        let all = all.map_or(range.clone(), |all| all.range.join(&range));
        let mut claims = narrower_ends(&element, &range, &all);
        let gap = by_position(&(&value - &element), &store.index, &position);
        if value.as_constant().is_none() && value.atoms().all(|atom| self.is_variable(atom)) {
            claims.extend([-&gap, gap]);
        }
        let Some(atom) = value.as_atom() else { return claims };
        let facts = self.facts.index.about(&self.structure.cfg, atom, store.point);
        for known in facts.into_iter().flat_map(|id| stated_by(&self.facts.index[id])) {
            let is_plain = known.atoms().all(|own| own == atom || self.is_variable(own));
            if known.factor(atom).is_some() && known.terms().len() == 2 && is_plain {
                let claim =
                    known.replace(|own| if own == atom { element.clone() } else { own.into() });
                claims.push(by_position(&claim, &store.index, &position));
            }
        }
        claims
    }

    fn is_order(&self, pattern: &Pattern) -> bool {
        let other = self.facts.terms.find(&Term::Position(Position::Other));
        other.is_some_and(|other| pattern.conditions.contains(&other.into()))
    }

    /// Whether a header can have a version of the atom, as it can of a parameter and of a count of iterations.
    fn is_variable(&self, atom: Atom) -> bool {
        match *self.facts.terms.term(atom) {
            Term::Quantity(Quantity::Own(value)) => self.structure.inst(value).is_none(),
            ref term => matches!(term, Term::Iterations(_)),
        }
    }

    pub(super) fn guess_universals(
        &mut self,
        lp: &Loop,
        loops: &[Loop],
        families: &Families,
        patterns: &[Pattern],
    ) -> Vec<Guess> {
        let (structure, position, mut guesses) = (self.structure, self.position(), Vec::new());
        for &family in &families.all {
            let parts = self.parts(lp, loops, families, family);
            let own = patterns.iter().filter(|own| own.family == family);
            for (rank, pattern) in own.take(limits::PATTERNS).enumerate() {
                let Some(version) = self.version_at(lp, families, pattern.collection) else {
                    continue;
                };
                let Some(claim) = self.at_header(lp, families, &pattern.claim) else { continue };
                let conditions =
                    pattern.conditions.iter().map(|own| self.at_header(lp, families, own));
                let conditions: Vec<Linear> = conditions.flatten().collect();
                let changes = |sum: &Linear| {
                    sum.atoms().any(|atom| {
                        let term = self.facts.terms.term(atom);
                        matches!(term, Term::Content(..)) && self.is_own_leaf(lp.header, term)
                    })
                };
                let is_order = self.is_order(pattern);
                // `validation` deals with the plain facts about a collection that stays as it is.
                let is_scanned = (is_order || !conditions.is_empty())
                    && !families.inside(structure, lp, family).is_empty();
                if !changes(&claim) && !conditions.iter().any(changes) && !is_scanned {
                    continue;
                }
                let beyond = [position.denied(), &position - &self.facts.own(version)];
                for part in &parts {
                    for conditions in [&[][..], &conditions].into_iter().skip(is_order.into()) {
                        let excused = part.iter().chain(conditions).map(Linear::denied);
                        let ways = beyond.iter().cloned().chain(excused).chain([claim.clone()]);
                        guesses.push((rank, Guess::Each(ways.collect())));
                    }
                }
            }
        }
        guesses.sort_by_key(|&(rank, _)| rank);
        guesses.into_iter().map(|(_, guess)| guess).collect()
    }

    /// Sets of constraints on the position that pick out a part of a collection: all of it, and what a
    /// cursor of this loop, or of one around it, has passed.
    fn parts(
        &mut self,
        lp: &Loop,
        loops: &[Loop],
        families: &Families,
        family: Family,
    ) -> IndexSet<Vec<Linear>> {
        let (structure, position) = (self.structure, self.position());
        let mut parts = IndexSet::from([Vec::new()]);
        let own = self.passed_parts(lp, families, family);
        parts.extend(own.iter().cloned());
        let around =
            loops.iter().filter(|outer| outer.id != lp.id && outer.holds(lp, &structure.cfg));
        for outer in around.rev() {
            for part in self.passed_parts(outer, families, family) {
                let moved = part.iter().map(|own| self.as_inner(lp, own)).collect();
                parts.extend([part.clone(), moved]);
                // The inner loop may be the one to deal with the outer cursor's element.
                let is_upper = |own: &Linear| {
                    own.atoms().any(|atom| own.factor(atom) == (-&position).factor(atom))
                };
                let wider = part.iter().map(|own| own.clone().plus(u8::from(is_upper(own))));
                let wider: Vec<Linear> = wider.collect();
                parts.extend(own.first().map(|inner| [&wider[..], &inner[..1]].concat()));
            }
        }
        parts.truncate(limits::PARTS);
        parts
    }

    /// For each cursor of a loop, the positions behind it. The constraint on the cursor comes first.
    fn passed_parts(&mut self, lp: &Loop, families: &Families, family: Family) -> Vec<Vec<Linear>> {
        let (position, mut parts) = (self.position(), Vec::new());
        let mut uses = families.inside(self.structure, lp, family);
        uses.sort_by_key(|own| own.kind == Kind::Read);
        for cursor in self.cursors(lp, &uses) {
            let Some(start) = self.after_edge(lp.header, &cursor, lp.preheader) else { continue };
            let (before, since) = match self.is_falling(lp, &cursor) {
                true => (&position - &cursor, &start - &position),
                false => (&cursor - &position, &position - &start),
            };
            // From 0 on it adds nothing, and would only hide that two guesses are the same.
            let since = Some(since).filter(|own| *own != position);
            if since.is_some() {
                parts.push(vec![before.clone().plus(-1)]);
            }
            parts.push([before.clone().plus(-1)].into_iter().chain(since).collect());
            if cursor.factor(lp.iterations).is_none() {
                parts.push(vec![before.without_constant().plus(-1)]);
            }
        }
        parts
    }
}

/// With the position in the place of the index, if the sum has the index's latest variable.
fn by_position(sum: &Linear, index: &Linear, position: &Linear) -> Linear {
    let unit = index.terms().iter().rfind(|(_, factor)| factor.abs() == 1.into());
    match unit.and_then(|(atom, sign)| Some(sum.factor(*atom)? * sign)) {
        Some(factor) => sum.add_multiple(&(position - index), &factor),
        None => sum.clone(),
    }
}

/// That a sum lies in a range, but for the ends that a wider one has too.
pub(super) fn narrower_ends(sum: &Linear, range: &Interval, wider: &Interval) -> Vec<Linear> {
    let known: Vec<Linear> = sum.within(wider).collect();
    sum.within(range).filter(|end| !known.contains(end)).collect()
}
