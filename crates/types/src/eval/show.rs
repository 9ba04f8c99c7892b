//! How values print.

use ambit_interval::{Number, Whole};

use super::Program;
use super::integer::cost;
use super::machine::{Flow, Machine};
use crate::tree::{Format, IntOp, Style};
use crate::ty::{FloatTy, IntTy, Policy, Ty};
use crate::value::{ErrorId, Value};

/// The value as `print` shows it.
pub fn show(program: &dyn Program, value: &Value, ty: &Ty) -> String {
    Printer { program, style: Style::Plain, quoted: false }.show(value, ty)
}

/// What `{x:?}` puts after the digits of an integer of this type.
pub fn debug_suffix(ty: &IntTy) -> String {
    match (ty.policy, ty.range.whole()) {
        (Policy::Exact | Policy::Base, _) | (_, None) => String::new(),
        (Policy::Checked, Some(Whole { bits: 64, signed: true })) => String::new(),
        (Policy::Wrapping, Some(Whole { bits: 8, signed: false })) => "_b".into(),
        (_, Some(Whole { bits, signed })) => format!("_{}{bits}", if signed { 'i' } else { 'u' }),
    }
}

/// The value as a trap's line shows it.
pub(super) fn show_in_trap(program: &dyn Program, value: &Value, ty: &Ty) -> String {
    match (value, ty) {
        (Value::Int(number), Ty::Int(_)) => shortened(number),
        _ => {
            shortened_text(&Printer { program, style: Style::Plain, quoted: true }.show(value, ty))
        }
    }
}

/// The limits here and in [`shortened_text`] are those of `runtime-c/core/trap_value.c`.
pub(super) fn shortened(number: &Number) -> String {
    const LONGEST: usize = 80;
    const KEPT: usize = 20;
    const MOST_BITS: u64 = 2048 * 64;

    let (sign, article) = if number.is_negative() { ("-", "a negative") } else { ("", "a") };
    if number.bit_length() > MOST_BITS {
        return format!("{article} number of {} bits", number.bit_length());
    }
    let digits = number.abs().to_string();
    match digits.len() {
        ..=LONGEST => format!("{sign}{digits}"),
        count => {
            format!("{sign}{}...{} ({count} digits)", &digits[..KEPT], &digits[count - KEPT..])
        }
    }
}

/// The text on one line.
pub(super) fn shortened_text(text: &str) -> String {
    const LONGEST: usize = 200;

    let kept = match text.char_indices().nth(LONGEST) {
        Some((cut, _)) => format!("{}...", &text[..cut]),
        None => text.to_owned(),
    };
    kept.replace('\n', "\\n").replace('\r', "\\r").replace('\0', "\\0")
}

impl Machine<'_, '_> {
    /// The value as `{value:format}` shows it.
    pub fn format(&mut self, value: &Value, ty: &Ty, format: Format) -> Flow<String> {
        let Format { zero, width, style } = format;
        let digits =
            if let Value::Int(number) = value { cost(IntOp::Gcd, number.bit_length()) } else { 0 };
        self.spend(digits + u64::from(width))?;
        let text =
            Printer { program: self.program, style, quoted: style == Style::Debug }.show(value, ty);
        self.spend(text.len() as u64)?;

        let missing = (width as usize).saturating_sub(text.chars().count());
        Ok(match text.strip_prefix('-') {
            _ if !matches!(ty, Ty::Int(_) | Ty::Float(_) | Ty::Unknown) => {
                text + &" ".repeat(missing)
            }
            _ if !zero => " ".repeat(missing) + &text,
            Some(magnitude) => format!("-{}{magnitude}", "0".repeat(missing)),
            None => "0".repeat(missing) + &text,
        })
    }
}

#[derive(Clone, Copy)]
struct Printer<'a> {
    program: &'a dyn Program,
    style: Style,
    /// Whether a text stands in quotes.
    quoted: bool,
}

