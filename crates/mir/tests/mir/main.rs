//! The verifier and the steps of ownership, on lowered source.

mod ownership;
mod verifier;

use ambit_lower::{Detail, Root};
use ambit_mir::{Function, Inst, Program, Stage, add_ownership, edit, simplify, verify};

/// The program at the stage, with `inlined` inlined wherever `f` calls it in its first block.
fn program(source: &str, stage: Stage) -> Program {
    let mut db = ambit_sources::in_memory();
    let file = db.set_file("test.amb".as_ref(), format!("{source}\nfn main() {{ start() }}"));
    let diagnostics = ambit_types::file_diagnostics(&db, file);
    assert!(diagnostics.is_empty(), "{diagnostics:?}");
    let mut program = ambit_lower::link(&db, file, Root::Main, Detail::Plain);
    inline(&mut program);
    if stage == Stage::Owned {
        add_ownership(&mut program);
    }
    verify(&program, stage).unwrap();
    program
}

fn inline(program: &mut Program) {
    let found = program.functions.iter().find(|(_, function)| &*function.name == "inlined");
    let Some((name, callee)) = found.map(|(name, callee)| (name.clone(), callee.clone())) else {
        return;
    };
    let caller = f(program);
    let is_call = |inst: &Inst| inst.op == ambit_mir::Op::Call(name.clone());
    let index = caller.blocks[caller.entry].insts.iter().position(is_call).unwrap();
    edit::inline(caller, caller.entry, index, &callee);
    simplify::simplify(caller);
}

fn f(program: &mut Program) -> &mut Function {
    program.functions.values_mut().find(|function| &*function.name == "f").unwrap()
}
