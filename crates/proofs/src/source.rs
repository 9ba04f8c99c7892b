//! Spells values as source expressions, and finds the definitions and branches behind them.

use ambit_hir::{Db, Span};
use ambit_interval::Number;
use ambit_mir::{
    Arith, CompareOp, FnRef, Function, Inst, Mode, Op, Origin, Point, Step, Test, Value,
};
use ambit_range_analysis::Shape;
use ambit_types::ty::short_number;

/// How many operators deep an expression is spelt out.
const DEPTH: u32 = 4;
/// The levels of the language's operators; a higher one binds more loosely.
const TIGHT: u8 = 1;
const PREFIX: u8 = 3;
const PRODUCT: u8 = 5;
const SUM: u8 = 6;
const COMPARISON: u8 = 9;

pub(crate) struct Source<'a> {
    pub db: &'a dyn Db,
    pub shape: Shape<'a>,
}

/// Something that is known on the way to a place.
pub(crate) struct Guard {
    pub span: Span,
    pub text: String,
}

impl Source<'_> {
    pub fn function(&self) -> &Function {
        self.shape.function
    }

    pub fn text(&self, value: Value) -> String {
        self.spelt(value, COMPARISON, DEPTH)
    }

    /// The variable that holds the value, if it has one of its own.
    pub fn name(&self, value: Value) -> Option<String> {
        let name = self.function().values[value].name.as_deref()?;
        self.shape.constant(value).is_none().then(|| name.trim_end_matches(".value").to_owned())
    }

    /// The expression that defines the value, even if it has a name.
    pub fn formula(&self, value: Value) -> Option<String> {
        Some(self.operation(self.shape.inst(value)?, DEPTH)?.0)
            .filter(|text| Some(text) != self.name(value).as_ref() && !text.contains("[…]"))
    }

    /// In brackets if it binds more loosely than `level`.
    fn spelt(&self, value: Value, level: u8, depth: u32) -> String {
        let named = || self.name(value).map(|name| (name, TIGHT));
        let constant =
            self.shape.constant(value).map(|number| (self.literal(value, number), PREFIX));
        let computed = || self.operation(self.shape.inst(value)?, depth.checked_sub(1)?);
        match constant.or_else(named).or_else(computed) {
            Some((text, own)) if own > level => format!("({text})"),
            Some((text, _)) => text,
            None => "…".into(),
        }
    }

    /// A byte such as `b'0'` is spelt as it was written, and any other number in decimal.
    fn literal(&self, value: Value, number: &Number) -> String {
        let Origin { item, span } = self.function().values[value].origin;
        let written = item.text(self.db, span);
        match *written.as_bytes() {
            [b'b', b'\'', byte, b'\''] if Number::from(byte) == *number => written.into(),
            _ => short_number(number),
        }
    }

    fn operation(&self, inst: &Inst, depth: u32) -> Option<(String, u8)> {
        let operand = |at: usize, level: u8| self.spelt(inst.args[at], level, depth);
        let whole = |at: usize| operand(at, COMPARISON);
        Some(match &inst.op {
            Op::Arith(Arith::Sub)
                if self.shape.constant(inst.args[0]).is_some_and(|n| n.is_zero()) =>
            {
                (format!("-{}", operand(1, TIGHT)), PREFIX)
            }
            &Op::Arith(op) => match spelling(op) {
                (symbol, Some(level)) => {
                    (format!("{} {symbol} {}", operand(0, level), operand(1, level - 1)), level)
                }
                (method, None) => {
                    let others: Vec<String> = (1..inst.args.len()).map(whole).collect();
                    (format!("{}.{method}({})", operand(0, TIGHT), others.join(", ")), TIGHT)
                }
            },
            &Op::Compare(op) => (self.comparison(op, inst.args[0], inst.args[1]), COMPARISON),
            Op::Cast
            | Op::Copy
            | Op::Fit(_, Mode::Trap(_) | Mode::Wrap | Mode::Saturate)
            | Op::ToList => {
                let inner = self.name(inst.args[0]).map(|name| (name, TIGHT));
                return inner.or_else(|| self.operation(self.shape.inst(inst.args[0])?, depth));
            }
            Op::Set(_) | Op::Push | Op::Truncate | Op::Restore(_) => (operand(0, TIGHT), TIGHT),
            Op::Len => (format!("{}.len", operand(0, TIGHT)), TIGHT),
            Op::Get(path) => {
                let mut operands = (1..inst.args.len()).map(whole);
                let mut next = || operands.next().unwrap_or_default();
                let step = |step: &Step| match step {
                    Step::Index => format!("[{}]", next()),
                    Step::Slice => format!("[{}..<{}]", next(), next()),
                    Step::Field(_) => ".…".into(),
                    Step::Key | Step::Entry => "[…]".into(),
                };
                (operand(0, TIGHT) + &path.iter().map(step).collect::<String>(), TIGHT)
            }
            Op::Call(FnRef::Item(callee)) => (format!("{}(…)", callee.name(self.db)), TIGHT),
            _ => return None,
        })
    }

    pub fn comparison(&self, op: CompareOp, a: Value, b: Value) -> String {
        let symbol = ["==", "!=", "<", "<=", ">", ">="][op as usize];
        format!("{} {symbol} {}", self.spelt(a, SUM, DEPTH), self.spelt(b, SUM, DEPTH))
    }

    /// The comparison that holds in a branch's target.
    pub fn condition(&self, condition: Value, truth: bool) -> Option<(CompareOp, [Value; 2])> {
        let inst = self.shape.inst(self.shape.subject(condition))?;
        let (&Op::Compare(op), &[a, b]) = (&inst.op, &inst.args[..]) else { return None };
        self.shape.is_integer(a).then_some((if truth { op } else { op.negated() }, [a, b]))
    }

    /// The values and what they are computed from, nearest first, as far as integer operations go.
    pub fn ingredients(&self, values: &[Value]) -> Vec<Value> {
        const MOST: usize = 24;
        let mut found = values.to_vec();
        let mut next = 0;
        while next < found.len().min(MOST) {
            let inst = self.shape.inst(found[next]);
            let computed = inst.filter(|inst| {
                matches!(inst.op, Op::Arith(_) | Op::Cast | Op::Fit(..) | Op::Select)
            });
            for &arg in computed.iter().flat_map(|inst| &inst.args) {
                found.extend((!found.contains(&arg)).then_some(arg));
            }
            next += 1;
        }
        found.retain(|&value| self.shape.constant(value).is_none());
        found
    }

    /// The nearest branches and `for` ranges before the place that speak of these values' ingredients.
    pub fn guards(&self, values: &[Value], place: Point) -> Vec<Guard> {
        const MOST: usize = 3;
        const SEARCHED: usize = 64;
        let (shape, function) = (&self.shape, self.function());
        let subjects = |values: &[Value]| {
            self.ingredients(values).into_iter().map(|value| shape.subject(value))
        };
        let wanted: Vec<Value> = subjects(values).collect();
        let above = std::iter::successors(Some(place.block), |&below| shape.cfg.dominator(below));
        let mut guards = Vec::new();
        for block in above.take(SEARCHED) {
            let ranges = function.blocks[block]
                .insts
                .iter()
                .take(4)
                .filter(|inst| inst.op == Op::Assume(Test::Ordered));
            let ranges: Vec<_> = ranges
                .map(|inst| (inst.origin.span, CompareOp::Le, [inst.args[0], inst.args[1]]))
                .collect();
            let branch = shape.condition(block).and_then(|(condition, truth)| {
                let (op, operands) = self.condition(condition, truth)?;
                Some((function.values[condition].origin.span, op, operands))
            });
            for (span, op, [a, b]) in ranges.into_iter().rev().chain(branch) {
                // A copy keeps the name of its source, so two sides can read alike.
                let is_new = self.text(a) != self.text(b)
                    && guards.iter().all(|guard: &Guard| guard.span != span);
                if is_new && subjects(&[a, b]).any(|subject| wanted.contains(&subject)) {
                    guards.push(Guard { span, text: self.comparison(op, a, b) });
                }
            }
        }
        guards.truncate(MOST);
        guards
    }

    /// The span of a loop is cut to its keyword, so that a label does not cover all its lines.
    pub fn brief(&self, span: Span) -> Span {
        let function = self.function();
        let headers = self.shape.cfg.loops.values().map(|data| &function.blocks[data.header]);
        let mut own = headers.filter(|header| {
            header.params.iter().any(|&param| function.values[param].origin.span == span)
        });
        let Some(header) = own.next() else { return span };
        let is_for =
            header.insts.iter().take(4).any(|inst| matches!(inst.op, Op::Assume(_) | Op::NextSlot));
        Span::new(span.start, span.start + if is_for { "for" } else { "while" }.len() as u32)
    }
}

