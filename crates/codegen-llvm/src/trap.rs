//! Traps. Each is a cold call with the address of its text; the runtime fills in the values.

use ambit_interval::{Interval, Whole};
use ambit_mir::{Arith, Failure, FloatTy, TrapKind};
use inkwell::values::{FunctionValue, InstructionOpcode as Opcode};

use crate::emit::{Emitter, OnTrap};
use crate::glue::{Glue, WordOperation};
use crate::handles::Val;
use crate::integer::{Num, fits_signed};
use crate::memory::Operand;
use crate::runtime;

fn word_operation(op: Arith, operands: &[Num; 2]) -> WordOperation {
    WordOperation { op, signed: operands.each_ref().map(Num::is_signed) }
}

impl<'c> Emitter<'_, 'c> {
    /// Ends the block.
    pub fn trap(&self, failure: &Failure, shown: &[Operand<'c>]) {
        self.trap_saying(failure.kind(), &failure.template(), shown);
    }

    /// Ends the block. The template has a `{}` for each value shown.
    pub fn trap_saying(&self, kind: TrapKind, template: &str, shown: &[Operand<'c>]) {
        self.trap_at(self.site(kind, template), shown);
    }

    /// Ends the block, and shows the exact result of an operation on two words. All such traps
    /// share the code that computes it.
    pub fn trap_with_result(&self, failure: &Failure, op: Arith, operands: &[Num<'c>; 2]) {
        let operation = word_operation(op, operands);
        let key = match self.on_trap {
            OnTrap::Jump => Glue::TrapOverflow(operation),
            OnTrap::Return => Glue::ReportOverflow(operation),
        };
        let glue = self.glue(key, |body| body.trap_with_result_of_params(operation));
        self.call_on_words(glue, failure, operands);
        match self.on_trap {
            OnTrap::Jump => self.unreachable(),
            OnTrap::Return => self.return_failure(),
        }
    }

    /// An operation on two words and its check against a range of words, in one call.
    pub fn checked_by_call(
        &self,
        failure: &Failure,
        op: Arith,
        operands: &[Num<'c>; 2],
        range: &Interval,
    ) -> Num<'c> {
        let operation = word_operation(op, operands);
        let glue = self.glue(Glue::Checked(operation, range.clone()), |body| {
            let result = body.result_of_params(operation);
            body.ensure(body.within(&result, range), || body.trap_with_result_of_params(operation));
            body.frame.ret(&[body.low_bits(&result, 64).value]);
        });
        self.narrowed(self.register(self.call_on_words(glue, failure, operands)[0]), range)
    }

    fn trap_with_result_of_params(&self, operation: WordOperation) {
        self.trap_at(self.params()[0], &[Operand::Int(self.result_of_params(operation))]);
    }

    fn call_on_words(
        &self,
        glue: FunctionValue<'c>,
        failure: &Failure,
        operands: &[Num<'c>; 2],
    ) -> Vec<Val<'c>> {
        let [a, b] = operands.each_ref().map(|num| self.low_bits(num, 64).value);
        self.call(glue, &[self.site(failure.kind(), &failure.template()), a, b])
    }

    fn result_of_params(&self, WordOperation { op, signed }: WordOperation) -> Num<'c> {
        let operand = |index: usize| {
            Num::new(self.params()[1 + index], &Whole { bits: 64, signed: signed[index] }.into())
        };
        self.exact(op, &operand(0), &operand(1))
    }

    /// The source location and the message, with a NUL between them.
    fn site(&self, kind: TrapKind, template: &str) -> Val<'c> {
        let message = format!("{}: {template}", kind.name());
        match self.users_call() {
            Some(place) => {
                self.runtime_result(runtime::TRAP_SITE, &[place, self.unit.c_string(&message)])
            }
            None => self.unit.c_string(&format!("{}\0{message}", self.source_location())),
        }
    }

    /// Up to two integers of 128 bits go in one call. Anything else takes a call for each value.
    fn trap_at(&self, site: Val<'c>, shown: &[Operand<'c>]) {
        let is_short = |operand: &Operand| matches!(operand, Operand::Int(num) if fits_signed(&num.range, 128));
        let [at_once @ .., end] = match self.on_trap {
            OnTrap::Jump => [runtime::TRAP, runtime::TRAP1, runtime::TRAP2, runtime::TRAP_END],
            OnTrap::Return => {
                [runtime::REPORT, runtime::REPORT1, runtime::REPORT2, runtime::REPORT_END]
            }
        };
        if let Some(callee) = at_once.get(shown.len())
            && shown.iter().all(is_short)
        {
            let halves = shown.iter().flat_map(|operand| self.halves(operand.num()));
            self.call_runtime(callee, &Vec::from_iter([site].into_iter().chain(halves)));
        } else {
            self.call_runtime(runtime::TRAP_BEGIN, &[site]);
            shown.iter().for_each(|operand| self.show_in_trap(operand));
            self.call_runtime(end, &[]);
        }
        if self.on_trap == OnTrap::Return {
            self.return_failure();
        }
    }

    /// The low and the high word of 128 bits.
    fn halves(&self, num: &Num<'c>) -> [Val<'c>; 2] {
        let value = self.low_bits(num, num.width().clamp(64, 128)).value;
        let high = match self.width(value) {
            128 => self.shift(Opcode::LShr, value, 64),
            _ if num.is_signed() => self.shift(Opcode::AShr, value, 63),
            _ => self.word(0),
        };
        [value, high]
    }

    fn show_in_trap(&self, operand: &Operand<'c>) {
        match operand {
            Operand::Int(num) if num.is_tagged() => {
                self.call_runtime(runtime::TRAP_INT, &[num.value])
            }
            Operand::Int(num) => {
                let [limbs, count] = self.as_limbs(num);
                self.call_runtime(runtime::TRAP_LIMBS, &[limbs, count, self.truth(num.is_signed())])
            }
            &Operand::Float(value) => match self.float_ty(value) {
                FloatTy::F32 => self.call_runtime(runtime::TRAP_F32, &[value]),
                FloatTy::F64 => self.call_runtime(runtime::TRAP_F64, &[value]),
            },
            _ => self.call_runtime(runtime::TRAP_TEXT, &operand.contents()),
        };
    }
}
