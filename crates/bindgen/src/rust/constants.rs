//! The module of constants, and of the defaults of parameters and fields.

use ambit_interface::{ForeignType, ForeignValue};

use super::docs::comment;
use super::spelling::text_value;
use super::{Writer, listed, module, names};

impl Writer<'_> {
    pub(super) fn constants(&self) -> String {
        let declared = self.interface.constants.iter().zip(&self.names.constants);
        let declared = declared
            .map(|(it, name)| comment(&it.docs, &[]) + &self.constant(name, &it.ty, &it.value));
        let defaults = names::defaults(self.interface).filter_map(|(owner, member)| {
            let name = self.names.of_default(member)?;
            let constant = self.constant(name, &member.ty, member.default.as_ref()?);
            Some(format!("/// The default of `{}` in `{owner}`.\n{constant}", member.name))
        });
        module("//! The library's constants.", declared.chain(defaults))
    }

    /// A value that needs the heap is made when it is first used.
    fn constant(&self, name: &str, ty: &ForeignType, value: &ForeignValue) -> String {
        let (ty_text, value_text) = match (ty, value) {
            (
                ForeignType::View(element) | ForeignType::List(element),
                ForeignValue::Items(items),
            ) if let Some(element_type) = self.constant_type(element) => {
                let items = listed(items.iter().map(|item| self.constant_value(element, item)));
                (format!("&[{element_type}]"), format!("&[{items}]"))
            }
            _ if let Some(ty_text) = self.constant_type(ty) => {
                (ty_text, self.constant_value(ty, value))
            }
            _ => {
                let (lazy, ty, value) =
                    ("::std::sync::LazyLock", self.owned(ty), self.value(ty, value));
                return format!("pub static {name}: {lazy}<{ty}> = {lazy}::new(|| {value});\n");
            }
        };
        format!("pub const {name}: {ty_text} = {value_text};\n")
    }

    fn constant_type(&self, ty: &ForeignType) -> Option<String> {
        use ForeignType::{Boxed, List, Text, View};
        let needs_heap =
            self.interface.any(ty, |it| matches!(it, Text | View(_) | List(_) | Boxed(_)));
        if *ty == Text { Some("&str".into()) } else { (!needs_heap).then(|| self.owned(ty)) }
    }

    fn constant_value(&self, ty: &ForeignType, value: &ForeignValue) -> String {
        match value {
            ForeignValue::Text(text) => text_value(text),
            _ => self.value(ty, value),
        }
    }
}
