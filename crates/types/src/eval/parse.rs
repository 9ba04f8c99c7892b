//! Reading numbers from text, for `T.parse` and for the arguments of `main`.

use ambit_interval::Number;

use super::fit::try_fit;
use crate::ty::{FloatTy, Ty};
use crate::value::{BuiltinError, Value};

/// Reads a value of a type, or of the type of a result's value.
pub(super) fn parse(text: &str, base: Option<u32>, ty: &Ty) -> Result<Value, BuiltinError> {
    let is_space = |character: char| character.is_ascii() && character.is_whitespace();
    let bare = text.strip_prefix('\u{FEFF}').unwrap_or(text).trim_matches(is_space);
    match ty {
        Ty::Result(value) => parse(text, base, value),
        Ty::Text => Ok(text.into()),
        Ty::Float(size) => {
            float(bare, *size).map(|value| Value::Float(value.to_bits())).ok_or(BuiltinError::Parse)
        }
        _ => try_fit(integer(bare, base).ok_or(BuiltinError::Parse)?, ty),
    }
}

fn integer(text: &str, base: Option<u32>) -> Option<Number> {
    let unsigned = text.strip_prefix(['+', '-']).unwrap_or(text);
    let (radix, digits) = match (base, unsigned.get(..2)) {
        (Some(base), _) => (base, unsigned),
        (None, Some("0x" | "0X")) => (16, &unsigned[2..]),
        (None, Some("0o" | "0O")) => (8, &unsigned[2..]),
        (None, Some("0b" | "0B")) => (2, &unsigned[2..]),
        (None, _) => (10, unsigned),
    };
    if digits.split('_').any(str::is_empty) {
        return None;
    }
    let magnitude = Number::from_digits(&digits.replace('_', ""), radix)?;
    Some(if text.starts_with('-') { -magnitude } else { magnitude })
}

fn float(text: &str, size: FloatTy) -> Option<f64> {
    let is_digit = |at: usize| text.as_bytes().get(at).is_some_and(u8::is_ascii_digit);
    if !text.match_indices('_').all(|(at, _)| is_digit(at.wrapping_sub(1)) && is_digit(at + 1)) {
        return None;
    }
    let text = text.replace('_', "");
    match size {
        FloatTy::F32 => text.parse::<f32>().ok().map(f64::from),
        FloatTy::F64 => text.parse().ok(),
    }
}
