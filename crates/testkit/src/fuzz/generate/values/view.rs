//! Views: of collections, texts and other views, and what happens to a source while one lives.

use super::{Generator, Place, ValueType};
use ValueType::*;

impl Generator {
    /// A value for a place of type `[element]`.
    pub(super) fn view_of(&mut self, element: &ValueType, depth: u32) -> String {
        if self.chance(if depth > 0 { 40 } else { 10 }) {
            return self.chosen(|this| this.view_of(element, depth.saturating_sub(1)));
        }
        match self.value_place(|place| can_be_viewed_as(&place.ty, element)) {
            Some(source) if self.chance(90) => {
                // What is evaluated while the view lives then tends to change its source.
                self.scope.values.focus = Some(source.clone());
                self.whole_or_slice(&source)
            }
            _ if self.chance(30) => {
                format!("List({element})(3, {})[1...]", self.value_of(element, 0))
            }
            _ => self.literal_of(element, 2, 0),
        }
    }

    pub(super) fn whole_or_slice(&mut self, source: &Place) -> String {
        if self.chance(40) { elements_of(source) } else { self.slice(source) }
    }

    /// It is empty only if its source is. The two halves overlap if the length is odd.
    pub(super) fn slice(&mut self, source: &Place) -> String {
        let (elements, length) = (elements_of(source), format!("{}.len", source.text));
        match self.rng.u32(..8) {
            0..3 => format!("{elements}[{length} / 2..<{length}]"),
            3..6 => format!("{elements}[0..<({length} + 1) / 2]"),
            6 => format!("{elements}[({} mod 3).min({length} / 2)...]", self.varying()),
            _ => format!("{elements}[0..<{length}]"),
        }
    }

    /// Declares a variable that a view of these elements can look into.
    pub(super) fn declare_source(&mut self, element: &ValueType) -> Place {
        let ty = match self.rng.u32(..10) {
            0..5 if *element == U8 => Text,
            0..7 => List(element.clone().into()),
            _ => Array(element.clone().into(), self.pick(&[2, 3, 4])),
        };
        let value = self.constructed(&ty, None);
        self.declare_value(&ty, true, &value)
    }

    /// The element type of a view that lies in one of the program's types.
    pub(super) fn viewed_type(&mut self) -> Option<ValueType> {
        let element =
            |ty: &ValueType| if let View(inner) = ty { Some((**inner).clone()) } else { None };
        self.rng.choice(self.value_types.iter().filter_map(element).collect::<Vec<_>>())
    }

    /// Stores a view somewhere, and then changes, grows, moves or drops its source.
    pub(super) fn outlive_source(&mut self) {
        let element = self.viewed_type().unwrap_or_else(|| self.any_value_type());
        let view = View(element.clone().into());
        let source =
            self.value_place(|place| place.mutable && can_be_viewed_as(&place.ty, &element));
        let source =
            source.filter(|_| self.chance(70)).unwrap_or_else(|| self.declare_source(&element));
        let holder = self.focused_on(&source, |this| this.store_view(&view, &source));
        for _ in 0..self.rng.u32(1..=2) {
            match self.rng.u32(..10) {
                0 => {
                    let seldom = self.flag();
                    self.block(&format!("if {seldom}"), |this| this.disturb(&source));
                }
                1 if self.scope.within.is_none() && !self.scope.values.is_leaf => {
                    self.long_loop(|this| this.disturb(&source));
                }
                _ => self.disturb(&source),
            }
        }
        if !self.scope.values.is_quiet {
            self.line(format!("print({holder})"));
        }
    }

    /// Gives the variable that holds the view.
    fn store_view(&mut self, view: &ValueType, source: &Place) -> String {
        let holds_it = |ty: &ValueType| ty.inner_types().contains(&view);
        let holders: Vec<_> = self.value_types.iter().filter(|ty| holds_it(ty)).cloned().collect();
        let target = self.value_place(|place| place.mutable && place.ty == *view);
        let (mutable, slice) = (self.chance(50), self.whole_or_slice(source));
        match (self.rng.u32(..10), target, self.rng.choice(holders)) {
            (0..4, Some(target), _) => {
                self.line(format!("{} = {slice}", target.text));
                target.root().into()
            }
            (0..7, _, Some(holder)) => {
                let value = self.constructed(&holder, None);
                self.declare_value(&holder, mutable, &value).text
            }
            _ => self.declare_value(view, mutable, &slice).text,
        }
    }

    fn disturb(&mut self, source: &Place) {
        let Place { text, ty, .. } = source;
        match (self.rng.u32(..10), ty) {
            (0, List(_) | Array(..) | Text) => {
                let moved = self.declare_value(ty, true, text);
                let new = self.constructed(ty, None);
                self.line(format!("{text} = {new}"));
                self.change_within(&moved);
            }
            (1 | 2, _) if !self.scope.values.is_leaf => {
                self.focused_on(source, Self::value_call_statement);
            }
            (3 | 4, List(_) | Array(..) | Buffer(_)) => {
                let call = self.focused_on(source, |this| this.changing_method(source));
                self.line(call.expect("the source can change"));
            }
            (0..7, List(_) | Array(..)) | (_, Buffer(_)) => {
                let element = self.parts_of(source).remove(0);
                self.change_value(&element, 0);
            }
            _ => self.change_value(source, 0),
        }
    }
}

fn can_be_viewed_as(source: &ValueType, element: &ValueType) -> bool {
    source.element() == Some(element) || (source, element) == (&Text, &U8)
}

fn elements_of(Place { text, ty, .. }: &Place) -> String {
    if *ty == Text { format!("{text}.bytes()") } else { text.clone() }
}
