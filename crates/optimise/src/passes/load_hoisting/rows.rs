//! Hoists the rows of a *grid*, a list of lists, out of a loop that stays in the same rows.
//!
//! A row that the loop stores into is moved out of the grid for that time, and put back at every
//! exit. So the loop works on plain lists, whose lengths and owners are known.
//!
//! ```text
//!                                     var row = grid[i]; let above = grid[k]; grid[i] = []
//! for j in 0..<n {                    for j in 0..<n {
//!     grid[i][j] += grid[k][j]   =>       row[j] += above[j]
//! }                                   }
//!                                     grid[i] = row                  if both exist and i != k
//! ```

use ambit_mir::{Block, Builder, CompareOp, Constant, Function, Inst, Op, Point, Step, Ty, Value};
use indexmap::{IndexMap, IndexSet};

use super::Hoister;
use crate::access::load_or_store;
use crate::edit::{self, Duplicate, StandIns};

/// The row that a load or a store reaches into.
#[derive(Clone, Copy)]
enum Row {
    Hoisted(Value),
    /// The one that was moved out, whose versions take the place of the grid's.
    Carried,
}

/// A grid that the loop carries, and of which it stores into one row.
struct Stored {
    /// Among the header's parameters.
    position: usize,
    /// That of the row.
    index: Value,
    versions: IndexSet<Value>,
}

struct RowHoister<'a> {
    hoister: Hoister<'a>,
    /// For each access, by its result.
    rows: IndexMap<Value, Row>,
}

pub(super) fn hoist(b: &mut Builder, hoister: Hoister) -> Option<StandIns> {
    let Hoister { analyses, id, .. } = hoister;
    analyses.insts(&b.function, id).find_map(|inst| row_index(&b.function, inst))?;
    let insts: Vec<Inst> = analyses.insts(&b.function, id).cloned().collect();
    let mut this = RowHoister { hoister, rows: IndexMap::new() };
    for inst in &insts {
        if let Some(load) = inst.as_load().filter(|load| !analyses.is_inside(id, load.root))
            && let Some(index) = this.invariant_index(b, inst)
        {
            let row = this.hoister.load(b, load.root, index);
            this.rows.insert(inst.result(), Row::Hoisted(row));
        }
    }
    let positions = 0..this.hoister.original.args.len();
    let stored: Vec<Stored> =
        positions.filter_map(|position| this.hoist_stored(b, &insts, position)).collect();
    (!this.rows.is_empty()).then(|| this.copy_loop(b, &stored))
}

/// The operand that picks a row, if the instruction loads one, or loads or stores within one.
fn row_index(function: &Function, inst: &Inst) -> Option<Value> {
    let access = load_or_store(inst)?;
    let replaces_row = inst.as_store().is_some() && access.path.len() == 1;
    access.first_index().filter(|_| !replaces_row && is_grid(function.ty(access.root)))
}

fn is_grid(ty: &Ty) -> bool {
    matches!(ty.element(), Some(Ty::List(_)))
}

fn set_row(b: &mut Builder, grid: Value, index: Value, row: Value) -> Value {
    b.change(Op::Set([Step::Index].into_iter().collect()), &[grid, index, row])
}

impl RowHoister<'_> {
    fn invariant_index(&mut self, b: &mut Builder, inst: &Inst) -> Option<Value> {
        let index = row_index(&b.function, inst)?;
        self.hoister.indexes.value(b, index)
    }

    /// If the loop carries a grid at this position and stores into just one of its rows, loads all
    /// the rows that it touches.
    fn hoist_stored(&mut self, b: &mut Builder, insts: &[Inst], position: usize) -> Option<Stored> {
        let Hoister { analyses, id, .. } = self.hoister;
        let grid = Some(self.hoister.original.args[position]).filter(|&it| is_grid(b.ty(it)))?;
        let versions = edit::versions(&b.function, analyses, id, position)?;
        let accesses = edit::accesses_of(insts, &versions)?.into_iter();
        let accesses: Vec<(&Inst, Value)> = accesses
            .map(|inst| Some((inst, self.invariant_index(b, inst)?)))
            .collect::<Option<_>>()?;
        let mut stored =
            accesses.iter().filter(|(inst, _)| inst.as_store().is_some()).map(|&(_, index)| index);
        let own = stored.next().filter(|&first| stored.all(|index| index == first))?;
        for (inst, index) in accesses {
            let mut row = Row::Hoisted(self.hoister.load(b, grid, index));
            if index == own {
                row = Row::Carried;
            } else {
                let differs = b.compare(CompareOp::Ne, index, own);
                edit::require(b, differs, &self.hoister.original);
            }
            self.rows.insert(inst.result(), row);
        }
        Some(Stored { position, index: own, versions })
    }

    /// Enters a copy of the loop that works on the rows. No test may follow, as the original loop
    /// needs its grids whole.
    fn copy_loop(&self, b: &mut Builder, stored: &[Stored]) -> StandIns {
        let Hoister { analyses, id, ref original, ref loaded, .. } = self.hoister;
        let (mut args, mut emptied) = (original.args.clone(), Vec::new());
        for &Stored { position, index, .. } in stored {
            let grid = original.args[position];
            args[position] = loaded[&(grid, index)];
            let ty = b.ty(args[position]).clone();
            let empty = b.emit(Op::Data(Constant::Items(Vec::new()).into()), &[], ty);
            emptied.push(set_row(b, grid, index, empty));
        }
        let mut copy = Duplicate::new(&mut b.function, analyses.cfg.blocks_of(id));
        b.jump(copy.blocks[&original.to], args);
        for (&block, &twin) in &copy.blocks {
            self.shorten_paths(&mut b.function, block, twin);
        }
        let mut stand_ins = StandIns::new();
        for (grid, emptied) in stored.iter().zip(emptied) {
            for &version in &grid.versions {
                let row = copy.value(version);
                b.function.values[row].ty = b.ty(version).element().expect("it has rows").clone();
                stand_ins.extend(copy.rebuild_at_exits(b, analyses, version, |b| {
                    set_row(b, emptied, grid.index, row)
                }));
            }
        }
        copy.values.into_iter().chain(stand_ins).collect()
    }

    /// Makes each access in the block's twin start from its row.
    fn shorten_paths(&self, function: &mut Function, block: Block, twin: Block) {
        // From the end, so that splitting the twin leaves the earlier instructions where they are.
        for index in (0..function.blocks[block].insts.len()).rev() {
            let result = function.blocks[block].insts[index].results.first();
            let Some(&row) = result.and_then(|result| self.rows.get(result)) else { continue };
            let inst = &mut function.blocks[twin].insts[index];
            let root = match row {
                Row::Hoisted(row) => row,
                Row::Carried => inst.subject(),
            };
            let (Op::Get(path) | Op::Set(path)) = &mut inst.op else { continue };
            path.remove(0);
            if path.is_empty() {
                edit::replace_by(function, Point { block: twin, index }, root);
            } else {
                // The row takes the place of the grid and of the index into it.
                inst.args.remove(0);
                *inst.subject_mut() = root;
            }
        }
    }
}
