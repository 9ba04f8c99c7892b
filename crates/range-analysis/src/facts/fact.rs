//! One statement about atoms.

use std::rc::Rc;

use ambit_mir::Block;
use smallvec::SmallVec;

use crate::solver::{Atom, Linear};

#[derive(Clone, Debug)]
pub(crate) enum Fact {
    /// The sum is not negative.
    Constraint(Linear),
    /// The sum is 0.
    Equation(Linear),
    /// All the facts of at least one of these hold.
    Either(Rc<[Vec<Fact>]>),
    /// Control last entered the block from one of these.
    Paths(Block, Rc<[Block]>),
}

impl Fact {
    pub fn either<const N: usize>(cases: [Vec<Fact>; N]) -> Self {
        Self::Either(cases.into())
    }

    pub fn nonzero(sum: &Linear) -> Self {
        Self::either([
            vec![Self::Constraint(sum.denied())],
            vec![Self::Constraint(sum.clone().plus(-1))],
        ])
    }

    /// The constraints that it states outright.
    pub fn constraints(&self) -> SmallVec<[Linear; 2]> {
        match self {
            Self::Constraint(constraint) => smallvec::smallvec![constraint.clone()],
            Self::Equation(sum) => [sum.clone(), -sum].into(),
            Self::Either(_) | Self::Paths(..) => SmallVec::new(),
        }
    }

    pub fn each_atom(&self, visit: &mut impl FnMut(Atom)) {
        match self {
            Self::Constraint(sum) | Self::Equation(sum) => sum.atoms().for_each(visit),
            Self::Either(cases) => cases.iter().flatten().for_each(|fact| fact.each_atom(visit)),
            Self::Paths(..) => {}
        }
    }
}
