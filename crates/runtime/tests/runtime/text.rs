//! Numbers to and from text, against rug and Rust's own formatting.

use rug::Integer;

use crate::calculator::{Cases, limbs, read, text, word};
use crate::patterns::Patterns;

const ROUNDS: usize = 2000;
const SIGNED: i32 = 1 << 11;
const OK: u8 = 0;
const OVERFLOW_ERROR: u8 = 1;
const PARSE_ERROR: u8 = 2;

#[test]
fn limbs_print_in_each_radix() {
    let (mut cases, mut patterns) = (Cases::default(), Patterns(1));
    for _ in 0..ROUNDS {
        let (count, is_signed) = (patterns.count(16), patterns.flag());
        let near_power = Integer::from(Integer::u_pow_u(10, patterns.below(19 * count) as u32)) - 1;
        let a =
            if patterns.flag() { patterns.number(count) } else { near_power + patterns.below(3) };
        let radix = patterns.pick(&[2, 8, 10, 10, 16]);
        let format = word(if is_signed { radix | SIGNED } else { radix });
        let digits = read(&a, count, is_signed).to_string_radix(radix);
        cases.add("print", &[&limbs(&a, count), &format], &[&digits]);
    }
    cases.check();
}

/// Base 0 reads a prefix.
fn parse(numeral: &str, base: u32) -> Option<Integer> {
    let bare = numeral.strip_prefix('\u{FEFF}').unwrap_or(numeral).trim_ascii();
    let unsigned = bare.strip_prefix(['+', '-']).unwrap_or(bare).to_lowercase();
    let prefixed = [("0x", 16), ("0o", 8), ("0b", 2)].into_iter().filter(|_| base == 0);
    let mut prefixed =
        prefixed.filter_map(|(prefix, radix)| Some((unsigned.strip_prefix(prefix)?, radix)));
    let (digits, radix) = prefixed.next().unwrap_or((&unsigned, if base == 0 { 10 } else { base }));
    let is_group =
        |group: &str| !group.is_empty() && group.chars().all(|digit| digit.is_digit(radix));
    let magnitude =
        digits.split('_').all(is_group).then(|| Integer::from_str_radix(digits, radix as i32))?;
    Some(magnitude.unwrap() * if bare.starts_with('-') { -1 } else { 1 })
}

#[test]
fn numerals_parse_or_are_refused() {
    let (mut cases, mut patterns) = (Cases::default(), Patterns(2));
    let intruders =
        ["_", "_", " ", "\r\n", "\u{FEFF}", "-", "+", "0x", "0B", "0", "z", "é", "\0", "@", "`"];
    for _ in 0..3 * ROUNDS {
        let any_base = 2 + patterns.below(35) as u32;
        let base = patterns.pick(&[0, 0, any_base]);
        let mut numeral = patterns.int().to_string_radix(if base == 0 { 10 } else { base as i32 });
        numeral.truncate(patterns.pick(&[0, 1, 3, 999, 999, 999, 999, 999]));
        for _ in 0..patterns.below(3) {
            let places = [0, numeral.len(), patterns.below(numeral.len() + 1)];
            let place = numeral.floor_char_boundary(patterns.pick(&places));
            numeral.insert_str(place, patterns.pick(&intruders));
        }
        let (value, count) = (parse(&numeral, base), patterns.count(16));
        let in_limbs = match &value {
            None => [word(PARSE_ERROR), String::new()],
            Some(value) if read(value, count, true) != *value => {
                [word(OVERFLOW_ERROR), String::new()]
            }
            Some(value) => [word(OK), limbs(value, count)],
        };
        cases.add(
            "sized_parse",
            &[&text(&numeral), &word(base), &word(count)],
            &[&in_limbs.join(" ")],
        );
        let status = word(if value.is_some() { OK } else { PARSE_ERROR });
        cases.add(
            "parse_int",
            &[&text(&numeral), &word(base)],
            &[&status, &value.unwrap_or_default().to_string()],
        );
    }
    cases.check();
}

/// Rust's shortest digits, in Python's spelling. Where two are as short and as near, Python takes
/// the even one, as Rust's rounding to a given length does.
fn python_repr(value: f64) -> String {
    let scientific = format!("{value:e}");
    let decimals = scientific.split_once('.').map_or(0, |(_, rest)| rest.find('e').unwrap());
    let rounded = format!("{value:.decimals$e}");
    let scientific = if rounded.parse() == Ok(value) { rounded } else { scientific };
    let (digits, exponent) = scientific.split_once('e').unwrap();
    match exponent.parse::<i32>().unwrap() {
        exponent @ -4..16 => format!("{value:.*}", (decimals as i32 - exponent).max(1) as usize),
        exponent => format!("{digits}e{exponent:+03}"),
    }
}

#[test]
fn floats_print_exactly() {
    let (mut cases, mut patterns) = (Cases::default(), Patterns(3));
    for _ in 0..ROUNDS {
        let short = patterns.below(10_000) as f64 * 10_f64.powi(patterns.below(40) as i32 - 20);
        let choices = [f64::from_bits(patterns.limb()), short, patterns.below(999) as f64 / -64.0];
        let value = patterns.pick(&choices);
        if value.is_finite() {
            let (bits, decimals) = (word(value.to_bits()), patterns.pick(&[0, 1, 2, 5, 20, 1100]));
            cases.add("print_f64", &[&bits], &[&python_repr(value)]);
            cases.add(
                "print_decimals",
                &[&bits, &word(decimals)],
                &[&format!("{value:.decimals$}")],
            );
        }
    }
    cases.check();
}
