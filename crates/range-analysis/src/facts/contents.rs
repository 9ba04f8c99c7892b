//! What holds of single elements, and of the sums of a collection's first elements.
//!
//! Each version of a collection is a function of all integers: beyond its ends it has any values of its
//! element type, which a change leaves alone. So these terms exist for every index, and a store defines
//! them by those of the version before (McCarthy's axioms for arrays).
//!
//! ```text
//! ys = set xs[i] = x       ys[j] is x if j == i, and otherwise xs[j]
//!                          sum(ys, j) is sum(xs, j) + x - xs[i] if j > i, and otherwise sum(xs, j)
//! ```

use ambit_interval::{Interval, Number};
use ambit_mir::{Block, Bulk, Constant, Op, Operands, Point, Step, Store, Ty, Value};
use la_arena::{Arena, Idx};

use super::lemmas::{at_most, by_sign, fits};
use super::{Fact, Facts};
use crate::limits;
use crate::solver::{Atom, Content, Linear, Measure, Position, Term};
use crate::structure::Quantity;

/// Sums of which one is not negative from the start of a block on, whatever the positions are.
pub(crate) struct Universal {
    pub block: Block,
    pub ways: Vec<Linear>,
    pub is_assumed: bool,
}

pub(crate) type UniversalId = Idx<Universal>;

#[derive(Default)]
pub(crate) struct Contents {
    /// Whether any fact names such a term.
    pub are_followed: bool,
    pub universals: Arena<Universal>,
}

/// The range of a collection's elements by its type, if they are integers.
pub(crate) fn element_range(ty: &Ty) -> Option<&Interval> {
    ty.element()?.range()
}

/// That `weight` is what the element adds to the measure.
pub(crate) fn weighs(measure: &Measure, element: &Linear, weight: &Linear) -> Fact {
    weighs_times(measure, element, weight, &Linear::number(1), element)
}

/// The same for `count` equal elements, whose sum is `total`.
fn weighs_times(
    measure: &Measure,
    element: &Linear,
    weight: &Linear,
    count: &Linear,
    total: &Linear,
) -> Fact {
    let Measure::Count(counted) = measure else { return Fact::Equation(weight - total) };
    let inside = [fits(element, counted, true), vec![Fact::Equation(weight - count)]].concat();
    let outside = element
        .within(counted)
        .map(|side| vec![Fact::Constraint(side.denied()), Fact::Equation(weight.clone())]);
    Fact::Either(outside.chain([inside]).collect())
}

/// That at least one of the sums is not negative.
pub(crate) fn clause(ways: &[Linear]) -> Fact {
    match ways {
        [only] => Fact::Constraint(only.clone()),
        _ => Fact::Either(ways.iter().map(|way| vec![Fact::Constraint(way.clone())]).collect()),
    }
}

