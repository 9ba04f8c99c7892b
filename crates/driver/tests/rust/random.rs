//! Random interfaces, called from Rust.

use ambit_testkit::bindings::{
    self, Call, Field, Interface, Interval, Number, Outcome, Type, Value,
};

use crate::sandbox::Sandbox;
use crate::{cargo, manifest};

/// Values are compared as `Debug` shows them, which tells -0.0 from 0.0.
const SUPPORT: &str = r#"#![allow(warnings)]
use random::Error;

#[track_caller]
fn same(found: &dyn std::fmt::Debug, expected: &dyn std::fmt::Debug) {
    assert_eq!(format!("{found:?}"), format!("{expected:?}"));
}

#[track_caller]
fn fails(error: Option<Error>, is_trap: bool, part: &str) {
    match (&error, is_trap) {
        (Some(Error::Trap(text)), true) | (Some(Error::BadArgument(text)), false) if text.contains(part) => {}
        _ => panic!("no {part:?} in {error:?}"),
    }
}
"#;

#[test]
fn random_values_go_there_and_back() {
    for seed in bindings::seeds() {
        println!("seed {seed}");
        let interface = bindings::interface(seed, 20);
        let sandbox = Sandbox::with(&[
            ("random.amb", &interface.source),
            ("Cargo.toml", &manifest(&["random"], &[])),
            ("src/main.rs", &host(&interface)),
        ]);
        sandbox.run("ambit build --lib random.amb --for rust -o random").success();
        assert_eq!(cargo(&sandbox, "run").success(), "done\n");
        cargo(&sandbox, "clippy -p random -- -D warnings").success();
    }
}

fn host(interface: &Interface) -> String {
    // `clone` looks through the `LazyLock` that some are in.
    let constants = interface
        .constants
        .iter()
        .map(|it| format!("same(&random::{}.clone(), &{});\n", it.name, typed(&it.ty, &it.value)));
    let calls = interface.calls.iter().filter(|call| call.fits_storage()).map(statement);
    let body = String::from_iter(constants.chain(calls));
    format!("{SUPPORT}\nfn main() {{\n{body}println!(\"done\");\n}}\n")
}

fn statement(call: &Call) -> String {
    let (mut lines, mut passed) = (String::new(), Vec::new());
    for (index, (parameter, value)) in call.arguments().enumerate() {
        let ty = &parameter.ty;
        let place = match value {
            Value::Kept(number) => format!("kept{number}"),
            _ => format!("a{index}"),
        };
        if !matches!(value, Value::Kept(_)) {
            lines += &format!("let mut {place} = {}; ", typed(ty, value));
        }
        let is_receiver = index == 0 && call.function.has_receiver;
        passed.push(match ty {
            _ if parameter.is_inout => format!("&mut {place}"),
            Type::Integer(_) => place,
            Type::Enum(choice) if choice.is_plain() => place,
            _ if is_receiver || matches!(ty, Type::Array(..)) => format!("&{place}"),
            _ => borrowed(ty, &place),
        });
    }
    let function = &call.function;
    let owner = String::from_iter(function.owner.iter().map(|owner| format!("{owner}::")));
    let made = format!("random::{owner}{}({})", name(&function.name), passed.join(", "));
    let check = match &call.outcome {
        Outcome::Keeps(number) => {
            return format!("let mut kept{number} = {{ {lines}{made}.unwrap() }};\n");
        }
        Outcome::Returns { result, changed } => {
            let result = function.result.as_ref().zip(result.as_ref());
            let result = result.map_or("()".into(), |(ty, value)| typed(ty, value));
            let changed = changed.iter().map(|(at, value)| {
                format!(" same(&a{at}, &{});", typed(&function.parameters[*at].ty, value))
            });
            format!("same(&{made}.unwrap(), &{result});{}", String::from_iter(changed))
        }
        Outcome::Fails { error, parts } => {
            let variant = error.name.replace("failure_", "Failure");
            format!("same(&{made}.err(), &Some(Error::{variant}{}));", members(&error.parts, parts))
        }
        Outcome::Traps => format!("fails({made}.err(), true, \"assertion failed\");"),
        Outcome::Refuses(at) => {
            format!("fails({made}.err(), false, {:?});", function.parameters[*at].name)
        }
        Outcome::Poisoned => format!("fails({made}.err(), false, \"self\");"),
    };
    // A closure of its own keeps the frame of `main` small.
    format!("(|| {{ {lines}{check} }})();\n")
}

