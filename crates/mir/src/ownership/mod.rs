//! Decides who owns each heap value and array, and makes that explicit.
//!
//! Up to here a function is purely functional. Afterwards every owned value is consumed exactly
//! once on each path: by the instruction that last uses it, or else by a [`Release`]. A value that
//! is consumed while it is still needed is copied first. So a collection with one owner changes in
//! place, and a shared one is copied on write.
//!
//! [`Release`]: crate::Op::Release

mod borrows;
mod insert;
mod liveness;
mod passing;
mod tags;
mod unshare;
mod uses;

use crate::cfg::Cfg;
use crate::{Function, Program};

/// The last pass before code generation.
pub fn add_ownership(program: &mut Program) {
    for_each_function(program, tags::make_explicit);
    passing::choose(program);
    for_each_function(program, |function, program| {
        let cfg = Cfg::new(function);
        borrows::copy_endangered(function, &cfg, program);
        insert::copies_and_releases(function, &cfg, program);
        unshare::insert(function, &cfg, program);
    });
}

/// The program that `change` sees has every signature, but not the code of the function itself.
fn for_each_function(program: &mut Program, change: impl Fn(&mut Function, &Program)) {
    for index in 0..program.functions.len() {
        let signature = program.functions[index].signature_only();
        let mut function = std::mem::replace(&mut program.functions[index], signature);
        change(&mut function, program);
        program.functions[index] = function;
    }
}

impl Function {
    fn signature_only(&self) -> Self {
        let mut copy = Self::new(self.name.clone(), self.origin);
        let params = self
            .params()
            .iter()
            .map(|&param| copy.values.alloc(self.values[param].clone()))
            .collect();
        copy.blocks[copy.entry].params = params;
        (copy.passing, copy.results) = (self.passing.clone(), self.results.clone());
        copy
    }
}