impl Facts<'_> {
    /// The collection's elements must be integers.
    pub fn content(&mut self, collection: Value, measure: &Measure, index: &Linear) -> Linear {
        let range = element_range(self.structure.function.ty(collection));
        let range = range.expect("only integers are measured").clone();
        self.terms.content(Content { collection, measure: measure.clone(), range }, index)
    }

    /// What the element at an index adds to a measure.
    pub fn weight(&mut self, collection: Value, measure: &Measure, index: &Linear) -> Linear {
        let own = self.content(collection, measure, index);
        match measure {
            Measure::Element => own,
            _ => &self.content(collection, measure, &index.clone().plus(1)) - &own,
        }
    }

    pub(super) fn define_content(
        &mut self,
        content: &Content,
        index: &Linear,
        own: &Linear,
    ) -> Vec<Fact> {
        let mut facts = match self.structure.merge_of(content.collection) {
            Some((block, _)) => self.paths_to(block).into_iter().collect(),
            None => (self.by_instruction(content, index, own))
                .unwrap_or_else(|| self.of_unknown(content, index, own)),
        };
        if content.measure != Measure::Element {
            let zero = Linear::default();
            facts.extend(self.between(content, [(&zero, &zero), (index, own)]));
        }
        facts
    }

    fn by_instruction(
        &mut self,
        content: &Content,
        index: &Linear,
        own: &Linear,
    ) -> Option<Vec<Fact>> {
        let (structure, measure) = (self.structure, &content.measure);
        let inst = structure.inst(content.collection).filter(|inst| inst.results.len() == 1)?;
        let earlier = inst.args.first().copied().filter(|&earlier| {
            element_range(structure.function.ty(earlier)) == Some(&content.range)
        });
        let fact = match (&inst.op, inst.view()) {
            (_, Operands::Store(Store { to, value })) => {
                let position = to.index()?;
                let point = structure.definition_point(content.collection);
                // The sums start at 0, and a ghost may be indexed by a table's key.
                if *measure != Measure::Element && self.range_at(position, point).can_be_negative()
                {
                    return None;
                }
                let (position, value) = (self.own(position), self.own(value));
                self.after_store(earlier?, measure, [&position, &value], index, own)
            }
            (_, Operands::Push { list, element: &[element] }) => {
                let (position, value) = (self.own(list), self.own(element));
                self.after_store(earlier?, measure, [&position, &value], index, own)
            }
            (_, Operands::Repeat { element: &[fill], .. }) => {
                let fill = self.own(fill);
                self.repeated(measure, &fill, index, own)?
            }
            (_, Operands::Elements(all)) if all.len() <= limits::LISTED_ELEMENTS => {
                let elements: Vec<Linear> = all.iter().map(|&element| self.own(element)).collect();
                self.listed(content, &elements, index, own)?
            }
            (Op::Data(constant), _) => self.of_constant(content, constant, index, own)?,
            (
                Op::Truncate
                | Op::Cast
                | Op::Copy
                | Op::ToList
                | Op::Unshare
                | Op::Bulk(Bulk::Reserve),
                _,
            ) => Fact::Equation(own - &self.content(earlier?, measure, index)),
            (_, Operands::Load(part)) if part.path == [Step::Slice] => {
                let start = self.own(part.slice_bounds()?.0);
                let mut shifted = self.content(earlier?, measure, &(index + &start));
                if *measure != Measure::Element {
                    shifted = &shifted - &self.content(earlier?, measure, &start);
                }
                Fact::Equation(own - &shifted)
            }
            _ => return None,
        };
        Some(vec![fact])
    }

    fn after_store(
        &mut self,
        earlier: Value,
        measure: &Measure,
        [position, value]: [&Linear; 2],
        index: &Linear,
        own: &Linear,
    ) -> Fact {
        let change = own - &self.content(earlier, measure, index);
        let (ahead, same) = (index - position, Fact::Equation(change.clone()));
        let ways = match measure {
            Measure::Element => [
                (Fact::Equation(ahead.clone()), Fact::Equation(own - value)),
                (Fact::nonzero(&ahead), same),
            ],
            _ => {
                let added = &change + &self.weight(earlier, measure, position);
                [
                    (Fact::Constraint(ahead.clone().plus(-1)), weighs(measure, value, &added)),
                    (Fact::Constraint(-&ahead), same),
                ]
            }
        };
        let [(when, changed), (otherwise, kept)] = ways;
        match ahead.as_constant() {
            Some(gap) if *measure == Measure::Element && gap.is_zero() => changed,
            Some(gap) if *measure != Measure::Element && gap.is_positive() => changed,
            Some(_) => kept,
            None => Fact::either([vec![when, changed], vec![otherwise, kept]]),
        }
    }

    fn repeated(
        &mut self,
        measure: &Measure,
        fill: &Linear,
        index: &Linear,
        own: &Linear,
    ) -> Option<Fact> {
        let total = match measure {
            Measure::Sum => self.terms.product(fill, index)?,
            Measure::Element | Measure::Count(_) => fill.clone(),
        };
        Some(weighs_times(measure, fill, own, index, &total))
    }

    fn of_constant(
        &mut self,
        content: &Content,
        constant: &Constant,
        index: &Linear,
        own: &Linear,
    ) -> Option<Fact> {
        let number = |item: &Constant| match item {
            Constant::Int(number) => Some(Linear::number(number)),
            _ => None,
        };
        let items = match constant {
            Constant::Repeat(item, _) => std::slice::from_ref(&**item),
            Constant::Items(items) => items,
            _ => return None,
        };
        if items.iter().all(|item| *item == items[0]) {
            return self.repeated(&content.measure, &number(items.first()?)?, index, own);
        }
        let few = Some(items).filter(|items| items.len() <= limits::LISTED_ELEMENTS)?;
        self.listed(content, &few.iter().map(number).collect::<Option<Vec<_>>>()?, index, own)
    }

    /// For a collection whose elements are spelt out, one case for each index.
    fn listed(
        &mut self,
        content: &Content,
        elements: &[Linear],
        index: &Linear,
        own: &Linear,
    ) -> Option<Fact> {
        let mut values =
            Vec::from_iter((content.measure != Measure::Element).then(Linear::default));
        for element in elements {
            let weight = match (&content.measure, self.terms.range(element)) {
                (Measure::Count(counted), range) if counted.includes(&range) => Linear::number(1),
                (Measure::Count(counted), range) if counted.overlaps(&range) => return None,
                (Measure::Count(_), _) => Linear::default(),
                (Measure::Element | Measure::Sum, _) => element.clone(),
            };
            let before = values.last().filter(|_| content.measure != Measure::Element);
            values.push(before.map_or(weight.clone(), |before| before + &weight));
        }
        let outside = [index.denied(), index.clone().plus(-Number::from(values.len()))];
        let at = |(position, value): (usize, &Linear)| {
            vec![Fact::Equation(index - &Linear::number(position)), Fact::Equation(own - value)]
        };
        let outside = outside.into_iter().map(|way| vec![Fact::Constraint(way)]);
        Some(Fact::Either(outside.chain(values.iter().enumerate().map(at)).collect()))
    }

    /// For a version that no store defines: what is known of all its elements, or of their sum.
    fn of_unknown(&mut self, content: &Content, index: &Linear, own: &Linear) -> Vec<Fact> {
        let (length, all) = (self.own(content.collection), Quantity::Elements(content.collection));
        if content.measure != Measure::Element {
            let total = self.terms.content(content.clone(), &length);
            // That it is in its range brings it into the question, and with it the invariants about it.
            return fits(&total, &self.terms.range(&total), true);
        }
        let mut ways = vec![vec![Fact::Constraint(index.denied())], vec![at_most(&length, index)]];
        if let Some(set) = self.ranges.defined.get(all).cloned() {
            let mut known = fits(own, &set.range, true);
            known.extend(set.gaps().iter().flat_map(|gap| fits(own, gap, false)));
            known.push(at_most(own, &self.form(all)));
            ways.push(known);
        }
        vec![Fact::Either(ways.into())]
    }

    /// What holds between one measure of one version at two indexes, each given with its value.
    pub fn between(&mut self, content: &Content, both: [(&Linear, &Linear); 2]) -> Vec<Fact> {
        let [(start, first), (end, second)] = both;
        let (count, gain) = (end - start, second - first);
        if content.measure == Measure::Element {
            let ways = [Fact::Equation(gain), Fact::nonzero(&count)].map(|way| vec![way]);
            return Vec::from_iter(count.as_constant().is_none().then(|| Fact::either(ways)));
        }
        let rising = self.sum_of(content, [start, end], &gain);
        let falling = self.sum_of(content, [end, start], &-&gain);
        match (self.terms.is_evident(&count), self.terms.is_evident(&-&count)) {
            (true, _) => rising,
            (_, true) => falling,
            _ => vec![by_sign(&count, rising, falling)],
        }
    }

    /// The bounds of what the elements between two indexes, which are in order, add to a measure.
    fn sum_of(&mut self, content: &Content, [start, end]: [&Linear; 2], sum: &Linear) -> Vec<Fact> {
        let count = end - start;
        let bounds = |weights: &Interval| -> Vec<Fact> {
            let least = weights.lo().map(|lo| at_most(&count.times(lo), sum));
            least.into_iter().chain(weights.hi().map(|hi| at_most(sum, &count.times(hi)))).collect()
        };
        let mut facts = bounds(&content.weights());
        let known = self.ranges.defined.get(Quantity::Elements(content.collection));
        let known = known.map(|set| set.range.clone()).filter(|set| !set.includes(&content.range));
        if let Some(range) = known.filter(|_| content.measure == Measure::Sum) {
            let beyond = [start.denied(), (&self.own(content.collection) - end).denied()];
            let beyond = beyond.into_iter().map(|way| vec![Fact::Constraint(way)]);
            facts.push(Fact::Either([bounds(&range)].into_iter().chain(beyond).collect()));
        }
        facts
    }

    /// What the assumed universal facts say of one element, in a question at the point. With `other`,
    /// what those about two elements say of these.
    pub fn instances_for(
        &mut self,
        element: &Content,
        index: &Linear,
        other: Option<&Linear>,
        point: Point,
    ) -> Vec<Fact> {
        let (structure, mut facts) = (self.structure, Vec::new());
        let [main, second] =
            [Position::Main, Position::Other].map(|own| self.terms.find(&Term::Position(own)));
        let any =
            main.and_then(|main| self.terms.find(&Term::Content(element.clone(), main.into())));
        for universal in self.contents.universals.values().filter(|own| own.is_assumed) {
            let names = |atom: Option<Atom>| {
                atom.is_some_and(|atom| universal.ways.iter().any(|way| way.factor(atom).is_some()))
            };
            let start = Point::start(universal.block);
            let holds = start == structure.definition_point(element.collection)
                || start.dominates(point, &structure.cfg);
            if holds && names(any) && names(second) == other.is_some() {
                let mut leaf = |terms: &mut _, atom: Atom, term: &Term| match term {
                    Term::Position(Position::Main) => Some(index.clone()),
                    Term::Position(Position::Other) => other.cloned(),
                    _ => Some(term.as_sum(terms, atom)),
                };
                let ways =
                    universal.ways.iter().map(|way| self.terms.rebuild(way, None, &mut leaf));
                let ways = ways.collect::<Option<Vec<_>>>();
                let says_more = |ways: &Vec<_>| !ways.iter().any(|way| self.terms.is_evident(way));
                facts.extend(ways.filter(says_more).map(|ways| clause(&ways)));
            }
        }
        facts
    }
}
