//! Decides who owns each heap value and array, and makes that explicit.
//!
//! Up to here a function is purely functional. Afterwards every owned value is consumed exactly
//! once on each path: by the instruction that last uses it, or else by a [`Release`]. A value that
//! is consumed while it is still needed is copied first. So a collection with one owner changes in
//! place, and a shared one is copied on write.
//!
//! [`Release`]: crate::Op::Release

mod beside;
mod borrows;
pub(crate) mod in_place;
mod insert;
pub(crate) mod lenders;
mod liveness;
pub(crate) mod loans;
mod merges;
mod overwrites;
mod own_runs;
mod passing;
mod tags;
pub(crate) mod unshare;
pub(crate) mod uses;

use crate::analysis::cfg::Cfg;
use crate::{Bulk, Function, Op, Program};

/// The last pass before code generation.
pub fn add_ownership(program: &mut Program) {
    program.change_each(|_, function, _| forget_earlier_orders(function));
    program.change_each(|_, function, program| tags::make_explicit(function, program));
    passing::choose(program);
    program.change_each(|_, function, program| {
        overwrites::rebind_arrays(function, program);
        let cfg = Cfg::new(function);
        overwrites::empty_dead_elements(function, &cfg, program);
        own_runs::copy_out(function, &cfg, program);
        beside::reread_views(function, &cfg);
        borrows::copy_endangered(function, &cfg, program);
        insert::copies_and_releases(function, &cfg, program);
    });
    in_place::choose(program);
    program.change_each(|_, function, program| {
        unshare::insert(function, &Cfg::new(function), program);
    });
}

/// Keeping the view of a [`Bulk::Rearranged`] alive would cost a copy of the elements.
fn forget_earlier_orders(function: &mut Function) {
    let insts = function.blocks.values_mut().flat_map(|block| &mut block.insts);
    insts
        .filter(|inst| inst.op == Op::Bulk(Bulk::Rearranged))
        .for_each(|inst| inst.args.truncate(1));
}
