//! Statements.

use ambit_interval::Interval;

use super::Generator;
use super::number::spelt;
use super::profile::Profile;
use super::scope::{CollectionKind, Loop, Variable};
use super::ty::{Policy, Type};

#[derive(Clone, Copy)]
pub enum StatementKind {
    Let,
    Var,
    Assign,
    Show,
    Branch,
    Loop,
    Guard,
    Collection,
    Call,
    Leave,
}

const DEEPEST_NESTING: u32 = 3;

impl Generator {
    pub fn statements(&mut self, most: u32) {
        for _ in 0..self.rng.u32(most.div_ceil(2)..=most) {
            self.statement();
        }
    }

    pub fn statement(&mut self) {
        let can_nest = self.scope.nesting < DEEPEST_NESTING;
        match self.profile.statement(&mut self.rng) {
            StatementKind::Let => self.bind(),
            StatementKind::Var => drop(self.new_variable()),
            StatementKind::Show => self.show(),
            StatementKind::Branch if can_nest => self.branch(|this| this.statements(2)),
            StatementKind::Loop if can_nest => self.repeat(),
            StatementKind::Guard => self.guard(),
            StatementKind::Collection => self.use_collection(),
            StatementKind::Call => self.call_statement(),
            StatementKind::Leave => self.leave(),
            StatementKind::Assign | StatementKind::Branch | StatementKind::Loop => self.assign(),
        }
    }

    pub fn depth(&mut self) -> u32 {
        match self.profile {
            Profile::Arithmetic => self.rng.u32(1..=3),
            Profile::Loops if self.scope.within.is_some() => self.rng.u32(0..=2),
            _ => self.rng.u32(1..=2),
        }
    }

    pub fn bind(&mut self) {
        let (name, depth) = (self.fresh("v"), self.depth());
        if self.chance(40) {
            let ty = self.any_type();
            let value = self.value(&ty, depth);
            self.line(format!("let {name}: {} = {value}", ty.name));
            self.declare(&name, ty, false);
            return;
        }
        let term =
            if self.profile == Profile::Relations { self.linear() } else { self.exact(depth) };
        let term = self.slow_growing(term);
        self.line(format!("let {name} = {}", term.text));
        // A range past the limit on types cannot be spelt, so such a value is only shown.
        if term.range == term.range.capped() && term.range.bits().is_none_or(|bits| bits <= 65536) {
            self.declare(&name, Type::exact(term.range), false);
        }
        if self.scope.within.is_none() {
            self.observe(&name);
        }
    }

    /// Prints the value, but not in a library: one without output takes simpler paths.
    pub fn observe(&mut self, value: &str) {
        if self.profile != Profile::Libraries {
            self.line(format!("print({value})"));
        }
    }

    pub fn new_variable(&mut self) -> Variable {
        let name = self.fresh("v");
        let ty = if self.chance(25) { Type::exact(Interval::ALL) } else { self.any_type() };
        let start = self.small_number(&ty.range);
        let value = if self.chance(55) { spelt(&start) } else { self.value(&ty, 0) };
        self.line(format!("var {name}: {} = {value}", ty.name));
        self.declare(&name, ty, true)
    }

    pub fn assign(&mut self) {
        match self.place(|_, mutable| mutable) {
            Some(place) if self.chance(60) => self.update(&place),
            Some(place) => self.overwrite(&place),
            None if self.profile == Profile::Libraries => self.bind(),
            None => self.show(),
        }
    }

    pub fn overwrite(&mut self, Variable { place, ty, .. }: &Variable) {
        let depth = self.depth();
        let value = self.value(ty, depth);
        self.line(format!("{place} = {value}"));
    }

