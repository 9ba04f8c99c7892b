//! Witnesses, from source text to the call that a refusal shows.

mod arguments;
mod conditions;
mod corpus;
mod search;

use ambit_hir::{Database, Db, FileDiagnostic, SourceFile};
use ambit_proofs::{Demand, report};
use ambit_types::eval::{self, Allowance, Reason};
use ambit_types::{Definitions, program_diagnostics};

/// A program's source, and the names and sources of its imports.
#[derive(Clone, Copy)]
struct Program<'a>(&'a str, &'a [(&'a str, &'a str)]);

impl Program<'_> {
    fn open(self) -> (Database, SourceFile) {
        let mut db = ambit_sources::in_memory();
        for (name, source) in self.1 {
            db.set_file(name.as_ref(), *source);
        }
        let file = db.set_file("case.amb".as_ref(), self.0);
        let mistake = program_diagnostics(&db, file).into_iter().find(FileDiagnostic::is_error);
        assert!(mistake.is_none(), "{}\n{:?}", self.0, mistake.map(|found| found.message));
        (db, file)
    }

    /// The refusals, once each witness has been pasted into the program and seen to trap.
    fn refusals(self) -> Vec<FileDiagnostic> {
        let (db, file) = self.open();
        let mut refusals = report(&db, file, Demand::Declared);
        refusals.retain(FileDiagnostic::is_error);
        for refusal in &refusals {
            if let Some(call) = &refusal.witness {
                let trap = self.trap_of(call);
                assert!(
                    refusal.notes[0].contains(&trap),
                    "{call} gives {trap}: {:?}",
                    refusal.notes
                );
            }
        }
        refusals
    }

    fn trap_of(self, call: &str) -> String {
        let plain = self.0.replace("proven fn", "fn");
        let source =
            format!("{plain}\nfn pasted() {{ _ = {call} }}\nfn alone() {{\n{call}\nprint(0)\n}}");
        let (db, file) = Program(&source, self.1).open();
        let (db, allowance): (&dyn Db, _) = (&db, Allowance { steps: 1 << 30, elements: 1 << 30 });
        let pasted = file.lookup(db, "pasted").unwrap().into();
        let trial = eval::trial(&Definitions(db), &mut (), pasted, Vec::new(), allowance);
        match trial.stop.map(|stop| stop.reason) {
            Some(Reason::Trap(trap)) => trap.to_string(),
            other => panic!("{call} does not trap: {other:?}\n{}", self.0),
        }
    }

    /// That of each refusal.
    fn witnesses(self) -> Vec<Option<String>> {
        self.refusals().into_iter().map(|refusal| refusal.witness).collect()
    }
}

/// That of a program's first refusal.
fn witness(source: &str) -> String {
    Program(source, &[]).witnesses().swap_remove(0).unwrap_or_else(|| panic!("none for {source}"))
}
