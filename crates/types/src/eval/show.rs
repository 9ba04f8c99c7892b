//! How values print.

use ambit_interval::{Number, Whole};

use super::Program;
use super::integer::cost;
use super::machine::{Flow, Limits, Machine, fail, with_stack};
use crate::Instance;
use crate::trap::Failure;
use crate::tree::{Align, Format, IntOp, Style};
use crate::ty::{FloatTy, IntTy, Policy, Ty, Variant};
use crate::value::{ErrorId, Value};

/// So many characters of a text stand in a trap's line.
const LONGEST_IN_TRAP: usize = 200;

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
        // A character takes at most four bytes.
        _ => shortened_text(&start_of_parts(program, value, ty, 4 * LONGEST_IN_TRAP)),
    }
}

/// The value as it stands inside another, but without any type's own `text`.
pub fn show_parts(program: &dyn Program, value: &Value, ty: &Ty) -> String {
    start_of_parts(program, value, ty, usize::MAX)
}

/// What follows the first so many bytes may be left out.
fn start_of_parts(program: &dyn Program, value: &Value, ty: &Ty, wanted: usize) -> String {
    let machine = &mut Machine::new(program, None, Limits::RUN_TIME);
    let mut printer =
        Printer { runs_own_texts: false, wanted, ..Printer::new(machine, Style::Plain) };
    // It runs no code, so only the end of the stack can cut it short.
    let _ = printer.part(value, ty);
    printer.out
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
    let kept = match text.char_indices().nth(LONGEST_IN_TRAP) {
        Some((cut, _)) => format!("{}...", &text[..cut]),
        None => text.to_owned(),
    };
    kept.replace('\n', "\\n").replace('\r', "\\r").replace('\0', "\\0")
}

impl Machine<'_, '_> {
    /// The value as `{value:format}` shows it.
    pub fn format(&mut self, value: &Value, ty: &Ty, format: Format) -> Flow<String> {
        let Format { zero, width, style, .. } = format;
        let digits =
            if let Value::Int(number) = value { cost(IntOp::Gcd, number.bit_length()) } else { 0 };
        self.spend(digits + u64::from(width))?;
        let text = match value {
            Value::Int(number) if format.wants_digits() => style.scalar(number, ty),
            _ => self.show(value, ty, style)?,
        };
        self.spend(text.len() as u64)?;

        let missing = (width as usize).saturating_sub(text.chars().count());
        Ok(match (zero, text.strip_prefix('-'), format.alignment(ty)) {
            (true, Some(magnitude), _) => format!("-{}{magnitude}", "0".repeat(missing)),
            (true, None, _) => "0".repeat(missing) + &text,
            (false, _, Align::Right) => " ".repeat(missing) + &text,
            (false, _, Align::Left) => text + &" ".repeat(missing),
        })
    }

    /// The value by itself, where a text has quotes only in the style `Debug`.
    pub fn show(&mut self, value: &Value, ty: &Ty, style: Style) -> Flow<String> {
        match (value, ty) {
            (Value::Text(text), _) if style != Style::Debug => Ok(text.to_string()),
            (Value::Ok(value), Ty::Result(ty)) => self.show(value, ty, style),
            _ => {
                let mut printer = Printer::new(self, style);
                printer.part(value, ty).map(|()| printer.out)
            }
        }
    }

    fn call_own_text(&mut self, method: Instance, value: &Value) -> Flow {
        let body = self.body(method)?;
        let own = &body.locals[body.params[0]].ty;
        match own.as_int() {
            Some(int) if !int.range.contains(value.number()) => {
                Err(fail(Failure::Overflow { target: own.trap_target() }, &[value.number()]))
            }
            _ => self.call(method, &mut [value.clone()]),
        }
    }
}

struct Printer<'m, 'a, 'host> {
    machine: &'m mut Machine<'a, 'host>,
    style: Style,
    /// Not for a trap's line, as a trap in such a method would hide the first one.
    runs_own_texts: bool,
    /// In bytes.
    wanted: usize,
    out: String,
}

impl<'m, 'a, 'host> Printer<'m, 'a, 'host> {
    fn new(machine: &'m mut Machine<'a, 'host>, style: Style) -> Self {
        Self { machine, style, runs_own_texts: true, wanted: usize::MAX, out: String::new() }
    }

