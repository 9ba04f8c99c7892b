//! Claims and checks in words, for the labels of the queries.

use ambit_interval::{Interval, Number};
use ambit_mir::analysis::definitions::constant;
use ambit_mir::{Function, Op, Point, Test, Value};
use ambit_range_analysis::claims::{Expr, Formula, Selector};

/// The most alternatives that a label lists.
const ALTERNATIVES: usize = 4;
/// The longest number that it gives in full.
const PRINTED_BITS: u64 = 256;

pub(crate) struct Wording<'a>(pub &'a Function);

impl Wording<'_> {
    pub fn check(&self, point: Point) -> String {
        let Some(inst) = self.0.blocks[point.block].insts.get(point.index) else {
            return "this trap is never reached".into();
        };
        let arg = |position: usize| self.number(inst.args[position]);
        match &inst.op {
            Op::Check(Test::Within(range), _) | Op::Fit(range, _) => within(&arg(0), range),
            Op::Check(Test::NonZero, _) => format!("{} != 0", arg(0)),
            Op::Check(Test::Ordered, _) => format!("{} <= {}", arg(0), arg(1)),
            Op::Check(Test::Index, _) => format!("0 <= {} < {}", arg(0), arg(1)),
            Op::Check(Test::Slice, _) => format!("0 <= {} <= {} <= {}", arg(0), arg(1), arg(2)),
            other => unreachable!("{other:?} checks nothing"),
        }
    }

    pub fn formula(&self, formula: &Formula) -> String {
        match formula {
            Formula::Within(number, range) => within(&self.expr(number), range),
            Formula::Equal(a, b) => format!("{} == {}", self.expr(a), self.expr(b)),
            Formula::Not(denied) => format!("not ({})", self.formula(denied)),
            Formula::Any(parts) if parts.is_empty() => "this is never reached".into(),
            Formula::Any(parts) => {
                let listed = parts.iter().take(ALTERNATIVES).map(|part| self.formula(part));
                let more = (parts.len() > ALTERNATIVES).then(|| "...".to_owned());
                listed.chain(more).collect::<Vec<_>>().join(" or ")
            }
            Formula::All(parts) => {
                let part = |part: &Formula| match part {
                    Formula::Any(_) => format!("({})", self.formula(part)),
                    _ => self.formula(part),
                };
                parts.iter().map(part).collect::<Vec<_>>().join(" and ")
            }
        }
    }

    fn expr(&self, expr: &Expr) -> String {
        let factor = |expr: &Expr| match expr {
            Expr::Sum(_) => format!("({})", self.expr(expr)),
            _ => self.expr(expr),
        };
        match expr {
            Expr::Number(number) => digits(number),
            &Expr::Value(value) => self.number(value),
            Expr::Part(collection, path) => {
                path.iter().enumerate().fold(self.name(*collection), |text, step| match step {
                    (_, Selector::Field(field)) => format!("{text}.{field}"),
                    (_, Selector::Index(index)) => format!("{text}[{index}]"),
                    (depth, Selector::Each) => format!("{text}[k{depth}]"),
                })
            }
            Expr::Element(collection, index) => {
                format!("{}[{}]", self.name(*collection), self.expr(index))
            }
            Expr::Prefix(collection, counted, end) => {
                let elements = format!("{}[..<{}]", self.name(*collection), self.expr(end));
                match counted {
                    Some(range) => format!("count({elements} in {range})"),
                    None => format!("sum({elements})"),
                }
            }
            Expr::Position => "k0".into(),
            Expr::OtherPosition => "j".into(),
            &Expr::Ceiling(collection) => format!("ceiling({})", self.name(collection)),
            Expr::Iterations(header) => format!("iterations{}", header.into_raw()),

            Expr::Sum(terms) => {
                let terms: Vec<String> = terms.iter().map(|term| self.expr(term)).collect();
                terms.join(" + ").replace("+ -", "- ")
            }
            Expr::Product(factors) => match &factors[..] {
                [Expr::Number(sign), only] if *sign == Number::MINUS_ONE => {
                    format!("-{}", factor(only))
                }
                _ => factors.iter().map(factor).collect::<Vec<_>>().join(" * "),
            },
            Expr::Quotient(both) => format!("({} / {})", factor(&both[0]), factor(&both[1])),
            Expr::Min(both) => format!("min({}, {})", self.expr(&both[0]), self.expr(&both[1])),
        }
    }

    fn number(&self, value: Value) -> String {
        match (constant(self.0, value), self.0.ty(value).range()) {
            (Some(number), _) => digits(number),
            (None, Some(_)) => self.name(value),
            (None, None) => format!("{}.len", self.name(value)),
        }
    }

    /// A variable has many values, so its name comes with the symbol that the query has for this one.
    fn name(&self, value: Value) -> String {
        match &self.0.values[value].name {
            Some(name) => format!("{name}@v{}", value.into_raw()),
            None => format!("v{}", value.into_raw()),
        }
    }
}

fn digits(number: &Number) -> String {
    match number.bit_length() {
        ..=PRINTED_BITS => number.to_string(),
        bits => format!("{}<{bits} bits>", if number.is_negative() { "-" } else { "" }),
    }
}

fn within(number: &str, range: &Interval) -> String {
    match (range.lo().map(digits), range.hi().map(digits)) {
        (Some(lo), _) if range.as_singleton().is_some() => format!("{number} == {lo}"),
        (Some(lo), Some(hi)) => format!("{lo} <= {number} <= {hi}"),
        (Some(lo), None) => format!("{number} >= {lo}"),
        (None, Some(hi)) => format!("{number} <= {hi}"),
        (None, None) => format!("{number} exists"),
    }
}