    pub fn update(&mut self, variable: &Variable) {
        let Variable { place, ty, .. } = variable;
        let operators =
            ["+", "+", "+", "+", "+", "+", "-", "-", "*", "^", "|", "&", "<<", ">>", "/", "%"];
        let (operator, depth) = (self.pick(&operators), self.depth().min(2));
        let word = if operator == "%" { "mod" } else { operator };
        if self.chance(12) && (ty.never_overflows() || self.takes_risk()) {
            let step = self.pick(&["++", "++", "--"]);
            return self.line(format!("{place}{step}"));
        }
        if !ty.is_exact() && (ty.policy != Policy::Base || self.chance(50)) {
            let operand = self.fixed_operand(ty, word, depth);
            return self.line(format!("{place} {operator}= {operand}"));
        }
        let operand = self.right_operand(word, depth);
        let Some(result) = variable.term().with(word, &operand) else { return };
        let is_valid = ty.is_exact() && ty.range.overlaps(&result.range) && !result.grows_fast();
        if is_valid && (ty.range.includes(&result.range) || self.takes_risk())
            || ty.policy == Policy::Base && matches!(operator, "+" | "-" | "*" | "&")
        {
            self.line(format!("{place} {operator}= {}", operand.text));
        } else {
            let value = self.stored(result, ty);
            self.line(format!("{place} = {value}"));
        }
    }

    fn show(&mut self) {
        if self.scope.within.is_none() && self.chance(6) && self.show_corners().is_some() {
            return;
        }
        let (ty, depth) = (self.any_type(), self.depth());
        let value = if ty.is_exact() { self.exact(depth).text } else { self.fixed(&ty, depth) };
        let changing = self.variable(|variable| variable.mutable && variable.ty.never_overflows());
        let line = match (self.rng.u32(..24), changing) {
            (0, _) => format!("print({value}.{}())", self.pick(&["hex", "octal", "binary"])),
            (1, _) => format!("print({value} as {})", self.pick(&["f32", "f64"])),
            (2, _) => format!("print({}.parse({value}.hex()))", ty.name),
            (3, _) => format!("print({})", self.condition(2)),
            (4, Some(Variable { place, .. })) => {
                format!("print(Int({place}) - Int({place}++) * 2 + Int(--{place}) + Int({value}))")
            }
            _ => format!("print({value})"),
        };
        self.line(line);
    }

    pub fn branch(&mut self, body: impl Fn(&mut Self)) {
        let body = |this: &mut Self| {
            this.scope.nesting += 1;
            body(this);
        };
        if self.chance(15) {
            return self.select(body);
        }
        let condition = self.condition(1);
        self.block(&format!("if {condition}"), body);
        if self.chance(15) {
            let condition = self.condition(0);
            self.chained_block(&format!("else if {condition}"), body);
        }
        if self.chance(50) {
            self.chained_block("else", body);
        }
    }

    fn select(&mut self, body: impl Fn(&mut Self) + Copy) {
        let subject = self.leaf();
        let mut ends = [(); 3].map(|()| self.number(&subject.range));
        ends.sort();
        self.constants.extend(ends.clone());
        let [first, lo, hi] = ends.each_ref().map(spelt);
        self.block(&format!("match {}", subject.text), |this| {
            for pattern in [first, format!("{lo}...{hi}"), "_".into()] {
                this.block(&format!("{pattern} =>"), body);
            }
        });
    }

    pub fn leave(&mut self) {
        let condition = self.condition(0);
        self.block(&format!("if {condition}"), Self::exit);
    }

    pub fn exit(&mut self) {
        let line = match (self.scope.within, self.scope.result.clone()) {
            (Some(Loop::For), _) if self.chance(50) => "continue".into(),
            (Some(_), _) if self.chance(70) => "break".into(),
            (_, Some(ty)) => format!("return {}", self.value(&ty, 0)),
            (_, None) => format!("return {}", self.scope.early_result.unwrap_or_default()),
        };
        if line != "continue" {
            self.show_values();
        }
        self.line(line);
    }

    /// Prints all that can have changed, so that none of it is dead code.
    pub fn show_state(&mut self) {
        let scope = &self.scope;
        let variables = scope.variables.iter().filter(|v| v.mutable).map(|v| &v.place);
        let owned =
            scope.collections.iter().filter(|c| c.mutable && c.kind != CollectionKind::View);
        let names =
            variables.chain(owned.map(|c| &c.name)).chain(scope.tables.iter().map(|t| &t.name));
        for line in names.map(|name| format!("print({name})")).collect::<Vec<_>>() {
            self.line(line);
        }
        self.show_values();
    }
}
