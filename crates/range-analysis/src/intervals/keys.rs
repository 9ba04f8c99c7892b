//! Whether a key is known to be in a table.

use ambit_mir::{Operands, Point, Value};

use super::Pass;
use crate::limits;

impl Pass<'_> {
    pub(super) fn has_key(&self, table: Value, key: Value, point: Point) -> bool {
        self.search_key(table, key, point, &mut { limits::TABLE_VERSIONS })
    }

    /// It is if it was found or inserted on each way here, and nothing has been removed since.
    fn search_key(&self, table: Value, key: Value, point: Point, steps: &mut u32) -> bool {
        let structure = self.structure;
        let Some(left) = steps.checked_sub(1) else { return false };
        *steps = left;
        let was_found = |&slot: &Value| {
            structure.definition_point(slot).dominates(point, &structure.cfg)
                && self
                    .ranges
                    .at(structure, slot, point)
                    .is_some_and(|set| !set.range.can_be_negative())
        };
        if structure.slots(table, key).iter().rev().take(limits::KEY_LOOKUPS).any(was_found) {
            return true;
        }
        if let Some((block, index)) = structure.merge_of(table) {
            return structure.cfg.predecessors(block).iter().all(|&from| {
                let end = structure.end(from);
                !self.ranges.reaches(end)
                    || self.search_key(structure.passed(from, index), key, end, steps)
            });
        }
        structure.inst(table).is_some_and(|change| match change.view() {
            Operands::Insert { key: added, .. } if structure.key(added) == structure.key(key) => {
                true
            }
            Operands::Insert { .. }
            | Operands::Store(_)
            | Operands::Restore(_)
            | Operands::Take { .. } => {
                change.result() == table && self.search_key(change.subject(), key, point, steps)
            }
            _ => false,
        })
    }
}
