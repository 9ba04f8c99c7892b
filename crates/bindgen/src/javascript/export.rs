//! The function for an export.

use super::names::{error_parts, takes_this};
use super::source::{self, Address, Label, block, commas, property, try_finally};
use super::typescript::Flow;
use super::write::{is_typed, require_object};
use super::{FRAME_SIZE, Writer, needs_box};
use crate::interface::{Crossing, ForeignType, Function, Member, Variant};

pub struct Argument<'a> {
    pub param: &'a Member,
    /// The variable that holds it.
    pub value: String,
    pub what: Label,
}

impl<'a> Argument<'a> {
    pub fn all(function: &'a Function) -> Vec<Argument<'a>> {
        let argument = |(index, param): (usize, &'a Member)| Argument {
            param,
            value: if index == 0 && takes_this(function) {
                "this".into()
            } else {
                format!("a{index}")
            },
            what: Label::new(format!("{}: {}", function.title(), param.name)),
        };
        function.params.iter().enumerate().map(argument).collect()
    }

    pub fn is_boxed(&self) -> bool {
        self.param.is_inout && needs_box(&self.param.ty)
    }
}

/// The parts of a call, in the order in which they run.
#[derive(Default)]
struct Call {
    before: Vec<String>,
    arguments: Vec<String>,
    write_back: Vec<String>,
    frees: Vec<String>,
    frame_used: u64,
}

impl Writer<'_> {
    /// A method of an object or a class. `head` is what stands before its parameters.
    pub(super) fn export(&mut self, head: &str, function: &Function) -> String {
        self.variables = 0;
        let interface = self.interface;
        let arguments = Argument::all(function);
        let mut call = Call::default();
        arguments.iter().for_each(|argument| self.pass(argument, &mut call));
        call.before.extend(self.overlap_check(&arguments));

        let mut lines = match (interface.twin_symbol(function), &function.result) {
            (Some(symbol), Some(result)) => {
                self.call_for_value(function, &symbol, &result.ty, call)
            }
            _ => self.call_for_status(function, call),
        };
        if self.may_run_host_code(&arguments) {
            let guarded = try_finally(lines, vec!["host.isRunning = false;".into()]);
            lines = vec!["host.isRunning = true;".into(), guarded];
        }
        lines.insert(0, self.start(function).into());

        let param = |Argument { param, value, .. }: &Argument| match &param.default {
            Some(default) => {
                format!("{value} = {}", self.literal(&param.ty, default, Flow::FromHost))
            }
            None => value.clone(),
        };
        let params = commas(arguments.iter().skip(takes_this(function).into()).map(param));
        block(&format!("{head}({params})"), lines)
    }

