//! Keeps in variables the elements that a loop changes at fixed places, as in
//! `for k in ks { sums[i] += k }`, and stores them when it ends.
//!
//! The other transformations then see a plain sum. After a trap, nothing may read the collection.

use ambit_mir::analysis::Analyses;
use ambit_mir::analysis::cfg::LoopId;
use ambit_mir::{
    Arith, Block, Builder, CompareOp, Edge, Function, Inst, Op, Path, Program, Terminator, Ty,
    Value, Values,
};
use indexmap::{IndexMap, IndexSet};

use crate::access::{element_ty, indexes};
use crate::edit::{self, Duplicate, Recompute};
use crate::loops::{each_loop, is_small_innermost, preheader};
use crate::pipeline::Context;

const LARGEST_LOOP: usize = 100;
const MOST_CELLS: usize = 8;

pub(crate) fn run(function: &mut Function, cx: &mut Context) -> bool {
    each_loop(function, cx.cache, |function, analyses, id| {
        let is_plain = is_small_innermost(function, analyses, id, LARGEST_LOOP)
            && edit::can_duplicate(function, analyses.cfg.blocks_of(id));
        let mut positions = 0..function.blocks[analyses.cfg.header(id)].params.len();
        is_plain && positions.any(|at| in_loop(function, cx.program, analyses, id, at).is_some())
    })
}

/// A number within the collection.
#[derive(PartialEq, Eq, Hash)]
struct Cell {
    path: Path,
    indexes: Values,
}

struct Keeper<'a> {
    analyses: &'a Analyses,
    id: LoopId,
    as_written: Edge,
    /// The collection as the loop finds it.
    root: Value,
    cells: IndexMap<Cell, Ty>,
    /// The number of the cell that each load or store, named by its result, reaches.
    reached: IndexMap<Value, usize>,
}

/// For the header's parameter at this position.
fn in_loop(
    function: &mut Function,
    program: &Program,
    analyses: &Analyses,
    id: LoopId,
    position: usize,
) -> Option<()> {
    function.ty(function.blocks[analyses.cfg.header(id)].params[position]).element()?;
    let versions = edit::versions(function, analyses, id, position)?;
    let is_version = |arg: &Value| versions.contains(arg);
    let users = analyses.insts(function, id).filter(|inst| inst.args.iter().any(is_version));
    let users: Vec<Inst> = users.cloned().collect();
    users.iter().find(|inst| matches!(inst.op, Op::Set(_)))?;

    let as_written = edit::edge_of(function, preheader(analyses, id));
    let (root, cells, reached) = (as_written.args[position], IndexMap::new(), IndexMap::new());
    let mut keeper = Keeper { analyses, id, as_written, root, cells, reached };
    let stand_ins = edit::try_ending(function, preheader(analyses, id), |b| {
        let mut fixed = Recompute::new(analyses, id);
        for inst in &users {
            (!inst.args[1..].iter().any(is_version)).then_some(())?;
            keeper.add_access(b, program, &mut fixed, inst)?;
        }
        (keeper.cells.len() <= MOST_CELLS).then_some(())?;
        keeper.require_apart(b);
        Some(keeper.copy_loop(b, &versions, position))
    })?;
    edit::repair(function, stand_ins);
    Some(())
}

impl Keeper<'_> {
    /// `None` unless it loads or stores a number at a fixed place. Tests that the place exists.
    fn add_access(
        &mut self,
        b: &mut Builder,
        program: &Program,
        fixed: &mut Recompute,
        inst: &Inst,
    ) -> Option<()> {
        let (Op::Get(path) | Op::Set(path)) = &inst.op else { return None };
        let ty = element_ty(program, &b.function, inst).filter(|ty| ty.range().is_some())?;
        let mut cell = Cell { path: path.clone(), indexes: Values::new() };
        for (index, length) in indexes(&b.function, inst)? {
            let index = fixed.value(b, index)?;
            let length = match length {
                Some(length) => b.int(length),
                None => b.len(self.root),
            };
            let exists = edit::in_bounds(b, index, length);
            edit::require(b, exists, &self.as_written);
            cell.indexes.push(index);
        }
        self.reached.insert(inst.results[0], self.cells.insert_full(cell, ty).0);
        Some(())
    }

    /// Two variables must not stand for one number.
    fn require_apart(&self, b: &mut Builder) {
        for (number, cell) in self.cells.keys().enumerate() {
            for other in self.cells.keys().take(number).filter(|other| other.path == cell.path) {
                let mut is_apart = b.int(0);
                for (&own, &other) in cell.indexes.iter().zip(&other.indexes) {
                    let differs = b.compare(CompareOp::Ne, own, other);
                    is_apart = b.arith(Arith::Or, &[is_apart, differs]);
                }
                edit::require(b, is_apart, &self.as_written);
            }
        }
    }

    /// Enters a copy of the loop that has the cells' values wherever it had one of the collection, and
    /// gives the values that stand for the loop's.
    fn copy_loop(
        &self,
        b: &mut Builder,
        versions: &IndexSet<Value>,
        position: usize,
    ) -> Vec<(Value, Value)> {
        let mut copy = Duplicate::new(&mut b.function, self.analyses.cfg.blocks_of(self.id));
        let mut args = self.as_written.args.clone();
        let loads = self.cells.iter().map(|(cell, ty)| {
            let operands = [&[self.root], &cell.indexes[..]].concat();
            b.emit(Op::Get(cell.path.clone()), &operands, ty.clone())
        });
        args.splice(position..=position, loads.collect::<Vec<_>>());
        b.jump(copy.blocks[&self.as_written.to], args);

        let twins: IndexSet<Value> = versions.iter().map(|version| copy.values[version]).collect();
        let reached =
            self.reached.iter().map(|(result, &cell)| (copy.values[result], cell)).collect();
        let mut contents = IndexMap::new();
        for &twin in copy.blocks.values() {
            self.rewrite(&mut b.function, twin, (&twins, &reached), &mut contents);
        }
        let mut stand_ins = Vec::new();
        for &version in versions {
            let values =
                &contents[&copy.values.shift_remove(&version).expect("the loop defines it")];
            let home = self.analyses.definition(version).block();
            for &(_, exit) in
                copy.exits.iter().filter(|exit| self.analyses.cfg.dominates(home, exit.0))
            {
                b.block = exit;
                stand_ins.push((version, self.store_all(b, values)));
            }
        }
        copy.values.into_iter().chain(stand_ins).collect()
    }

    /// `contents` has the cells' values for each of the collection's that is defined so far.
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
            let variables = self.cells.values().map(|ty| function.new_value(ty.clone(), origin));
            contents.insert(param, variables.collect());
        }
        data.insts.retain_mut(|inst| {
            let Some(&cell) = inst.results.first().and_then(|result| reached.get(result)) else {
                return true;
            };
            let mut values = contents[&inst.args[0]].clone();
            if matches!(inst.op, Op::Get(_)) {
                *inst = Inst::new(Op::Cast, &[values[cell]], &inst.results, inst.origin);
                return true;
            }
            values[cell] = inst.args[inst.args.len() - 1];
            contents.insert(inst.results[0], values);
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
        self.cells.keys().zip(values).fold(self.root, |root, (cell, &value)| {
            b.change(Op::Set(cell.path.clone()), &[&[root], &cell.indexes[..], &[value]].concat())
        })
    }
}
