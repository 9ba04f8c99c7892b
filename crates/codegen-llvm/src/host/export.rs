//! The functions that a library's host calls.
//!
//! A wrapper checks the arguments without the runtime's help, and then calls a body that converts
//! them. A trap simply returns, unless the body allocates, recurses or calls the host. Only then does
//! the call go through `ambit_call`. A library of proven functions needs nothing of the runtime but
//! a place for its last message.

use ambit_mir::{Export, Foreign, ForeignParam, Odds, Passing, Record, TrapKind, Ty};
use inkwell::IntPredicate;
use inkwell::values::{BasicValue, FunctionValue};

use super::crossing::Crossing;
use super::inlining;
use crate::abi::Direction;
use crate::builder::AliasClass;
use crate::call::{Declaration, Functions};
use crate::emit::{self, CodeSize, Emitter, OnTrap};
use crate::frame::UNTESTED_STACK;
use crate::handles::{Type, Val};
use crate::huge;
use crate::integer::Num;
use crate::memory::{Operand, Sequence, element_of};
use crate::runtime::{self, CType, RuntimeFunction};
use crate::unit::Unit;

/// The room that each of C's arguments has on its way to the body.
const ARGUMENT_BYTES: u64 = 8;
/// Stack for what is not counted in a frame's slots: saved registers, and the runtime's functions.
const STACK_SLACK: u64 = 16 << 10;

pub(super) fn define_library<'c>(
    unit: &Unit<'c>,
    functions: &Functions<'c>,
    exports: &'c [Export],
) -> Vec<String> {
    let mut names: Vec<String> = exports
        .iter()
        .map(|export| define_export(unit, &export.signature, &functions[&export.function]))
        .collect();
    names.push(forward(unit, "last_error", runtime::LAST_ERROR));
    if exports.iter().any(|export| success_ty(&export.signature.result).is_tagged()) {
        names.push(forward(unit, "free", runtime::HOST_FREE));
    }
    names
}

/// Offers a runtime function under the library's own name.
fn forward(unit: &Unit, ending: &str, callee: &RuntimeFunction) -> String {
    let name = format!("{}_{ending}", unit.sources.library_name());
    let function = unit.public_function(&name, unit.runtime_function(callee).get_type());
    emit::define(unit, function, OnTrap::Jump, CodeSize::Ordinary, |body| {
        body.frame.ret(body.call_runtime(callee, &body.params()).as_slice())
    });
    name
}

fn define_export<'c>(unit: &Unit<'c>, signature: &'c Foreign, callee: &Declaration<'c>) -> String {
    let (address, status) = (unit.c_type(CType::Ptr), unit.c_type(CType::I32));
    let mut types: Vec<Type> =
        signature.params.iter().flat_map(|param| unit.c_params(param)).collect();
    types.extend(vec![address; Crossing::destinations(success_ty(&signature.result))]);
    let ty = unit.function_type(&types, &[status]);

    let body = unit.internal_function(&format!("{}.body", signature.name), ty);
    huge::define(unit, body, OnTrap::Return, callee.wrapper_size(), |emitter| {
        Call::new(emitter, signature, callee, emitter.params()).run();
    });
    let wrapper = unit.public_function(&signature.name, ty);
    unit.return_status_to_c(wrapper);
    for (place, extension) in unit.param_extensions(signature, Direction::FromC) {
        wrapper.add_attribute(place, extension);
    }
    huge::define(unit, wrapper, OnTrap::Jump, callee.wrapper_size(), |emitter| {
        let call = Call::new(emitter, signature, callee, emitter.params());
        call.check_arguments();
        let status = if unit.calls.may_trap(body) {
            let guarded = define_guarded(unit, signature, callee, &types);
            call.check_stack(guarded);
            call_guarded(emitter, guarded)
        } else {
            call.check_stack(body);
            emitter.call(body, &emitter.params())[0]
        };
        emitter.frame.ret(&[status]);
    });
    signature.name.to_string()
}

