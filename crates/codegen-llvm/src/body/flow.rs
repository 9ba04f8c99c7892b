//! Blocks, their parameters, and the ways between them.

use ambit_mir::{Block, Edge, Output, Terminator, Ty, Value};
use rustc_hash::FxHashSet;

use super::Body;
use super::buffers::Move;
use crate::call::{Delivery, Transport};
use crate::emit::OnTrap;
use crate::memory::{Location, Operand, SpillSlot, is_buffer};

impl<'c> Body<'_, '_, 'c> {
    pub(super) fn receive_arguments(&mut self) {
        let mut parts = self.params().into_iter();
        for (&param, &transport) in self.mir.params().iter().zip(&self.signature.params) {
            match transport {
                Transport::Registers => {
                    self.keep(param, Operand::from_parts(self.ty(param), &mut parts));
                }
                Transport::Area(offset) if self.to_spill.contains(&param) => {
                    self.locations.insert(param, Location::Spilled(self.in_area(offset)));
                }
                Transport::Area(offset) => {
                    self.keep(param, self.reload(self.in_area(offset), self.ty(param)));
                }
                Transport::Omitted => {}
            }
        }
        let destination = |(output, &delivery): (&Output, _)| match (delivery, &output.ty) {
            (Delivery::Memory(Transport::Area(offset)), ty) => {
                Some(self.reload(self.in_area(offset), ty).first_part())
            }
            (Delivery::Memory(_), _) => parts.next(),
            (Delivery::InPlace(param), Ty::Array(..)) => {
                Some(self.operand(self.mir.params()[param]).first_part())
            }
            _ => None,
        };
        self.destinations =
            self.mir.results.iter().zip(&self.signature.outputs).map(destination).collect();
        self.called_from.set(parts.next().filter(|_| self.mir.origin.is_std));
    }

    fn in_area(&self, offset: u64) -> SpillSlot<'c> {
        SpillSlot { base: self.function.get_last_param().expect("the signature is wide"), offset }
    }

    /// Gives each parameter its `phi`s or its memory, and goes to the entry.
    pub(super) fn prepare_blocks(&mut self) {
        self.place_results();
        for &block in &self.cfg.order[1..] {
            for &param in &self.mir.blocks[block].params {
                self.prepare_param(block, param);
            }
        }
        self.jump(self.labels[self.mir.entry]);
    }

    fn prepare_param(&mut self, block: Block, param: Value) {
        let ty = self.ty(param);
        if !is_buffer(ty) && (self.is_huge() || self.to_spill.contains(&param)) {
            self.locations.insert(param, Location::Spilled(self.spill_slot(ty)));
        } else if !is_buffer(ty) {
            let prologue = self.here();
            self.enter(self.labels[block]);
            let phis: Vec<_> =
                self.unit.part_types(ty).into_iter().map(|part| self.phi(part)).collect();
            self.enter(prologue);
            self.keep(
                param,
                Operand::from_parts(ty, &mut phis.iter().map(|phi| phi.as_basic_value())),
            );
            self.phis.insert(param, phis);
        } else if self.homes.of(param) == param {
            let memory = self.memory_for(param, ty);
            self.keep(param, Operand::from_parts(ty, &mut [memory].into_iter()));
        }
    }

    pub(super) fn enter_block(&mut self, block: Block) {
        self.block = block;
        if self.is_huge() {
            self.put_last(self.labels[block]);
        }
        self.enter(self.labels[block]);
        for &param in &self.mir.blocks[block].params {
            if self.homes.of(param) != param {
                self.keep(param, self.operand(self.homes.of(param)));
            }
        }
        if let Some(scopes) = &mut self.scopes {
            scopes.enter(block, self.cfg.dominator(block));
        }
    }

    pub(super) fn terminator(&self, end: &Terminator) {
        if let Some(link) = self.links.get(self.block) {
            return self.end_link(link);
        }
        match end {
            Terminator::Jump(edge) => self.follow_edge(edge),
            &Terminator::Branch { condition, then, otherwise, odds } => {
                self.branch(
                    self.condition(condition),
                    odds,
                    self.labels[then],
                    self.labels[otherwise],
                );
            }
            Terminator::Return(values) => self.return_values(values),
            Terminator::Trap { failure, shown, origin } => {
                self.locate(*origin);
                self.trap(failure, &self.all_operands(shown));
            }
            Terminator::Unreachable => self.unreachable(),
        }
    }

    fn follow_edge(&self, edge: &Edge) {
        let (mut incoming, mut moves, mut spilled) = (Vec::new(), Vec::new(), Vec::new());
        for (&param, &arg) in self.mir.blocks[edge.to].params.iter().zip(&edge.args) {
            if let Some(&Location::Spilled(slot)) = self.locations.get(param) {
                spilled.extend((param != arg).then_some((param, slot, arg)));
                continue;
            }
            let ty = self.ty(param);
            let given = self.coerce(&self.operand(arg), ty);
            if let Some(phis) = self.phis.get(param) {
                incoming.extend(phis.iter().zip(given.parts()));
            } else if self.homes.of(param) == param {
                moves.push(Move {
                    to: self.operand(param).first_part(),
                    from: given.first_part(),
                    ty,
                });
            }
        }
        self.move_all(moves);
        self.assign_spilled(&spilled);
        for (phi, value) in incoming {
            phi.add_incoming(&[(&value, self.here())]);
        }
        let to = self.labels[edge.to];
        // A cold loop only stands by for a faster version of itself, so it is not worth LLVM's time.
        if self.cfg.is_back_edge(self.block, edge.to) && !self.frequency.is_hot(edge.to) {
            self.repeat_plainly(to);
        } else if let Some(count) = self.unroll_count(edge) {
            self.repeat_unrolled(to, count);
        } else if self.repeats_gather(edge) {
            self.repeat_plainly(to);
        } else {
            self.jump(to);
        }
    }

    /// Gives each parameter, in its slot, its argument. An argument may be another of the
    /// parameters, so those are saved before any is overwritten.
    fn assign_spilled(&self, assignments: &[(Value, SpillSlot<'c>, Value)]) {
        let overwritten = FxHashSet::from_iter(assignments.iter().map(|&(param, ..)| param));
        let save = |&(.., arg): &(Value, SpillSlot, Value)| {
            overwritten.contains(&arg).then(|| {
                let slot = self.spill_slot(self.ty(arg));
                self.spill(slot, &self.operand(arg));
                slot
            })
        };
        let saved = Vec::from_iter(assignments.iter().map(save));
        for (&(param, slot, arg), saved) in assignments.iter().zip(saved) {
            let given = match saved {
                Some(saved) => self.reload(saved, self.ty(arg)),
                None => self.operand(arg),
            };
            self.spill(slot, &self.coerce(&given, self.ty(param)));
        }
    }

    fn return_values(&self, values: &[Value]) {
        let (mut registers, mut moves) = (Vec::new(), Vec::new());
        for (index, (output, &value)) in self.mir.results.iter().zip(values).enumerate() {
            let given = self.coerce(&self.operand(value), &output.ty);
            match (self.signature.outputs[index], self.destinations[index]) {
                (Delivery::Registers, _) => registers.extend(given.parts()),
                (Delivery::Area(offset), _) => self.spill(self.in_area(offset), &given),
                (_, Some(to)) => moves.push(Move { to, from: given.first_part(), ty: &output.ty }),
                // An `inout` view or list has changed where it lies.
                (_, None) => {}
            }
        }
        self.move_all(moves);
        registers.extend((self.on_trap == OnTrap::Return).then(|| self.int(32, 0)));
        self.frame.ret(&registers);
    }
}
