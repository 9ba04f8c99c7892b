//! The values of literals.

use ambit_interval::{MAX_CONSTANT_BITS, Number};
use chumsky::prelude::*;

use super::builder::Builder;
use super::{Rule, index};
use crate::ast::{Align, ExprKind, Format, IntegerSuffix, Style};
use crate::error::{excerpt, respell};
use crate::token::Kind;
use crate::{Diagnostic, Span, SyntaxError};

/// Wide enough for any constant in binary.
const MAX_FORMAT_WIDTH: u32 = 1 << 24;

type Checked<T> = Result<T, Box<Diagnostic>>;

pub(super) fn scalar<'a>() -> impl Rule<'a, ExprKind> {
    let reader = select! {
        Kind::Integer => integer as fn(&str, Span) -> Checked<ExprKind>,
        Kind::Float => float,
        Kind::Char => character,
        Kind::Byte => byte,
    };
    let read = reader.map_with(|read, context| {
        let at = index(context);
        read_token(context.state(), at, read).unwrap_or(ExprKind::Missing)
    });
    read.or(select! { Kind::Bool(value) => ExprKind::Bool(value) })
}

pub(super) fn text_run(builder: &mut Builder<'_>, at: usize) -> String {
    read_token(builder, at, |text, span| unescape(text, span.start, &['\\', '{', '}']))
        .unwrap_or_default()
}

pub(super) fn format(builder: &mut Builder<'_>, at: usize) -> Format {
    let read = |text: &str, span| {
        format_of(&text[1..]).ok_or_else(|| {
            let help = "a format is an optional `<` or `>`, `0` and width, then `x`, `X`, `o`, `b` or decimals, as in `{n:08x}` and `{x:>8.2}`; or `?`";
            Diagnostic::error(SyntaxError::Format, span, format!("`{}` is not a format", excerpt(&text[1..]))).with_help(help).into()
        })
    };
    read_token(builder, at, read).unwrap_or_default()
}

fn read_token<T>(
    builder: &mut Builder<'_>,
    at: usize,
    read: impl FnOnce(&str, Span) -> Checked<T>,
) -> Option<T> {
    read(builder.token_text(at), builder.token_span(at))
        .map_err(|diagnostic| builder.report.error(*diagnostic))
        .ok()
}

fn format_of(text: &str) -> Option<Format> {
    let count = |digits: &str| {
        digits.parse().ok().filter(|&count| count <= MAX_FORMAT_WIDTH && !digits.starts_with('+'))
    };
    if text == "?" {
        return Some(Format { style: Style::Debug, ..Format::default() });
    }
    let (align, text) = match text.split_at_checked(1) {
        Some(("<", rest)) => (Some(Align::Left), rest),
        Some((">", rest)) => (Some(Align::Right), rest),
        _ => (None, text),
    };
    let (width, style) = text
        .split_at(text.find(|character: char| !character.is_ascii_digit()).unwrap_or(text.len()));
    let style = match style {
        "" => Style::Plain,
        "x" => Style::LowerHex,
        "X" => Style::UpperHex,
        "o" => Style::Octal,
        "b" => Style::Binary,
        _ => Style::Decimals(count(style.strip_prefix('.')?)?),
    };
    let zeros = width.starts_with('0');
    Some(Format { align, zeros, width: if width.is_empty() { 0 } else { count(width)? }, style })
}

fn integer(text: &str, span: Span) -> Checked<ExprKind> {
    let (radix, body) = match text.as_bytes() {
        [b'0', b'x' | b'X', ..] => (16, &text[2..]),
        [b'0', b'o' | b'O', ..] => (8, &text[2..]),
        [b'0', b'b' | b'B', ..] => (2, &text[2..]),
        _ => (10, text),
    };
    let (written, tail) = body.split_at(
        body.find(|character: char| !character.is_digit(radix) && character != '_')
            .unwrap_or(body.len()),
    );
    let error = |message: String| Diagnostic::error(SyntaxError::NumberLiteral, span, message);
    let suffix = match tail {
        "" => None,
        "U" => Some(IntegerSuffix::Unsigned),
        "S" => Some(IntegerSuffix::Signed),
        _ if tail.starts_with(|character: char| character.is_ascii_digit()) => {
            let help = format!("use the digits 0 to {}", radix - 1);
            return Err(error(format!("`{}` is not a digit in base {radix}", &tail[..1]))
                .with_help(help)
                .into());
        }
        _ => return Err(unknown_suffix(text, tail, span).into()),
    };
    let digits = if written.contains('_') { &written.replace('_', "") } else { written };
    if digits.is_empty() {
        return Err(error(format!("`{}` has no digits", excerpt(text)))
            .with_help("write at least one digit after the prefix")
            .into());
    }
    if radix == 10 && digits.len() > 1 && digits.starts_with('0') {
        return Err(leading_zero(digits, tail, span).into());
    }
    let value = number(digits, radix).ok_or_else(|| {
        Diagnostic::error(
            SyntaxError::LiteralTooLarge,
            span,
            "this literal needs more than 2**24 bits",
        )
        .with_help("compute a number of this size at run time, or read it with `Int.parse`")
    })?;
    Ok(ExprKind::Integer { value, suffix })
}

