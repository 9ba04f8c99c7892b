//! Calls of the functions that the host supplies. What comes back is checked like an argument.

use ambit_mir::{Foreign, ForeignParam, Program, TrapKind, Ty};
use inkwell::attributes::AttributeLoc;
use inkwell::types::FunctionType;
use inkwell::values::{BasicMetadataValueEnum, FunctionValue};

use super::crossing::{Crossing, is_signed_in_c};
use crate::abi::Direction;
use crate::emit::{Emitter, Region, Type, Val, built};
use crate::integer::Num;
use crate::memory::{Operand, element_of};
use crate::routines::{self, C};

/// The leaf among the arguments whose final value this output is.
pub(crate) fn inout_argument(
    program: &Program,
    signature: &Foreign,
    output: usize,
) -> Option<usize> {
    let leaves = signature
        .params
        .iter()
        .flat_map(|param| vec![param.inout; program.leaves(&param.ty).len()]);
    let changed = output.checked_sub(program.leaves(&signature.result).len())?;
    leaves.enumerate().filter(|(_, inout)| *inout).nth(changed).map(|(index, _)| index)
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
        let destinations = match Crossing::of(result) {
            Crossing::Value => Vec::new(),
            _ => Vec::from_iter(
                (0..Crossing::destinations(result)).map(|_| self.zeroed_slot(result)),
            ),
        };
        let returned = self.call_c(signature, &sent, &destinations);

        let what = format!("{}()", signature.name);
        let mut outputs = match (returned, result, &destinations[..]) {
            (Some(value), Ty::Int(range), _) => {
                vec![self.accept(self.unchecked(value, range), result, &what)]
            }
            (Some(value), ..) => vec![Operand::Float(value)],
            (None, _, []) => Vec::new(),
            (None, _, [address]) => self.accept_at(*address, result, &what),
            (None, _, parts) => {
                let types = [
                    self.unit.c_type(C::Ptr),
                    self.unit.c_type(C::Size),
                    self.unit.int_type(8).into(),
                ];
                let parts = Vec::from_iter(
                    parts.iter().zip(types).map(|(&part, ty)| self.load(ty, part, Region::Any)),
                );
                vec![self.accept(self.import_integer(&parts), result, &what)]
            }
        };
        for argument in &sent {
            if Crossing::of_param(argument.param) == Crossing::Unbounded {
                self.run(routines::HOST_FREE, &argument.raw[..1]);
            }
        }
        for argument in sent.iter().filter(|argument| argument.param.inout) {
            outputs.extend(self.take_back(argument, &argument.param.name));
        }
        outputs
    }

    fn send(&self, param: &ForeignParam, leaves: &[Operand<'c>]) -> Vec<Val<'c>> {
        let width = |index: usize| self.unit.c_params(param)[index].into_int_type().get_bit_width();
        match (Crossing::of_param(param), &param.ty) {
            (Crossing::Value, Ty::Int(_)) => vec![self.low_bits(leaves[0].num(), width(0)).value],
            (Crossing::Value | Crossing::View, _) | (_, Ty::Array(..)) => {
                leaves[0].parts().to_vec()
            }
            (Crossing::Unbounded, _) => {
                let [limbs, count, negative] = self.export_integer(leaves[0].num());
                vec![limbs, count, self.resize(negative, width(2), false)]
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
        match Crossing::of_param(argument.param) {
            Crossing::Address => {}
            Crossing::View => {
                self.check_elements(
                    argument.leaves[0].sequence(),
                    &element_of(ty),
                    what,
                    &self.misfit(),
                );
                return argument.leaves.to_vec();
            }
            Crossing::Value | Crossing::Unbounded => return argument.leaves.to_vec(),
        }
        let mut changed = self.accept_at(argument.raw[0], ty, what);
        for ((now, before), leaf) in
            changed.iter_mut().zip(argument.leaves).zip(self.unit.layout.leaves(ty))
        {
            if let (&mut Operand::Array(copy), &Operand::Array(home)) = (&mut *now, before)
                && copy != home
            {
                self.copy_value(home, copy, &leaf.ty);
                *now = before.clone();
            }
        }
        changed
    }

    fn accept(&self, num: Num<'c>, ty: &Ty, what: &str) -> Operand<'c> {
        let range = ty.range().expect("the type is an integer's");
        self.check(&num, range, what, &self.misfit());
        Operand::Int(self.convert(&num, range))
    }

    fn accept_at(&self, address: Val<'c>, ty: &Ty, what: &str) -> Vec<Operand<'c>> {
        self.check_at(address, ty, what, &self.misfit());
        self.load_leaves(address, ty)
    }

    fn misfit(&self) -> impl Fn(&Num<'c>, &str, &str) {
        |num, name, range| {
            let template = format!("{{}} does not fit {range}: the host gave it as {name}");
            self.trap_saying(TrapKind::Overflow, &template, &[Operand::Int(num.clone())]);
        }
    }

    fn zeroed_slot(&self, ty: &Ty) -> Val<'c> {
        let memory = self.slot(self.unit.layout.size(ty));
        self.clear(memory, ty);
        memory
    }

    /// Calls through the function's address, as two files may declare one name differently.
    fn call_c(
        &self,
        signature: &Foreign,
        sent: &[Sent<'_, 'c>],
        destinations: &[Val<'c>],
    ) -> Option<Val<'c>> {
        let args =
            Vec::from_iter(sent.iter().flat_map(|argument| &argument.raw).chain(destinations));
        let types: Vec<Type> = args.iter().map(|value| value.get_type()).collect();
        let result = (Crossing::of(&signature.result) == Crossing::Value)
            .then(|| self.unit.c_value(&signature.result));
        let ty = self.unit.function_type(&types, result.as_slice());

        let callee = self.host_function(&signature.name, ty).as_global_value().as_pointer_value();
        self.unit.note_trapping(self.function);
        let values: Vec<BasicMetadataValueEnum> = args.iter().map(|&&value| value.into()).collect();
        let site = built(self.builder.build_indirect_call(ty, callee, &values, ""));
        site.add_attribute(AttributeLoc::Function, self.unit.attribute("nobuiltin", 0));
        for (place, extension) in self.unit.param_extensions(signature, Direction::ToC) {
            site.add_attribute(place, extension);
        }
        let signed = is_signed_in_c(&signature.result);
        if let Some(extension) =
            result.and_then(|ty| self.unit.extension(Direction::FromC, ty, signed))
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
