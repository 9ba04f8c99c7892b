//! Fetches the rows of a list of lists once, before a loop that stays in the same rows.
//!
//! The row that the loop stores into is moved out for that time, and put back at every exit. So the
//! loop works on plain lists, whose lengths and owners are known.

use ambit_mir::analysis::Analyses;
use ambit_mir::analysis::cfg::LoopId;
use ambit_mir::{
    Block, Builder, CompareOp, Constant, Edge, Function, Inst, Op, Path, Point, Step, Terminator,
    Ty, Value,
};
use indexmap::{IndexMap, IndexSet};

use crate::edit::{self, Duplicate, Recompute};
use crate::loops::{each_loop, is_small_innermost, preheader};
use crate::pipeline::Context;

const LARGEST_LOOP: usize = 200;

pub(crate) fn run(function: &mut Function, cx: &mut Context) -> bool {
    each_loop(function, cx.cache, |function, analyses, id| {
        let is_plain = is_small_innermost(function, analyses, id, LARGEST_LOOP)
            && analyses.insts(function, id).any(|inst| row_index(function, inst).is_some())
            && edit::can_duplicate(function, analyses.cfg.blocks_of(id));
        is_plain && in_loop(function, analyses, id).is_some()
    })
}

/// What stands for a grid in the copy of the loop.
struct Stored {
    /// The grid's values in the loop. In the copy they are values of the row.
    versions: IndexSet<Value>,
    index: Value,
    /// The grid while the row is out.
    rest: Value,
}

struct Fetcher<'a> {
    analyses: &'a Analyses,
    id: LoopId,
    as_written: Edge,
    indexes: Recompute<'a>,
    /// By grid and index.
    fetched: IndexMap<(Value, Value), Value>,
    /// The row that each instruction, named by its result, reaches into; `None` for its own operand.
    rows: IndexMap<Value, Option<Value>>,
}

fn in_loop(function: &mut Function, analyses: &Analyses, id: LoopId) -> Option<()> {
    let preheader = preheader(analyses, id);
    let as_written = edit::edge_of(function, preheader);
    let mut entering = as_written.clone();
    let (fetched, rows) = (IndexMap::new(), IndexMap::new());
    let mut fetcher =
        Fetcher { analyses, id, as_written, indexes: Recompute::new(analyses, id), fetched, rows };
    let insts: Vec<Inst> = analyses.insts(function, id).cloned().collect();
    let stand_ins = edit::try_ending(function, preheader, |b| {
        for inst in insts
            .iter()
            .filter(|inst| matches!(inst.op, Op::Get(_)) && !analyses.is_inside(id, inst.args[0]))
        {
            if let Some(index) = fetcher.index_of(b, inst) {
                let row = fetcher.fetch(b, inst.args[0], index);
                fetcher.rows.insert(inst.results[0], Some(row));
            }
        }
        let plans: Vec<_> = (0..entering.args.len())
            .filter_map(|position| fetcher.plan_stores(b, &insts, position))
            .collect();
        // After the last test, as the loop that was written needs its grids whole.
        let stored: Vec<Stored> = plans
            .into_iter()
            .map(|(position, index, versions)| {
                let grid = entering.args[position];
                let row = fetcher.fetched[&(grid, index)];
                let empty =
                    b.emit(Op::Data(Constant::Items(Vec::new()).into()), &[], b.ty(row).clone());
                entering.args[position] = row;
                Stored {
                    versions,
                    index,
                    rest: b.change(Op::Set(first_step()), &[grid, index, empty]),
                }
            })
            .collect();
        (!fetcher.rows.is_empty()).then(|| fetcher.copy_loop(b, entering, &stored))
    })?;
    edit::repair(function, stand_ins);
    Some(())
}

fn first_step() -> Path {
    [Step::Index].into_iter().collect()
}

/// The operand that picks a row, if the instruction reads one or reads or stores within one.
fn row_index(function: &Function, inst: &Inst) -> Option<Value> {
    let reaches = match &inst.op {
        Op::Get(path) => path.first() == Some(&Step::Index),
        Op::Set(path) => path.first() == Some(&Step::Index) && path.len() > 1,
        _ => false,
    };
    (reaches && matches!(function.ty(inst.args[0]).element(), Some(Ty::List(_))))
        .then(|| inst.args[1])
}

