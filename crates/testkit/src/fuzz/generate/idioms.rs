//! Programs in an everyday style, which the optimiser rewrites across loops and calls: pushes, counts,
//! divisions by a variable, updates of tables, splits and appends. They come from a grammar.

use std::collections::HashMap;
use std::sync::LazyLock;

use ambit_interval::Interval;
use regex_lite::{Captures, Regex};

use super::Generator;
use super::function::Parameter;
use super::profile::weighted;
use super::scope::{Collection, CollectionKind};
use super::ty::Type;

const GRAMMAR: &str = include_str!("../../../assets/idioms.txt");

/// Below this many rules, each takes its first alternative.
const DEEPEST_CHOICE: u32 = 8;

/// The alternatives of each rule, with their weights.
static RULES: LazyLock<HashMap<&str, Vec<(&str, u32)>>> = LazyLock::new(|| {
    let alternative = |text: &'static str| {
        let (weight, text) = text.split_once(char::is_whitespace).unwrap_or((text, ""));
        (text.trim(), weight.parse().unwrap_or(1))
    };
    let rule = |text: &'static str| {
        let mut pieces = text.split("\n|");
        (pieces.next().unwrap_or_default(), pieces.map(alternative).collect())
    };
    GRAMMAR.split("\n=== ").skip(1).map(rule).collect()
});

impl Generator {
    pub fn declare_idiom_subject(&mut self) -> Vec<Parameter> {
        let [element, factor] = [(); 2].map(|()| self.everyday_type());
        let divisor = match self.everyday_type().range.hi().filter(|_| self.chance(50)) {
            Some(most) => Type::exact(Interval::between(1, most.clone())),
            None => self.everyday_type(),
        };
        let count = self.pick(&[Interval::unsigned(8), Interval::unsigned(64), Interval::ALL]);
        let count = Type::exact(count);
        let stored = if self.chance(50) { element.clone() } else { Type::exact(Interval::ALL) };
        let names = ["Element", "Count", "Factor", "Divisor", "Stored"];
        for (name, ty) in names.iter().zip([&element, &count, &factor, &divisor, &stored]) {
            self.line(format!("type {name} = {}", ty.name));
        }
        let (key, keys) = (self.any_key(), self.pick(&[3, 11, 97]));
        self.line(format!("type Key = {key}"));
        self.line(format!(
            "fn key_of(n: Int) -> Key {{ {} }}",
            key.numbered(&format!("(n mod {keys})"))
        ));
        self.scope.result = Some(Type::exact(Interval::ALL));
        let program = self.expanded("program", 0);
        self.write_lines(&program);

        let (name, kind) = ("xs".into(), CollectionKind::View);
        let elements = Collection { name, element, field: "", kind, mutable: false };
        let numbers = [factor, divisor].map(Parameter::Integer);
        [Parameter::Elements(elements), Parameter::Count(count)]
            .into_iter()
            .chain(numbers)
            .collect()
    }

    fn everyday_type(&mut self) -> Type {
        let bits = self.pick(&[8, 16, 32, 32, 64, 64, 64, 128]);
        Type::exact(self.pick(&[Interval::ALL, Interval::unsigned(bits), Interval::signed(bits)]))
    }

    fn expanded(&mut self, rule: &str, depth: u32) -> String {
        static NAME: LazyLock<Regex> =
            LazyLock::new(|| Regex::new(r"\$([a-z_]+)").expect("it is valid"));
        let choices = &RULES[rule];
        let text =
            if depth < DEEPEST_CHOICE { weighted(&mut self.rng, choices) } else { choices[0].0 };
        NAME.replace_all(text, |found: &Captures| self.expanded(&found[1], depth + 1)).into()
    }

    /// Indents them, and puts statements on carried values where the grammar asks for those.
    fn write_lines(&mut self, text: &str) {
        let mut outer_scopes = Vec::new();
        for line in text.lines().map(str::trim).filter(|line| !line.is_empty()) {
            if line == "}" {
                self.indent -= 1;
                self.scope = outer_scopes.pop().expect("the grammar's braces match");
            }
            match (line, line.strip_prefix("carry ")) {
                ("declare carried", _) if self.value_types.is_empty() => {}
                ("declare carried", _) => self.declare_carried_values("k + n"),
                ("show carried", _) => self.show_values(),
                (_, Some(condition)) => self.carry_value(condition),
                _ => self.line(line),
            }
            if line.ends_with('{') {
                self.indent += 1;
                outer_scopes.push(self.scope.clone());
            }
        }
    }
}
