//! Integers, which are a `number` or a `bigint` on the way in, and one of the two on the way out.

use super::Writer;
use super::source::{Address, Label};
use crate::interface::{ForeignType, Integer};

impl Writer<'_> {
    /// Checks an integer of up to 64 bits, and gives it as the module takes it by value.
    pub(super) fn send_integer(&mut self, integer: &Integer, value: &str, what: &Label) -> String {
        let unusual = self.in_range(integer, value, what);
        let is_number = is_number_within(integer, value);
        if integer.bytes < 8 {
            return format!("{is_number} ? {value} : Number({unusual})");
        }
        let is_bigint = self.is_bigint_within(integer, value);
        format!("{is_bigint} ? {value} : {is_number} ? toBigint({value}) : BigInt({unusual})")
    }

    pub(super) fn write_integer(
        &mut self,
        integer: &Integer,
        at: &Address,
        value: &str,
        what: &Label,
    ) -> String {
        let checked = match integer.bytes {
            ..=8 => self.send_integer(integer, value, what),
            _ => format!(
                "({}) || ({}) ? {value} : {}",
                self.is_bigint_within(integer, value),
                is_number_within(integer, value),
                self.in_range(integer, value, what)
            ),
        };
        store(integer, at, &checked)
    }

    /// An integer in memory, as a result has it.
    pub(super) fn read_integer(&mut self, integer: &Integer, at: &Address) -> String {
        self.as_result(integer, load(integer, at))
    }

    /// The same, from what a wasm function takes or gives by value.
    pub(super) fn receive_integer(&mut self, integer: &Integer, raw: &str) -> String {
        self.as_result(integer, from_raw(integer, raw))
    }

    /// Makes a `number` follow the option `integers`.
    pub(super) fn as_result(&mut self, integer: &Integer, value: String) -> String {
        if !integer.is_safe() {
            return value;
        }
        let convert = self.define("integer", None, |_, name| {
            format!("const {name} = (value) => (isBigint ? toBigint(value) : value);")
        });
        format!("{convert}({value})")
    }

    fn in_range(&mut self, integer: &Integer, value: &str, what: &Label) -> String {
        let [lo, hi] = match integer.bytes {
            ..8 => [&integer.lo, &integer.hi].map(ToString::to_string),
            _ => self.bigint_bounds(integer),
        };
        format!("inRange({value}, {lo}, {hi}, {what})")
    }

    /// Those of a wide type are long, so they are written once.
    fn bigint_bounds(&mut self, integer: &Integer) -> [String; 2] {
        let ty = ForeignType::Integer(integer.clone());
        [("min", &integer.lo), ("max", &integer.hi)].map(|(verb, end)| match end.bit_length() {
            ..=64 => format!("{end}n"),
            _ => self.define(verb, Some(&ty), |_, name| format!("const {name} = {end}n;")),
        })
    }

    /// Engines truncate to 64 bits in line, while they compare larger `bigint`s by a call.
    fn is_bigint_within(&mut self, integer: &Integer, value: &str) -> String {
        let [lo, hi] = self.bigint_bounds(integer);
        let within = format!("{value} >= {lo} && {value} <= {hi}");
        let truncate = if integer.is_signed() { "asIntN" } else { "asUintN" };
        let is_word = format!("BigInt.{truncate}(64, {value}) === {value}");
        let test = match (holds_whole(integer, 64), integer.bytes) {
            (true, 8) => is_word,
            (true, _) => format!("({is_word} || ({within}))"),
            (false, _) => within,
        };
        format!("typeof {value} === \"bigint\" && {test}")
    }
}

/// Whether the range holds every integer of so many bits that is signed as it is.
pub fn holds_whole(integer: &Integer, bits: u64) -> bool {
    let (lo, hi) = match integer.is_signed() {
        true => (-(1_i128 << (bits - 1)), (1_i128 << (bits - 1)) - 1),
        false => (0, (1_i128 << bits) - 1),
    };
    integer.lo <= lo.into() && integer.hi >= hi.into()
}

fn is_number_within(integer: &Integer, value: &str) -> String {
    let (exact, least, most) = match (integer.bytes, integer.is_signed()) {
        (..8, true) => (format!("({value} | 0) === {value}"), i32::MIN.into(), i32::MAX.into()),
        (..8, false) => (format!("{value} >>> 0 === {value}"), 0, u32::MAX.into()),
        _ => (format!("Number.isSafeInteger({value})"), 1 - (1_i64 << 53), (1_i64 << 53) - 1),
    };
    let (lo, hi) = (&integer.lo, &integer.hi);
    // JavaScript rounds a bound only past 2**53, which changes no test of a safe integer.
    let tests = [
        (integer.bytes < 8).then(|| format!("typeof {value} === \"number\"")),
        Some(exact),
        (*lo > least.into()).then(|| format!("{value} >= {lo}")),
        (*hi < most.into()).then(|| format!("{value} <= {hi}")),
    ];
    Vec::from_iter(tests.into_iter().flatten()).join(" && ")
}

/// The end of the name of a `DataView`'s method, and its last argument.
fn accessor(integer: &Integer) -> (String, &'static str) {
    let sign = if integer.is_signed() { "Int" } else { "Uint" };
    (format!("{sign}{}", integer.bytes * 8), if integer.bytes > 1 { ", true" } else { "" })
}

/// Stores a value that is in range: a `bigint` if it takes 64 bits, and a `number` if fewer.
pub fn store(integer: &Integer, at: &Address, value: &str) -> String {
    let (kind, order) = accessor(integer);
    match integer.bytes {
        ..4 => format!("host.view.set{kind}({at}, {value}{order});"),
        // A typed array is quicker than a `DataView`, for a `bigint` five times.
        bytes @ (4 | 8) => format!("host.i{}[{}] = {value};", 8 * bytes, at.index(bytes)),
        bytes => format!("storeLimbs(host, {at}, {}, {value});", bytes / 8),
    }
}

/// Gives a `number` if the type is safe, and else a `bigint`.
pub fn load(integer: &Integer, at: &Address) -> String {
    let (kind, order) = accessor(integer);
    match (integer.bytes, integer.is_signed()) {
        (..8, _) => format!("host.view.get{kind}({at}{order})"),
        (8, _) if integer.is_safe() => format!("loadSafe(host, {at})"),
        (8, true) => format!("host.i64[{}]", at.index(8)),
        (8, false) => format!("host.u64[{}]", at.index(8)),
        (bytes, true) => format!("loadSignedLimbs(host, {at}, {})", bytes / 8),
        (bytes, false) => format!("loadLimbs(host, {at}, {})", bytes / 8),
    }
}

/// The same, from a signed wasm integer whose bits above the storage type mean nothing.
pub fn from_raw(integer: &Integer, raw: &str) -> String {
    match (integer.bytes, integer.is_signed()) {
        (8, _) if integer.is_safe() => format!("Number({raw})"),
        (4 | 8, true) => raw.to_owned(),
        (8, false) => format!("BigInt.asUintN(64, {raw})"),
        (4, false) => format!("{raw} >>> 0"),
        (bytes, true) => format!("({raw} << {0}) >> {0}", 32 - 8 * bytes),
        (bytes, false) => format!("{raw} & {}", (1_u32 << (8 * bytes)) - 1),
    }
}
