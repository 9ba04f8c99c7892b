//! One plain loop over two lists, or two nested ones, of a shape that is checked by the block,
//! regrouped, or guarded by a scan.

mod step;

use std::sync::LazyLock;

use ambit_interval::Interval;
use regex_lite::{Captures, Regex};

use super::Generator;
use super::function::Parameter;
use super::number::spelt;
use super::scope::{Collection, CollectionKind};
use super::ty::Type;

impl Generator {
    pub fn declare_vector_subject(&mut self) -> Vec<Parameter> {
        let common = self.lane_type();
        let [a, b, k, sum] =
            [(); 4].map(|()| if self.chance(60) { common.clone() } else { self.lane_type() });
        let sum = match self.rng.u32(..100) {
            0..25 => Type::exact(Interval::ALL),
            25..45 => Type::exact(Interval::signed(64)),
            _ => sum,
        };
        let carries_values = !self.value_types.is_empty();
        let kind = match self.rng.u32(..10) {
            0 => CollectionKind::Array(100),
            ticket if ticket < 3 || carries_values && ticket < 8 => CollectionKind::List,
            _ => CollectionKind::View,
        };
        let changed =
            Collection { name: "a".into(), element: a.clone(), field: "", kind, mutable: true };
        let read = Collection {
            name: "b".into(),
            element: b,
            field: "",
            kind: CollectionKind::View,
            mutable: false,
        };
        let record = (!carries_values && self.chance(15)).then(|| self.fresh("Record"));
        if let Some(name) = &record {
            self.line(format!("struct {name} {{ x: {}, y: {} }}", a.name, read.element.name));
        }
        let head = format!(
            "fn subject(a: inout {}, b: {}, k: {}, first: {3}, d: u2) -> {3}",
            changed.type_name(),
            read.type_name(),
            k.name,
            sum.name
        );
        self.block(&head, |this| {
            this.line("let n = a.len.min(b.len)");
            let start = this.start_of_sum(&sum);
            this.line(format!("var sum: {} = {start}", sum.name));
            if carries_values {
                this.scope.collections.push(changed.clone());
                this.scope.result = Some(sum.clone());
                this.declare_carried_values("k + d");
            }
            let loops = |this: &mut Self| {
                if this.chance(if carries_values { 15 } else { 30 }) {
                    this.nested_loops(&a, &sum)
                } else {
                    this.vector_loop(&a)
                }
            };
            match &record {
                Some(record) => this.through_records(record, loops),
                None => loops(this),
            }
            this.show_values();
            this.line("sum");
        });
        let numbers = [k, sum, Type::unsigned(2)].map(Parameter::Integer);
        [changed, read].map(Parameter::Elements).into_iter().chain(numbers).collect()
    }

    /// Writes loops in which the two lists are the fields of one list of structs.
    fn through_records(&mut self, record: &str, loops: impl FnOnce(&mut Self)) {
        static ELEMENT: LazyLock<Regex> =
            LazyLock::new(|| Regex::new(r"\b([ab])(\[[^\]]*\])").expect("it is valid"));
        self.line(format!("var records = List({record})()"));
        self.line(format!("for i in 0..<n {{ records.push({record}(a[i], b[i])) }}"));
        let start = self.text.len();
        loops(self);
        let written = self.text.split_off(start);
        self.text += &ELEMENT.replace_all(&written, |found: &Captures| {
            format!("records{}.{}", &found[2], if &found[1] == "a" { "x" } else { "y" })
        });
        self.line("print(records)");
    }

    fn lane_type(&mut self) -> Type {
        let bits = self.pick(&[8, 16, 16, 32, 32, 32, 64, 64, 64]);
        Type::exact(match self.rng.u32(..12) {
            0 => Interval::ALL,
            1 => Interval::between(-1_000_000_000_000_i64, 1_000_000_000_000_i64),
            2..5 => Interval::unsigned(bits),
            _ => Interval::signed(bits),
        })
    }

    /// At times one from which a sum of equal elements ends just within its type, or just outside.
    fn start_of_sum(&mut self, Type { name, range, .. }: &Type) -> String {
        if !range.is_bounded() || self.chance(50) {
            return "first".into();
        }
        let end = format!("(if b[0] < 0 {{ {name}.min }} else {{ {name}.max }})");
        format!("if n > 0 {{ {name}.saturate({end} - b[0] * n + k mod 3 - 1) }} else {{ 0 }}")
    }

    /// The inner loop reads each element many times.
    fn nested_loops(&mut self, element: &Type, sum: &Type) {
        let name = &sum.name;
        let [rows, columns] = [(); 2].map(|()| self.pick(&["n", "n", "n / 2", "n - d", "20"]));
        self.line(format!("let rows = ({rows}).min(n).min(70); let columns = ({columns}).min(n)"));
        // One extreme element, at an end of the part that is read.
        let has_spike = self.chance(40);
        if has_spike {
            let place = self.pick(&["columns - 1", "columns - 1", "0", "d"]);
            let spike = spelt(&self.end_of(&element.range));
            self.line(format!("if columns > d {{ a[{place}] = {spike} }}"));
        }
        let start = if self.chance(30) { "0".into() } else { self.start_of_sum(sum) };
        self.line(format!("let start: {name} = {start}"));
        let (outer, inner) = self.pick(&[
            ("j in 0..<rows", "i in 0..<columns"),
            ("j in 0..<rows", "i in 0..<columns"),
            ("j in (0..<rows).reverse()", "i in d..<columns"),
            ("j in 0..<rows", "i in j..<columns"),
            ("j in 0..<rows / 2", "i in j..<j + columns / 2"),
        ]);
        self.block(&format!("for {outer}"), |this| {
            this.line(format!("var part: {name} = start"));
            let term = this.vector_term(2).replace("sum", "part");
            let term = term.replacen("a[i]", this.pick(&["a[i]", "a[j]", "b[i / 2]"]), 1);
            let term = if has_spike { format!("a[i] * {term}") } else { term };
            let sign = this.pick(&["+", "+", "-"]);
            let total = this.pick(&["part", "part", "part", "a[j]"]);
            // An `Int` that fed its own sum could be squared in every step.
            let may_explode =
                total != "part" && !element.range.is_bounded() && term.contains(['*', '<']);
            let term = if may_explode { term.replace("a[", "b[") } else { term };
            this.block(&format!("for {inner}"), |this| {
                this.line(format!("{total} {sign}= {term}"));
                this.carry_through_step();
            });
            this.line("sum = if j mod 2 == 0 { part } else { sum.min(part) }");
        });
    }

