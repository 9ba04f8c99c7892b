//! How functions call each other.
//!
//! Each leaf is passed in registers, and a buffer by its address. An `inout` array or view changes
//! in place, as do some lists. For any other output that is a buffer the caller passes memory, after
//! the arguments.
//!
//! LLVM takes quadratic time over a call with very many arguments or results. So those of a *wide*
//! signature travel in an *argument area*: memory of the caller's, whose address is passed last.
//!
//! A function of the standard library also takes the source location of the user's call, just before
//! that address, and reports its traps there. LLVM removes the parameter where nothing can trap.

use ambit_interval::Interval;
use ambit_mir::analysis::cfg::reverse_postorder;
use ambit_mir::{FnRef, Function, Output, Passing, Ty, Value};
use inkwell::attributes::AttributeLoc;
use inkwell::values::FunctionValue;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::builder::range_attribute;
use crate::emit::{CodeSize, Emitter, OnTrap};
use crate::handles::{Type, Val};
use crate::integer::width_of;
use crate::memory::{Location, Operand, SpillSlot, is_buffer};
use crate::runtime::CType;
use crate::target::Architecture;
use crate::unit::Unit;

/// LLVM's `fastcc`.
const FAST_CALL: u32 = 8;
/// A signature is wide if its parameters, or its outputs, would take more registers.
pub(crate) const MOST_REGISTERS: usize = 256;

/// The program's functions, as they are declared to LLVM.
#[derive(Clone)]
pub(crate) struct Functions<'c>(FxHashMap<&'c FnRef, Declaration<'c>>);

#[derive(Clone)]
pub(crate) struct Declaration<'c> {
    pub mir: &'c Function,
    pub signature: Signature,
    /// Of the blocks that can be reached.
    pub block_count: usize,
    /// The form that jumps out at a trap.
    pub jumping: FunctionValue<'c>,
    /// In a library, some functions have a second form, which returns from a trap.
    pub returning: Option<FunctionValue<'c>>,
}

#[derive(Clone)]
pub(crate) struct Signature {
    pub params: Vec<Transport>,
    pub outputs: Vec<Delivery>,
    /// The size of the argument area, which is 0 unless the signature is wide.
    pub area_bytes: u64,
}

/// How an argument gets to the callee.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Transport {
    Registers,
    /// At this offset of the argument area.
    Area(u64),
    /// The callee never reads it. LLVM finds that out by itself only of registers.
    Omitted,
}

/// How an output gets to the caller.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Delivery {
    Registers,
    /// At this offset of the argument area.
    Area(u64),
    /// The caller provides memory, and passes its address in this way.
    Memory(Transport),
    /// It is where this parameter was.
    InPlace(usize),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Inlining {
    Allowed,
    Never,
}

impl Signature {
    fn new(unit: &Unit, mir: &Function) -> Self {
        let mut area_bytes = 0;
        let mut reserve = |ty: &Ty| {
            let offset = area_bytes;
            area_bytes += unit.spill_size(ty);
            offset
        };
        let has_wide_outputs = is_wide(unit, mir.results.iter().map(|output| &output.ty));
        let param_types = || mir.params().iter().map(|&param| mir.ty(param));
        let buffers = mir.results.iter().map(|output| &output.ty).filter(|ty| is_buffer(ty));
        let has_many_addresses =
            is_wide(unit, param_types().filter(|ty| is_unaliased(ty)).chain(buffers));
        let used = is_wide(unit, param_types()).then(|| used_values(mir));
        let transport = |param: &Value| match (&used, mir.ty(*param)) {
            (None, _) => Transport::Registers,
            // As parameters of their own, a few addresses keep their `noalias`.
            (_, ty) if is_unaliased(ty) && !has_many_addresses => Transport::Registers,
            (Some(used), ty) if used.contains(param) => Transport::Area(reserve(ty)),
            (Some(_), _) => Transport::Omitted,
        };
        let params = mir.params().iter().map(transport).collect();
        let delivery = |(index, output): (usize, &Output)| match (output.inout, &output.ty) {
            (Some(param), _) if mir.borrowing.in_place.contains(&index) => Delivery::InPlace(param),
            (Some(param), Ty::Array(..) | Ty::InoutView(_)) => Delivery::InPlace(param),
            (_, ty) if is_buffer(ty) && has_many_addresses => {
                Delivery::Memory(Transport::Area(reserve(ty)))
            }
            (_, ty) if is_buffer(ty) => Delivery::Memory(Transport::Registers),
            (_, ty) if has_wide_outputs => Delivery::Area(reserve(ty)),
            _ => Delivery::Registers,
        };
        let outputs = mir.results.iter().enumerate().map(delivery).collect();
        Self { params, outputs, area_bytes }
    }

