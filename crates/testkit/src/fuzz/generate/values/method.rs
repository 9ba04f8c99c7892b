//! The library's methods on sequences, tables and texts. Their arguments often lie in the receiver.

use super::{Generator, Place, ValueType};
use ValueType::*;

impl Generator {
    /// A statement that changes the place, if it is a sequence that can change.
    pub(super) fn changing_method(&mut self, place: &Place) -> Option<String> {
        let Place { text, ty, .. } = place;
        let element = ty.element().filter(|_| place.mutable && !matches!(ty, View(_)))?;
        if matches!(ty, List(_)) && self.chance(55) {
            return Some(self.resizing_method(text, element));
        }
        let (part, half) = (self.whole_or_slice(place), format!("{text}.len / 2"));
        Some(match self.rng.u32(..8) {
            0 => format!("{part}.reverse()"),
            1 => format!("{part}.fill({})", self.value_of(element, 0)),
            2 => format!("{text}.swap(0, {} mod {text}.len)", self.varying()),
            3 => {
                let (from, to) = self.pick(&[(0, 1), (1, 0)]);
                format!("{text}.copy_within({from}, {to}, {text}.len - 1)")
            }
            4 | 5 => {
                let mut halves = [format!("..<({text}.len + 1) / 2"), format!("{half}...")];
                self.rng.shuffle(&mut halves);
                format!("{text}[{}].copy_from({text}[{}])", halves[0], halves[1])
            }
            _ if element.is_ordered() => format!("{part}.sort()"),
            _ => format!("{part}.sort_by(fn(a, b) {{ a != b and b == {text}[0] }})"),
        })
    }

    /// A list stays short, and keeps the two elements that other statements count on.
    fn resizing_method(&mut self, list: &str, element: &ValueType) -> String {
        let count = self.rng.u32(2..5);
        let growth = match self.rng.u32(..10) {
            0 => return format!("if {list}.len > 2 {{ _ = {list}.remove(1) }}"),
            1 => return format!("{list}.truncate({count})"),
            2 => return format!("{list}.reserve({})", count * 20),
            3 => return format!("{list}.resize({count}, {})", self.value_of(element, 0)),
            4 | 5 => format!("insert({list}.len / 2, {})", self.value_of(element, 0)),
            6 => format!("extend_within({list}.len / 2, {count})"),
            _ => format!("extend({})", self.view_of(element, 0)),
        };
        format!("if {list}.len < {} {{ {list}.{growth} }}", if element.is_flat() { 20 } else { 4 })
    }

    /// A value that is a part of something in scope, and may share its memory.
    pub(super) fn reading_method(&mut self, ty: &ValueType) -> Option<String> {
        match ty {
            Text if self.chance(70) => self.piece_of_text(),
            List(element) if self.chance(70) => {
                let holds_them = |place: &Place| match &place.ty {
                    Table(_, value) => value == element,
                    Text => **element == U8,
                    _ => false,
                };
                let Place { text, ty, .. } = self.value_place(holds_them)?;
                Some(format!("{text}.{}()", if ty == Text { "bytes" } else { "values" }))
            }
            Result(_) => None,
            _ => {
                let source = self.value_place(|place| place.ty.element() == Some(ty))?;
                let methods = ["first()", "last()", "get(1)", "min()", "max()"];
                let method = self.pick(&methods[..if ty.is_ordered() { 5 } else { 3 }]);
                let found = format!("{}.{method}", self.whole_or_slice(&source));
                Some(self.unwrapping(&found, ty, 0))
            }
        }
    }

    fn piece_of_text(&mut self) -> Option<String> {
        let is_source = |place: &Place| place.ty == Text || place.ty.element() == Some(&U8);
        let source = self.value_place(is_source)?;
        self.scope.values.focus = Some(source.clone());
        let text = &source.text;
        Some(match (self.rng.u32(..8), &source.ty) {
            (0..3, Text) => format!("{text}[{text}.len / 2...]"),
            (3, Text) => format!("{text}[..<({text}.len + 1) / 2]"),
            (4, Text) => format!("{text}.split(\".\")[0]"),
            (5, Text) => {
                format!("{text}.{}", self.pick(&["trim()", "to_upper()", "replace(\"t\", \"u\")"]))
            }
            _ => format!("(Text.from_utf8({}) ?? \"invalid\")", self.whole_or_slice(&source)),
        })
    }
}
