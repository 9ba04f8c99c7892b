//! The wording of traps, which the evaluator and compiled code share.
//!
//! A trap's line is `file:line:column: kind: text`. The text is a template with a `{}` for each
//! value shown, in the order given below.

use std::sync::Arc;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum TrapKind {
    Overflow,
    DivisionByZero,
    IndexOutOfBounds,
    NegativeCount,
    InvalidArgument,
    MissingKey,
    UnwrappedError,
    AssertionFailed,
    ConditionFailed,
    NumberTooLarge,
    OutOfMemory,
    StackOverflow,
    /// `--keep-checks` found a derived fact to be false.
    CompilerBug,
}

impl TrapKind {
    pub fn name(self) -> &'static str {
        match self {
            Self::Overflow => "overflow",
            Self::DivisionByZero => "division by zero",
            Self::IndexOutOfBounds => "index out of bounds",
            Self::NegativeCount => "negative count",
            Self::InvalidArgument => "invalid argument",
            Self::MissingKey => "missing key",
            Self::UnwrappedError => "unwrapped error",
            Self::AssertionFailed => "assertion failed",
            Self::ConditionFailed => "condition failed",
            Self::NumberTooLarge => "number too large",
            Self::OutOfMemory => "out of memory",
            Self::StackOverflow => "stack overflow",
            Self::CompilerBug => "compiler bug",
        }
    }
}

/// A way in which a check fails.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Failure {
    /// Shows the integer or float. The target reads like `u8 (0...255)`.
    Overflow { target: Arc<str> },
    /// Shows the base and the count, as the exact result may not fit in memory.
    PowerOverflow { operator: &'static str, target: Arc<str> },
    /// Shows the dividend.
    DivisionByZero,
    /// Shows the index and the length.
    Index,
    /// Shows the start, the end (left out of the slice) and the length.
    Slice,
    /// Shows the length of a view that is stored into an array of this length.
    ArrayLength(u64),
    /// Shows the count or exponent.
    NegativeCount,
    /// Shows the argument.
    Below(Domain),
    /// Shows the two ends given to `clamped`.
    ClampOrder,
    /// Shows the key, as it prints inside a table.
    MissingKey,
    /// Shows the error.
    Unwrap,
    /// Shows the message, if any, and then both sides of the comparison, if the condition is one.
    Assertion { message: bool, operator: Option<&'static str>, is_unproven: bool },
    /// The `where` of the function or struct `owner` is false. Shows a value for each name.
    /// A struct that a host has given has the name of that `argument`.
    Condition {
        owner: Arc<str>,
        text: Arc<str>,
        names: Arc<[String]>,
        kind: TrapKind,
        argument: Option<Arc<str>>,
    },
    /// Shows the value that lies outside the derived range.
    FalseFact { fact: Arc<str> },
}

/// An argument that has a lowest allowed value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Domain {
    Sqrt,
    Factorial,
    Choose,
    PowModExponent,
    Modulus,
    PrevPrime,
    BitIndex,
    Digits,
    Step,
    ListLength,
    /// Has a highest value too, 36.
    Base,
}

impl Domain {
    pub fn lowest(self) -> u8 {
        match self {
            Self::Sqrt
            | Self::Factorial
            | Self::Choose
            | Self::PowModExponent
            | Self::BitIndex
            | Self::Digits
            | Self::ListLength => 0,
            Self::Modulus | Self::Step => 1,
            Self::Base => 2,
            Self::PrevPrime => 3,
        }
    }

    pub fn highest(self) -> Option<u8> {
        (self == Self::Base).then_some(36)
    }

    fn subject(self) -> &'static str {
        match self {
            Self::Sqrt => "the argument of sqrt",
            Self::Factorial => "the argument of factorial",
            Self::Choose => "an argument of choose",
            Self::PowModExponent => "the exponent of pow_mod",
            Self::Modulus => "the modulus",
            Self::PrevPrime => "the argument of prev_prime",
            Self::BitIndex => "a bit's index",
            Self::Digits => "the number of digits",
            Self::Step => "the step",
            Self::ListLength => "a list's length",
            Self::Base => "the base",
        }
    }
}

impl Failure {
    pub fn kind(&self) -> TrapKind {
        match self {
            Self::Overflow { .. } | Self::PowerOverflow { .. } => TrapKind::Overflow,
            Self::DivisionByZero => TrapKind::DivisionByZero,
            Self::Index | Self::Slice | Self::ArrayLength(_) => TrapKind::IndexOutOfBounds,
            Self::NegativeCount => TrapKind::NegativeCount,
            Self::Below(_) | Self::ClampOrder => TrapKind::InvalidArgument,
            Self::MissingKey => TrapKind::MissingKey,
            Self::Unwrap => TrapKind::UnwrappedError,
            Self::Assertion { .. } => TrapKind::AssertionFailed,
            Self::Condition { kind, .. } => *kind,
            Self::FalseFact { .. } => TrapKind::CompilerBug,
        }
    }

    /// Whether it is that of an `unproven assert`, which no proof has to rule out.
    pub fn is_unproven(&self) -> bool {
        matches!(self, Self::Assertion { is_unproven: true, .. })
    }

    pub fn template(&self) -> String {
        match self {
            Self::Overflow { target } => format!("{{}} does not fit {target}"),
            Self::PowerOverflow { operator, target } => {
                format!("{{}} {operator} {{}} does not fit {target}")
            }
            Self::DivisionByZero => "cannot divide {} by 0".into(),
            Self::Index => "the index is {}, but the length is {}".into(),
            Self::Slice => "the slice is {}..<{}, but the length is {}".into(),
            Self::ArrayLength(length) => {
                format!("the view's length is {{}}, but the array's is {length}")
            }
            Self::NegativeCount => "the count is {}".into(),
            Self::Below(domain) => {
                let (subject, lowest) = (domain.subject(), domain.lowest());
                match domain.highest() {
                    Some(highest) => {
                        format!("{subject} must be {lowest} to {highest}, but is {{}}")
                    }
                    None => format!("{subject} must be at least {lowest}, but is {{}}"),
                }
            }
            Self::ClampOrder => "cannot clamp to the empty range {}...{}".into(),
            Self::MissingKey => "{} is not in the table".into(),
            Self::Unwrap => "{}".into(),
            Self::Assertion { message, operator, .. } => match (message, operator) {
                (false, None) => "the condition is false".into(),
                (true, None) => "{}".into(),
                (false, Some(operator)) => format!("{{}} {operator} {{}} is false"),
                (true, Some(operator)) => format!("{{}} ({{}} {operator} {{}} is false)"),
            },
            Self::Condition { owner, text, names, argument, .. } => {
                let values: Vec<_> = names.iter().map(|name| format!("{name} = {{}}")).collect();
                let but = if values.is_empty() { "" } else { ", but " };
                let place = String::from_iter(argument.iter().map(|it| format!(" (in {it})")));
                format!(
                    "{owner} needs {}{but}{}{place}",
                    text.replace("{}", "{ }"),
                    values.join(", ")
                )
            }
            Self::FalseFact { fact } => {
                format!("the analysis derived {fact}, but found {{}}; please report this program")
            }
        }
    }
}
