//! `ambit_main`, which reads the command line and calls the program.

use ambit_mir::{ArgumentRole, MainParam, Odds, Passing, Ty};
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
        let args = read_arguments(body, params, usage);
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

/// One value for each parameter.
fn read_arguments<'c>(
    body: &Emitter<'_, 'c>,
    params: &'c [MainParam],
    usage: &str,
) -> Vec<Operand<'c>> {
    let flag_name = |param: &MainParam| match &param.role {
        ArgumentRole::Flag { name, .. } => Some(body.unit.c_string(name)),
        ArgumentRole::Word | ArgumentRole::Rest => None,
    };
    let names = Vec::from_iter(params.iter().filter_map(flag_name));
    let flags = || [body.unit.constant_record(&names), body.size(names.len())];
    let flags = (!names.is_empty()).then(flags);
    let command_line = command_line(body, params, usage);
    let given = match flags {
        Some([names, count]) => {
            body.runtime_result(runtime::FLAGS_CHECK, &[command_line, names, count])
        }
        None => body.runtime_result(runtime::ARGUMENTS_CHECK, &[command_line]),
    };
    let (mut next_flag, mut next_word) = (0usize.., 0usize..);
    let argument = |param: &'c MainParam| {
        if let (ArgumentRole::Flag { default, .. }, Some([names, count])) = (&param.role, flags) {
            let index = body.size(next_flag.next().expect("it has no end"));
            let args = [names, count, index, body.int(32, *default)];
            let is_set = body.is_nonzero(body.runtime_result(runtime::FLAG, &args));
            return body.coerce(&Operand::Int(body.unsigned(is_set)), &param.ty);
        }
        let index = body.size(next_word.next().expect("it has no end"));
        let read = || match param.role {
            ArgumentRole::Rest => read_rest(body, command_line, index, given),
            _ => read_argument(body, command_line, index, &param.ty),
        };
        let Some(default) = &param.default else { return read() };
        let is_given = body.icmp(IntPredicate::ULT, index, given);
        let default = || body.constant(default, &param.ty).parts().to_vec();
        let parts = body.choose_all(is_given, Odds::Unknown, || read().parts().to_vec(), default);
        Operand::from_parts(&param.ty, &mut parts.into_iter())
    };
    params.iter().map(argument).collect()
}

/// An `AmbitCommandLine`.
fn command_line<'c>(body: &Emitter<'_, 'c>, params: &[MainParam], usage: &str) -> Val<'c> {
    let unit = body.unit;
    let is_word = |param: &&MainParam| !matches!(param.role, ArgumentRole::Flag { .. });
    let params = Vec::from_iter(params.iter().filter(is_word));
    let texts = params.iter().flat_map(|param| [&param.name, &param.description]);
    let parameters = unit.constant_record(&Vec::from_iter(texts.map(|text| unit.c_string(text))));
    let required =
        params.iter().rposition(|param| param.default.is_none()).map_or(0, |last| last + 1);
    let has_rest = params.last().is_some_and(|last| last.role == ArgumentRole::Rest);
    unit.constant_record(&[
        unit.c_string(usage),
        parameters,
        body.size(params.len()),
        body.size(required),
        body.size(if has_rest { i32::MAX as usize } else { params.len() }),
    ])
}

/// The list of the arguments from `start` up to `end`.
fn read_rest<'c>(
    body: &Emitter<'_, 'c>,
    command_line: Val<'c>,
    start: Val<'c>,
    end: Val<'c>,
) -> Operand<'c> {
    let list = body.new_list(body.resize(body.sub(end, start), 64, false), &Ty::Text);
    body.for_each(list.length, |at| {
        let text = read_argument(body, command_line, body.add(start, at), &Ty::Text);
        body.store_leaf(body.element_at(list.data, at, &Ty::Text), &Ty::Text, &text);
    });
    body.coerce(&Operand::Sequence(list), &Ty::List(Ty::Text.into()))
}

fn read_argument<'c>(
    body: &Emitter<'_, 'c>,
    command_line: Val<'c>,
    index: Val<'c>,
    ty: &Ty,
) -> Operand<'c> {
    let (text, _) =
        body.receive_list(|out| body.call_runtime(runtime::ARGUMENT, &[out, command_line, index]));
    if *ty == Ty::Text {
        return body.coerce(&Operand::Sequence(text), ty);
    }
    let (code, value) = body.parse(text, body.int(32, 0), ty);
    body.release(&Operand::Sequence(text), &Ty::Text);
    body.ensure(body.equals(code, 0), || {
        body.call_runtime(runtime::ARGUMENT_REFUSE, &[command_line, index]);
    });
    value
}
