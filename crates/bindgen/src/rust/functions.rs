//! The safe function around each export.
//!
//! It lends its arguments, calls the library, reads the error if there is one, and then takes what
//! changed and the result. For `export fn shout(text: inout Text)`, the core is:
//!
//! ```text
//! let mut text_raw = convert::lend(&*text, arena);
//! let status = export(&mut text_raw.data, &mut text_raw.len);
//! let outcome = library::outcome(status);
//! if status >= 0 {
//!     let _block = memory::Block::at(text_raw.data);
//!     *text = convert::take(&text_raw);
//! }
//! outcome
//! ```

use ambit_interface::{Crossing, ForeignType, Function, Member, Method, Receiver};

use super::docs::comment;
use super::names::{Scope, title};
use super::spelling::text_value;
use super::{Writer, indented, listed, module};

/// `{self}` imports only the module, and not an export of its name.
const IMPORTS: &str = "use std::ffi::c_void;\n\nuse crate::{convert::{self}, library::{self}};";

/// The parts of a wrapper's body.
#[derive(Default)]
struct Body {
    before: Vec<String>,
    /// Each argument of the C function, with its type.
    passed: Vec<(String, String)>,
    /// What writes the `inout` arguments back.
    after: Vec<String>,
    needs_arena: bool,
}

/// A parameter, with the names of its two variables.
struct Argument<'a> {
    param: &'a Member,
    name: String,
    raw: String,
    is_reference: bool,
}

