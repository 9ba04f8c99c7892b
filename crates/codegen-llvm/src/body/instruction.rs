//! Instructions, by kind.

use ambit_interval::Interval;
use ambit_mir::{
    Access, Binary, CompareOp, Inst, Mark, Mode, Op, Operands, Runtime, Test, Tested, Ty, Value,
};

use super::Body;
use crate::call::Declaration;
use crate::handles::Val;
use crate::integer::Num;
use crate::memory::{Operand, element_of};

impl<'c> Body<'_, '_, 'c> {
    pub(super) fn instruction(&mut self, inst: &'c Inst) {
        match &inst.op {
            Op::Int(_)
            | Op::Float(_)
            | Op::Data(_)
            | Op::Assume(_)
            | Op::Mark(Mark::Expression) => {}
            Op::Arith(_) if self.fusion.is_postponed(inst.result()) => {}
            Op::Arith(_) if self.locations.contains_idx(inst.result()) => {}
            Op::Arith(_) if self.divisors.covers(inst.result()) => {
                self.locate(inst.origin);
                self.divide_by_invariant(inst);
            }
            Op::Arith(_) if self.pairs.contains_idx(inst.result()) => {
                self.locate(inst.origin);
                self.divide_pair(inst);
            }
            Op::Release if self.fusion.is_postponed(inst.subject()) => {}
            Op::Mark(Mark::Variable { name, declared }) => {
                if let Some(scopes) = &self.scopes {
                    scopes.assign(
                        self,
                        inst.origin,
                        (name, *declared),
                        &self.operand(inst.subject()),
                    );
                }
            }
            Op::Call(name) if self.functions.get(name).is_some() => {
                self.locate(inst.origin);
                self.call_function(&self.functions[name], inst);
            }
            op => {
                // A release has no place of its own in the source.
                if *op != Op::Release {
                    self.locate(inst.origin);
                }
                for (&result, operand) in inst.results.iter().zip(self.results_of(inst)) {
                    match operand {
                        Operand::Sequence(_) => {
                            self.keep(result, self.coerce(&operand, self.ty(result)))
                        }
                        _ => self.define(result, operand),
                    }
                }
            }
        }
    }

