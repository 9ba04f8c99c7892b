//! Functions that the compiler writes once for a whole module, when they are first needed.

use ambit_interval::Interval;
use ambit_mir::Ty;
use inkwell::values::FunctionValue;

use crate::emit::{Emitter, Type};
use crate::memory::Change;
use crate::routines::C;
use crate::trap::{OnTrap, WordOperation};

#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) enum Glue {
    /// `(tagged)`, of a large integer.
    Number(Change),
    /// `(data, length)`, for elements of this type.
    Elements(Change, Ty),
    /// `(data, length)`, of a list with this element type.
    ReleaseList(Ty),
    /// `(data, length) -> data`, of a shared list with this element type.
    UnshareList(Ty),
    /// `(table)`.
    ReleaseTable(Ty),
    /// `(table) -> table`, of a shared table.
    UnshareTable(Ty),
    /// `(site, a, b)`: traps with the exact result.
    Overflow(WordOperation, OnTrap),
    /// `(site, a, b) -> result`: traps unless the result lies in the range.
    Checked(WordOperation, Interval),
}

impl Glue {
    /// The name, the parameters and the results.
    fn signature(&self) -> (&'static str, &'static [C], &'static [C]) {
        match self {
            Self::Number(Change::Retain) => ("retain.int", &[C::I64], &[]),
            Self::Number(Change::Release) => ("release.int", &[C::I64], &[]),
            Self::Elements(Change::Retain, _) => ("retain.elements", &[C::Ptr, C::Size], &[]),
            Self::Elements(Change::Release, _) => ("release.elements", &[C::Ptr, C::Size], &[]),
            Self::ReleaseList(_) => ("release.list", &[C::Ptr, C::Size], &[]),
            Self::UnshareList(_) => ("unshare.list", &[C::Ptr, C::Size], &[C::Ptr]),
            Self::ReleaseTable(_) => ("release.table", &[C::Ptr], &[]),
            Self::UnshareTable(_) => ("unshare.table", &[C::Ptr], &[C::Ptr]),
            Self::Checked(..) => ("checked", &[C::Ptr, C::I64, C::I64], &[C::I64]),
            Self::Overflow(_, OnTrap::Jump) => ("trap.overflow", &[C::Ptr, C::I64, C::I64], &[]),
            Self::Overflow(_, OnTrap::Return) => {
                ("report.overflow", &[C::Ptr, C::I64, C::I64], &[C::I32])
            }
        }
    }
}

impl<'c> Emitter<'_, 'c> {
    pub fn glue(&self, glue: Glue) -> FunctionValue<'c> {
        let unit = self.unit;
        if let Some(&function) = unit.glue.borrow().get(&glue) {
            return function;
        }
        let (name, params, results) = glue.signature();
        let [params, results]: [Vec<Type>; 2] =
            [params, results].map(|types| types.iter().map(|&ty| unit.c_type(ty)).collect());
        let function = unit.internal_function(name, unit.function_type(&params, &results));
        unit.mark(function, &["noinline"]);
        unit.glue.borrow_mut().insert(glue.clone(), function);
        unit.define(function, |body| match glue {
            Glue::Checked(operation, ref range) => body.write_checked(operation, range),
            Glue::Overflow(operation, on_trap) => {
                unit.mark(function, &["cold"]);
                if on_trap == OnTrap::Jump {
                    unit.mark(function, &["noreturn"]);
                }
                body.on_trap.set(on_trap);
                body.write_overflow(operation);
            }
            _ => body.give_back(body.write_counting(&glue).as_slice()),
        });
        function
    }
}
