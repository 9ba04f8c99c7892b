//! The cases of each type, as numbers, so that one split of intervals serves all types.
//!
//! | Type | Its cases |
//! |---|---|
//! | integer, `Bool`, character, plain enum | its own numbers |
//! | other enum | the positions of its variants |
//! | tuple | 0 |
//! | result | 0 for `ok`; from 1 the errors, as for an error |
//! | error, text, any other | from 1 those that the patterns name, and after them all others |

use ambit_hir::Db;
use ambit_interval::{Interval, Number};
use rustc_hash::FxHashMap;

use crate::tree::Pattern;
use crate::ty::{Ty, short_number, short_range};
use crate::value::{BuiltinError, ErrorId, Value};
use crate::{enum_def, error_def};

/// A pattern, without its bindings.
pub(super) enum Shape {
    Any,
    /// Without parts it takes any. With them it is a single case.
    Case(Interval, Vec<Shape>),
    /// Each alternative with its number among the choices.
    Or(Vec<(usize, Shape)>),
}

pub(super) struct Cases<'a> {
    db: &'a dyn Db,
    /// The errors and texts that the patterns name. The first is case 1.
    named: Vec<Value>,
    numbers: FxHashMap<Value, usize>,
    pub arm_of_choice: Vec<usize>,
    /// How many patterns there are, counting those inside others.
    pub size: usize,
}

impl<'a> Cases<'a> {
    pub fn new(db: &'a dyn Db) -> Self {
        Cases {
            db,
            named: Vec::new(),
            numbers: FxHashMap::default(),
            arm_of_choice: Vec::new(),
            size: 0,
        }
    }

    /// The whole pattern of an arm or an alternative in it, and its number among the choices.
    pub fn choice(&mut self, arm: usize, pattern: &Pattern) -> (usize, Shape) {
        self.arm_of_choice.push(arm);
        (self.arm_of_choice.len() - 1, self.shape(arm, pattern))
    }

    fn shape(&mut self, arm: usize, pattern: &Pattern) -> Shape {
        self.size += 1;
        let (cases, parts) = match pattern {
            Pattern::Any | Pattern::Bind(_) | Pattern::BindAs { .. } => return Shape::Any,
            Pattern::Or(all) => {
                return Shape::Or(all.iter().map(|one| self.choice(arm, one)).collect());
            }
            Pattern::Within(range) => (range.clone(), &[][..]),
            Pattern::Equal(text) => (self.case_of(text.clone()), &[][..]),
            Pattern::Tuple(parts) => (Interval::singleton(0), &parts[..]),
            Pattern::Variant(index, parts) => (Interval::singleton(*index), &parts[..]),
            Pattern::Error(error, parts) => (self.case_of((*error).into()), &parts[..]),
            Pattern::Ok(value) => (Interval::singleton(0), std::slice::from_ref(&**value)),
            Pattern::Err(_) => (Interval::at_least(1), &[][..]),
        };
        Shape::Case(cases, parts.iter().map(|part| self.shape(arm, part)).collect())
    }

    fn case_of(&mut self, value: Value) -> Interval {
        Interval::singleton(*self.numbers.entry(value).or_insert_with_key(|value| {
            self.named.push(value.clone());
            self.named.len()
        }))
    }

    /// All cases of a type, in rising order.
    pub fn of(&self, ty: &Ty) -> Vec<Interval> {
        vec![match ty {
            &Ty::Enum(instance) => match &**enum_def(self.db, instance) {
                plain if plain.numbers.is_some() => return plain.runs(),
                other => Interval::between(0, other.variants.len().saturating_sub(1)),
            },
            Ty::Tuple(_) => Interval::singleton(0),
            Ty::Result(_) => Interval::at_least(0),
            _ => ty.range().unwrap_or_else(|| Interval::at_least(1)),
        }]
    }

