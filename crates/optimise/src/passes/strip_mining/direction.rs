//! Arithmetic on a counter's values that is the same whether it counts up or down.

use ambit_mir::analysis::induction::Counter;
use ambit_mir::{Arith, Builder, CompareOp, Value};

pub(super) trait Direction {
    /// The counter's value so many iterations after this one.
    fn after(&self, b: &mut Builder, value: Value, iterations: i32) -> Value;

    /// An earlier and a later value of the counter, the lower one first.
    fn sorted(&self, earlier: Value, later: Value) -> [Value; 2];

    /// The one of two values that the counter has first.
    fn earlier(&self, b: &mut Builder, x: Value, y: Value) -> Value;

    /// Compares the times at which the counter has these values.
    fn compare(&self, b: &mut Builder, op: CompareOp, x: Value, y: Value) -> Value {
        let [x, y] = self.sorted(x, y);
        b.compare(op, x, y)
    }
}

impl Direction for Counter {
    fn after(&self, b: &mut Builder, value: Value, iterations: i32) -> Value {
        b.arith_by(Arith::Add, value, if self.is_rising { iterations } else { -iterations })
    }

    fn sorted(&self, earlier: Value, later: Value) -> [Value; 2] {
        if self.is_rising { [earlier, later] } else { [later, earlier] }
    }

    fn earlier(&self, b: &mut Builder, x: Value, y: Value) -> Value {
        b.arith(if self.is_rising { Arith::Min } else { Arith::Max }, &[x, y])
    }
}
