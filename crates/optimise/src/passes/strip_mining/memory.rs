//! What a loop loads and stores, and whether its iterations are independent enough to be checked
//! together.
//!
//! A strip that fails its test must leave no trace of its stores. There are three ways, the first
//! being the cheapest: the replay overwrites them; they are an [`Update`], which can be undone; or
//! they wait for a second sweep.

use ambit_interval::Interval;
use ambit_mir::analysis::Analyses;
use ambit_mir::analysis::affine::CountedLoop;
use ambit_mir::analysis::cfg::LoopId;
use ambit_mir::analysis::induction::{Counter, SideExit};
use ambit_mir::{Access, Function, Inst, Program, Terminator, Value, Values};
use indexmap::IndexMap;

use super::update::Update;
use crate::access::{Subscript, element_ty, load_or_store, subscripts};
use crate::edit;
use crate::machine::fills_lane;

pub(super) struct Memory {
    /// For each version of a collection that is stored into, the header's parameter that carries
    /// it.
    pub carried_at: IndexMap<Value, usize>,
    /// The indexes that are affine in the counter, and so lie between their first and last values.
    pub affine: Vec<AffineIndex>,
    /// Whether a strip's stores must wait until it is known to pass.
    pub stores_wait: bool,
    /// Whether it stores an `Int`. The one that this replaces is watched to be small.
    pub stores_tagged: bool,
    /// Whether each access stays where it is, or goes on to the next element.
    pub is_contiguous: bool,
    /// The only store, if it can be taken back.
    pub update: Option<Update>,
}

pub(super) struct AffineIndex {
    pub root: Value,
    pub subscript: Subscript,
}

impl Memory {
    pub(super) fn new(
        program: &Program,
        function: &Function,
        analyses: &Analyses,
        id: LoopId,
        counter: &Counter,
    ) -> Option<Self> {
        let mut carried_at = IndexMap::new();
        for (position, &param) in function.blocks[analyses.cfg.header(id)].params.iter().enumerate()
        {
            if function.ty(param).element().is_some() {
                let versions = edit::versions(function, analyses, id, position)?;
                carried_at.extend(versions.into_iter().map(|version| (version, position)));
            }
        }
        let counted = CountedLoop { function, analyses, id, counter };
        let loads: Vec<Access> = analyses.insts(function, id).filter_map(Inst::as_load).collect();
        let stores = analyses.insts(function, id).filter_map(|inst| Some(inst.as_store()?.to));
        let stores: Vec<Access> = stores.collect();
        let (mut affine, mut stores_wait) = (Vec::new(), false);
        let (mut is_contiguous, mut stores_tagged) = (true, false);
        for inst in analyses.insts(function, id) {
            let Some(access) = load_or_store(inst) else { continue };
            let (root, is_store) = (access.root, inst.as_store().is_some());
            let is_known =
                carried_at.contains_key(&root) || !is_store && !analyses.is_inside(id, root);
            let element = element_ty(program, function, access);
            (is_known && (element.is_machine_number() || element.is_tagged())).then_some(())?;
            stores_tagged |= is_store && element.is_tagged();
            // Not even for a moment may an element lie outside its type.
            stores_wait |= is_store && element.range().is_some_and(|range| !fills_lane(range));
            for (depth, subscript) in subscripts(function, access)?.into_iter().enumerate() {
                let is_last = depth + 1 == access.path.len();
                let slope = counted.slope(subscript.index);
                is_contiguous &=
                    slope.as_ref().is_some_and(|it| Interval::between(0, is_last).contains(it));
                match slope {
                    Some(_) => affine.push(AffineIndex { root, subscript }),
                    None if is_store => return None,
                    None => {}
                }
            }
        }
        let mut memory =
            Self { carried_at, affine, stores_wait, stores_tagged, is_contiguous, update: None };
        memory.stores_wait |= memory.reads_what_it_stores(&counted, &loads, &stores)?
            || !memory.replay_overwrites(&counted);
        memory.update = memory.stores_wait.then(|| Update::find(&counted)).flatten();
        memory.stores_wait &= memory.update.is_none();
        Some(memory)
    }

    /// What stands for the root in this state of the loop's variables.
    pub(super) fn root_in(&self, state: &[Value], root: Value) -> Value {
        self.carried_at.get(&root).map_or(root, |&position| state[position])
    }

    /// Whether the loop loads from a collection that it stores into. `None` if an iteration may
    /// load what an earlier one has stored.
    fn reads_what_it_stores(
        &self,
        counted: &CountedLoop,
        loads: &[Access],
        stores: &[Access],
    ) -> Option<bool> {
        let CountedLoop { function, analyses, id, .. } = *counted;
        let indexes = |access: Access| -> Option<Values> {
            let subscripts = subscripts(function, access)?.into_iter();
            Some(subscripts.map(|subscript| analyses.uncast(function, subscript.index)).collect())
        };
        let mut reads = false;
        for &load in loads {
            let Some(&position) = self.carried_at.get(&load.root) else { continue };
            let own = indexes(load)?;
            let mut stores =
                stores.iter().filter(|store| self.carried_at.get(&store.root) == Some(&position));
            // The load must stay level with the store, or ahead of it.
            let is_harmless = |stored: Values| match (&own[..], &stored[..]) {
                (&[load], &[store]) => {
                    counted.distance(load, store).zip(counted.slope(load)).is_some_and(
                        |(lead, slope)| !lead.mul(&Interval::singleton(slope)).can_be_negative(),
                    )
                }
                _ => own == stored,
            };
            let moves = |&index: &Value| counted.slope(index).is_some_and(|slope| !slope.is_zero());
            let is_independent = load.root
                == function.blocks[analyses.cfg.header(id)].params[position]
                && own.iter().any(moves)
                && stores.all(|&store| indexes(store).is_some_and(is_harmless));
            reads = is_independent.then_some(true)?;
        }
        Some(reads)
    }

    /// Whether a replay repeats every store of the strip, or else traps before anything can see the
    /// stores that it did not get to.
    fn replay_overwrites(&self, counted: &CountedLoop) -> bool {
        let CountedLoop { function, analyses, id, counter } = *counted;
        let always_runs = |version: &Value| {
            analyses.cfg.dominates(analyses.definition(*version).block(), counter.latch)
        };
        let traps_unseen = |exit: &SideExit| {
            let data = &function.blocks[exit.to];
            // The message of an `assert` can show the collection.
            matches!(data.end, Terminator::Trap { .. })
                && !edit::operands(data).any(|value| self.carried_at.contains_key(&value))
        };
        self.carried_at.is_empty()
            || self.carried_at.keys().all(always_runs)
                && counter.side_exits(function, &analyses.cfg, id).iter().all(traps_unseen)
    }

    /// As a power of two. A second sweep should find the strip still in the nearest cache.
    pub(super) fn longest_strip(&self) -> u32 {
        if self.stores_wait { 10 } else { 14 }
    }
}
