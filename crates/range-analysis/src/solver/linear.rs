//! Sums of multiples of atoms.

use crate::limits;
use std::cmp::Ordering;
use std::ops::{Add, Neg, Sub};

use ambit_interval::{Interval, Number};
use smallvec::SmallVec;

/// An integer that linear reasoning does not look into; [`Terms`](super::Terms) says which.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Atom(pub u32);

/// Where it stands for a fact, a *constraint*, the fact is that it is not negative.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Linear {
    /// Sorted by atom, and without a factor of 0.
    terms: SmallVec<[(Atom, Number); 2]>,
    pub constant: Number,
}

impl From<Atom> for Linear {
    fn from(atom: Atom) -> Self {
        Self::term(Number::ONE, atom, Number::ZERO)
    }
}

impl Linear {
    pub fn number(constant: impl Into<Number>) -> Self {
        Self { terms: SmallVec::new(), constant: constant.into() }
    }

    /// `factor * atom + constant`, for a factor that is not 0.
    pub fn term(factor: Number, atom: Atom, constant: Number) -> Self {
        Self { terms: smallvec::smallvec![(atom, factor)], constant }
    }

    pub fn terms(&self) -> &[(Atom, Number)] {
        &self.terms
    }

    pub fn atoms(&self) -> impl Iterator<Item = Atom> {
        self.terms.iter().map(|&(atom, _)| atom)
    }

    pub fn factor(&self, atom: Atom) -> Option<&Number> {
        self.terms.iter().find(|(own, _)| *own == atom).map(|(_, factor)| factor)
    }

    pub fn as_constant(&self) -> Option<&Number> {
        self.terms.is_empty().then_some(&self.constant)
    }

    /// The atom, if that is all there is.
    pub fn as_atom(&self) -> Option<Atom> {
        match self.terms[..] {
            [(atom, ref factor)] if *factor == Number::ONE && self.constant.is_zero() => Some(atom),
            _ => None,
        }
    }

    pub fn plus(mut self, constant: impl Into<Number>) -> Self {
        self.constant += constant;
        self
    }

    pub fn times(&self, factor: &Number) -> Self {
        if factor.is_zero() {
            return Self::default();
        }
        let mut terms = SmallVec::with_capacity(self.terms.len());
        self.terms.iter().for_each(|(atom, own)| terms.push((*atom, own * factor)));
        Self { terms, constant: &self.constant * factor }
    }

    /// `self + factor * other`.
    pub fn add_multiple(&self, other: &Self, factor: &Number) -> Self {
        if factor.is_zero() {
            return self.clone();
        }
        let mut terms = SmallVec::new();
        let (mut left, mut right) = (&self.terms[..], &other.terms[..]);
        while let Some((atom, added)) = right.first() {
            match left.first().map_or(Ordering::Greater, |(own, _)| own.cmp(atom)) {
                Ordering::Less => {
                    terms.push(left[0].clone());
                    left = &left[1..];
                    continue;
                }
                Ordering::Equal => {
                    let sum = added * factor + &left[0].1;
                    if !sum.is_zero() {
                        terms.push((*atom, sum));
                    }
                    left = &left[1..];
                }
                Ordering::Greater => terms.push((*atom, added * factor)),
            }
            right = &right[1..];
        }
        left.iter().for_each(|term| terms.push(term.clone()));
        Self { terms, constant: &other.constant * factor + &self.constant }
    }

    /// The terms that pass the test, without the constant.
    pub fn select(&self, mut keep: impl FnMut(Atom, &Number) -> bool) -> Self {
        let terms = self.terms.iter().filter(|(atom, factor)| keep(*atom, factor));
        Self { terms: terms.cloned().collect(), constant: Number::ZERO }
    }

    pub fn without_constant(&self) -> Self {
        self.select(|_, _| true)
    }

    /// Puts a sum in the place of each atom.
    pub fn replace(&self, mut with: impl FnMut(Atom) -> Self) -> Self {
        self.try_replace(|atom| Some(with(atom))).expect("every atom has a replacement")
    }

    pub fn try_replace(&self, mut with: impl FnMut(Atom) -> Option<Self>) -> Option<Self> {
        let add = |sum: Self, (atom, factor): &(Atom, Number)| {
            Some(sum.add_multiple(&with(*atom)?, factor))
        };
        self.terms.iter().try_fold(Self::number(&self.constant), add)
    }

    /// The constraint with the same integer solutions whose factors have no common divisor. It rounds the
    /// constant down, which is the one step that is true of integers only.
    pub fn tightened(mut self) -> Self {
        if self.has_unit() {
            return self;
        }
        let common = self.terms.iter().fold(Number::ZERO, |common, (_, own)| common.gcd(own));
        if common > Number::ONE {
            self.terms.iter_mut().for_each(|(_, factor)| *factor = factor.div_floor(&common));
            self.constant = self.constant.div_floor(&common);
        }
        self
    }

    /// Whether a factor is 1 or -1, so that it cannot be tightened.
    pub fn has_unit(&self) -> bool {
        self.terms.iter().any(|(_, factor)| matches!(factor.to_i128(), Some(1 | -1)))
    }

    /// The constraints which say that this lies in the range.
    pub fn within(&self, range: &Interval) -> impl Iterator<Item = Self> + use<> {
        let above = range.lo().map(|lo| self.clone().plus(-lo));
        above.into_iter().chain(range.hi().map(|hi| (-self).plus(hi)))
    }

    /// The constraint that holds exactly when this one does not.
    pub fn denied(&self) -> Self {
        (-self).plus(-1)
    }

    /// The values that it takes while each atom stays in its range.
    pub fn range<'a>(&self, bounds: impl Fn(Atom) -> &'a Interval) -> Interval {
        Interval::new(self.end(&bounds, true), self.end(&bounds, false))
            .expect("each term's ends are in order")
    }

    /// Whether the constraint holds while each atom stays in its range.
    pub fn holds_within<'a>(&self, bounds: impl Fn(Atom) -> &'a Interval) -> bool {
        self.end(bounds, true).is_some_and(|lo| !lo.is_negative())
    }

    fn end<'a>(&self, bounds: impl Fn(Atom) -> &'a Interval, is_low: bool) -> Option<Number> {
        let mut sum = self.constant.clone();
        for (atom, factor) in &self.terms {
            let range = bounds(*atom);
            let end = if factor.is_positive() == is_low { range.lo() } else { range.hi() };
            sum.add_product(end?, factor);
        }
        Some(sum)
    }

    /// Whether it is short enough to reason with quickly.
    pub fn is_small(&self) -> bool {
        self.terms.len() <= limits::SUM_TERMS
            && self.terms.iter().all(|(_, factor)| factor.bit_length() <= limits::FACTOR_BITS)
    }
}

impl Add for &Linear {
    type Output = Linear;
    fn add(self, other: Self) -> Linear {
        self.add_multiple(other, &Number::ONE)
    }
}

impl Sub for &Linear {
    type Output = Linear;
    fn sub(self, other: Self) -> Linear {
        self.add_multiple(other, &Number::MINUS_ONE)
    }
}

impl Neg for &Linear {
    type Output = Linear;
    fn neg(self) -> Linear {
        self.times(&Number::MINUS_ONE)
    }
}
