//! An operation behind a guard that makes it safe, or nearly does, or did until something changed.

use ambit_interval::Interval;

use super::Generator;
use super::exact::Term;
use super::extract::{Moved, PROVEN};
use super::scope::Loop;
use super::ty::Type;

/// A statement, and what must hold for it not to trap.
struct Hazard {
    statement: String,
    conditions: Vec<String>,
}

impl Generator {
    pub fn guard(&mut self) {
        if self.scope.within.is_none() && self.chance(35) {
            // A sweep is sure to meet the value at which a guard is wrong.
            let (name, lo, hi) = (self.fresh("k"), self.rng.i32(-3..=0), self.rng.i32(3..18));
            return self.block(&format!("for {name} in {lo}...{hi}"), |this| {
                this.declare(&name, Type::exact(Interval::between(lo, hi)), false);
                this.enter_loop(Loop::For, 20);
                this.guard();
            });
        }
        let operand = self.linear();
        let hazard = match self.rng.u32(..10) {
            0..4 => self.index_hazard(&operand),
            4 => self.slice_hazard(&operand),
            5..8 => self.store_hazard(&operand),
            8 => self.difference_hazard(&operand),
            _ => self.divisor_hazard(&operand),
        };
        match hazard {
            Some(hazard) if self.chance(50) => self.write_across_functions(hazard, &operand),
            Some(hazard) => self.write_guarded(&hazard, &operand),
            None => {}
        }
    }

    /// The operation stands in a helper, or at the end of a chain of them, and its guard elsewhere.
    fn write_across_functions(&mut self, mut hazard: Hazard, operand: &Term) {
        if self.chance(20)
            && let Some(change) = self.interference(operand)
        {
            hazard.statement = format!("{change}; {}", hazard.statement);
        }
        let needed = hazard.conditions.join(" and ");
        for _ in 0..self.pick(&[1, 1, 1, 2, 3]) {
            let condition = self.chance(20).then_some(&*needed);
            hazard.statement =
                self.extracted(Moved { body: &hazard.statement, condition, ..Moved::default() });
        }
        if self.chance(25) {
            let test = Moved { body: &needed, gives_bool: true, ..Moved::default() };
            hazard.conditions = vec![self.extracted(test)];
        }
        // One proof to a program, as a refusal takes `proven` from all its functions.
        if !self.later_items.contains(PROVEN) && self.chance(50) {
            self.write_proven(&hazard, operand);
        } else {
            self.write_guarded(&hazard, operand);
        }
        // The helper must keep its checks for a caller that has no guard.
        if self.takes_risk() {
            self.line(&hazard.statement);
        }
    }

    /// A `proven fn` learns what the operation needs from its own test, its `where`, or an `unproven assert`.
    fn write_proven(&mut self, Hazard { statement, conditions }: &Hazard, operand: &Term) {
        let (needed, ticket) = (conditions.join(" and "), self.rng.u32(..4));
        let (body, condition) = match ticket {
            0 => (statement.clone(), Some(&*needed)),
            1 => (format!("unproven assert {needed}, \"guarded\"; {statement}"), None),
            _ => (format!("if {needed} {{ {statement} }}"), None),
        };
        let statement =
            self.extracted(Moved { body: &body, is_proven: true, gives_bool: false, condition });
        if ticket < 2 {
            self.write_guarded(&Hazard { statement, conditions: conditions.clone() }, operand);
        } else {
            self.line(statement);
        }
    }

    fn write_guarded(&mut self, hazard: &Hazard, operand: &Term) {
        let condition = format!("({})", hazard.conditions.join(" and "));
        let body = |this: &mut Self| {
            this.interfere(operand);
            this.line(&hazard.statement);
        };
        match self.rng.u32(..10) {
            0 | 1 => {
                let name = self.fresh("ok");
                self.line(format!("let {name} = {condition}"));
                self.interfere(operand);
                self.block(&format!("if {name}"), body);
            }
            2 | 3 => {
                self.block(&format!("if not {condition}"), Self::exit);
                body(self);
            }
            4 => self.block(&format!("if {condition}"), |this| {
                this.block("for _ in 0..<3", |this| {
                    this.line(&hazard.statement);
                    this.interfere(operand);
                })
            }),
            5 if self.takes_risk() => {
                self.line(format!("assert {condition}"));
                body(self);
            }
            _ => self.block(&format!("if {condition}"), body),
        }
    }

