//! One plain loop over two lists, or two nested ones, of a shape that is checked by the block,
//! regrouped, or guarded by a scan.

use ambit_interval::Interval;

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
        let sum = if self.chance(25) { Type::exact(Interval::ALL) } else { sum };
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
            if this.chance(if carries_values { 15 } else { 30 }) {
                this.nested_loops(&a, &sum)
            } else {
                this.vector_loop()
            }
            this.show_values();
            this.line("sum");
        });
        let numbers = [k, sum, Type::unsigned(2)].map(Parameter::Integer);
        [changed, read].map(Parameter::Elements).into_iter().chain(numbers).collect()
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
            this.block(&format!("for {inner}"), |this| {
                this.line(format!("{total} {sign}= {term}"));
                this.carry_through_step();
            });
            this.line("sum = if j mod 2 == 0 { part } else { sum.min(part) }");
        });
    }

    fn vector_loop(&mut self) {
        let (low, high) = self.pick(&[("0", "n"), ("0", "n"), ("3", "n - 3"), ("3", "n - 2")]);
        let is_inner = low != "0";
        // Only a loop that tests at its end can leave with what the last step has computed.
        let tests_last = self.chance(if self.has_carried_values() { 40 } else { 8 });
        let (head, first, last) = match self.rng.u32(..18) {
            _ if tests_last => ("while true".into(), "", ""),
            0 | 1 => (format!("for i in ({low}..<{high}).reverse()"), "", ""),
            2 => (format!("while i < {high}"), "", "i += 1"),
            3 => (format!("while i > {low}"), "i -= 1", ""),
            // The index ends the loop if its bound is far away, or if the cursor misses it.
            4 if !is_inner => ("while i > b[d]".into(), "i -= 1", "let seen = b[i]"),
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
        };
        if head.starts_with("while") {
            let start = if first.is_empty() { low } else { high };
            self.line(format!("var i = {start}; var end = {high}"));
        }
        self.block(&head, |this| {
            this.line(first);
            let has_fixed_places = this.chance(15);
            for _ in 0..this.pick(&[1, 1, 1, 2]) {
                let mut step = this.vector_step(is_inner);
                if has_fixed_places {
                    step = step.replace("a[i]", "a[1]").replace("sum", "a[d]");
                }
                this.line(step);
                this.carry_through_step();
            }
            if this.has_carried_values() && this.chance(40) {
                this.snapshot_and_store();
            }
            if this.has_carried_values() && this.chance(20) {
                let condition = format!("if {} == k", this.vector_term(1));
                this.block(&condition, Self::leave_vector_loop);
            }
            this.line(last);
            if tests_last {
                this.test_at_end();
            }
        });
    }

    fn carry_through_step(&mut self) {
        if self.has_carried_values() && self.chance(70) {
            let condition =
                self.pick(&["b[i] > 0", "b[i] > k", "sum > k", "i mod 2 == 0", "d > 1"]);
            self.carry_value(condition);
        }
    }

    /// Keeps the list as it is in the middle of a step. The store after it loads nothing from that
    /// list, as such a load would keep the loop from running in vectors.
    fn snapshot_and_store(&mut self) {
        self.take_snapshot();
        let index = self.pick(&["i", "i", "i + d", "n - 1 - i"]);
        let term = self.vector_term(1).replace("a[", "b[");
        self.line(format!("a[{index}] = {term}"));
    }

    fn test_at_end(&mut self) {
        if self.chance(50) {
            self.line("i += 1");
            self.block("if i >= end", Self::leave_vector_loop);
        } else {
            self.block("if i < end - 1", |this| this.line("i += 1"));
            self.chained_block("else", Self::leave_vector_loop);
        }
    }

    fn leave_vector_loop(&mut self) {
        self.show_values();
        let exit = self.pick(&["break", "break", "return sum"]);
        self.line(exit);
    }

    fn vector_step(&mut self, has_neighbours: bool) -> String {
        let (term, sign) = (self.vector_term(2), self.pick(&["+", "+", "-"]));
        let extreme = self.pick(&["min", "max"]);
        let near = self.pick(&["i - 1", "i - 1", "i + 1", "i - d", "i + d", "i - 2"]);
        match self.rng.u32(..if has_neighbours { 16 } else { 10 }) {
            0..4 => format!("sum {sign}= {term}"),
            4 | 5 => format!("a[i] {sign}= {term}"),
            6 => format!("a[i] = {term}"),
            7 | 8 => {
                let tested = self.pick(&["a[i]", "b[i]", "b[i]", "sum"]);
                format!("if {tested} > k {{ {} }}", self.vector_step(has_neighbours))
            }
            9 => format!("if {term} == k {{ break }}; a[i] {sign}= b[i]"),
            10 | 11 => format!("a[i] = a[i].{extreme}(a[{near}] {sign} {term})"),
            12 => format!("a[i] {sign}= a[{near}]"),
            13 => format!("sum = {term}.{extreme}((sum.{extreme}(b[i]) + k))"),
            _ => {
                let inner = if self.chance(80) { extreme } else { "max" };
                format!("a[i] = {term}.{extreme}((a[{near}].{inner}(a[i]) {sign} 1))")
            }
        }
    }

    fn vector_term(&mut self, depth: u32) -> String {
        if depth == 0 || self.chance(45) {
            return self
                .pick(&["b[i]", "b[i]", "b[i]", "b[i]", "a[i]", "a[i]", "k", "k", "b[d]", "a[d]"])
                .into();
        }
        let [x, y] = [(); 2].map(|()| self.vector_term(depth - 1));
        match self.rng.u32(..15) {
            0..4 => format!("({x} * {y})"),
            4 => format!("({x} * {})", self.pick(&[3, -5, 1 << 20])),
            5..8 => format!("({x} {} {y})", self.pick(&["+", "-"])),
            8 => format!("{x}.{}({y})", self.pick(&["min", "max"])),
            9 => format!("({x} >> {})", self.pick(&[1, 8, 31])),
            10 => format!("{x}.abs()"),
            11 => format!(
                "({x} {} ({y} & {}))",
                self.pick(&[">>", ">>", "<<"]),
                self.pick(&[7, 15, 31])
            ),
            12 => format!("({x} {} {y})", self.pick(&["&", "|", "^"])),
            13 => format!("({x} {} {})", self.pick(&["/", "mod"]), self.pick(&[3, -7, 255, 1000])),
            _ => format!("(if {} > 0 {{ {x} }} else {{ {y} }})", self.pick(&["b[i]", "sum"])),
        }
    }
}
