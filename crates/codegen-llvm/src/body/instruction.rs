//! Instructions, by kind.

use ambit_interval::Interval;
use ambit_mir::{CompareOp, Inst, Mark, Mode, Op, Test, Ty, Value};

use super::Body;
use crate::call::Declaration;
use crate::emit::Val;
use crate::integer::Num;
use crate::memory::Operand;

impl<'c> Body<'_, '_, 'c> {
    pub(super) fn instruction(&mut self, inst: &'c Inst) {
        match &inst.op {
            Op::Int(_)
            | Op::Float(_)
            | Op::Data(_)
            | Op::Assume(_)
            | Op::Mark(Mark::Expression) => {}
            Op::Arith(_) if self.fusion.is_postponed(inst.results[0]) => {}
            Op::Arith(_) if self.locations.contains_idx(inst.results[0]) => {}
            &Op::Arith(op) if self.pairs.contains_idx(inst.results[0]) => {
                self.locate(inst.origin);
                self.divide_pair(op, inst);
            }
            Op::Release if self.fusion.is_postponed(inst.args[0]) => {}
            Op::Mark(Mark::Variable { name, declared }) => {
                if let Some(scopes) = &self.scopes {
                    scopes.assign(
                        self,
                        inst.origin,
                        (name, *declared),
                        &self.operand(inst.args[0]),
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
                    self.define(result, operand);
                }
            }
        }
    }

    fn results_of(&self, inst: &'c Inst) -> Vec<Operand<'c>> {
        let args = &inst.args[..];
        let result_ty = inst.results.last().map(|&result| self.ty(result));
        let range = || self.mir.range(inst.results[0]);
        let float = |index: usize| self.operand(args[index]).first_part();
        let is_float = |value: Value| matches!(self.ty(value), Ty::Float(_));
        let truth = |holds: Val<'c>| Operand::Int(self.unsigned(holds));
        vec![match &inst.op {
            Op::Arith(op) => Operand::Int(self.fused_arith(*op, inst)),
            Op::Bits(op, bits) => Operand::Int(self.bits(*op, *bits, &self.nums(args))),
            Op::Compare(op) if is_float(args[0]) => {
                truth(self.compare_floats(*op, float(0), float(1)))
            }
            Op::Compare(op) => truth(self.fused_compare(*op, args[0], args[1])),
            Op::Select if is_float(args[1]) => {
                Operand::Float(self.select(self.condition(args[0]), float(1), float(2)))
            }
            Op::Select => Operand::Int(self.select_num(
                self.condition(args[0]),
                &self.num(args[1]),
                &self.num(args[2]),
                range(),
            )),
            Op::Fit(target, mode) => Operand::Int(self.fit(args[0], target, mode, range())),
            Op::Fits(target) => truth(self.fits_before_cast(args[0], target)),
            Op::Cast => Operand::Int(self.known(args[0], range())),
            Op::Word => Operand::Int(self.signed(self.num(args[0]).value)),
            Op::Check(test, failure) => {
                let (tested, shown) = args.split_at(test.arity());
                self.ensure(self.holds(test, tested), || {
                    self.trap(failure, &self.all_operands(shown))
                });
                return Vec::new();
            }
            Op::FloatArith(op) => {
                Operand::Float(self.float_arith(*op, &Vec::from_iter((0..args.len()).map(float))))
            }
            Op::ToFloat => {
                let Some(&Ty::Float(ty)) = result_ty else { unreachable!("the result is a float") };
                Operand::Float(match self.operand(args[0]) {
                    Operand::Int(num) => self.nearest_float(&num, ty),
                    other => self.resize_float(other.first_part(), ty),
                })
            }
            Op::FloatToInt => Operand::Int(self.integer_part(float(0), range())),
            Op::Call(callee) => {
                return self
                    .call_host(&self.unit.program.externs[callee], &self.all_operands(args));
            }
            Op::Runtime(work) => return self.runtime(*work, &self.all_operands(args), result_ty),
            Op::Keep => self.hidden(&self.operand(args[0]), self.ty(inst.results[0])),
            _ => return self.collection_instruction(inst),
        }]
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
        match test {
            Test::Within(range) => self.fits_before_cast(tested[0], range),
            Test::NonZero => self.not(self.fits(tested[0], &Interval::singleton(0))),
            Test::Ordered => ordered(tested[0], tested[1]),
            Test::Index => self.is_index(&self.num(tested[0]), &self.num(tested[1])),
            Test::Slice => {
                let starts_inside = self.fits(tested[0], &Interval::NON_NEGATIVE);
                self.all([
                    starts_inside,
                    ordered(tested[0], tested[1]),
                    ordered(tested[1], tested[2]),
                ])
            }
        }
    }

    fn call_function(&mut self, callee: &Declaration<'c>, inst: &Inst) {
        let outputs = &callee.mir.results;
        let locations = callee.call(
            self,
            |index| self.operand(inst.args[index]),
            self.heat.inlining(self.cfg, self.block, callee.mir),
            |index| self.memory_for(inst.results[index], &outputs[index].ty),
        );
        for ((&result, location), output) in inst.results.iter().zip(&locations).zip(outputs) {
            self.define(result, self.fetch(location, &output.ty));
        }
    }

    /// The same value, of which the optimiser knows nothing but its type.
    fn hidden(&self, operand: &Operand<'c>, ty: &Ty) -> Operand<'c> {
        if let Operand::Array(elements) = operand {
            self.expose(*elements);
            return operand.clone();
        }
        let memory = self.scratch(self.unit.layout.size(ty));
        self.store_leaf(memory, ty, operand);
        self.expose(memory);
        self.load_leaf(memory, ty)
    }
}
