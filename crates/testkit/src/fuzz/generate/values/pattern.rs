//! Taking values apart: `match` with nested patterns, guards and `or`; and tuples in `let` and `=`.

use super::ty::applied;
use super::{Generator, Place, ValueType};
use ValueType::*;

/// One way to take a value apart: what stands before the parentheses, and the types inside them.
type Form = (String, Vec<ValueType>);

impl Generator {
    /// A `match` on something in scope. `arm` writes each arm's body, with its names in scope.
    pub(super) fn match_on_value(&mut self, mut arm: impl FnMut(&mut Self)) -> Option<String> {
        let (subject, ty) = self.subject()?;
        let forms = self.forms_of(&ty);
        let lists_variants = matches!(ty, Enum(_)) && self.chance(60);
        Some(self.written(|this| {
            this.block(&format!("match {subject}"), |this| {
                for _ in 0..this.rng.u32(1..=2) - u32::from(lists_variants) {
                    let form = this.pick(&forms);
                    this.match_arm(&mut arm, |this| this.guarded_pattern(&ty, &form));
                }
                if !lists_variants {
                    return this.match_arm(&mut arm, |_| "_".into());
                }
                for (head, parts) in &forms {
                    this.match_arm(&mut arm, |this| {
                        applied(head, &Vec::from_iter(parts.iter().map(|ty| this.sure_pattern(ty))))
                    });
                }
            });
        }))
    }

    /// Guards and arms tend to change the subject, while the names still hold its parts.
    fn subject(&mut self) -> Option<(String, ValueType)> {
        let first = self.value_place(|place| matches!(place.ty, Enum(_) | Result(_) | Tuple(_)))?;
        self.scope.values.focus = Some(first.clone());
        Some(match self.value_place(|place| !place.ty.is_buffer()).filter(|_| self.chance(20)) {
            Some(second) => {
                (format!("({}, {})", first.text, second.text), Tuple([first.ty, second.ty].into()))
            }
            None => (first.text, first.ty),
        })
    }

    fn match_arm(&mut self, body: impl FnOnce(&mut Self), head: impl FnOnce(&mut Self) -> String) {
        let outer = self.scope.clone();
        let head = head(self);
        self.block(&format!("{head} =>"), body);
        self.scope = outer;
    }

    fn forms_of(&self, ty: &ValueType) -> Vec<Form> {
        match ty {
            Tuple(parts) => vec![(String::new(), parts.to_vec())],
            Enum(choice) => (0..choice.variants.len())
                .map(|at| (format!("V{at}"), choice.parts_of(at)))
                .collect(),
            Result(value) => {
                let mut forms = vec![("ok".into(), vec![(**value).clone()]); 2];
                let error = if self.error_parts.is_empty() { "refused" } else { "failed" };
                forms.push((error.into(), self.error_parts.clone()));
                forms
            }
            _ => Vec::new(),
        }
    }

    fn guarded_pattern(&mut self, ty: &ValueType, form: &Form) -> String {
        let alternatives = if self.chance(25) { self.alternatives(ty) } else { None };
        let pattern = alternatives.unwrap_or_else(|| self.pattern_of_form(form, 2, true));
        match self.rng.u32(..10) {
            0..3 => format!("{pattern} if {}", self.flag()),
            3 | 4 => format!("{pattern} if {}", self.after_effects(Self::flag)),
            _ => pattern,
        }
    }

    fn pattern_of_form(&mut self, (head, parts): &Form, depth: u32, binds: bool) -> String {
        applied(head, &Vec::from_iter(parts.iter().map(|ty| self.pattern(ty, depth, binds))))
    }

    fn pattern(&mut self, ty: &ValueType, depth: u32, binds: bool) -> String {
        let form = self.rng.choice(self.forms_of(ty)).filter(|_| depth > 0);
        match (self.rng.u32(..10), form) {
            (0..5, Some(form)) => self.pattern_of_form(&form, depth - 1, binds),
            (5, Some(form)) => {
                let other = self.pick(&self.forms_of(ty));
                [form, other].map(|form| self.pattern_of_form(&form, depth - 1, false)).join(" or ")
            }
            (0..3, None) if ty.is_integer() => {
                self.pick(&["0", "0...127", "100...", "..<50 or 200...255"]).into()
            }
            _ if binds => self.sure_pattern(ty),
            _ => "_".into(),
        }
    }

