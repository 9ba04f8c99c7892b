//! One LLVM module, and what its functions share.

mod calls;
mod constants;

use std::cell::RefCell;
use std::num::NonZeroU32;

use ambit_interval::Number;
use ambit_mir::layout::{DataModel, Layout};
use ambit_mir::{Entry, FloatTy, Program};
use inkwell::AddressSpace;
use inkwell::attributes::{Attribute, AttributeLoc};
use inkwell::context::Context;
use inkwell::llvm_sys::core::LLVMContextSetDiscardValueNames;
use inkwell::module::{Linkage, Module};
use inkwell::types::{BasicMetadataTypeEnum, BasicType, FunctionType, IntType};
use inkwell::values::FunctionValue;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::abi::Direction;
use crate::glue::Glue;
use crate::handles::{Type, Val};

use crate::runtime::{CType, Effects, RuntimeFunction};
use crate::target::{Architecture, Target};
use crate::{Emit, Error, Options, Sources};
use calls::Calls;
use constants::Globals;
pub(crate) use constants::{is_zero, length_of};

pub(crate) struct Unit<'c> {
    pub module: Module<'c>,
    pub context: &'c Context,
    pub target: &'c Target,
    pub program: &'c Program,
    pub sources: &'c dyn Sources,
    pub layout: Layout<'c>,
    pub has_debug_info: bool,
    pub calls: Calls<'c>,
    pub glue: RefCell<FxHashMap<Glue, FunctionValue<'c>>>,
    /// The [modern versions](crate::versions) of functions.
    modern: RefCell<FxHashSet<FunctionValue<'c>>>,
    globals: Globals<'c>,
}

/// LLVM's `memory` attribute has two bits, read and write, for each kind of location.
pub(crate) mod memory {
    pub const READS_ARGUMENTS: u64 = 0b01;
    pub const CHANGES_ARGUMENTS: u64 = 0b11;
    pub const CHANGES_OWN_STATE: u64 = 0b11_00;
    pub const READS_ALL: u64 = 0b01_01_01_01;
}

impl<'c> Unit<'c> {
    pub fn new(
        context: &'c Context,
        target: &'c Target,
        program: &'c Program,
        options: &Options,
        sources: &'c dyn Sources,
    ) -> Self {
        if options.emit != Emit::LlvmIr {
            // SAFETY: the context is alive. inkwell has no wrapper for this.
            unsafe { LLVMContextSetDiscardValueNames(context.raw(), true.into()) };
        }
        let module = context.create_module("ambit");
        let data = target.machine.get_target_data();
        module.set_triple(&target.machine.get_triple());
        module.set_data_layout(&data.get_data_layout());
        let word_alignment = data.get_abi_alignment(&context.i64_type()).into();
        Self {
            has_debug_info: options.debug_info,
            module,
            context,
            target,
            program,
            sources,
            layout: Layout::new(
                program,
                DataModel { address_bytes: target.address_bytes, word_alignment },
            ),
            globals: Globals::default(),
            glue: RefCell::default(),
            calls: Calls::default(),
            modern: RefCell::default(),
        }
    }

    pub fn verify(&self) -> Result<(), Error> {
        self.module.verify().map_err(|message| Error::Internal(message.to_string()))
    }

    pub fn is_library(&self) -> bool {
        matches!(self.program.entry, Entry::Library(_))
    }

    /// Whether the code runs on a thread of a native host, whose stack may be small.
    pub fn runs_on_host_stack(&self) -> bool {
        self.is_library() && !self.target.is_wasm()
    }