    /// A value as it stands inside another.
    fn part(&mut self, value: &Value, ty: &Ty) -> Flow<()> {
        if self.out.len() > self.wanted {
            return Ok(());
        }
        self.machine.spend(1)?;
        with_stack(self, |this| &mut this.machine.stack_segments, |this| this.by_kind(value, ty))
    }

    fn by_kind(&mut self, value: &Value, ty: &Ty) -> Flow<()> {
        let program = self.machine.program;
        if let Some(method) = self.runs_own_texts.then(|| program.own_text(ty)).flatten() {
            let text = self.machine.call_own_text(method, value)?;
            self.out += text.text();
            return Ok(());
        }
        let text = match (value, ty) {
            (Value::Unit, _) => "()".into(),
            (Value::Int(number), &Ty::Enum(instance)) => {
                let definition = program.enum_def(instance);
                definition.numbered(number).expect("a variant has the number").name.to_string()
            }
            (Value::Int(number), _) => self.style.scalar(number, ty),
            (Value::Float(_), _) => self.style.float(value.float(), ty),
            (Value::Text(text), _) => quote(text),
            (Value::Items(fields), &Ty::Struct(instance)) => {
                let definition = program.struct_def(instance);
                let declared =
                    definition.fields.iter().map(|field| (Some(&*field.name), &field.ty));
                return self.fields(&definition.name, fields, declared);
            }
            (Value::Items(parts), Ty::Tuple(tys)) => {
                return self.fields("", parts, tys.iter().map(|ty| (None, ty)));
            }
            (_, Ty::Array(ty, _) | Ty::List(ty) | Ty::View(ty)) => {
                return self.listed(['[', ']'], value.items(), |this, value| this.part(value, ty));
            }
            (Value::Table(table), Ty::Table(key_ty, value_ty)) => {
                return self.listed(['{', '}'], &**table, |this, (key, value)| {
                    this.part(key, key_ty)?;
                    this.out += ": ";
                    this.part(value, value_ty)
                });
            }
            (Value::Variant(index, parts), &Ty::Enum(instance)) => {
                return self.variant(&program.enum_def(instance).variants[*index as usize], parts);
            }
            (Value::Ok(value), Ty::Result(ty)) => return self.part(value, ty),
            (Value::Error(ErrorId::Builtin(error), _), _) => error.name().into(),
            (Value::Error(ErrorId::Declared(item), parts), _) => {
                return self.variant(&program.error_def(*item), parts);
            }
            (Value::Interval(interval), _) => interval.to_string(),
            (
                Value::Items(_)
                | Value::Slice(..)
                | Value::Table(_)
                | Value::Variant(..)
                | Value::Ok(_),
                _,
            ) => value.misread("a value of its type"),
        };
        self.out += &text;
        Ok(())
    }

    fn variant(&mut self, variant: &Variant, parts: &[Value]) -> Flow<()> {
        if parts.is_empty() {
            self.out += &variant.name;
            return Ok(());
        }
        let declared = variant.parts.iter().map(|part| (part.name.as_deref(), &part.ty));
        self.fields(&variant.name, parts, declared)
    }

    /// `name(label=field, …)`.
    fn fields<'d>(
        &mut self,
        name: &str,
        values: &[Value],
        declared: impl Iterator<Item = (Option<&'d str>, &'d Ty)>,
    ) -> Flow<()> {
        self.out += name;
        self.listed(['(', ')'], values.iter().zip(declared), |this, (value, (label, ty))| {
            this.out.extend(label.into_iter().flat_map(|label| [label, "="]));
            this.part(value, ty)
        })
    }

    fn listed<T>(
        &mut self,
        [open, close]: [char; 2],
        items: impl IntoIterator<Item = T>,
        show: impl Fn(&mut Self, T) -> Flow<()>,
    ) -> Flow<()> {
        self.out.push(open);
        for (position, item) in items.into_iter().enumerate() {
            self.out += if position == 0 { "" } else { ", " };
            show(self, item)?;
        }
        self.out.push(close);
        Ok(())
    }
}

impl Style {
    fn scalar(self, number: &Number, ty: &Ty) -> String {
        let character =
            || number.to_u32().and_then(char::from_u32).unwrap_or(char::REPLACEMENT_CHARACTER);
        match (self, ty) {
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
        match (self, ty) {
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

fn quote(text: &str) -> String {
    let escaped = |character: char| match character {
        '"' | '\\' | '\n' | '\r' | '\t' | '\0' => character.escape_debug().to_string(),
        _ => character.to_string(),
    };
    format!("\"{}\"", text.chars().map(escaped).collect::<String>())
}
