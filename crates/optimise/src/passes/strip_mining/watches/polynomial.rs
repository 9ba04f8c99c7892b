//! Watches a product of three or more factors, with the sums around it, through its variables.
//!
//! For `x * x * x - 5 * x` a sweep only gathers the magnitude `m` of `x`, and the test after it is on
//! `m * m * m + 5 * m`. Each part of the expression is then no larger, and fits a narrow lane.

use ambit_interval::{Interval, Number};
use ambit_mir::analysis::definitions::constant;
use ambit_mir::{Arith, Binary, Op, Value};

use super::room::Room;
use super::{Limit, Planner};

/// How many operations one may have.
const LARGEST: usize = 32;

/// A bound on a magnitude, with no part that is below 1.
pub(in super::super) enum Polynomial {
    Constant(Number),
    Variable(Value),
    /// `Add` or `Mul`.
    Binary(Arith, Box<[Polynomial; 2]>),
}

impl Polynomial {
    pub(in super::super) fn variables(&self) -> Vec<Value> {
        match self {
            Self::Constant(_) => Vec::new(),
            Self::Variable(value) => vec![*value],
            Self::Binary(_, operands) => operands.iter().flat_map(Self::variables).collect(),
        }
    }

    fn degree(&self) -> usize {
        match self {
            Self::Constant(_) => 0,
            Self::Variable(_) => 1,
            Self::Binary(Arith::Mul, operands) => operands.iter().map(Self::degree).sum(),
            Self::Binary(_, operands) => operands[0].degree().max(operands[1].degree()),
        }
    }
}

impl Planner<'_> {
    /// Gives the range that is left to the value. `None` if it is of a lower degree.
    pub(super) fn watch_polynomial(&mut self, value: Value, room: Room) -> Option<Interval> {
        let mut parts = Vec::new();
        let polynomial = self.polynomial(value, room, &mut parts).filter(|it| it.degree() > 2)?;
        let highest = &Number::pow2(room.bits) - &Number::ONE;
        let ranges = parts.iter().map(|&part| room.leaves(self.function.range(part)));
        let ranges = ranges.collect::<Option<Vec<_>>>()?;
        self.watch(Limit::Polynomial(polynomial, highest), room.block, room.scales)?;
        for (&part, range) in parts.iter().zip(&ranges) {
            self.narrow(part, range, room);
        }
        ranges.into_iter().next()
    }

    /// Its variables are the values that fit the lane. `parts` gets the others, the whole first.
    fn polynomial(&self, value: Value, room: Room, parts: &mut Vec<Value>) -> Option<Polynomial> {
        if let Some(number) = constant(self.function, value) {
            return Some(Polynomial::Constant(number.abs().max(Number::ONE)));
        }
        if self.function.range(value).bits()? <= room.lane {
            return Some(Polynomial::Variable(value));
        }
        let inst = self.analyses.inst(self.function, value).filter(|_| parts.len() < LARGEST)?;
        parts.push(value);
        if inst.op == Op::Cast {
            return self.polynomial(inst.subject(), room, parts);
        }
        let Binary { op, left, right } = inst.as_arith()?;
        let op = match op {
            Arith::Add | Arith::Sub => Arith::Add,
            Arith::Mul => op,
            _ => return None,
        };
        let operands = [self.polynomial(left, room, parts)?, self.polynomial(right, room, parts)?];
        Some(Polynomial::Binary(op, operands.into()))
    }
}
