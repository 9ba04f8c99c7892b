//! Blocks, their parameters, and the ways between them.

use ambit_mir::{Block, Edge, Terminator, Value};

use super::Body;
use super::buffers::Move;
use super::signature::Delivery;
use crate::memory::{Operand, is_buffer};
use crate::trap::OnTrap;

impl Body<'_, '_, '_> {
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
        if !is_buffer(ty) && self.is_terse.get() {
            self.mailboxes.insert(param, self.stack_slot(self.unit.layout.size(ty)));
        } else if !is_buffer(ty) {
            let prologue = self.here();
            self.enter(self.labels[block]);
            let phis: Vec<_> =
                self.unit.part_types(ty).into_iter().map(|part| self.phi(part)).collect();
            self.enter(prologue);
            self.operands.insert(
                param,
                Operand::from_parts(ty, &mut phis.iter().map(|phi| phi.as_basic_value())),
            );
            self.phis.insert(param, phis);
        } else if self.homes.of(param) == param {
            let memory = self.memory_for(param, ty);
            self.operands.insert(param, Operand::from_parts(ty, &mut [memory].into_iter()));
        }
    }

    pub(super) fn enter_block(&mut self, block: Block) {
        self.block = block;
        if self.is_terse.get() {
            self.put_last(self.labels[block]);
        }
        self.enter(self.labels[block]);
        for &param in &self.mir.blocks[block].params {
            if let Some(&mailbox) = self.mailboxes.get(param) {
                self.operands.insert(param, self.load_leaf(mailbox, self.ty(param)));
            } else if !self.operands.contains_idx(param) {
                self.operands.insert(param, self.operand(self.homes.of(param)));
            }
        }
        if let Some(scopes) = &mut self.scopes {
            scopes.enter(block, self.cfg.dominator(block));
        }
    }

    pub(super) fn terminator(&self, end: &Terminator) {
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
        let (mut incoming, mut moves) = (Vec::new(), Vec::new());
        for (&param, &arg) in self.mir.blocks[edge.to].params.iter().zip(&edge.args) {
            let ty = self.ty(param);
            let given = self.coerce(&self.operand(arg), ty);
            if let Some(phis) = self.phis.get(param) {
                incoming.extend(phis.iter().zip(given.parts()));
            } else if let Some(&mailbox) = self.mailboxes.get(param) {
                self.store_leaf(mailbox, ty, &given);
            } else if self.homes.of(param) == param {
                moves.push(Move {
                    to: self.operands[param].first_part(),
                    from: given.first_part(),
                    ty,
                });
            }
        }
        self.move_all(moves);
        for (phi, value) in incoming {
            phi.add_incoming(&[(&value, self.here())]);
        }
        let to = self.labels[edge.to];
        if self.heat.repeats_cold_loop(self.cfg, self.block, edge.to) {
            self.repeat_plainly(to);
        } else if let Some(steps) = self.steps_in_a_row(edge) {
            self.repeat_unrolled(to, steps);
        } else {
            self.jump(to);
        }
    }

    fn return_values(&self, values: &[Value]) {
        let (mut registers, mut moves) = (Vec::new(), Vec::new());
        for ((output, &value), destination) in
            self.mir.results.iter().zip(values).zip(&self.destinations)
        {
            let given = self.coerce(&self.operand(value), &output.ty);
            if let Some(to) = *destination {
                moves.push(Move { to, from: given.first_part(), ty: &output.ty });
            } else if Delivery::of(output) == Delivery::Registers {
                registers.extend(given.parts());
            }
        }
        self.move_all(moves);
        registers.extend((self.on_trap.get() == OnTrap::Return).then(|| self.int(32, 0)));
        self.give_back(&registers);
    }
}
