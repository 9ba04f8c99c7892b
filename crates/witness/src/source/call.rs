//! Writes the call itself: of a function, an instance, a method or an operator.
//!
//! ```text
//! largest(u8)([])        { var value = Stack(u8)(items=[]); value.pop() }        { var value: Usd = 1; value / (0) }
//! ```

use ambit_hir::ast::{self, Operator};
use ambit_types::ty::Ty;
use ambit_types::value::Value;
use ambit_types::{GenericArgument, Instance, Param, signature};

use super::Writer;

impl Writer<'_> {
    pub(super) fn call(&mut self, function: Instance, arguments: &[Value]) -> Option<String> {
        let (db, item) = (self.db, function.item(self.db));
        let (syntax, generic) = (item.syntax(db), function.arguments(db));
        let method = syntax.method();
        let inherited = method.map_or(0, |method| method.type_params.len());
        let (of_type, rest) = generic.split_at_checked(inherited)?;
        let (own, functions) = rest.split_at_checked(syntax.generics.len())?;
        let (mut functions, mut written) = (functions.iter(), Vec::new());
        let is_function = |position: usize| match &syntax.kind {
            ast::ItemKind::Function(declared) => {
                matches!(
                    syntax[declared.params[position].ty].kind,
                    ast::ExprKind::FunctionType { .. }
                )
            }
            _ => false,
        };
        let params = signature(db, function).params.iter().zip(arguments).enumerate();
        for (position, (param, value)) in params {
            written.push(if position == 0 && method.is_some_and(|method| method.has_self) {
                self.variable(param, value)?
            } else if is_function(position) {
                self.function(functions.next()?)?
            } else if param.inout {
                format!("&{}", self.variable(param, value)?)
            } else {
                self.value(value, &param.ty, &param.name)?
            });
        }
        let (name, applied) = (item.name(db), self.names.arguments(own)?);
        let callee = match method {
            None => self.names.item(item)?.to_owned(),
            Some(method) => match method.operator {
                Some(Operator::Neg) => return Some(format!("-{}", written[0])),
                Some(Operator::Binary(_)) => {
                    return Some(format!("{} {name} ({})", written[0], written[1]));
                }
                None if method.has_self => format!("{}.{name}", written.remove(0)),
                None => {
                    let owner = item.file(db).lookup(db, &method.type_name.text)?;
                    format!("{}{}.{name}", self.names.item(owner)?, self.names.arguments(of_type)?)
                }
            },
        };
        Some(format!("{callee}{applied}({})", written.join(", ")))
    }

    /// A variable that holds the argument, and has the parameter's type or can lend its elements to it.
    fn variable(&mut self, param: &Param, value: &Value) -> Option<String> {
        let text = self.value(value, &param.ty, &param.name)?;
        match param.is_buffer {
            true if self.variables.contains(&text) => Some(text),
            true => self.declare(&param.name, &param.ty, &text),
            false if self.variables.contains(&text) && !matches!(param.ty, Ty::View(_)) => {
                Some(text)
            }
            false => self.declare_exactly(&param.name, &param.ty, &text),
        }
    }

    /// A function's name, or a literal that uses nothing from around it.
    fn function(&self, argument: &GenericArgument) -> Option<String> {
        match *argument {
            GenericArgument::Function(Instance::Plain(item)) => Some(self.names.item(item)?.into()),
            GenericArgument::Function(literal) => {
                let is_here = literal.item(self.db).file(self.db) == self.names.file;
                literal
                    .closed_text(self.db)
                    .filter(|text| is_here && !text.contains('\n'))
                    .map(Into::into)
            }
            _ => None,
        }
    }
}
