//! Running a random library's calls on the evaluator, and through its hosts.

use anyhow::Result;

use super::compare::{Finding, Tally, ended_properly, round_of};
use super::generate::Library;
use crate::run::{Backend, Compiler, Host, Outcome, Program};

/// The first back end on which the hosts' output is not the evaluator's.
pub fn compare(
    compiler: &Compiler,
    library: &Library,
    backends: &[Backend],
    tally: &mut Tally,
) -> Result<Option<Finding>> {
    let evaluated = evaluate(compiler, library, tally)?;
    if !evaluated.succeeded() {
        return Ok(Some(Finding::on_the_evaluator(0, evaluated)));
    }
    for &backend in backends {
        let Some(host) = Host::of(backend) else { continue };
        let text = match host {
            Host::C => &library.c_host,
            Host::JavaScript => &library.javascript_host,
        };
        let files = vec![(host.file().into(), text.clone())];
        let program = Program { files, ..Program::new(&library.source) };
        let compiled = compiler.run_library(&program, backend)?;
        if compiled != evaluated {
            return Ok(Some(Finding { backend, round: 0, evaluated, compiled: Some(compiled) }));
        }
    }
    Ok(None)
}

/// What a host must print. A trap ends the evaluator, so it is started again at the next call.
fn evaluate(compiler: &Compiler, library: &Library, tally: &mut Tally) -> Result<Outcome> {
    let source = format!("{}{}", library.source, library.driver);
    let (mut stdout, mut first) = (String::new(), 0);
    while first < library.calls {
        let outcome = compiler.run(&round_of(&source, first), Backend::Evaluator)?;
        if !ended_properly(&outcome) {
            return Ok(outcome);
        }
        tally.count(&outcome);
        first += outcome.stdout.lines().filter(|&line| line == Library::END_OF_CALL).count() + 1;
        stdout.extend([outcome.stdout, outcome.stderr]);
    }
    Ok(Outcome { status: 0, stdout, stderr: String::new() })
}