    pub fn declare<'c>(
        &self,
        unit: &Unit<'c>,
        mir: &Function,
        on_trap: OnTrap,
    ) -> FunctionValue<'c> {
        let delivered = |how: Delivery| {
            let outputs = mir.results.iter().zip(&self.outputs);
            outputs.filter(move |(_, own)| **own == how).map(|(output, _)| &output.ty)
        };
        let arguments = (0..self.params.len())
            .filter(|&index| self.params[index] == Transport::Registers)
            .map(|index| (mir.ty(mir.params()[index]), mir.passing[index]));
        let inputs = Vec::from_iter(arguments.chain(
            delivered(Delivery::Memory(Transport::Registers)).map(|ty| (ty, Passing::Owned)),
        ));
        let mut params: Vec<Type> = inputs.iter().flat_map(|(ty, _)| unit.part_types(ty)).collect();
        params.extend(mir.origin.is_std.then(|| unit.c_type(CType::Ptr)));
        params.extend((self.area_bytes > 0).then(|| unit.c_type(CType::Ptr)));
        let mut results: Vec<Type> =
            delivered(Delivery::Registers).flat_map(|ty| unit.part_types(ty)).collect();
        results.extend((on_trap == OnTrap::Return).then(|| unit.c_type(CType::I32)));
        let function = unit.internal_function(&mir.name, unit.function_type(&params, &results));
        if unit.target.architecture != Architecture::Other {
            function.set_call_conventions(FAST_CALL);
        }

        let mut index = 0;
        for (ty, passing) in inputs {
            describe(unit, function, index, ty, passing);
            index += unit.part_types(ty).len() as u32;
        }
        if let ([_], Some(Ty::Int(range))) = (&results[..], delivered(Delivery::Registers).next()) {
            note_range(unit, function, AttributeLoc::Return, range);
        }
        function
    }
}

fn is_wide<'t>(unit: &Unit, types: impl Iterator<Item = &'t Ty>) -> bool {
    types.map(|ty| unit.part_types(ty).len()).sum::<usize>() > MOST_REGISTERS
}

/// Whether no other name reaches a parameter's elements while they change. That is not so of a
/// list, as two can share a reference count.
fn is_unaliased(ty: &Ty) -> bool {
    is_buffer(ty) || matches!(ty, Ty::View(_) | Ty::InoutView(_))
}

