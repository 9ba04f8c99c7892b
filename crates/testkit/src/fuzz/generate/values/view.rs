//! Views: of whole collections, of slices, and chosen among several.

use super::{Generator, Place, ValueType};

impl Generator {
    /// An argument for a parameter of type `[element]`.
    pub(super) fn view_of(&mut self, element: &ValueType, depth: u32) -> String {
        if self.chance(if depth > 0 { 50 } else { 15 }) {
            return self.chosen(|this| this.view_of(element, depth.saturating_sub(1)));
        }
        match self.value_place(|place| place.ty.element() == Some(element)) {
            Some(source) if self.chance(90) => {
                // What is evaluated while the view lives then tends to change its source.
                self.scope.values.focus = Some(source.clone());
                self.whole_or_slice(&source)
            }
            _ => self.literal_of(element, 2, 0),
        }
    }

    pub(super) fn whole_or_slice(&mut self, source: &Place) -> String {
        if self.chance(50) { source.text.clone() } else { self.slice(source) }
    }

    /// It is empty only if its source is.
    pub(super) fn slice(&mut self, Place { text, .. }: &Place) -> String {
        match self.rng.u32(..3) {
            0 => format!("{text}[{text}.len / 2..<{text}.len]"),
            1 => format!("{text}[0..<({text}.len + 1) / 2]"),
            _ => format!("{text}[0..<{text}.len]"),
        }
    }
}
