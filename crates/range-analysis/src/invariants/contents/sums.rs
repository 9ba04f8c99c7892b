//! Guesses that a variable keeps step with the sum of some elements, or with how many pass a test.
//!
//! | The elements | Example |
//! |---|---|
//! | All of a collection that changes | `if not used[i] { used[i] = true; free -= 1 }` |
//! | Those that a cursor has passed | `for w in weights { left -= w }` |
//! | Those between two cursors | `sum += xs[right]`, and later `sum -= xs[left]` |
//! | Those passed, in proportion | `for w in weights { left -= pot * w / total }` |

use ambit_interval::{Interval, Number};
use ambit_mir::{Arith, CompareOp, Mode, Op, Point, Value};
use indexmap::IndexSet;

use super::Guess;
use super::families::{Families, Family, Kind, Use, behind};
use crate::facts::Fact;
use crate::facts::contents::element_range;
use crate::facts::lemmas::{Unless, of_proportion};
use crate::invariants::{Inference, Loop, Variable};
use crate::limits;
use crate::solver::{Atom, Linear, Measure, Term};
use crate::structure::{Quantity, Structure};

/// The nearest values that are added up, or chosen from, to give one.
fn summands(
    structure: &Structure,
    values: impl IntoIterator<Item = Value>,
    stop: Option<Value>,
) -> IndexSet<Value> {
    let only_adds = |value: Value| {
        Some(value) != stop
            && structure.inst(value).is_none_or(|inst| {
                matches!(
                    inst.op,
                    Op::Arith(Arith::Add | Arith::Sub) | Op::Cast | Op::Fit(_, Mode::Trap(_))
                )
            })
    };
    behind(structure, values, only_adds)
}

impl Inference<'_, '_> {
    /// The measures that are worth following, each with its family.
    pub(super) fn measures(
        &mut self,
        families: &Families,
        loops: &[Loop],
    ) -> Vec<(Family, Measure)> {
        let (structure, mut found) = (self.structure, IndexSet::new());
        let variables = loops.iter().flat_map(|lp| &lp.variables).map(|own| own.quantity.value());
        let stored = families.uses(Kind::Store).map(|store| store.value);
        let added = summands(
            structure,
            variables.filter(|&own| structure.is_integer(own)).chain(stored),
            None,
        );
        for &family in &families.all {
            let reads: Vec<&Use> =
                families.uses(Kind::Read).filter(|own| own.family == family).collect();
            // What is only ever read in one place has nothing to be compared with.
            if reads.len() < 2 && families.uses(Kind::Store).all(|store| store.family != family) {
                continue;
            }
            let Some(first) = reads.first() else { continue };
            let range = element_range(structure.function.ty(first.collection));
            let range = range.expect("a family's elements are integers");
            let is_flag = *range == Interval::unsigned(1);
            if is_flag || reads.iter().any(|read| added.contains(&read.value)) {
                found.insert((family, Measure::Sum));
            }
            let tested =
                reads.iter().filter(|_| !is_flag).flat_map(|read| self.tests_of(read, range));
            let tested: IndexSet<Interval> = tested.collect();
            let counts = tested.into_iter().take(limits::COUNTS_PER_COLLECTION);
            found.extend(counts.map(|counted| (family, Measure::Count(counted))));
        }
        found.into_iter().take(limits::MEASURES).collect()
    }

