//! The cases of one file as trials, which share compiles and the evaluator's outcomes.

use std::collections::HashMap;
use std::sync::{Arc, OnceLock};

use anyhow::{Result, anyhow, ensure};
use libtest_mimic::Trial;

use super::case::Case;
use super::trial;
use crate::run::{Backend, Compiler, Outcome};

const MOST_IN_A_BATCH: usize = 150;

struct Group {
    compiler: Compiler,
    cases: Vec<Case>,
}

/// Cases that run together on one back end, when the first of them is needed.
struct Batch {
    backend: Backend,
    cases: Vec<usize>,
    outcomes: OnceLock<Result<Vec<Outcome>>>,
}

/// Only the selected cases are compiled.
pub fn trials(
    compiler: &Compiler,
    file: &str,
    cases: Vec<Case>,
    is_selected: &dyn Fn(&str) -> bool,
) -> Vec<Trial> {
    let name = |case: &Case, way: &str| format!("{file}: {} [{way}]", case.title);
    let group = Arc::new(Group { compiler: compiler.clone(), cases });
    let backends = compiler.backends_or(&Backend::ALL);
    let mut batches = HashMap::new();
    for &backend in &backends {
        let runs = |case: &Case| is_selected(&name(case, &backend.to_string()));
        batches.extend(group.batches(backend, runs));
    }

    let mut trials = Vec::new();
    for (index, case) in group.cases.iter().enumerate() {
        if let Some(verdict) = case.verdict.clone() {
            let group = group.clone();
            let test = move || verdict.verify(&group.compiler, &group.cases[index].program);
            trials.push(trial(name(case, "check"), test));
        }
        if let Some((expression, ending)) = case.expression.clone().zip(case.ending.clone()) {
            let compiler = compiler.clone();
            trials.push(trial(name(case, "eval"), move || {
                ending.verify(&compiler.eval(&expression)?)
            }));
        }
        let reference = case.backends.contains(&Backend::Evaluator).then(|| {
            let evaluated = batches.get(&(index, Backend::Evaluator)).cloned();
            evaluated.unwrap_or_else(|| Batch::new(Backend::Evaluator, &[index]))
        });
        for &backend in &backends {
            let Some(batch) = batches.get(&(index, backend)).cloned() else { continue };
            let (group, reference) = (group.clone(), reference.clone());
            let test = move || group.verify(index, &batch, reference.as_deref());
            trials.push(trial(name(case, &backend.to_string()), test));
        }
    }
    trials
}

impl Group {
    /// The batch of each case that runs on the back end.
    fn batches(
        &self,
        backend: Backend,
        is_selected: impl Fn(&Case) -> bool,
    ) -> HashMap<(usize, Backend), Arc<Batch>> {
        let runs = |&index: &usize| {
            let case = &self.cases[index];
            case.ending.is_some() && case.backends.contains(&backend) && is_selected(case)
        };
        let (shared, alone): (Vec<_>, Vec<_>) =
            (0..self.cases.len()).filter(runs).partition(|&index| {
                backend != Backend::Evaluator && self.cases[index].program.can_share_a_compile()
            });
        let are_alike = |&a: &usize, &b: &usize| {
            backend != Backend::Evaluator && self.cases[a].program.is_like(&self.cases[b].program)
        };
        let mut batches = HashMap::new();
        for cases in shared.chunks(MOST_IN_A_BATCH).chain(alone.chunk_by(are_alike)) {
            let batch = Batch::new(backend, cases);
            batches.extend(cases.iter().map(|&index| ((index, backend), batch.clone())));
        }
        batches
    }

    fn verify(&self, index: usize, batch: &Batch, reference: Option<&Batch>) -> Result<()> {
        let ending = self.cases[index].ending.as_ref().expect("only such cases are run");
        let outcome = self.outcome(index, batch)?;
        ending.verify(outcome)?;
        // A test seldom gives all of standard error, but every back end must print the same.
        if let Some(reference) = reference.filter(|_| !outcome.stderr.is_empty()) {
            let evaluated = self.outcome(index, reference)?;
            ensure!(outcome == evaluated, "found {outcome}but the evaluator gives {evaluated}");
        }
        Ok(())
    }

    fn outcome<'b>(&self, index: usize, batch: &'b Batch) -> Result<&'b Outcome> {
        let outcomes = batch.outcomes.get_or_init(|| {
            let programs: Vec<_> =
                batch.cases.iter().map(|&case| &self.cases[case].program).collect();
            self.compiler.run_all(&programs, batch.backend)
        });
        let position = batch.cases.binary_search(&index).expect("the case is in its batch");
        outcomes.as_ref().map(|outcomes| &outcomes[position]).map_err(|error| anyhow!("{error:#}"))
    }
}

impl Batch {
    fn new(backend: Backend, cases: &[usize]) -> Arc<Batch> {
        Arc::new(Batch { backend, cases: cases.to_vec(), outcomes: OnceLock::new() })
    }
}
