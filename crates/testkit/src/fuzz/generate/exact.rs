//! Expressions of exact types.

use ambit_interval::{Interval, Number};

use super::Generator;
use super::number::spelt;
use super::profile::{Profile, weighted};
use super::ty::Policy;

/// An operand: a name, a call, or an operation in parentheses.
#[derive(Clone, Debug)]
pub struct Term {
    pub text: String,
    pub range: Interval,
    /// How many times as long as the unbounded variables it can be. Storing more than 1 back into
    /// them, again and again, would fill the memory.
    degree: u32,
}

pub const OPERATORS: [(&str, u32); 18] = [
    ("+", 14),
    ("-", 12),
    ("*", 12),
    ("/", 6),
    ("mod", 6),
    ("mod1", 1),
    ("&", 4),
    ("|", 3),
    ("^", 3),
    ("&^", 1),
    ("min", 2),
    ("max", 2),
    ("div_trunc", 1),
    ("rem_trunc", 1),
    ("div_floor", 1),
    ("mod_floor", 1),
    ("div_ceil", 1),
    (">>", 4),
];

/// Those that a loop can have and still be vectorised, mostly.
const LOOP_OPERATORS: [(&str, u32); 9] =
    [("+", 8), ("-", 5), ("*", 6), (">>", 2), ("&", 1), ("^", 1), ("min", 1), ("max", 1), ("/", 1)];

pub fn divides(operator: &str) -> bool {
    operator == "/" || ["mod", "div", "rem"].iter().any(|word| operator.starts_with(word))
}

pub fn applied(left: &str, operator: &str, right: &str) -> String {
    if operator.starts_with(char::is_alphabetic) && !matches!(operator, "mod" | "mod1") {
        format!("{left}.{operator}({right})")
    } else {
        format!("({left} {operator} {right})")
    }
}

impl Term {
    pub fn new(text: String, range: Interval, degree: u32) -> Term {
        Term { degree: if range.is_bounded() { 0 } else { degree }, text, range }
    }

    pub fn literal(number: impl Into<Number>) -> Term {
        let number = number.into();
        Term::new(spelt(&number), Interval::singleton(number), 0)
    }

    /// `None` if the operation traps on all its operands, which the checker refuses.
    pub fn with(&self, operator: &str, right: &Term) -> Option<Term> {
        let (a, b) = (&self.range, &right.range);
        let range = match operator {
            "+" => a.add(b),
            "-" => a.sub(b),
            "*" => a.mul(b),
            "/" => a.div_euclid(b)?,
            "mod" => a.rem_euclid(b)?,
            "mod1" => a.mod1(b)?,
            "&" => a.bit_and(b),
            "|" => a.bit_or(b),
            "^" => a.bit_xor(b),
            "&^" => a.bit_and_not(b),
            "<<" => a.shl(b)?,
            ">>" => a.shr(b)?,
            "**" => a.pow(b)?,
            "min" => a.min(b),
            "max" => a.max(b),
            "div_trunc" => a.div_trunc(b)?,
            "rem_trunc" => a.rem_trunc(b)?,
            "div_floor" => a.div_floor(b)?,
            "mod_floor" => a.mod_floor(b)?,
            "div_ceil" => a.div_ceil(b)?,
            "gcd" => a.gcd(b),
            "lcm" => a.lcm(b),
            _ => unreachable!("`{operator}` is not an operator"),
        };
        let degree = match operator {
            "*" | "lcm" => self.degree + right.degree,
            "**" => self.degree * 3,
            _ => self.degree.max(right.degree),
        };
        Some(Term::new(applied(&self.text, operator, &right.text), range, degree))
    }

    /// For an operator and a number with which it cannot trap.
    pub fn by(&self, operator: &str, number: impl Into<Number>) -> Term {
        self.with(operator, &Term::literal(number)).expect("the operation has a result")
    }

    pub fn plus(&self, offset: i32) -> Term {
        match offset {
            ..0 => self.by("-", -offset),
            0 => self.clone(),
            1.. => self.by("+", offset),
        }
    }

    pub fn grows_fast(&self) -> bool {
        self.degree > 1
    }

    fn method(&self, call: &str, range: Interval) -> Term {
        Term::new(format!("{}.{call}", self.text), range, self.degree)
    }
}

