//! The meaning of the operations on integers.
//!
//! All that is asserted here is true of any operands. Their ranges only decide how many cases are
//! spelled out; if those do not cover the range, the operation counts as abstracted.

use ambit_interval::{Interval, Number};
use ambit_mir::Arith;

use crate::problem::Problem;
use crate::term::{Term, all, int, product};

/// The highest count, exponent or argument that is taken case by case.
const CASES: u32 = 256;
/// The same for the exponent of a base that is not a constant, where each case is a product.
const DEGREE: u32 = 4;

pub(crate) struct Operand {
    pub term: Term,
    pub range: Interval,
}

impl Operand {
    /// Its number, if it is written as one. A range of one number may be a mere claim.
    pub fn as_constant(&self) -> Option<&Number> {
        self.range.as_singleton().filter(|&number| self.term == int(number))
    }
}

impl Problem {
    pub fn arith(&mut self, op: Arith, operands: &[Operand]) -> Term {
        let (left, right) = (&operands[0], &operands[operands.len() - 1]);
        let (a, b) = (&left.term, &right.term);
        match op {
            Arith::Add => a + b,
            Arith::Sub => a - b,
            Arith::Mul => a * b,
            Arith::Div => self.quotient(a, b),
            Arith::Mod => self.remainder(a, b),
            Arith::DivTrunc => self.toward_zero(left, b, Self::quotient),
            Arith::RemTrunc => self.toward_zero(left, b, Self::remainder),
            Arith::And => self.and(left, right),
            Arith::Or => &(a + b) - &self.and(left, right),
            Arith::Xor => &(a + b) - &(&int(2) * &self.and(left, right)),
            Arith::Shl => self.shift_left(a, right),
            Arith::Shr => self.shift_right(left, right),
            Arith::Pow => self.power(left, right),
            Arith::Min => a.min(b),
            Arith::Max => a.max(b),
            Arith::Abs => a.abs(),
            Arith::Sqrt => self.square_root(a),
            Arith::BitLength => self.bit_length(left),
            Arith::Factorial => self.defined("factorial", &[a], |this, result| {
                let case = |n| result.is(Number::factorial(n));
                [this.by_cases("factorial", left, CASES, case), vec![result.at_least(1)]].concat()
            }),
            Arith::Gcd => self.gcd(a, b),
            Arith::Lcm => self.partly("lcm", &[a, b], |result| {
                let least = all([!a.is(0), !b.is(0)]).choose(&a.abs().max(&b.abs()), &int(0));
                vec![least.at_most(result), result.at_most(&(a * b).abs())]
            }),
            Arith::Choose => self.partly("choose", &[a, b], |result| {
                vec![b.at_most(a).choose(&result.at_least(1), &result.is(0))]
            }),
            Arith::PowMod => self.partly("pow_mod", &[a, &operands[1].term, b], |result| {
                vec![b.at_least(1).implies(&result.between(&int(0), b))]
            }),
            Arith::InverseMod => self.partly("inverse_mod", &[a, b], |result| {
                vec![b.at_least(1).implies(&result.between(&int(-1), b))]
            }),
            Arith::NextPrime => {
                self.partly("next_prime", &[a], |result| vec![a.below(result), result.at_least(2)])
            }
            Arith::PrevPrime => self.partly("prev_prime", &[a], |result| {
                vec![a.at_least(3).implies(&result.between(&int(2), a))]
            }),
            Arith::IsPrime => self.partly("is_prime", &[a], |result| {
                vec![result.at_least(0), result.at_most(&a.at_least(2).as_bit())]
            }),
        }
    }

    /// Euclidean, and 0 for a divisor of 0.
    pub fn quotient(&mut self, a: &Term, b: &Term) -> Term {
        self.defined("quotient", &[a, b], |this, quotient| {
            let rest = this.defined("remainder", &[a, b], |_, _| Vec::new());
            let is_least = b.is(0).choose(&quotient.is(0), &rest.between(&int(0), &b.abs()));
            let mut facts = vec![a.equals(&(&(b * quotient) + &rest)), is_least];
            // A solver is slow to find that equal operands have one quotient, unless the divisor is a number.
            if !b.is_numeral() {
                facts.push(quotient.equals(&this.unknown(
                    "divided",
                    &[a.clone(), b.clone()],
                    "Int",
                )));
            }
            facts
        })
    }

    pub fn remainder(&mut self, a: &Term, b: &Term) -> Term {
        self.quotient(a, b);
        self.defined("remainder", &[a, b], |_, _| unreachable!("the quotient has defined it"))
    }

