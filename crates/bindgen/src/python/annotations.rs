//! The types that the stub gives to arguments and results.

use super::{Change, Package};
use crate::interface::{ForeignType, Function, Member};

/// Whether a sequence of these is given as `bytes`.
pub fn is_byte(ty: &ForeignType) -> bool {
    matches!(ty, ForeignType::Integer(integer) if integer.lo.is_zero() && integer.hi == u8::MAX.into())
}

/// Whether a buffer can hold such elements.
fn is_item(ty: &ForeignType) -> bool {
    match ty {
        ForeignType::Array(element, _) => is_item(element),
        _ => ty.is_scalar(),
    }
}

impl Package<'_> {
    /// One of Python's own names, also where the package has one like it.
    pub(super) fn builtin(&self, name: &str) -> String {
        if self.names.declares(name) { format!("_builtins.{name}") } else { name.to_owned() }
    }

    /// A name for the class that no attribute hides.
    pub(super) fn visible(&self, class: &str) -> String {
        if self.names.attributes.contains(class) {
            self.names.private(class)
        } else {
            class.to_owned()
        }
    }

    /// That of a result or a field.
    pub(super) fn given(&self, ty: &ForeignType) -> String {
        match ty {
            ForeignType::Integer(_) | ForeignType::Unbounded => self.builtin("int"),
            ForeignType::Bool => self.builtin("bool"),
            ForeignType::Float(_) => self.builtin("float"),
            ForeignType::Text => self.builtin("str"),
            ForeignType::Array(element, _)
            | ForeignType::View(element)
            | ForeignType::List(element) => {
                if is_byte(element) {
                    self.builtin("bytes")
                } else {
                    self.list_of(element)
                }
            }
            ForeignType::Tuple(parts) => self.tuple_of(parts.iter().map(|part| self.given(part))),
            ForeignType::Boxed(content) => self.given(content),
            ForeignType::Struct(_) | ForeignType::Enum(_) | ForeignType::Opaque(_) => {
                self.visible(self.names.class(ty).expect("these types have classes"))
            }
        }
    }

    pub(super) fn parameter(&self, param: &Member) -> String {
        match (Change::of(param), param.ty.element()) {
            (Some(Change::Reference), _) => {
                format!("{}[{}]", self.visible("Ref"), self.given(&param.ty))
            }
            (Some(Change::Elements), Some(element)) if is_item(element) => {
                format!("{} | _Buffer", self.list_of(element))
            }
            (Some(Change::Contents), Some(element)) if is_byte(element) => {
                format!("{} | {}", self.list_of(element), self.builtin("bytearray"))
            }
            (Some(_), Some(element)) => self.list_of(element),
            _ => self.taken(&param.ty),
        }
    }

    /// That of a function which supplies an `extern fn`.
    pub(super) fn supplier(&self, function: &Function) -> String {
        let param = |param: &Member| match (Change::of(param), param.ty.element()) {
            (Some(Change::Elements), Some(element)) if is_byte(element) => {
                self.builtin("bytearray")
            }
            (Some(Change::Reference), _) => self.parameter(param),
            _ => self.given(&param.ty),
        };
        let result =
            function.result.as_ref().map_or(self.builtin("object"), |it| self.taken(&it.ty));
        format!(
            "_abc.Callable[[{}], {result}]",
            Vec::from_iter(function.params.iter().map(param)).join(", ")
        )
    }

    fn taken(&self, ty: &ForeignType) -> String {
        match (ty, ty.element()) {
            (_, Some(element)) => {
                let or_buffer = if is_item(element) { " | _Buffer" } else { "" };
                format!("_abc.Sequence[{}]{or_buffer}", self.taken(element))
            }
            (ForeignType::Tuple(parts), _) => {
                self.tuple_of(parts.iter().map(|part| self.taken(part)))
            }
            _ => self.given(ty),
        }
    }

    fn list_of(&self, element: &ForeignType) -> String {
        format!("{}[{}]", self.builtin("list"), self.given(element))
    }

    fn tuple_of(&self, parts: impl Iterator<Item = String>) -> String {
        format!("{}[{}]", self.builtin("tuple"), Vec::from_iter(parts).join(", "))
    }
}
