//! The statements of one step, on the lists `a` and `b`, the numbers `k` and `d`, and `sum`.

use super::Generator;

impl Generator {
    /// A store into a narrow variable that nothing uses, for which it gives the stored term; or an
    /// `assert` whose message shows how far the stores had come.
    pub(super) fn vector_check(&mut self) -> Option<String> {
        let term = if self.chance(70) { "b[i]".into() } else { self.vector_term(1) };
        if self.chance(50) {
            let ty = self.pick(&["i8", "i8", "i8", "u8", "i16", "i32"]);
            self.line(format!("let checked_only: {ty} = {term}"));
            return Some(term);
        }
        let limit = self.pick(&[9, 100, 30_000]);
        let message = "{sum} {a[i]} {a[(i + 1).min(n - 1)]}";
        self.line(format!("assert {term} <= {limit}, \"{message}\""));
        None
    }

    /// A sum or a store that needs nothing from other steps, but for the sum itself. It mostly adds
    /// up a term that is already `checked`, so that two checks meet on one value.
    pub(super) fn plain_vector_step(&mut self, checked: Option<&str>) -> String {
        if let Some(term) = checked.filter(|_| self.chance(60)) {
            return format!("sum += {term}");
        }
        let target = self.pick(&["sum +=", "sum +=", "sum -=", "a[i] +=", "a[i] =", "a[i] ="]);
        let term = self.pick(&["b[i]", "b[i]", "b[i] * 3", "b[i] * k", "b[i] + k", "a[i] + b[i]"]);
        format!("{target} {term}")
    }

    pub(super) fn carry_through_step(&mut self) {
        if self.has_carried_values() {
            let condition =
                self.pick(&["b[i] > 0", "b[i] > k", "sum > k", "i mod 2 == 0", "d > 1"]);
            self.carry_value(condition);
        }
    }

    /// Keeps the list as it is in the middle of a step. The store after it loads nothing from that
    /// list, as such a load would keep the loop from running in vectors.
    pub(super) fn snapshot_and_store(&mut self) {
        self.take_snapshot();
        let index = self.pick(&["i", "i", "i", "i + d", "n - 1 - i"]);
        let term = self.vector_term(1).replace("a[", "b[");
        self.line(format!("a[{index}] = {term}"));
    }

    pub(super) fn vector_step(&mut self, has_neighbours: bool) -> String {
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

    pub(super) fn vector_term(&mut self, depth: u32) -> String {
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
