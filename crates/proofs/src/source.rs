//! Spells values as source expressions, and finds the definitions and branches behind them.

use ambit_hir::{Db, Span};
use ambit_interval::Number;
use ambit_mir::analysis::definitions::{Definition, constant};
use ambit_mir::analysis::induction::{is_for_loop, range_assumptions};
use ambit_mir::{
    Arith, Binary, Block, CompareOp, FnRef, Function, Inst, Mode, Op, Origin, Point, Step, Value,
};
use ambit_range_analysis::{Analysis, branch_condition};
use ambit_types::Instance;
use ambit_types::ty::short_number;

use crate::written::Written;

/// How many operators deep an expression is spelt out.
const DEPTH: u32 = 4;
/// The blocks before a point that are searched for tests.
const SEARCHED_BLOCKS: usize = 64;
/// The levels of the language's operators; a higher one binds more loosely.
const TIGHT: u8 = 1;
const PREFIX: u8 = 3;
const PRODUCT: u8 = 5;
const SUM: u8 = 6;
const COMPARISON: u8 = 9;

pub(crate) struct Source<'a> {
    pub db: &'a dyn Db,
    /// The functions whose code it has: its own, and any that are inlined and of interest.
    pub code: &'a [Instance],
    pub function: &'a Function,
    pub analysis: &'a Analysis,
}

/// Something that is known on the way to a point.
pub(crate) struct Guard {
    pub span: Span,
    pub text: String,
}

