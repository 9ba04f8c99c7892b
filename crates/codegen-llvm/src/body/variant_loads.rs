//! Finds the loads of a variant's part that need not ask the enum's tag.
//!
//! A part of a variant that the memory does not hold reads as its placeholder, which takes a
//! selection. LLVM drops that under a `match` that follows, but not once the enum has crossed a merge:
//!
//! ```text
//! var op = code[0]
//! while … { match op { Push(x) => …x…, … }; op = code[next] }
//! ```
//!
//! If a part is only ever used where the tag that travels beside it names its variant, nothing sees
//! what the load gave otherwise.

use ambit_interval::Number;
use ambit_mir::analysis::cfg::Cfg;
use ambit_mir::analysis::definitions::{Definitions, constant};
use ambit_mir::{
    Access, Block, CompareOp, Function, Inst, Op, Program, Record, Step, Terminator, Ty, Value,
};
use rustc_hash::{FxHashMap, FxHashSet};

use super::invariant_divisors::as_division;

/// The search for a test of the tag goes up so many dominators, which keeps the time linear.
const SEARCHED_BLOCKS: usize = 64;
/// Likewise, a part is followed under so many names.
const FOLLOWED_VALUES: usize = 32;
/// And its tag is sought among so many instructions before its load.
const SEARCHED_LOADS: usize = 256;

/// The results of those loads.
pub(super) fn find(
    function: &Function,
    cfg: &Cfg,
    definitions: &Definitions,
    program: &Program,
) -> FxHashSet<Value> {
    let parts = Vec::from_iter(cfg.order.iter().flat_map(|&block| {
        let insts = &function.blocks[block].insts;
        (0..insts.len())
            .filter_map(move |at| loaded_part(function, program, &insts[at], &insts[..at]))
    }));
    if parts.is_empty() {
        return FxHashSet::default();
    }
    let search = Search { function, cfg, definitions, uses: uses(function, cfg) };
    parts.into_iter().filter(|part| search.is_guarded(part)).map(|part| part.value).collect()
}

struct Part {
    value: Value,
    tag: Value,
    variant: usize,
    variant_count: usize,
}

/// A word that is loaded from inside exactly one enum, whose tag one of the `earlier` has loaded.
fn loaded_part(
    function: &Function,
    program: &Program,
    inst: &Inst,
    earlier: &[Inst],
) -> Option<Part> {
    let from = inst.as_load().filter(|_| is_word(function, inst.result()))?;
    let mut enums = from.path.iter().enumerate().filter_map(|(depth, step)| {
        match (step, program.at_path(function.ty(from.root), &from.path[..depth])) {
            (&Step::Field(field), Ty::Record(record @ Record::Enum(_))) => {
                Some((depth, field, record))
            }
            _ => None,
        }
    });
    let (depth, field, record) = enums.next().filter(|_| enums.next().is_none())?;
    let variant = (field as usize).checked_sub(1)?;
    let path = [&from.path[..depth], &[Step::Field(0)]].concat();
    let loads_tag = |other: &&Inst| other.as_load() == Some(Access { path: &path, ..from });
    let tag = earlier.iter().rev().take(SEARCHED_LOADS).find(loads_tag)?.result();
    Some(Part {
        value: inst.result(),
        tag,
        variant,
        variant_count: program.field_count(&record) - 1,
    })
}

/// Converting one word to another never branches, whatever its bits are.
fn is_word(function: &Function, value: Value) -> bool {
    function.ty(value).range().and_then(|range| range.bits()).is_some_and(|bits| bits <= 64)
}

#[derive(Clone, Copy)]
enum Use<'f> {
    Inst(&'f Inst),
    /// With the position among its operands.
    Terminator(usize),
}

fn uses<'f>(function: &'f Function, cfg: &Cfg) -> FxHashMap<Value, Vec<(Block, Use<'f>)>> {
    let mut uses: FxHashMap<Value, Vec<_>> = FxHashMap::default();
    for &block in &cfg.order {
        let data = &function.blocks[block];
        for inst in &data.insts {
            inst.args
                .iter()
                .for_each(|&arg| uses.entry(arg).or_default().push((block, Use::Inst(inst))));
        }
        for (position, &arg) in data.end.args().iter().enumerate() {
            uses.entry(arg).or_default().push((block, Use::Terminator(position)));
        }
    }
    uses
}

struct Search<'f> {
    function: &'f Function,
    cfg: &'f Cfg,
    definitions: &'f Definitions,
    uses: FxHashMap<Value, Vec<(Block, Use<'f>)>>,
}

impl Search<'_> {
    fn is_guarded(&self, part: &Part) -> bool {
        let mut pairs = vec![(part.value, part.tag)];
        for next in 0..FOLLOWED_VALUES {
            let Some(&(value, tag)) = pairs.get(next) else { return true };
            for &(block, own) in self.uses.get(&value).into_iter().flatten() {
                let pair = match (own, &self.function.blocks[block].end) {
                    // A divisor's reciprocal may be found before its loop, and so before the test.
                    (Use::Inst(inst), _)
                        if as_division(inst).is_some_and(|it| it.right == value) =>
                    {
                        None
                    }
                    (Use::Inst(inst), _) if inst.op == Op::Cast => Some((inst.result(), tag)),
                    _ if self.holds_variant(block, tag, part) => continue,
                    (Use::Terminator(position), Terminator::Jump(edge)) => {
                        let params = &self.function.blocks[edge.to].params;
                        let beside = edge.args.iter().position(|&arg| self.uncast(arg) == tag);
                        beside.map(|beside| (params[position], params[beside]))
                    }
                    _ => None,
                };
                let Some(pair) = pair.filter(|pair| is_word(self.function, pair.0)) else {
                    return false;
                };
                pairs.extend((!pairs.contains(&pair)).then_some(pair));
            }
        }
        false
    }

    /// Whether the branches on the way to the block leave the tag no other value.
    fn holds_variant(&self, block: Block, tag: Value, part: &Part) -> bool {
        let mut others = FxHashSet::default();
        let dominators = std::iter::successors(Some(block), |&below| self.cfg.dominator(below));
        let mut tests =
            dominators.take(SEARCHED_BLOCKS).filter_map(|above| self.test_of(tag, above));
        tests.any(|(number, is_equal)| {
            let variant = (0..part.variant_count).find(|&variant| *number == Number::from(variant));
            if is_equal {
                return variant == Some(part.variant);
            }
            others.extend(variant.filter(|&variant| variant != part.variant));
            others.len() + 1 == part.variant_count
        })
    }

    /// The number that the branch into the block compares the tag with, and whether they are equal there.
    fn test_of(&self, tag: Value, block: Block) -> Option<(&Number, bool)> {
        let &[from] = self.cfg.predecessors(block) else { return None };
        let Terminator::Branch { condition, then, .. } = self.function.blocks[from].end else {
            return None;
        };
        let test = self.definitions.inst(self.function, condition)?.as_compare()?;
        let op = if then == block { test.op } else { test.op.negated() };
        let applies = self.uncast(test.left) == tag && matches!(op, CompareOp::Eq | CompareOp::Ne);
        Some((constant(self.function, test.right).filter(|_| applies)?, op == CompareOp::Eq))
    }

    fn uncast(&self, value: Value) -> Value {
        self.definitions.uncast(self.function, value)
    }
}