impl Printer<'_> {
    fn show(self, value: &Value, ty: &Ty) -> String {
        match (value, ty) {
            (Value::Variant(_, _), _) => todo!(),
            (Value::Unit, _) => "()".into(),
            (Value::Int(number), _) => self.scalar(number, ty),
            (Value::Float(_), _) => self.float(value.float(), ty),
            (Value::Text(text), _) if self.quoted => quote(text),
            (Value::Text(text), _) => text.to_string(),
            (Value::Items(fields), Ty::Struct(instance)) => {
                let definition = self.program.struct_def(*instance);
                let fields = definition.fields.iter().zip(&**fields);
                let fields = fields.map(|(field, value)| {
                    format!("{}={}", field.name, self.part(value, &field.ty))
                });
                format!("{}({})", definition.name, listed(fields))
            }
            (Value::Items(elements), Ty::Array(ty, _) | Ty::List(ty) | Ty::View(ty)) => {
                format!("[{}]", listed(elements.iter().map(|element| self.part(element, ty))))
            }
            (Value::Table(table), Ty::Table(key_ty, value_ty)) => {
                let entry = |(key, value)| {
                    format!("{}: {}", self.part(key, key_ty), self.part(value, value_ty))
                };
                format!("{{{}}}", listed(table.iter().map(entry)))
            }
            (Value::Ok(value), Ty::Result(ty)) => self.show(value, ty),
            (Value::Error(ErrorId::Builtin(error), _), _) => error.name().into(),
            (Value::Error(ErrorId::Declared(item), _), _) => {
                self.program.error_name(*item).to_string()
            }
            (Value::Interval(interval), _) => interval.to_string(),
            (Value::Items(_) | Value::Table(_) | Value::Ok(_), _) => {
                value.misread("a value of its type")
            }
        }
    }

    fn part(self, value: &Value, ty: &Ty) -> String {
        stacker::maybe_grow(64 << 10, 1 << 20, || Printer { quoted: true, ..self }.show(value, ty))
    }

    fn scalar(self, number: &Number, ty: &Ty) -> String {
        let character =
            || number.to_u32().and_then(char::from_u32).unwrap_or(char::REPLACEMENT_CHARACTER);
        match (self.style, ty) {
            (_, Ty::Bool) => (!number.is_zero()).to_string(),
            (Style::Hex, _) => number.to_string_radix(16),
            (Style::UpperHex, _) => number.to_string_radix(16).to_ascii_uppercase(),
            (Style::Octal, _) => number.to_string_radix(8),
            (Style::Binary, _) => number.to_string_radix(2),
            (Style::Debug, Ty::Char) => format!("`{}", character()),
            (Style::Debug, Ty::Codepoint) => format!("U+{:06X}", *number.as_rug()),
            (Style::Debug, Ty::Int(ty)) => format!("{number}{}", debug_suffix(ty)),
            (_, Ty::Char | Ty::Codepoint) => character().to_string(),
            _ => number.to_string(),
        }
    }

    fn float(self, value: f64, ty: &Ty) -> String {
        match (self.style, ty) {
            _ if !value.is_finite() => value.to_string().to_ascii_lowercase(),
            (Style::Decimals(decimals), _) => {
                // No `f64` has more decimals than this that are not 0.
                let computed = decimals.min(1074) as usize;
                format!("{value:.computed$}{}", "0".repeat(decimals as usize - computed))
            }
            (_, Ty::Float(FloatTy::F32)) => python_spelling(value as f32),
            _ => python_spelling(value),
        }
    }
}

/// The shortest digits that read back, with an exponent below `1e-4` and from `1e16`.
fn python_spelling(value: impl std::fmt::LowerExp + std::fmt::Display) -> String {
    let scientific = format!("{value:e}");
    let (digits, exponent) = scientific.split_once('e').expect("the format has an exponent");
    let exponent: i32 = exponent.parse().expect("the exponent is a number");
    if !(-4..16).contains(&exponent) {
        return format!("{digits}e{exponent:+03}");
    }
    let plain = value.to_string();
    if plain.contains('.') { plain } else { plain + ".0" }
}

fn listed(parts: impl Iterator<Item = String>) -> String {
    parts.collect::<Vec<_>>().join(", ")
}

fn quote(text: &str) -> String {
    let escaped = |character: char| match character {
        '"' | '\\' | '\n' | '\r' | '\t' | '\0' => character.escape_debug().to_string(),
        _ => character.to_string(),
    };
    format!("\"{}\"", text.chars().map(escaped).collect::<String>())
}