impl Generator {
    pub fn exact(&mut self, depth: u32) -> Term {
        let Some(depth) = depth.checked_sub(1) else { return self.leaf() };
        let is_plain = self.scope.within.is_some() && self.profile == Profile::Loops;
        let term = match self.rng.u32(..if is_plain { 64 } else { 100 }) {
            0..50 => self.binary(depth),
            50..54 => self.power(depth),
            54..58 => Some(self.choice(depth)),
            58..61 => self.unary(depth),
            61..64 | 90.. => None,
            64..68 => self.power(depth),
            68..73 => self.unary(depth),
            73..76 => self.number_theory(depth),
            76..86 => self.converted(depth),
            86..90 => self.call(depth),
        };
        term.unwrap_or_else(|| self.leaf())
    }

    pub fn leaf(&mut self) -> Term {
        let length = self.collection(|_| true).filter(|_| self.chance(5));
        let place = self.place(|_, _| true).filter(|_| self.chance(92));
        let term = length.map(|collection| collection.length()).or(place.map(|place| place.term()));
        term.unwrap_or_else(|| self.constant())
    }

    pub fn constant(&mut self) -> Term {
        let range = if self.chance(50) { Interval::between(1, 10) } else { self.any_type().range };
        self.constant_in(&range)
    }

    pub fn constant_in(&mut self, range: &Interval) -> Term {
        let number = self.number(range);
        self.constants.push(number.clone());
        Term::literal(number)
    }

