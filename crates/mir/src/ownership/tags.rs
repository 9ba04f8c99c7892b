//! Makes each change between a tagged integer and a machine one a [`Op::Cast`] of its own.

use ambit_interval::Interval;

use crate::analysis::cfg::reverse_postorder;
use crate::simplify::Aliases;
use crate::{Function, Inst, Mode, Op, Origin, Program, Step, Terminator, Test, Ty, Value};

pub(super) fn make_explicit(function: &mut Function, program: &Program) {
    let mut aliases = Aliases::default();
    for block in reverse_postorder(function) {
        let mut insts = Vec::new();
        for mut inst in std::mem::take(&mut function.blocks[block].insts) {
            // A tagged value under another name would be a second owner, and stop updates in place.
            let retags =
                inst.args.iter().chain(&inst.results).all(|&value| function.ty(value).is_tagged());
            match &inst.op {
                Op::Cast if retags => aliases.insert(inst.result(), inst.subject()),
                Op::Fit(range, Mode::Trap(failure)) if retags => {
                    let check = Op::Check(Test::Within(range.clone()), failure.clone());
                    insts.push(Inst::new(check, &[inst.subject(); 2], &[], inst.origin));
                    aliases.insert(inst.result(), inst.subject());
                }
                Op::Assume(_) => {}
                _ => {
                    let (operands, results) = expected(function, &inst, program);
                    let first = inst.args.len() - operands.len();
                    convert(function, &mut inst.args[first..], &operands, inst.origin, &mut insts);
                    let mut after = Vec::new();
                    for (result, ty) in inst.results.iter_mut().rev().zip(results.into_iter().rev())
                    {
                        if ty.is_tagged() != function.ty(*result).is_tagged() {
                            let raw = function.new_value(ty, inst.origin);
                            after.push(Inst::new(
                                Op::Cast,
                                &[raw],
                                &[std::mem::replace(result, raw)],
                                inst.origin,
                            ));
                        }
                    }
                    insts.push(inst);
                    insts.extend(after);
                }
            }
        }
        let mut end = std::mem::replace(&mut function.blocks[block].end, Terminator::Unreachable);
        let tys: Vec<Ty> = match &end {
            Terminator::Jump(edge) => function.blocks[edge.to]
                .params
                .iter()
                .map(|&param| function.ty(param).clone())
                .collect(),
            Terminator::Return(_) => {
                function.results.iter().map(|output| output.ty.clone()).collect()
            }
            _ => Vec::new(),
        };
        convert(function, end.args_mut(), &tys, function.origin, &mut insts);
        (function.blocks[block].insts, function.blocks[block].end) = (insts, end);
    }
    aliases.apply(function);
}

fn convert(
    function: &mut Function,
    values: &mut [Value],
    tys: &[Ty],
    origin: Origin,
    insts: &mut Vec<Inst>,
) {
    for (value, ty) in values.iter_mut().zip(tys) {
        if ty.is_tagged() != function.ty(*value).is_tagged() {
            let converted = function.new_value(ty.clone(), origin);
            insts.push(Inst::new(
                Op::Cast,
                &[std::mem::replace(value, converted)],
                &[converted],
                origin,
            ));
        }
    }
}

/// The types that memory or a callee fixes for the instruction's last operands and last results.
fn expected(function: &Function, inst: &Inst, program: &Program) -> (Vec<Ty>, Vec<Ty>) {
    let subject = || function.ty(inst.subject());
    let element = |collection: &Ty| program.leaves(collection.element().expect("it has elements"));
    match &inst.op {
        Op::Get(path) | Op::Take(path) => (Vec::new(), vec![program.at_path(subject(), path)]),
        Op::Set(path) | Op::Restore(path) => (vec![program.at_path(subject(), path)], Vec::new()),
        Op::Push => (element(subject()), Vec::new()),
        Op::Repeat => (element(function.ty(inst.result())), Vec::new()),
        Op::Elements => {
            let leaves = element(function.ty(inst.result()));
            (leaves.into_iter().cycle().take(inst.args.len()).collect(), Vec::new())
        }
        Op::Find => (vec![program.at_path(subject(), &[Step::Key])], Vec::new()),
        Op::Insert => {
            let [key, value] = [Step::Key, Step::Entry].map(|to| program.at_path(subject(), &[to]));
            ([vec![key], program.leaves(&value)].concat(), Vec::new())
        }
        Op::Pack => (program.leaves(function.ty(inst.result())), Vec::new()),
        Op::Keep => (vec![function.ty(inst.result()).clone()], Vec::new()),
        Op::Word => (vec![Ty::Int(Interval::ALL)], Vec::new()),
        Op::Call(callee) => {
            let signature = program.signature(callee).expect("the callee is linked");
            (signature.params, signature.results.into_iter().map(|output| output.ty).collect())
        }
        _ => (Vec::new(), Vec::new()),
    }
}