    /// The ranges that the code tests an element against.
    fn tests_of(&self, read: &Use, all: &Interval) -> Vec<Interval> {
        let structure = self.structure;
        let is_read = |&arg: &Value| structure.leader(arg) == structure.leader(read.value);
        let cfg = &structure.cfg;
        let near =
            cfg.order[cfg.position(read.point.block)..].iter().take(limits::BLOCKS_AFTER_LOOP);
        let tests = near.flat_map(|&block| &structure.function.blocks[block].insts);
        let tested =
            tests.filter(|inst| inst.args.first().is_some_and(is_read)).filter_map(|inst| {
                let number = || structure.constant(*inst.args.get(1)?);
                Some(match &inst.op {
                    Op::Fits(range) => range.clone(),
                    Op::Compare(CompareOp::Eq | CompareOp::Ne) if all.lo() == number() => {
                        Interval::at_least(number()? + 1)
                    }
                    Op::Compare(CompareOp::Eq | CompareOp::Ne) => Interval::singleton(number()?),
                    Op::Compare(CompareOp::Lt) => Interval::at_most(number()? - 1),
                    Op::Compare(CompareOp::Le) => Interval::at_most(number()?),
                    Op::Compare(CompareOp::Ge) => Interval::at_least(number()?),
                    Op::Compare(CompareOp::Gt) => Interval::at_least(number()? + 1),
                    _ => return None,
                })
            });
        tested.collect()
    }

    pub(super) fn guess_sums(
        &mut self,
        lp: &Loop,
        families: &Families,
        family: Family,
        measure: &Measure,
        lemmas: &mut Vec<(Point, Unless)>,
    ) -> Vec<Guess> {
        let structure = self.structure;
        let uses = families.inside(structure, lp, family);
        let mut guesses = Vec::new();
        for version in families.changed_by(structure, lp, family) {
            let total = self.total(version, measure);
            guesses.extend(self.keep_step(lp, families, &total, true));
        }
        let reads: Vec<&Use> = uses.iter().copied().filter(|own| own.kind == Kind::Read).collect();
        let version = reads.first().and_then(|read| self.version_at(lp, families, read.collection));
        let Some(version) = version else { return guesses };
        let mut cursors = self.cursors(lp, &reads);
        let is_changed = families.changed_by(structure, lp, family).contains(&version);
        for cursor in &mut cursors {
            let is_falling = self.is_falling(lp, cursor);
            *cursor = cursor.clone().plus(u8::from(is_falling));
            let mut part = self.facts.content(version, measure, cursor);
            // What the loop leaves behind it may be changed, but not what lies ahead.
            if is_changed && !is_falling {
                part = &part - &self.total(version, measure);
            }
            guesses.extend(self.keep_step(lp, families, &part, false));
            if *measure == Measure::Sum && !is_changed {
                for (point, lemma) in self.proportions(lp, &reads, &part) {
                    let bound =
                        lemma.exceptions[0].constraints().into_iter().map(|own| own.denied());
                    guesses.push(Guess::Any(bound.collect()));
                    lemmas.push((point, lemma));
                }
            }
            // A variable may count the other elements, or count some of them twice.
            if let Measure::Count(_) = measure {
                for sum in [&part - &*cursor, &part + &*cursor] {
                    let steps = self.keep_step(lp, families, &sum, false).into_iter();
                    guesses.extend(steps.filter(|guess| matches!(guess, Guess::Equation(_))));
                }
            }
        }
        for (at, leading) in cursors.iter().enumerate() {
            for trailing in &cursors[..at] {
                let ends = [leading, trailing].map(|own| own.clone());
                // A window that starts short has its far end before the first element for a while.
                let clamped = ends.clone().map(|end| match self.subtracts(&end) {
                    true => self.facts.terms.max(&end, &Linear::default()),
                    false => end,
                });
                for ends in IndexSet::from([ends, clamped]) {
                    let [a, b] = ends.map(|end| self.facts.content(version, measure, &end));
                    guesses.extend(self.keep_step(lp, families, &(&a - &b), false));
                }
            }
        }
        guesses
    }

    /// Whether an index has a part that is subtracted.
    fn subtracts(&self, index: &Linear) -> bool {
        index.constant.is_negative() || index.terms().iter().any(|(_, factor)| factor.is_negative())
    }

