//! Writes each integer, length and ceiling as a sum of atoms.

use ambit_interval::{Interval, Number};
use ambit_mir::analysis::cfg::LoopId;
use ambit_mir::{Access, Arith, Block, Bulk, Inst, Mode, Op, Point, Value};

use super::Facts;
use crate::intervals::{declared, sources};
use crate::limits;
use crate::solver::{Atom, Linear, Term};
use crate::structure::Quantity;

impl Facts<'_> {
    pub fn form(&mut self, quantity: Quantity) -> Linear {
        let quantity = self.structure.canonical(quantity);
        match self.forms.get(&quantity) {
            Some(form) => form.clone(),
            None => self.opaque(quantity),
        }
    }

    pub fn own(&mut self, value: Value) -> Linear {
        self.form(Quantity::Own(value))
    }

    pub fn iterations(&mut self, id: LoopId) -> Atom {
        let most = self.ranges.iterations.get(self.structure.cfg.loops[id].header).cloned();
        let bounds = Interval::new(Some(Number::ZERO), most).unwrap_or(Interval::NON_NEGATIVE);
        self.terms.intern(Term::Iterations(id), |_| bounds)
    }

    /// What the interval analysis says of a quantity's atom.
    pub fn bounds_of(&self, quantity: Quantity) -> Interval {
        let known = self.ranges.defined.get(quantity).map(|known| &known.range);
        match (quantity, known) {
            (Quantity::Own(_), Some(range)) => range.clone(),
            (Quantity::Own(_), None) => declared(self.structure.function, quantity),
            (Quantity::Elements(_), Some(range)) => {
                range.max(&Interval::singleton(-1)).join(&Interval::singleton(-1))
            }
            (Quantity::Elements(_), None) => Interval::singleton(-1),
        }
    }

    fn opaque(&mut self, quantity: Quantity) -> Linear {
        let bounds = self.bounds_of(quantity);
        match bounds.as_singleton() {
            Some(number) => Linear::number(number),
            None => self.terms.intern(Term::Quantity(quantity), |_| bounds.clone()).into(),
        }
    }

    pub fn add_parameter_forms(&mut self, block: Block) {
        for &param in &self.structure.function.blocks[block].params {
            if let Some(form) = self.counter_form(param) {
                self.set_form(Quantity::Own(param), form);
            }
        }
    }

    /// A header's parameter that moves by a constant step is its start plus a multiple of the iterations.
    pub fn counter_form(&mut self, param: Value) -> Option<Linear> {
        let structure = self.structure;
        let (step, (id, index)) = (structure.step(param)?, structure.header_of(param)?);
        let start = self.own(structure.passed(structure.cfg.preheader(id)?, index));
        Some(start.add_multiple(&self.iterations(id).into(), step))
    }

    pub fn add_forms(&mut self, inst: &Inst, point: Point) {
        let structure = self.structure;
        for quantity in inst.results.iter().flat_map(|&result| structure.quantities(result)) {
            let form = match quantity {
                Quantity::Own(value) if structure.leader(value) != value => None,
                Quantity::Own(_) => self.own_form(inst, point),
                Quantity::Elements(_) => self.ceiling_form(inst),
            };
            if let Some(form) = form {
                self.set_form(quantity, form);
            }
        }
    }

    fn set_form(&mut self, quantity: Quantity, form: Linear) {
        // A cursor that moves all through a long function would bring its whole past into each question.
        let is_plain = form.atoms().all(|atom| self.terms.term(atom).is_leaf());
        if form.is_small()
            && !(is_plain
                && form.terms().len() > limits::INLINE_SUM_TERMS
                && self.is_sum(quantity.value()))
        {
            self.forms.insert(quantity, form);
        }
    }

    /// Whether the value is a sum or a counter, whose atom is then defined by an equation.
    fn is_sum(&self, value: Value) -> bool {
        self.structure
            .inst(value)
            .is_none_or(|inst| matches!(inst.op, Op::Arith(Arith::Add | Arith::Sub)))
    }

    fn own_form(&mut self, inst: &Inst, point: Point) -> Option<Linear> {
        if let Some((start, end)) = inst
            .access()
            .and_then(Access::slice_bounds)
            .filter(|_| matches!(inst.op, Op::Get(_) | Op::Take(_)))
        {
            return Some(&self.own(end) - &self.own(start));
        }
        match &inst.op {
            Op::Int(number) => Some(Linear::number(number)),
            &Op::Arith(op) => self.arith_form(op, &inst.args, point),
            Op::Fit(range, Mode::Wrap) => range
                .includes(&self.range_at(inst.subject(), point))
                .then(|| self.own(inst.subject())),
            Op::Fit(range, Mode::Saturate) => {
                let (found, mut form) =
                    (self.range_at(inst.subject(), point), self.own(inst.subject()));
                if let Some(lo) = range.lo().filter(|&lo| found.lo().is_none_or(|own| own < lo)) {
                    form = self.terms.max(&form, &Linear::number(lo));
                }
                if let Some(hi) = range.hi().filter(|&hi| found.hi().is_none_or(|own| own > hi)) {
                    form = self.terms.min(&form, &Linear::number(hi));
                }
                Some(form)
            }
            Op::Push => Some(self.own(inst.subject()).plus(1)),
            Op::Bulk(Bulk::Extend | Bulk::ExtendWithin) => {
                Some(&self.own(inst.subject()) + &self.own(*inst.args.last()?))
            }
            _ => None,
        }
    }

    fn arith_form(&mut self, op: Arith, args: &[Value], point: Point) -> Option<Linear> {
        use Arith::*;
        if !matches!(op, Add | Sub | Mul | Div | DivTrunc | Shl | Shr | Min | Max | Abs) {
            return None;
        }
        let (&left, &right) = args.first().zip(args.last())?;
        let (a, b) = (self.own(left), self.own(right));
        let power =
            || b.as_constant()?.to_u32().filter(|&n| n <= limits::LINEAR_SHIFT).map(Number::pow2);
        match op {
            Add => Some(&a + &b),
            Sub => Some(&a - &b),
            Mul => self.terms.product(&a, &b),
            DivTrunc if self.range_at(left, point).can_be_negative() => None,
            Div | DivTrunc => Some(self.terms.ratio(&a, &b)),
            Shl => Some(a.times(&power()?)),
            Shr => Some(self.terms.quotient(&a, &power()?)),
            Min => Some(self.terms.min(&a, &b)),
            Max => Some(self.terms.max(&a, &b)),
            _ => Some(self.terms.max(&a, &-&a)),
        }
    }

    /// A store raises the ceiling to what it stores. A part of a collection keeps the whole's.
    fn ceiling_form(&mut self, inst: &Inst) -> Option<Linear> {
        let structure = self.structure;
        let sources = sources(inst)
            .filter(|all| all.len() <= limits::CEILING_SOURCES && inst.op != Op::Repeat)?;
        if !sources.iter().all(|&source| structure.has_content(source)) {
            return None;
        }
        let mut ceiling = (inst.op == Op::Elements).then(|| Linear::number(-1));
        for source in sources {
            let stored = self.form(structure.content(source));
            ceiling = Some(ceiling.map_or(stored.clone(), |old| self.terms.max(&old, &stored)));
        }
        ceiling
    }

    /// Where a leaf gets its value.
    pub fn definition_point(&self, leaf: &Term) -> Option<Point> {
        match *leaf {
            Term::Iterations(id) => Some(Point::start(self.structure.cfg.loops[id].header)),
            _ => Some(self.structure.definition_point(leaf.value()?)),
        }
    }

    /// Whether the atom has a value on every path to the point.
    pub fn exists_at(&self, atom: Atom, point: Point) -> bool {
        let exists = |leaf: &Term| {
            self.definition_point(leaf).is_some_and(|definition_point| {
                definition_point.dominates(point, &self.structure.cfg)
            })
        };
        self.terms.all_leaves(atom, exists)
    }

    pub fn range_at(&self, value: Value, point: Point) -> Interval {
        self.ranges.at(self.structure, value, point).map_or(Interval::ALL, |known| known.range)
    }
}