/// A body that a trap may jump out of. It takes the address of C's arguments, which have these types.
fn define_guarded<'c>(
    unit: &Unit<'c>,
    signature: &'c Foreign,
    callee: &Declaration<'c>,
    types: &[Type<'c>],
) -> FunctionValue<'c> {
    let body = unit.internal_function(
        &format!("{}.guarded", signature.name),
        unit.function_type(&[unit.c_type(CType::Ptr)], &[unit.c_type(CType::I32)]),
    );
    unit.return_status_to_c(body);
    huge::define(unit, body, OnTrap::Jump, callee.wrapper_size(), |emitter| {
        let raw = (0..).zip(types).map(|(index, &ty)| {
            let address = emitter.offset(emitter.params()[0], index * ARGUMENT_BYTES);
            emitter.load(ty, address, AliasClass::Any)
        });
        Call::new(emitter, signature, callee, raw.collect()).run();
    });
    body
}

/// Passes the wrapper's arguments through `ambit_call`.
fn call_guarded<'c>(wrapper: &Emitter<'_, 'c>, body: FunctionValue<'c>) -> Val<'c> {
    let arguments = wrapper.params();
    let all = wrapper.frame.slot(arguments.len() as u64 * ARGUMENT_BYTES);
    for (index, &argument) in (0..).zip(&arguments) {
        wrapper.store(wrapper.offset(all, index * ARGUMENT_BYTES), argument, AliasClass::Any);
    }
    wrapper.runtime_result(runtime::CALL, &[body.as_global_value().as_basic_value_enum(), all])
}

/// What the host receives on success.
fn success_ty(result: &Ty) -> &Ty {
    match result {
        Ty::Record(Record::Result(value)) => value,
        _ => result,
    }
}

/// One call from the host.
struct Call<'e, 'u, 'c> {
    emitter: &'e Emitter<'u, 'c>,
    signature: &'c Foreign,
    callee: &'e Declaration<'c>,
    /// Each parameter with C's arguments for it.
    arguments: Vec<(&'c ForeignParam, Vec<Val<'c>>)>,
    destinations: Vec<Val<'c>>,
}

/// The host's memory that an argument takes.
struct Extent<'c> {
    name: &'c str,
    start: Val<'c>,
    bytes: Val<'c>,
    inout: bool,
}

impl<'e, 'u, 'c> Call<'e, 'u, 'c> {
    fn new(
        emitter: &'e Emitter<'u, 'c>,
        signature: &'c Foreign,
        callee: &'e Declaration<'c>,
        raw: Vec<Val<'c>>,
    ) -> Self {
        emitter.origin.set(Some(callee.mir.origin));
        let mut raw = raw.into_iter();
        let own = |param| (param, raw.by_ref().take(emitter.unit.c_params(param).len()).collect());
        let arguments = signature.params.iter().map(own).collect();
        Self { emitter, signature, callee, arguments, destinations: raw.collect() }
    }

    fn check_arguments(&self) {
        let e = self.emitter;
        let mut extents: Vec<Extent> =
            self.arguments.iter().filter_map(|(param, raw)| self.extent(param, raw)).collect();
        let result = success_ty(&self.signature.result);
        if e.unit.layout.size(result) > 0 {
            let present =
                e.all(self.destinations.iter().map(|&destination| e.is_nonzero(destination)));
            self.demand(present, "the address for the result is null");
        }
        if let [start] = self.destinations[..] {
            let bytes = e.size(e.unit.layout.size(result));
            extents.push(Extent { name: "the result", start, bytes, inout: false });
        }
        for (index, a) in extents.iter().enumerate() {
            for b in extents[index + 1..].iter().filter(|b| a.inout || b.inout) {
                self.demand(self.are_apart(a, b), &format!("{} overlaps {}", a.name, b.name));
            }
        }
        for (param, raw) in &self.arguments {
            self.check_ranges(param, raw);
        }
    }

