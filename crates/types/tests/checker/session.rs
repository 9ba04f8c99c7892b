//! Entries of `ambit eval` that build on each other.

use ambit_types::value::Value;
use ambit_types::{Definitions, Session, eval};

/// Each entry, with what it shows or the code of its first error.
fn check(entries: &[(&str, &str)]) {
    let mut db = ambit_sources::in_memory();
    let mut session = Session::default();
    for (text, expected) in entries {
        let entry = session.check(&mut db, text);
        if let Some(error) = entry.diagnostics.iter().find(|found| found.is_error()) {
            assert_eq!(error.code.to_string(), *expected, "{text}");
            continue;
        }
        let run = |(item, body): &(_, std::sync::Arc<_>)| {
            eval::constant(&Definitions(&db), *item, body, 10_000).unwrap()
        };
        let result = entry.code.as_ref().map_or(Value::Unit, run);
        let shown = session.accept(entry, result).map(|(value, ty)| {
            format!(
                "{} : {}",
                eval::show(&Definitions(&db), None, &value, &ty).unwrap(),
                ty.name(&db)
            )
        });
        assert_eq!(shown.unwrap_or_default(), *expected, "{text}");
    }
}

#[test]
fn variables_keep_their_values_and_types() {
    check(&[
        ("var n: u8 = 250", ""),
        ("n += 5", ""),
        ("n", "255 : u8"),
        ("let m = n + 1; m", "256 : integer(1...256)"),
        ("m = 1", "E0187"),
        ("let m = true", ""),
        ("m", "true : Bool"),
    ]);
}

#[test]
fn items_are_kept_and_can_be_replaced() {
    check(&[
        ("fn double(x: u8) -> u16 { 2 * x }", ""),
        ("const SIX = double(3)", ""),
        ("fn double(x: u8) -> u16 { 0 }", ""),
        ("SIX + double(3)", "6 : integer(6...65541)"),
        ("let SIX = 7", ""),
        ("SIX", "7 : integer(7...7)"),
        ("const SIX = 8", ""),
        ("SIX", "8 : integer(8...8)"),
    ]);
}

#[test]
fn a_later_entry_gives_a_type_methods() {
    check(&[
        ("struct P { private n: u8 }", ""),
        ("var p = P(1); let get = 5", ""),
        ("fn P.bump(inout self) { self.n += 1 }", ""),
        ("fn P.get(self) -> u8 { self.n }", ""),
        ("p.bump(); p.get() + get", "7 : integer(5...260)"),
        ("fn P.get(self) -> Bool { true }", ""),
        ("fn P.get(self) -> Bool { 1 }", "E0140"),
        ("p.get()", "true : Bool"),
        ("fn P.text(self) -> Text { \"p{self.n}\" }", ""),
        ("[p]", "[p2] : [P; 1]"),
        ("struct P { m: u8 }", ""),
        ("P(1).get()", "E0106"),
        ("fn P.twice(self) -> u9 { 2 * self.m }", ""),
        ("p.twice()", "E0106"),
        ("p.get()", "true : Bool"),
    ]);
}

#[test]
fn a_refused_entry_declares_nothing() {
    check(&[
        ("let a = 1; b", "E0104"),
        ("a", "E0104"),
        ("const C: u8 = 300", "E0141"),
        ("C", "E0104"),
        ("", ""),
    ]);
}

#[test]
fn a_remembered_f32_decides_the_type_of_literals() {
    check(&[
        ("let x: f32 = 3", ""),
        ("x * if x > 5 { 1.0 } else if x > 4 { 0 } else { -0.5 }", "-1.5 : f32"),
        ("x * match u1(1) { 0 => 1.0, 1 => 2.5 }", "7.5 : f32"),
    ]);
}