    /// A pattern that matches every value.
    pub(super) fn sure_pattern(&mut self, ty: &ValueType) -> String {
        match ty {
            Tuple(parts) if self.chance(50) => self.tuple_pattern(parts),
            _ if self.chance(15) => "_".into(),
            _ => self.bound_name(ty),
        }
    }

    fn tuple_pattern(&mut self, parts: &[ValueType]) -> String {
        applied("", &Vec::from_iter(parts.iter().map(|ty| self.sure_pattern(ty))))
    }

    fn bound_name(&mut self, ty: &ValueType) -> String {
        let text = self.fresh("b");
        self.scope.values.variables.push(Place {
            text: text.clone(),
            ty: ty.clone(),
            mutable: false,
        });
        text
    }

    /// `P or Q`, whose sides mostly find one name in different parts.
    fn alternatives(&mut self, ty: &ValueType) -> Option<String> {
        let (_, parts) = self.pick(&self.forms_of(ty));
        let sought = self.rng.choice(parts)?;
        let name = self.bound_name(&sought);
        let sides = [(); 2].map(|()| self.retried(|this| this.finding(ty, &sought, &name, 2)));
        Some(sides.join(" or "))
    }

    /// A pattern that binds only `name`, if a random path leads to a part of the sought type.
    fn finding(
        &mut self,
        ty: &ValueType,
        sought: &ValueType,
        name: &str,
        depth: u32,
    ) -> Option<String> {
        let (head, parts) = self.rng.choice(self.forms_of(ty))?;
        let at = self.rng.choice(0..parts.len())?;
        let mut patterns: Vec<_> = parts.iter().map(|ty| self.pattern(ty, 1, false)).collect();
        patterns[at] = if parts[at] == *sought {
            name.into()
        } else {
            self.finding(&parts[at], sought, name, depth.checked_sub(1)?)?
        };
        Some(applied(&head, &patterns))
    }

    pub(super) fn match_statement(&mut self) {
        let statement = self.match_on_value(|this| {
            this.scope.nesting += 1;
            this.change_some_value(0);
            let newest = this.pick_recent(&this.scope.values.variables.clone());
            if let Some(place) = newest.filter(|_| !this.scope.values.is_quiet) {
                this.line(format!("print({})", place.text));
            }
        });
        match statement {
            Some(statement) => self.line(statement),
            None => self.assign_tuple(),
        }
    }

    pub(super) fn take_tuple_apart(&mut self) {
        match self.value_place(|place| matches!(place.ty, Tuple(_))) {
            Some(Place { text, ty: Tuple(parts), .. }) => {
                let pattern = self.tuple_pattern(&parts);
                self.line(format!("let {pattern} = {text}"));
            }
            _ => self.assign_tuple(),
        }
    }

    /// The two places may be the same, or one may lie in the other.
    pub(super) fn assign_tuple(&mut self) {
        let Some(first) = self.value_place(Place::can_be_replaced) else { return };
        let line = self.focused_on(&first, |this| {
            let is_twin = |place: &Place| place.ty == first.ty && place.text != first.text;
            let twin = this.value_place(|place| place.can_be_replaced() && is_twin(place));
            if let Some(Place { text, .. }) = twin.filter(|_| this.chance(60)) {
                return format!("({0}, {text}) = ({text}, {0})", first.text);
            }
            let second = this.value_place(Place::can_be_replaced).expect("the first one can");
            let [a, b] = [&first, &second].map(|to| this.value_other_than(&to.text, &to.ty, 0));
            format!("({}, {}) = ({a}, {b})", first.text, second.text)
        });
        self.line(line);
    }
}
