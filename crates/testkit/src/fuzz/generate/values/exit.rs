//! Ways to leave: a jump out of a loop or a function, and the end of the whole program.

use super::super::scope::Loop;
use super::{Generator, Place, ValueType};

/// What a program passes to `exit`.
pub const EXIT_STATUS: i32 = 3;

impl Generator {
    /// A `break`, `continue` or `return`.
    pub(super) fn jump(&mut self) -> String {
        match (self.scope.within, self.scope.values.result.clone(), self.scope.result.clone()) {
            (Some(Loop::For), ..) if self.chance(30) => "continue".into(),
            (Some(_), ..) if self.chance(50) => "break".into(),
            (_, Some(ty), _) => format!("return {}", self.value_of(&ty, 0)),
            (_, _, Some(ty)) => format!("return {}", self.value(&ty, 0)),
            (_, None, None) => "return".into(),
        }
    }

    pub(super) fn jump_at_times(&mut self) {
        let condition = if self.chance(50) { self.flag() } else { self.rare_flag() };
        self.block(&format!("if {condition}"), |this| {
            if !this.scope.values.is_quiet && this.chance(50) {
                this.show_some_value();
            }
            let jump = this.jump();
            this.line(jump);
        });
    }

    /// An `exit` or a failing `assert`, which looks at what is in scope before the program ends.
    pub(super) fn stop_at_times(&mut self) {
        let is_quiet = std::mem::replace(&mut self.scope.values.is_quiet, false);
        let rare = self.rare_flag();
        match self.rng.u32(..10) {
            0..4 => self.block(&format!("if {rare}"), |this| {
                if this.chance(50) {
                    this.show_values()
                } else {
                    this.show_some_value()
                }
                this.line(format!("exit({EXIT_STATUS})"));
            }),
            4..7 => {
                let message = self.message();
                self.line(format!("assert not ({rare}), {message}"));
            }
            _ => self.block(&format!("if {rare}"), Self::assert_comparison),
        }
        self.scope.values.is_quiet = is_quiet;
    }

    /// The trap shows the operands as they were compared, whatever the message does to them.
    fn assert_comparison(&mut self) {
        let variable = self.pick_recent(&self.scope.values.variables.clone());
        let variable = variable.filter(|variable| variable.mutable && self.chance(70));
        let Some(left) = variable.or_else(|| self.value_place(|_| true)) else { return };
        let Some(comparison) = self.comparison(&left) else { return };
        let message = self.focused_on(&left, |this| this.after_effects(Self::message));
        self.line(format!("assert {comparison}, {message}"));
    }

    fn message(&mut self) -> String {
        match self.rng.u32(..10) {
            0..3 => self.chosen(Self::shown),
            3..5 => self.after_effects(Self::shown),
            _ => self.shown(),
        }
    }

    fn shown(&mut self) -> String {
        let place = self.value_place(|_| true).map_or("flags".into(), |place| place.text);
        format!("\"with {{{place}}}\"")
    }

    /// A condition that holds seldom, or once something has grown for a while.
    pub(super) fn rare_flag(&mut self) -> String {
        use ValueType::*;
        let grows = |place: &Place| place.mutable && matches!(place.ty, Int | List(_) | Text);
        match self.value_place(grows).filter(|_| self.chance(40)) {
            Some(Place { text, ty: Int, .. }) => {
                format!("{text} > 2 ** {}", self.pick(&[62, 80, 130, 220]))
            }
            Some(Place { text, .. }) => format!("{text}.len > {}", self.pick(&[8, 20])),
            None => {
                let period = self.pick(&[7, 13, 29]);
                format!("{} mod {period} == {}", self.varying(), self.rng.u32(..period))
            }
        }
    }
}
