//! Operators on every pair of a type's corner values. Random operands seldom meet in such a pair.

use ambit_interval::Number;

use super::Generator;
use super::exact::{OPERATORS, divides};
use super::ty::Type;

const WIDEST: u32 = 1100;

impl Generator {
    /// `None`, with nothing written, if the type that it draws has no corners or is slow to print.
    pub fn show_corners(&mut self) -> Option<()> {
        let ty = Type::exact(self.any_type().range);
        ty.range.bits().filter(|&bits| bits <= WIDEST)?;
        let (lo, hi) = ty.range.bounds()?;
        let corners = [lo.clone(), Number::MINUS_ONE, Number::ZERO, Number::ONE, hi.clone()];
        let count = corners.len();
        let table = self.table(&ty, &corners.map(|corner| ty.range.saturate(&corner)));
        let [i, j] = ["i", "j"].map(|stem| self.fresh(stem));
        let [a, b] = [&i, &j].map(|index| ty.term(&format!("keep({table}[{index}])")));
        self.block(&format!("for {i} in 0..<{count}"), |this| {
            this.block(&format!("for {j} in 0..<{count}"), |this| {
                for _ in 0..4 {
                    let (operator, _) = this.pick(&OPERATORS);
                    let Some(term) = a.with(operator, &b) else { continue };
                    let condition = match operator {
                        ">>" | "mod1" => format!("{} > 0", b.text),
                        _ if divides(operator) => format!("{} != 0", b.text),
                        _ => "true".into(),
                    };
                    this.line(format!("if {condition} {{ print({}) }}", term.text));
                }
            });
        });
        Some(())
    }
}
