//! Values of any type that a loop on integers chooses or changes, and that live past the loop.
//!
//! A pass that rewrites such a loop for the sake of its integers must bring these along.

use super::super::scope::{Collection, CollectionKind};
use super::{Generator, Place};

/// A copy or a view of a collection of integers, as it was at some point in a loop.
#[derive(Clone)]
pub struct Snapshot {
    pub(super) name: String,
    /// The collection that a loop may copy into it again, if it is a `var`.
    source: Option<String>,
}

impl Generator {
    pub fn has_carried_values(&self) -> bool {
        !self.scope.values.variables.is_empty()
    }

    /// Declares a variable and two values for it, which depend on the integer `seed`.
    pub fn declare_carried_values(&mut self, seed: &str) {
        self.line(format!("let flags = u8.truncate({seed})"));
        let ty = self.pick_recent(&self.value_types.clone()).expect("some are declared");
        for _ in 0..2 {
            // With nothing in scope to copy from, the two differ.
            let others = std::mem::take(&mut self.scope.values.variables);
            let value = self.constructed(&ty, None);
            self.scope.values.variables = others;
            let name = self.declare_value(&ty, false, &value).text;
            // An `Int` whose range is known would be a plain number, like the loop's own.
            self.line(format!("let {name} = keep({name})"));
        }
        let first = self.scope.values.variables[0].text.clone();
        self.declare_value(&ty, true, &format!("keep({first})"));
        if let Some(source) = self.copyable_collection().filter(|_| self.chance(20)) {
            let name = self.fresh("kept");
            let is_view = source.kind == CollectionKind::View || self.chance(40);
            let kind = if is_view { CollectionKind::View } else { source.kind };
            let ty = Collection { kind, ..source.clone() }.type_name();
            self.line(format!("var {name}: {ty} = {}", source.name));
            self.scope.values.snapshots.push(Snapshot { name, source: Some(source.name) });
        }
        self.scope.values.is_quiet = true;
    }

    /// One statement for a loop's body. The condition varies among the steps.
    pub fn carry_value(&mut self, condition: &str) {
        let [first, second, whole, ..] = &self.scope.values.variables.clone()[..] else { return };
        // A choice between existing values costs a step nothing, so the loop is still transformed.
        let (target, a, b) = match self.value_place(|place| place.mutable) {
            Some(part) if self.chance(20) => {
                let a = self.value_other_than(&part.text, &part.ty, 0);
                let b = self.value_other_than(&a, &part.ty, 0);
                (part, a, b)
            }
            _ => (
                whole.clone(),
                second.text.clone(),
                self.pick(&[first, first, first, whole]).text.clone(),
            ),
        };
        let Place { text, ty, .. } = &target;
        let choice = format!("if {condition} {{ {a} }} else {{ {b} }}");
        match self.rng.u32(..16) {
            0..8 => self.line(format!("{text} = {choice}")),
            8 | 9 => self.line(format!("if {condition} {{ {text} = {a} }}")),
            10 => self.line(format!("{text} = {a}")),
            11 | 12 => drop(self.declare_value(ty, false, &choice)),
            13 => self.change_value(&target, 0),
            _ => self.take_snapshot(),
        }
    }

    pub fn take_snapshot(&mut self) {
        if let Some(Snapshot { name, source: Some(source) }) = self.scope.values.snapshots.first() {
            return self.line(format!("{name} = {source}"));
        }
        let Some(source) = self.copyable_collection() else { return };
        let name = self.fresh("version");
        let part =
            if self.chance(40) { format!("[{}.len / 2...]", source.name) } else { String::new() };
        self.line(format!("let {name} = {}{part}", source.name));
        self.scope.values.snapshots.push(Snapshot { name, source: None });
    }

    fn copyable_collection(&mut self) -> Option<Collection> {
        self.collection(|collection| collection.mutable)
    }
}
