//! Conditions.

use super::Generator;
use super::exact::Term;
use super::profile::Profile;

const COMPARISONS: [&str; 8] = ["<", "<", "<=", ">", ">", ">=", "==", "!="];

impl Generator {
    pub fn condition(&mut self, depth: u32) -> String {
        match (self.rng.u32(..10), depth.checked_sub(1)) {
            (0..3, Some(depth)) => {
                let operator = self.pick(&["and", "and", "&&", "or", "||", "xor"]);
                format!("({} {operator} {})", self.condition(depth), self.condition(depth))
            }
            (3, Some(depth)) => format!("(not {})", self.condition(depth)),
            _ => self.test(),
        }
    }

    fn test(&mut self) -> String {
        let subject = self.compared();
        let (text, comparison) = (&subject.text, self.pick(&COMPARISONS));
        match self.rng.u32(..20) {
            0..8 => format!("({text} {comparison} {})", self.constant_in(&subject.range).text),
            8 => {
                let (lo, hi) = (self.constant_in(&subject.range), self.compared());
                format!("({text} in {}{}{})", lo.text, self.pick(&["...", "..<"]), hi.text)
            }
            9 => format!("{text}.bit({})", self.shift_count(true).text),
            10 | 11 => {
                let (operator, modulus) = (self.pick(&["mod", "&"]), self.rng.u32(2..8));
                format!("({text} {operator} {modulus} {} 0)", self.pick(&["==", "!="]))
            }
            _ => format!("({text} {comparison} {})", self.compared().text),
        }
    }

    fn compared(&mut self) -> Term {
        match self.rng.u32(..10) {
            0..6 if self.profile == Profile::Relations => self.linear(),
            0..7 => self.leaf(),
            _ => self.exact(1),
        }
    }

    /// Says that `a <= b`, in one of many ways. At times it lets one more value by, or one less.
    pub fn at_most(&mut self, a: &Term, b: &Term) -> String {
        let slack = self.pick(&[0, 0, 0, 0, 0, 0, 0, 1, 1, -1]);
        let (low, high, above) = (&a.text, b.plus(slack).text, b.plus(slack + 1).text);
        match self.rng.u32(..12) {
            0..3 => format!("{low} <= {high}"),
            3 | 4 => format!("{low} < {above}"),
            5 => format!("{high} >= {low}"),
            6 => format!("not ({low} > {high})"),
            7 => format!("{} - {low} >= {}", b.text, Term::literal(-slack).text),
            8 => format!("{low} <= {above} and {low} != {above}"),
            9 => format!("2 * {low} <= 2 * {high} + 1"),
            _ => {
                let middle = self.unknown().text;
                let (first, last) = self.pick(&[("<=", &high), ("<", &above)]);
                format!("{low} {first} {middle} and {middle} <= {last}")
            }
        }
    }
}