    fn vector_loop(&mut self, element: &Type) {
        // A plain loop is nearly sure to be checked by the block, so what else it holds meets that pass.
        let is_plain = self.chance(if self.has_carried_values() { 70 } else { 25 });
        let keeps_version = self.has_carried_values() && self.chance(30);
        let (low, high) = self.pick(&[("0", "n"), ("0", "n"), ("3", "n - 3"), ("3", "n - 2")]);
        // Only a loop that tests at its end can leave with what the last step has computed.
        let tests_last = self.chance(if keeps_version { 75 } else { 10 });
        let (head, first, last) = match (tests_last, is_plain) {
            (true, _) => ("while true".into(), "", ""),
            (_, true) => (format!("for i in {low}..<{high}"), "", ""),
            _ => self.vector_loop_head(low, high),
        };
        if head.starts_with("while") {
            let end = if tests_last { format!("{high} - 1") } else { high.into() };
            self.declare_cursors(if first.is_empty() { low } else { high }, &end);
        }
        self.block(&head, |this| {
            this.line(first);
            let has_check = this.chance(if is_plain { 30 } else { 10 });
            let checked = if has_check { this.vector_check() } else { None };
            let has_fixed_places = !is_plain && this.chance(15);
            for _ in 0..if is_plain { 1 } else { this.pick(&[1, 1, 1, 2]) } {
                let mut step = if is_plain {
                    this.plain_vector_step(checked.as_deref())
                } else {
                    this.vector_step(low != "0")
                };
                // An `Int` at a fixed place could be squared in every step.
                if has_fixed_places && (element.range.is_bounded() || !step.contains('*')) {
                    step = step.replace("a[i]", "a[1]").replace("sum", "a[d]");
                }
                this.line(step);
                if !keeps_version {
                    this.carry_through_step();
                }
            }
            if keeps_version {
                this.snapshot_and_store();
            }
            if this.has_carried_values() && this.chance(15) {
                let condition = format!("if {} == k + 1", this.vector_term(1));
                this.block(&condition, Self::leave_vector_loop);
            }
            this.line(last);
            if tests_last {
                this.test_at_end();
            }
        });
    }

    /// The loop's first line, and the statements that move its cursors before and after a step.
    fn vector_loop_head(&mut self, low: &str, high: &str) -> (String, &'static str, &'static str) {
        match self.rng.u32(..15) {
            0 | 1 => (format!("for i in ({low}..<{high}).reverse()"), "", ""),
            2 => (format!("while i < {high}"), "", "i += 1"),
            3 => (format!("while i > {low}"), "i -= 1", ""),
            // The index ends the loop if its bound is far away, or if the cursor misses it.
            4 if low == "0" => ("while i > b[d]".into(), "i -= 1", "let seen = b[i]"),
            5 => (format!("while i + 1 < {high}"), "", "i += 2"),
            6 => (format!("while i - 2 >= {low}"), "i -= 3", ""),
            7 => (format!("for i in ({low}..<{high}).step(2)"), "", ""),
            8 => (format!("while end {} i", self.pick(&[">", "- 1 >="])), "", "i += 1"),
            9 => {
                let last = ["let seen = b[i]; i += 1", "let seen = b[i]; i += 2"];
                (self.pick(&["while i != end", "while end != i"]).into(), "", self.pick(&last))
            }
            10 => (format!("while end > {low}"), "", "i += 1; end -= 1"),
            11 => (format!("while i {} end", self.pick(&["<", "<="])), "", "i += 1; end -= 1"),
            _ => (format!("for i in {low}..<{high}"), "", ""),
        }
    }

    fn declare_cursors(&mut self, start: &str, end: &str) {
        let ty = self.pick(&["Int", "Int", "i64", "i32", "u32", "u16"]);
        // With this guard the cursors are known to lie within the lists, and without it they are not.
        let is_guarded = self.chance(70);
        if is_guarded {
            self.line("if n < 7 { return sum }");
        }
        for (name, value) in [("i", start), ("end", end)] {
            let fits = is_guarded || ty == "Int";
            let value = if fits { value.into() } else { format!("{ty}.saturate({value})") };
            self.line(format!("var {name}: {ty} = {value}"));
        }
    }

    /// Here `end` is the last index.
    fn test_at_end(&mut self) {
        match self.rng.u32(..4) {
            0 => {
                self.line("i += 1");
                self.block("if i > end", Self::leave_vector_loop);
            }
            1 => {
                self.block("if i >= end", Self::leave_vector_loop);
                self.line("i += 1");
            }
            _ => {
                self.block("if i < end", |this| this.line("i += 1"));
                self.chained_block("else", Self::leave_vector_loop);
            }
        }
    }

    fn leave_vector_loop(&mut self) {
        self.show_values();
        let exit = self.pick(&["break", "break", "return sum"]);
        self.line(exit);
    }
}
