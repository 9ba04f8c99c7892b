//! The text that a solver reads.

use std::fmt;

use ambit_hir::{Db, SourceFile};
use ambit_proofs::Proof;
use indexmap::IndexSet;

use crate::conditions::{Condition, conditions};
use crate::problem::Problem;

/// How much work one query may take, in the solver's own units, so that every machine gives the same answers.
const RESOURCE_LIMIT: u32 = 300_000;

const PREAMBLE: &str = "\
; The conditions of the Ambit compiler's proofs. A solver prints each label, and then its answer:
;   unsat     the condition holds
;   unknown   the solver cannot tell within its limit
;   sat       the proof is wrong, unless the label ends in [abstracts ...]
(set-logic ALL)
";

/// Labelled queries, each of which must be unsatisfiable. It prints as SMT-LIB 2.
#[derive(Default)]
pub struct Script {
    /// Each label and problem once, although a function is analysed several times.
    queries: IndexSet<(String, String)>,
}

/// The conditions of all that is proved of a file and its imports, which must have no errors of type.
pub fn script(db: &dyn Db, file: SourceFile) -> Script {
    let mut script = Script::default();
    for proof in ambit_proofs::proofs(db, file) {
        script.add(db, &proof);
    }
    script
}

impl Script {
    pub fn add(&mut self, db: &dyn Db, proof: &Proof) {
        let fields = |instance| ambit_lower::struct_fields(db, instance);
        let context = if proof.is_inlined { " with its callees" } else { "" };
        for Condition { origin, statement, problem, .. } in conditions(proof, &fields) {
            let place = origin.item.location(db, origin.span);
            self.push(
                format!("{place}: in {}{context}: {statement}", proof.function.name),
                problem,
            );
        }
    }

    pub(crate) fn push(&mut self, mut label: String, problem: Problem) {
        if !problem.abstracted.is_empty() {
            let operations: Vec<&str> = problem.abstracted.iter().copied().collect();
            label += &format!(" [abstracts {}]", operations.join(", "));
        }
        // Solvers differ on escapes, and whoever reads the answers expects a label to be one line.
        let is_awkward = |c: char| c.is_control() || c == '"' || c == '\\';
        self.queries.insert((label.replace(is_awkward, "?"), problem.to_string()));
    }
}

impl fmt::Display for Script {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(PREAMBLE)?;
        for (label, problem) in &self.queries {
            write!(out, "\n(echo \"{label}\")\n(push 1)\n{problem}")?;
            // Z3 would hold a spent limit against the commands that follow.
            writeln!(out, "(set-option :reproducible-resource-limit {RESOURCE_LIMIT})")?;
            writeln!(out, "(check-sat)\n(set-option :reproducible-resource-limit 0)\n(pop 1)")?;
        }
        Ok(())
    }
}