/// `None` if the number is too large for compile time.
fn number(digits: &str, radix: u32) -> Option<Number> {
    if let Ok(small) = u64::from_str_radix(digits, radix) {
        return Some(small.into());
    }
    // Refuses the hopeless ones before the work of converting them.
    let least_bits = (digits.trim_start_matches('0').len() as u64 - 1) * u64::from(radix.ilog2());
    if least_bits > MAX_CONSTANT_BITS {
        return None;
    }
    Number::from_digits(digits, radix).filter(|value| value.bit_length() <= MAX_CONSTANT_BITS)
}

fn leading_zero(digits: &str, suffix: &str, span: Span) -> Diagnostic {
    let significant =
        Some(digits.trim_start_matches('0')).filter(|digits| !digits.is_empty()).unwrap_or("0");
    let (octal, decimal) = (format!("0o{significant}{suffix}"), format!("{significant}{suffix}"));
    let message = "a decimal literal cannot start with 0";
    if significant.contains(['8', '9']) {
        return respell(SyntaxError::LeadingZero, span, message, &decimal);
    }
    let help =
        format!("write `{}` for octal, or `{}` for decimal", excerpt(&octal), excerpt(&decimal));
    respell(SyntaxError::LeadingZero, span, message, &octal).with_help(help)
}

fn unknown_suffix(text: &str, suffix: &str, span: Span) -> Diagnostic {
    let number = text[..text.len() - suffix.len()].trim_end_matches('_');
    let message = format!("a number cannot end in `{}`", excerpt(suffix));
    let has_width = suffix
        .strip_prefix(['u', 'i'])
        .is_some_and(|bits| bits == "size" || bits.parse::<u32>().is_ok());
    if has_width || matches!(suffix, "f32" | "f64") {
        return respell(SyntaxError::NumberLiteral, span, message, &format!("{suffix}({number})"));
    }
    if suffix.len() <= 3 && suffix.chars().all(|letter| "uUlLnf".contains(letter)) {
        let help = format!(
            "write `{}`: a literal needs no size, and takes the type that it is stored into",
            excerpt(number)
        );
        return respell(SyntaxError::NumberLiteral, span, message, number).with_help(help);
    }
    Diagnostic::error(SyntaxError::NumberLiteral, span, message)
        .with_help("the only suffixes are `U` and `S`; a product needs `*`, and a name cannot start with a digit")
}

fn float(text: &str, span: Span) -> Checked<ExprKind> {
    let exponent = text.find(['e', 'E']).filter(|&at| {
        text[at + 1..].starts_with(|next: char| next.is_ascii_digit() || "+-".contains(next))
    });
    let suffix = text.char_indices().find(|&(at, character)| {
        Some(at) != exponent && !character.is_ascii_digit() && !"._+-".contains(character)
    });
    match suffix {
        Some((at, _)) => Err(unknown_suffix(text, &text[at..], span).into()),
        None => Ok(ExprKind::Float(text.replace('_', "").into())),
    }
}

fn character(text: &str, span: Span) -> Checked<ExprKind> {
    let value = single_character(&text[1..text.len() - 1], span, span.start + 1)?;
    Ok(ExprKind::Char { value, is_codepoint: !value.is_ascii() || text.starts_with("'\\u") })
}

fn byte(text: &str, span: Span) -> Checked<ExprKind> {
    let value = single_character(&text[2..text.len() - 1], span, span.start + 2)?;
    if !value.is_ascii() {
        let help = format!(
            "write the number itself, or `u32({})` for the code point",
            excerpt(&text[1..])
        );
        return Err(Diagnostic::error(
            SyntaxError::CharLiteral,
            span,
            "a byte literal must be ASCII",
        )
        .with_help(help)
        .into());
    }
    Ok(ExprKind::Integer { value: u32::from(value).into(), suffix: None })
}

