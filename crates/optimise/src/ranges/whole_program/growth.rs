//! Bounds the elements that only grow by additions, by how often the program can add.
//!
//! ```text
//! var counts = List(Int)(256, 0)
//! for byte in data { counts[byte] += 1 }         at most 2**48 stores, so each count is in 0...2**48
//! ```
//!
//! If each store passes some earlier element by no more than a constant, its *excess*, then no element
//! passes the constants by more than the excesses of all the stores that led to it. A loop that
//! carries no collection of the class multiplies nothing: its iterations cannot feed each other. Nor
//! does a loop that stores a sum from before it, and adds nothing itself.

use ambit_interval::{Interval, Number};
use ambit_mir::analysis::cfg::LoopId;
use ambit_mir::analysis::definitions::{Definition, is_identity};
use ambit_mir::{Arith, Binary, Block, Function, Point, Ty, Value};
use ambit_range_analysis::{Analysis, Effort, Summaries, analyse};
use indexmap::IndexMap;
use rustc_hash::{FxHashMap, FxHashSet};

use super::flows::{FunctionId, Slot};
use super::memory::Holder;
use super::{Inference, SlotRanges};

/// Each takes a walk over the calls that lead to its stores.
const MOST_CLASSES: usize = 64;
/// How many definitions a store's value is followed through.
const LONGEST_TRACE: u32 = 64;
const DEEPEST_CALL: usize = 32;

#[derive(Clone, Copy)]
enum End {
    Lower,
    Upper,
}

impl End {
    /// How far the range reaches toward this end, as a number that grows that way.
    fn reach(self, range: &Interval) -> Option<Number> {
        match self {
            Self::Lower => range.lo().map(|lo| -lo),
            Self::Upper => range.hi().cloned(),
        }
    }

    fn opposite(self) -> Self {
        match self {
            Self::Lower => Self::Upper,
            Self::Upper => Self::Lower,
        }
    }
}

/// Toward one end, a value is at most `floor`, or at most `excess` beyond an element of the class.
#[derive(Clone, Default)]
struct Reach {
    floor: Number,
    excess: Number,
}

impl Reach {
    fn either(self, other: Self) -> Self {
        Self { floor: self.floor.max(other.floor), excess: self.excess.max(other.excess) }
    }

    fn plus(self, addend: Number) -> Self {
        let addend = addend.max(Number::ZERO);
        Self { floor: self.floor + &addend, excess: self.excess + &addend }
    }
}

type Store = (FunctionId, Point, Value);

pub(super) fn bound(inference: &Inference, summaries: Summaries, ranges: &mut SlotRanges) {
    let mut stores: IndexMap<Slot, Vec<Store>> = IndexMap::new();
    let mut callers: FxHashMap<FunctionId, Vec<(FunctionId, Point)>> = FxHashMap::default();
    let running = inference.flows.iter().enumerate();
    for (id, flows) in running.filter(|&(id, _)| inference.written[id].is_some()) {
        for &(point, value, slot) in &flows.writes {
            if matches!(slot, Slot::Memory(_))
                && ranges.get(&slot).is_some_and(|it| !it.is_bounded())
            {
                stores.entry(slot).or_default().push((id, point, value));
            }
        }
        for &(point, callee) in &flows.calls {
            callers.entry(callee).or_default().push((id, point));
        }
    }
    let mut analysed = Analysed { inference, summaries, callers, analyses: FxHashMap::default() };
    for (slot, stores) in stores.into_iter().take(MOST_CLASSES) {
        let (range, runs) = (&ranges[&slot], FxHashMap::default());
        let mut class = Class { analysed: &mut analysed, slot, runs };
        let lo = range.lo().cloned().or_else(|| Some(-class.reach(&stores, End::Lower)?));
        let hi = range.hi().cloned().or_else(|| class.reach(&stores, End::Upper));
        // Such elements are small in practice, so tags serve them better than two words do.
        let found = Interval::new(lo, hi).filter(|it| it.bits().is_none_or(|bits| bits <= 64));
        ranges.extend(found.map(|range| (slot, range)));
    }
}

