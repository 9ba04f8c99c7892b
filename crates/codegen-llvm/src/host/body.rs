//! The body of an export's wrapper. It converts the arguments, tests their conditions, calls the
//! function, and converts what that gives. Nothing reaches the host until nothing more can fail.

use ambit_interface::{Cause, Crossing, ForeignType};
use ambit_mir::{FnRef, Odds, Record, TrapKind, Ty};

use super::arguments::{Argument, Entry};
use super::checks::describe;
use super::inlining;
use super::shapes::Shapes;
use crate::builder::AliasClass;
use crate::call::Functions;
use crate::emit::{Emitter, OnTrap};
use crate::glue::Change;
use crate::handles::Val;
use crate::memory::{Operand, Sequence, element_of};
use crate::runtime::{self, CType};

/// How a call uses an argument: `AMBIT_KEEPS` and the rest.
const KEEPS: u32 = 1;
const CHANGES: u32 = 2;
const GUARDED: u32 = 4;
const TRUSTS: u32 = 8;

pub(super) struct Body<'e, 'u, 'c> {
    pub emitter: &'e Emitter<'u, 'c>,
    pub entry: Entry<'e>,
    pub functions: &'e Functions<'c>,
    pub shapes: &'e Shapes<'e, 'c>,
}

/// An argument in the library's form.
struct Received<'c> {
    leaves: Vec<Operand<'c>>,
    home: Home<'c>,
}

