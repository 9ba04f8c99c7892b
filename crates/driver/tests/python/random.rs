//! The random interfaces, with their calls written in Python.

use ambit_testkit::bindings::{self, Call, Field, Function, Interface, Outcome, Type, Value};

use crate::sandbox::Sandbox;

const TYPES_IN_EACH: usize = 20;

/// Writes `NAME.amb` and `call_NAME.py` for each seed, and gives the names.
pub fn write_libraries(sandbox: &Sandbox) -> Vec<String> {
    let write = |seed| {
        let (module, interface) =
            (format!("random{seed}"), bindings::interface(seed, TYPES_IN_EACH));
        sandbox.write(format!("{module}.amb"), &interface.source);
        sandbox.write(format!("call_{module}.py"), script(&module, &interface));
        module
    };
    bindings::seeds().map(write).collect()
}

fn script(module: &str, interface: &Interface) -> String {
    let mut lines = vec![format!("import {module} as m\nfrom expecting import *\nkept = {{}}")];
    for constant in &interface.constants {
        lines.push(format!("same(m.{}, {})", constant.name, value(&constant.ty, &constant.value)));
    }
    lines.extend(interface.calls.iter().enumerate().map(|(index, each)| call(each, index)));
    lines.join("\n") + "\n"
}

/// Every other call passes its arguments by keyword.
fn call(call: &Call, index: usize) -> String {
    let Function { owner, name, has_receiver, parameters, .. } = &*call.function;
    let mut lines = String::new();
    let mut arguments = Vec::new();
    for (at, (parameter, given)) in
        call.arguments().enumerate().take(parameters.len() - call.defaults)
    {
        let value = value(&parameter.ty, given);
        lines += &match &parameter.ty {
            ty if !parameter.is_inout || matches!(ty, Type::Struct(_) | Type::Opaque(_)) => {
                format!("a{at} = {value}\n")
            }
            Type::Array(..) | Type::View(_) | Type::List(_) => format!("a{at} = list({value})\n"),
            _ => format!("a{at} = m.Ref({value})\n"),
        };
        let is_named = index % 2 == 1 && !(*has_receiver && at == 0);
        arguments.push(if is_named {
            format!("{}=a{at}", identifier(&parameter.name))
        } else {
            format!("a{at}")
        });
    }
    let owner = owner.as_ref().map_or(String::new(), |owner| format!("{owner}."));
    let made = format!("m.{owner}{}({})", identifier(name), arguments.join(", "));
    lines + &outcome(call, &made)
}

fn outcome(call: &Call, made: &str) -> String {
    let function = &call.function;
    match &call.outcome {
        Outcome::Returns { result, changed } => {
            let result =
                function.result.iter().zip(result).map(|(ty, result)| value(ty, result)).next();
            let changes = changed.iter().map(|(at, new)| {
                format!("\nholds(a{at}, {})", value(&function.parameters[*at].ty, new))
            });
            format!(
                "same({made}, {}){}",
                result.unwrap_or("None".into()),
                String::from_iter(changes)
            )
        }
        Outcome::Keeps(number) => format!("kept[{number}] = {made}"),
        Outcome::Fails { error, parts } => {
            let class = String::from_iter(
                error.name.split('_').map(|word| word[..1].to_uppercase() + &word[1..]),
            );
            format!("fails(lambda: {made}, m.{class}({}))", fields(&error.parts, parts))
        }
        Outcome::Traps => format!("raises(lambda: {made}, m.Trap, 'assertion failed')"),
        Outcome::Refuses(at) => {
            format!("raises(lambda: {made}, OverflowError, '{}')", function.parameters[*at].name)
        }
        Outcome::Poisoned => format!("raises(lambda: {made}, ValueError, 'self')"),
    }
}

fn value(ty: &Type, given: &Value) -> String {
    let parts =
        || String::from_iter(ty.parts(given).into_iter().map(|(ty, part)| value(ty, part) + ", "));
    match (ty, given) {
        (_, Value::Integer(number)) => format!("int('{}', 16)", number.to_string_radix(16)),
        (_, Value::Bool(truth)) => if *truth { "True" } else { "False" }.into(),
        (_, Value::Float(float)) => format!("float('{float:?}')"),
        (_, Value::Text(text)) => format!("bytes({:?}).decode()", text.as_bytes()),
        (_, Value::Kept(number)) => format!("kept[{number}]"),
        (Type::Tuple(_), _) => format!("({})", parts()),
        (Type::Struct(record), Value::Parts(values)) => {
            format!("m.{}({})", record.name, fields(&record.fields, values))
        }
        (Type::Enum(choice), Value::Variant(index, values)) => {
            let variant = &choice.variants[*index];
            let class = format!("m.{}.{}", choice.name, identifier(&variant.name));
            if choice.is_plain() {
                class
            } else {
                format!("{class}({})", fields(&variant.parts, values))
            }
        }
        (Type::Array(element, _) | Type::View(element) | Type::List(element), _) => {
            match &**element {
                Type::Integer(range) if *range == bindings::Interval::unsigned(8) => {
                    format!("as_bytes([{}])", parts())
                }
                _ => format!("[{}]", parts()),
            }
        }
        _ => unreachable!("a value is of its type"),
    }
}

/// By position: a part's keyword depends on its enum's other names.
fn fields(fields: &[Field], values: &[Value]) -> String {
    Vec::from_iter(fields.iter().zip(values).map(|(field, part)| value(&field.ty, part))).join(", ")
}

fn identifier(name: &str) -> String {
    let keywords =
        "False None True async await class def del from global is lambda pass try with yield";
    if keywords.split(' ').any(|keyword| keyword == name) {
        format!("{name}_")
    } else {
        name.into()
    }
}