    fn results_of(&self, inst: &'c Inst) -> Vec<Operand<'c>> {
        let float = |value: Value| self.operand(value).first_part();
        let is_float = |value: Value| matches!(self.ty(value), Ty::Float(_));
        vec![match inst.view() {
            Operands::Arith(Binary { op, .. }) => Operand::Int(self.fused_arith(op, inst)),
            Operands::Compare(Binary { op, left, right }) if is_float(left) => {
                self.bool(self.compare_floats(op, float(left), float(right)))
            }
            Operands::Compare(Binary { op, left, right }) => {
                self.bool(self.fused_compare(op, left, right))
            }
            Operands::Select { condition, then, otherwise } if is_float(then) => Operand::Float(
                self.select(self.condition(condition), float(then), float(otherwise)),
            ),
            Operands::Select { condition, then, otherwise } => Operand::Int(self.select_num(
                self.condition(condition),
                &self.num(then),
                &self.num(otherwise),
                self.mir.range(inst.result()),
            )),
            Operands::Test(Tested { test, tested, shown }) => {
                if let Op::Check(_, failure) = &inst.op {
                    let trap = || self.trap(failure, &self.all_operands(shown));
                    self.ensure(self.holds(test, tested), trap);
                }
                return Vec::new();
            }
            Operands::Load(from) if self.guarded_loads.contains(&inst.result()) => {
                self.get_unasked(from)
            }
            Operands::Load(from) => self.get(from),
            Operands::Take { from, .. } => return self.take(from),
            Operands::Store(store) => self.set(store),
            Operands::Restore(store) => self.restore(store),
            Operands::Elements(leaves) => self.literal(inst.result(), leaves),
            Operands::Repeat { count, element } => self.repeated(inst.result(), count, element),
            Operands::Push { list, element } => Operand::Sequence(self.push(
                self.operand(list).sequence(),
                &element_of(self.ty(list)),
                self.each_operand(element),
            )),
            Operands::Truncate { list, length } => Operand::Sequence(self.truncate(
                self.operand(list).sequence(),
                self.position_of(length),
                &element_of(self.ty(list)),
            )),
            Operands::Find { table, key } => {
                let address = self.operand(table).first_part();
                Operand::Int(self.signed(self.find(address, self.ty(table), &self.operand(key))))
            }
            Operands::NextSlot { table, slot } => {
                let address = self.operand(table).first_part();
                let next = self.next_slot(address, self.ty(table), self.position_of(slot));
                Operand::Int(self.signed(next))
            }
            Operands::Insert { table, key, value } => {
                let (own, ty) = (self.changeable(table), self.ty(table));
                self.insert(own.first_part(), ty, &self.operand(key), self.each_operand(value));
                own
            }
            Operands::Remove { table, slot } => {
                let own = self.changeable(table);
                self.remove(own.first_part(), self.ty(table), self.position_of(slot));
                own
            }
            Operands::Plain(args) => return self.plain_results(inst, args),
        }]
    }

    /// Of an operation whose operands have no names of their own.
    fn plain_results(&self, inst: &'c Inst, args: &[Value]) -> Vec<Operand<'c>> {
        let (subject, ty) = (|| self.operand(inst.subject()), || self.ty(inst.subject()));
        let result_ty = inst.results.last().map(|&result| self.ty(result));
        let range = || self.mir.range(inst.result());
        vec![match &inst.op {
            Op::Arith(op) => Operand::Int(self.fused_arith(*op, inst)),
            Op::Bits(op, bits) => Operand::Int(self.bits(*op, *bits, &self.nums(args))),
            Op::Fit(target, mode) => Operand::Int(self.fit(inst.subject(), target, mode, range())),
            Op::Fits(target) => self.bool(self.fits_before_cast(inst.subject(), target)),
            Op::Cast => Operand::Int(self.known(inst.subject(), range())),
            Op::Word => Operand::Int(self.signed(subject().first_part())),
            Op::FloatArith(op) => {
                let floats = Vec::from_iter(self.each_operand(args).map(|own| own.first_part()));
                Operand::Float(self.float_arith(*op, &floats))
            }
            Op::ToFloat => {
                let Some(&Ty::Float(ty)) = result_ty else { unreachable!("the result is a float") };
                Operand::Float(match subject() {
                    Operand::Int(num) => self.nearest_float(&num, ty),
                    other => self.resize_float(other.first_part(), ty),
                })
            }
            Op::FloatToInt => Operand::Int(self.integer_part(subject().first_part(), range())),
            Op::Primitive(op) => {
                self.primitive(*op, &self.all_operands(args), self.ty(inst.result()))
            }
            Op::Call(callee) => {
                return self
                    .call_host(&self.unit.program.externs[callee], &self.all_operands(args));
            }
            Op::Runtime(Runtime::Hide) => self.hide(&subject(), ty()),
            Op::Runtime(Runtime::Append) if self.is_in_hot_loop() => {
                self.append_inline(&subject(), &self.operand(args[1]))
            }
            Op::Runtime(Runtime::AppendChar) if self.is_in_hot_loop() => {
                self.append_char_inline(&subject(), &self.operand(args[1]))
            }
            Op::Runtime(Runtime::Piece) if self.is_in_hot_loop() => {
                let (separator, start) =
                    (self.operand(args[1]).sequence(), self.position_of(args[2]));
                Operand::Int(self.length(self.piece_inline(subject().sequence(), separator, start)))
            }
            Op::Runtime(work) => return self.runtime(*work, &self.all_operands(args), result_ty),
            Op::Keep => self.opaque(&subject(), self.ty(inst.result())),
            Op::ToList => Operand::Sequence(
                self.list_from(self.elements(&subject(), ty()), &element_of(ty())),
            ),
            Op::Lengthen => Operand::Sequence(self.lengthen(
                subject().sequence(),
                self.capped_word(&self.num(args[1]), u64::MAX),
                &element_of(ty()),
            )),
            Op::Len => Operand::Int(self.length(match subject() {
                Operand::Table(table) => self.table_length(table),
                Operand::Box(content) => {
                    self.resize(self.is_nonzero(content), self.unit.address_bits(), false)
                }
                other => self.elements(&other, ty()).length,
            })),
            Op::Bulk(work) => self.bulk(*work, (subject(), ty()), &self.all_operands(&args[1..])),
            Op::Pack => self.packed(inst.result(), args),
            Op::Beside(path) => {
                let &[root, ref operands @ .., lent] = args else { unreachable!("it has both") };
                return self.beside(Access { root, path, operands }, lent);
            }
            Op::NewTable => Operand::Table(self.new_table(self.ty(inst.result()))),
            Op::Copy => self.owned_copy(inst.subject(), inst.result()),
            Op::Release => {
                self.release(&subject(), ty());
                return Vec::new();
            }
            Op::Unshare => self.unshared(&subject(), ty(), |_| {}),
            Op::Int(_) | Op::Float(_) | Op::Data(_) | Op::Mark(_) => {
                unreachable!("this writes no code where it stands")
            }
            Op::Compare(_)
            | Op::Select
            | Op::Check(..)
            | Op::Assume(_)
            | Op::Assumption(_)
            | Op::Get(_)
            | Op::Set(_)
            | Op::Take(_)
            | Op::Restore(_)
            | Op::Elements
            | Op::Repeat
            | Op::Push
            | Op::Truncate
            | Op::Find
            | Op::NextSlot
            | Op::Insert
            | Op::Remove => unreachable!("the operands of this have names"),
        }]
    }

    fn is_in_hot_loop(&self) -> bool {
        self.cfg.loop_of(self.block).is_some()
            && self.frequency.is_hot(self.block)
            && !self.is_huge()
    }

    fn bool(&self, holds: Val<'c>) -> Operand<'c> {
        Operand::Int(self.unsigned(holds))
    }

    fn fit(&self, value: Value, target: &Interval, mode: &Mode, range: &Interval) -> Num<'c> {
        match mode {
            Mode::Wrap => self.fused_wrap(value, target),
            Mode::Saturate => self.fused_saturate(value, target),
            Mode::Trap(failure) => self.fused_check(value, target, failure, range),
        }
    }

    fn holds(&self, test: &Test, tested: &[Value]) -> Val<'c> {
        let ordered = |a: Value, b: Value| self.fused_compare(CompareOp::Le, a, b);
        match (test, tested) {
            (Test::Within(range), &[x]) => self.fits_before_cast(x, range),
            (Test::NonZero, &[x]) => self.not(self.fits(x, &Interval::singleton(0))),
            (Test::Ordered, &[a, b]) => ordered(a, b),
            (Test::Index, &[index, length]) => self.is_index(&self.num(index), &self.num(length)),
            (Test::Slice, &[start, end, length]) => self.all([
                self.fits(start, &Interval::NON_NEGATIVE),
                ordered(start, end),
                ordered(end, length),
            ]),
            _ => unreachable!("a test has as many operands as its arity"),
        }
    }

    fn call_function(&mut self, callee: &Declaration<'c>, inst: &Inst) {
        let outputs = &callee.mir.results;
        let locations = callee.call(
            self,
            |index| self.operand(inst.args[index]),
            self.inlining.for_call(self.cfg, self.block, callee),
            |index| self.memory_for(inst.results[index], &outputs[index].ty),
        );
        for ((&result, location), output) in inst.results.iter().zip(&locations).zip(outputs) {
            self.define(result, self.fetch(location, &output.ty));
        }
    }

    /// The same value, of which the optimiser knows nothing but its type.
    fn opaque(&self, operand: &Operand<'c>, ty: &Ty) -> Operand<'c> {
        if let Operand::Array(elements) = operand {
            self.expose(*elements);
            return operand.clone();
        }
        let memory = self.frame.scratch(self.unit.layout.size(ty));
        self.store_leaf(memory, ty, operand);
        self.expose(memory);
        self.load_leaf(memory, ty)
    }
}
