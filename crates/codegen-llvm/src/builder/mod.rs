//! Writing LLVM instructions into one function. Nothing here knows the language's values.
//!
//! Every method takes `&self`, so that calls nest as the expressions that they build do.

mod access;
mod control;
mod float;
mod instructions;
mod refcount;

use inkwell::intrinsics::Intrinsic;
use inkwell::values::{BasicMetadataValueEnum, CallSiteValue, FunctionValue};

pub(crate) use access::{AliasClass, range_attribute};
pub(crate) use instructions::NoWrap;

use crate::handles::{Type, Val, built};
use crate::runtime::{Effects, RuntimeFunction};
use crate::unit::Unit;

pub(crate) struct Builder<'u, 'c> {
    pub unit: &'u Unit<'c>,
    pub function: FunctionValue<'c>,
    pub raw: inkwell::builder::Builder<'c>,
}

impl<'c> Builder<'_, 'c> {
    pub fn params(&self) -> Vec<Val<'c>> {
        self.function.get_params()
    }

    /// Whether this function may use `mulx`, `adcx`, `adox` and `lzcnt`.
    pub fn has_adx(&self) -> bool {
        self.unit.target.has_adx() || self.unit.is_modern(self.function)
    }

    pub fn has_pclmul(&self) -> bool {
        self.unit.target.has_pclmul() || self.unit.is_modern(self.function)
    }

    /// Gives the results, with a struct of them taken apart.
    pub fn call(&self, callee: FunctionValue<'c>, args: &[Val<'c>]) -> Vec<Val<'c>> {
        self.results(self.call_site(callee, args))
    }

    pub fn call_site(&self, callee: FunctionValue<'c>, args: &[Val<'c>]) -> CallSiteValue<'c> {
        self.unit.calls.note(self.function, callee);
        let args: Vec<BasicMetadataValueEnum> = args.iter().map(|&arg| arg.into()).collect();
        let site = built(self.raw.build_call(callee, &args, ""));
        site.set_call_convention(callee.get_call_conventions());
        site
    }

    pub fn results(&self, site: CallSiteValue<'c>) -> Vec<Val<'c>> {
        match site.try_as_basic_value().basic() {
            Some(Val::StructValue(all)) => (0..all.get_type().count_fields())
                .map(|index| built(self.raw.build_extract_value(all, index, "")))
                .collect(),
            result => result.into_iter().collect(),
        }
    }

    /// Calls the runtime. An integer argument is brought to its parameter's width as unsigned.
    pub fn call_runtime(&self, callee: &RuntimeFunction, args: &[Val<'c>]) -> Option<Val<'c>> {
        assert_eq!(args.len(), callee.params.len(), "the arguments of {}", callee.name);
        let adapted = |(&arg, &param): (&Val<'c>, _)| match self.unit.c_type(param) {
            Type::IntType(ty) => self.resize(arg, ty.get_bit_width(), false),
            _ => arg,
        };
        let args: Vec<Val> = args.iter().zip(callee.params).map(adapted).collect();
        let site = self.call_site(self.unit.runtime_function(callee), &args);
        match callee.effects {
            Effects::Numbers => self.confine_call(site, AliasClass::Number),
            Effects::Ends => self.unreachable(),
            _ => {}
        }
        site.try_as_basic_value().basic()
    }

    /// Calls a runtime function that has a result.
    pub fn runtime_result(&self, callee: &RuntimeFunction, args: &[Val<'c>]) -> Val<'c> {
        self.call_runtime(callee, args).expect("the callee has a result")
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
        built(self.raw.build_indirect_call(ty, code, &[address.into()], ""));
    }
}
