//! The test that no part of an `inout` argument is also another part of any argument.

use super::export::Argument;
use super::names::record_parts;
use super::read::part_of;
use super::{Writer, keeps_identity};
use crate::interface::ForeignType;

impl Writer<'_> {
    /// `None` if the function's types let no overlap matter. The library compares handles itself.
    pub(super) fn overlap_check(&mut self, arguments: &[Argument]) -> Option<String> {
        let objects =
            Vec::from_iter(arguments.iter().filter(|it| it.is_boxed() || is_object(&it.param.ty)));
        let is_deep = |it: &&Argument| {
            !it.is_boxed() && self.interface.inner(&it.param.ty).into_iter().any(is_object)
        };
        if !objects.iter().any(|it| it.param.is_inout && (objects.len() > 1 || is_deep(it))) {
            return None;
        }
        let mut condition = String::new();
        if !objects.iter().any(is_deep) {
            let pairs = objects.iter().enumerate().flat_map(|(index, a)| {
                let others =
                    objects[index + 1..].iter().filter(|b| a.param.is_inout || b.param.is_inout);
                others.map(|b| format!("mayOverlap({}, {})", a.value, b.value))
            });
            condition = format!("if ({}) ", Vec::from_iter(pairs).join(" || "));
        }
        let entries = objects.iter().map(|argument| {
            let Argument { param, value, what } = argument;
            let visit = self.argument_visitor(argument);
            format!(
                "\n  {{ visit: {visit}, value: {value}, what: {what}, isInout: {} }},",
                param.is_inout
            )
        });
        Some(format!("{condition}requireApart({}\n);", String::from_iter(entries)))
    }

    fn argument_visitor(&mut self, argument: &Argument) -> String {
        match &argument.param.ty {
            _ if argument.is_boxed() => "(value, found) => found(value)".into(),
            // It may grow, so it counts even when it is empty.
            ty @ ForeignType::List(_) if argument.param.is_inout => {
                format!(
                    "(value, found) => (value.length ? {}(value, found) : found(value))",
                    self.visitor(ty)
                )
            }
            ty => self.visitor(ty),
        }
    }

    /// The function that finds each object that holds a part of a value.
    fn visitor(&mut self, ty: &ForeignType) -> String {
        self.function("visit", ty, "value, found", |writer| {
            let mut lines = vec!["found(value);".to_owned()];
            if writer.size(ty.element().unwrap_or(ty)) == 0 {
                return Vec::new();
            }
            if let Some(element) = ty.element() {
                lines.insert(0, "if (value.length === 0) return;".into());
                lines.extend(is_object(element).then(|| {
                    format!(
                        "for (let i = 0; i < value.length; i++) {}(value[i], found);",
                        writer.visitor(element)
                    )
                }));
                return lines;
            }
            for part in record_parts(writer.interface, ty).iter().filter(|part| is_object(part.ty))
            {
                let inner = part_of(ty, "value", part);
                let guard = part.default.map(|_| format!("if ({inner} !== undefined) "));
                lines.push(format!(
                    "{}{}({inner}, found);",
                    guard.unwrap_or_default(),
                    writer.visitor(part.ty)
                ));
            }
            lines
        })
    }
}

fn is_object(ty: &ForeignType) -> bool {
    keeps_identity(ty) || ty.element().is_some()
}
