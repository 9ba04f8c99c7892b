//! Seeded random interfaces and values, there and back.

use ambit_testkit::bindings::{self, Call, Field, Interval, Number, Outcome, Type, Value};
use serde_json::json;

use super::{TSC, empty_project, tool};

#[test]
fn random_values_go_there_and_back() {
    for seed in bindings::seeds() {
        let (interface, project) = (bindings::interface(seed, 20), empty_project());
        project.write("random.amb", &interface.source);
        project.run("ambit build --lib --target wasm32 -O0 random.amb -o out").success();
        for is_bigint in [false, true] {
            let name = format!("seed-{seed}-{is_bigint}.mjs");
            project.write(&name, Script { is_bigint }.of(&interface));
            project.run(&format!("node {name}")).prints("done\n");
        }
        project.run(&tool(&format!("{TSC} --module node16 --noEmit out/random.d.mts"))).prints("");
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Form {
    Argument,
    Result,
    /// What an `inout` argument in the first form holds after the call.
    Updated,
}

struct Script {
    /// The option `integers`.
    is_bigint: bool,
}

impl Script {
    fn of(&self, interface: &bindings::Interface) -> String {
        let constants = interface.constants.iter().map(|constant| {
            let value = self.literal(&constant.ty, &constant.value, Form::Result);
            format!("equal(lib.{}, {value});\n", constant.name)
        });
        let calls = interface.calls.iter().map(|call| format!("{{\n{}}}\n", self.call(call)));
        format!(
            "import load from './out/random.mjs';
import {{ equal, fails, throws, traps }} from './check.mjs';
const lib = await load({{ integers: '{}' }}), kept = [];
{}console.log('done');",
            if self.is_bigint { "bigint" } else { "auto" },
            String::from_iter(constants.chain(calls))
        )
    }

    fn call(&self, call: &Call) -> String {
        let (function, mut text, mut given) = (&call.function, String::new(), Vec::new());
        for (parameter, value) in call.arguments().take(call.arguments.len() - call.defaults) {
            let mut value = self.literal(&parameter.ty, value, Form::Argument);
            if parameter.is_inout && is_boxed(&parameter.ty) {
                value = format!("{{ value: {value} }}");
            }
            text += &format!("const a{} = {value};\n", given.len());
            given.push(format!("a{}", given.len()));
        }
        let holder = match &function.owner {
            Some(_)
                if function.has_receiver
                    && matches!(function.parameters[0].ty, Type::Opaque(_)) =>
            {
                given.remove(0)
            }
            Some(owner) => format!("lib.{owner}"),
            None => "lib".into(),
        };
        let made = format!("{holder}.{}({})", function.name, given.join(", "));
        text + &self.check(call, &made) + "\n"
    }

    fn check(&self, call: &Call, made: &str) -> String {
        let function = &call.function;
        match &call.outcome {
            Outcome::Returns { result, changed } => {
                let result = function.result.as_ref().zip(result.as_ref());
                let result = result.map_or("undefined".into(), |(ty, value)| {
                    self.literal(ty, value, Form::Result)
                });
                let updates = changed.iter().map(|(index, value)| {
                    let ty = &function.parameters[*index].ty;
                    let found = format!("a{index}{}", if is_boxed(ty) { ".value" } else { "" });
                    let expected = match ty {
                        Type::View(element) => {
                            self.array(ty, element, value, Form::Updated, Form::Updated)
                        }
                        Type::List(element) => {
                            self.array(ty, element, value, Form::Updated, Form::Result)
                        }
                        _ => self.literal(ty, value, Form::Updated),
                    };
                    format!("equal({found}, {expected});")
                });
                format!("equal({made}, {result});{}", String::from_iter(updates))
            }
            Outcome::Keeps(number) => format!("kept[{number}] = {made};"),
            Outcome::Fails { error, parts } => {
                let parts = self.entries(&error.parts, parts, "name", Form::Result);
                format!("fails(() => {made}, '{}', {{ {parts} }});", error.name)
            }
            Outcome::Traps => format!("traps(() => {made}, 'assertion failed');"),
            Outcome::Poisoned => format!("traps(() => {made}, 'self');"),
            Outcome::Refuses(index) => {
                let (parameter, value) = (&function.parameters[*index], &call.arguments[*index]);
                // The library itself tests an integer that has an open end.
                let class = if breaks_open_range(&parameter.ty, value) {
                    "AmbitError"
                } else {
                    "RangeError"
                };
                format!("throws(() => {made}, '{class}', '{}');", parameter.name)
            }
        }
    }

    fn literal(&self, ty: &Type, value: &Value, form: Form) -> String {
        let replaced = if form == Form::Argument { form } else { Form::Result };
        match (ty, value) {
            (Type::Integer(range), Value::Integer(number)) => self.integer(range, number, form),
            (_, Value::Bool(truth)) => truth.to_string(),
            (_, Value::Float(float)) => format!("{float:?}").replace("inf", "Infinity"),
            (_, Value::Text(text)) => json!(text).to_string(),
            (_, Value::Kept(number)) => format!("kept[{number}]"),
            (Type::Enum(choice), Value::Variant(index, parts)) => {
                let variant = &choice.variants[*index];
                let parts = self.entries(&variant.parts, parts, "kind", replaced);
                match choice.is_plain() {
                    true => format!("'{}'", variant.name),
                    false => format!("{{ kind: '{}', {parts} }}", variant.name),
                }
            }
            (Type::Struct(record), Value::Parts(parts)) => {
                format!("{{ {} }}", self.entries(&record.fields, parts, "", form))
            }
            (Type::Array(element, _), _) => self.array(ty, element, value, form, form),
            (Type::View(element) | Type::List(element), _) => {
                self.array(ty, element, value, replaced, replaced)
            }
            _ => self.items(ty, value, form),
        }
    }

    fn items(&self, ty: &Type, value: &Value, form: Form) -> String {
        let items = ty.parts(value).into_iter().map(|(ty, part)| self.literal(ty, part, form));
        format!("[{}]", Vec::from_iter(items).join(", "))
    }

    fn array(&self, ty: &Type, element: &Type, value: &Value, form: Form, each: Form) -> String {
        let items = self.items(ty, value, each);
        match self.typed_array(element).filter(|_| form == Form::Result) {
            Some(class) => format!(
                "{class}.from({items}, {})",
                if class.starts_with("Big") { "BigInt" } else { "Number" }
            ),
            None => items,
        }
    }

    fn typed_array(&self, element: &Type) -> Option<String> {
        let range = match element {
            Type::F32 => return Some("Float32Array".into()),
            Type::F64 => return Some("Float64Array".into()),
            Type::Integer(range) => range,
            _ => return None,
        };
        let sign = if range.can_be_negative() { "Int" } else { "Uint" };
        match range.storage_bits()?.max(8) {
            bits @ ..=32 => Some(format!("{sign}{bits}Array")),
            64 if self.is_bigint || !is_safe(range) => Some(format!("Big{sign}64Array")),
            _ => None,
        }
    }

    /// An argument may have either form, so half of those that can be are `number`s.
    fn integer(&self, range: &Interval, number: &Number, form: Form) -> String {
        let is_number = match form {
            Form::Argument => number.bit_length() <= 53 && number.is_odd() != self.is_bigint,
            Form::Result | Form::Updated => is_safe(range) && !self.is_bigint,
        };
        format!("{number}{}", if is_number { "" } else { "n" })
    }

    fn entries(&self, fields: &[Field], values: &[Value], reserved: &str, form: Form) -> String {
        let entry = |(index, (field, value)): (usize, (&Field, _))| {
            let name = field.name.clone().unwrap_or(format!("_{index}"));
            let mark = if name == reserved { "_" } else { "" };
            format!("{name}{mark}: {}, ", self.literal(&field.ty, value, form))
        };
        fields.iter().zip(values).enumerate().map(entry).collect()
    }
}

fn is_safe(range: &Interval) -> bool {
    range.bounds().is_some_and(|(lo, hi)| lo.bit_length().max(hi.bit_length()) <= 53)
}

fn is_boxed(ty: &Type) -> bool {
    matches!(ty, Type::Integer(_) | Type::Bool | Type::F32 | Type::F64 | Type::Text | Type::Enum(_))
}

fn breaks_open_range(ty: &Type, value: &Value) -> bool {
    match (ty, value) {
        (Type::Integer(range), Value::Integer(number)) => {
            !range.is_bounded() && !range.contains(number)
        }
        _ => ty.parts(value).into_iter().any(|(ty, part)| breaks_open_range(ty, part)),
    }
}
