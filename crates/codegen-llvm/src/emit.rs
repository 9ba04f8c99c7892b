//! A function while it is written: its builder, its frame, and how it traps.
//!
//! The modules above this one add methods to [`Emitter`], each for its own kind of value.

use std::cell::{Cell, RefCell};
use std::ops::Deref;

use ambit_interface::Cause;
use ambit_mir::Origin;
use inkwell::values::FunctionValue;
use rustc_hash::FxHashMap;

use crate::SourceLocation;
use crate::builder::Builder;
use crate::frame::Frame;
use crate::glue::Glue;
use crate::handles::{Type, Val};
use crate::runtime;
use crate::unit::Unit;

/// A function's status after a trap or a bad argument. Otherwise it is not negative.
const FAILED: i32 = -1;

pub(crate) struct Emitter<'u, 'c> {
    builder: &'u Builder<'u, 'c>,
    pub frame: Frame<'u, 'c>,
    pub on_trap: OnTrap,
    pub size: CodeSize,
    /// Where a trap is reported.
    pub origin: Cell<Option<Origin>>,
    /// In a function of the standard library: the source location of the user's call.
    pub called_from: Cell<Option<Val<'c>>>,
    /// While a wrapper tests the conditions of its arguments: any failure is then theirs.
    pub tests_arguments: Cell<bool>,
    /// The limbs that a wide register was put together from.
    pub joined_limbs: RefCell<FxHashMap<Val<'c>, Vec<Val<'c>>>>,
}

/// How a trap leaves a function.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum OnTrap {
    /// The runtime ends the program, or jumps back to the start of the host's call.
    Jump,
    /// The function's last result is a status. It frees nothing, so this suits only code that
    /// never allocates; but a call from the host needs no preparation.
    Return,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum CodeSize {
    Ordinary,
    /// Too large to optimise, so little code matters more than fast code.
    Huge,
}

/// Writes a function's body. `write` must end each of its blocks.
pub(crate) fn define<'c>(
    unit: &Unit<'c>,
    function: FunctionValue<'c>,
    on_trap: OnTrap,
    size: CodeSize,
    write: impl FnOnce(&Emitter<'_, 'c>),
) {
    let builder = Builder { unit, function, raw: unit.context.create_builder() };
    let emitter = Emitter {
        builder: &builder,
        frame: Frame::open(&builder),
        on_trap,
        size,
        origin: Cell::new(None),
        called_from: Cell::new(None),
        tests_arguments: Cell::new(false),
        joined_limbs: RefCell::default(),
    };
    write(&emitter);
    // A debugger should find each return on its own line.
    emitter.frame.close(on_trap == OnTrap::Return && !unit.has_debug_info);
}

impl<'u, 'c> Deref for Emitter<'u, 'c> {
    type Target = Builder<'u, 'c>;

    fn deref(&self) -> &Self::Target {
        self.builder
    }
}

impl<'c> Emitter<'_, 'c> {
    pub fn is_huge(&self) -> bool {
        self.size == CodeSize::Huge
    }

    /// The module's one function for this purpose. If there is none yet, `write` writes its body.
    pub fn glue(&self, glue: Glue, write: impl FnOnce(&Emitter<'_, 'c>)) -> FunctionValue<'c> {
        let unit = self.unit;
        if let Some(&function) = unit.glue.borrow().get(&glue) {
            return function;
        }
        let (name, params, results) = glue.signature();
        let [params, results]: [Vec<Type>; 2] =
            [params, results].map(|types| types.iter().map(|&ty| unit.c_type(ty)).collect());
        let function = unit.internal_function(name, unit.function_type(&params, &results));
        unit.mark(function, glue.attributes());
        let on_trap =
            if matches!(glue, Glue::ReportOverflow(_)) { OnTrap::Return } else { OnTrap::Jump };
        // Before the body, which for a recursive type calls the function itself.
        unit.glue.borrow_mut().insert(glue, function);
        define(unit, function, on_trap, CodeSize::Ordinary, write);
        function
    }

    /// Returns [`FAILED`]. The last message must already say why.
    pub fn return_failure(&self) {
        if self.tests_arguments.get() && self.tells_causes() {
            self.blame(Cause::Condition);
            let message = self.runtime_result(runtime::LAST_ERROR, &[]);
            self.call_runtime(runtime::SET_ERROR, &[message]);
        }
        let mut results = match self.function.get_type().get_return_type() {
            Some(Type::StructType(all)) => {
                Vec::from_iter(all.get_field_types_iter().map(|ty| ty.const_zero()))
            }
            _ => Vec::new(),
        };
        results.pop();
        results.push(self.int(32, FAILED));
        self.frame.ret(&results);
    }

    /// Gives the next message this cause.
    pub fn blame(&self, cause: Cause) {
        if self.tells_causes() {
            self.call_runtime(runtime::BLAME, &[self.int(32, cause as u32)]);
        }
    }

    fn tells_causes(&self) -> bool {
        self.unit.sources.interface().is_some_and(|interface| interface.has_last_cause)
    }

    /// The source location, for a runtime function that words its own trap.
    pub fn failure_site(&self) -> Val<'c> {
        self.users_call().unwrap_or_else(|| self.unit.c_string(&self.source_location()))
    }

    /// What stands for the source location while the standard library's own code is written.
    pub fn users_call(&self) -> Option<Val<'c>> {
        self.called_from.get().filter(|_| self.origin.get().is_some_and(|origin| origin.is_std))
    }

    /// Reads like `pay.amb:12:9`.
    pub fn source_location(&self) -> String {
        let Some(origin) = self.origin.get() else {
            return self.unit.sources.main_file().to_string();
        };
        let SourceLocation { file, line, column } = self.unit.sources.place(origin);
        format!("{file}:{line}:{column}")
    }
}
