//! The calls in JavaScript, through the generated module.

use ambit_interval::Number;

use super::Library;
use super::interface::{Argument, Call, Parameter, Value, WireType, size_of};

pub fn host(calls: &[Call]) -> String {
    let block = |call| format!("{{\n  {}\n}}\n", lines(call).join("\n  "));
    let blocks: String = calls.iter().map(block).collect();
    format!("import load from \"./program.mjs\";\n\nlet library = await load();\n{blocks}")
}

fn lines(call: &Call) -> Vec<String> {
    let mut lines = Vec::from_iter(call.in_new_instance.then(|| "library = await load();".into()));
    let mut shown = Vec::new();
    for (Parameter { name, ty, mutable, .. }, argument) in call.arguments() {
        let is_boxed = *mutable && matches!(ty, WireType::Integer(_) | WireType::Bool);
        let (value, text) = match argument {
            Argument::Whole(value) if is_boxed => {
                (format!("{{ value: {} }}", literal(ty, value)), show(ty, &format!("{name}.value")))
            }
            Argument::Whole(value) => (literal(ty, value), show(ty, name)),
            Argument::View { cycle, length } => (
                view(ty, cycle, *length, call.with_typed_arrays),
                format!("`[${{Array.from({name}, (x) => {}).join(\", \")}}]`", show(ty, "x")),
            ),
        };
        lines.push(format!("const {name} = {value};"));
        shown.extend(mutable.then(|| format!("  console.log({text});")));
    }
    let names = Vec::from_iter(call.export.parameters.iter().map(|p| &*p.name)).join(", ");
    lines.push("let trapped = false;".into());
    lines.push("try {".into());
    lines.push(format!("  const out = library.{}({names});", call.export.name));
    lines
        .extend(call.export.result.iter().map(|ty| format!("  console.log({});", show(ty, "out"))));
    lines.push("} catch (error) {".into());
    lines.push("  trapped = error.code !== \"refused\";".into());
    lines.push(
        "  console.log(error.code === \"trap\" ? error.message : error.code ?? error);".into(),
    );
    lines.extend(["}".into(), "if (!trapped) {".into()]);
    lines.extend(shown);
    lines.extend([format!("  console.log(\"{}\");", Library::END_OF_CALL), "}".into()]);
    lines
}

fn view(element: &WireType, cycle: &[Value], length: usize, wants_typed_array: bool) -> String {
    let (class, convert) = match element {
        WireType::Integer(ty) if wants_typed_array && size_of(ty) <= 8 => {
            let sign = if ty.range.can_be_negative() { "Int" } else { "Uint" };
            match size_of(ty) {
                8 => (format!("Big{sign}64Array"), "BigInt"),
                bytes => (format!("{sign}{}Array", 8 * bytes), "Number"),
            }
        }
        _ => ("Array".into(), ""),
    };
    // The cycle is made anew for each element, as the rows of an `inout` view must be distinct objects.
    let values = Vec::from_iter(cycle.iter().map(|value| literal(element, value))).join(", ");
    let element = format!("{convert}([{values}][i % {}])", cycle.len());
    format!("{class}.from({{ length: {length} }}, (_, i) => {element})")
}

fn literal(ty: &WireType, value: &Value) -> String {
    match (ty, value) {
        (_, Value::Integer(number)) => integer(number),
        (_, Value::Bool(truth)) => truth.to_string(),
        (WireType::Struct(_, types), Value::Parts(parts)) => {
            let field = |(at, (ty, part))| format!("f{at}: {}", literal(ty, part));
            let fields = types.iter().zip(parts).enumerate().map(field);
            format!("{{ {} }}", Vec::from_iter(fields).join(", "))
        }
        (_, Value::Parts(parts)) => format!("[{}]", ty.spell_parts(parts, literal)),
    }
}

/// Either form is allowed for a safe integer, so the odd ones are `number`s and the even `bigint`s.
fn integer(number: &Number) -> String {
    if number.bit_length() <= 53 && number.is_odd() {
        return number.to_string();
    }
    let sign = if number.is_negative() { "-" } else { "" };
    format!("{sign}0x{}n", number.abs().to_string_radix(16))
}

/// A template literal that gives the value's text.
fn show(ty: &WireType, place: &str) -> String {
    format!("`{}`", ty.printed(place, &mut |place, _| format!("${{{place}}}")))
}
