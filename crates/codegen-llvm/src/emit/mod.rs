//! Writing instructions into one function.
//!
//! Every method takes `&self`, so that calls nest as the expressions that they build do.

mod access;
mod control;
mod frame;
mod instructions;

use std::cell::{Cell, RefCell};

use ambit_mir::Origin;
use inkwell::builder::{Builder, BuilderError};
use inkwell::intrinsics::Intrinsic;
use inkwell::types::BasicTypeEnum;
use inkwell::values::{BasicMetadataValueEnum, BasicValueEnum, CallSiteValue, FunctionValue};
use rustc_hash::FxHashMap;

pub(crate) use access::{Region, range_attribute};
pub(crate) use control::Label;
use frame::Frame;
pub(crate) use instructions::NoWrap;

use crate::routines::{Effects, Routine};
use crate::trap::OnTrap;
use crate::unit::Unit;

pub(crate) type Val<'c> = BasicValueEnum<'c>;
pub(crate) type Type<'c> = BasicTypeEnum<'c>;

pub(crate) struct Emitter<'u, 'c> {
    pub unit: &'u Unit<'c>,
    pub function: FunctionValue<'c>,
    pub builder: Builder<'c>,
    /// Where a trap of the runtime is reported.
    pub origin: Cell<Option<Origin>>,
    pub on_trap: Cell<OnTrap>,
    /// Whether little code matters more than fast code.
    pub is_terse: Cell<bool>,
    /// The limbs that a wide register was put together from.
    pub joined_limbs: RefCell<FxHashMap<Val<'c>, Vec<Val<'c>>>>,
    frame: RefCell<Frame<'c>>,
}

impl<'c> Unit<'c> {
    /// Writes a function's body, which must end each of its blocks.
    pub fn define<'u>(&'u self, function: FunctionValue<'c>, write: impl FnOnce(&Emitter<'u, 'c>)) {
        let [entry, start] = [(); 2].map(|()| self.context.append_basic_block(function, ""));
        let emitter = Emitter {
            unit: self,
            function,
            builder: self.context.create_builder(),
            origin: Cell::new(None),
            on_trap: Cell::new(OnTrap::Jump),
            is_terse: Cell::new(false),
            joined_limbs: RefCell::default(),
            frame: RefCell::new(Frame::new(self.context, entry)),
        };
        emitter.enter(start);
        write(&emitter);
        emitter.close_frame(start);
    }
}

/// The builder fails only when it is misused.
pub(crate) fn built<T>(result: Result<T, BuilderError>) -> T {
    result.expect("the instruction is well formed")
}

impl<'c> Emitter<'_, 'c> {
    pub fn params(&self) -> Vec<Val<'c>> {
        self.function.get_params()
    }

    /// Gives the results, with a struct of them taken apart.
    pub fn call(&self, callee: FunctionValue<'c>, args: &[Val<'c>]) -> Vec<Val<'c>> {
        self.results(self.call_site(callee, args))
    }

    pub fn call_site(&self, callee: FunctionValue<'c>, args: &[Val<'c>]) -> CallSiteValue<'c> {
        self.unit.note_call(self.function, callee);
        let args: Vec<BasicMetadataValueEnum> = args.iter().map(|&arg| arg.into()).collect();
        let site = built(self.builder.build_call(callee, &args, ""));
        site.set_call_convention(callee.get_call_conventions());
        site
    }

    pub fn results(&self, site: CallSiteValue<'c>) -> Vec<Val<'c>> {
        match site.try_as_basic_value().basic() {
            Some(Val::StructValue(all)) => (0..all.get_type().count_fields())
                .map(|index| built(self.builder.build_extract_value(all, index, "")))
                .collect(),
            result => result.into_iter().collect(),
        }
    }

    /// Calls the runtime. An integer argument is brought to its parameter's width as unsigned.
    pub fn run(&self, routine: &Routine, args: &[Val<'c>]) -> Option<Val<'c>> {
        assert_eq!(args.len(), routine.params.len(), "the arguments of {}", routine.name);
        let adapted = |(&arg, &param): (&Val<'c>, _)| match self.unit.c_type(param) {
            Type::IntType(ty) => self.resize(arg, ty.get_bit_width(), false),
            _ => arg,
        };
        let args: Vec<Val> = args.iter().zip(routine.params).map(adapted).collect();
        let site = self.call_site(self.unit.routine(routine), &args);
        match routine.effects {
            Effects::Numbers => self.confine_call(site, Region::Number),
            Effects::Ends => self.unreachable(),
            _ => {}
        }
        site.try_as_basic_value().basic()
    }

    /// Calls a routine that has a result.
    pub fn ask(&self, routine: &Routine, args: &[Val<'c>]) -> Val<'c> {
        self.run(routine, args).expect("the routine has a result")
    }

    pub fn intrinsic_over(&self, name: &str, types: &[Type<'c>], args: &[Val<'c>]) -> Vec<Val<'c>> {
        let declared =
            Intrinsic::find(name).and_then(|it| it.get_declaration(&self.unit.module, types));
        self.call(declared.expect("LLVM has this intrinsic"), args)
    }

    /// Calls an intrinsic that is overloaded on the type of its first argument.
    pub fn intrinsic(&self, name: &str, args: &[Val<'c>]) -> Val<'c> {
        self.intrinsic_over(name, &[args[0].get_type()], args)[0]
    }

    /// Makes the optimiser assume that the memory is read and changed here.
    pub fn expose(&self, address: Val<'c>) {
        let ty = self.unit.function_type(&[address.get_type()], &[]);
        let (text, constraints) = (String::new(), "r,~{memory}".to_owned());
        let code =
            self.unit.context.create_inline_asm(ty, text, constraints, true, false, None, false);
        built(self.builder.build_indirect_call(ty, code, &[address.into()], ""));
    }
}
