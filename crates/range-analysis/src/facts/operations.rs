//! What the nonlinear search needs to know of an atom: the operation that gives it, and its lemmas.

use ambit_interval::{Interval, Number};
use ambit_mir::{Arith, Inst, Op, Point};

use super::theory::{self, Power};
use super::{Fact, Facts, lemmas};
use crate::intervals::{Cells, ValueSet, rules};
use crate::solver::{Atom, Linear, Term, power_range};
use crate::structure::Quantity;

/// An atom that is not linear in its operands, but has a rule for ranges.
#[derive(Clone)]
pub(crate) struct Operation {
    pub result: Atom,
    pub operands: Vec<Linear>,
    rule: Rule,
}

#[derive(Clone)]
enum Rule {
    /// An [`Op::Arith`] or an [`Op::Bits`].
    Integer(Op),
    /// A [`Term::Applied`] that is a power.
    Power,
    /// A read from a constant.
    Table(Cells, ambit_mir::Path),
}

impl Operation {
    /// A range around the results of these operands.
    pub fn results(&self, operands: &[ValueSet]) -> Interval {
        let found = match &self.rule {
            Rule::Integer(Op::Arith(op)) => rules::arith(*op, operands, false).map(|set| set.range),
            Rule::Integer(Op::Bits(op, width)) => Some(rules::bits(*op, *width, &operands[0])),
            Rule::Integer(_) => None,
            Rule::Power => Some(power_range(&operands[0].range, &operands[1].range)),
            Rule::Table(cells, path) => match cells.load(path, operands) {
                Cells::Integer(set) => Some(set.range),
                Cells::Unknown | Cells::Parts(_) => None,
            },
        };
        found.unwrap_or(Interval::ALL)
    }

    /// Sets around the first operands, given the result.
    pub fn causes(&self, operands: &[ValueSet], result: &ValueSet) -> Vec<ValueSet> {
        let op = match &self.rule {
            Rule::Integer(op) => op,
            Rule::Power if !operands[1].range.can_be_negative() => &Op::Arith(Arith::Pow),
            Rule::Power | Rule::Table(..) => return Vec::new(),
        };
        rules::operands(op, operands, result).unwrap_or_default()
    }
}

impl<'a> Facts<'a> {
    /// Whether the nonlinear search can say more of an instruction's result than its form and its lemmas do.
    pub fn is_nonlinear(&self, inst: &Inst) -> bool {
        let is_variable = |&arg| self.structure.constant(arg).is_none();
        match inst.op {
            Op::Arith(Arith::Add | Arith::Sub | Arith::Min | Arith::Max | Arith::Abs) => false,
            Op::Arith(Arith::Mul | Arith::And | Arith::Or | Arith::Xor) => {
                inst.args.iter().all(is_variable)
            }
            Op::Arith(
                Arith::Div
                | Arith::Mod
                | Arith::DivTrunc
                | Arith::RemTrunc
                | Arith::Shl
                | Arith::Shr,
            ) => inst.args.last().is_some_and(is_variable),
            Op::Arith(_) | Op::Bits(..) => true,
            Op::Get(_) => {
                self.structure.is_integer(inst.result())
                    && self
                        .structure
                        .inst(inst.subject())
                        .is_some_and(|root| matches!(root.op, Op::Data(_)))
            }
            _ => false,
        }
    }

    /// States what the interval analysis knew of the operands, which their forms do not show. A
    /// factor whose sign it did not know is offered as two cases.
    pub fn state_operand_ranges(&mut self, inst: &Inst, point: Point) {
        for &arg in inst.args.iter().filter(|&&arg| self.structure.is_integer(arg)) {
            let (form, range) = (self.own(arg), self.range_at(arg, point));
            let mut facts = lemmas::fits(&form, &range, true);
            if inst.op == Op::Arith(Arith::Mul)
                && form.terms().len() > 1
                && range.can_be_negative()
                && range.can_be_positive()
            {
                facts.push(lemmas::by_sign(&form, Vec::new(), Vec::new()));
            }
            for fact in facts {
                self.state(fact, point);
            }
        }
    }

