//! The data behind `ambit explain` and the editor's hovers.

use std::fmt;
use std::sync::Arc;

use ambit_hir::{Db, ItemId, ItemKind, SourceFile, Span};
use ambit_interval::Interval;
use ambit_lower::Detail;
use ambit_mir::{Function, Mark, Op, Point, TrapKind};
use ambit_range_analysis::{Analysis, Check, Effort, Verdict, machine_range};
use ambit_types::Instance;
use indexmap::IndexMap;
use rustc_hash::FxHashSet;

use crate::calls::named;
use crate::entries::is_entry;
use crate::queries::{analyse_alone, body, can_trap};
use crate::wording::{Finding, findings};

/// What is known of one function, test or benchmark. Spans are relative to it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Explanation {
    pub variables: Vec<Variable>,
    /// The integer expressions that can be reached.
    pub expressions: Vec<Expression>,
    pub checks: Vec<ExplainedCheck>,
}

/// An integer variable, parameter or field of one, over its whole life.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Variable {
    pub name: Arc<str>,
    pub declared: Span,
    pub range: Interval,
    pub machine: MachineType,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Expression {
    pub span: Span,
    pub range: Interval,
    pub machine: MachineType,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ExplainedCheck {
    pub span: Span,
    pub kind: TrapKind,
    pub verdict: Verdict,
    /// What has to hold, such as "`total` fits u8".
    pub claim: String,
    /// Why it does, or what stands in the way.
    pub reason: String,
    /// For a check that stays, how to be rid of it.
    pub help: Option<String>,
}

/// How an integer is held. It prints as `u16`, `i128` or `Int`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum MachineType {
    Word {
        bits: u32,
        signed: bool,
    },
    /// A tagged word that can grow onto the heap.
    Tagged,
}

/// Of an item, an instance of a generic function, or a literal. `None` if it has no code, or has errors.
pub fn explain(db: &dyn Db, code: impl Into<Instance>) -> Option<Arc<Explanation>> {
    let code = code.into();
    explain_used_by(db, code, vec![code.item(db).file(db)])
}

/// The same, where an instance is judged by the calls that these files make.
#[salsa::tracked(returns(clone))]
pub fn explain_used_by(
    db: &dyn Db,
    code: Instance,
    files: Vec<SourceFile>,
) -> Option<Arc<Explanation>> {
    let is_code = !matches!(code, Instance::Plain(item) if !has_code(db, item));
    let function = body(db, code, Detail::Marked).filter(|_| is_code)?;
    let (variables, expressions) = marked(&function, &analyse_alone(db, &function, Effort::Full));
    let checks = checks(db, code, &files, &*body(db, code, Detail::Plain)?);
    Some(Arc::new(Explanation { variables, expressions, checks }))
}

fn checks(
    db: &dyn Db,
    code: Instance,
    files: &[SourceFile],
    function: &Function,
) -> Vec<ExplainedCheck> {
    let users = Vec::from_iter(files.iter().filter(|&&file| match code {
        Instance::Plain(item) => item.file(db) == file,
        _ => Instance::functions_used_by(db, file).contains(&code),
    }));
    let analysis = analyse_alone(db, function, Effort::Explained);
    let open: FxHashSet<Point> = analysis.open_checks().collect();
    let is_proved_by_calls = |check: &Check| {
        !users.is_empty()
            && open.contains(&check.point)
            && users.iter().all(|&&file| !can_trap(db, file, code).contains(&check.point))
    };
    let alone = findings(db, &[code], function, &analysis, |check| !is_proved_by_calls(check));
    let mut checks: Vec<_> = alone.into_iter().map(|finding| finding.check).collect();
    for Finding { check, .. } in findings(db, &[code], function, &analysis, is_proved_by_calls) {
        let reason = match is_entry(db, code) {
            true => "it follows from what is stored and called on the way here".into(),
            false => format!("it holds in every call of {} that can run", named(db, code)),
        };
        checks.push(ExplainedCheck { verdict: Verdict::Proved, reason, help: None, ..check });
    }
    checks.sort_by_key(|check| (check.span.start, check.span.end));
    checks
}

pub(crate) fn has_code(db: &dyn Db, item: ItemId) -> bool {
    matches!(item.kind(db), ItemKind::Function | ItemKind::Test | ItemKind::Bench)
}

fn marked(function: &Function, analysis: &Analysis) -> (Vec<Variable>, Vec<Expression>) {
    // For each variable or expression, the range found and that of its machine type.
    let mut found: IndexMap<(Option<Arc<str>>, Span), [Interval; 2]> = IndexMap::new();
    for &block in &analysis.cfg.order {
        for (index, inst) in function.blocks[block].insts.iter().enumerate() {
            let (Op::Mark(mark), point) = (&inst.op, Point { block, index }) else { continue };
            let range =
                analysis.range_at(inst.subject(), point).filter(|_| analysis.reaches(point));
            let Some((range, declared)) = range.zip(function.ty(inst.subject()).range()) else {
                continue;
            };
            let machine = machine_range(declared, &range);
            match mark {
                // An expression and the conversion that stores it share a span; the first is the user's.
                Mark::Expression => {
                    found.entry((None, inst.origin.span)).or_insert([range, machine]);
                }
                Mark::Variable { name, declared } => {
                    let both = found.entry((Some(name.clone()), *declared));
                    let both = both.or_insert_with(|| [range.clone(), machine.clone()]);
                    *both = [both[0].join(&range), both[1].join(&machine)];
                }
            }
        }
    }
    let (mut variables, mut expressions) = (Vec::new(), Vec::new());
    for ((name, span), [range, machine]) in found {
        let machine = MachineType::of(&machine);
        match name {
            Some(name) if name.ends_with(".error") => {}
            Some(name) => variables.push(Variable { name, declared: span, range, machine }),
            None => expressions.push(Expression { span, range, machine }),
        }
    }
    variables.sort_by_key(|variable| variable.declared.start);
    expressions.sort_by_key(|expression| (expression.span.start, !expression.span.end));
    (variables, expressions)
}

impl MachineType {
    fn of(range: &Interval) -> Self {
        let word = |bits| Self::Word { bits, signed: range.can_be_negative() };
        range.storage_bits().map_or(Self::Tagged, word)
    }
}

impl fmt::Display for MachineType {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Word { bits, signed } => write!(out, "{}{bits}", if signed { 'i' } else { 'u' }),
            Self::Tagged => out.write_str("Int"),
        }
    }
}
