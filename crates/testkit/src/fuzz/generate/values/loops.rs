//! Loops on nested values. Only a short one stands in another.

use super::super::scope::Loop;
use super::{Generator, Key, Place, ValueType};

impl Generator {
    pub(super) fn value_loop(&mut self) {
        let can_be_walked = |place: &Place| {
            place.ty.element().is_some() || matches!(place.ty, ValueType::Table(..))
        };
        match (self.scope.within, self.rng.u32(..10), self.value_place(can_be_walked)) {
            (None, 0..4, Some(subject)) => self.walk(&subject),
            (None, 4..7, _) => self.long_loop(|this| this.value_statements(1)),
            (None, 7 | 8, _) => self.table_loop(),
            _ => self.counted_loop("flags mod 4", Self::nested_value_statements),
        }
    }

    /// Long enough for an `Int` to outgrow a word, and mostly plain enough to be transformed.
    pub(super) fn long_loop(&mut self, step: impl FnOnce(&mut Self)) {
        let steps = format!("keep(u8({}))", self.pick(&[8, 20, 40]));
        self.counted_loop(&steps, |this| {
            this.scope.values.is_quiet = this.chance(80);
            this.scope.nesting += 1;
            step(this);
            let extra = this.pick(&[0, 0, 0, 1, 2]);
            this.value_statements(extra);
            if !this.scope.values.is_quiet {
                this.show_some_value();
            }
        });
    }

    fn counted_loop(&mut self, steps: &str, body: impl FnOnce(&mut Self)) {
        let counter = self.fresh("n");
        let (head, advance) = match self.rng.u32(..10) {
            0 | 1 => (format!("while {counter} < {steps}"), Some(format!("{counter} += 1"))),
            2 => ("while true".into(), Some(format!("if {counter}++ >= {steps} {{ break }}"))),
            3 => (format!("for {counter} in (0..<{steps}).reverse()"), None),
            _ => (format!("for {counter} in 0..<{steps}"), None),
        };
        if advance.is_some() {
            let ty = self.pick(&["Int", "u16"]);
            self.line(format!("var {counter}: {ty} = 0"));
        }
        self.block(&head, |this| {
            // The counter moves first, so a `continue` is as safe as in a `for`.
            advance.into_iter().for_each(|line| this.line(line));
            (this.scope.within, this.scope.values.counter) = (Some(Loop::For), Some(counter));
            body(this);
        });
    }

    /// A loop over a collection or a view, whose body tends to change that collection.
    fn walk(&mut self, subject: &Place) {
        let name = self.fresh("x");
        let (head, element) = match &subject.ty {
            ValueType::Table(_, value) => (format!("for _, {name} in {}", subject.text), &**value),
            ty => {
                let element = ty.element().expect("it can be walked");
                let other = self.value_place(|place| place.ty.element() == Some(element));
                let view = match other.filter(|_| self.chance(40)) {
                    // No type is expected here, so both branches must be views already.
                    Some(other) => {
                        let [a, b] = [subject, &other].map(|source| self.slice(source));
                        format!("(if {} {{ {a} }} else {{ {b} }})", self.flag())
                    }
                    None => self.whole_or_slice(subject),
                };
                let index = if self.chance(25) { self.fresh("at") + ", " } else { String::new() };
                (format!("for {index}{name} in {view}"), element)
            }
        };
        self.block(&head, |this| {
            this.scope.within = Some(Loop::For);
            if this.chance(50) {
                this.focused_on(subject, |this| this.change_some_value(0));
            }
            let element = Place { text: name.clone(), ty: element.clone(), mutable: false };
            this.scope.values.variables.push(element);
            this.nested_value_statements();
            if this.chance(60) {
                this.line(format!("print({name})"));
            }
        });
    }

    /// A long run of insertions, removals, copies and walks, over which a table grows and shrinks.
    fn table_loop(&mut self) {
        let value = Some(self.any_value_type()).filter(ValueType::is_flat);
        let value = value.unwrap_or(ValueType::Text);
        let key = self.any_key();
        let ty = ValueType::Table(key, value.clone().into());
        let (table, copy) = (self.fresh("table"), self.fresh("copy"));
        self.line(format!("var {table} = {ty}()"));
        self.line(format!("var {copy} = {table}"));
        let steps = format!("keep(u16({}))", self.pick(&[30, 100, 300]));
        let keys = self.pick(&[5, 17, 64, 200]);
        self.counted_loop(&steps, |this| {
            let counter = this.scope.values.counter.clone().expect("the loop has one");
            let run = TableRun { table: &table, copy: &copy, counter, key, value: &value, keys };
            for step in [0, 1].into_iter().chain([(); 2].map(|()| this.rng.u32(..8))) {
                this.table_step(&run, step);
            }
        });
        self.line(format!("print(\"{{{table}}} {{{copy}.len}} {{{table} == {copy}}}\")"));
    }

    /// Step 0 inserts, and step 1 removes.
    fn table_step(&mut self, run: &TableRun, step: u32) {
        let TableRun { table, copy, counter, value, keys, .. } = run;
        let (stride, offset) = (self.pick(&[1, 1, 1, 3, 7]), self.rng.u32(..keys));
        let key = run.key.numbered(&format!("({counter} * {stride} + {offset}) mod {keys}"));
        let seldom = format!("(flags + {counter}) mod {} == 0", self.pick(&[19, 47, 101]));
        let line = match step {
            0 | 2 => format!("{table}[{key}] = {}", self.value_of(value, 0)),
            1 | 3 => format!("{table}.remove({key})"),
            4 => {
                let entry =
                    Place { text: format!("{table}[{key}]"), ty: (*value).clone(), mutable: true };
                return self.block(&format!("if {key} in {table}"), |this| {
                    this.change_value(&entry, 0);
                });
            }
            5 => format!("if {seldom} {{ print({copy}); {copy} = {table} }}"),
            6 => format!("if {seldom} {{ for k, _ in {table} {{ print({table}.get(k)) }} }}"),
            _ => {
                let left = self.pick(&[0, 1, keys / 4]);
                let removal = format!("if {table}.len > {left} {{ {table}.remove(k) }}");
                format!("if {seldom} {{ for k, _ in {table} {{ {removal} }} }}")
            }
        };
        self.line(line);
    }
}

/// The variables of a loop on a table, and how many different keys it uses.
struct TableRun<'a> {
    table: &'a str,
    copy: &'a str,
    counter: String,
    key: Key,
    value: &'a ValueType,
    keys: u32,
}
