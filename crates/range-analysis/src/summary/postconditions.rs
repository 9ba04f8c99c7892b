//! Finds a function's postcondition by projection: it takes the facts at each return, and eliminates
//! every atom that a caller cannot name.
//!
//! ```text
//! fn last(xs: [u8]) -> usize { let n = xs.len.max(1); n - 1 }
//!     at the return:  result == n - 1,  n == max(xs.len, 1)
//!     without n:      result == max(xs.len, 1) - 1
//! ```

use ambit_interval::Interval;
use ambit_mir::Point;

use super::{Exit, Postcondition, Summary, slot};
use crate::facts::{Fact, Facts};
use crate::limits::{self, Limit};
use crate::solver::{Atom, Linear, Solver, Term, Terms};
use crate::structure::{Quantity, Structure};

/// Adds to each case of the summary what holds at its group of exits.
pub(crate) fn add_postconditions(
    facts: &mut Facts,
    solver: &mut Solver,
    summary: &mut Summary,
    groups: &[Vec<Exit>],
) {
    for (case, exits) in summary.cases.iter_mut().zip(groups) {
        let alternatives = exits.iter().flat_map(|exit| at_exit(facts, solver, exit)).collect();
        let mut found = combined(facts, solver, alternatives);
        for constraints in found.alternatives.iter_mut().chain([&mut found.constraints]) {
            let export = |constraint| exported(facts, constraint, &mut summary.terms);
            *constraints = constraints.iter().filter_map(export).collect();
        }
        case.postcondition = found;
    }
}

/// Sets of constraints on the parameters and the result slots, one of which holds at the exit.
fn at_exit(facts: &mut Facts, solver: &mut Solver, exit: &Exit) -> Vec<Vec<Linear>> {
    let structure = facts.structure;
    let params = structure.function.params();
    let mut results = Vec::new();
    for (position, &value) in exit.values.iter().enumerate() {
        for quantity in structure.quantities(value) {
            let form = facts.form(quantity);
            let term = slot(params.len() + position, quantity);
            let result = Linear::from(facts.terms.intern(term, |_| Interval::ALL));
            match quantity {
                Quantity::Own(_) => results.push(Fact::Equation(&result - &form)),
                // Any upper bound of the elements will do as a ceiling, so the caller may take one
                // that is no higher than ours.
                Quantity::Elements(_) if may_hold_positions(&facts.terms, &form) => {
                    results.push(Fact::Constraint(&form - &result));
                }
                Quantity::Elements(_) => {}
            }
        }
    }
    let numbers = params.iter().filter(|&&param| structure.quantities(param).next().is_some());
    let forms: Vec<Linear> = numbers.map(|&param| facts.own(param)).collect();
    // A parameter of which nothing is known would only take up room in the question.
    let is_tested = |&atom: &Atom| facts.index.naming(atom).next().is_some();
    let mut atoms: Vec<Atom> = forms.iter().flat_map(Linear::atoms).filter(is_tested).collect();
    structure.limits_hit.truncate(Limit::SummarySize, &mut atoms, limits::HIGH_BUDGET.atoms);
    let end = structure.end(exit.block);
    solver.project(facts, &results, &atoms, end, |term| is_interface(structure, term))
}

fn may_hold_positions(terms: &Terms, ceiling: &Linear) -> bool {
    let is_wide = |hi: &ambit_interval::Number| hi.bit_length() > limits::PLAIN_ELEMENT_BITS;
    ceiling.atoms().any(|atom| terms.bounds(atom).hi().is_none_or(is_wide))
}

/// Whether a caller can name the leaf.
fn is_interface(structure: &Structure, leaf: &Term) -> bool {
    match *leaf {
        Term::Slot(_) => true,
        Term::Quantity(Quantity::Own(value)) => {
            structure.definition_point(value) == Point::start(structure.function.entry)
        }
        _ => false,
    }
}

/// The constraints that all alternatives imply, and what each says beyond those if there are few.
fn combined(facts: &Facts, solver: &mut Solver, alternatives: Vec<Vec<Linear>>) -> Postcondition {
    let (terms, limits_hit) = (&facts.terms, &facts.structure.limits_hit);
    let essential = |solver: &mut Solver, constraints, given: &[Linear]| {
        let mut kept = solver.irredundant(terms, constraints, given);
        limits_hit.truncate(Limit::SummarySize, &mut kept, limits::SUMMARY_CONSTRAINTS);
        kept
    };
    let mut alternatives: Vec<Vec<Linear>> =
        alternatives.into_iter().map(|own| essential(solver, own, &[])).collect();
    alternatives.sort();
    alternatives.dedup();
    if let [only] = &mut alternatives[..] {
        return Postcondition { constraints: std::mem::take(only), alternatives: Vec::new() };
    }
    let mut shared = alternatives.concat();
    shared.sort();
    shared.dedup();
    for given in &alternatives {
        solver.retain_implied(terms, &mut shared, given);
    }
    let constraints = essential(solver, shared, &[]);
    if !limits_hit.allows(Limit::SummarySize, alternatives.len(), limits::SUMMARY_ALTERNATIVES) {
        alternatives.clear();
    }
    let mut alternatives: Vec<Vec<Linear>> =
        alternatives.into_iter().map(|own| essential(solver, own, &constraints)).collect();
    if alternatives.iter().any(Vec::is_empty) {
        alternatives.clear();
    }
    Postcondition { constraints, alternatives }
}

/// The constraint in the terms of a summary, where the parameters are slots too.
fn exported(facts: &Facts, constraint: &Linear, target: &mut Terms) -> Option<Linear> {
    target.rebuild(constraint, Some(&facts.terms), &mut |target, _, term| {
        let term = match *term {
            Term::Quantity(quantity) => {
                slot(facts.structure.parameter_of(quantity.value()).1, quantity)
            }
            _ => term.clone(),
        };
        Some(target.intern(term, |_| Interval::ALL).into())
    })
}
