//! Scalar promotion: keeps in variables the elements that a loop changes at fixed places, and
//! stores them when it ends. The later passes then see a plain sum.
//!
//! ```text
//! for x in xs {                       if 0 <= k < sums.len {
//!     sums[k] += x            =>          var sum = sums[k]
//! }                                       for x in xs { sum += x }
//!                                         sums[k] = sum
//!                                     } else { the original loop }
//! ```
//!
//! It follows Cooper and Lu, "Register Promotion in C Programs" (1997). Whether two places are the
//! same is tested before the loop. A check that traps stores nothing back, as nothing can read the
//! collection afterwards; an `assert` leaves the loop first, and so does store.

use ambit_mir::analysis::Analyses;
use ambit_mir::analysis::cfg::LoopId;
use ambit_mir::{
    Arith, Block, Builder, CompareOp, Edge, Function, Inst, Op, Path, Program, Terminator, Ty,
    Value, Values,
};
use indexmap::{IndexMap, IndexSet};

use crate::access::{element_ty, load_or_store, subscripts};
use crate::edit::{self, Duplicate, Recompute, StandIns};
use crate::loops::{each_loop, is_small_innermost};
use crate::pipeline::Context;

const LARGEST_LOOP: usize = 100;
const MOST_SLOTS: usize = 8;

pub(crate) fn run(function: &mut Function, cx: &mut Context) -> bool {
    each_loop(function, cx.cache, |function, analyses, id| {
        let mut positions = 0..function.blocks[analyses.cfg.header(id)].params.len();
        is_small_innermost(function, analyses, id, LARGEST_LOOP)
            && edit::can_duplicate(function, analyses.cfg.blocks_of(id))
            && positions.any(|position| {
                edit::try_fast_version(function, analyses, id, |b, original| {
                    let (slots, reached) = Default::default();
                    Promoter { analyses, id, original, position, slots, reached }
                        .promote(b, cx.program)
                })
            })
    })
}

/// A number at a fixed place within the collection.
#[derive(PartialEq, Eq, Hash)]
struct Slot {
    path: Path,
    indexes: Values,
}

struct Promoter<'a> {
    analyses: &'a Analyses,
    id: LoopId,
    /// The way into the original loop.
    original: Edge,
    /// That of the collection, among the header's parameters.
    position: usize,
    slots: IndexMap<Slot, Ty>,
    /// The position in `slots` that each load or store, named by its result, reaches.
    reached: IndexMap<Value, usize>,
}

