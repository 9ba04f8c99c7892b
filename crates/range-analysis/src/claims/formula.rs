//! The language of claims.

use ambit_interval::{Interval, Number};
use ambit_mir::{Block, Value};

use crate::intervals::ValueSet;

/// If it names a part of a collection, it speaks of every such part that exists in the first
/// collection that it names.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Formula {
    Within(Expr, Interval),
    Equal(Expr, Expr),
    Not(Box<Formula>),
    All(Vec<Formula>),
    Any(Vec<Formula>),
}

/// An exact integer.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Expr {
    Number(Number),
    /// An integer, or the length of a collection.
    Value(Value),
    /// The same of a part of a collection.
    Part(Value, Vec<Selector>),
    /// The integer at an index of a collection. Beyond the ends it is any of the element type, and stays
    /// the same from one version to the next.
    Element(Value, Box<Expr>),
    /// The sum of those from 0 up to an index, or how many of them lie in the range.
    Prefix(Value, Option<Interval>, Box<Expr>),
    /// The index that a [`Selector::Each`] at the start of a path stands for.
    Position,
    /// A second such index, for a formula about each two elements.
    OtherPosition,
    /// The greatest of -1 and the integers that are or ever were inside a collection, however deep.
    Ceiling(Value),
    /// How often the loop with this header has jumped back since it was entered.
    Iterations(Block),
    Sum(Vec<Expr>),
    Product(Vec<Expr>),
    /// Euclidean, and 0 for a divisor of 0.
    Quotient(Box<[Expr; 2]>),
    Min(Box<[Expr; 2]>),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Selector {
    Field(u32),
    Index(Number),
    /// Any index, but the same one wherever the formula has it at this depth.
    Each,
}

impl Formula {
    pub const FALSE: Self = Self::Any(Vec::new());

    /// `None` is the empty set.
    pub(super) fn member(number: Expr, set: Option<&ValueSet>) -> Self {
        let Some(set) = set else {
            let is_any = Self::Within(number, Interval::ALL);
            return Self::Not(is_any.into());
        };
        let within = Self::Within(number.clone(), set.range.clone());
        if set.gaps().is_empty() {
            return within;
        }
        let outside = |gap: &Interval| Self::Not(Self::Within(number.clone(), gap.clone()).into());
        Self::All([within].into_iter().chain(set.gaps().iter().map(outside)).collect())
    }

    pub(super) fn not_negative(number: Expr) -> Self {
        Self::Within(number, Interval::NON_NEGATIVE)
    }

    /// The expressions in it that name a value or have no operands, from left to right.
    pub fn leaves(&self) -> Vec<&Expr> {
        match self {
            Self::Within(number, _) => number.leaves(),
            Self::Equal(a, b) => [a.leaves(), b.leaves()].concat(),
            Self::Not(denied) => denied.leaves(),
            Self::All(parts) | Self::Any(parts) => parts.iter().flat_map(Self::leaves).collect(),
        }
    }
}

impl Expr {
    fn leaves(&self) -> Vec<&Self> {
        let operands = match self {
            Self::Sum(operands) | Self::Product(operands) => &operands[..],
            Self::Quotient(operands) | Self::Min(operands) => &operands[..],
            Self::Element(_, index) | Self::Prefix(.., index) => {
                return [vec![self], index.leaves()].concat();
            }
            _ => return vec![self],
        };
        operands.iter().flat_map(Self::leaves).collect()
    }
}
