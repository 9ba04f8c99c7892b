//! Where arrays lie.
//!
//! Changing an array gives a new MIR value in the same memory. An array's *home* is the value that
//! this memory was provided for. A block's parameter keeps the home that all of its arguments
//! have; only if they differ does it get memory of its own, which each jump copies into.
//!
//! ```text
//! loop(xs):  ys = set xs[i], 0; jump loop(ys)     xs and ys share a home, and nothing is copied
//! loop(a, b):  jump loop(b, a)                    a and b get memory of their own
//! ```
//!
//! This is copy coalescing on the way out of SSA form. It is optimistic: it starts by supposing that
//! no parameter needs memory, and gives that up for one parameter after another.

use ambit_mir::analysis::cfg::Cfg;
use ambit_mir::{Block, Function, Program, Terminator, Ty, Value};
use la_arena::ArenaMap;
use rustc_hash::FxHashSet;

use super::Body;
use crate::call::Delivery;
use crate::handles::Val;

pub(super) struct Homes(ArenaMap<Value, Value>);

/// A copy of a whole buffer.
pub(super) struct Move<'c> {
    pub to: Val<'c>,
    pub from: Val<'c>,
    pub ty: &'c Ty,
}

impl Homes {
    /// Supposes that each loop keeps its arrays in place, and tries again where that is not so.
    pub fn new(function: &Function, cfg: &Cfg, program: &Program) -> Self {
        let mut separate = FxHashSet::default();
        loop {
            let homes = Self::supposing(function, cfg, program, &separate);
            let before = separate.len();
            for &block in &cfg.order {
                let differs = |&(index, param): &(usize, Value)| {
                    homes.of(param) != param
                        && cfg
                            .inputs(function, block, index)
                            .into_iter()
                            .any(|(_, arg)| homes.of(arg) != homes.of(param))
                };
                separate
                    .extend(array_params(function, block).filter(differs).map(|(_, param)| param));
            }
            if separate.len() == before {
                return homes;
            }
        }
    }

    pub fn of(&self, array: Value) -> Value {
        self.0.get(array).copied().unwrap_or(array)
    }

    fn supposing(
        function: &Function,
        cfg: &Cfg,
        program: &Program,
        separate: &FxHashSet<Value>,
    ) -> Self {
        let mut homes = Self(ArenaMap::new());
        for &block in &cfg.order {
            for (index, param) in
                array_params(function, block).filter(|(_, param)| !separate.contains(param))
            {
                let earlier = cfg
                    .inputs(function, block, index)
                    .into_iter()
                    .filter(|&(from, _)| !cfg.is_back_edge(from, block));
                let given: Vec<Value> = earlier.map(|(_, arg)| homes.of(arg)).collect();
                if let Some(&home) =
                    given.first().filter(|&first| given.iter().all(|home| home == first))
                {
                    homes.0.insert(param, home);
                }
            }
            for inst in &function.blocks[block].insts {
                for (result, changed) in program.changed_in_place(function, inst) {
                    if function.ty(result).is_aggregate() {
                        homes.0.insert(result, homes.of(changed));
                    }
                }
            }
        }
        homes
    }
}

fn array_params(function: &Function, block: Block) -> impl Iterator<Item = (usize, Value)> {
    let params = function.blocks[block].params.iter().copied().enumerate();
    params.filter(|&(_, param)| function.ty(param).is_aggregate())
}

impl<'c> Body<'_, '_, 'c> {
    /// Lets an array that is returned be built where the caller wants it.
    pub(super) fn place_results(&mut self) {
        let mut returns = self.cfg.order.iter().rev().map(|&block| &self.mir.blocks[block].end);
        let Some(last) = returns.find(|end| matches!(end, Terminator::Return(_))) else {
            return;
        };
        for (index, (output, &value)) in self.mir.results.iter().zip(last.args()).enumerate() {
            if let (Delivery::Memory(_), Ty::Array(..), Some(memory)) =
                (self.signature.outputs[index], &output.ty, self.destinations[index])
            {
                self.placed.insert(self.homes.of(value), memory);
            }
        }
    }

    /// Memory for a value that is its own home.
    pub(super) fn memory_for(&self, value: Value, ty: &Ty) -> Val<'c> {
        self.placed
            .get(value)
            .copied()
            .unwrap_or_else(|| self.frame.slot(self.unit.layout.size(ty)))
    }

    /// Makes the copies as if all at once.
    pub(super) fn move_all(&self, mut moves: Vec<Move<'c>>) {
        moves.retain(|copy| copy.to != copy.from);
        let overwritten: FxHashSet<Val> = moves.iter().map(|copy| copy.to).collect();
        for copy in moves.iter_mut().filter(|copy| overwritten.contains(&copy.from)) {
            let saved = self.frame.slot(self.unit.layout.size(copy.ty));
            self.copy_value(saved, std::mem::replace(&mut copy.from, saved), copy.ty);
        }
        for Move { to, from, ty } in moves {
            self.copy_value(to, from, ty);
        }
    }
}
