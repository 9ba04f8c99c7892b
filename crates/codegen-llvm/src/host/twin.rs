//! The twin of a wasm32 export, which calls it and returns its result: see [`Interface::twin_symbol`].

use ambit_interface::{ForeignType, Function, Interface};
use inkwell::attributes::AttributeLoc;

use crate::builder::AliasClass;
use crate::emit::{self, CodeSize, OnTrap};
use crate::handles::Type;
use crate::unit::Unit;

/// LLVM's cost up to which the twin gets a copy of the export. It leaves room for a handle's tests.
const INLINE_THRESHOLD: &str = "1000";

/// Gives its symbol, if the export has one.
pub(super) fn define(unit: &Unit, interface: &Interface, export: &Function) -> Option<String> {
    let symbol = interface.twin_symbol(export).filter(|_| unit.target.is_wasm())?;
    let wrapper = unit.module.get_function(&export.symbol).expect("the export is defined first");
    let result = &export.result.as_ref()?.ty;
    let bits = 8 * interface.layout(result).size as u32;
    let returned: Type = match result {
        ForeignType::Float(float) => unit.float_type(*float),
        _ => unit.int_type(bits.max(32)).into(),
    };
    let params = Vec::from_iter(wrapper.get_param_iter().map(|param| param.get_type()));
    let twin = unit.public_function(&symbol, unit.function_type(&params, &[returned]));
    emit::define(unit, twin, OnTrap::Jump, CodeSize::Ordinary, |e| {
        let (mut arguments, slot) = (e.params(), e.frame.slot(8));
        let status_address =
            std::mem::replace(arguments.last_mut().expect("it has a result"), slot);
        let call = e.call_site(wrapper, &arguments);
        let threshold =
            unit.context.create_string_attribute("function-inline-threshold", INLINE_THRESHOLD);
        call.add_attribute(AttributeLoc::Function, threshold);
        let status = e.results(call)[0];
        e.store(status_address, status, AliasClass::Any);
        let (value, failed) = match result {
            ForeignType::Float(float) => {
                (e.load(returned, slot, AliasClass::Any), e.float(-1.0, *float))
            }
            _ => {
                let stored = e.load(unit.int_type(bits).into(), slot, AliasClass::Any);
                (e.resize(stored, bits.max(32), false), e.int(bits.max(32), -1))
            }
        };
        e.frame.ret(&[e.select(e.equals(status, 0), value, failed)]);
    });
    Some(symbol)
}
