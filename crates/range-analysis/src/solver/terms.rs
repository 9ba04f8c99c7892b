//! What the atoms stand for. Equal terms share one atom, so `x / 8` and `x >> 3` are the same.

use ambit_interval::{Interval, Number};
use ambit_mir::analysis::cfg::LoopId;
use ambit_mir::{Arith, Value};
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;
use smallvec::{SmallVec, smallvec};

use super::{Atom, Linear};
use crate::limits;
use crate::structure::Quantity;

/// The first four are leaves. Each other is a function that is defined for all of its operands.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Term {
    /// For the elements of a collection, a *ceiling*: at least -1, and at least each of them.
    Quantity(Quantity),
    /// How often a loop has jumped back since it was entered.
    Iterations(LoopId),
    /// In a summary, a quantity of a parameter or a result.
    Slot(usize),
    /// An index of which a universal fact speaks.
    Position(Position),
    /// A measure of a collection at any index. Only [`Effort::Contents`](crate::Effort) makes these.
    Content(Content, Linear),
    /// Rounded down; the divisor is positive.
    Quotient(Linear, Number),
    /// The Euclidean quotient, or 0 for a divisor of 0.
    Ratio(Linear, Linear),
    Min(Linear, Linear),
    /// Sorted; none of the factors is a product.
    Product(Factors),
    /// A power, which is 0 for a negative exponent, a `Gcd`, or an `IsPrime` of either of two equal
    /// operands. Only the last attempts make these, so none is in a summary or a recorded invariant.
    Applied(Arith, Linear, Linear),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Content {
    pub collection: Value,
    pub measure: Measure,
    /// Of the element type.
    pub range: Interval,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Position {
    Main,
    /// For a fact about each two elements.
    Other,
}

/// What is asked of a collection of integers at an index.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Measure {
    Element,
    /// Of the elements from 0 up to the index.
    Sum,
    /// Of those among them that lie in the range.
    Count(Interval),
}

impl Content {
    /// What one element can add.
    pub fn weights(&self) -> Interval {
        match self.measure {
            Measure::Element | Measure::Sum => self.range.clone(),
            Measure::Count(_) => Interval::unsigned(1),
        }
    }
}

pub(crate) type Factors = SmallVec<[Atom; limits::HIGHEST_DEGREE]>;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Terms {
    terms: IndexSet<Term, FxBuildHasher>,
    /// What holds of each atom wherever it exists.
    bounds: Vec<Interval>,
}

impl Term {
    pub fn operands(&self) -> SmallVec<[Atom; 4]> {
        match self {
            Self::Quantity(_) | Self::Iterations(_) | Self::Slot(_) | Self::Position(_) => {
                SmallVec::new()
            }
            Self::Quotient(only, _) | Self::Content(_, only) => only.atoms().collect(),
            Self::Ratio(a, b) | Self::Min(a, b) | Self::Applied(_, a, b) => {
                a.atoms().chain(b.atoms()).collect()
            }
            Self::Product(factors) => factors[..].into(),
        }
    }

    /// The value of which it is a quantity or a content.
    pub fn value(&self) -> Option<Value> {
        match self {
            Self::Quantity(quantity) => Some(quantity.value()),
            Self::Content(content, _) => Some(content.collection),
            _ => None,
        }
    }

    pub fn is_leaf(&self) -> bool {
        matches!(self, Self::Quantity(_) | Self::Iterations(_) | Self::Slot(_) | Self::Position(_))
    }

    /// For [`Terms::rebuild`]: a leaf as it is, or a content at its new index.
    pub fn as_sum(&self, terms: &mut Terms, atom: Atom) -> Linear {
        match self {
            Self::Content(content, index) => terms.content(content.clone(), index),
            _ => atom.into(),
        }
    }
}

impl Terms {
    pub fn term(&self, atom: Atom) -> &Term {
        &self.terms[atom.0 as usize]
    }

    pub fn find(&self, term: &Term) -> Option<Atom> {
        self.terms.get_index_of(term).map(|index| Atom(index as u32))
    }

    pub fn atoms(&self) -> impl Iterator<Item = Atom> + use<> {
        (0..self.bounds.len() as u32).map(Atom)
    }

    pub fn bounds(&self, atom: Atom) -> &Interval {
        &self.bounds[atom.0 as usize]
    }

    pub fn narrow(&mut self, atom: Atom, range: &Interval) {
        if let Some(both) = self.bounds(atom).meet(range) {
            self.bounds[atom.0 as usize] = both;
        }
    }

    pub fn range(&self, sum: &Linear) -> Interval {
        sum.range(|atom| self.bounds(atom))
    }

    /// Whether the atoms' bounds alone make the constraint true.
    pub fn is_evident(&self, constraint: &Linear) -> bool {
        constraint.holds_within(|atom| self.bounds(atom))
    }