fn used_values(function: &Function) -> FxHashSet<Value> {
    let blocks = reverse_postorder(function).into_iter().map(|block| &function.blocks[block]);
    let args = blocks
        .flat_map(|data| data.insts.iter().flat_map(|inst| &inst.args).chain(data.end.args()));
    let changed =
        function.results.iter().filter_map(|output| Some(&function.params()[output.inout?]));
    args.chain(changed).copied().collect()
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
    // The callee may be the last owner of a view that it takes over, and free the elements.
    if is_unaliased(ty) && !matches!((ty, passing), (Ty::View(_), Passing::Owned)) {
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
        Ty::Text | Ty::List(_) | Ty::View(_) | Ty::InoutView(_) => {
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

impl<'c> Functions<'c> {
    pub fn declare(unit: &Unit<'c>) -> Self {
        let declared = unit.program.functions.iter().map(|(name, mir)| {
            let signature = Signature::new(unit, mir);
            let jumping = signature.declare(unit, mir, OnTrap::Jump);
            let block_count = reverse_postorder(mir).len();
            (name, Declaration { mir, signature, block_count, jumping, returning: None })
        });
        Self(declared.collect())
    }

    /// Adds the form that returns from a trap.
    pub fn declare_returning(&mut self, unit: &Unit<'c>, name: &FnRef) {
        let own = self.0.get_mut(name).expect("each function is declared");
        own.returning = Some(own.signature.declare(unit, own.mir, OnTrap::Return));
    }

    /// These functions, with a new declaration of the jumping form of each hot one.
    pub fn modern(&self, unit: &Unit<'c>, hot: &FxHashSet<FnRef>) -> Self {
        let mut modern = self.clone();
        for name in unit.program.functions.keys().filter(|&name| hot.contains(name)) {
            let own = modern.0.get_mut(name).expect("each function is declared");
            own.jumping = own.signature.declare(unit, own.mir, OnTrap::Jump);
            unit.make_modern(own.jumping);
        }
        modern
    }

    /// Follows [`Self::declare_returning`] of the plain versions.
    pub fn declare_modern_returning(&mut self, unit: &Unit<'c>, plain: &Self, name: &FnRef) {
        let own = self.0.get_mut(name).expect("each function is declared");
        own.returning = plain[name].returning;
        if unit.is_modern(own.jumping) {
            unit.make_modern(*own.returning.insert(own.signature.declare(
                unit,
                own.mir,
                OnTrap::Return,
            )));
        }
    }

    /// `None` for a function of the host.
    pub fn get(&self, name: &FnRef) -> Option<&Declaration<'c>> {
        self.0.get(name)
    }
}

impl<'c> std::ops::Index<&FnRef> for Functions<'c> {
    type Output = Declaration<'c>;

    fn index(&self, name: &FnRef) -> &Declaration<'c> {
        &self.0[name]
    }
}

impl<'c> Declaration<'c> {
    /// That of code which converts each of the function's parameters and outputs.
    pub fn wrapper_size(&self) -> CodeSize {
        let leaves = self.mir.params().len().max(self.mir.results.len());
        if leaves > MOST_REGISTERS { CodeSize::Huge } else { CodeSize::Ordinary }
    }

    /// Gives the outputs; those in the argument area last as long as scratch memory does.
    /// `argument` gives the argument with an index, and `memory` the address for such an output.
    pub fn call(
        &self,
        caller: &Emitter<'_, 'c>,
        argument: impl Fn(usize) -> Operand<'c>,
        inlining: Inlining,
        memory: impl Fn(usize) -> Val<'c>,
    ) -> Vec<Location<'c>> {
        let Self { mir, signature, .. } = self;
        let area = (signature.area_bytes > 0).then(|| caller.frame.scratch(signature.area_bytes));
        let in_area = |offset| SpillSlot { base: area.expect("the signature is wide"), offset };
        let mut parts = Vec::new();
        let mut pass = |transport: Transport, given: &dyn Fn() -> Operand<'c>| match transport {
            Transport::Registers => parts.extend(given().parts()),
            Transport::Area(offset) => caller.spill(in_area(offset), &given()),
            Transport::Omitted => {}
        };
        for (index, (&param, &transport)) in mir.params().iter().zip(&signature.params).enumerate()
        {
            pass(transport, &|| caller.coerce(&argument(index), mir.ty(param)));
        }
        let mut buffers = Vec::new();
        for (index, (output, &delivery)) in mir.results.iter().zip(&signature.outputs).enumerate() {
            if let Delivery::Memory(transport) = delivery {
                let buffer = Operand::from_parts(&output.ty, &mut [memory(index)].into_iter());
                pass(transport, &|| buffer.clone());
                buffers.push(buffer);
            }
        }
        parts.extend(mir.origin.is_std.then(|| caller.failure_site()));
        parts.extend(area);

        let returning = self.returning.filter(|_| caller.on_trap == OnTrap::Return);
        let site = caller.call_site(returning.unwrap_or(self.jumping), &parts);
        if inlining == Inlining::Never {
            site.add_attribute(AttributeLoc::Function, caller.unit.attribute("noinline", 0));
        }
        let mut registers = caller.results(site).into_iter();
        if returning.is_some() {
            let status = registers.next_back().expect("the last result is the status");
            caller.ensure(caller.equals(status, 0), || caller.return_failure());
        }
        let mut buffers = buffers.into_iter();
        let output = |(output, &delivery): (&Output, _)| {
            Location::Registers(match delivery {
                Delivery::Registers => Operand::from_parts(&output.ty, &mut registers),
                Delivery::Memory(_) => buffers.next().expect("each has been given memory"),
                Delivery::InPlace(param) => argument(param),
                Delivery::Area(offset) => return Location::Spilled(in_area(offset)),
            })
        };
        mir.results.iter().zip(&signature.outputs).map(output).collect()
    }
}
