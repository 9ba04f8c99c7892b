//! Narrows a loop's variable that only ever takes one of a few other values, such as a running maximum.
//!
//! ```text
//! var longest = 0
//! for task in tasks { longest = longest.max(task.days) }       in the range of 0 and the days
//! ```
//!
//! The interval analysis widens such a variable, and cannot narrow it again, as it feeds itself.

use ambit_interval::Interval;
use ambit_mir::analysis::cfg::Cfg;
use ambit_mir::analysis::definitions::{Definition, Definitions};
use ambit_mir::{Arith, Function, Op, Ty, Value};

use super::is_cheaper;

/// How many definitions are followed for one variable.
const LONGEST_TRACE: u32 = 64;

/// Whether any type has changed.
pub(super) fn narrow(function: &mut Function) -> bool {
    let cfg = Cfg::new(function);
    let definitions = Definitions::new(function, &cfg);
    let mut changed = false;
    for header in cfg.loops.values().map(|data| data.header) {
        for param in function.blocks[header].params.clone() {
            let Some(declared) = function.ty(param).range() else { continue };
            let (cfg, definitions) = (&cfg, &definitions);
            let mut trace = Trace { function, cfg, definitions, way: vec![], fuel: LONGEST_TRACE };
            let found = trace.range(param).filter(|it| it != declared && is_cheaper(declared, it));
            if let Some(range) = found {
                function.values[param].ty = Ty::int(range);
                changed = true;
            }
        }
    }
    changed
}

struct Trace<'a> {
    function: &'a Function,
    cfg: &'a Cfg,
    definitions: &'a Definitions,
    /// The values that are being followed.
    way: Vec<Value>,
    fuel: u32,
}

impl Trace<'_> {
    /// `None` if the value brings no number that the way to it does not have already.
    fn range(&mut self, value: Value) -> Option<Interval> {
        if self.way.contains(&value) {
            return None;
        }
        let own = self.function.range(value);
        let Some(choices) = self.choices(value).filter(|_| self.fuel > 0) else {
            return Some(own.clone());
        };
        self.fuel -= 1;
        self.way.push(value);
        let ranges = choices.into_iter().filter_map(|choice| self.range(choice));
        let all = ranges.reduce(|one, other| one.join(&other));
        self.way.pop();
        all?.meet(own)
    }

    /// The integers of which the value is always one.
    fn choices(&self, value: Value) -> Option<Vec<Value>> {
        match self.definitions[value] {
            Definition::Param { block, .. } if block == self.function.entry => None,
            Definition::Param { block, index } => {
                Some(self.cfg.inputs(self.function, block, index).iter().map(|it| it.1).collect())
            }
            Definition::Inst { block, index } => {
                let inst = &self.function.blocks[block].insts[index];
                matches!(inst.op, Op::Arith(Arith::Min | Arith::Max) | Op::Cast)
                    .then(|| inst.args.to_vec())
            }
        }
    }
}