    /// That a sum and a variable change by the same amount, or that one keeps ahead of the other.
    /// The sum `is_whole` if it is a total, which may also go with the iterations or stay as it is.
    fn keep_step(
        &mut self,
        lp: &Loop,
        families: &Families,
        sum: &Linear,
        is_whole: bool,
    ) -> Vec<Guess> {
        let Some(gained) = self.change_of(lp, sum) else { return Vec::new() };
        // Each comes with whether a check needs it, so that half an equation is worth having.
        let mut partners: Vec<(Linear, bool)> = Vec::new();
        if is_whole {
            partners.extend([(Linear::default(), true), (lp.iterations.into(), true)]);
        }
        for variable in &lp.variables {
            let is_tested = families.tested.contains(&variable.quantity.value());
            let is_number = matches!(variable.quantity, Quantity::Own(_));
            if is_number || is_whole && is_tested {
                partners
                    .extend(self.change_of(lp, &variable.atom.into()).map(|own| (own, is_tested)));
            }
        }
        let mut guesses = Vec::new();
        for (partner, is_tested) in partners.into_iter().take(limits::PARTNERS) {
            for gap in [&gained - &partner, &gained + &partner] {
                let is_ceiling = self.names_ceiling(&partner);
                guesses.extend((!is_ceiling).then(|| Guess::Equation(gap.clone())));
                let halves = [-&gap, gap]
                    .into_iter()
                    .filter(|half| is_tested && !self.raises_ceiling(lp, half));
                guesses.extend(halves.map(|half| Guess::Any(vec![half])));
            }
        }
        guesses
    }

    fn names_ceiling(&self, sum: &Linear) -> bool {
        sum.atoms().any(|atom| {
            matches!(self.facts.terms.term(atom), Term::Quantity(Quantity::Elements(_)))
        })
    }

    /// That a ceiling is high says nothing of any element.
    fn raises_ceiling(&self, lp: &Loop, constraint: &Linear) -> bool {
        let rising =
            constraint.select(|atom, factor| factor.is_positive() && !self.is_fixed(lp, atom));
        self.names_ceiling(&rising)
    }

    /// What gains `pot * element / total` in each iteration stays within the pot. The first exception of
    /// each lemma is what an invariant must rule out.
    fn proportions(&mut self, lp: &Loop, reads: &[&Use], part: &Linear) -> Vec<(Point, Unless)> {
        let mut lemmas = Vec::new();
        for variable in &lp.variables {
            for value in self.assigned(lp, variable) {
                for gain in value.terms().iter().filter(|(_, factor)| factor.abs() == Number::ONE) {
                    for read in reads {
                        let lemma = self.proportion(lp, variable, gain, read, part);
                        lemmas.extend(lemma.map(|lemma| (read.point, lemma)));
                    }
                }
            }
        }
        lemmas
    }

    fn proportion(
        &mut self,
        lp: &Loop,
        variable: &Variable,
        (quotient, sign): &(Atom, Number),
        read: &Use,
        part: &Linear,
    ) -> Option<Unless> {
        let Term::Ratio(dividend, total) = self.facts.terms.term(*quotient).clone() else {
            return None;
        };
        let weight = self.facts.own(read.value);
        let pot = self.facts.terms.rebuild(&dividend, None, &mut |terms, atom, term| {
            Some(if weight.as_atom() == Some(atom) {
                Linear::number(1)
            } else {
                term.as_sum(terms, atom)
            })
        })?;
        let is_fixed = pot.atoms().chain(total.atoms()).all(|atom| self.is_fixed(lp, atom));
        if !is_fixed || self.facts.terms.product(&pot, &weight)? != dividend {
            return None;
        }
        // With this multiple of what the read has found, the step of the invariant is linear.
        let added = self.facts.weight(read.collection, &Measure::Sum, &read.index);
        let scaled = self.facts.terms.product(&pot, &(&added - &weight))?;
        self.facts.state(Fact::Equation(scaled), read.point);
        let passed = self.change_of(lp, part)?;
        let given = self.change_of(lp, &variable.atom.into())?.times(sign);
        let operands = [&pot, &weight, &total, &passed, &given];
        of_proportion(&mut self.facts.terms, &(*quotient).into(), operands)
    }
}
