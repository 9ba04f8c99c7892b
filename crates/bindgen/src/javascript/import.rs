//! The imports that call the host's function for each `extern fn`.

use super::Writer;
use super::export::Argument;
use super::source::{self, Address, Label, block, commas, quoted};
use crate::interface::{Crossing, Function};

impl Writer<'_> {
    /// The statements that define `env`.
    pub(super) fn imports(&mut self) -> String {
        let externs = &self.interface.externs;
        if externs.is_empty() {
            return "const env = {};".into();
        }
        let supplied = externs.iter().enumerate().map(|(index, function)| {
            format!(
                "const supplied{index} = importedFunction(options, {});\n",
                quoted(&function.name)
            )
        });
        let imports = externs.iter().enumerate().map(|(index, it)| self.import(index, it) + ",");
        format!("{}{};", String::from_iter(supplied), block("const env =", imports))
    }

    fn import(&mut self, index: usize, function: &Function) -> String {
        self.variables = 0;
        let arguments = Argument::all(function);
        let (mut raws, mut lines, mut after) =
            (Vec::new(), vec!["host.refresh();".into()], Vec::new());
        for argument in &arguments {
            let Argument { param, value, what } = argument;
            let (ty, raw) = (&param.ty, self.variable());
            let at = Address::new(&format!("({raw} >>> 0)"));
            raws.push(raw.clone());
            let given = match (self.interface.param_crossing(param), ty.element()) {
                (Crossing::Value, _) => self.receive(ty, &raw),
                (Crossing::Elements, Some(element)) => {
                    let count = self.variable();
                    if param.is_inout {
                        after.extend(self.write_elements(element, &at, &count, value, what));
                    }
                    raws.push(count.clone());
                    self.read_elements(element, &at, &count)
                }
                _ if argument.is_boxed() => {
                    let content = self.variable();
                    after.push(format!("const {content} = {value}.value;"));
                    after.extend(self.write(ty, &at, &content, &what.then(".value")));
                    source::object([("value", self.read(ty, &at))])
                }
                _ => {
                    if param.is_inout {
                        after.extend(self.write(ty, &at, value, what));
                    }
                    self.read(ty, &at)
                }
            };
            lines.push(format!("const {value} = {given};"));
        }
        let call =
            format!("supplied{index}({});", commas(arguments.into_iter().map(|it| it.value)));
        lines.push(if function.result.is_some() { format!("const result = {call}") } else { call });
        lines.extend(after);
        if let Some(result) = &function.result {
            let what = Label::new(format!("the result of {}", function.name));
            if self.interface.param_crossing(result) == Crossing::Value {
                lines.push(format!("return {};", self.send(&result.ty, "result", &what)));
            } else {
                raws.push("out".into());
                lines.extend(self.write(&result.ty, &Address::new("(out >>> 0)"), "result", &what));
            }
        }
        // `Host.recover` lets what is thrown here reach the caller unchanged.
        let catch = format!("{} catch (error)", block("try", lines));
        let body = block(&catch, ["throw (host.importError = error);".into()]);
        block(&format!("{}({})", source::key(&function.symbol), commas(raws)), [body])
    }
}