/// An operator with its level, or a method.
fn spelling(op: Arith) -> (&'static str, Option<u8>) {
    match op {
        Arith::Add => ("+", Some(SUM)),
        Arith::Sub => ("-", Some(SUM)),
        Arith::Or => ("|", Some(SUM)),
        Arith::Xor => ("^", Some(SUM)),
        Arith::Mul => ("*", Some(PRODUCT)),
        Arith::Div => ("/", Some(PRODUCT)),
        Arith::Mod => ("mod", Some(PRODUCT)),
        Arith::And => ("&", Some(PRODUCT)),
        Arith::Shl => ("<<", Some(PRODUCT)),
        Arith::Shr => (">>", Some(PRODUCT)),
        Arith::Pow => ("**", Some(2)),
        Arith::DivTrunc => ("div_trunc", None),
        Arith::RemTrunc => ("rem_trunc", None),
        Arith::Min => ("min", None),
        Arith::Max => ("max", None),
        Arith::Abs => ("abs", None),
        Arith::Sqrt => ("sqrt", None),
        Arith::BitLength => ("bit_length", None),
        Arith::Gcd => ("gcd", None),
        Arith::Lcm => ("lcm", None),
        Arith::Factorial => ("factorial", None),
        Arith::Choose => ("choose", None),
        Arith::PowMod => ("pow_mod", None),
        Arith::InverseMod => ("inverse_mod", None),
        Arith::NextPrime => ("next_prime", None),
        Arith::PrevPrime => ("prev_prime", None),
        Arith::IsPrime => ("is_prime", None),
    }
}