impl Writer<'_> {
    pub(super) fn functions(&self) -> String {
        let exports = self.interface.exports.iter().zip(&self.names.exports);
        let functions = exports.filter(|(export, _)| export.method.is_none());
        let head = format!("//! The library's functions.\n\n{IMPORTS}");
        module(&head, functions.map(|(export, name)| self.function(export, name)))
    }

    pub(super) fn methods(&self) -> String {
        let mut owners: Vec<(&str, Vec<String>)> = Vec::new();
        for (export, name) in self.interface.exports.iter().zip(&self.names.exports) {
            let Some(Method { owner_name, .. }) = &export.method else { continue };
            let method = indented(&self.function(export, name));
            match owners.iter_mut().find(|(known, _)| known == owner_name) {
                Some((_, methods)) => methods.push(method),
                None => owners.push((owner_name, vec![method])),
            }
        }
        let blocks = owners.iter().map(|(owner, methods)| {
            format!("impl {} {{\n{}}}\n", self.path(owner), methods.join("\n"))
        });
        module(&format!("//! The methods of the library's types.\n\n{IMPORTS}"), blocks)
    }

    fn function(&self, function: &Function, name: &str) -> String {
        let mut scope = Scope::of_variables();
        let mut names = scope.claim_all(function.params.iter().map(|param| &*param.name));
        let [export, arena, status, outcome, out] =
            ["export", "arena", "status", "outcome", "out"].map(|wish| scope.claim(wish));
        let mut declared = Vec::from_iter(
            function
                .params
                .iter()
                .zip(&names)
                .map(|(it, name)| format!("{name}: {}", self.parameter_type(it))),
        );
        if let Some(receiver) = self.receiver(function) {
            (declared[0], names[0]) = (receiver.into(), "self".into());
        }
        let mut body = Body::default();
        for ((param, name), declared) in function.params.iter().zip(&names).zip(&declared) {
            let raw = scope.claim(&format!("{}_raw", param.name.trim_matches('_')));
            let is_reference = declared.starts_with('&') || declared.contains(": &");
            self.pass(
                &Argument { param, name: name.clone(), raw, is_reference },
                &arena,
                &mut body,
            );
        }
        let result =
            function.result.as_ref().map(|result| self.receive(&result.ty, &out, &mut body));

        let (arguments, types): (Vec<_>, Vec<_>) = body.passed.into_iter().unzip();
        let mut call = vec![format!("let {status} = {export}({});", listed(arguments))];
        let mut checked = format!("library::outcome({status})");
        if !body.after.is_empty() {
            call.push(format!("let {outcome} = {checked};"));
            call.push(format!("if {status} >= 0 {{\n{}}}", indented(&body.after.join("\n"))));
            checked = outcome;
        }
        call.push(match result {
            Some(result) => format!("{checked}.map(|()| {result})"),
            None => checked,
        });
        let types = listed(types.iter().map(|ty| format!("_: {ty}")));
        let symbol = text_value(&function.symbol);
        let mut lines = vec![format!(
            "extern \"C\" {{\n    #[link_name = {symbol}]\n    fn {export}({types}) -> i32;\n}}"
        )];
        lines.extend(
            body.needs_arena.then(|| format!("let {arena} = &mut convert::Arena::default();")),
        );
        lines.extend(body.before);
        lines.push(
            "// SAFETY: each pointer is to the library's form of a value that outlives the call."
                .into(),
        );
        lines.push(format!("unsafe {{\n{}}}", indented(&call.join("\n"))));
        let mut text = indented(&lines.join("\n"));
        if self.may_be_deep(function) {
            let title = text_value(&title(function));
            text = indented(&format!("crate::stack::guarded({title}, || {{\n{text}}})"));
        }
        let result = function.result.as_ref().map_or("()".into(), |result| self.owned(&result.ty));
        format!(
            "{}#[inline]\npub fn {name}({}) -> Result<{result}, crate::Error> {{\n{text}}}\n",
            self.function_docs(function, &names),
            listed(declared),
        )
    }

    fn may_be_deep(&self, function: &Function) -> bool {
        let errors = self.interface.errors.iter().filter(|_| function.is_fallible);
        let mut members =
            function.params.iter().chain(&function.result).chain(errors.flat_map(|it| &it.parts));
        members.any(|member| self.interface.any(&member.ty, |ty| self.is_recursive(ty)))
    }

    pub(super) fn function_docs(&self, function: &Function, names: &[String]) -> String {
        let row = |name: &str, member| {
            format!("| {name} | {} |\n", self.described(member).1.replace('|', "\\|"))
        };
        let params = function.params.iter().zip(names).filter(|(_, name)| *name != "self");
        let params = params.map(|(param, name)| row(&format!("`{name}`"), param));
        let rows =
            String::from_iter(params.chain(function.result.iter().map(|it| row("the result", it))));
        let table = (!rows.is_empty()).then(|| format!("| | In Ambit |\n|---|---|\n{rows}"));
        comment(&function.docs, table.as_slice())
    }

    /// A distinct type is its integer in Rust, so there `self` is a parameter like any other.
    fn receiver(&self, function: &Function) -> Option<&'static str> {
        let method = function.method.as_ref()?;
        match (&method.owner, method.receiver) {
            (ForeignType::Integer(_) | ForeignType::Unbounded, _) | (_, Receiver::None) => None,
            (_, Receiver::Inout) => Some("&mut self"),
            (owner, Receiver::Shared) if self.interface.integer(owner).is_some() => Some("self"),
            (_, Receiver::Shared) => Some("&self"),
        }
    }

    fn parameter_type(&self, param: &Member) -> String {
        match (&param.ty, list_element(&param.ty)) {
            (ty, _) if !param.is_inout && is_wide(ty) => format!("impl Into<{}>", self.owned(ty)),
            (_, Some(ForeignType::Text)) if !param.is_inout => "&[impl AsRef<str>]".into(),
            (_, Some(opaque @ ForeignType::Opaque(_))) => {
                format!("&[impl std::borrow::Borrow<{}>]", self.owned(opaque))
            }
            _ => self.exact_parameter_type(param),
        }
    }

    pub(super) fn exact_parameter_type(&self, param: &Member) -> String {
        match &param.ty {
            ForeignType::View(element) if param.is_inout => {
                format!("&mut [{}]", self.owned(element))
            }
            ty if param.is_inout => format!("&mut {}", self.owned(ty)),
            ty @ ForeignType::Array(..) => format!("&{}", self.owned(ty)),
            ty => self.borrowed(ty),
        }
    }

    fn pass(&self, argument: &Argument, arena: &str, body: &mut Body) {
        let Argument { param, name, raw, is_reference } = argument;
        let (ty, is_inout) = (&param.ty, param.is_inout);
        if is_wide(ty) && !is_inout {
            body.before.push(format!("let {name}: {} = {name}.into();", self.owned(ty)));
        }
        let reference = if *is_reference { name.clone() } else { format!("&{name}") };
        let crossing = self.interface.param_crossing(param);
        match (crossing, list_element(ty)) {
            (Crossing::Value, _) if ty.is_scalar() => return body.pass(name, &self.owned(ty)),
            (Crossing::Address, _) if self.is_in_place(ty) => {
                return body.pass_address(&reference, is_inout);
            }
            (Crossing::Elements, Some(element)) if is_inout => {
                let elements = if self.is_in_place(element) { name } else { raw };
                if !self.is_in_place(element) {
                    body.lend(format!("let mut {raw} = convert::lend_each({name}, {arena});"));
                    body.after
                        .push(format!("convert::take_each({name}, convert::Run::of(&{raw}));"));
                }
                body.pass(&format!("{elements}.as_mut_ptr().cast()"), "*mut c_void");
                return body.pass(&format!("{name}.len()"), "usize");
            }
            _ => {}
        }
        let lend = match list_element(ty) {
            Some(ForeignType::Text) if !is_inout => "lend_texts".into(),
            Some(opaque @ ForeignType::Opaque(_)) => {
                format!("lend_borrowed::<{}>", self.owned(opaque))
            }
            _ => "lend".into(),
        };
        let is_changed = is_inout && !matches!(crossing, Crossing::Handle | Crossing::NewValue);
        let mutable = if is_changed { "mut " } else { "" };
        body.lend(format!("let {mutable}{raw} = convert::{lend}({reference}, {arena});"));
        match crossing {
            Crossing::Value | Crossing::Handle => {
                body.pass(raw, &format!("convert::Raw<{}>", self.owned(ty)))
            }
            Crossing::Address if is_inout => {
                body.pass_address(&format!("&mut {raw}"), true);
                body.after.push(format!("*{name} = convert::take(&{raw});"));
            }
            Crossing::Address => body.pass_address(&format!("&{raw}"), false),
            Crossing::Elements | Crossing::Limbs => {
                words(crossing)
                    .iter()
                    .for_each(|(field, ty)| body.pass(&format!("{raw}{field}"), ty));
            }
            Crossing::NewValue | Crossing::NewElements | Crossing::NewLimbs => {
                if crossing == Crossing::NewValue {
                    body.before.push(format!(
                        "let mut {raw}: *const c_void = std::ptr::from_ref(&{raw}).cast();"
                    ));
                }
                let block = body.pass_block(crossing, raw);
                let store = match ty {
                    ForeignType::View(_) => format!("convert::take_each({name}, {raw})"),
                    _ => format!("*{name} = {}", taken(crossing, raw)),
                };
                body.after.push(format!("{{\n    {block}\n    {store};\n}}"));
            }
        }
    }

    /// Passes the place for the result, and gives the expression that reads it.
    fn receive(&self, ty: &ForeignType, out: &str, body: &mut Body) -> String {
        let crossing = self.interface.result_crossing(ty);
        let empty = match crossing {
            Crossing::NewValue => "std::ptr::null::<c_void>()".into(),
            Crossing::NewElements => "convert::Run::EMPTY".into(),
            Crossing::NewLimbs => "crate::integers::Limbs::ZERO".into(),
            _ => format!("std::mem::MaybeUninit::<convert::Raw<{}>>::uninit()", self.owned(ty)),
        };
        body.before.push(format!("let mut {out} = {empty};"));
        if crossing.gives_block() {
            return format!(
                "{{\n    {}\n    {}\n}}",
                body.pass_block(crossing, out),
                taken(crossing, out)
            );
        }
        body.pass(&format!("{out}.as_mut_ptr().cast()"), "*mut c_void");
        format!("convert::take({out}.assume_init_ref())")
    }
}