    fn toward_zero(
        &mut self,
        a: &Operand,
        b: &Term,
        euclidean: fn(&mut Self, &Term, &Term) -> Term,
    ) -> Term {
        let (natural, mirrored) = (euclidean(self, &a.term, b), euclidean(self, &-&a.term, b));
        a.term.at_least(0).choose(&natural, &-&mirrored)
    }

    fn shift_left(&mut self, a: &Term, count: &Operand) -> Term {
        if let Some(n) = small_constant(count) {
            return a * &int(Number::pow2(n));
        }
        self.defined("shl", &[a, &count.term], |this, result| {
            let case = |n| result.equals(&(a * &int(Number::pow2(n))));
            let grows = a.at_least(0).choose(&a.at_most(result), &result.at_most(a));
            let always = vec![grows, a.is(0).implies(&result.is(0))];
            [this.by_cases("<<", count, CASES, case), always].concat()
        })
    }

    fn shift_right(&mut self, left: &Operand, count: &Operand) -> Term {
        let a = &left.term;
        if let Some(n) = small_constant(count) {
            return self.quotient(a, &int(Number::pow2(n)));
        }
        self.defined("shr", &[a, &count.term], |this, result| {
            let sign = a.at_least(0).choose(&int(0), &int(-1));
            let mut facts = vec![a.min(&sign).at_most(result), result.at_most(&a.max(&sign))];
            let mut count = Operand { term: count.term.clone(), range: count.range.clone() };
            if let Some(width) = left.range.signed_bits() {
                let is_spent = all([a.within(&left.range), count.term.at_least(width)]);
                facts.push(is_spent.implies(&result.equals(&sign)));
                let Some(lower) = count.range.meet(&Interval::at_most(width)) else { return facts };
                count.range = lower;
            }
            facts.extend(this.by_cases(">>", &count, CASES, |n| {
                let unit = int(Number::pow2(n));
                (a - &(result * &unit)).between(&int(0), &unit)
            }));
            facts
        })
    }

    fn power(&mut self, base: &Operand, exponent: &Operand) -> Term {
        let (a, b) = (&base.term, &exponent.term);
        self.defined("power", &[a, b], |this, result| {
            let mut facts = match base.range.as_singleton() {
                Some(base) => this.by_cases("**", exponent, CASES, |n| {
                    a.is(base).implies(&result.is(base.pow(n)))
                }),
                None => this.by_cases("**", exponent, DEGREE, |n| {
                    result.equals(&product(vec![a.clone(); n as usize]))
                }),
            };
            facts.push(a.at_least(0).implies(&result.at_least(0)));
            facts.push(a.at_least(1).implies(&result.at_least(1)));
            facts
        })
    }

    fn square_root(&mut self, a: &Term) -> Term {
        self.defined("root", &[a], |_, root| {
            let next = root + &int(1);
            let is_root = all([root.at_most(a), a.between(&(root * root), &(&next * &next))]);
            vec![root.at_least(0), a.at_least(0).implies(&is_root)]
        })
    }

    fn gcd(&mut self, a: &Term, b: &Term) -> Term {
        self.partly("gcd", &[a, b], |gcd| {
            let divides = |x: &Term, other: &Term| {
                let is_divisor = all([gcd.at_least(1), gcd.at_most(&x.abs())]);
                x.is(0).choose(&gcd.equals(&other.abs()), &is_divisor)
            };
            vec![divides(a, b), divides(b, a)]
        })
    }

    /// An operation of which only some facts are stated.
    pub fn partly(
        &mut self,
        operation: &'static str,
        operands: &[&Term],
        facts: impl FnOnce(&Term) -> Vec<Term>,
    ) -> Term {
        self.abstracted.insert(operation);
        self.defined(operation, operands, |_, result| facts(result))
    }

    /// What holds for each value of an operand that is never negative, up to `most`.
    pub fn by_cases(
        &mut self,
        operation: &'static str,
        operand: &Operand,
        most: u32,
        case: impl Fn(u32) -> Term,
    ) -> Vec<Term> {
        let hi = operand.range.hi().and_then(Number::to_u32).filter(|&hi| hi <= most);
        self.abstracted.extend(hi.is_none().then_some(operation));
        let values = (0..=hi.unwrap_or(most)).filter(|&n| operand.range.contains(&n.into()));
        values.map(|n| operand.term.is(n).implies(&case(n))).collect()
    }
}

fn small_constant(operand: &Operand) -> Option<u32> {
    let number = operand.as_constant()?;
    number.to_u32().filter(|&n| n <= ambit_interval::MAX_TYPE_BITS)
}
