//! Statements on nested values.

use super::super::profile::Profile;
use super::function::OPERATOR;
use super::{Generator, Place, ValueType};

const DEEPEST_NESTING: u32 = 2;

impl Generator {
    pub(super) fn value_statements(&mut self, most: u32) {
        for _ in 0..self.rng.u32(most.div_ceil(2)..=most) {
            self.value_statement();
        }
    }

    fn value_statement(&mut self) {
        let is_leaf = self.scope.values.is_leaf;
        let can_nest = self.scope.nesting < DEEPEST_NESTING;
        let depth = if is_leaf || self.scope.within.is_some() { 1 } else { 2 };
        self.scope.values.focus = None;
        let (on_views, on_patterns) = match self.profile {
            Profile::Views => (25, 10),
            Profile::Abstractions => (3, 35),
            _ => (2, 5),
        };
        if can_nest && self.chance(on_views) {
            return self.outlive_source();
        }
        if self.chance(on_patterns) {
            return match self.rng.u32(..6) {
                0 => self.take_tuple_apart(),
                1..5 if can_nest => self.match_statement(),
                _ => self.assign_tuple(),
            };
        }
        match self.rng.u32(..28) {
            0..8 => self.change_some_value(depth),
            8..14 if !is_leaf => self.value_call_statement(),
            14..16 if can_nest => {
                let condition = self.flag();
                self.block(&format!("if {condition}"), Self::nested_value_statements);
                if self.chance(40) {
                    self.chained_block("else", Self::nested_value_statements);
                }
            }
            16..21 if can_nest && !is_leaf => self.value_loop(),
            21 => self.jump_at_times(),
            22 => self.stop_at_times(),
            23 if !self.scope.values.is_quiet => self.show_some_value(),
            24..27 => {
                let (ty, mutable) = (self.any_value_type(), self.chance(50));
                let value = self.value_of(&ty, depth);
                self.declare_value(&ty, mutable, &value);
            }
            _ => self.change_some_value(depth - 1),
        }
    }

    pub(super) fn nested_value_statements(&mut self) {
        self.scope.nesting += 1;
        let outer = self.scope.values.variables.len();
        self.value_statements(2);
        let declared = self.scope.values.variables.get(outer).map(|place| place.text.clone());
        if let Some(name) = declared.filter(|_| !self.scope.values.is_quiet && self.chance(70)) {
            self.line(format!("print({name})"));
        }
    }

    pub(super) fn show_some_value(&mut self) {
        let shown = self.value_place(|_| true).map_or("flags".into(), |place| place.text);
        self.line(format!("print({shown})"));
    }

    pub(super) fn change_some_value(&mut self, depth: u32) {
        if let Some(target) = self.value_place(Place::can_be_replaced) {
            self.change_value(&target, depth);
        }
    }

    /// Changes the variable or a part of it. It seldom builds an array, as a function that does
    /// is not inlined.
    pub(super) fn change_within(&mut self, variable: &Place) {
        let takes_arrays = self.chance(15);
        let suits = |place: &Place| match place.ty {
            ValueType::Buffer(_) => false,
            ValueType::Array(..) | ValueType::Struct(..) if !takes_arrays => false,
            _ => place.mutable && place.root() == variable.text,
        };
        if let Some(target) = self.value_place(suits) {
            self.change_value(&target, 0);
        }
    }

    /// The right side tends to read or change the target's own variable.
    pub(super) fn change_value(&mut self, target: &Place, depth: u32) {
        let line = self.focused_on(target, |this| {
            let call = if this.chance(20) { this.changing_method(target) } else { None };
            call.unwrap_or_else(|| this.change(target, depth))
        });
        self.line(line);
    }

    fn change(&mut self, Place { text, ty, .. }: &Place, depth: u32) -> String {
        use ValueType::*;
        match (ty, self.rng.u32(..20)) {
            (List(_), 0) => format!("_ = {text}.pop()"),
            (List(_), 1) if self.chance(25) => format!("{text}.clear()"),
            (List(element), 1..14) => {
                let push = format!("{text}.push({})", self.value_of(element, depth));
                if element.is_flat() { push } else { format!("if {text}.len < 4 {{ {push} }}") }
            }
            // Other statements count on the keys 0 and 1.
            (Table(key, _), 0..4) => {
                format!("{text}.remove({})", key.numbered(self.pick(&["0", "2", "2", "2", "3"])))
            }
            (Table(key, value), 4..14) => {
                let key = key.numbered(&self.number_below(4));
                format!("{text}[{key}] = {}", self.value_of(value, depth))
            }
            (Text, 0..14) if self.scope.values.is_quiet && self.chance(50) => {
                format!("{text} = {}", self.value_other_than(text, ty, 0))
            }
            (Text, 0..5) => format!("{text} += {}", self.constructed(ty, None)),
            (Text, 5..14) => {
                let (tail, sum) = (self.value_of(ty, depth), format!("= {text} +"));
                format!(
                    "if {text}.len < 200 {{ {text} {} {tail} }}",
                    self.pick(&["+=", "+=", &sum])
                )
            }
            (Int, 0..7) => format!("{text} *= {}", self.pick(&["1000", "-77777", "flags + 2"])),
            (Int, 7) => format!("{text} += {} * {}", self.value_of(ty, 0), self.rng.u64(..)),
            (U8, 0..16) => format!("{text} ^= {}", self.value_other_than(text, ty, depth)),
            (_, 0..7) if self.has_operator(ty) => {
                format!("{text} {OPERATOR}= {}", self.value_of(ty, 0))
            }
            (Int | I32 | Word | Wide | Distinct(..), 0..16) => {
                format!(
                    "{text} {}= {}",
                    self.pick(&["+", "+", "-", "^"]),
                    self.value_other_than(text, ty, depth)
                )
            }
            _ => {
                let call =
                    if depth > 0 && self.chance(50) { self.call_giving(ty, 0) } else { None };
                format!(
                    "{text} = {}",
                    call.unwrap_or_else(|| self.value_other_than(text, ty, depth))
                )
            }
        }
    }
}
