//! `ambit_main`, which reads the command line and calls the program.

use ambit_mir::{MainParam, Odds, Passing, Ty};
use inkwell::IntPredicate;

use super::inlining;
use crate::call::Declaration;
use crate::emit::{self, CodeSize, Emitter, OnTrap};
use crate::handles::Val;
use crate::memory::Operand;
use crate::runtime::{self, CType};
use crate::unit::Unit;

pub(super) fn define_main<'c>(
    unit: &Unit<'c>,
    entry: &Declaration<'c>,
    params: &'c [MainParam],
    usage: &str,
) {
    let main =
        unit.public_function("ambit_main", unit.function_type(&[], &[unit.c_type(CType::I32)]));
    unit.return_status_to_c(main);
    emit::define(unit, main, OnTrap::Jump, CodeSize::Ordinary, |body| {
        let command_line = command_line(body, params, usage);
        let given = body.runtime_result(runtime::ARGUMENTS_CHECK, &[command_line]);
        let argument = |(index, param): (usize, &'c MainParam)| {
            let read = || read_argument(body, command_line, index, &param.ty);
            let Some(default) = &param.default else { return read() };
            let is_given = body.icmp(IntPredicate::ULT, body.size(index), given);
            let default = || body.constant(default, &param.ty).parts().to_vec();
            let parts =
                body.choose_all(is_given, Odds::Unknown, || read().parts().to_vec(), default);
            Operand::from_parts(&param.ty, &mut parts.into_iter())
        };
        let args: Vec<Operand> = params.iter().enumerate().map(argument).collect();
        let outputs = entry.call(
            body,
            |index| args[index].clone(),
            inlining(unit),
            |_| unreachable!("a status is not a buffer"),
        );
        for ((arg, param), passing) in args.iter().zip(params).zip(&entry.mir.passing) {
            if *passing == Passing::Borrowed {
                body.release(arg, &param.ty);
            }
        }
        let status = body.fetch(&outputs[0], &entry.mir.results[0].ty);
        body.frame.ret(&[body.low_bits(status.num(), 32).value]);
    });
}

/// An `AmbitCommandLine`.
fn command_line<'c>(body: &Emitter<'_, 'c>, params: &[MainParam], usage: &str) -> Val<'c> {
    let unit = body.unit;
    let texts = params.iter().flat_map(|param| [&param.name, &param.description]);
    let parameters = unit.constant_record(&Vec::from_iter(texts.map(|text| unit.c_string(text))));
    let required =
        params.iter().rposition(|param| param.default.is_none()).map_or(0, |last| last + 1);
    unit.constant_record(&[
        unit.c_string(usage),
        parameters,
        body.size(params.len()),
        body.size(required),
    ])
}

fn read_argument<'c>(
    body: &Emitter<'_, 'c>,
    command_line: Val<'c>,
    index: usize,
    ty: &Ty,
) -> Operand<'c> {
    let (text, _) = body.receive_list(|out| {
        body.call_runtime(runtime::ARGUMENT, &[out, command_line, body.size(index)])
    });
    if *ty == Ty::Text {
        return body.coerce(&Operand::Sequence(text), ty);
    }
    let (code, value) = body.parse(text, body.int(32, 0), ty);
    body.release(&Operand::Sequence(text), &Ty::Text);
    body.ensure(body.equals(code, 0), || {
        body.call_runtime(runtime::ARGUMENT_REFUSE, &[command_line, body.size(index)]);
    });
    value
}
