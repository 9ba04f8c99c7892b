//! What the range analysis found in a file and its imports, for a terminal, a tool or a browser.

mod html;
mod terminal;

use std::collections::HashSet;

use ambit_hir::{Db, SourceFile, Span, files_reached};
use ambit_interval::Interval;
use ambit_proofs::{self as analysis, Explanation};
use ambit_types::ty::short_range;
use ambit_types::{Instance, UnprovenAssert, unproven_asserts};
use serde::{Serialize, Serializer};

use crate::report::{SourceRange, counted};

pub use html::html;
pub use terminal::terminal;

/// Serialises as `ambit explain --json`, whose shape `docs/commands.md` gives.
#[derive(Serialize)]
pub struct Program<'a> {
    version: u32,
    #[serde(flatten)]
    root: Annotations<'a>,
    /// Every file that the root imports, directly or not.
    imports: Vec<Annotations<'a>>,
    total: Summary,
}

/// Those of one file.
#[derive(Serialize)]
struct Annotations<'a> {
    file: String,
    #[serde(skip)]
    source: &'a str,
    summary: Summary,
    functions: Vec<Function>,
    unproven: Vec<Unproven>,
}

/// An `unproven assert`.
#[derive(Serialize)]
struct Unproven {
    function: String,
    #[serde(flatten)]
    range: SourceRange,
    condition: String,
    reason: String,
}

#[derive(Default, Serialize)]
struct Summary {
    checks: usize,
    proved: usize,
    kept: usize,
}

#[derive(Serialize)]
struct Function {
    name: String,
    /// Whether others may have the same source.
    #[serde(skip)]
    is_instance: bool,
    #[serde(flatten)]
    at: Position,
    proven: bool,
    summary: Summary,
    variables: Vec<Value>,
    expressions: Vec<Value>,
    checks: Vec<Check>,
}

#[derive(Serialize)]
struct Position {
    #[serde(flatten)]
    range: SourceRange,
    #[serde(skip)]
    span: Span,
}

#[derive(Serialize)]
struct Value {
    #[serde(skip_serializing_if = "Option::is_none")]
    name: Option<String>,
    #[serde(flatten)]
    at: Position,
    #[serde(serialize_with = "decimal_ends")]
    range: Interval,
    machine_type: String,
}

#[derive(Serialize)]
struct Check {
    #[serde(flatten)]
    at: Position,
    kind: &'static str,
    verdict: Verdict,
    claim: String,
    reason: String,
    help: Option<String>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "snake_case")]
enum Verdict {
    Proved,
    Kept,
    Fails,
}

pub fn json(program: &Program) -> String {
    serde_json::to_string(program).expect("annotations are plain data") + "\n"
}

impl<'a> Program<'a> {
    pub fn new(db: &'a dyn Db, root: SourceFile) -> Self {
        let mut reached = files_reached(db, root);
        reached.retain(|&file| file == root || !file.is_std(db));
        let mut code = Vec::from_iter(reached.iter().flat_map(|&file| analysis::code_of(db, file)));
        let mut seen = HashSet::new();
        code.retain(|&own| seen.insert(own));
        code.sort_by_key(|own| own.item(db).offset(db));
        let mut files = reached.iter().map(|&file| Annotations::new(db, file, &code, &reached));
        let (root, imports) = (files.next().expect("the root is first"), Vec::from_iter(files));
        let total = Summary::of([&root].into_iter().chain(&imports).flat_map(Annotations::checks));
        Program { version: 1, root, imports, total }
    }

    fn files(&self) -> impl Iterator<Item = &Annotations<'a>> {
        [&self.root].into_iter().chain(&self.imports)
    }

    /// `None` for a program of one file, whose summary says it all.
    fn total_sentence(&self) -> Option<String> {
        let count = self.files().count();
        (count > 1).then(|| format!("in all {count} files: {}", self.total.sentence()))
    }
}

