//! Terms of SMT-LIB, as text.

use std::fmt;
use std::ops::{Add, Mul, Neg, Not, Sub};
use std::rc::Rc;

use ambit_interval::{Interval, Number};

/// An integer or a truth value.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Term(Rc<str>);

pub(crate) fn int(number: impl Into<Number>) -> Term {
    let number = number.into();
    let digits = Term::symbol(number.abs().to_string_radix(10));
    if number.is_negative() { -&digits } else { digits }
}

pub(crate) fn all(terms: impl IntoIterator<Item = Term>) -> Term {
    Term::folded("and", "true", terms)
}

pub(crate) fn any(terms: impl IntoIterator<Item = Term>) -> Term {
    Term::folded("or", "false", terms)
}

pub(crate) fn sum(terms: impl IntoIterator<Item = Term>) -> Term {
    Term::folded("+", "0", terms)
}

pub(crate) fn product(terms: impl IntoIterator<Item = Term>) -> Term {
    Term::folded("*", "1", terms)
}

impl Term {
    pub fn symbol(name: impl Into<Rc<str>>) -> Self {
        Self(name.into())
    }

    pub fn apply<'a>(function: &str, operands: impl IntoIterator<Item = &'a Term>) -> Self {
        let operands: Vec<&str> = operands.into_iter().map(|operand| &*operand.0).collect();
        match operands.is_empty() {
            true => Self::symbol(function),
            false => Self::symbol(format!("({function} {})", operands.join(" "))),
        }
    }

    /// SMT-LIB wants two operands at least.
    fn folded(function: &str, neutral: &str, terms: impl IntoIterator<Item = Term>) -> Self {
        let terms: Vec<Term> = terms.into_iter().filter(|term| &*term.0 != neutral).collect();
        match &terms[..] {
            [] => Self::symbol(neutral),
            [only] => only.clone(),
            _ => Self::apply(function, &terms),
        }
    }

    pub fn is_true(&self) -> bool {
        &*self.0 == "true"
    }

    pub fn is_numeral(&self) -> bool {
        self.0.bytes().all(|byte| byte.is_ascii_digit())
    }

    pub fn equals(&self, other: &Self) -> Self {
        Self::apply("=", [self, other])
    }

    pub fn is(&self, number: impl Into<Number>) -> Self {
        self.equals(&int(number))
    }

    pub fn at_most(&self, other: &Self) -> Self {
        Self::apply("<=", [self, other])
    }

    pub fn below(&self, other: &Self) -> Self {
        Self::apply("<", [self, other])
    }

    pub fn at_least(&self, number: impl Into<Number>) -> Self {
        int(number).at_most(self)
    }

    pub fn within(&self, range: &Interval) -> Self {
        if let Some(only) = range.as_singleton() {
            return self.is(only);
        }
        let above = range.lo().map(|lo| self.at_least(lo));
        all(above.into_iter().chain(range.hi().map(|hi| self.at_most(&int(hi)))))
    }

    /// From `start` on, and below `end`.
    pub fn between(&self, start: &Self, end: &Self) -> Self {
        all([start.at_most(self), self.below(end)])
    }

    pub fn implies(&self, other: &Self) -> Self {
        if self.is_true() || other.is_true() {
            other.clone()
        } else {
            Self::apply("=>", [self, other])
        }
    }

    pub fn choose(&self, then: &Self, otherwise: &Self) -> Self {
        if self.is_true() || then == otherwise {
            return then.clone();
        }
        Self::apply("ite", [self, then, otherwise])
    }

    /// A truth value as 1 or 0.
    pub fn as_bit(&self) -> Self {
        self.choose(&int(1), &int(0))
    }

    pub fn min(&self, other: &Self) -> Self {
        self.at_most(other).choose(self, other)
    }

    pub fn max(&self, other: &Self) -> Self {
        self.at_most(other).choose(other, self)
    }

    pub fn abs(&self) -> Self {
        self.at_least(0).choose(self, &-self)
    }
}

impl Add for &Term {
    type Output = Term;
    fn add(self, other: Self) -> Term {
        sum([self.clone(), other.clone()])
    }
}

impl Sub for &Term {
    type Output = Term;
    fn sub(self, other: Self) -> Term {
        Term::apply("-", [self, other])
    }
}

impl Mul for &Term {
    type Output = Term;
    fn mul(self, other: Self) -> Term {
        product([self.clone(), other.clone()])
    }
}

impl Neg for &Term {
    type Output = Term;
    fn neg(self) -> Term {
        Term::apply("-", [self])
    }
}

impl Not for Term {
    type Output = Term;
    fn not(self) -> Term {
        Term::apply("not", [&self])
    }
}

impl fmt::Display for Term {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&self.0)
    }
}