impl<'a> Source<'a> {
    pub fn inst(&self, value: Value) -> Option<&'a Inst> {
        self.analysis.definitions.inst(self.function, value)
    }

    pub fn written(&self, origin: Origin) -> Option<Written<'a>> {
        Written::at(self.db, self.code, origin)
    }

    pub fn constant(&self, value: Value) -> Option<&'a Number> {
        constant(self.function, value)
    }

    pub fn text(&self, value: Value) -> String {
        self.spelt(value, COMPARISON, DEPTH)
    }

    /// The variable that holds the value, if it has one of its own.
    pub fn name(&self, value: Value) -> Option<String> {
        let own = &self.function.values[value];
        let name = own.name.as_deref().filter(|_| self.constant(value).is_none())?;
        match name.contains(".value") || name.ends_with(".tag") || name.matches('.').count() > 1 {
            true => self.written(own.origin)?.part_name(name),
            false => Some(name.into()),
        }
    }

    /// The expression that defines the value, even if it has a name.
    pub fn formula(&self, value: Value) -> Option<String> {
        Some(self.operation(self.inst(value)?, DEPTH)?.0)
            .filter(|text| Some(text) != self.name(value).as_ref() && !is_garbled(text))
    }

    /// In brackets if it binds more loosely than `level`.
    fn spelt(&self, value: Value, level: u8, depth: u32) -> String {
        let named = || self.name(value).map(|name| (name, TIGHT));
        let constant = self.constant(value).map(|number| (self.literal(value, number), PREFIX));
        let computed = || self.operation(self.inst(value)?, depth.checked_sub(1)?);
        match constant.or_else(named).or_else(computed) {
            Some((text, own)) if own > level => format!("({text})"),
            Some((text, _)) => text,
            None => "…".into(),
        }
    }

    /// A byte such as `b'0'` is spelt as it was written, and any other number in decimal.
    fn literal(&self, value: Value, number: &Number) -> String {
        let Origin { item, span, .. } = self.function.values[value].origin;
        let written = item.text(self.db, span);
        match *written.as_bytes() {
            [b'b', b'\'', byte, b'\''] if Number::from(byte) == *number => written.into(),
            _ => short_number(number),
        }
    }

    fn operation(&self, inst: &Inst, depth: u32) -> Option<(String, u8)> {
        let operand = |at: usize, level: u8| self.spelt(inst.args[at], level, depth);
        let whole = |at: usize| operand(at, COMPARISON);
        let written = || Some((self.written(inst.origin)?.number_at(inst.origin.span)?, TIGHT));
        let gives_number = || self.function.ty(inst.result()).range().is_some();
        Some(match &inst.op {
            Op::Fit(_, Mode::Wrap | Mode::Saturate) => return written(),
            Op::Get(path) if path.iter().any(|step| !matches!(step, Step::Index | Step::Slice)) => {
                return written().filter(|_| inst.results.len() == 1 && gives_number());
            }
            Op::Arith(Arith::Sub) if self.constant(inst.subject()).is_some_and(|n| n.is_zero()) => {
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
            Op::Compare(_) => (self.comparison(inst.as_compare()?), COMPARISON),
            Op::Cast | Op::Copy | Op::Fit(_, Mode::Trap(_)) | Op::ToList => {
                let inner = self.name(inst.subject()).map(|name| (name, TIGHT));
                return inner.or_else(|| self.operation(self.inst(inst.subject())?, depth));
            }
            Op::Set(_) | Op::Push | Op::Truncate | Op::Restore(_) => (operand(0, TIGHT), TIGHT),
            Op::Len => (format!("{}.len", operand(0, TIGHT)), TIGHT),
            Op::Get(path) => {
                let mut operands = (1..inst.args.len()).map(whole);
                let mut next = || operands.next().unwrap_or_default();
                let step = |step: &Step| match step {
                    Step::Slice => format!("[{}..<{}]", next(), next()),
                    _ => format!("[{}]", next()),
                };
                (operand(0, TIGHT) + &path.iter().map(step).collect::<String>(), TIGHT)
            }
            Op::Call(FnRef::Item(callee)) if inst.results.len() == 1 => {
                let is_named = !matches!(callee, Instance::Literal(_))
                    && callee.item(self.db).receiver(self.db).is_none();
                (format!("{}(…)", Some(callee.name(self.db)).filter(|_| is_named)?), TIGHT)
            }
            _ => return None,
        })
    }

    pub fn comparison(&self, Binary { op, left, right }: Binary<CompareOp>) -> String {
        let symbol = ["==", "!=", "<", "<=", ">", ">="][op as usize];
        format!("{} {symbol} {}", self.spelt(left, SUM, DEPTH), self.spelt(right, SUM, DEPTH))
    }

    /// The comparison of integers that holds where a branch leads to the block, with its span.
    pub fn condition(&self, block: Block) -> Option<(Span, Binary<CompareOp>)> {
        let (condition, truth) = branch_condition(self.function, &self.analysis.cfg, block)?;
        let compared = self.inst(self.analysis.leader(condition))?.as_compare()?;
        self.function.ty(compared.left).range()?;
        let op = if truth { compared.op } else { compared.op.negated() };
        Some((self.function.values[condition].origin.span, Binary { op, ..compared }))
    }

    /// The values and what they are computed from, nearest first, as far as integer operations go.
    pub fn ingredients(&self, values: &[Value]) -> Vec<Value> {
        const MOST: usize = 24;
        let mut found = values.to_vec();
        let mut next = 0;
        while next < found.len().min(MOST) {
            let inst = self.inst(found[next]);
            let computed = inst.filter(|inst| {
                matches!(inst.op, Op::Arith(_) | Op::Cast | Op::Fit(..) | Op::Select)
            });
            for &arg in computed.iter().flat_map(|inst| &inst.args) {
                found.extend((!found.contains(&arg)).then_some(arg));
            }
            next += 1;
        }
        found.retain(|&value| self.constant(value).is_none());
        found
    }

    /// The nearest branches and `for` ranges before the point that speak of these values' ingredients.
    pub fn guards(&self, values: &[Value], point: Point) -> Vec<Guard> {
        const MOST: usize = 3;

        let cfg = &self.analysis.cfg;
        let leaders = |values: &[Value]| {
            self.ingredients(values).into_iter().map(|value| self.analysis.leader(value))
        };
        let wanted: Vec<Value> = leaders(values).collect();
        let above = std::iter::successors(Some(point.block), |&below| cfg.dominator(below));
        let mut guards = Vec::new();
        for block in above.take(SEARCHED_BLOCKS) {
            for (span, compared @ Binary { left, right, .. }) in self.comparisons(block) {
                // A copy keeps the name of its source, so two sides can read alike.
                let is_new = self.text(left) != self.text(right)
                    && !is_garbled(&self.comparison(compared))
                    && guards.iter().all(|guard: &Guard| guard.span != span);
                if is_new && leaders(&[left, right]).any(|leader| wanted.contains(&leader)) {
                    guards.push(Guard { span, text: self.comparison(compared) });
                }
            }
        }
        guards.truncate(MOST);
        guards
    }

    /// The parameters among the ingredients.
    pub fn parameters(&self, values: &[Value]) -> Vec<String> {
        let params = &self.function.blocks[self.function.entry].params;
        let ingredients = self.ingredients(values);
        let used = params.iter().filter(|&param| {
            ingredients.contains(param) && self.function.ty(*param).range().is_some()
        });
        used.filter_map(|&param| self.name(param)).collect()
    }

    /// Whether a loop changes the value, and no test in it keeps the value near `limit`. Then only
    /// the check stops the value, and its range says nothing of how far it would go.
    pub fn is_unstopped(&self, value: Value, limit: Option<Value>, point: Point) -> bool {
        let Analysis { cfg, definitions, .. } = self.analysis;
        let header = |value: Value| match definitions[value] {
            Definition::Param { block, .. } => cfg.loop_with_header(block).map(|_| block),
            _ => None,
        };
        let Some(header) = self.ingredients(&[value]).into_iter().find_map(header) else {
            return false;
        };
        let reach = self.analysis.range_at(value, point).and_then(|range| Some(range.hi()? + 1));
        let limits = Vec::from_iter(
            self.ingredients(limit.as_slice()).into_iter().map(|own| self.analysis.leader(own)),
        );
        let stops = |Binary { left, right, .. }: Binary<CompareOp>| {
            let is_near = |side| {
                let top = self.analysis.range_at(side, point).and_then(|range| range.hi().cloned());
                top.zip(reach.as_ref()).is_some_and(|(top, reach)| top <= *reach)
            };
            match limits.is_empty() {
                true => is_near(left) && is_near(right),
                false => self
                    .ingredients(&[left, right])
                    .into_iter()
                    .any(|own| limits.contains(&self.analysis.leader(own))),
            }
        };
        let inside = std::iter::successors(Some(point.block), |&below| {
            cfg.dominator(below).filter(|_| below != header)
        });
        let is_bound = |compared: &Binary<CompareOp>| self.constant(compared.left).is_none();
        !inside
            .take(SEARCHED_BLOCKS)
            .flat_map(|block| self.comparisons(block))
            .map(|(_, compared)| compared)
            .filter(is_bound)
            .any(stops)
    }

    /// What the way into a block tells: the ends of a `for`'s range, or a branch's condition.
    fn comparisons(&self, block: Block) -> Vec<(Span, Binary<CompareOp>)> {
        let Analysis { cfg, definitions, .. } = self.analysis;
        let ranges = cfg.loop_with_header(block).into_iter();
        let ranges = ranges.flat_map(|id| range_assumptions(self.function, cfg, definitions, id));
        let ranges = ranges.filter_map(|inst| {
            let &[left, right] = inst.as_test()?.tested else { return None };
            Some((inst.origin.span, Binary { op: CompareOp::Le, left, right }))
        });
        ranges.rev().chain(self.condition(block)).collect()
    }

    /// The span of a loop is cut to its keyword, so that a label does not cover all its lines.
    pub fn brief(&self, span: Span) -> Span {
        let (function, Analysis { cfg, definitions, .. }) = (self.function, self.analysis);
        let has_span = |&param: &Value| function.values[param].origin.span == span;
        let mut loops = cfg.loops.iter();
        let Some((id, _)) =
            loops.find(|(_, own)| function.blocks[own.header].params.iter().any(has_span))
        else {
            return span;
        };
        let keyword = if is_for_loop(function, cfg, definitions, id) { "for" } else { "while" };
        Span::new(span.start, span.start + keyword.len() as u32)
    }
}

/// Whether a part is missing, other than the arguments of a call.
fn is_garbled(text: &str) -> bool {
    text.replace("(…)", "").contains('…')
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