struct Analysed<'a> {
    inference: &'a Inference<'a>,
    summaries: Summaries<'a>,
    callers: FxHashMap<FunctionId, Vec<(FunctionId, Point)>>,
    analyses: FxHashMap<FunctionId, Analysis>,
}

struct Class<'a, 'b> {
    analysed: &'b mut Analysed<'a>,
    slot: Slot,
    /// For each function, how many of its calls can feed each other; `None` if there is no bound.
    runs: FxHashMap<FunctionId, Option<Number>>,
}

impl<'a> Class<'a, '_> {
    fn reach(&mut self, stores: &[Store], end: End) -> Option<Number> {
        let mut constants = self.analysed.inference.memory.constants();
        let constants = constants.find_map(|(slot, range)| (slot == self.slot).then_some(range));
        let mut floor = constants.map_or(Some(Number::ZERO), |range| end.reach(&range))?;
        let mut growth = Number::ZERO;
        for &(id, point, value) in stores {
            let site = self.site(id, point.block);
            if !site.analysis.reaches(point) {
                continue;
            }
            let (open, adding) = Default::default();
            let mut trace = Trace { site, end, open, adding, fuel: LONGEST_TRACE };
            let reach = trace.reach(value, point)?;
            floor = floor.max(reach.floor);
            if reach.excess.is_positive() {
                let cfg = &trace.site.analysis.cfg;
                let adds = |id| trace.adding.iter().any(|&block| cfg.contains(id, block));
                let repeats = trace.site.repeats(adds)?;
                growth += &(reach.excess * &repeats * &self.runs(id, 0)?);
            }
        }
        Some(floor + &growth)
    }

    /// How many calls of the function can feed each other.
    fn runs(&mut self, id: FunctionId, depth: usize) -> Option<Number> {
        if !self.runs.contains_key(&id) && depth < DEEPEST_CALL {
            // A recursion finds this, and so has no bound.
            self.runs.insert(id, None);
            let callers = self.analysed.callers.get(&id).cloned().unwrap_or_default();
            // No class outlives a call from outside, so one of those counts.
            let own = Number::from(u8::from(self.analysed.inference.flows[id].is_root));
            let runs = callers.into_iter().try_fold(own, |runs, (caller, call)| {
                let repeats = self.site(caller, call.block).repeats(|_| true)?;
                Some(runs + &(repeats * &self.runs(caller, depth + 1)?))
            });
            self.runs.insert(id, runs);
        }
        self.runs.get(&id)?.clone()
    }

    fn site(&mut self, id: FunctionId, block: Block) -> Site<'_> {
        let Analysed { inference, summaries, analyses, .. } = &mut *self.analysed;
        let analysis = analyses
            .entry(id)
            .or_insert_with(|| analyse(&inference.assuming(id), summaries, Effort::Intervals));
        let function = &inference.program.functions[id];
        Site { inference, id, function, analysis, slot: self.slot, block }
    }
}

/// A block that stores into the class, or makes a call that does.
struct Site<'a> {
    inference: &'a Inference<'a>,
    id: FunctionId,
    function: &'a Function,
    analysis: &'a Analysis,
    slot: Slot,
    block: Block,
}

