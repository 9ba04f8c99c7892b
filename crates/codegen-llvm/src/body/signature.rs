//! How functions call each other.
//!
//! Each leaf is passed in registers, and a buffer by its address. An `inout` array or view changes
//! in place. For any other output that is a buffer the caller passes memory, after the arguments.

use ambit_interval::Interval;
use ambit_mir::{FnRef, Function, Output, Passing, Ty};
use inkwell::attributes::AttributeLoc;
use inkwell::values::FunctionValue;

use super::Body;
use crate::emit::{Emitter, Type, Val, range_attribute};
use crate::integer::width_of;
use crate::memory::{Operand, is_buffer};
use crate::routines::C;
use crate::trap::OnTrap;
use crate::unit::Unit;

/// LLVM's `fastcc`.
const FAST_CALL: u32 = 8;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Inlining {
    Allowed,
    Never,
}

/// How an output gets to the caller.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Delivery {
    Registers,
    Memory,
    /// It is where this parameter was.
    InPlace(usize),
}

impl Delivery {
    pub fn of(output: &Output) -> Self {
        match (output.inout, &output.ty) {
            (Some(param), Ty::Array(..) | Ty::View(_)) => Self::InPlace(param),
            (_, ty) if is_buffer(ty) => Self::Memory,
            _ => Self::Registers,
        }
    }
}

pub(super) fn declare<'c>(unit: &Unit<'c>, mir: &Function, on_trap: OnTrap) -> FunctionValue<'c> {
    let delivered =
        |how: Delivery| mir.results.iter().filter(move |output| Delivery::of(output) == how);
    let mut params: Vec<Type> =
        mir.params().iter().flat_map(|&param| unit.part_types(mir.ty(param))).collect();
    params.extend(delivered(Delivery::Memory).map(|_| unit.c_type(C::Ptr)));
    let mut results: Vec<Type> =
        delivered(Delivery::Registers).flat_map(|output| unit.part_types(&output.ty)).collect();
    results.extend((on_trap == OnTrap::Return).then(|| unit.c_type(C::I32)));
    let function = unit.internal_function(&mir.name, unit.function_type(&params, &results));
    if unit.target.architecture != crate::target::Architecture::Other {
        function.set_call_conventions(FAST_CALL);
    }

    let inputs =
        mir.params().iter().zip(&mir.passing).map(|(&param, &passing)| (mir.ty(param), passing));
    let mut index = 0;
    for (ty, passing) in
        inputs.chain(delivered(Delivery::Memory).map(|output| (&output.ty, Passing::Owned)))
    {
        describe(unit, function, index, ty, passing);
        index += unit.part_types(ty).len() as u32;
    }
    if let ([_], Some(Ty::Int(range))) =
        (&results[..], delivered(Delivery::Registers).next().map(|output| &output.ty))
    {
        note_range(unit, function, AttributeLoc::Return, range);
    }
    function
}

/// Tells the optimiser what is known of the parameter whose first part has this index.
fn describe<'c>(
    unit: &Unit<'c>,
    function: FunctionValue<'c>,
    index: u32,
    ty: &Ty,
    passing: Passing,
) {
    let mark = |name: &str, value: u64| {
        function.add_attribute(AttributeLoc::Param(index), unit.attribute(name, value))
    };
    // No other name reaches these elements while they change. Two lists can share a reference count.
    if is_buffer(ty) || matches!(ty, Ty::View(_)) {
        mark("noalias", 0);
        mark("align", unit.layout.alignment(ty.element().unwrap_or(ty)));
        if passing == Passing::Borrowed {
            mark("readonly", 0);
        }
    }
    match ty {
        _ if is_buffer(ty) && unit.layout.size(ty) > 0 => {
            mark("dereferenceable", unit.layout.size(ty))
        }
        Ty::Int(range) => note_range(unit, function, AttributeLoc::Param(index), range),
        Ty::Text | Ty::List(_) | Ty::View(_) => {
            note_range(unit, function, AttributeLoc::Param(index + 1), &unit.layout.lengths());
        }
        _ => {}
    }
}

fn note_range<'c>(
    unit: &Unit<'c>,
    function: FunctionValue<'c>,
    place: AttributeLoc,
    range: &Interval,
) {
    if let Some(attribute) = range_attribute(unit.context, range, width_of(range)) {
        function.add_attribute(place, attribute);
    }
}

impl<'c> Emitter<'_, 'c> {
    /// Gives the outputs. `memory` gives the address for the output with this index.
    pub fn call_function(
        &self,
        name: &FnRef,
        args: &[Operand<'c>],
        inlining: Inlining,
        memory: impl Fn(usize) -> Val<'c>,
    ) -> Vec<Operand<'c>> {
        let callee = &self.unit.program.functions[name];
        let typed = args.iter().zip(callee.params());
        let mut parts: Vec<Val> =
            typed.flat_map(|(arg, &param)| self.coerce(arg, callee.ty(param)).parts()).collect();
        let first_buffer = parts.len();
        let outputs = callee.results.iter().enumerate();
        parts.extend(
            outputs
                .filter(|(_, output)| Delivery::of(output) == Delivery::Memory)
                .map(|(index, _)| memory(index)),
        );

        let returning = self.unit.returning.borrow().get(name).copied();
        let returning = returning.filter(|_| self.on_trap.get() == OnTrap::Return);
        let function = returning.unwrap_or_else(|| self.unit.functions.borrow()[name]);
        let site = self.call_site(function, &parts);
        if inlining == Inlining::Never {
            site.add_attribute(AttributeLoc::Function, self.unit.attribute("noinline", 0));
        }
        let mut registers = self.results(site).into_iter();
        if returning.is_some() {
            let status = registers.next_back().expect("the last result is the status");
            self.ensure(self.equals(status, 0), || self.give_up());
        }
        let mut buffers = parts[first_buffer..].iter().copied();
        let output = |output: &Output| match Delivery::of(output) {
            Delivery::Registers => Operand::from_parts(&output.ty, &mut registers),
            Delivery::Memory => Operand::from_parts(&output.ty, &mut buffers),
            Delivery::InPlace(param) => args[param].clone(),
        };
        callee.results.iter().map(output).collect()
    }
}

impl Body<'_, '_, '_> {
    pub(super) fn receive_arguments(&mut self) {
        let mut parts = self.params().into_iter();
        for &param in self.mir.params() {
            self.operands.insert(param, Operand::from_parts(self.ty(param), &mut parts));
        }
        let destination = |output: &Output| match (Delivery::of(output), &output.ty) {
            (Delivery::Memory, _) => parts.next(),
            (Delivery::InPlace(param), Ty::Array(..)) => {
                Some(self.operands[self.mir.params()[param]].first_part())
            }
            _ => None,
        };
        self.destinations = self.mir.results.iter().map(destination).collect();
    }
}
