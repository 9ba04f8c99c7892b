//! Talks to `hosts/calculator.c`.

use std::io::{Seek, Write};
use std::sync::LazyLock;

use rug::Integer;
use rug::integer::Order;

use crate::build::{self, Program};

static CALCULATORS: LazyLock<Vec<Program>> = LazyLock::new(|| build::programs("calculator"));

/// Requests, each with the answer that it must get.
#[derive(Default)]
pub struct Cases(Vec<(String, String)>);

impl Cases {
    pub fn add(&mut self, routine: &str, operands: &[&str], results: &[&str]) {
        let answer = results.join(" ").trim_end().to_owned();
        self.0.push((format!("{routine} {}\n", operands.join(" ")), answer));
    }

    pub fn check(&self) {
        assert!(!self.0.is_empty());
        let mut input = tempfile::tempfile().unwrap();
        let requests: String = self.0.iter().map(|(request, _)| request.as_str()).collect();
        input.write_all(requests.as_bytes()).unwrap();
        for calculator in CALCULATORS.iter() {
            input.rewind().unwrap();
            let output = calculator.command().stdin(input.try_clone().unwrap()).output().unwrap();
            let (variant, said) = (calculator.variant, String::from_utf8_lossy(&output.stderr));
            assert!(output.status.success(), "{variant:?} ended with {}: {said}", output.status);
            let answers = String::from_utf8(output.stdout).unwrap();
            assert_eq!(answers.lines().count(), self.0.len());
            for ((request, expected), answer) in self.0.iter().zip(answers.lines()) {
                assert_eq!(answer.trim_end(), expected, "{variant:?}: {request}");
            }
        }
    }
}

/// So many low limbs of the two's complement.
pub fn limbs(value: &Integer, count: usize) -> String {
    let digits = value.clone().keep_bits(64 * count as u32).to_string_radix(16);
    "0".repeat(16 * count - digits.len()) + &digits
}

pub fn word(value: impl Into<Integer>) -> String {
    limbs(&value.into(), 1)
}

/// With room for the sign.
pub fn int(value: &Integer) -> String {
    limbs(value, value.signed_bits().div_ceil(64) as usize)
}

/// A limb for each byte, and one more.
pub fn text(text: &str) -> String {
    let bytes: Vec<u64> = text.bytes().map(u64::from).collect();
    limbs(&Integer::from_digits(&bytes, Order::Lsf), bytes.len() + 1)
}

/// What `count` limbs mean, read as signed or unsigned.
pub fn read(value: &Integer, count: usize, is_signed: bool) -> Integer {
    let bits = 64 * count as u32;
    if is_signed { value.clone().keep_signed_bits(bits) } else { value.clone().keep_bits(bits) }
}