/// `inside` is what stands between the quotes of the literal at `span`, and starts at `offset`.
fn single_character(inside: &str, span: Span, offset: u32) -> Checked<char> {
    let value = unescape(inside, offset, &['\\'])?;
    let mut characters = value.chars();
    let error = |message| Diagnostic::error(SyntaxError::CharLiteral, span, message);
    match (characters.next(), characters.next()) {
        _ if inside == "'" => {
            let quote = Span::new(offset, offset + 1);
            Err(respell(
                SyntaxError::CharLiteral,
                quote,
                "a quote in a character literal needs a backslash",
                "\\'",
            )
            .into())
        }
        (Some(character), None) => Ok(character),
        (None, _) => Err(error("this character literal is empty")
            .with_help("the empty text is `\"\"`")
            .into()),
        (Some(_), Some(_)) => {
            let diagnostic = error("a character literal holds one character")
                .with_help("text stands between double quotes");
            if inside.contains(['"', '{', '}']) {
                return Err(diagnostic.into());
            }
            Err(diagnostic.with_fix("write double quotes", span, format!("\"{inside}\"")).into())
        }
    }
}

/// The value of `written`, which starts at `offset`. Of the `special` characters, a brace must be doubled.
fn unescape(written: &str, offset: u32, special: &[char]) -> Checked<String> {
    let mut value = String::with_capacity(written.len());
    let mut rest = written;
    while let Some(plain_len) = rest.find(special) {
        value += &rest[..plain_len];
        rest = &rest[plain_len..];
        let start = offset + (written.len() - rest.len()) as u32;
        let (character, len) = match rest.as_bytes() {
            [b'\\', ..] => escape(rest, start)?,
            [brace, again, ..] if brace == again => (char::from(*brace), 2),
            _ => {
                return Err(respell(
                    SyntaxError::Insertion,
                    Span::new(start, start + 1),
                    "a `}` in a text must be doubled",
                    "}}",
                )
                .into());
            }
        };
        value.push(character);
        rest = &rest[len..];
    }
    Ok(value + rest)
}

/// The character that the escape at the start of `text` stands for, and the escape's length.
fn escape(text: &str, start: u32) -> Checked<(char, usize)> {
    let span = |len: usize| Span::new(start, start + len as u32);
    let character = match text[1..].chars().next() {
        Some('n') => '\n',
        Some('r') => '\r',
        Some('t') => '\t',
        Some('0') => '\0',
        Some(itself @ ('\\' | '"' | '\'')) => itself,
        Some('u') => {
            let digits = text[2..]
                .strip_prefix('{')
                .and_then(|rest| rest.split_once('}'))
                .map(|(digits, _)| digits);
            let len = digits.map_or(2, |digits| digits.len() + 4);
            let code = digits
                .filter(|digits| !digits.starts_with('+'))
                .and_then(|digits| u32::from_str_radix(digits, 16).ok());
            return code.and_then(char::from_u32).map(|character| (character, len)).ok_or_else(|| {
                Diagnostic::error(SyntaxError::Escape, span(len), "this escape names no character")
                    .with_help("write `\\u{…}` with a hexadecimal number up to 10FFFF, and outside D800 to DFFF")
                    .into()
            });
        }
        letter => {
            let len = 1 + letter.map_or(0, char::len_utf8);
            let message = format!("`{}` is not an escape", &text[..len]);
            let hex = text
                .get(2..4)
                .filter(|digits| digits.chars().all(|digit| digit.is_ascii_hexdigit()));
            return Err(Box::new(match (letter, hex) {
                (Some('x'), Some(digits)) => {
                    respell(SyntaxError::Escape, span(4), message, &format!("\\u{{{digits}}}"))
                }
                (Some(brace @ ('{' | '}')), _) => {
                    respell(SyntaxError::Escape, span(2), message, &format!("{brace}{brace}"))
                }
                _ => Diagnostic::error(SyntaxError::Escape, span(len), message)
                    .with_help("the escapes are \\n \\r \\t \\0 \\\\ \\\" \\' and \\u{…}"),
            }));
        }
    };
    Ok((character, 2))
}