fn borrowed(ty: &Type, place: &str) -> String {
    let is_flat = !ty.holds(&|ty| match ty {
        Type::Integer(range) => !range.is_bounded(),
        _ => matches!(ty, Type::Text | Type::View(_) | Type::List(_) | Type::Opaque(_)),
    });
    match ty {
        _ if is_flat => place.into(),
        Type::Text | Type::View(_) | Type::List(_) => format!("&{place}[..]"),
        Type::Tuple(parts) => {
            let parts =
                parts.iter().zip(0..).map(|(ty, at)| borrowed(ty, &format!("{place}.{at}")));
            format!("({})", Vec::from_iter(parts).join(", "))
        }
        _ => format!("&{place}"),
    }
}

fn name(written: &str) -> String {
    match written {
        "crate" | "super" => format!("{written}_"),
        _ => format!("r#{written}"),
    }
}

fn typed(ty: &Type, value: &Value) -> String {
    format!("std::convert::identity::<{}>({})", type_name(ty), expression(ty, value))
}

fn type_name(ty: &Type) -> String {
    match ty {
        Type::Integer(range) => match (range.storage_bits(), range.can_be_negative()) {
            (None, _) => "random::Int".into(),
            (Some(bits @ ..=128), false) => format!("u{}", bits.max(8)),
            (Some(bits @ ..=128), true) => format!("i{}", bits.max(8)),
            (Some(bits), false) => format!("random::Unsigned::<{}>", bits / 64),
            (Some(bits), true) => format!("random::Signed::<{}>", bits / 64),
        },
        Type::Bool => "bool".into(),
        Type::F32 | Type::F64 => ty.to_string(),
        Type::Text => "String".into(),
        Type::Array(element, length) => format!("[{}; {length}]", type_name(element)),
        Type::View(element) | Type::List(element) => format!("Vec<{}>", type_name(element)),
        Type::Tuple(parts) => {
            format!("({})", Vec::from_iter(parts.iter().map(type_name)).join(", "))
        }
        Type::Struct(_) | Type::Enum(_) | Type::Opaque(_) => format!("random::{ty}"),
    }
}

fn expression(ty: &Type, value: &Value) -> String {
    let parts = ty.parts(value).into_iter().map(|(ty, part)| expression(ty, part));
    let parts = || Vec::from_iter(parts).join(", ");
    match (ty, value) {
        (Type::Integer(range), Value::Integer(number)) => integer(range, number),
        (_, Value::Bool(truth)) => truth.to_string(),
        (_, Value::Float(float)) => format!("f64::from_bits({}) as {ty}", float.to_bits()),
        (_, Value::Text(text)) => format!("String::from({text:?})"),
        (Type::Struct(record), Value::Parts(fields)) => {
            type_name(ty) + &members(&record.fields, fields)
        }
        (Type::Enum(choice), Value::Variant(index, values)) => {
            let variant = &choice.variants[*index];
            format!("{}::{}{}", type_name(ty), name(&variant.name), members(&variant.parts, values))
        }
        (Type::Tuple(_), _) => format!("({})", parts()),
        (Type::Array(..), _) => format!("[{}]", parts()),
        _ => format!("vec![{}]", parts()),
    }
}

fn integer(range: &Interval, number: &Number) -> String {
    match range.storage_bits() {
        Some(..=128) => number.to_string(),
        Some(bits) => {
            let ty = type_name(&Type::Integer(range.clone()));
            format!("{ty}({:?})", number.to_limbs(bits as usize / 64))
        }
        None => {
            let limbs = number.abs().to_limbs(number.bit_length() as usize / 64 + 1);
            format!("random::Int::from_limbs({}, {limbs:?})", number.is_negative())
        }
    }
}

/// In braces, as Rust allows for a variant of any shape.
fn members(fields: &[Field], values: &[Value]) -> String {
    let member = |(at, (field, value)): (usize, (&Field, &Value))| {
        let label = field.name.as_deref().map_or(at.to_string(), name);
        format!("{label}: {}", expression(&field.ty, value))
    };
    format!(
        " {{ {} }}",
        Vec::from_iter(fields.iter().zip(values).enumerate().map(member)).join(", ")
    )
}
