//! The calls in C, through the generated header.

use ambit_interval::Number;

use super::interface::{Argument, Call, Parameter, Value, WireType, size_of};
use super::{Library, Type};

const SUPPORT: &str = include_str!("../../../../assets/library_host.h");
/// Stands for a scalar in the text of a printed value.
const HOLE: &str = "@";

pub fn host(calls: &[Call]) -> String {
    let block = |call| format!("    {{\n        {}\n    }}\n", lines(call).join("\n        "));
    let blocks: String = calls.iter().map(block).collect();
    format!("#include \"program.h\"\n\n{SUPPORT}\nint main(void) {{\n{blocks}}}\n")
}

fn lines(call: &Call) -> Vec<String> {
    let (mut lines, mut passed) = (Vec::new(), Vec::new());
    for (parameter, argument) in call.arguments() {
        passed.push(pass(parameter, argument, &mut lines));
    }
    let show_result = match &call.export.result {
        None => String::new(),
        Some(ty) if ty.is_unbounded() => {
            lines.push("uint64_t *out; size_t out_len; bool out_negative;".into());
            passed.push("&out, &out_len, &out_negative".into());
            "show_int(out, out_len, out_negative); program_free(out); puts(\"\");".into()
        }
        Some(ty) => {
            lines.push(format!("{};", declaration(ty, "out")));
            passed.push(address(ty, "out"));
            format!("{} puts(\"\");", show(ty, "out"))
        }
    };
    lines.push(format!("int32_t status = {}({});", call.export.name, passed.join(", ")));
    lines.push(format!("if (status == PROGRAM_OK) {{ {show_result} }}"));
    lines.push("else puts(status == PROGRAM_REFUSED ? \"refused\" : program_last_error());".into());
    lines.push("if (status != PROGRAM_TRAP) {".into());
    for (Parameter { name, ty, .. }, argument) in call.arguments().filter(|(p, _)| p.mutable) {
        lines.push(match argument {
            Argument::Whole(_) => format!("    {} puts(\"\");", show(ty, name)),
            Argument::View { length, .. } => {
                format!("    SHOW_ELEMENTS({length}, {});", show(ty, &format!("{name}[i]")))
            }
        });
    }
    lines.extend([format!("    puts(\"{}\");", Library::END_OF_CALL), "}".into()]);
    let views = call.arguments().filter(|(_, argument)| matches!(argument, Argument::View { .. }));
    lines.extend(views.map(|(parameter, _)| format!("free({});", parameter.name)));
    lines
}

/// Declares the argument, and gives what stands for it in the call.
fn pass(parameter: &Parameter, argument: &Argument, lines: &mut Vec<String>) -> String {
    let Parameter { name, ty, mutable, .. } = parameter;
    match argument {
        Argument::Whole(Value::Integer(number)) if ty.is_unbounded() => {
            let count = number.bit_length().div_ceil(64) as usize;
            let magnitude = limbs(&number.abs(), count.max(1));
            lines.push(format!("static const uint64_t {name}[] = {magnitude};"));
            format!("{name}, {count}, {}", number.is_negative())
        }
        Argument::Whole(value) => {
            lines.push(format!("{} = {};", declaration(ty, name), initialiser(ty, value)));
            let is_by_address = *mutable || matches!(ty, WireType::Struct(..));
            if is_by_address { address(ty, name) } else { name.clone() }
        }
        Argument::View { cycle, length } => {
            let values =
                Vec::from_iter(cycle.iter().map(|value| initialiser(ty, value))).join(", ");
            let (pattern, pointer) = (format!("{name}_cycle"), format!("(*{name})"));
            lines.push(format!("{} = {{{values}}};", declaration(ty, &format!("{pattern}[]"))));
            let filled =
                format!("repeated({pattern}, sizeof {pattern}, {length} * sizeof *{name})");
            lines.push(format!("{} = {filled};", declaration(ty, &pointer)));
            format!("{name}, {length}")
        }
    }
}

/// The number of limbs, if the integer is too wide for a type of C.
fn limb_count(ty: &Type) -> Option<usize> {
    Some(size_of(ty) / 8).filter(|&count| count > 1)
}

fn declaration(ty: &WireType, declarator: &str) -> String {
    match ty {
        WireType::Bool => format!("bool {declarator}"),
        WireType::Struct(name, _) => format!("program_{name} {declarator}"),
        WireType::Array(element, length) => {
            declaration(element, &format!("{declarator}[{length}]"))
        }
        WireType::Integer(ty) => match limb_count(ty) {
            Some(count) => format!("uint64_t {declarator}[{count}]"),
            None if ty.range.can_be_negative() => format!("int{}_t {declarator}", 8 * size_of(ty)),
            None => format!("uint{}_t {declarator}", 8 * size_of(ty)),
        },
    }
}

fn address(ty: &WireType, name: &str) -> String {
    let is_array = declaration(ty, name).ends_with(']');
    if is_array { name.into() } else { format!("&{name}") }
}

fn initialiser(ty: &WireType, value: &Value) -> String {
    match (ty, value) {
        (WireType::Integer(integer), Value::Integer(number)) => match limb_count(integer) {
            Some(count) => limbs(number, count),
            None => format!("({}){:#x}u", declaration(ty, "").trim_end(), number.to_limbs(1)[0]),
        },
        (_, Value::Parts(parts)) => format!("{{{}}}", ty.spell_parts(parts, initialiser)),
        (_, Value::Bool(truth)) => truth.to_string(),
        (_, Value::Integer(_)) => unreachable!("an integer has an integer type"),
    }
}

fn limbs(number: &Number, count: usize) -> String {
    let limbs = number.to_limbs(count).into_iter().map(|limb| format!("{limb:#x}u"));
    format!("{{{}}}", Vec::from_iter(limbs).join(", "))
}

/// Statements that print the value, without a line end.
fn show(ty: &WireType, place: &str) -> String {
    let text = ty.printed(place, &mut |_, _| HOLE.into());
    let scalars = ty.scalars(place).into_iter().map(|(place, ty)| show_scalar(&ty, &place));
    let pieces = text.split(HOLE).zip(scalars.chain([String::new()]));
    pieces.map(|(text, scalar)| format!("show_text(\"{text}\"); {scalar}")).collect()
}

fn show_scalar(ty: &WireType, place: &str) -> String {
    let WireType::Integer(ty) = ty else {
        return format!("show_text({place} ? \"true\" : \"false\"); ");
    };
    let is_signed = ty.range.can_be_negative();
    match limb_count(ty) {
        Some(count) => format!("show_limbs({place}, {count}, {is_signed}); "),
        None => format!("show_limbs(&(uint64_t){{(uint64_t){place}}}, 1, {is_signed}); "),
    }
}