impl Body {
    fn lend(&mut self, statement: String) {
        self.needs_arena = true;
        self.before.push(statement);
    }

    fn pass(&mut self, argument: &str, ty: &str) {
        self.passed.push((argument.into(), ty.into()));
    }

    fn pass_address(&mut self, reference: &str, is_inout: bool) {
        let (function, ty) =
            if is_inout { ("from_mut", "*mut c_void") } else { ("from_ref", "*const c_void") };
        self.pass(&format!("std::ptr::{function}({reference}).cast()"), ty);
    }

    /// Passes a variable that receives a block, and gives the statement that will free that.
    fn pass_block(&mut self, crossing: Crossing, variable: &str) -> String {
        for (field, ty) in words(crossing) {
            self.pass(&format!("&mut {variable}{field}"), &format!("*mut {ty}"));
        }
        format!("let _block = crate::memory::Block::at({variable}{});", words(crossing)[0].0)
    }
}

/// The path to each word of a value that takes several parameters, and its type.
fn words(crossing: Crossing) -> &'static [(&'static str, &'static str)] {
    match crossing {
        Crossing::Elements | Crossing::NewElements => {
            &[(".data", "*const c_void"), (".len", "usize")]
        }
        Crossing::Limbs | Crossing::NewLimbs => {
            &[(".run.data", "*const c_void"), (".run.len", "usize"), (".is_negative", "bool")]
        }
        Crossing::NewValue | Crossing::Value | Crossing::Handle | Crossing::Address => {
            &[("", "*const c_void")]
        }
    }
}

fn taken(crossing: Crossing, variable: &str) -> String {
    match crossing {
        Crossing::NewValue => format!("convert::take(&*{variable}.cast())"),
        _ => format!("convert::take(&{variable})"),
    }
}

fn list_element(ty: &ForeignType) -> Option<&ForeignType> {
    ty.element().filter(|_| !matches!(ty, ForeignType::Array(..)))
}

/// Whether no primitive type holds it.
fn is_wide(ty: &ForeignType) -> bool {
    matches!(ty, ForeignType::Unbounded) || matches!(ty, ForeignType::Integer(it) if it.bytes > 16)
}
