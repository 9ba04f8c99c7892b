//! Programs that copy, move, lend and drop nested values, to test who owns what.
//!
//! A parameter `flags` steers every branch, so each call takes other paths.

mod data;
mod expression;

use super::Generator;
use super::scope::Loop;
use crate::run::Program;
pub use data::{Data, Holder};

#[derive(Clone)]
pub struct Routine {
    name: String,
    /// Only the first can be `inout`.
    parameters: Vec<Holder>,
    result: Data,
}

impl Generator {
    pub fn declare_values_program(&mut self) {
        self.line("error refused");
        self.declare_data();
        for _ in 0..self.rng.u32(2..=3) {
            self.declare_routine();
        }
        let last = self.routines.pop().expect("some were declared");
        self.routines.clear();
        self.scope = Default::default();
        self.block(Program::MAIN_WITH_ROUND.trim_end_matches(" {"), |this| {
            this.block("for turn in 0..<keep(u8(6))", |this| {
                this.line("let flags = u8.truncate((round * 6 + turn) * 167)");
                let holders: Vec<_> =
                    last.parameters.iter().map(|p| this.bind_data(&p.data, true)).collect();
                let lend = if last.parameters[0].mutable { "&" } else { "" };
                this.line(format!("print({}({lend}{}, flags))", last.name, holders.join(", ")));
                this.show_holders();
            });
        });
    }

    fn declare_routine(&mut self) {
        let (name, mut result) = (self.fresh("routine"), self.any_data());
        if self.chance(50) {
            result = result.fallible();
        }
        let parameter = |index| {
            let mutable = index == 0 && self.chance(50);
            Holder { place: self.fresh("p"), data: self.any_data(), mutable }
        };
        let parameters: Vec<_> = (0..2).map(parameter).collect();
        let spell = |p: &Holder| {
            format!("{}: {}{}", p.place, if p.mutable { "inout " } else { "" }, p.data)
        };
        let list = parameters.iter().map(spell).collect::<Vec<_>>().join(", ");
        self.scope = Default::default();
        self.block(&format!("fn {name}({list}, flags: u8) -> {result}"), |this| {
            (this.scope.holders, this.scope.gives) = (parameters.clone(), Some(result.clone()));
            let data = this.any_data();
            this.bind_data(&data, true);
            this.data_statements(4);
            // Printing a value keeps it alive, which hides a move that comes too early.
            if this.chance(50) {
                this.show_holders();
            }
            let value = this.data(&result, 1);
            this.line(format!("return {value}"));
        });
        self.routines.push(Routine { name, parameters, result });
    }

    fn show_holders(&mut self) {
        for holder in self.scope.holders.clone() {
            self.line(format!("print({})", holder.place));
        }
    }

    fn bind_data(&mut self, data: &Data, mutable: bool) -> String {
        let (place, value) = (self.fresh("v"), self.data(data, 2));
        self.line(format!("{} {place}: {data} = {value}", if mutable { "var" } else { "let" }));
        self.scope.holders.push(Holder { place: place.clone(), data: data.clone(), mutable });
        place
    }

    fn data_statements(&mut self, most: u32) {
        for _ in 0..self.rng.u32(most.div_ceil(2)..=most) {
            self.data_statement();
        }
    }

    fn data_statement(&mut self) {
        let can_nest = self.scope.nesting < 2;
        let target = self.part(|part| part.mutable);
        match (self.rng.u32(..20), target) {
            (0..3, Some(Holder { place, data, .. })) => {
                let value = self.data(&data, 2);
                self.line(format!("{place} = {value}"));
            }
            (3..8, Some(target)) => self.change(&target),
            (8..11, _) if can_nest => {
                let condition = self.flag();
                self.block(&format!("if {condition}"), |this| this.nested(None));
                if self.chance(50) {
                    self.chained_block("else", |this| this.nested(None));
                }
            }
            (11..15, _) if can_nest => self.data_loop(),
            (15, _) => {
                let (condition, exit) = (self.flag(), self.data_exit());
                self.line(format!("if {condition} {{ {exit} }}"));
            }
            (16, _) => {
                let shown = self.part(|_| true).map_or("flags".into(), |part| part.place);
                self.line(format!("print({shown})"));
            }
            _ => {
                let (data, mutable) = (self.any_data(), self.chance(60));
                self.bind_data(&data, mutable);
            }
        }
    }

    fn nested(&mut self, holder: Option<Holder>) {
        self.scope.holders.extend(holder);
        self.scope.nesting += 1;
        self.data_statements(3);
    }

    fn change(&mut self, Holder { place, data, .. }: &Holder) {
        let line = match (data, self.rng.u32(..6)) {
            (Data::List(_), 0) => format!("print({place}.pop())"),
            (Data::List(element), _) => format!("{place}.push({})", self.data(element, 1)),
            (Data::Table(..), 0) => format!("{place}.remove({})", self.key()),
            (Data::Table(value), 1 | 2) if self.scope.nesting < 2 => {
                let key = self.key();
                let entry = Holder {
                    place: format!("{place}[{key}]"),
                    data: Data::clone(value),
                    mutable: true,
                };
                return self
                    .block(&format!("if {key} in {place}"), |this| this.nested(Some(entry)));
            }
            (Data::Table(value), _) => format!("{place}[{}] = {}", self.key(), self.data(value, 1)),
            (Data::Text, _) => format!("{place} += \"{{flags}}\""),
            (Data::Int, 0) => format!("{place} += {} * {}", self.data(data, 0), self.rng.u64(..)),
            (Data::Int | Data::Word | Data::Wide, _) => {
                format!("{place} {}= {}", self.pick(&["+", "-", "^"]), self.data(data, 1))
            }
            _ => format!("{place} = {}", self.data(data, 1)),
        };
        self.line(line);
    }

    fn data_loop(&mut self) {
        let name = self.fresh("x");
        let can_be_walked = |part: &Holder| part.data.element().is_some();
        // A loop over a list that it also lengthens must not stand in another.
        let subject =
            self.part(can_be_walked).filter(|_| self.scope.within.is_none() && self.chance(60));
        let head = match &subject {
            Some(Holder { place, data: Data::Table(_), .. }) => format!("for _, {name} in {place}"),
            Some(Holder { place, .. }) => format!("for {name} in {place}"),
            None => "for _ in 0..<flags mod 4".into(),
        };
        let data = subject.and_then(|subject| subject.data.element().cloned());
        self.block(&head, |this| {
            this.scope.within = Some(Loop::For);
            this.nested(data.map(|data| Holder { place: name, data, mutable: false }));
        });
    }

    fn data_exit(&mut self) -> String {
        match self.scope.gives.clone() {
            None => "return".into(),
            Some(_) if self.scope.within.is_some() && self.chance(60) => {
                self.pick(&["break", "continue"]).into()
            }
            Some(data) => format!("return {}", self.data(&data, 0)),
        }
    }
}
