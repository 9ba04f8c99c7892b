//! The trait through which Rust supplies the `extern fn`s, and the C functions that call it.

use ambit_interface::{Crossing, ForeignType, Function};

use super::names::Scope;
use super::spelling::text_value;
use super::{Writer, indented, listed};

const HEAD: &str = "\
//! The functions that the library calls.

use std::ffi::c_void;

use crate::callback;
pub use crate::callback::set_host;

/// The library's `extern fn`s, which [`set_host`] gives to it. What they return is tested like an
/// argument. A panic in one ends the library's call, and goes on from there.
pub trait Host: Send + Sync + 'static {
";

impl Writer<'_> {
    pub(super) fn host(&self) -> String {
        let externs = &self.interface.externs;
        if externs.is_empty() {
            return String::new();
        }
        let names = Scope::without(&[]).claim_all(externs.iter().map(|it| &*it.name));
        let methods =
            externs.iter().zip(&names).map(|(it, name)| indented(&self.host_method(it, name)));
        let callers = externs
            .iter()
            .zip(&names)
            .enumerate()
            .map(|(at, (it, name))| self.caller(at, it, name));
        format!("{HEAD}{}}}\n{}", Vec::from_iter(methods).join("\n"), String::from_iter(callers))
    }

    fn host_method(&self, function: &Function, name: &str) -> String {
        let names = Scope::of_variables().claim_all(function.params.iter().map(|it| &*it.name));
        let params = function.params.iter().zip(&names);
        let params =
            params.map(|(param, name)| format!(", {name}: {}", self.exact_parameter_type(param)));
        let result = function.result.iter().map(|result| format!(" -> {}", self.owned(&result.ty)));
        let docs = self.function_docs(function, &names);
        format!(
            "{docs}fn {name}(&self{}){};\n",
            String::from_iter(params),
            String::from_iter(result)
        )
    }

    /// The C function that the library calls. A value at an address is taken as one element.
    fn caller(&self, index: usize, function: &Function, method: &str) -> String {
        let (mut params, mut lines, mut passed) = (Vec::new(), Vec::new(), vec!["host".to_owned()]);
        for (at, param) in function.params.iter().enumerate() {
            let (name, is_inout) = (format!("argument{at}"), param.is_inout);
            let crossing = self.interface.param_crossing(param);
            if crossing == Crossing::Value {
                params.push(format!("{name}: {}", self.owned(&param.ty)));
                passed.push(name);
                continue;
            }
            params.push(format!("{name}: *mut c_void"));
            let (mutable, get) = if is_inout { ("mut ", "get_mut") } else { ("", "get") };
            let (element, count) = match &param.ty {
                ForeignType::View(element) => {
                    params.push(format!("count{at}: usize"));
                    passed.push(format!("{name}.{get}()"));
                    (&**element, format!("count{at}"))
                }
                ty => {
                    let is_lent = is_inout || matches!(ty, ForeignType::Array(..));
                    passed.push(format!(
                        "{}{mutable}{name}.{get}()[0]",
                        if is_lent { "&" } else { "" }
                    ));
                    (ty, "1".into())
                }
            };
            let element = self.owned(element);
            lines.push(format!("let {mutable}{name} = callback::Elements::<{element}>::new({name}, {count}, {is_inout});"));
        }
        let (mut call, mut arrow) = (format!("Host::{method}({})", listed(passed)), String::new());
        match &function.result {
            Some(result) if result.ty.is_scalar() => {
                arrow = format!(" -> {}", self.owned(&result.ty))
            }
            Some(_) => {
                params.push("out: *mut c_void".into());
                call = format!("callback::store(out, &{call})");
            }
            None => {}
        }
        lines.push(call);
        let (symbol, name) = (text_value(&function.symbol), text_value(&function.name));
        let body = indented(&indented(&lines.join("\n")));
        format!(
            "\n#[export_name = {symbol}]\nunsafe extern \"C\" fn extern{index}({}){arrow} {{\n    \
             callback::call({name}, |host| {{\n{body}    }})\n}}\n",
            listed(params)
        )
    }
}