    /// The types of the parts of a case that some pattern names.
    pub fn parts<'t>(&'t self, ty: &'t Ty, case: &Interval) -> Vec<&'t Ty> {
        let Some(index) = case.as_singleton().and_then(Number::to_usize) else { return Vec::new() };
        let variant = match (ty, self.error(index)) {
            (Ty::Tuple(parts), _) => return parts.iter().collect(),
            (Ty::Result(value), _) if index == 0 => return vec![value],
            (&Ty::Enum(it), _) if enum_def(self.db, it).numbers.is_none() => {
                &enum_def(self.db, it).variants[index]
            }
            (Ty::Result(_) | Ty::Error, Some(ErrorId::Declared(item))) => error_def(self.db, item),
            _ => return Vec::new(),
        };
        variant.parts.iter().map(|part| &part.ty).collect()
    }

    /// Patterns for cases that no row names.
    pub fn examples(&self, ty: &Ty, cases: &Interval) -> impl Iterator<Item = String> {
        let listed = match ty {
            Ty::Enum(_) | Ty::Tuple(_) => {
                let numbers = std::iter::successors(cases.lo().cloned(), |number| Some(number + 1));
                numbers
                    .take_while(|number| cases.contains(number))
                    .map(Interval::singleton)
                    .collect()
            }
            _ if ty.range().is_some() => vec![cases.clone()],
            // One error or text that no pattern names stands for all.
            _ => {
                let others = cases.hi().is_none().then_some(self.named.len() + 1);
                let success = cases.contains(&Number::ZERO).then_some(0);
                success.into_iter().chain(others).map(Interval::singleton).collect()
            }
        };
        listed
            .into_iter()
            .map(|case| self.text(ty, &case, &vec!["_".into(); self.parts(ty, &case).len()]))
    }

    /// The pattern for a case, given those of its parts.
    pub fn text(&self, ty: &Ty, case: &Interval, parts: &[String]) -> String {
        let applied = |name: &str| match parts {
            [] => name.to_owned(),
            _ => format!("{name}({})", parts.join(", ")),
        };
        let index = case.lo().and_then(Number::to_usize).unwrap_or_default();
        match ty {
            Ty::Tuple(_) => applied(""),
            &Ty::Enum(instance) => {
                let definition = enum_def(self.db, instance);
                let numbered = case.lo().and_then(|number| definition.numbered(number));
                applied(&numbered.unwrap_or_else(|| &definition.variants[index]).name)
            }
            Ty::Result(value) if index == 0 && **value == Ty::Unit => "ok()".into(),
            Ty::Result(_) if index == 0 => applied("ok"),
            Ty::Result(_) | Ty::Error => match self.error(index) {
                Some(error) => applied(error.name(self.db)),
                None => {
                    let mut errors = BuiltinError::ALL.into_iter();
                    let unnamed = errors.find(|&error| !self.numbers.contains_key(&error.into()));
                    unnamed.map_or("another error", BuiltinError::name).into()
                }
            },
            Ty::Text => {
                let mut unnamed = (0..).map(|length| "a".repeat(length));
                match self.named.get(index - 1) {
                    Some(Value::Text(text)) => format!("{text:?}"),
                    _ => format!(
                        "{:?}",
                        unnamed
                            .find(|it| !self.numbers.contains_key(&it.as_str().into()))
                            .unwrap_or_default()
                    ),
                }
            }
            _ if ty.range().is_some() => range_text(case, ty),
            _ => "_".into(),
        }
    }

    fn error(&self, case: usize) -> Option<ErrorId> {
        if let Value::Error(error, _) = self.named.get(case.checked_sub(1)?)? {
            Some(*error)
        } else {
            None
        }
    }
}

/// The pattern that would match the range.
fn range_text(range: &Interval, ty: &Ty) -> String {
    let end = |number: &Number| match (ty, number.to_u32().and_then(char::from_u32)) {
        (Ty::Bool, _) => (!number.is_zero()).to_string(),
        (Ty::Char | Ty::Codepoint, Some(character)) if character.is_ascii() => {
            format!("{character:?}")
        }
        (Ty::Char | Ty::Codepoint, _) => {
            format!("{}({number})", if *ty == Ty::Char { "Char" } else { "Codepoint" })
        }
        _ => short_number(number),
    };
    match range.bounds() {
        Some((lo, hi)) if lo == hi => end(lo),
        Some((lo, hi)) => format!("{}...{}", end(lo), end(hi)),
        None => short_range(range),
    }
}
