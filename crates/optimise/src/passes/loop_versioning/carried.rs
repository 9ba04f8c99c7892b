//! Bounds a variable that a loop carries: where it starts, plus the number of iterations times the
//! most that one adds.

use ambit_mir::analysis::cfg::LoopId;
use ambit_mir::analysis::definitions::Definition;
use ambit_mir::{Arith, Binary, Point, Value};

use super::bound::{Bound, Side};
use super::bounds::Bounds;

impl Bounds<'_> {
    /// For the header's parameter at `index`. If a comparison bounds it already, only a variable
    /// that never moves toward that side gets a second bound.
    pub(super) fn carried(
        &mut self,
        id: LoopId,
        index: usize,
        side: Side,
        at: Point,
        is_compared: bool,
    ) -> Option<Bound> {
        let variable = self.function.blocks[self.analyses.cfg.header(id)].params[index];
        let start = self.start(id, index, side, at)?;
        let change = self.change(id, index, side)?.arith_by(side.outer(), 0)?;
        if change.term.range().as_singleton().is_some_and(|change| change.is_zero()) {
            return Some(start.reached_at(variable, side));
        }
        if is_compared {
            return None;
        }
        start.arith(Arith::Add, &self.trips_made(id, at)?.arith(Arith::Mul, &change)?)
    }

    fn start(&mut self, id: LoopId, index: usize, side: Side, at: Point) -> Option<Bound> {
        let [entry] = self.analyses.cfg.entries(id).collect::<Vec<_>>()[..] else { return None };
        self.bound(self.function.blocks[entry].end.args()[index], side, at)
    }

    /// Bounds what one iteration adds to the variable.
    fn change(&mut self, id: LoopId, index: usize, side: Side) -> Option<Bound> {
        let variable = self.function.blocks[self.analyses.cfg.header(id)].params[index];
        let analyses = self.analyses;
        let changes = analyses.cfg.latches(id).map(|latch| {
            self.added(id, variable, self.function.blocks[latch].end.args()[index], side)
        });
        changes.reduce(|one, other| one?.arith(side.outer(), &other?))?
    }

    /// Bounds `value - variable` within one iteration.
    fn added(&mut self, id: LoopId, variable: Value, value: Value, side: Side) -> Option<Bound> {
        let value = self.analyses.uncast(self.function, value);
        if value == variable {
            return Some(Bound::constant(0));
        }
        if !self.analyses.is_inside(id, value) || !self.spend() {
            return None;
        }
        let (block, index) = match self.analyses.definition(value) {
            Definition::Inst { block, index } => (block, index),
            Definition::Param { block, .. }
                if self.analyses.cfg.loop_with_header(block).is_some() =>
            {
                return None;
            }
            // Not every iteration need take the way that adds the most.
            Definition::Param { block, index } => {
                let added = |this: &mut Self, _, given| this.added(id, variable, given, side);
                return self.weakest(side, block, index, added).map(Bound::loosened);
            }
        };
        let (inst, here) = (&self.function.blocks[block].insts[index], Point { block, index });
        let Binary { op, left: a, right: b } = inst.as_arith()?;
        if op == side.inner() {
            // A minimum is at most either operand.
            let either = [a, b].into_iter().find_map(|one| self.added(id, variable, one, side));
            return either.map(Bound::loosened);
        }
        matches!(op, Arith::Add | Arith::Sub).then_some(())?;
        let (before, addend) = match self.added(id, variable, a, side) {
            Some(before) => (before, b),
            None if op == Arith::Add => (self.added(id, variable, b, side)?, a),
            None => return None,
        };
        let side = if op == Arith::Sub { side.other() } else { side };
        before.arith(op, &self.bound(addend, side, here)?)
    }

    /// Bounds how often the loop has gone round, by a variable that moves toward a limit.
    pub(super) fn trips_made(&mut self, id: LoopId, at: Point) -> Option<Bound> {
        let params = &self.function.blocks[self.analyses.cfg.header(id)].params;
        let mut candidates =
            params.iter().enumerate().flat_map(|param| [(param, Side::Hi), (param, Side::Lo)]);
        candidates.find_map(|((index, &counter), toward)| {
            let limit = self.compared(counter, toward, at)?;
            let least = self.change(id, index, toward.other())?;
            let start = self.start(id, index, toward.other(), at)?;
            let (distance, stride) = match toward {
                Side::Hi => (limit.arith(Arith::Sub, &start)?, least),
                Side::Lo => (start.arith(Arith::Sub, &limit)?, least.arith_by(Arith::Mul, -1)?),
            };
            stride.term.range().lo().filter(|stride| stride.is_positive())?;
            let mut trips = distance.arith_by(Arith::Max, 0)?.arith(Arith::Div, &stride)?;
            trips.term = trips.term.as_count();
            Some(trips)
        })
    }
}