impl<'a> Annotations<'a> {
    /// Of that part of the program's code which is written in the file.
    fn new(db: &'a dyn Db, file: SourceFile, code: &[Instance], program: &[SourceFile]) -> Self {
        let explain = |&code: &Instance| {
            Some(Function::new(db, code, &*analysis::explain_used_by(db, code, program.into())?))
        };
        let own = code.iter().filter(|code| code.item(db).file(db) == file);
        let functions: Vec<_> = own.filter_map(explain).collect();
        let summary = Summary::of(functions.iter().flat_map(|function| &function.checks));
        let path = file.path(db).to_string_lossy().into_owned();
        let asserts = file.items(db).iter().flat_map(|&item| unproven_asserts(db, item));
        let unproven = asserts.map(|UnprovenAssert { place, condition, reason }| Unproven {
            function: place.item.name(db).to_owned(),
            range: SourceRange::new(db, place.in_file(db)),
            condition,
            reason,
        });
        let unproven = unproven.collect();
        Annotations { file: path, source: file.text(db), summary, functions, unproven }
    }

    fn checks(&self) -> impl Iterator<Item = &Check> {
        self.functions.iter().flat_map(|function| &function.checks)
    }
}

impl Function {
    fn new(db: &dyn Db, code: Instance, explanation: &Explanation) -> Function {
        let item = code.item(db);
        let position = |span| {
            let at = item.file_span(db, span);
            Position { range: SourceRange::new(db, at), span: at.span }
        };
        let variables = explanation.variables.iter().map(|variable| Value {
            name: Some(variable.name.to_string()),
            at: position(variable.declared),
            range: variable.range.clone(),
            machine_type: variable.machine.to_string(),
        });
        let expressions = explanation.expressions.iter().map(|expression| Value {
            name: None,
            at: position(expression.span),
            range: expression.range.clone(),
            machine_type: expression.machine.to_string(),
        });
        let checks = explanation.checks.iter().map(|check| Check {
            at: position(check.span),
            kind: check.kind.name(),
            verdict: match check.verdict {
                analysis::Verdict::Proved => Verdict::Proved,
                analysis::Verdict::Kept => Verdict::Kept,
                analysis::Verdict::MustFail => Verdict::Fails,
            },
            claim: check.claim.clone(),
            reason: check.reason.clone(),
            help: check.help.clone(),
        });
        let mut checks = Vec::from_iter(checks);
        checks.sort_by_key(|check| check.at.range);
        Function {
            name: code.full_name(db),
            is_instance: matches!(code, Instance::Applied(_)),
            at: position(item.name_span(db).span),
            proven: code.flags(db).is_proven,
            summary: Summary::of(&checks),
            variables: variables.collect(),
            expressions: expressions.collect(),
            checks,
        }
    }
}

impl Unproven {
    fn sentence(&self) -> String {
        format!(
            "unproven assert in `{}`: `{}`, because {}",
            self.function, self.condition, self.reason
        )
    }
}

impl Summary {
    fn of<'a>(checks: impl IntoIterator<Item = &'a Check>) -> Summary {
        let mut summary = Summary::default();
        for check in checks {
            summary.checks += 1;
            *if check.verdict == Verdict::Proved {
                &mut summary.proved
            } else {
                &mut summary.kept
            } += 1;
        }
        summary
    }

    fn sentence(&self) -> String {
        format!("{}: {} proved, {} kept", counted(self.checks, "check"), self.proved, self.kept)
    }
}

impl Value {
    /// `0...510, held in u16`.
    fn sentence(&self) -> String {
        let range = if self.range == Interval::ALL {
            "any integer".into()
        } else {
            short_range(&self.range)
        };
        format!("{range}, held in {}", self.machine_type)
    }
}

impl Check {
    fn sentence(&self) -> String {
        let link = match self.verdict {
            Verdict::Proved => "",
            Verdict::Kept => "cannot prove that ",
            Verdict::Fails => "it is never true that ",
        };
        format!("{}: {link}{}", self.verdict.word(), self.claim)
    }
}

impl Verdict {
    fn word(self) -> &'static str {
        match self {
            Verdict::Proved => "proved",
            Verdict::Kept => "kept",
            Verdict::Fails => "fails",
        }
    }
}

/// As text, since JSON's numbers lose digits in most readers. An open end is null.
fn decimal_ends<S: Serializer>(range: &Interval, serializer: S) -> Result<S::Ok, S::Error> {
    let (lo, hi) = (range.lo().map(ToString::to_string), range.hi().map(ToString::to_string));
    serde_json::json!({ "lo": lo, "hi": hi }).serialize(serializer)
}