    fn nonlinear_inst(&self, atom: Atom) -> Option<&'a Inst> {
        let Term::Quantity(Quantity::Own(value)) = *self.terms.term(atom) else { return None };
        self.structure.inst(value).filter(|inst| self.is_nonlinear(inst))
    }

    pub fn operation(&mut self, result: Atom) -> Option<Operation> {
        if let Term::Applied(Arith::Pow, base, exponent) = self.terms.term(result) {
            return Some(Operation {
                result,
                operands: vec![base.clone(), exponent.clone()],
                rule: Rule::Power,
            });
        }
        let inst = self.nonlinear_inst(result)?;
        let (rule, operands) = match inst.as_load() {
            Some(read) => {
                let Op::Data(table) = &self.structure.inst(read.root)?.op else { return None };
                (Rule::Table(Cells::of_constant(table), read.path.into()), read.operands)
            }
            None => (Rule::Integer(inst.op.clone()), &inst.args[..]),
        };
        Some(Operation {
            result,
            operands: operands.iter().map(|&own| self.own(own)).collect(),
            rule,
        })
    }

    pub fn as_power(&mut self, atom: Atom) -> Option<Power> {
        let (base, exponent) = match self.terms.term(atom) {
            Term::Applied(Arith::Pow, base, exponent) => (base.clone(), exponent.clone()),
            _ => {
                let power = self.nonlinear_inst(atom)?.as_arith()?;
                let (left, right) = (self.own(power.left), self.own(power.right));
                match power.op {
                    Arith::Pow => (left, right),
                    Arith::Shl if left.as_constant() == Some(&Number::ONE) => {
                        (Linear::number(2), right)
                    }
                    _ => return None,
                }
            }
        };
        Some(Power { value: atom.into(), base, exponent })
    }

    /// What holds of an atom beyond its definitions.
    pub fn theorems(&mut self, atom: Atom) -> Vec<Fact> {
        let own = Linear::from(atom);
        if let Some(power) = self.as_power(atom) {
            return theory::of_power(&mut self.terms, &power);
        }
        match self.terms.term(atom).clone() {
            Term::Ratio(dividend, divisor) => {
                let mut facts = theory::of_ratio(&mut self.terms, &own, &dividend, &divisor);
                facts.extend(self.divided_powers(&dividend, &divisor));
                return facts;
            }
            Term::Quantity(quantity @ Quantity::Own(_)) if self.nonlinear_inst(atom).is_none() => {
                let gaps = self.ranges.defined.get(quantity).map_or(&[][..], ValueSet::gaps);
                return gaps.iter().flat_map(|gap| lemmas::fits(&own, gap, false)).collect();
            }
            _ => {}
        }
        let Some(Operation { operands, rule: Rule::Integer(op), .. }) = self.operation(atom) else {
            return Vec::new();
        };
        match op {
            Op::Arith(Arith::And) => {
                let [a, b] = [&operands[0], &operands[1]];
                [(a, b), (b, a)]
                    .into_iter()
                    .flat_map(|(x, mask)| self.masked(&own, x, mask))
                    .collect()
            }
            Op::Arith(op) => theory::of_arith(&mut self.terms, op, &own, &operands),
            Op::Bits(op, width) => theory::of_bits(&mut self.terms, op, width, &own, &operands[0]),
            _ => Vec::new(),
        }
    }

    /// `x & (2**n - 1)` is a remainder, and `x & -2**n` is what that leaves.
    fn masked(&mut self, result: &Linear, x: &Linear, mask: &Linear) -> Vec<Fact> {
        let mut facts = Vec::new();
        for (unit, low) in [(mask.clone().plus(1), result.clone()), (-mask, x - result)] {
            let power = unit.as_atom().and_then(|atom| self.as_power(atom));
            if let Some(Power { base, exponent, .. }) =
                power.filter(|power| power.base == Linear::number(2))
            {
                // As this term, it gives the same quotient as a shift does.
                let unit = self.terms.power(&base, &exponent);
                facts.extend(theory::remainder(&mut self.terms, &low, x, &unit));
            }
        }
        facts
    }

    /// Relates a power that divides to those of the same base in its dividend.
    fn divided_powers(&mut self, dividend: &Linear, divisor: &Linear) -> Vec<Fact> {
        let Some(low) = divisor.as_atom().and_then(|atom| self.as_power(atom)) else {
            return Vec::new();
        };
        let factors: Vec<Atom> =
            dividend.atoms().flat_map(|atom| self.terms.factors(atom)).collect();
        let mut facts = Vec::new();
        for factor in factors {
            if let Some(high) = self.as_power(factor).filter(|high| high.base == low.base) {
                facts.extend(theory::of_multiple(&mut self.terms, &high, &low));
            }
        }
        facts
    }
}