    pub fn operator(&mut self) -> &'static str {
        let is_plain = self.profile == Profile::Loops && self.chance(90);
        weighted(&mut self.rng, if is_plain { &LOOP_OPERATORS } else { &OPERATORS })
    }

    fn binary(&mut self, depth: u32) -> Option<Term> {
        let (left, operator) = (self.exact(depth), self.operator());
        let right = if operator == "*" && self.chance(15) {
            left.clone()
        } else {
            self.right_operand(operator, depth)
        };
        left.with(operator, &right)
    }

    pub fn right_operand(&mut self, operator: &str, depth: u32) -> Term {
        if operator == ">>" || operator == "<<" {
            return self.shift_count(operator == ">>");
        }
        let right = if self.chance(35) { self.constant() } else { self.exact(depth) };
        if divides(operator) && right.range.can_be_zero() && !self.takes_risk() {
            return if self.chance(70) { right.by("|", 1) } else { right.by("max", 1) };
        }
        right
    }

    pub fn shift_count(&mut self, may_be_huge: bool) -> Term {
        let width = self.any_type().range.bits().unwrap_or(64);
        if self.chance(45) {
            let counts = [1, 2, 3, 8, 31, 32, 63, 64, width / 2, width - 1, width, width + 1];
            return Term::literal(self.pick(&counts));
        }
        let count = self.leaf();
        let is_short = count.range.hi().is_some_and(|hi| may_be_huge || *hi < 300.into());
        if is_short
            && (!count.range.can_be_negative() || count.range.can_be_zero() && self.takes_risk())
        {
            return count;
        }
        count.by("mod", self.pick(&[4, 8, 32, 64, 65, 130, width, width + 2]))
    }

    fn power(&mut self, depth: u32) -> Option<Term> {
        match self.rng.u32(..8) {
            0 => self.exact(depth).with("**", &Term::literal(self.rng.u32(..4))),
            1 => self.leaf().with("**", &self.leaf().by("&", 3)),
            2 => Term::literal(self.pick(&[-2, -1, 2, 3, 10])).with("**", &self.shift_count(false)),
            _ => self.exact(depth).with("<<", &self.shift_count(false)),
        }
    }

    fn unary(&mut self, depth: u32) -> Option<Term> {
        let term = self.exact(depth);
        let (text, range) = (&term.text, &term.range);
        Some(match self.rng.u32(..9) {
            0 | 1 => Term::new(format!("(-{text})"), range.neg(), term.degree),
            2 => Term::new(format!("(~{text})"), range.bit_not(), term.degree),
            3 | 4 => term.method("abs()", range.abs()),
            5 => term.method("bit_length()", range.bit_length()),
            6 if self.takes_risk() => term.method("sqrt()", range.sqrt()?),
            6 => term.method("abs().sqrt()", range.abs().sqrt()?),
            7 => Term::new(format!("u1({})", self.condition(0)), Interval::unsigned(1), 0),
            _ => {
                Term::new(format!("({text} <=> {})", self.leaf().text), Interval::between(-1, 1), 0)
            }
        })
    }

    fn number_theory(&mut self, depth: u32) -> Option<Term> {
        let (a, b) = (self.exact(depth), self.leaf());
        let modulus = self.leaf().by("max", 1);
        let residues = modulus.range.residues_of_modulus()?;
        let (small, modulus) = (b.by("mod", 40), modulus.text);
        Some(match self.rng.u32(..8) {
            0 | 1 => a.with("gcd", &b)?,
            2 => a.with("lcm", &b)?,
            3 => a.method(&format!("pow_mod({}, {modulus})", small.text), residues),
            // Without `abs`, the 0 would be stored into an expected type, which may not hold it.
            4 => Term::new(format!("({}.inverse_mod({modulus}) ?? 0).abs()", a.text), residues, 1),
            5 => small.method("factorial()", Interval::POSITIVE),
            6 => a.by("mod", 90).method(&format!("choose({})", small.text), Interval::NON_NEGATIVE),
            _ => a.by("mod", Number::pow2(70)).method("next_prime()", Interval::at_least(2)),
        })
    }

    fn choice(&mut self, depth: u32) -> Term {
        let (condition, a, b) = (self.condition(0), self.exact(depth), self.exact(depth));
        // Without the conversion, each branch would be stored into the type that is expected.
        let text = format!("Int(if {condition} {{ {} }} else {{ {} }})", a.text, b.text);
        Term::new(text, Interval::ALL, a.degree.max(b.degree))
    }

    fn converted(&mut self, depth: u32) -> Option<Term> {
        let ty = self.any_type();
        let value = if ty.is_exact() { self.value(&ty, depth) } else { self.fixed(&ty, depth + 1) };
        Some(match ty.policy {
            Policy::Exact => ty.term(&format!("{}({value})", ty.name)),
            Policy::Base if self.chance(60) => {
                let (operator, other) =
                    (self.pick(&["+", "-", "*", "&", "|", "^"]), self.fixed(&ty, 0));
                Term::new(format!("Int({value} {operator} {other})"), Interval::ALL, 0)
            }
            _ => match ty.range.whole().filter(|_| self.chance(20)) {
                Some(whole) => {
                    let method = self.pick(&["count_ones", "leading_zeros", "trailing_zeros"]);
                    Term::new(format!("{value}.{method}()"), Interval::between(0, whole.bits), 0)
                }
                None => ty.term(&value),
            },
        })
    }

    /// A term that can be stored into an unbounded variable any number of times.
    pub fn slow_growing(&mut self, term: Term) -> Term {
        if !term.grows_fast() {
            return term;
        }
        let bits = self.pick(&[20, 31, 61, 62, 63, 64, 127, 200]);
        term.by(self.pick(&["mod", "mod", "rem_trunc"]), Number::pow2(bits) + self.rng.i32(-1..=1))
    }

    /// A term of the kind that the relational proofs understand.
    pub fn linear(&mut self) -> Term {
        let (a, b) = (self.unknown(), self.unknown());
        let small = self.rng.i32(2..5);
        let term = match self.rng.u32(..24) {
            0..8 => None,
            8..12 => Some(a.plus(self.rng.i32(-2..=3))),
            12 | 13 => a.with("+", &b),
            14 | 15 => a.with("-", &b),
            16 => a.with("+", &b).map(|sum| sum.by("/", 2)),
            17 => a.by("*", small).with("+", &b),
            18 => a.with("*", &b).and_then(|product| product.with("+", &self.unknown())),
            19 => a.with(self.pick(&["min", "max", "&", "|"]), &b),
            20 => a.with(self.pick(&["mod", "/", "rem_trunc"]), &b.by("max", 1)),
            _ => Some(a.by(
                self.pick(&["/", "mod", ">>", "<<", "*", "&", "div_ceil", "div_trunc"]),
                small,
            )),
        };
        term.unwrap_or(a)
    }

    /// A variable or a length.
    pub fn unknown(&mut self) -> Term {
        let length = self.collection(|_| true).filter(|_| self.chance(15));
        let term = length.map(|collection| collection.length());
        let term = term.or_else(|| self.variable(|_| true).map(|variable| variable.term()));
        term.unwrap_or_else(|| self.constant())
    }
}
