//! Every analysis that a file's verdicts rest on, with its claims, for another program to check.

use std::cell::RefCell;
use std::sync::Arc;

use ambit_hir::{Db, SourceFile};
use ambit_mir::analysis::call_graph::CallGraph;
use ambit_mir::{FnRef, Function, Instance, Point, Ty};
use ambit_range_analysis::claims::{Claims, claims};
use ambit_range_analysis::{
    Analysis, Effort, Functions, Member, Obligations, Summaries, Summary, analyse_component,
    find_obligations,
};

use crate::entries::code_of;
use crate::queries::Program;

/// What one analysis claims of one function.
#[derive(Clone, Debug)]
pub struct Proof {
    pub function: Function,
    pub claims: Claims,
    /// Whether the function is a copy with its callees inlined.
    pub is_inlined: bool,
}

/// The proofs of the file and its imports, callees first.
pub fn proofs(db: &dyn Db, file: SourceFile) -> Vec<Proof> {
    let recorder = Recorder { program: Program(db), proofs: RefCell::default() };
    let files = ambit_hir::files_reached(db, file);
    let users = files.iter().filter(|own| **own == file || !own.is_std(db));
    let code = users.flat_map(|&file| code_of(db, file));
    let graph = CallGraph::discover(code.map(FnRef::Item), |name: &FnRef| {
        recorder.body(name).map_or_else(Vec::new, |body| body.callees())
    });
    for component in &graph.components {
        recorder.prove(&component.members, component.is_recursive);
    }
    recorder.proofs.into_inner()
}

/// The program as the queries see it. They keep only verdicts, so each analysis is made again here.
struct Recorder<'a> {
    program: Program<'a>,
    proofs: RefCell<Vec<Proof>>,
}

impl Recorder<'_> {
    fn prove(&self, names: &[FnRef], is_recursive: bool) {
        let bodies: Vec<_> =
            names.iter().filter_map(|name| Some((name, self.body(name)?))).collect();
        let bodies: Vec<_> = bodies.iter().map(|(name, body)| (*name, &**body)).collect();
        let summaries = |callee: &FnRef| self.summary(callee);
        let mut open_checks: Vec<Vec<Point>> = Vec::new();
        for (&(_, body), analysis) in
            bodies.iter().zip(analyse_component(&bodies, is_recursive, &summaries))
        {
            self.record(body, claims(body, &analysis, &summaries), false);
            open_checks.push(analysis.open_checks().collect());
        }
        let members = (bodies.iter().zip(&open_checks))
            .map(|(&(name, function), open_checks)| Member { name, function, open_checks });
        find_obligations(&members.collect::<Vec<_>>(), is_recursive, self);
    }

    fn record(&self, function: &Function, claims: Claims, is_inlined: bool) {
        self.proofs.borrow_mut().push(Proof { function: function.clone(), claims, is_inlined });
    }
}

impl Functions for Recorder<'_> {
    fn body(&self, name: &FnRef) -> Option<Arc<Function>> {
        self.program.body(name)
    }

    fn summary(&self, name: &FnRef) -> Option<Arc<Summary>> {
        self.program.summary(name)
    }

    fn obligations(&self, name: &FnRef) -> Option<Arc<Obligations>> {
        self.program.obligations(name)
    }

    fn is_recursive(&self, name: &FnRef) -> bool {
        self.program.is_recursive(name)
    }

    fn is_entry(&self, name: &FnRef) -> bool {
        self.program.is_entry(name)
    }

    fn is_checked_host(&self, name: &FnRef) -> bool {
        self.program.is_checked_host(name)
    }

    fn fields(&self, instance: Instance) -> Vec<Ty> {
        self.program.fields(instance)
    }

    fn observe(&self, function: &Function, analysis: &Analysis, summaries: Summaries) {
        let mut claims = claims(function, analysis, summaries);
        // Intervals alone serve to drop dead branches, and a later analysis gives the verdicts.
        claims.proved.retain(|_| analysis.effort != Effort::Intervals);
        self.record(function, claims, true);
    }
}
