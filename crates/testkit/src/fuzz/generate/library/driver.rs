//! The calls in Ambit, for the evaluator.

use super::super::number::spelt;
use super::Library;
use super::interface::{Argument, Call, Value, WireType};

pub fn main(calls: &[Call]) -> String {
    let block = |(index, call)| {
        format!("    if first <= {index} {{\n        {}\n    }}\n", lines(call).join("\n        "))
    };
    format!(
        "fn main(first: u8) {{\n{}}}\n",
        calls.iter().enumerate().map(block).collect::<String>()
    )
}

fn lines(call: &Call) -> Vec<String> {
    let (mut lines, mut passed, mut shown) = (Vec::new(), Vec::new(), Vec::new());
    for (parameter, argument) in call.arguments() {
        let (name, ty) = (&parameter.name, &parameter.ty);
        match argument {
            Argument::Whole(value) => {
                lines.push(format!("var {name}: {ty} = {}", literal(ty, value)))
            }
            Argument::View { cycle, length } => {
                let (period, cycle) = (cycle.len(), cycle.iter().map(|value| literal(ty, value)));
                lines.extend([
                    format!("let cycle: [{ty}; {period}] = [{}]", Vec::from_iter(cycle).join(", ")),
                    format!("var {name} = List({ty})()"),
                    format!("for i in 0..<{length} {{ {name}.push(cycle[i mod {period}]) }}"),
                ]);
            }
        }
        passed.push(format!("{}{name}", if parameter.mutable { "&" } else { "" }));
        shown.extend(parameter.mutable.then(|| format!("print({name})")));
    }
    let invocation = format!("{}({})", call.export.name, passed.join(", "));
    lines.push(match call.export.result {
        Some(_) => format!("print({invocation})"),
        None => invocation,
    });
    lines.extend(shown);
    lines.push(format!("print(\"{}\")", Library::END_OF_CALL));
    lines
}

fn literal(ty: &WireType, value: &Value) -> String {
    match (ty, value) {
        (_, Value::Integer(number)) => spelt(number),
        (_, Value::Bool(truth)) => truth.to_string(),
        (WireType::Struct(name, _), Value::Parts(parts)) => {
            format!("{name}({})", ty.spell_parts(parts, literal))
        }
        (_, Value::Parts(parts)) => format!("[{}]", ty.spell_parts(parts, literal)),
    }
}