    /// The first statements of a call, which prepare only what it uses.
    fn start(&self, function: &Function) -> &'static str {
        let (interface, params) = (self.interface, &function.params);
        let is_in_memory =
            |param| !matches!(interface.param_crossing(param), Crossing::Value | Crossing::Handle);
        let members = params.iter().chain(&function.result);
        let fits_frame = members.map(|it| self.size(&it.ty) + 8).sum::<u64>() <= FRAME_SIZE;
        if !fits_frame || params.iter().any(|param| interface.holds_pointers(&param.ty)) {
            "host.begin();"
        } else if params.iter().any(is_in_memory) {
            "host.requireIdle();\nhost.refresh();"
        } else {
            "host.requireIdle();"
        }
    }

    /// An import, a getter, a setter or a proxy could call the library in the middle of this call.
    fn may_run_host_code(&self, arguments: &[Argument]) -> bool {
        let is_primitive = |ty: &ForeignType| {
            self.interface.integer(ty).is_some()
                || ty.is_scalar()
                || matches!(ty, ForeignType::Text | ForeignType::Unbounded | ForeignType::Opaque(_))
        };
        !self.interface.externs.is_empty()
            || self.interface.uses_system
            || arguments.iter().any(|it| it.is_boxed() || !is_primitive(&it.param.ty))
    }

    fn pass(&mut self, argument: &Argument, call: &mut Call) {
        let Argument { param, value, what } = argument;
        let (ty, crossing) = (&param.ty, self.interface.param_crossing(param));
        if param.is_inout {
            call.before.extend(holder_check(argument));
        }
        match crossing {
            Crossing::Value | Crossing::Handle => {
                let raw = self.variable();
                call.before.push(format!("const {raw} = {};", self.send(ty, value, what)));
                call.arguments.push(raw);
            }
            Crossing::Elements | Crossing::Limbs => {
                let (at, count) = (self.variable(), self.variable());
                call.before.push(format!(
                    "const {at} = {}, {count} = host.count;",
                    self.place(ty, value, what)
                ));
                if let (true, Some(element)) = (param.is_inout, ty.element()) {
                    call.write_back.push(self.update_elements(
                        element,
                        &Address::new(&at),
                        &count,
                        value,
                    ));
                }
                call.arguments.extend([at, count]);
                call.arguments
                    .extend((crossing == Crossing::Limbs).then(|| format!("{value} < 0 ? 1 : 0")));
            }
            Crossing::Address | Crossing::NewValue | Crossing::NewElements | Crossing::NewLimbs => {
                self.pass_in_memory(argument, crossing, call);
            }
        }
    }

    fn pass_in_memory(&mut self, argument: &Argument, crossing: Crossing, call: &mut Call) {
        let Argument { param, value, what } = argument;
        let in_memory = match crossing {
            Crossing::NewValue => &ForeignType::Boxed(param.ty.clone().into()),
            _ => &param.ty,
        };
        let at = self.room(self.size(in_memory), call);
        let mut target = value.clone();
        if argument.is_boxed() {
            let content = self.variable();
            target = property(value, "value");
            call.before.push(format!("const {content} = {target};"));
            call.before.extend(self.write(in_memory, &at, &content, &what.then(".value")));
        } else {
            call.before.extend(self.write(in_memory, &at, value, what));
        }
        call.arguments.extend(addresses(crossing, &at));
        if !param.is_inout {
            return;
        }
        let block = Address::new(&at.word());
        call.write_back.push(match (&param.ty, crossing) {
            (ForeignType::List(element), _) => self.replace_elements(element, &at, &target),
            (ForeignType::View(element), _) => {
                self.update_elements(element, &block, &at.plus(4).word(), &target)
            }
            (ty, Crossing::NewValue) => self.update(ty, &block, &target),
            (ty, _) => self.update(ty, &at, &target),
        });
        call.frees.extend(
            crossing.gives_block().then(|| format!("{}({block});", self.own_export("free"))),
        );
    }

    /// A place for a value, at a constant address if the frame has room.
    fn room(&mut self, size: u64, call: &mut Call) -> Address {
        let size = size.max(1).next_multiple_of(8);
        if call.frame_used + size <= FRAME_SIZE {
            call.frame_used += size;
            return Address::new("frame").plus(call.frame_used - size);
        }
        let at = self.variable();
        call.before.push(format!("const {at} = host.reserve({size});"));
        Address::new(&at)
    }

    /// Calls the export's twin that returns its result, and stores its status.
    fn call_for_value(
        &mut self,
        function: &Function,
        symbol: &str,
        result: &ForeignType,
        mut call: Call,
    ) -> Vec<String> {
        let status = self.room(size_of::<i32>() as u64, &mut call);
        call.arguments.push(status.to_string());
        let is_word = self.interface.integer(result).is_some_and(|integer| integer.bytes == 8);
        let tested = if is_word { "lowHalf(raw)" } else { "raw" };
        let mut lines = call.before;
        lines.extend(invoke("raw", symbol, call.arguments));
        lines.push(format!(
            "if ({tested} === -1 && host.statusAt({status}) !== 0) throw {}(host.statusAt({status}));",
            self.failure(function)
        ));
        lines.push(format!("return {};", self.receive(result, "raw")));
        lines
    }

    fn call_for_status(&mut self, function: &Function, mut call: Call) -> Vec<String> {
        let failure = format!("{}(status)", self.failure(function));
        let is_changing = !call.write_back.is_empty();
        let result = function.result.as_ref().map(|result| {
            let crossing = self.interface.result_crossing(&result.ty);
            let in_memory = match crossing {
                Crossing::NewValue => &ForeignType::Boxed(result.ty.clone().into()),
                _ => &result.ty,
            };
            let at = self.room(self.size(in_memory), &mut call);
            call.arguments.extend(addresses(crossing, &at));
            if crossing.gives_block() {
                let condition = if is_changing { "if (status === 0) " } else { "" };
                call.frees.push(format!("{condition}{}({});", self.own_export("free"), at.word()));
            }
            self.read(in_memory, &at)
        });
        let mut lines = call.before;
        lines.extend(invoke("status", &function.symbol, call.arguments));
        let mut finish = call.write_back;
        if is_changing && function.is_fallible {
            // A returned error changes the arguments too.
            let result = result.as_deref().unwrap_or("undefined");
            lines.push(format!("if (status < 0) throw {failure};"));
            finish.insert(0, format!("const outcome = status === 0 ? {result} : {failure};"));
            finish.push("if (status !== 0) throw outcome;\nreturn outcome;".into());
        } else {
            lines.push(format!("if (status !== 0) throw {failure};"));
            match result {
                // The result comes first, so that its handles have owners if a setter throws.
                Some(result) if is_changing => {
                    finish.insert(0, format!("const result = {result};"));
                    finish.push("return result;".into());
                }
                _ => finish.extend(result.map(|result| format!("return {result};"))),
            }
        }
        lines.extend((!finish.is_empty()).then(|| "host.refresh();".into()));
        lines.extend(if call.frees.is_empty() {
            finish
        } else {
            vec![try_finally(finish, call.frees)]
        });
        lines
    }

    /// The function that makes the error for a status.
    fn failure(&mut self, function: &Function) -> String {
        let interface = self.interface;
        if !function.is_fallible || !interface.has_error_parts() {
            return "host.failure".into();
        }
        self.define("failure", None, |writer, name| {
            let address = format!("const at = {}() >>> 0;", writer.own_export("last_error_parts"));
            let case = |error: &Variant| {
                let parts = source::object(writer.read_parts(&error_parts(error)));
                format!("case {}: return Object.assign(error, {parts});", error.number)
            };
            let mut cases =
                Vec::from_iter(interface.errors.iter().filter(|it| !it.parts.is_empty()).map(case));
            cases.push("default: return error;".into());
            let lines = [
                "const error = host.failure(status);".into(),
                address,
                block("switch (status)", cases),
            ];
            block(&format!("function {name}(status)"), lines)
        })
    }
}