    /// At times, a change to something that the guard has spoken of.
    fn interference(&mut self, operand: &Term) -> Option<String> {
        let is_read = |place: &str| operand.text.contains(place);
        let variable = self.variable(|variable| variable.mutable && is_read(&variable.place));
        let list = self.collection(|collection| collection.can_resize());
        Some(match (self.rng.u32(..16), variable, list) {
            (0..3, Some(variable), _) => format!("{}{}", variable.place, self.pick(&["++", "--"])),
            (3, Some(variable), _) => {
                format!("{} = {}", variable.place, self.value(&variable.ty, 1))
            }
            (4, Some(variable), _) => self.call_changing(&variable)?,
            (5 | 6, _, Some(list)) => format!("_ = {}.pop()", list.name),
            _ => return None,
        })
    }

    fn interfere(&mut self, operand: &Term) {
        let Some(change) = self.interference(operand) else { return };
        if self.chance(30) {
            let condition = self.condition(0);
            self.block(&format!("if {condition}"), |this| this.line(change));
        } else {
            self.line(change);
        }
    }

    /// The conditions for `lo <= operand <= hi`, less those that its type makes plain.
    fn bounds(&mut self, lo: &Term, operand: &Term, hi: &Term) -> Vec<String> {
        let mut conditions = vec![self.at_most(operand, hi)];
        if operand.range.lo() < lo.range.hi() {
            conditions.insert(self.rng.usize(..2), self.at_most(lo, operand));
        }
        conditions
    }

    fn index_hazard(&mut self, operand: &Term) -> Option<Hazard> {
        let collection = self.collection(|_| true)?;
        let reach = self.pick(&[0, 0, 1, 3]);
        let element = collection.at(&operand.plus(reach))?;
        let statement = if element.mutable && self.chance(30) {
            format!("{} = {}", element.place, self.value(&element.ty, 0))
        } else {
            format!("print({})", element.place)
        };
        let last = collection.length().plus(-1 - reach);
        Some(Hazard { statement, conditions: self.bounds(&Term::literal(-reach), operand, &last) })
    }

    fn slice_hazard(&mut self, start: &Term) -> Option<Hazard> {
        let (collection, end) = (self.collection(|_| true)?, self.linear());
        collection.at(start).and(collection.at(&end))?;
        let mut conditions = self.bounds(&Term::literal(0), start, &end);
        conditions.push(self.at_most(&end, &collection.length()));
        let slice = format!("{}[{}..<{}]", collection.name, start.text, end.text);
        Some(Hazard { statement: format!("for x in {slice} {{ print(x) }}"), conditions })
    }

    fn store_hazard(&mut self, operand: &Term) -> Option<Hazard> {
        let range = match self.rng.u32(..3) {
            0 => self.any_type().range,
            _ => Interval::between(self.rng.i32(-2..3), self.rng.i32(3..12)),
        };
        let (lo, hi) = range.bounds().filter(|_| range.overlaps(&operand.range))?;
        self.constants.extend([lo.clone(), hi.clone()]);
        let conditions =
            self.bounds(&Term::literal(lo.clone()), operand, &Term::literal(hi.clone()));
        let statement = format!("print({}({}))", Type::exact(range).name, operand.text);
        Some(Hazard { statement, conditions })
    }

    fn difference_hazard(&mut self, operand: &Term) -> Option<Hazard> {
        let larger = self.linear();
        let difference = larger.with("-", operand)?;
        let target = Type::exact(difference.range.meet(&Interval::NON_NEGATIVE)?.capped());
        let statement = format!("print({}({}))", target.name, difference.text);
        Some(Hazard { statement, conditions: vec![self.at_most(operand, &larger)] })
    }

    fn divisor_hazard(&mut self, divisor: &Term) -> Option<Hazard> {
        let quotient = self.leaf().with(self.pick(&["/", "mod", "div_trunc"]), divisor)?;
        let condition = match self.rng.u32(..4) {
            0 => format!("{} != {}", divisor.text, self.pick(&[0, 0, 0, 1])),
            1 => self.at_most(divisor, &Term::literal(-1)),
            _ => self.at_most(&Term::literal(1), divisor),
        };
        Some(Hazard { statement: format!("print({})", quotient.text), conditions: vec![condition] })
    }
}
