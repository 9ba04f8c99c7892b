//! The attempts at a check that cost too much to make in any but a thorough analysis. They give
//! verdicts alone, and come after the summary, so nothing else depends on them.

use ambit_mir::Point;

use super::Prover;
use super::verdicts::Method;
use crate::check::has_open;
use crate::intervals::execute;
use crate::invariants::Relevance;
use crate::{Check, Effort, Verdict, limits};

impl Prover<'_> {
    /// Gives the points of the checks that were proved by running the function.
    pub(super) fn make_last_attempts(&mut self, checks: &mut [Check]) -> Vec<Point> {
        let structure = self.facts.structure;
        let kept = checks.iter_mut().filter(|check| check.verdict == Verdict::Kept);
        let kept: Vec<&mut Check> = kept.collect();
        let points: Vec<Point> = kept.iter().map(|check| check.point).collect();
        let executed = execute(structure, &self.facts.ranges, &points);
        let mut proved = executed.iter().peekable();
        for check in kept.into_iter().filter(|check| proved.next_if_eq(&&check.point).is_some()) {
            check.verdict = Verdict::Proved;
            self.dead.extend(
                (check.point == structure.end(check.point.block)).then_some(check.point.block),
            );
        }
        let has_operations = has_open(checks) && self.read_nonlinear_operands();
        let has_powers = has_open(checks) && self.effort == Effort::Exhaustive && {
            let relevance =
                Relevance::new(structure, &self.facts.ranges, checks, false, self.effort);
            self.reserve(limits::STEPS_PER_NEST);
            self.inference().find_power_bounds(&relevance)
        };
        if has_operations || has_powers {
            for check in checks.iter_mut().filter(|check| check.verdict == Verdict::Kept) {
                if self.holds(check.point, Method::Nonlinear) {
                    check.verdict = Verdict::Proved;
                }
            }
        }
        self.settle_ranges();
        executed
    }

    /// Tells whether the function has any nonlinear operation.
    fn read_nonlinear_operands(&mut self) -> bool {
        let (structure, mut found) = (self.facts.structure, false);
        for (point, inst) in structure.insts(&structure.cfg.order) {
            if self.facts.is_nonlinear(inst) && self.facts.ranges.reaches(point.next()) {
                self.facts.state_operand_ranges(inst, point);
                found = true;
            }
        }
        found
    }
}
