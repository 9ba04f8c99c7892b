//! Whether a key is known to be in a table.

use ambit_mir::{Op, Point, Value};

use super::Pass;

impl Pass<'_> {
    pub(super) fn has_key(&self, table: Value, key: Value, place: Point) -> bool {
        const MOST_VERSIONS: u32 = 24;
        self.search_key(table, key, place, &mut { MOST_VERSIONS })
    }

    /// It is if it was found or inserted on each way here, and nothing has been removed since.
    fn search_key(&self, table: Value, key: Value, place: Point, fuel: &mut u32) -> bool {
        let shape = self.shape;
        let Some(left) = fuel.checked_sub(1) else { return false };
        *fuel = left;
        let was_found = |&slot: &Value| {
            shape.birth(slot).dominates(place, &shape.cfg)
                && self
                    .ranges
                    .at(shape, slot, place)
                    .is_some_and(|set| !set.range.can_be_negative())
        };
        if shape.slots(table, key).iter().rev().take(4).any(was_found) {
            return true;
        }
        if let Some((block, index)) = shape.merge_of(table) {
            return shape.cfg.predecessors(block).iter().all(|&from| {
                let end = shape.end(from);
                !self.ranges.reaches(end)
                    || self.search_key(shape.passed(from, index), key, end, fuel)
            });
        }
        shape.inst(table).is_some_and(|change| match change.op {
            Op::Insert if shape.key(change.args[1]) == shape.key(key) => true,
            Op::Insert | Op::Set(_) | Op::Restore(_) | Op::Take(_) => {
                change.results[0] == table && self.search_key(change.args[0], key, place, fuel)
            }
            _ => false,
        })
    }
}