    /// The atom of a term; `bounds` is asked only if it is new.
    pub fn intern(&mut self, term: Term, bounds: impl FnOnce(&Self) -> Interval) -> Atom {
        let (index, is_new) = self.terms.insert_full(term);
        if is_new {
            self.bounds.push(bounds(self).capped());
        }
        Atom(index as u32)
    }

    /// `dividend / divisor` rounded down, for a positive divisor. Whole multiples move out of it.
    pub fn quotient(&mut self, dividend: &Linear, divisor: &Number) -> Linear {
        let multiples = dividend.select(|_, factor| factor.mod_floor(divisor).is_zero());
        let rest = &dividend.without_constant() - &multiples;
        let whole = multiples.terms().iter().fold(Linear::default(), |sum, (atom, factor)| {
            sum.add_multiple(&(*atom).into(), &factor.div_floor(divisor))
        });
        let whole = whole.plus(dividend.constant.div_floor(divisor));
        if rest.as_constant().is_some() {
            return whole;
        }
        let rest = rest.plus(dividend.constant.mod_floor(divisor));
        let range = self.range(&rest).div_floor(&Interval::singleton(divisor));
        let term = Term::Quotient(rest, divisor.clone());
        &whole + &self.intern(term, |_| range.unwrap_or(Interval::ALL)).into()
    }

    pub fn remainder(&mut self, dividend: &Linear, divisor: &Number) -> Linear {
        dividend.add_multiple(&self.quotient(dividend, divisor), &-divisor)
    }

    pub fn ratio(&mut self, dividend: &Linear, divisor: &Linear) -> Linear {
        match divisor.as_constant() {
            Some(zero) if zero.is_zero() => Linear::default(),
            Some(divisor) => {
                self.quotient(dividend, &divisor.abs()).times(&divisor.signum().into())
            }
            None => {
                let zero = Interval::singleton(0);
                let bounds = |terms: &Self| {
                    let quotients = terms.range(dividend).div_euclid(&terms.range(divisor));
                    quotients.map_or(zero.clone(), |quotients| quotients.join(&zero))
                };
                self.intern(Term::Ratio(dividend.clone(), divisor.clone()), bounds).into()
            }
        }
    }

    pub fn min(&mut self, a: &Linear, b: &Linear) -> Linear {
        if let Some(gap) = (a - b).as_constant() {
            return if gap.is_negative() { a.clone() } else { b.clone() };
        }
        let term = Term::Min(a.min(b).clone(), a.max(b).clone());
        self.intern(term, |terms| terms.range(a).min(&terms.range(b))).into()
    }

    pub fn max(&mut self, a: &Linear, b: &Linear) -> Linear {
        -&self.min(&-a, &-b)
    }

    pub fn content(&mut self, content: Content, index: &Linear) -> Linear {
        let bounds = match content.measure {
            Measure::Element => content.weights(),
            _ if *index == Linear::default() => return Linear::default(),
            _ => content.weights().mul(&self.range(index)),
        };
        self.intern(Term::Content(content, index.clone()), |_| bounds).into()
    }

    pub fn applied(&mut self, op: Arith, a: &Linear, b: &Linear) -> Linear {
        let (a, b) = if op == Arith::Gcd { (a.min(b), a.max(b)) } else { (a, b) };
        let bounds = match op {
            Arith::Pow => power_range(&self.range(a), &self.range(b)),
            _ => op.range(&[&self.range(a), &self.range(b)]).unwrap_or(Interval::ALL),
        };
        match bounds.as_singleton() {
            Some(number) => Linear::number(number),
            None => self.intern(Term::Applied(op, a.clone(), b.clone()), |_| bounds.clone()).into(),
        }
    }

    /// `base ** exponent`, or 0 for a negative exponent.
    pub fn power(&mut self, base: &Linear, exponent: &Linear) -> Linear {
        match exponent.as_constant() == Some(&Number::ONE) {
            true => base.clone(),
            false => self.applied(Arith::Pow, base, exponent),
        }
    }

    /// Multiplied out; `None` if that is too long or of too high a degree.
    pub fn product(&mut self, a: &Linear, b: &Linear) -> Option<Linear> {
        self.product_within(a, b, limits::EXPANDED_PRODUCTS, limits::HIGHEST_DEGREE)
    }

    /// The same with the wider limits of the nonlinear search.
    pub fn long_product(&mut self, a: &Linear, b: &Linear) -> Option<Linear> {
        self.product_within(a, b, limits::NONLINEAR_EXPANDED_PRODUCTS, limits::NONLINEAR_DEGREE)
    }

    fn product_within(
        &mut self,
        a: &Linear,
        b: &Linear,
        length: usize,
        degree: usize,
    ) -> Option<Linear> {
        if a.terms().len() * b.terms().len() > length {
            return None;
        }
        let mut sum = a.times(&b.constant).add_multiple(&b.without_constant(), &a.constant);
        for (left, left_factor) in a.terms() {
            for (right, right_factor) in b.terms() {
                let factors = [self.factors(*left), self.factors(*right)].concat();
                let both = self.monomial(Some(factors).filter(|all| all.len() <= degree)?)?;
                sum = sum.add_multiple(&both.into(), &(left_factor * right_factor));
            }
        }
        Some(sum).filter(Linear::is_small)
    }