impl Site<'_> {
    /// In one call of its function, by the loops that may add.
    fn repeats(&self, adds: impl Fn(LoopId) -> bool) -> Option<Number> {
        let cfg = &self.analysis.cfg;
        let around = std::iter::successors(cfg.loop_of(self.block), |&id| cfg.loops[id].parent);
        around.filter(|&id| self.is_carried_by(id) && adds(id)).try_fold(
            Number::ONE,
            |repeats, id| {
                Some(repeats * &(self.analysis.max_iterations(cfg.header(id))? + &Number::ONE))
            },
        )
    }

    fn is_carried_by(&self, id: LoopId) -> bool {
        let can_hold = |&param: &Value| {
            let ty = self.function.ty(param);
            ty.range().is_none() && self.leads_to_class(Holder::Value(self.id, param), ty)
        };
        self.function.blocks[self.analysis.cfg.header(id)].params.iter().any(can_hold)
    }

    /// Whether an element of the class can lie in the holder, or in any record within it.
    fn leads_to_class(&self, holder: Holder, ty: &Ty) -> bool {
        let Inference { program, memory, .. } = self.inference;
        let (mut pending, mut seen) = (vec![(holder, ty.clone())], FxHashSet::default());
        while let Some((holder, ty)) = pending.pop() {
            match &ty {
                Ty::Int(_) if memory.slot_of(&holder) == Some(self.slot) => return true,
                Ty::Parts => return true,
                Ty::Record(record) if seen.insert(record.clone()) => {
                    let fields = program.fields(record).into_iter().enumerate();
                    pending.extend(fields.map(|(at, ty)| (Holder::Field(record.clone(), at), ty)));
                }
                // Its keys have escaped, and so are of no class.
                Ty::Table(_, value) => pending.push((holder, Ty::clone(value))),
                _ => pending.extend(ty.element().map(|element| (holder, element.clone()))),
            }
        }
        false
    }

    fn loads_element(&self, value: Value) -> bool {
        self.inference.flows[self.id].reads.contains(&(value, self.slot))
    }
}

/// Follows a stored value back to the elements that it comes from.
struct Trace<'a> {
    site: Site<'a>,
    end: End,
    /// The variables of loops that are being followed, with nothing added since.
    open: FxHashSet<Value>,
    /// The blocks of the additions that have been passed.
    adding: Vec<Block>,
    fuel: u32,
}

impl Trace<'_> {
    fn reach(&mut self, value: Value, at: Point) -> Option<Reach> {
        let Site { function, analysis, .. } = self.site;
        // Without a range the value is never computed.
        let Some(range) = analysis.range_at(value, at) else { return Some(Reach::default()) };
        if let Some(floor) = self.end.reach(&range) {
            return Some(Reach { floor, excess: Number::ZERO });
        }
        if self.open.contains(&value) || self.site.loads_element(value) {
            return Some(Reach::default());
        }
        self.fuel = self.fuel.checked_sub(1)?;
        let (block, index) = match analysis.definitions[value] {
            Definition::Param { block, index } => return self.merged(value, block, index),
            Definition::Inst { block, index } => (block, index),
        };
        let (inst, at) = (&function.blocks[block].insts[index], Point { block, index });
        if is_identity(&inst.op) {
            return self.reach(inst.subject(), at);
        }
        let Binary { op, left, right } = inst.as_arith()?;
        let bound = |operand, end: End| end.reach(&analysis.range_at(operand, at)?);
        let (base, addend) = match op {
            Arith::Min | Arith::Max => {
                return Some(self.reach(left, at)?.either(self.reach(right, at)?));
            }
            Arith::Sub => (left, bound(right, self.end.opposite())?),
            Arith::Add => match bound(right, self.end) {
                Some(addend) => (left, addend),
                None => (right, bound(left, self.end)?),
            },
            _ => return None,
        };
        self.adding.push(block);
        // A variable that is added to on its way round a loop has no bound, and runs out of fuel.
        let open = std::mem::take(&mut self.open);
        let base = self.reach(base, at);
        self.open = open;
        Some(base?.plus(addend))
    }

    fn merged(&mut self, param: Value, block: Block, index: usize) -> Option<Reach> {
        let Site { function, analysis, .. } = self.site;
        let cfg = &analysis.cfg;
        // This would carry an element between iterations that are taken not to feed each other.
        let is_uncounted = |id| cfg.contains(id, self.site.block) && !self.site.is_carried_by(id);
        if block == function.entry || cfg.loop_with_header(block).is_some_and(is_uncounted) {
            return None;
        }
        self.open.insert(param);
        let mut inputs = cfg.inputs(function, block, index).into_iter();
        let reach = inputs.try_fold(Reach::default(), |reach, (from, given)| {
            let end = Point { block: from, index: function.blocks[from].insts.len() };
            Some(reach.either(self.reach(given, end)?))
        });
        self.open.remove(&param);
        reach
    }
}
