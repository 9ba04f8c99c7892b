//! The conditions of one proof: a query for each claim, and for each check that is removed.

use std::collections::btree_map::{BTreeMap, Entry};

use ambit_mir::{Block, Op, Origin, Point, Terminator};
use ambit_proofs::Proof;
use ambit_range_analysis::claims::{Claim, Expr, Formula, Role};
use rustc_hash::FxHashSet;

use crate::code::{Code, Fields};
use crate::problem::Problem;
use crate::query::Query;
use crate::term::Term;
use crate::wording::Wording;

/// A statement that is true if its problem has no solution.
pub(crate) struct Condition {
    pub origin: Origin,
    /// Its kind, a colon, and what it claims.
    pub statement: String,
    pub problem: Problem,
    /// The positions of the claims that it assumes.
    premises: FxHashSet<usize>,
}

/// If all of these hold, then no check that is proved can fail, and the claims hold.
///
/// Of an inlined copy only the verdicts and the dead code are used, so there a claim is left out unless
/// those rest on it.
pub(crate) fn conditions(proof: &Proof, fields: Fields) -> Vec<Condition> {
    let code = &Code::new(&proof.function, &proof.claims, fields);
    let checks: Vec<Condition> = proof
        .claims
        .proved
        .iter()
        .map(|&point| of_check(code, point, proof.claims.executed.contains(&point)))
        .collect();
    let is_used =
        |&position: &usize| !proof.is_inlined || code.claims[position].formula == Formula::FALSE;
    let mut pending: Vec<usize> = (0..code.claims.len()).filter(is_used).collect();
    pending.extend(checks.iter().flat_map(|check| &check.premises));
    let mut of_claims = BTreeMap::new();
    while let Some(position) = pending.pop() {
        if let Entry::Vacant(entry) = of_claims.entry(position) {
            let added = entry.insert(of_claim(code, position));
            pending.extend(added.iter().flat_map(|condition| &condition.premises));
        }
    }
    of_claims.into_values().flatten().chain(checks).collect()
}

impl Condition {
    fn new(origin: Origin, statement: String, mut query: Query, goal: Term) -> Self {
        query.deny(goal);
        Self { origin, statement, problem: query.problem, premises: query.premises }
    }
}

fn of_claim(code: &Code, position: usize) -> Vec<Condition> {
    let claim @ Claim { point, role, formula } = &code.claims[position];
    let (origin, words) = (origin_of(code, claim), Wording(code.function).formula(formula));
    let here = |kind: &str| {
        let mut query = Query::new(code, *point, position);
        let goal = query.holds(formula);
        vec![Condition::new(origin, format!("{kind}: {words}"), query, goal)]
    };
    let along_edge = |&from: &Block| {
        let Terminator::Jump(edge) = &code.function.blocks[from].end else {
            unreachable!("only a jump leads to a header")
        };
        let end = code.end(from);
        let mut query = Query::new(code, end, code.claims_up_to(end));
        let goal = query.holds_after(formula, from, edge);
        let when = if code.cfg.is_back_edge(from, edge.to) { "is kept" } else { "holds at first" };
        let statement = format!("invariant: {words} {when}");
        Condition::new(origin, statement, query, goal)
    };
    match role {
        Role::Fact => here("fact"),
        Role::Summary => here("summary"),
        Role::Invariant => code.cfg.predecessors(point.block).iter().map(along_edge).collect(),
        Role::Given => Vec::new(),
    }
}

fn of_check(code: &Code, point: Point, is_executed: bool) -> Condition {
    let mut query = Query::new(code, point, code.claims_up_to(point));
    query.problem.abstracted.extend(is_executed.then_some("a run of the function"));
    let goal = query.passes(point);
    let statement = format!("check: {}", Wording(code.function).check(point));
    Condition::new(origin_at(code, point), statement, query, goal)
}

fn origin_of(code: &Code, claim: &Claim) -> Origin {
    let defined_here = claim.formula.leaves().into_iter().find_map(|leaf| match *leaf {
        Expr::Value(value) | Expr::Part(value, _) => {
            (code.definitions[value].point() == claim.point).then_some(value)
        }
        _ => None,
    });
    match (claim.role, defined_here) {
        (Role::Summary, _) => code.function.origin,
        (_, Some(value)) => code.function.values[value].origin,
        (_, None) => origin_at(code, claim.point),
    }
}

/// That of the code at the point, or else of what comes just before it.
fn origin_at(code: &Code, point: Point) -> Origin {
    let (function, block) = (code.function, &code.function.blocks[point.block]);
    match (block.insts.get(point.index), &block.end) {
        (Some(inst), _) => inst.origin,
        (None, Terminator::Trap { origin, .. }) => *origin,
        (None, _) => {
            let last = block.insts.iter().rev().find(|inst| !matches!(inst.op, Op::Int(_)));
            let param = block.params.first().map(|&param| function.values[param].origin);
            last.map(|inst| inst.origin).or(param).unwrap_or(function.origin)
        }
    }
}