    /// Fails at once if the body's frames are large, and the calling thread has no room for them.
    fn check_stack(&self, body: FunctionValue<'c>) {
        let (e, calls) = (self.emitter, &self.emitter.unit.calls);
        let needed = calls.frame_bytes(body) + calls.stack_below(&[body])[0];
        if needed <= UNTESTED_STACK || !e.unit.runs_on_host_stack() {
            return;
        }
        let room = e.runtime_result(runtime::STACK_ROOM, &[]);
        e.ensure(e.icmp(IntPredicate::UGE, room, e.size(needed + STACK_SLACK)), || {
            let message = format!(
                "{}: stack overflow: the call needs {} KiB of the thread's stack",
                self.signature.name,
                (needed + STACK_SLACK).div_ceil(1024)
            );
            e.call_runtime(runtime::SET_ERROR, &[e.unit.c_string(&message)]);
            e.return_failure();
        });
    }

    /// Checks that the argument's memory can exist.
    fn extent(&self, param: &'c ForeignParam, raw: &[Val<'c>]) -> Option<Extent<'c>> {
        let (e, name) = (self.emitter, &*param.name);
        let layout = &e.unit.layout;
        let counted = |size: u64| {
            let most = layout.lengths().saturate(&(layout.largest_size() / size.max(1)).into());
            self.demand(
                e.icmp(IntPredicate::ULE, raw[1], e.size(most)),
                &format!("{name} is too long"),
            );
            e.mul(raw[1], e.size(size))
        };
        let bytes = match Crossing::of_param(param) {
            Crossing::Value => return None,
            Crossing::Address => e.size(layout.size(&param.ty)),
            Crossing::View => counted(layout.size(&element_of(&param.ty))),
            Crossing::Unbounded => counted(8),
        };
        self.demand(e.or(e.is_nonzero(raw[0]), e.equals(bytes, 0)), &format!("{name} is null"));
        Some(Extent { name, start: raw[0], bytes, inout: param.inout })
    }

    fn are_apart(&self, a: &Extent<'c>, b: &Extent<'c>) -> Val<'c> {
        let e = self.emitter;
        let starts_outside = |inner: &Extent<'c>, outer: &Extent<'c>| {
            let distance = e.sub(e.address_of(inner.start), e.address_of(outer.start));
            e.or(e.icmp(IntPredicate::UGE, distance, outer.bytes), e.equals(inner.bytes, 0))
        };
        e.and(starts_outside(a, b), starts_outside(b, a))
    }

    fn check_ranges(&self, param: &ForeignParam, raw: &[Val<'c>]) {
        let (e, name, ty) = (self.emitter, &param.name, &param.ty);
        let refuse = |num: &Num<'c>, name: &str, range: &str| {
            if num.width() > 64 {
                return self.refuse(&format!("{name} is outside {range}"));
            }
            let (before, after) = (
                self.message(&format!("{name} is ")),
                e.unit.c_string(&format!(", outside {range}")),
            );
            e.call_runtime(
                runtime::SET_ERROR_NUMBER,
                &[before, e.low_bits(num, 64).value, e.truth(num.is_signed()), after],
            );
            e.return_failure();
        };
        match (Crossing::of_param(param), ty) {
            (Crossing::Value, Ty::Int(range)) => {
                e.check(&e.unchecked(raw[0], range), range, name, &refuse)
            }
            (Crossing::Address, _) => e.check_at(raw[0], ty, name, &refuse),
            (Crossing::View, _) => e.check_elements(
                Sequence { data: raw[0], length: raw[1] },
                &element_of(ty),
                name,
                &refuse,
            ),
            _ => {}
        }
    }

    fn demand(&self, condition: Val<'c>, mistake: &str) {
        self.emitter.ensure(condition, || self.refuse(mistake));
    }

    fn refuse(&self, mistake: &str) {
        self.emitter.call_runtime(runtime::SET_ERROR, &[self.message(mistake)]);
        self.emitter.return_failure();
    }

    fn message(&self, mistake: &str) -> Val<'c> {
        let (kind, function) = (TrapKind::InvalidArgument.name(), &self.signature.name);
        self.emitter.unit.c_string(&format!("{function}: {kind}: {mistake}"))
    }

    fn run(&self) {
        let (e, signature) = (self.emitter, self.signature);
        let (layout, callee) = (&e.unit.layout, self.callee.mir);
        let args: Vec<Operand> =
            self.arguments.iter().flat_map(|(param, raw)| self.leaves(param, raw)).collect();
        // Results go to memory of their own first, as the host may want them where an argument is.
        let outputs = self.callee.call(
            e,
            |index| args[index].clone(),
            inlining(e.unit),
            |index| e.frame.slot(layout.size(&callee.results[index].ty)),
        );
        for ((arg, &param), passing) in args.iter().zip(callee.params()).zip(&callee.passing) {
            // Nothing counts the host's memory, and a release would make the call need a guard.
            if *passing == Passing::Borrowed && !matches!(callee.ty(param), Ty::View(_)) {
                e.release(arg, callee.ty(param));
            }
        }

        let outputs = Vec::from_iter(
            outputs
                .iter()
                .zip(&callee.results)
                .map(|(location, output)| e.fetch(location, &output.ty)),
        );
        let (result, changed) = outputs.split_at(layout.leaves(&signature.result).len());
        let mut changed = changed.iter();
        for (param, raw) in self.arguments.iter().filter(|(param, _)| param.inout) {
            for (leaf, value) in layout.leaves(&param.ty).iter().zip(&mut changed) {
                match leaf.ty.is_machine_number() {
                    true => e.store_leaf(e.offset(raw[0], leaf.offset), &leaf.ty, value),
                    false => e.release(value, &leaf.ty),
                }
            }
        }
        let Ty::Record(Record::Result(ty)) = &signature.result else {
            self.deliver(result, &signature.result);
            return e.frame.ret(&[e.int(32, 0)]);
        };
        let code = e.low_bits(result[0].num(), 32).value;
        let success = || {
            self.deliver(&result[1..], ty);
            e.int(32, 0)
        };
        e.frame
            .ret(&[e.choose(e.equals(code, 0), Odds::Unknown, success, || self.status_of(code))]);
    }

    fn leaves(&self, param: &ForeignParam, raw: &[Val<'c>]) -> Vec<Operand<'c>> {
        let e = self.emitter;
        vec![match (Crossing::of_param(param), &param.ty) {
            (Crossing::Address, ty) => return e.load_leaves(raw[0], ty),
            (Crossing::Value, Ty::Int(range)) => {
                Operand::Int(e.convert(&e.unchecked(raw[0], range), range))
            }
            (Crossing::Unbounded, Ty::Int(range)) => {
                let num = e.import_integer(raw);
                e.check(&num, range, &param.name, &|num, name, range| {
                    let mistake = format!("{name} is {{}}, outside {range}");
                    e.trap_saying(
                        TrapKind::InvalidArgument,
                        &mistake,
                        &[Operand::Int(num.clone())],
                    );
                });
                Operand::Int(num)
            }
            // The host's memory outlasts the call, as a constant's does.
            (_, Ty::View(_)) => {
                Operand::Shared(Sequence { data: raw[0], length: raw[1] }, e.unit.empty_list())
            }
            (_, ty) => Operand::from_parts(ty, &mut raw.iter().copied()),
        }]
    }

    fn deliver(&self, leaves: &[Operand<'c>], ty: &Ty) {
        let e = self.emitter;
        match self.destinations[..] {
            [] => {}
            [destination] => e.store_leaves(destination, ty, leaves.iter().cloned()),
            _ => {
                for (&destination, part) in
                    self.destinations.iter().zip(e.export_integer(leaves[0].num()))
                {
                    e.store(destination, part, AliasClass::Any);
                }
                e.release(&leaves[0], ty);
            }
        }
    }

    /// Also makes the error's name the last message.
    fn status_of(&self, code: Val<'c>) -> Val<'c> {
        let e = self.emitter;
        let (mut status, mut name) = (code, e.null());
        for (own, error) in (1_u32..).zip(&e.unit.program.errors) {
            let is_this = e.equals(code, error.code);
            status = e.select(is_this, e.int(32, own), status);
            name = e.select(is_this, e.unit.c_string(&error.name), name);
        }
        e.call_runtime(runtime::SET_ERROR, &[name]);
        status
    }
}
