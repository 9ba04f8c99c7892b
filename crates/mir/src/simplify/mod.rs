//! Clean-ups that need no ranges. They never remove a check that can be reached.

mod blocks;
mod dead;
mod lengths;
mod redundant;

use la_arena::ArenaMap;

pub use self::lengths::length_sources;
use crate::{Function, Value};

pub fn simplify(function: &mut Function) {
    blocks::drop_unreachable(function);
    blocks::remove_trivial_params(function);
    blocks::merge_chains(function);
    lengths::share(function);
    redundant::remove(function);
    blocks::remove_trivial_params(function);
    dead::remove(function);
    blocks::bet_against_traps(function);
}

/// Values that stand for others.
#[derive(Default)]
pub struct Aliases(ArenaMap<Value, Value>);

impl Aliases {
    pub fn insert(&mut self, old: Value, new: Value) {
        self.0.insert(old, new);
    }

    pub fn resolve(&mut self, value: Value) -> Value {
        let mut last = value;
        while let Some(&next) = self.0.get(last) {
            last = next;
        }
        // Shortens the chain, as long ones are walked again and again.
        let mut link = value;
        while link != last {
            link = std::mem::replace(&mut self.0[link], last);
        }
        last
    }

    /// Rewrites every use.
    pub fn apply(mut self, function: &mut Function) {
        for block in function.blocks.values_mut() {
            let args = block.insts.iter_mut().flat_map(|inst| &mut inst.args);
            for arg in args.chain(block.end.args_mut()) {
                *arg = self.resolve(*arg);
            }
        }
    }
}
