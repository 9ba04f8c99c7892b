//! What a loop reads and writes, and whether its steps are independent enough to be checked together.

use ambit_interval::Interval;
use ambit_mir::analysis::Analyses;
use ambit_mir::analysis::affine::CountedLoop;
use ambit_mir::analysis::cfg::LoopId;
use ambit_mir::analysis::induction::{Counter, SideExit};
use ambit_mir::{Function, Inst, Op, Program, Terminator, Value, Values};
use indexmap::IndexMap;

use super::update::Update;
use crate::access::{element_ty, indexes};
use crate::edit;

pub(super) struct Memory {
    /// For each value of a collection that is stored into, the header's parameter that carries it.
    pub carried_at: IndexMap<Value, usize>,
    /// The indexes that lie on a line through the counter's values, so that its ends bound them.
    pub linear: Vec<LinearIndex>,
    /// Whether a block's stores must wait until it is known to pass.
    pub stores_wait: bool,
    /// Whether each access stays where it is, or goes on to the next element.
    pub is_contiguous: bool,
    /// The only store, if it can be taken back.
    pub update: Option<Update>,
}

pub(super) struct LinearIndex {
    pub index: Value,
    pub root: Value,
    /// The length of the inner array that it indexes; `None` if it indexes the root.
    pub length: Option<u64>,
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
        let accesses: Vec<&Inst> = analyses
            .insts(function, id)
            .filter(|inst| matches!(inst.op, Op::Get(_) | Op::Set(_)))
            .collect();
        let (mut linear, mut stores_wait) = (Vec::new(), false);
        let mut is_contiguous = true;
        for inst in &accesses {
            let (root, is_store) = (inst.args[0], matches!(inst.op, Op::Set(_)));
            let is_known =
                carried_at.contains_key(&root) || !is_store && !analyses.is_inside(id, root);
            let element = element_ty(program, function, inst)
                .filter(|ty| is_known && (ty.is_machine_number() || ty.is_tagged() && !is_store))?;
            // Not even for a moment may an element lie outside its type.
            stores_wait |= is_store
                && element
                    .range()
                    .is_some_and(|range| edit::lane(range, 1).as_ref() != Some(range));
            let indexes = indexes(function, inst)?;
            let is_plain =
                matches!(&inst.op, Op::Get(path) | Op::Set(path) if path.len() == indexes.len());
            for (depth, &(index, length)) in indexes.iter().enumerate() {
                let (slope, most) = (counted.slope(index), is_plain && depth + 1 == indexes.len());
                is_contiguous &=
                    slope.as_ref().is_some_and(|slope| Interval::between(0, most).contains(slope));
                match slope {
                    Some(_) => linear.push(LinearIndex { index, root, length }),
                    None if is_store => return None,
                    None => {}
                }
            }
        }
        let mut memory = Self { carried_at, linear, stores_wait, is_contiguous, update: None };
        memory.stores_wait |= memory.reads_what_it_stores(&counted, &accesses)?
            || !memory.replay_overwrites(&counted);
        memory.update = memory.stores_wait.then(|| Update::find(&counted)).flatten();
        memory.stores_wait &= memory.update.is_none();
        Some(memory)
    }

    /// `None` if a step may read what an earlier one stores.
    fn reads_what_it_stores(&self, counted: &CountedLoop, accesses: &[&Inst]) -> Option<bool> {
        let CountedLoop { function, analyses, id, .. } = *counted;
        let place = |inst: &Inst| -> Option<Values> {
            Some(
                indexes(function, inst)?
                    .into_iter()
                    .map(|(index, _)| analyses.uncast(function, index))
                    .collect(),
            )
        };
        let mut reads = false;
        for load in accesses.iter().filter(|inst| matches!(inst.op, Op::Get(_))) {
            let Some(&position) = self.carried_at.get(&load.args[0]) else { continue };
            let own = place(load)?;
            let mut stores = accesses.iter().filter(|other| {
                matches!(other.op, Op::Set(_))
                    && self.carried_at.get(&other.args[0]) == Some(&position)
            });
            let is_harmless = |stored: Values| match (&own[..], &stored[..]) {
                (&[load], &[store]) => {
                    counted.distance(load, store).zip(counted.slope(load)).is_some_and(
                        |(lead, slope)| !lead.mul(&Interval::singleton(slope)).can_be_negative(),
                    )
                }
                _ => own == stored,
            };
            let is_independent = load.args[0]
                == function.blocks[analyses.cfg.header(id)].params[position]
                && own
                    .iter()
                    .any(|&index| counted.slope(index).is_some_and(|slope| !slope.is_zero()))
                && stores.all(|store| place(store).is_some_and(is_harmless));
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

    /// As a power of two. A second pass should find the block still in the nearest cache.
    pub(super) fn longest_block(&self) -> u32 {
        if self.stores_wait { 10 } else { 14 }
    }
}
