//! What a quotient says when its dividend is a product: a part of a whole is no larger than the whole.
//!
//! ```text
//! start + (end - start) * done / steps       lies between start and end, if 0 <= done <= steps
//! ```
//!
//! The nonlinear search finds this too, but not once the product has been multiplied out into many terms.

use ambit_mir::{Arith, Binary, Inst, Op, Point, Value};

use super::Facts;
use super::lemmas::{self, Unless};
use crate::solver::Linear;

impl Facts<'_> {
    /// The lemmas of each product of variables and each division by one, with the point from which they hold.
    pub fn shares(&mut self) -> Vec<(Point, Unless)> {
        let (structure, mut found) = (self.structure, Vec::new());
        for (point, inst) in structure.insts(&structure.cfg.order) {
            if inst.op == Op::Arith(Arith::Mul)
                && self.is_nonlinear(inst)
                && self.ranges.reaches(point.next())
            {
                let [product, a, b] =
                    [inst.result(), inst.args[0], inst.args[1]].map(|it| self.own(it));
                found.push((point.next(), lemmas::of_positive_factors(&product, &a, &b)));
            }
            let division = inst.as_arith().filter(|own| {
                matches!(own.op, Arith::Div | Arith::DivTrunc)
                    && structure.constant(own.right).is_none()
                    && self.ranges.reaches(point.next())
            });
            let Some(Binary { left, right, .. }) = division else { continue };
            let [quotient, dividend, divisor] = [inst.result(), left, right].map(|it| self.own(it));
            let mut facts = vec![lemmas::of_large_dividend(&quotient, &dividend, &divisor)];
            for (factors, added) in self.products_in(left) {
                let [a, b] = factors.map(|factor| self.own(factor));
                for (whole, part) in [(&a, &b), (&b, &a)] {
                    let operands = [whole, part, &added, &divisor];
                    facts.push(lemmas::of_share(&self.terms, &quotient, operands));
                }
            }
            found.extend(facts.into_iter().map(|lemma| (point.next(), lemma)));
        }
        found
    }

    /// The ways to see a value as a product plus something, such as the half that rounds a quotient.
    fn products_in(&mut self, value: Value) -> Vec<([Value; 2], Linear)> {
        let structure = self.structure;
        let operands = |value: Value, op: Arith| {
            let found = structure.inst(structure.leader(value)).and_then(Inst::as_arith);
            found.filter(|own| own.op == op).map(|own| [own.left, own.right])
        };
        let Some([a, b]) = operands(value, Arith::Add) else {
            return Vec::from_iter(operands(value, Arith::Mul).map(|own| (own, Linear::default())));
        };
        let split = |(product, added)| Some((operands(product, Arith::Mul)?, self.own(added)));
        [(a, b), (b, a)].into_iter().filter_map(split).collect()
    }
}
