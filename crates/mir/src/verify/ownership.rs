//! Each owned value is consumed once on every path that returns, and nothing is used after its
//! release or the end of its loan.
//!
//! The check runs forwards with the set of owned values that are alive, as a linear type checker
//! does. It uses no liveness, which is what places the copies and releases.

use std::collections::BTreeSet;

use la_arena::ArenaMap;
use rustc_hash::FxHashSet;

use super::{Checked, Violation, end_of};
use crate::analysis::cfg::Cfg;
use crate::ownership::lenders::{Lenders, Param};
use crate::ownership::loans::Loans;
use crate::ownership::uses::{self, Use, is_managed};
use crate::ownership::{in_place, unshare};
use crate::{Block, Function, Inst, Op, Point, Program, Terminator, Value};

type Alive = BTreeSet<Value>;

pub(super) fn check(function: &Function, cfg: &Cfg, program: &Program) -> Checked {
    let (lenders, loans) =
        (Lenders::new(function, cfg, program), Loans::new(function, cfg, program));
    let owners = Owners { function, program, lenders, loans };
    let mut arriving: ArenaMap<Block, Alive> = ArenaMap::new();
    for &block in &cfg.order {
        let data = &function.blocks[block];
        let mut alive = arriving.entry(block).or_default().clone();
        owners.define(&data.params, &mut alive);
        for (index, inst) in data.insts.iter().enumerate() {
            owners.inst(inst, &mut alive).map_err(|found| (Point { block, index }, found))?;
        }
        let at_end = |found| (end_of(function, block), found);
        owners.terminator(&data.end, &mut alive).map_err(at_end)?;
        for next in data.end.successors() {
            let is_back_edge = cfg.position(next) <= cfg.position(block);
            match arriving.get_mut(next) {
                Some(known) => owners.meet(known, &alive, is_back_edge).map_err(at_end)?,
                None => _ = arriving.insert(next, alive.clone()),
            }
        }
    }
    changed_lists_are_unshared(function, cfg, &owners)
}

struct Owners<'a> {
    function: &'a Function,
    program: &'a Program,
    lenders: Lenders,
    loans: Loans,
}

impl Owners<'_> {
    fn define(&self, values: &[Value], alive: &mut Alive) {
        let is_owned = |value: &&Value| {
            is_managed(self.function, **value) && !self.lenders.is_borrowed(**value)
        };
        alive.extend(values.iter().filter(is_owned));
    }

    fn inst(&self, inst: &Inst, alive: &mut Alive) -> Result<(), Violation> {
        let mut uses = uses::of_inst(self.function, inst, self.program);
        for used in &mut uses {
            used.consumes |= inst.takes_over(used.position);
            // A mark only tells a debugger where the value is.
            let may_have_hole = used.position == 0
                && matches!(
                    inst.op,
                    Op::Take(_) | Op::Restore(_) | Op::Beside(_) | Op::Len | Op::Mark(_)
                );
            if self.loans.is_lending(used.value) && !may_have_hole {
                return Err(Violation::UsedWhileLending(used.value));
            }
        }
        self.apply(&uses, alive)?;
        if matches!(inst.op, Op::Restore(_)) {
            if !self.loans.is_lending(inst.subject()) {
                return Err(Violation::NothingLent(inst.subject()));
            }
            alive.retain(|&value| !self.loans.is_evicted_by(value, inst));
        }
        self.define(&inst.results, alive);
        Ok(())
    }

    fn terminator(&self, end: &Terminator, alive: &mut Alive) -> Result<(), Violation> {
        self.apply(&self.lenders.uses_of_end(self.function, end), alive)?;
        let Terminator::Return(values) = end else { return Ok(()) };
        if let Some(&value) = values.iter().find(|&&value| self.loans.is_lending(value)) {
            return Err(Violation::UsedWhileLending(value));
        }
        // What a result borrows from must outlive the call.
        for &result in self.function.borrowing.results.keys() {
            if self.lenders.owners(values[result]).next().is_some() {
                return Err(Violation::UsedWhenGone(values[result]));
            }
        }
        let leaked = alive.iter().find(|&&value| self.needs_release(value));
        leaked.map_or(Ok(()), |&value| Err(Violation::Leaked(value)))
    }

    /// What an instruction borrows must outlast what it consumes.
    fn apply(&self, uses: &[Use], alive: &mut Alive) -> Result<(), Violation> {
        for &Use { value, .. } in uses.iter().filter(|used| used.consumes) {
            if self.lenders.is_borrowed(value) {
                return Err(Violation::ConsumesBorrowed(value));
            }
            if !alive.remove(&value) {
                return Err(Violation::UsedWhenGone(value));
            }
        }
        for &Use { value, .. } in uses.iter().filter(|used| !used.consumes) {
            if !self.lenders.owners(value).all(|owner| alive.contains(&owner)) {
                return Err(Violation::UsedWhenGone(value));
            }
        }
        Ok(())
    }

    /// A value that needs no release may end on one path and not on another. But a loop has been
    /// checked with all that was alive at its entry.
    fn meet(&self, known: &mut Alive, other: &Alive, is_back_edge: bool) -> Result<(), Violation> {
        // A collection with a part lent out is dropped on a path that never returns. It stays in the
        // set, to be found if such a path does return.
        let is_lending = |value: Value| self.loans.is_lending(value);
        known.extend(other.iter().filter(|&&value| is_lending(value)));
        let matters =
            |value: Value| self.needs_release(value) || is_back_edge && known.contains(&value);
        if let Some(&value) =
            known.symmetric_difference(other).find(|&&value| !is_lending(value) && matters(value))
        {
            return Err(Violation::PathsDisagree(value));
        }
        known.retain(|&value| is_lending(value) || other.contains(&value));
        Ok(())
    }

    fn needs_release(&self, value: Value) -> bool {
        self.program.holds_heap(self.function.ty(value))
    }
}

/// A list that is changed comes from an `Unshare` or from another change, and neither it nor a view
/// of it is copied. One that is said to stay in place does.
fn changed_lists_are_unshared(function: &Function, cfg: &Cfg, owners: &Owners) -> Checked {
    let &Owners { program, ref lenders, .. } = owners;
    let staying = in_place::confirm(function, program);
    let moved = function.borrowing.in_place.difference(&staying);
    if let Some(param) = moved.filter_map(|&index| function.results[index].inout).next() {
        let violation = Violation::PerhapsShared(function.params()[param]);
        return Err((Point::start(function.entry), violation));
    }
    let mut params: ArenaMap<Value, Param> = ArenaMap::new();
    let mut unique = unshare::born_unshared(function, cfg, program);
    let mut copied = FxHashSet::default();
    let mut pending = Vec::new();
    for &block in &cfg.order {
        if block != function.entry {
            params.extend(Param::all(function, block).map(|param| (param.value, param)));
        }
        for (index, inst) in function.blocks[block].insts.iter().enumerate() {
            if inst.op == Op::Copy {
                copied.extend(lenders.sharing_memory(function, inst.subject()));
            }
            for position in unshare::changed_lists(function, inst, program) {
                pending.push((inst.args[position], Point { block, index }));
            }
        }
    }
    while let Some((list, point)) = pending.pop() {
        if let Some(param) = params.remove(list) {
            unique.insert(list);
            pending.extend(param.arguments(function, cfg).map(|given| (given, point)));
        }
        if !unique.contains(&list) || copied.contains(&list) {
            return Err((point, Violation::PerhapsShared(list)));
        }
    }
    Ok(())
}