/// Refuses an `inout` argument that could not take its new value, before anything has changed.
fn holder_check(argument: &Argument) -> Option<String> {
    let Argument { param, value, what } = argument;
    if argument.is_boxed() {
        return Some(require_object(value, what));
    }
    let check = format!("requirePlainArray({value}, {what});");
    // A list may change its length, which no typed array can.
    match param.ty.element()?.typed_array().filter(|_| !matches!(param.ty, ForeignType::List(_))) {
        Some(kind) => Some(format!("if (!({})) {check}", is_typed(&kind, value))),
        None => Some(check),
    }
}

/// C's arguments for a value that lies at `at`: its address, or that of each of its words.
fn addresses(crossing: Crossing, at: &Address) -> impl Iterator<Item = String> {
    let count = match crossing {
        Crossing::NewLimbs => 3,
        Crossing::NewElements => 2,
        _ => 1,
    };
    (0..count).map(|word| at.plus(4 * word).to_string())
}

fn invoke(variable: &str, symbol: &str, arguments: Vec<String>) -> [String; 2] {
    let call = format!("{}({})", property("wasm", symbol), commas(arguments));
    [
        format!("let {variable};"),
        format!("try {{ {variable} = {call}; }} catch (error) {{ throw host.recover(error); }}"),
    ]
}
