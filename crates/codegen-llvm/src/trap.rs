//! Traps. Each is a cold call with the address of its text; the runtime fills in the values.

use ambit_interval::{Interval, Whole};
use ambit_mir::{Arith, Failure, FloatTy, Origin, TrapKind};
use inkwell::values::InstructionOpcode as Opcode;

use crate::emit::{Emitter, Type, Val};
use crate::glue::Glue;
use crate::integer::{Num, fits_signed};
use crate::memory::Operand;
use crate::routines;
use crate::unit::Unit;

/// A function's status after a trap or a bad argument. Otherwise it is not negative.
const FAILED: i32 = -1;

/// How a trap leaves a function.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum OnTrap {
    /// The runtime ends the program, or jumps back to the start of the host's call.
    Jump,
    /// The function's last result is a status. It frees nothing, so this suits only code that
    /// never allocates; but a call from the host needs no preparation.
    Return,
}

/// A sum, difference or product of two words, each signed or not.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct WordOperation {
    op: Arith,
    signed: [bool; 2],
}

impl WordOperation {
    fn new(op: Arith, operands: &[Num; 2]) -> Self {
        Self { op, signed: operands.each_ref().map(Num::is_signed) }
    }
}

impl Unit<'_> {
    /// Reads like `pay.amb:12:9`.
    pub fn place(&self, origin: Origin) -> String {
        let place = self.sources.place(origin);
        format!("{}:{}:{}", place.file, place.line, place.column)
    }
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
        let glue = Glue::Overflow(WordOperation::new(op, operands), self.on_trap.get());
        self.call_on_words(glue, failure, operands);
        match self.on_trap.get() {
            OnTrap::Jump => self.unreachable(),
            OnTrap::Return => self.give_up(),
        }
    }

    /// Returns [`FAILED`]. The last message must already say why.
    pub fn give_up(&self) {
        let mut results = match self.function.get_type().get_return_type() {
            Some(Type::StructType(all)) => {
                Vec::from_iter(all.get_field_types_iter().map(|ty| ty.const_zero()))
            }
            _ => Vec::new(),
        };
        results.pop();
        results.push(self.int(32, FAILED));
        self.give_back(&results);
    }

    /// An operation on two words and its check against a range of words, in one call.
    pub fn checked_by_call(
        &self,
        failure: &Failure,
        op: Arith,
        operands: &[Num<'c>; 2],
        range: &Interval,
    ) -> Num<'c> {
        let glue = Glue::Checked(WordOperation::new(op, operands), range.clone());
        self.narrowed(self.register(self.call_on_words(glue, failure, operands)[0]), range)
    }

    /// The body of [`Glue::Overflow`].
    pub fn write_overflow(&self, operation: WordOperation) {
        self.trap_at(self.params()[0], &[Operand::Int(self.result_of_params(operation))]);
    }

    /// The body of [`Glue::Checked`].
    pub fn write_checked(&self, operation: WordOperation, range: &Interval) {
        let result = self.result_of_params(operation);
        self.ensure(self.within(&result, range), || self.write_overflow(operation));
        self.give_back(&[self.low_bits(&result, 64).value]);
    }

    fn call_on_words(
        &self,
        glue: Glue,
        failure: &Failure,
        operands: &[Num<'c>; 2],
    ) -> Vec<Val<'c>> {
        let [a, b] = operands.each_ref().map(|num| self.low_bits(num, 64).value);
        self.call(self.glue(glue), &[self.site(failure.kind(), &failure.template()), a, b])
    }

    fn result_of_params(&self, WordOperation { op, signed }: WordOperation) -> Num<'c> {
        let operand = |index: usize| {
            Num::new(self.params()[1 + index], &Whole { bits: 64, signed: signed[index] }.into())
        };
        self.exact(op, &operand(0), &operand(1))
    }

    fn site(&self, kind: TrapKind, template: &str) -> Val<'c> {
        self.unit.c_string(&format!("{}\0{}: {template}", self.current_place(), kind.name()))
    }

    fn trap_at(&self, site: Val<'c>, shown: &[Operand<'c>]) {
        let is_short = |operand: &Operand| matches!(operand, Operand::Int(num) if fits_signed(&num.range, 128));
        let [at_once @ .., end] = match self.on_trap.get() {
            OnTrap::Jump => [routines::TRAP, routines::TRAP1, routines::TRAP2, routines::TRAP_END],
            OnTrap::Return => {
                [routines::REPORT, routines::REPORT1, routines::REPORT2, routines::REPORT_END]
            }
        };
        if let Some(routine) = at_once.get(shown.len())
            && shown.iter().all(is_short)
        {
            let halves = shown.iter().flat_map(|operand| self.halves(operand.num()));
            self.run(routine, &Vec::from_iter([site].into_iter().chain(halves)));
        } else {
            self.run(routines::TRAP_BEGIN, &[site]);
            shown.iter().for_each(|operand| self.show_in_trap(operand));
            self.run(end, &[]);
        }
        if self.on_trap.get() == OnTrap::Return {
            self.give_up();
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

    /// The site for a routine that words its own trap.
    pub fn place_of_failure(&self) -> Val<'c> {
        self.unit.c_string(&self.current_place())
    }

    fn current_place(&self) -> String {
        match self.origin.get() {
            Some(origin) => self.unit.place(origin),
            None => self.unit.sources.main_file().to_string(),
        }
    }

    fn show_in_trap(&self, operand: &Operand<'c>) {
        match operand {
            Operand::Int(num) if num.is_tagged() => self.run(routines::TRAP_INT, &[num.value]),
            Operand::Int(num) => {
                let [limbs, count] = self.as_limbs(num);
                self.run(routines::TRAP_LIMBS, &[limbs, count, self.truth(num.is_signed())])
            }
            &Operand::Float(value) => match self.float_ty(value) {
                FloatTy::F32 => self.run(routines::TRAP_F32, &[value]),
                FloatTy::F64 => self.run(routines::TRAP_F64, &[value]),
            },
            _ => self.run(routines::TRAP_TEXT, &operand.parts()),
        };
    }
}