impl Fetcher<'_> {
    fn index_of(&mut self, b: &mut Builder, inst: &Inst) -> Option<Value> {
        let index = row_index(&b.function, inst)?;
        self.indexes.value(b, index)
    }

    fn fetch(&mut self, b: &mut Builder, grid: Value, index: Value) -> Value {
        *self
            .fetched
            .entry((grid, index))
            .or_insert_with(|| edit::fetch_element(b, grid, index, &self.as_written))
    }

    /// If the loop carries a grid at this position and stores into just one of its rows, fetches all
    /// that it touches, and gives the position, that row's index and the grid's values.
    fn plan_stores(
        &mut self,
        b: &mut Builder,
        insts: &[Inst],
        position: usize,
    ) -> Option<(usize, Value, IndexSet<Value>)> {
        let grid = self.as_written.args[position];
        matches!(b.ty(grid).element(), Some(Ty::List(_))).then_some(())?;
        let versions = edit::versions(&b.function, self.analyses, self.id, position)?;
        let users = insts.iter().filter(|inst| inst.args.iter().any(|arg| versions.contains(arg)));
        let users = users.map(|inst| {
            let is_only_root = !inst.args[1..].iter().any(|arg| versions.contains(arg));
            Some((inst, self.index_of(b, inst).filter(|_| is_only_root)?))
        });
        let users: Vec<(&Inst, Value)> = users.collect::<Option<_>>()?;
        let mut stored =
            users.iter().filter(|(inst, _)| matches!(inst.op, Op::Set(_))).map(|&(_, index)| index);
        let own = stored.next().filter(|&first| stored.all(|index| index == first))?;
        for (inst, index) in users {
            let row = self.fetch(b, grid, index);
            if index != own {
                let differs = b.compare(CompareOp::Ne, index, own);
                edit::require(b, differs, &self.as_written);
            }
            self.rows.insert(inst.results[0], (index != own).then_some(row));
        }
        Some((position, own, versions))
    }

    /// Enters a copy of the loop that works on the rows, and gives the values that stand for the loop's.
    fn copy_loop(&self, b: &mut Builder, entering: Edge, stored: &[Stored]) -> Vec<(Value, Value)> {
        let mut copy = Duplicate::new(&mut b.function, self.analyses.cfg.blocks_of(self.id));
        b.end(Terminator::Jump(Edge { to: copy.blocks[&entering.to], ..entering }));
        for (&original, &twin) in &copy.blocks {
            self.shorten_paths(&mut b.function, original, twin);
        }
        let mut stand_ins = Vec::new();
        for grid in stored {
            for &version in &grid.versions {
                let row = copy.values.shift_remove(&version).expect("the loop defines it");
                b.function.values[row].ty =
                    b.ty(version).element().expect("a grid has rows").clone();
                let home = self.analyses.definition(version).block();
                for &(_, exit) in
                    copy.exits.iter().filter(|(from, _)| self.analyses.cfg.dominates(home, *from))
                {
                    b.block = exit;
                    stand_ins.push((
                        version,
                        b.change(Op::Set(first_step()), &[grid.rest, grid.index, row]),
                    ));
                }
            }
        }
        copy.values.into_iter().chain(stand_ins).collect()
    }

    fn shorten_paths(&self, function: &mut Function, original: Block, twin: Block) {
        // From the end, so that splitting the block leaves the earlier instructions where they are.
        for index in (0..function.blocks[original].insts.len()).rev() {
            let result = function.blocks[original].insts[index].results.first();
            let Some(&row) = result.and_then(|result| self.rows.get(result)) else { continue };
            let inst = &mut function.blocks[twin].insts[index];
            let (Op::Get(path) | Op::Set(path)) = &mut inst.op else { continue };
            path.remove(0);
            inst.args.remove(1);
            inst.args[0] = row.unwrap_or(inst.args[0]);
            if path.is_empty() {
                let row = inst.subject();
                edit::replace_by(function, Point { block: twin, index }, row);
            }
        }
    }
}
