//! What the passes do to the MIR. That the programs then give the right results is tested in the
//! suite's `tests/optimise`.

#![expect(clippy::disallowed_methods, reason = "the tests read their fixtures")]

mod analyses;
mod costs;
mod pipeline;
mod snapshots;

use ambit_lower::{Detail, Root};
use ambit_mir::{Function, Program};
use ambit_optimise::{Inspection, Options, Pass};

const O3: Options =
    Options { level: 3, keep_checks: false, pointer_bits: 64, has_long_vectors: true };

/// The library with this source, as it is before any pass.
fn lowered(source: &str) -> Program {
    let mut db = ambit_sources::in_memory();
    let file = db.set_file("test.amb".as_ref(), source);
    assert_eq!(ambit_types::file_diagnostics(&db, file), [], "{source}");
    ambit_lower::link(&db, file, Root::Library, Detail::Plain)
}

/// The same after the named pass, verified all the way.
fn after(pass: &str, source: &str, options: &Options) -> Program {
    let mut program = lowered(source);
    let stop_after = Some(Pass::named(pass).expect("there is such a pass"));
    if let Err(error) =
        ambit_optimise::run(&mut program, options, &Inspection { stop_after, verify: true })
    {
        panic!("{error}\n{program}");
    }
    program
}

/// Each test looks at the function `f`.
fn f(program: &Program) -> &Function {
    program.functions.values().find(|function| &*function.name == "f").expect("there is an `f`")
}
