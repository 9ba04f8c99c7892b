//! Decides which parameters of blocks only borrow, so that a cursor or a walk along a chain counts
//! no references.
//!
//! ```text
//! jump loop(view of xs)
//! loop(rest):  …;  jump loop(rest[1..])       rest borrows from xs, which lives until the loop ends
//! loop(rest):  …;  jump loop(view of made)    rest owns, as `made` does not exist before the loop
//! ```
//!
//! A parameter can borrow only from owners that exist on every path to its block. Each starts by
//! borrowing, and gives that up for good.

use super::lenders::{Lenders, Param};
use crate::analysis::cfg::Cfg;
use crate::analysis::definitions::Definitions;
use crate::{Function, Program, Ty, Value};

/// Gives the lenders that follow from the choice.
pub(super) fn choose(function: &mut Function, cfg: &Cfg, program: &Program) -> Lenders {
    let params = cfg.order[1..].iter().flat_map(|&block| Param::all(function, block));
    let may_borrow = |ty: &Ty| matches!(ty, Ty::View(_) | Ty::Text | Ty::Box(_) | Ty::Parts);
    let mut params = Vec::from_iter(params.filter(|param| may_borrow(function.ty(param.value))));
    let definitions = (!params.is_empty()).then(|| Definitions::new(function, cfg));
    loop {
        function.borrowing.merges = params.iter().map(|param| param.value).collect();
        let mut lenders = Lenders::new(function, cfg, program);
        let Some(definitions) = &definitions else { return lenders };
        params.retain(|param| {
            let is_before = |owner: Value| {
                let home = definitions[owner].block();
                home != param.block && cfg.dominates(home, param.block)
            };
            // Moving an owned text in costs nothing, and lets it grow in place.
            let is_view = matches!(function.ty(param.value), Ty::View(_));
            let borrows = param.arguments(function, cfg).all(|given| {
                (is_view || lenders.is_borrowed(given)) && lenders.owners(given).all(is_before)
            });
            if !borrows {
                lenders.make_owner(param.value);
            }
            borrows
        });
        if params.len() == function.borrowing.merges.len() {
            return lenders;
        }
    }
}
