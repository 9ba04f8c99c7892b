//! Random interfaces, called from C under valgrind.

#[allow(dead_code)]
#[path = "../command/sandbox.rs"]
mod sandbox;
mod values;

use ambit_testkit::bindings::{self, Call, Interface, Outcome, Parameter, Type};

use sandbox::Sandbox;
use values::{Action, declaration, record};

#[test]
fn random_values_go_there_and_back() {
    for seed in bindings::seeds() {
        println!("seed {seed}");
        let interface = bindings::interface(seed, 20);
        let sandbox =
            Sandbox::with(&[("random.amb", &interface.source), ("host.c", &host(&interface))]);
        sandbox.run("ambit build --lib random.amb").success();
        sandbox
            .run("cc -std=c99 -Wall -Wextra -Werror -g host.c librandom.a -lm -o host")
            .prints("");
        sandbox.run("c++ -Wall -Wextra -Werror -fsyntax-only -x c++ random.h").prints("");
        sandbox
            .run("valgrind --quiet --leak-check=full --error-exitcode=9 ./host")
            .prints("done\n");
    }
}

fn host(interface: &Interface) -> String {
    let (mut body, mut frees) = (String::new(), String::new());
    for call in interface.calls.iter().filter(|call| call.fits_storage()) {
        if let (Outcome::Keeps(number), Some(ty)) = (&call.outcome, &call.function.result) {
            body += &format!("{};\n", declaration(ty, &format!("kept{number}")));
            frees += &format!("random_free(kept{number});\n");
        }
        body += &format!("{{\n{}free_arguments();\n}}\n", statements(call));
    }
    format!("{}\nint main(void) {{\n{body}{frees}puts(\"done\");\n}}\n", include_str!("support.h"))
}

/// How a parameter or a result crosses.
struct Crossing {
    arguments: String,
    /// Where the value is after the call.
    place: String,
    /// What the host must then free.
    block: Option<String>,
}

fn statements(call: &Call) -> String {
    let function = &call.function;
    let (mut text, mut crossings) = (String::new(), Vec::new());
    for (at, (parameter, value)) in call.arguments().enumerate() {
        let name = format!("a{at}");
        text += &format!("{};\n", declaration(&parameter.ty, &name));
        text += &Action::Fill.on(&name, &parameter.ty, value);
        crossings.push(argument(parameter, name, &mut text));
    }
    if let Some(ty) = &function.result {
        text += &format!("{};\n", declaration(ty, "out"));
        crossings.push(destination(ty, "out".into(), &mut text));
    }
    let owner = String::from_iter(function.owner.iter().map(|owner| format!("random_{owner}_")));
    let arguments = Vec::from_iter(crossings.iter().map(|it| it.arguments.as_str())).join(", ");
    text += &format!("int32_t status = {owner}{}({arguments});\n", function.name);
    text + &tests(call, &crossings)
}

fn tests(call: &Call, crossings: &[Crossing]) -> String {
    let Call { function, outcome, .. } = call;
    let refused = |is_trap: bool, part: &str| {
        format!(
            "CHECK(status == RANDOM_TRAP && (random_last_cause() == 0) == {is_trap});\n\
             CHECK(strstr(random_last_error(), \"{part}\"));\n"
        )
    };
    match outcome {
        Outcome::Returns { result, changed } => {
            let changed =
                changed.iter().map(|(at, value)| (*at, &function.parameters[*at].ty, value));
            let result =
                function.result.iter().zip(result).map(|(ty, it)| (crossings.len() - 1, ty, it));
            let tests = changed
                .chain(result)
                .map(|(at, ty, it)| Action::Test.on(&crossings[at].place, ty, it));
            let frees =
                crossings.iter().flat_map(|it| &it.block).map(|it| format!("random_free({it});\n"));
            format!("CHECK(status == RANDOM_OK);\n{}", String::from_iter(tests.chain(frees)))
        }
        Outcome::Keeps(number) => format!("CHECK(status == RANDOM_OK);\nkept{number} = out;\n"),
        Outcome::Fails { error, parts } => {
            let types = || error.parts.iter().map(|part| &part.ty);
            let tests = types().zip(parts).zip(0..);
            let tests =
                tests.map(|((ty, part), at)| Action::Test.on(&format!("parts->_{at}"), ty, part));
            format!(
                "CHECK(status == RANDOM_{});\n{} = random_last_error_parts();\n{}",
                error.name.to_uppercase(),
                record(types(), "*parts"),
                String::from_iter(tests)
            )
        }
        Outcome::Traps => refused(true, "assertion failed"),
        Outcome::Refuses(at) => refused(false, &function.parameters[*at].name),
        Outcome::Poisoned => refused(false, "self"),
    }
}

fn argument(
    Parameter { ty, is_inout, .. }: &Parameter,
    name: String,
    text: &mut String,
) -> Crossing {
    let arguments = match ty {
        Type::Opaque(_) => name.clone(),
        Type::View(element) if !holds_pointers(element) => {
            format!("(void *){name}.data, {name}.len")
        }
        _ if *is_inout => return destination(ty, name, text),
        Type::Text | Type::View(_) | Type::List(_) => format!("(void *){name}.data, {name}.len"),
        Type::Integer(range) if !range.is_bounded() => {
            format!("{name}.limbs, {name}.len, {name}.negative")
        }
        Type::Integer(range) if range.storage_bits() <= Some(64) => name.clone(),
        Type::Bool | Type::F32 | Type::F64 => name.clone(),
        Type::Enum(choice) if choice.is_plain() => name.clone(),
        _ => format!("(void *)&{name}"),
    };
    Crossing { arguments, place: name, block: None }
}

/// For a result or an `inout` argument.
fn destination(ty: &Type, name: String, text: &mut String) -> Crossing {
    let (arguments, block) = match ty {
        Type::Text | Type::View(_) | Type::List(_) => {
            (format!("(void *)&{name}.data, &{name}.len"), Some(format!("{name}.data")))
        }
        Type::Integer(range) if !range.is_bounded() => {
            (format!("&{name}.limbs, &{name}.len, &{name}.negative"), Some(format!("{name}.limbs")))
        }
        _ if holds_pointers(ty) => {
            *text += &format!("__typeof__({name}) *{name}_at = &{name};\n");
            let (arguments, place) = (format!("(void *)&{name}_at"), format!("(*{name}_at)"));
            return Crossing { arguments, place, block: Some(format!("{name}_at")) };
        }
        _ => (format!("(void *)&{name}"), None),
    };
    Crossing { arguments, place: name, block }
}

fn holds_pointers(ty: &Type) -> bool {
    ty.holds(&|ty| match ty {
        Type::Integer(range) => !range.is_bounded(),
        _ => matches!(ty, Type::Text | Type::View(_) | Type::List(_)),
    })
}