/// What holds an argument's leaves during the call.
#[derive(Clone, Copy)]
enum Home<'c> {
    /// Nothing: they are numbers, or point into the host's memory, which nothing counts.
    None,
    /// The host's own flat value, or an opaque one.
    Lent(Val<'c>),
    /// A value of the wrapper's, which owns them.
    Own(Val<'c>),
}

/// What goes to an argument's or the result's addresses.
enum Converted<'c> {
    /// A value for each of them. The first is a list that has yet to be handed over.
    Block(Vec<Val<'c>>),
    /// The host's form of a value with handles.
    Bytes(Val<'c>),
    /// Those of a flat value, or the one of an `Int`.
    Leaves(Vec<Operand<'c>>),
}

impl<'e, 'c> Body<'e, '_, 'c> {
    pub fn write(&self, raw: Vec<Val<'c>>) {
        let (e, Entry { export, .. }) = (self.emitter, self.entry);
        e.origin.set(Some(self.functions[&export.function].mir.origin));
        let (arguments, result) = self.entry.arguments(e.unit, raw);
        // A refused handle makes the body return, so nothing may be allocated before.
        let claimed = Vec::from_iter(arguments.iter().map(|argument| self.claim(argument)));
        let changes_host = arguments.iter().any(Argument::changes_in_place);
        let received = arguments.iter().zip(claimed).map(|(argument, value)| match value {
            Some(value) => self.lend(value, argument),
            None => self.receive(argument, changes_host),
        });
        let received = Vec::from_iter(received);
        let leaves = Vec::from_iter(received.iter().flat_map(|it| it.leaves.iter().cloned()));
        if let Some(test) = &export.test {
            self.test(test, &leaves);
        }

        let outputs = self.call(&export.function, &leaves);
        let (value, rest) = outputs.split_at(e.unit.layout.leaves(&export.signature.result).len());
        let (parts, mut changed) = rest.split_at(export.error_text.iter().len());
        let mut pending = Vec::new();
        for (argument, received) in
            arguments.iter().zip(&received).filter(|it| it.0.member.is_inout)
        {
            let count = received.leaves.len();
            let leaves = changed.split_off(..count).expect("each leaf is given back");
            match received.home {
                Home::Lent(address) => e.put_back(address, argument.ty, &mut leaves.iter()),
                _ if argument.changes_in_place() => {}
                _ => pending.push((argument, self.convert(argument, leaves))),
            }
        }

        let finish = |result: Option<(&Argument<'e, 'c>, Converted<'c>)>| {
            for (argument, received) in arguments.iter().zip(&received) {
                if let (Home::Own(address), false) = (received.home, argument.member.is_inout) {
                    e.change_at(Change::Release, address, argument.ty);
                }
            }
            if result
                .as_ref()
                .is_some_and(|(it, _)| self.entry.interface.holds_handles(&it.member.ty))
            {
                e.call_runtime(runtime::HANDLES_COMMIT, &[]);
            }
            let all = pending.iter().map(|(argument, it)| (*argument, it));
            self.deliver(
                all.chain(result.as_ref().map(|(argument, it)| (*argument, it))).collect(),
            );
        };
        let succeed = |leaves: &[Operand<'c>]| {
            finish(result.as_ref().map(|result| (result, self.convert(result, leaves))));
            e.int(32, 0)
        };
        if !self.entry.function.is_fallible {
            return e.frame.ret(&[succeed(value)]);
        }
        // An error's code is its status.
        let code = e.low_bits(value[0].num(), 32).value;
        let fail = || {
            self.report_error(&value[0], parts.first());
            self.release(&value[1..], self.entry.success_ty());
            finish(None);
            code
        };
        e.frame.ret(&[e.choose(e.equals(code, 0), Odds::Unknown, || succeed(&value[1..]), fail)]);
    }

    fn flags(&self, argument: &Argument<'e, 'c>) -> u32 {
        let is_guarded = self.emitter.on_trap == OnTrap::Jump;
        let changes = argument.crossing == Crossing::Handle && argument.member.is_inout;
        let flags = [
            (argument.member.is_kept, KEEPS),
            (changes, CHANGES),
            (is_guarded, GUARDED),
            (self.entry.interface.is_packaged, TRUSTS),
        ];
        flags.into_iter().filter(|&(holds, _)| holds).map(|(_, flag)| flag).sum()
    }

    /// For a handle, the address of its value.
    fn claim(&self, argument: &Argument<'e, 'c>) -> Option<Val<'c>> {
        let (e, &ForeignType::Opaque(index)) = (self.emitter, &argument.member.ty) else {
            return None;
        };
        let name = e.unit.c_string(&self.entry.subject(&argument.member.name));
        let (handle, flags) = (argument.raw[0], self.flags(argument));
        let claim = || {
            let operands = [handle, e.size(index), e.int(32, flags), name];
            let value = e.runtime_result(runtime::HANDLE_CLAIM, &operands);
            e.ensure(e.is_nonzero(value), || e.return_failure());
            value
        };
        Some(match self.entry.may_skip_claim(e.unit) {
            true => e.recent_or(handle, index, flags, claim),
            false => claim(),
        })
    }

    fn lend(&self, address: Val<'c>, argument: &Argument<'e, 'c>) -> Received<'c> {
        Received { leaves: self.load(address, argument), home: Home::Lent(address) }
    }

    fn load(&self, address: Val<'c>, argument: &Argument<'e, 'c>) -> Vec<Operand<'c>> {
        match argument.member.is_inout {
            true => self.emitter.take_out(address, argument.ty),
            false => self.emitter.load_leaves(address, argument.ty),
        }
    }

    /// `changes_host` tells whether the call writes to the host's memory. The wrapper has then seen
    /// that no argument overlaps that, but not what the pointers inside one lead to.
    fn receive(&self, argument: &Argument<'e, 'c>, changes_host: bool) -> Received<'c> {
        let (e, Argument { member, ty, .. }) = (self.emitter, argument);
        let given = argument.given(e);
        let unowned = |leaf| Received { leaves: vec![leaf], home: Home::None };
        let owned = |leaf: Operand<'c>| {
            let address = e.frame.slot(e.unit.layout.size(ty));
            e.store_leaf(address, ty, &leaf);
            Received { leaves: vec![e.coerce(&leaf, ty)], home: Home::Own(address) }
        };
        if !argument.is_plain(self.entry.interface) {
            let address = self.import(argument, &given, if changes_host { KEEPS } else { 0 });
            return Received { leaves: self.load(address, argument), home: Home::Own(address) };
        }
        match (argument.crossing, ty) {
            (Crossing::Value, Ty::Int(range)) => {
                unowned(Operand::Int(e.convert(&e.unchecked(given[0], range), range)))
            }
            (Crossing::Value, _) => unowned(Operand::Float(given[0])),
            (Crossing::Address, _) => self.lend(given[0], argument),
            (_, Ty::Int(range)) => {
                let num = e.import_integer(&given);
                e.ensure(e.within(&num, range), || {
                    let mistake = format!("{} is {{}}, outside {}", member.name, describe(range));
                    e.blame(Cause::Range);
                    e.trap_saying(
                        TrapKind::InvalidArgument,
                        &mistake,
                        &[Operand::Int(num.clone())],
                    );
                });
                owned(Operand::Int(num))
            }
            _ => {
                let data = e.select(e.is_nonzero(given[0]), given[0], e.unit.empty_list());
                let run = Sequence { data, length: given[1] };
                match ty {
                    Ty::InoutView(_) => unowned(Operand::Sequence(run)),
                    // The host's memory outlasts the call, as a constant's does.
                    _ if ty.has_owner() && !member.is_kept => {
                        unowned(Operand::Shared(run, e.unit.empty_list()))
                    }
                    _ if member.is_only_read && !member.is_kept => unowned(Operand::Sequence(run)),
                    _ => {
                        let data = e.copied_elements(run, &element_of(ty));
                        owned(Operand::Sequence(Sequence { data, ..run }))
                    }
                }
            }
        }
    }

    /// Gives the address of the library's form.
    fn import(&self, argument: &Argument<'e, 'c>, given: &[Val<'c>], flags: u32) -> Val<'c> {
        let (e, Argument { member, ty, .. }) = (self.emitter, argument);
        let host = match *given {
            [data, length] => {
                let pair = e.frame.slot(2 * e.unit.target.address_bytes);
                e.store_sequence(pair, Sequence { data, length });
                pair
            }
            _ => given[0],
        };
        let own = e.frame.slot(e.unit.layout.size(ty));
        let flags = e.int(32, flags | self.flags(argument));
        let site = e
            .unit
            .c_string(&self.entry.subject(&format!("{}{{}}", member.name)).replacen(": ", "\0", 1));
        e.call_runtime(
            runtime::IMPORT,
            &[self.shapes.crossing(ty, &member.ty), host, own, flags, site],
        );
        own
    }

    fn test(&self, test: &FnRef, leaves: &[Operand<'c>]) {
        let (e, mir) = (self.emitter, self.functions[test].mir);
        // It takes a buffer as a view, and nothing changes that while it runs.
        let borrowed =
            leaves.iter().zip(mir.params()).map(|(leaf, &param)| match (leaf, mir.ty(param)) {
                (&Operand::Sequence(run), Ty::View(_)) => Operand::Shared(run, e.unit.empty_list()),
                _ => leaf.clone(),
            });
        let leaves = Vec::from_iter(borrowed);
        if e.on_trap == OnTrap::Return {
            e.tests_arguments.set(true);
            self.call(test, &leaves);
            e.tests_arguments.set(false);
        } else {
            e.blame(Cause::Condition);
            self.call(test, &leaves);
            e.blame(Cause::Trap);
        }
    }

    /// Results go to memory of their own first, as the host may want them where an argument is.
    fn call(&self, function: &FnRef, leaves: &[Operand<'c>]) -> Vec<Operand<'c>> {
        let (e, callee) = (self.emitter, &self.functions[function]);
        let results = &callee.mir.results;
        let memory = |index: usize| e.frame.slot(e.unit.layout.size(&results[index].ty));
        let outputs = callee.call(e, |index| leaves[index].clone(), inlining(e.unit), memory);
        outputs
            .iter()
            .zip(results)
            .map(|(location, output)| e.fetch(location, &output.ty))
            .collect()
    }

    fn release(&self, leaves: &[Operand<'c>], ty: &Ty) {
        for (leaf, field) in leaves.iter().zip(self.emitter.unit.layout.leaves(ty)) {
            self.emitter.release(leaf, &field.ty);
        }
    }

    /// Takes over the leaves.
    fn convert(&self, argument: &Argument<'e, 'c>, leaves: &[Operand<'c>]) -> Converted<'c> {
        let (e, interface) = (self.emitter, self.entry.interface);
        let (ty, host) = (argument.ty, &argument.member.ty);
        if interface.is_flat(host) || argument.crossing == Crossing::NewLimbs {
            return Converted::Leaves(leaves.to_vec());
        }
        if argument.crossing == Crossing::NewElements && argument.is_plain(interface) {
            return Converted::Block(vec![
                self.export_elements(&leaves[0], ty),
                leaves[0].sequence().length,
            ]);
        }
        let own = e.frame.slot(e.unit.layout.size(ty));
        e.store_leaves(own, ty, leaves.iter().cloned());
        let converted = match argument.crossing {
            Crossing::NewValue => Converted::Block(vec![self.export_value(own, ty, host)]),
            crossing => {
                let head = e.frame.slot(interface.layout(host).size);
                e.call_runtime(runtime::EXPORT, &[self.shapes.crossing(ty, host), own, head]);
                match crossing {
                    Crossing::NewElements => {
                        Converted::Block(Operand::Sequence(e.load_sequence(head)).parts().to_vec())
                    }
                    _ => Converted::Bytes(head),
                }
            }
        };
        match ty {
            // The buffer is a list that the wrapper made.
            Ty::InoutView(element) => e.change_at(Change::Release, own, &Ty::List(element.clone())),
            _ => e.change_at(Change::Release, own, ty),
        }
        converted
    }

    /// Takes over a text, or a list or a view of flat elements.
    fn export_elements(&self, run: &Operand<'c>, ty: &Ty) -> Val<'c> {
        let (e, Sequence { data, length }) = (self.emitter, run.sequence());
        let size = e.size(e.unit.layout.size(&element_of(ty)));
        e.runtime_result(
            runtime::EXPORT_ELEMENTS,
            &[data, length, run.owner(), size, e.int(32, *ty == Ty::Text)],
        )
    }

    /// A list that starts with the host's form of the value at this address.
    fn export_value(&self, own: Val<'c>, ty: &Ty, host: &ForeignType) -> Val<'c> {
        let e = self.emitter;
        let pointer = e.frame.slot(e.unit.target.address_bytes);
        e.call_runtime(runtime::EXPORT, &[self.shapes.pointed_to(ty, host), own, pointer]);
        e.load(e.unit.c_type(CType::Ptr), pointer, AliasClass::Any)
    }

    fn deliver(&self, all: Vec<(&Argument<'e, 'c>, &Converted<'c>)>) {
        let e = self.emitter;
        let limbs = Vec::from_iter(all.iter().map(|(argument, converted)| match converted {
            Converted::Leaves(leaves) if argument.crossing == Crossing::NewLimbs => {
                let parts = e.export_integer(leaves[0].num());
                self.release(leaves, argument.ty);
                Some(parts)
            }
            _ => None,
        }));
        for ((argument, converted), limbs) in all.into_iter().zip(limbs) {
            let store_each = |values: &[Val<'c>]| {
                for (&destination, &value) in argument.raw.iter().zip(values) {
                    e.store(destination, value, AliasClass::Any);
                }
            };
            match (converted, limbs) {
                (_, Some(parts)) => store_each(&parts),
                (Converted::Block(values), _) => {
                    e.call_runtime(runtime::HAND_OVER, &values[..1]);
                    store_each(values);
                }
                (Converted::Bytes(head), _) => {
                    let layout = self.entry.interface.layout(&argument.member.ty);
                    e.copy(argument.raw[0], *head, e.size(layout.size), layout.alignment);
                }
                (Converted::Leaves(leaves), _) => {
                    e.store_leaves(argument.raw[0], argument.ty, leaves.iter().cloned())
                }
            }
        }
    }

    /// Makes the error the last one, and releases its parts.
    fn report_error(&self, code: &Operand<'c>, parts: Option<&Operand<'c>>) {
        let (e, errors) = (self.emitter, &self.emitter.unit.program.errors);
        let number = e.low_bits(code.num(), 32).value;
        let name = errors.iter().fold(e.null(), |other, error| {
            e.select(e.equals(number, error.code), e.unit.c_string(&error.name), other)
        });
        e.call_runtime(runtime::SET_ERROR, &[name]);
        let (Some(parts), Some(error_text)) = (parts, &self.entry.export.error_text) else {
            return;
        };
        e.when(e.is_nonzero(parts.first_part()), Odds::Unknown, || {
            let text = self.call(error_text, &[code.clone(), parts.clone()]);
            let text = self.export_elements(&text[0], &Ty::Text);
            let (tuple, mut block) = (e.reveal(parts.first_part()).first_part(), e.null());
            for (error, host) in errors.iter().zip(&self.entry.interface.errors) {
                let (Some(ty @ Ty::Record(Record::Tuple(_))), [_, ..]) =
                    (&error.parts, &host.parts[..])
                else {
                    continue;
                };
                let host =
                    ForeignType::Tuple(host.parts.iter().map(|part| part.ty.clone()).collect());
                let export = || self.export_value(tuple, ty, &host);
                block = e.choose(e.equals(number, error.code), Odds::Unknown, export, || block);
            }
            e.call_runtime(runtime::SET_ERROR_PARTS, &[text, block]);
            e.release(parts, &Ty::Parts);
        });
    }
}

impl<'c> Emitter<'_, 'c> {
    /// The leaves of a value that the callee may change. An array changes where it lies, except in an
    /// enum, whose variants share their bytes and whose idle ones are constants.
    fn take_out(&self, address: Val<'c>, ty: &Ty) -> Vec<Operand<'c>> {
        match ty {
            Ty::Record(Record::Enum(_)) => {
                let leaves =
                    self.load_leaves(address, ty).into_iter().zip(self.unit.layout.leaves(ty));
                let own = leaves.map(|(leaf, field)| match leaf {
                    Operand::Array(elements) => {
                        let copy = self.frame.slot(self.unit.layout.size(&field.ty));
                        self.copy_value(copy, elements, &field.ty);
                        Operand::Array(copy)
                    }
                    _ => leaf,
                });
                own.collect()
            }
            Ty::Record(record) => {
                let fields = &self.unit.layout.record(record).fields;
                fields
                    .iter()
                    .flat_map(|it| self.take_out(self.offset(address, it.offset), &it.ty))
                    .collect()
            }
            _ => vec![self.load_leaf(address, ty)],
        }
    }

    /// Stores the final leaves of what [`Self::take_out`] gave.
    fn put_back(&self, address: Val<'c>, ty: &Ty, leaves: &mut std::slice::Iter<Operand<'c>>) {
        match ty {
            Ty::Array(..) => drop(leaves.next()),
            Ty::Record(record) if !matches!(record, Record::Enum(_)) => {
                for field in &self.unit.layout.record(record).fields {
                    self.put_back(self.offset(address, field.offset), &field.ty, leaves);
                }
            }
            _ => self.store_leaves(
                address,
                ty,
                leaves.take(self.unit.layout.leaves(ty).len()).cloned(),
            ),
        }
    }
}