impl Promoter<'_> {
    fn promote(mut self, b: &mut Builder, program: &Program) -> Option<StandIns> {
        b.ty(self.root()).element()?;
        let versions = edit::versions(&b.function, self.analyses, self.id, self.position)?;
        let insts: Vec<Inst> = self.analyses.insts(&b.function, self.id).cloned().collect();
        let accesses = edit::accesses_of(&insts, &versions)?;
        accesses.iter().find_map(|inst| inst.as_store())?;
        let mut invariants = Recompute::new(self.analyses, self.id);
        for inst in accesses {
            self.add_access(b, program, &mut invariants, inst)?;
        }
        (self.slots.len() <= MOST_SLOTS).then_some(())?;
        self.require_apart(b);
        Some(self.copy_loop(b, &versions))
    }

    /// The collection as the loop finds it.
    fn root(&self) -> Value {
        self.original.args[self.position]
    }

    /// `None` unless it loads or stores a number at a fixed place. Tests that the place exists.
    fn add_access(
        &mut self,
        b: &mut Builder,
        program: &Program,
        invariants: &mut Recompute,
        inst: &Inst,
    ) -> Option<()> {
        let access = load_or_store(inst)?;
        let ty =
            Some(element_ty(program, &b.function, access)).filter(|ty| ty.range().is_some())?;
        let mut slot = Slot { path: access.path.into(), indexes: Values::new() };
        for subscript in subscripts(&b.function, access)? {
            let index = invariants.value(b, subscript.index)?;
            let length = subscript.write_length(b, self.root());
            let exists = edit::in_bounds(b, index, length);
            edit::require(b, exists, &self.original);
            slot.indexes.push(index);
        }
        self.reached.insert(inst.result(), self.slots.insert_full(slot, ty).0);
        Some(())
    }

    /// Two variables must not stand for one number.
    fn require_apart(&self, b: &mut Builder) {
        for (number, slot) in self.slots.keys().enumerate() {
            for other in self.slots.keys().take(number).filter(|other| other.path == slot.path) {
                let mut is_apart = b.int(0);
                for (&own, &other) in slot.indexes.iter().zip(&other.indexes) {
                    let differs = b.compare(CompareOp::Ne, own, other);
                    is_apart = b.arith(Arith::Or, &[is_apart, differs]);
                }
                edit::require(b, is_apart, &self.original);
            }
        }
    }

    /// Enters a copy of the loop that has the slots' values wherever the original has a version of
    /// the collection.
    fn copy_loop(&self, b: &mut Builder, versions: &IndexSet<Value>) -> StandIns {
        let mut copy = Duplicate::new(&mut b.function, self.analyses.cfg.blocks_of(self.id));
        let mut args = self.original.args.clone();
        let loads = self.slots.iter().map(|(slot, ty)| {
            let operands = [&[self.root()], &slot.indexes[..]].concat();
            b.emit(Op::Get(slot.path.clone()), &operands, ty.clone())
        });
        args.splice(self.position..=self.position, loads.collect::<Vec<_>>());
        b.jump(copy.blocks[&self.original.to], args);

        let twins: IndexSet<Value> = versions.iter().map(|version| copy.values[version]).collect();
        let reached =
            self.reached.iter().map(|(result, &slot)| (copy.values[result], slot)).collect();
        let mut contents = IndexMap::new();
        for &twin in copy.blocks.values() {
            self.rewrite(&mut b.function, twin, (&twins, &reached), &mut contents);
        }
        let mut stand_ins = StandIns::new();
        for &version in versions {
            let values = &contents[&copy.value(version)];
            let store_all = |b: &mut Builder| self.store_all(b, values);
            stand_ins.extend(copy.rebuild_at_exits(b, self.analyses, version, store_all));
        }
        copy.values.into_iter().chain(stand_ins).collect()
    }

    /// `contents` has the slots' values for each version that is defined so far.
    fn rewrite(
        &self,
        function: &mut Function,
        block: Block,
        (versions, reached): (&IndexSet<Value>, &IndexMap<Value, usize>),
        contents: &mut IndexMap<Value, Vec<Value>>,
    ) {
        let mut data = std::mem::take(&mut function.blocks[block]);
        for &param in data.params.iter().filter(|param| versions.contains(*param)) {
            let origin = function.values[param].origin;
            let variables = self.slots.values().map(|ty| function.new_value(ty.clone(), origin));
            contents.insert(param, variables.collect());
        }
        data.insts.retain_mut(|inst| {
            let Some(&slot) = inst.results.first().and_then(|result| reached.get(result)) else {
                return true;
            };
            let mut values = contents[&inst.subject()].clone();
            let Some(store) = inst.as_store() else {
                *inst = Inst::new(Op::Cast, &[values[slot]], &inst.results, inst.origin);
                return true;
            };
            values[slot] = store.value;
            contents.insert(inst.result(), values);
            false
        });
        let spread = |values: &mut Vec<Value>| {
            let parts = |value| contents.get(&value).cloned().unwrap_or_else(|| vec![value]);
            *values = values.drain(..).flat_map(parts).collect();
        };
        spread(&mut data.params);
        if let Terminator::Jump(edge) = &mut data.end {
            spread(&mut edge.args);
        }
        function.blocks[block] = data;
    }

    fn store_all(&self, b: &mut Builder, values: &[Value]) -> Value {
        self.slots.keys().zip(values).fold(self.root(), |root, (slot, &value)| {
            b.change(Op::Set(slot.path.clone()), &[&[root], &slot.indexes[..], &[value]].concat())
        })
    }
}