    pub fn int_type(&self, width: u32) -> IntType<'c> {
        let width = NonZeroU32::new(width).expect("an integer has a bit");
        self.context.custom_width_int_type(width).expect("the width is within LLVM's limit")
    }

    pub fn address_bits(&self) -> u32 {
        self.target.address_bytes as u32 * 8
    }

    pub fn float_type(&self, float: FloatTy) -> Type<'c> {
        self.c_type(if float == FloatTy::F32 { CType::F32 } else { CType::F64 })
    }

    pub fn c_type(&self, ty: CType) -> Type<'c> {
        match ty {
            CType::I32 | CType::U32 => self.int_type(32).into(),
            CType::I64 => self.int_type(64).into(),
            CType::Size => self.int_type(self.address_bits()).into(),
            CType::Ptr => self.context.ptr_type(AddressSpace::default()).into(),
            CType::F32 => self.context.f32_type().into(),
            CType::F64 => self.context.f64_type().into(),
        }
    }

    /// The low bits of the number's two's complement.
    pub fn int(&self, width: u32, number: impl Into<Number>) -> Val<'c> {
        let limbs = number.into().wrap_unsigned(width).to_limbs(width.div_ceil(64) as usize);
        self.int_type(width).const_int_arbitrary_precision(&limbs).into()
    }

    /// Several results are returned as a struct.
    pub fn function_type(&self, params: &[Type<'c>], results: &[Type<'c>]) -> FunctionType<'c> {
        let params: Vec<BasicMetadataTypeEnum> = params.iter().map(|&ty| ty.into()).collect();
        match results {
            [] => self.context.void_type().fn_type(&params, false),
            [result] => result.fn_type(&params, false),
            _ => self.context.struct_type(results, false).fn_type(&params, false),
        }
    }

    /// Adds a function that only this module calls. The dot keeps its name apart from C's.
    pub fn internal_function(&self, name: &str, ty: FunctionType<'c>) -> FunctionValue<'c> {
        let function = self.public_function(&format!("amb.{name}"), ty);
        function.set_linkage(Linkage::Internal);
        function
    }

    pub fn public_function(&self, name: &str, ty: FunctionType<'c>) -> FunctionValue<'c> {
        let function = self.module.add_function(name, ty, None);
        self.mark(function, &["nounwind"]);
        self.set(function, "target-cpu", &self.target.cpu);
        self.set(function, "target-features", &self.target.features);
        if self.target.cpu == "x86-64" {
            self.set(function, "tune-cpu", "generic");
        }
        if matches!(self.target.architecture, Architecture::X86_64 | Architecture::Aarch64) {
            // A large frame must not step over the stack's guard.
            self.set(function, "probe-stack", "inline-asm");
            function.add_attribute(AttributeLoc::Function, self.attribute("uwtable", 2));
        }
        function
    }

    /// Lets the function use what [`crate::versions`] asks the processor for.
    pub fn make_modern(&self, function: FunctionValue<'c>) {
        let name = function.get_name().to_string_lossy();
        function.as_global_value().set_name(&format!("{name}.modern"));
        self.set(function, "target-cpu", "x86-64-v3");
        self.set(function, "target-features", "+adx,+pclmul");
        self.modern.borrow_mut().insert(function);
    }

    pub fn is_modern(&self, function: FunctionValue<'c>) -> bool {
        self.modern.borrow().contains(&function)
    }

    pub fn runtime_function(&self, callee: &RuntimeFunction) -> FunctionValue<'c> {
        if let Some(function) = self.module.get_function(callee.name) {
            return function;
        }
        let params: Vec<Type> = callee.params.iter().map(|&ty| self.c_type(ty)).collect();
        let result = callee.result.map(|ty| self.c_type(ty));
        let ty = self.function_type(&params, result.as_slice());
        let function = self.module.add_function(callee.name, ty, None);
        self.describe(function, callee);
        let params = (0..).zip(callee.params).map(|(index, &ty)| (AttributeLoc::Param(index), ty));
        for (place, ty) in params.chain(callee.result.map(|ty| (AttributeLoc::Return, ty))) {
            let direction =
                if place == AttributeLoc::Return { Direction::FromC } else { Direction::ToC };
            if let Some(extension) = self.extension(direction, self.c_type(ty), ty == CType::I32) {
                function.add_attribute(place, extension);
            }
        }
        if callee.effects.may_trap() {
            self.calls.note_trapping(function);
        }
        function
    }

    fn describe(&self, function: FunctionValue<'c>, callee: &RuntimeFunction) {
        use memory::*;
        let (touches, marks): (Option<u64>, &[&str]) = match callee.effects {
            Effects::Pure => (Some(0), &["willreturn"]),
            Effects::ReadsArguments => (Some(READS_ARGUMENTS), &["willreturn"]),
            Effects::ChangesArguments => (Some(CHANGES_ARGUMENTS), &["willreturn"]),
            Effects::Reads => (Some(READS_ALL), &["willreturn"]),
            Effects::Local => (Some(CHANGES_ARGUMENTS | CHANGES_OWN_STATE), &[]),
            Effects::Reports => (Some(READS_ARGUMENTS | CHANGES_OWN_STATE), &["cold"]),
            Effects::Allocates => (Some(CHANGES_OWN_STATE), &[]),
            Effects::Ends => (Some(READS_ARGUMENTS | CHANGES_OWN_STATE), &["noreturn", "cold"]),
            Effects::Keeps | Effects::Numbers | Effects::Any => (None, &[]),
        };
        self.mark(function, &["nounwind"]);
        self.mark(function, marks);
        if callee.effects == Effects::Allocates {
            function.add_attribute(AttributeLoc::Return, self.attribute("noalias", 0));
        }
        let Some(touches) = touches else { return };
        function.add_attribute(AttributeLoc::Function, self.attribute("memory", touches));
        for (index, _) in (0..).zip(callee.params).filter(|(_, ty)| **ty == CType::Ptr) {
            function.add_attribute(AttributeLoc::Param(index), self.attribute("captures", 0));
        }
    }

    /// The attribute that C's ABI asks for on an argument or a result of this type.
    pub fn extension(&self, direction: Direction, ty: Type<'c>, signed: bool) -> Option<Attribute> {
        let Type::IntType(ty) = ty else { return None };
        let name = self.target.promotion.attribute(direction, ty.get_bit_width(), signed)?;
        Some(self.attribute(name, 0))
    }

    /// For a function that C calls, and that returns an `int32_t`.
    pub fn return_status_to_c(&self, function: FunctionValue<'c>) {
        if let Some(extension) = self.extension(Direction::ToC, self.c_type(CType::I32), true) {
            function.add_attribute(AttributeLoc::Return, extension);
        }
    }

    pub fn attribute(&self, name: &str, value: u64) -> Attribute {
        self.context.create_enum_attribute(Attribute::get_named_enum_kind_id(name), value)
    }

    pub fn mark(&self, function: FunctionValue<'c>, attributes: &[&str]) {
        for name in attributes {
            function.add_attribute(AttributeLoc::Function, self.attribute(name, 0));
        }
    }

    pub fn set(&self, function: FunctionValue<'c>, key: &str, value: &str) {
        if !value.is_empty() {
            let attribute = self.context.create_string_attribute(key, value);
            function.add_attribute(AttributeLoc::Function, attribute);
        }
    }
}
