//! Writes each integer, length and ceiling as a sum of atoms.

use ambit_interval::{Interval, Number};
use ambit_mir::analysis::cfg::LoopId;
use ambit_mir::{Arith, Block, Inst, Mode, Op, Point, Step, Value};

use super::Relations;
use crate::algebra::{Atom, Linear, Term};
use crate::intervals::{declared, sources};
use crate::shape::Quantity;

impl Relations<'_> {
    pub(super) fn form(&mut self, quantity: Quantity) -> Linear {
        let quantity = self.shape.canonical(quantity);
        match self.forms.get(&quantity) {
            Some(form) => form.clone(),
            None => self.opaque(quantity),
        }
    }

    pub(super) fn own(&mut self, value: Value) -> Linear {
        self.form(Quantity::Own(value))
    }

    pub(super) fn repeats(&mut self, id: LoopId) -> Atom {
        let most = self.ranges.repeats.get(self.shape.cfg.loops[id].header).cloned();
        let bounds = Interval::new(Some(Number::ZERO), most).unwrap_or(Interval::NON_NEGATIVE);
        self.terms.intern(Term::Repeats(id), |_| bounds)
    }

    /// What the first layer says of a quantity's atom.
    pub(super) fn bounds_of(&self, quantity: Quantity) -> Interval {
        let known = self.ranges.defined.get(quantity).map(|known| &known.range);
        match (quantity, known) {
            (Quantity::Own(_), Some(range)) => range.clone(),
            (Quantity::Own(_), None) => declared(self.shape.function, quantity),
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

    pub(super) fn add_parameter_forms(&mut self, block: Block) {
        for &param in &self.shape.function.blocks[block].params {
            if let Some(form) = self.counter_form(param) {
                self.set_form(Quantity::Own(param), form);
            }
        }
    }

    /// A header's parameter that moves by a constant step is its start plus a multiple of the repeats.
    pub(super) fn counter_form(&mut self, param: Value) -> Option<Linear> {
        let shape = self.shape;
        let (step, (id, index)) = (shape.step(param)?, shape.header_of(param)?);
        let start = self.own(shape.passed(shape.preheader(id)?, index));
        Some(start.add_multiple(&self.repeats(id).into(), step))
    }

    pub(super) fn add_forms(&mut self, inst: &Inst, place: Point) {
        let shape = self.shape;
        for quantity in inst.results.iter().flat_map(|&result| shape.quantities(result)) {
            let form = match quantity {
                Quantity::Own(value) if shape.subject(value) != value => None,
                Quantity::Own(_) => self.own_form(inst, place),
                Quantity::Elements(_) => self.ceiling_form(inst),
            };
            if let Some(form) = form {
                self.set_form(quantity, form);
            }
        }
    }

    fn set_form(&mut self, quantity: Quantity, form: Linear) {
        const MOST_PLAIN_TERMS: usize = 4;
        // A cursor that moves all through a long function would bring its whole past into each question.
        let is_plain = form.atoms().all(|atom| self.terms.term(atom).is_leaf());
        if form.is_small()
            && !(is_plain && form.terms().len() > MOST_PLAIN_TERMS && self.is_sum(quantity.value()))
        {
            self.forms.insert(quantity, form);
        }
    }

    /// Whether the value is a sum or a counter, whose atom is then defined by an equation.
    fn is_sum(&self, value: Value) -> bool {
        self.shape
            .inst(value)
            .is_none_or(|inst| matches!(inst.op, Op::Arith(Arith::Add | Arith::Sub)))
    }

    fn own_form(&mut self, inst: &Inst, place: Point) -> Option<Linear> {
        let args = &inst.args[..];
        match &inst.op {
            Op::Int(number) => Some(Linear::number(number)),
            &Op::Arith(op) => self.arith_form(op, args, place),
            Op::Fit(range, Mode::Wrap) => {
                range.includes(&self.range_at(args[0], place)).then(|| self.own(args[0]))
            }
            Op::Fit(range, Mode::Saturate) => {
                let (found, mut form) = (self.range_at(args[0], place), self.own(args[0]));
                if let Some(lo) = range.lo().filter(|&lo| found.lo().is_none_or(|own| own < lo)) {
                    form = self.terms.max(&form, &Linear::number(lo));
                }
                if let Some(hi) = range.hi().filter(|&hi| found.hi().is_none_or(|own| own > hi)) {
                    form = self.terms.min(&form, &Linear::number(hi));
                }
                Some(form)
            }
            Op::Push => Some(self.own(args[0]).plus(1)),
            Op::Get(path) | Op::Take(path) if path.last() == Some(&Step::Slice) => {
                Some(&self.own(args[args.len() - 1]) - &self.own(args[args.len() - 2]))
            }
            _ => None,
        }
    }

    fn arith_form(&mut self, op: Arith, args: &[Value], place: Point) -> Option<Linear> {
        const LONGEST_SHIFT: u32 = 1024;
        use Arith::*;
        if !matches!(op, Add | Sub | Mul | Div | DivTrunc | Shl | Shr | Min | Max | Abs) {
            return None;
        }
        let (a, b) = (self.own(args[0]), self.own(args[args.len() - 1]));
        let power = || b.as_constant()?.to_u32().filter(|&n| n <= LONGEST_SHIFT).map(Number::pow2);
        match op {
            Add => Some(&a + &b),
            Sub => Some(&a - &b),
            Mul => self.terms.product(&a, &b),
            DivTrunc if self.range_at(args[0], place).can_be_negative() => None,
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
        const MOST_SOURCES: usize = 4;
        let shape = self.shape;
        let sources =
            sources(inst).filter(|all| all.len() <= MOST_SOURCES && inst.op != Op::Repeat)?;
        if !sources.iter().all(|&source| shape.has_content(source)) {
            return None;
        }
        let mut ceiling = (inst.op == Op::Elements).then(|| Linear::number(-1));
        for source in sources {
            let stored = self.form(shape.content(source));
            ceiling = Some(ceiling.map_or(stored.clone(), |old| self.terms.max(&old, &stored)));
        }
        ceiling
    }

    /// Where a leaf gets its value.
    pub(super) fn birth(&self, leaf: &Term) -> Option<Point> {
        match *leaf {
            Term::Quantity(quantity) => Some(self.shape.birth(quantity.value())),
            Term::Repeats(id) => Some(Point::start(self.shape.cfg.loops[id].header)),
            _ => None,
        }
    }

    /// Whether the atom has a value on every path to the place.
    pub(super) fn exists_at(&self, atom: Atom, place: Point) -> bool {
        let exists = |leaf: &Term| {
            self.birth(leaf).is_some_and(|birth| birth.dominates(place, &self.shape.cfg))
        };
        self.terms.all_leaves(atom, exists)
    }

    pub(super) fn range_at(&self, value: Value, place: Point) -> Interval {
        self.ranges.at(self.shape, value, place).map_or(Interval::ALL, |known| known.range)
    }
}