    pub fn factors(&self, atom: Atom) -> Factors {
        match self.term(atom) {
            Term::Product(factors) => factors.clone(),
            _ => smallvec![atom],
        }
    }

    /// The product of one or more atoms that are not products.
    pub fn monomial(&mut self, mut factors: Vec<Atom>) -> Option<Atom> {
        factors.sort();
        let bounds = |terms: &Self| match factors[..] {
            [a, b] if a == b => terms.bounds(a).abs().mul(&terms.bounds(a).abs()),
            _ => factors.iter().fold(Interval::singleton(1), |all, &a| all.mul(terms.bounds(a))),
        };
        match factors.len() {
            1 => Some(factors[0]),
            2..=limits::NONLINEAR_DEGREE => {
                Some(self.intern(Term::Product(factors[..].into()), bounds))
            }
            _ => None,
        }
    }

    /// Rebuilds here a sum of the atoms of `source`, or else of these. `leaf` gives a
    /// replacement for each leaf, and for each content once it has its new index. `None` if there is none, or the terms nest too deeply.
    pub fn rebuild(
        &mut self,
        sum: &Linear,
        source: Option<&Self>,
        leaf: &mut dyn FnMut(&mut Self, Atom, &Term) -> Option<Linear>,
    ) -> Option<Linear> {
        Rebuilder { target: self, source, leaf, steps: limits::REBUILT_TERMS }.sum(sum)
    }

    /// Whether every leaf and content below the atom passes the test. False if the terms nest too deeply.
    pub fn all_leaves(&self, atom: Atom, mut test: impl FnMut(&Term) -> bool) -> bool {
        let mut pending: SmallVec<[Atom; 8]> = smallvec![atom];
        for _ in 0..limits::VISITED_TERMS {
            let Some(term) = pending.pop().map(|atom| self.term(atom)) else { return true };
            if (term.is_leaf() || matches!(term, Term::Content(..))) && !test(term) {
                return false;
            }
            pending.extend(term.operands());
        }
        false
    }
}

/// A range around the powers, with 0 for a negative exponent. It has no end that would slow a pivot.
pub(crate) fn power_range(base: &Interval, exponent: &Interval) -> Interval {
    let short =
        |end: Option<&Number>| end.filter(|end| end.bit_length() <= limits::FACTOR_BITS).cloned();
    let is_small = |count: &&Number| **count <= limits::FACTOR_BITS.into();
    let counts = Interval::new(
        exponent.lo().filter(is_small).cloned(),
        exponent.hi().filter(is_small).cloned(),
    );
    let Some(mut all) = counts.and_then(|counts| base.pow(&counts)) else {
        return Interval::singleton(0);
    };
    if exponent.can_be_negative() {
        all = all.join(&Interval::singleton(0));
    }
    Interval::new(short(all.lo()), short(all.hi())).expect("the ends are still in order")
}

struct Rebuilder<'a> {
    target: &'a mut Terms,
    source: Option<&'a Terms>,
    leaf: &'a mut dyn FnMut(&mut Terms, Atom, &Term) -> Option<Linear>,
    steps: u32,
}

impl Rebuilder<'_> {
    fn sum(&mut self, sum: &Linear) -> Option<Linear> {
        sum.try_replace(|atom| self.atom(atom))
    }

    fn atom(&mut self, atom: Atom) -> Option<Linear> {
        self.steps = self.steps.checked_sub(1)?;
        match &self.source.unwrap_or(self.target).term(atom).clone() {
            Term::Quotient(dividend, divisor) => {
                let dividend = self.sum(dividend)?;
                Some(self.target.quotient(&dividend, divisor))
            }
            Term::Ratio(a, b) => {
                let (a, b) = (self.sum(a)?, self.sum(b)?);
                Some(self.target.ratio(&a, &b))
            }
            Term::Min(a, b) => {
                let (a, b) = (self.sum(a)?, self.sum(b)?);
                Some(self.target.min(&a, &b))
            }
            Term::Applied(op, a, b) => {
                let (a, b) = (self.sum(a)?, self.sum(b)?);
                Some(self.target.applied(*op, &a, &b))
            }
            Term::Product(factors) => factors.iter().try_fold(Linear::number(1), |all, &factor| {
                let factor = self.atom(factor)?;
                self.target.product(&all, &factor)
            }),
            Term::Content(content, index) => {
                let moved = Term::Content(content.clone(), self.sum(index)?);
                (self.leaf)(self.target, atom, &moved)
            }
            leaf => (self.leaf)(self.target, atom, leaf),
        }
    }
}
