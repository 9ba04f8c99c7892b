//! The functions that a library's host calls.
//!
//! A wrapper [checks the arguments](super::arguments) without the runtime's help, and then calls a
//! [body](super::body) that converts them. A trap simply returns, unless the body allocates, recurses
//! or calls the host. Only then does the call go through `ambit_call`. A library of proven functions
//! needs nothing of the runtime but a place for its last message.

use ambit_interface::Interface;
use ambit_mir::Export;
use inkwell::IntPredicate;
use inkwell::values::{BasicValue, FunctionValue};

use super::arguments::{Checker, Entry};
use super::body::Body;
use super::shapes::Shapes;
use crate::abi::Direction;
use crate::builder::AliasClass;
use crate::call::Functions;
use crate::emit::{self, CodeSize, Emitter, OnTrap};
use crate::frame::UNTESTED_STACK;
use crate::handles::{Type, Val};
use crate::huge;
use crate::runtime::{self, CType, RuntimeFunction};
use crate::unit::Unit;

/// The room that each of C's arguments has on its way to the body.
const ARGUMENT_BYTES: u64 = 8;
/// Stack for what is not counted in a frame's slots: saved registers, and the runtime's functions.
const STACK_SLACK: u64 = 16 << 10;
/// `AMBIT_RETRY`.
const RETRY: i32 = -2;

/// Gives the symbols that the host may use.
pub(super) fn define_library<'c>(
    unit: &Unit<'c>,
    functions: &Functions<'c>,
    exports: &'c [Export],
) -> Vec<String> {
    let mut interface = unit.sources.interface().expect("a library has an interface").clone();
    interface.lay_out(unit.layout.model());
    let (interface, mut names) = (&interface, Vec::new());
    let shapes = &Shapes::new(unit, interface);
    for (export, function) in exports.iter().zip(&interface.exports) {
        Wrapper { unit, functions, shapes, entry: Entry { interface, function, export } }.define();
        names.push(function.symbol.clone());
        names.extend(super::twin::define(unit, interface, function));
    }
    names.extend(define_services(unit, interface, exports));
    names
}

/// Offers functions of the runtime under the library's own names.
fn define_services(unit: &Unit, interface: &Interface, exports: &[Export]) -> Vec<String> {
    let forward = |ending: &str, callee: &RuntimeFunction, is_needed: bool| {
        let name = format!("{}_{ending}", interface.prefix);
        let params = Vec::from_iter(callee.params.iter().map(|&ty| unit.c_type(ty)));
        let result = callee.result.map(|ty| unit.c_type(ty));
        let function = unit.public_function(&name, unit.function_type(&params, result.as_slice()));
        if callee.result == Some(CType::I32) {
            unit.return_status_to_c(function);
        }
        emit::define(unit, function, OnTrap::Jump, CodeSize::Ordinary, |body| match is_needed {
            true => body.frame.ret(body.call_runtime(callee, &body.params()).as_slice()),
            false => body.frame.ret(&[body.null()]),
        });
        name
    };
    let mut names = vec![forward("last_error", runtime::LAST_ERROR, true)];
    names
        .extend(interface.has_last_cause.then(|| forward("last_cause", runtime::LAST_CAUSE, true)));
    if interface.has_error_parts() {
        let is_needed = exports.iter().any(|export| export.error_text.is_some());
        names.push(forward("last_error_parts", runtime::LAST_ERROR_PARTS, is_needed));
    }
    names.extend(interface.has_free().then(|| forward("free", runtime::HOST_FREE, true)));
    names.extend(interface.has_fail().then(|| forward("fail", runtime::HOST_FAIL, true)));
    names
}

struct Wrapper<'a, 'c> {
    unit: &'a Unit<'c>,
    functions: &'a Functions<'c>,
    shapes: &'a Shapes<'a, 'c>,
    entry: Entry<'a>,
}

