//! Calls of the functions that the host supplies. What comes back is checked like an argument.

use ambit_interface::Interface;
use ambit_mir::{Foreign, ForeignParam, Record, TrapKind, Ty};
use inkwell::attributes::AttributeLoc;
use inkwell::types::FunctionType;
use inkwell::values::{BasicMetadataValueEnum, FunctionValue};

use super::checks::{Check, Mistake};
use super::crossing::{CParam, is_c_value};
use crate::abi::Direction;
use crate::emit::Emitter;
use crate::handles::{Type, Val, built};
use crate::integer::Num;
use crate::memory::{Operand, element_of};
use crate::runtime;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Crossing {
    Value,
    Address,
    /// The address of the elements, and their number.
    View,
}

impl Crossing {
    fn of(param: &ForeignParam) -> Self {
        match &param.ty {
            ty if is_c_value(ty) && !param.inout => Self::Value,
            Ty::View(_) | Ty::InoutView(_) => Self::View,
            _ => Self::Address,
        }
    }
}

/// One argument on its way to the host.
struct Sent<'a, 'c> {
    param: &'a ForeignParam,
    leaves: &'a [Operand<'c>],
    raw: Vec<Val<'c>>,
}

impl<'c> Emitter<'_, 'c> {
    /// Takes and gives leaves, as a call of any other function does.
    pub fn call_host(&self, signature: &Foreign, mut args: &[Operand<'c>]) -> Vec<Operand<'c>> {
        let mut sent = Vec::new();
        for param in &signature.params {
            let leaves = args
                .split_off(..self.unit.layout.leaves(&param.ty).len())
                .expect("each leaf is given");
            sent.push(Sent { param, leaves, raw: self.send(param, leaves) });
        }
        let result = &signature.result;
        let destination = (!is_c_value(result) && *result != Ty::Record(Record::Unit))
            .then(|| self.zeroed_slot(result));
        let returned = self.call_c(signature, &sent, destination);
        if self.unit.sources.interface().is_some_and(Interface::has_fail) {
            let has_failed = self.runtime_result(runtime::HOST_HAS_FAILED, &[]);
            self.ensure(self.equals(has_failed, 0), || {
                let message = format!("the host's {}() has failed", signature.name);
                self.trap_saying(TrapKind::AssertionFailed, &message, &[]);
            });
        }

        let what = format!("{}()", signature.name);
        let mut outputs = match (returned, result, destination) {
            (Some(value), Ty::Int(range), _) => {
                vec![self.accept(self.unchecked(value, range), result, &what)]
            }
            (Some(value), ..) => vec![Operand::Float(value)],
            (None, _, Some(address)) => self.accept_at(address, result, &what),
            (None, _, None) => Vec::new(),
        };
        for argument in sent.iter().filter(|argument| argument.param.inout) {
            outputs.extend(self.take_back(argument, &argument.param.name));
        }
        outputs
    }

    fn send(&self, param: &ForeignParam, leaves: &[Operand<'c>]) -> Vec<Val<'c>> {
        match (Crossing::of(param), &param.ty) {
            (Crossing::Value, ty @ Ty::Int(_)) => {
                let width = self.unit.c_value(ty).0.into_int_type().get_bit_width();
                vec![self.low_bits(leaves[0].num(), width).value]
            }
            (Crossing::Value | Crossing::View, _) | (_, Ty::Array(..)) => {
                leaves[0].contents().to_vec()
            }
            (Crossing::Address, ty) => {
                let memory = self.zeroed_slot(ty);
                self.store_leaves(memory, ty, leaves.iter().cloned());
                vec![memory]
            }
        }
    }

    /// The final leaves of an `inout` argument.
    fn take_back(&self, argument: &Sent<'_, 'c>, what: &str) -> Vec<Operand<'c>> {
        let ty = &argument.param.ty;
        match Crossing::of(argument.param) {
            Crossing::Address => {}
            Crossing::View => {
                let element = element_of(ty);
                if let Some(check) = Check::of_plain(self.unit, &element) {
                    let (elements, size) =
                        (argument.leaves[0].sequence(), self.unit.layout.size(&element));
                    self.check_elements(
                        elements,
                        (&check, size),
                        &format!("{what}[]"),
                        &self.misfit(),
                    );
                }
                return argument.leaves.to_vec();
            }
            Crossing::Value => return argument.leaves.to_vec(),
        }
        let mut changed = self.accept_at(argument.raw[0], ty, what);
        for ((after, before), leaf) in
            changed.iter_mut().zip(argument.leaves).zip(self.unit.layout.leaves(ty))
        {
            if let (&mut Operand::Array(copy), &Operand::Array(home)) = (&mut *after, before)
                && copy != home
            {
                self.copy_value(home, copy, &leaf.ty);
                *after = before.clone();
            }
        }
        changed
    }

    fn accept(&self, num: Num<'c>, ty: &Ty, what: &str) -> Operand<'c> {
        let range = ty.range().expect("the type is an integer's");
        self.check_integer(&num, &Check::Range(range.clone()), what, &self.misfit());
        Operand::Int(self.convert(&num, range))
    }

    fn accept_at(&self, address: Val<'c>, ty: &Ty, what: &str) -> Vec<Operand<'c>> {
        if let Some(check) = Check::of_plain(self.unit, ty) {
            self.check_at(address, &check, what, &self.misfit());
        }
        self.load_leaves(address, ty)
    }

    fn misfit(&self) -> impl Fn(&Num<'c>, &str, Mistake) {
        |num, name, mistake| {
            let Mistake::Outside(range) = mistake else { unreachable!("the host gives no enum") };
            let template = format!("{{}} does not fit {range}: the host gave it as {name}");
            self.trap_saying(TrapKind::Overflow, &template, &[Operand::Int(num.clone())]);
        }
    }

    fn zeroed_slot(&self, ty: &Ty) -> Val<'c> {
        let memory = self.frame.slot(self.unit.layout.size(ty));
        self.clear(memory, ty);
        memory
    }

    /// Calls through the function's address, as two files may declare one name differently.
    fn call_c(
        &self,
        signature: &Foreign,
        sent: &[Sent<'_, 'c>],
        destination: Option<Val<'c>>,
    ) -> Option<Val<'c>> {
        let args =
            Vec::from_iter(sent.iter().flat_map(|argument| &argument.raw).chain(&destination));
        let types: Vec<Type> = args.iter().map(|value| value.get_type()).collect();
        let result = is_c_value(&signature.result).then(|| self.unit.c_value(&signature.result));
        let ty = self.unit.function_type(&types, result.map(|(ty, _)| ty).as_slice());

        let own =
            self.unit.sources.interface().into_iter().flat_map(|interface| &interface.externs);
        let mut symbols = own.filter(|it| it.item == signature.item).map(|it| &*it.symbol);
        let callee = self.host_function(symbols.next().unwrap_or(&signature.name), ty);
        let callee = callee.as_global_value().as_pointer_value();
        self.unit.calls.note_trapping(self.function);
        let values: Vec<BasicMetadataValueEnum> = args.iter().map(|&&value| value.into()).collect();
        let site = built(self.raw.build_indirect_call(ty, callee, &values, ""));
        site.add_attribute(AttributeLoc::Function, self.unit.attribute("nobuiltin", 0));
        let params: Vec<CParam> = Vec::from_iter(sent.iter().flat_map(|argument| {
            let is_signed = argument.param.ty.range().is_some_and(|range| range.can_be_negative());
            argument.raw.iter().map(move |value| (value.get_type(), is_signed))
        }));
        for (place, extension) in self.unit.param_extensions(&params, Direction::ToC) {
            site.add_attribute(place, extension);
        }
        if let Some(extension) =
            result.and_then(|(ty, signed)| self.unit.extension(Direction::FromC, ty, signed))
        {
            site.add_attribute(AttributeLoc::Return, extension);
        }
        site.try_as_basic_value().basic()
    }

    fn host_function(&self, name: &str, ty: FunctionType<'c>) -> FunctionValue<'c> {
        self.unit.module.get_function(name).unwrap_or_else(|| {
            let function = self.unit.module.add_function(name, ty, None);
            self.unit.mark(function, &["nobuiltin"]);
            if self.unit.target.is_wasm() {
                self.unit.set(function, "wasm-import-module", "env");
                self.unit.set(function, "wasm-import-name", name);
            }
            function
        })
    }
}
