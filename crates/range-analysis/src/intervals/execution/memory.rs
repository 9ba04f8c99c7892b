//! What each instruction does to the cells of the collections.

use ambit_interval::Number;
use ambit_mir::{Inst, Op, Operands, Point, Store, Value};
use rustc_hash::FxHashMap;

use crate::intervals::{Cells, Pass};
use crate::limits;
use crate::structure::Quantity;

/// The contents of each collection, as of its latest definition.
#[derive(Default)]
pub(super) struct Memory(FxHashMap<Value, Cells>);

impl Memory {
    pub fn get(&self, value: Value) -> Cells {
        self.0.get(&value).cloned().unwrap_or(Cells::Unknown)
    }

    /// For an integer, this narrows the set that its instruction is about to give it.
    pub fn set(&mut self, pass: &mut Pass, value: Value, cells: Cells) {
        pass.unrolled_results.remove(&Quantity::Own(value));
        self.0.remove(&value);
        match cells {
            Cells::Unknown => {}
            Cells::Integer(set) => drop(pass.unrolled_results.insert(Quantity::Own(value), set)),
            Cells::Parts(_) => drop(self.0.insert(value, cells)),
        }
    }

    pub fn execute(&mut self, pass: &mut Pass, inst: &Inst, point: Point) {
        let &[result] = &inst.results[..] else { return };
        let has_cells = pass.structure.function.ty(result).element().is_some();
        let is_unchanged = matches!(inst.op, Op::Data(_)) && self.0.contains_key(&result);
        if (has_cells || matches!(inst.op, Op::Get(_))) && !is_unchanged {
            let cells = self.result(pass, inst, point).unwrap_or(Cells::Unknown);
            pass.steps_left =
                pass.steps_left.saturating_sub(cells.size() / limits::CELLS_PER_VISIT);
            self.set(pass, result, cells);
        }
    }

    fn result(&self, pass: &mut Pass, inst: &Inst, point: Point) -> Option<Cells> {
        let structure = pass.structure;
        let set = |value: Value| pass.ranges.at(structure, value, point);
        let content = |value: Value| match structure.is_integer(value) {
            true => set(value).map(Cells::Integer),
            false => Some(self.get(value)),
        };
        Some(match (&inst.op, inst.view()) {
            (Op::Data(constant), _) => Cells::of_constant(constant),
            (Op::Copy | Op::Cast | Op::ToList | Op::Unshare, _) => self.get(inst.subject()),
            (_, Operands::Load(read)) => {
                let (root, indexes) =
                    (self.0.get(&read.root)?, pass.operands(read.operands, point)?);
                if indexes.iter().any(|index| index.range.as_singleton().is_none()) {
                    pass.steps_left =
                        pass.steps_left.saturating_sub(root.size() / limits::CELLS_PER_VISIT);
                }
                root.load(read.path, &indexes)
            }
            _ if !structure.has_plain_elements(inst.result()) => return None,
            (_, Operands::Store(Store { to, value })) => self.get(to.root).store(
                to.path,
                &pass.operands(to.operands, point)?,
                &content(value)?,
            ),
            (_, Operands::Elements(all)) if all.len() <= limits::CELLS => {
                Cells::Parts(all.iter().map(|&element| content(element)).collect::<Option<_>>()?)
            }
            (_, Operands::Repeat { count, element: &[fill] }) => {
                content(fill)?.repeated(set(count)?.range.hi()?)
            }
            (_, Operands::Push { list, element: &[element] }) => {
                let length = set(list)?.range.as_singleton().and_then(Number::to_usize)?;
                self.get(list).pushed(length, content(element)?)
            }
            _ => return None,
        })
    }
}