impl<'c> Wrapper<'_, 'c> {
    fn define(&self) {
        let Self { unit, entry, .. } = *self;
        let params = entry.c_params(unit);
        let types = Vec::from_iter(params.iter().map(|&(ty, _)| ty));
        let ty = unit.function_type(&types, &[unit.c_type(CType::I32)]);

        let body = unit.internal_function(&format!("{}.body", entry.function.symbol), ty);
        self.define_body(body, OnTrap::Return, |emitter| emitter.params());
        let wrapper = unit.public_function(&entry.function.symbol, ty);
        unit.return_status_to_c(wrapper);
        for (place, extension) in unit.param_extensions(&params, Direction::FromC) {
            wrapper.add_attribute(place, extension);
        }
        huge::define(unit, wrapper, OnTrap::Jump, self.size(), |emitter| {
            Checker { emitter, entry }.run();
            let guarded = unit.calls.may_trap(body).then(|| self.define_guarded(&types));
            self.check_stack(emitter, guarded.unwrap_or(body));
            let call = || match guarded {
                Some(guarded) => call_guarded(emitter, guarded),
                None => emitter.call(body, &emitter.params())[0],
            };
            let status = match entry.has_handles() {
                true if entry.may_skip_claim(unit) => {
                    emitter.let_go_if_needed(call(), guarded.is_some())
                }
                true => call_with_handles(emitter, call),
                false => call(),
            };
            emitter.frame.ret(&[status]);
        });
    }

    fn size(&self) -> CodeSize {
        self.functions[&self.entry.export.function].wrapper_size()
    }

    /// `raw` gives C's arguments.
    fn define_body(
        &self,
        function: FunctionValue<'c>,
        on_trap: OnTrap,
        raw: impl FnOnce(&Emitter<'_, 'c>) -> Vec<Val<'c>>,
    ) {
        let Self { unit, functions, shapes, entry } = *self;
        huge::define(unit, function, on_trap, self.size(), |emitter| {
            Body { emitter, entry, functions, shapes }.write(raw(emitter));
        });
    }

    /// A body that a trap may jump out of. It takes the address of C's arguments, which have these types.
    fn define_guarded(&self, types: &[Type<'c>]) -> FunctionValue<'c> {
        let unit = self.unit;
        let body = unit.internal_function(
            &format!("{}.guarded", self.entry.function.symbol),
            unit.function_type(&[unit.c_type(CType::Ptr)], &[unit.c_type(CType::I32)]),
        );
        unit.return_status_to_c(body);
        self.define_body(body, OnTrap::Jump, |emitter| {
            let raw = (0..).zip(types).map(|(index, &ty)| {
                let address = emitter.offset(emitter.params()[0], index * ARGUMENT_BYTES);
                emitter.load(ty, address, AliasClass::Any)
            });
            raw.collect()
        });
        body
    }

    /// Fails at once if the body's frames are large, and the calling thread has no room for them.
    fn check_stack(&self, e: &Emitter<'_, 'c>, body: FunctionValue<'c>) {
        let calls = &self.unit.calls;
        let needed = calls.frame_bytes(body) + calls.stack_below(&[body])[0];
        if needed <= UNTESTED_STACK || !e.unit.runs_on_host_stack() {
            return;
        }
        let room = e.runtime_result(runtime::STACK_ROOM, &[]);
        e.ensure(e.icmp(IntPredicate::UGE, room, e.size(needed + STACK_SLACK)), || {
            let message = format!(
                "{}: stack overflow: the call needs {} KiB of the thread's stack",
                self.entry.function.title(),
                (needed + STACK_SLACK).div_ceil(1024)
            );
            e.call_runtime(runtime::SET_ERROR, &[e.unit.c_string(&message)]);
            e.return_failure();
        });
    }
}

/// Passes the wrapper's arguments through `ambit_call`.
fn call_guarded<'c>(wrapper: &Emitter<'_, 'c>, body: FunctionValue<'c>) -> Val<'c> {
    let arguments = wrapper.params();
    let all = wrapper.frame.slot(arguments.len() as u64 * ARGUMENT_BYTES);
    for (index, &argument) in (0..).zip(&arguments) {
        wrapper.store(wrapper.offset(all, index * ARGUMENT_BYTES), argument, AliasClass::Any);
    }
    if wrapper.unit.target.is_wasm() {
        return wrapper.one_call_deeper(|| wrapper.call(body, &[all])[0]);
    }
    wrapper.runtime_result(runtime::CALL, &[body.as_global_value().as_basic_value_enum(), all])
}

/// Makes the call again for as long as another thread is in its way.
fn call_with_handles<'c>(wrapper: &Emitter<'_, 'c>, call: impl FnOnce() -> Val<'c>) -> Val<'c> {
    let [status] = wrapper.iterate(
        [wrapper.int(32, RETRY)],
        |[status]| wrapper.equals(status, RETRY),
        |_| [wrapper.runtime_result(runtime::HANDLES_LET_GO, &[call()])],
    );
    status
}
