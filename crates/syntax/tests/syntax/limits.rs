//! The limits of the language, and the long flat input that is within them.

use ambit_syntax::{MAX_SOURCE_BYTES, decode, format, parse};
use expect_test::expect;

use crate::codes;
use crate::snapshots::render;

fn nested(opener: &str, closer: &str, depth: usize) -> String {
    format!("const A = {}1{}\n", opener.repeat(depth), closer.repeat(depth))
}

#[test]
fn nesting_ends_at_256() {
    for (opener, closer) in [
        ("(", ")"),
        ("[", "]"),
        ("{ ", " }"),
        ("f(", ")"),
        ("if a { ", " }"),
        ("(0, ", ")"),
        ("fn() { ", " }"),
    ] {
        let deepest = nested(opener, closer, 256);
        assert_eq!(format(&deepest), Ok(deepest));
        assert_eq!(codes(&nested(opener, closer, 257)), ["E0015"]);
        assert_eq!(codes(&nested(opener, closer, 100_000)), ["E0015"]);
        assert!(codes(&nested(opener, "", 100_000)).len() <= 2);
    }
    assert_eq!(codes(&nested("\"{", "}\"", 100_000)), ["E0015"]);
}

#[test]
fn patterns_nest_as_deep_as_brackets() {
    let pattern = |opener: &str, depth| format!("{}a{}", opener.repeat(depth), ")".repeat(depth));
    for (depth, expected) in [(255, &[][..]), (100_000, &["E0015"])] {
        let (tuple, variant) = (pattern("(_, ", depth), pattern("Node(", depth));
        assert_eq!(codes(&format!("fn f() {{ let {tuple} = t }}")), expected);
        assert_eq!(codes(&format!("const A = match t {{ {tuple} => 0 }}")), expected);
        assert_eq!(codes(&format!("const A = match t {{ {variant} => 0 }}")), expected);
    }
}

#[test]
fn chains_are_not_nesting() {
    let chains = [
        format!("a{}", " + a".repeat(100_000)),
        format!("a{}", " ?? a".repeat(100_000)),
        format!("{}a", "not ".repeat(100_000)),
        format!("a{}", ".abs()".repeat(100_000)),
        format!("{}{{ 0 }}", "if a { 1 } else ".repeat(10_000)),
        format!("a{}", ".0".repeat(100_000)),
        format!("a as {}u8", "fn() -> ".repeat(10_000)),
        format!("[{}0]", "7, ".repeat(1_000_000)),
        "9".repeat(100_000),
    ];
    for chain in chains {
        let source = format!("const A = {chain}\n");
        assert!(format(&source) == Ok(source), "{}", &chain[..20]);
    }
}

#[test]
fn a_literal_has_at_most_2_to_the_24_bits() {
    let literal = |first| format!("const A = 0x{first}{}", "f".repeat(1 << 22));
    assert_eq!(codes(&literal(0)), [""; 0]);
    assert_eq!(codes(&literal(1)), ["E0013"]);
}

#[test]
fn a_file_has_at_most_64_mib() {
    assert!(decode(&vec![b' '; MAX_SOURCE_BYTES]).is_ok());
    let error = decode(&vec![b' '; MAX_SOURCE_BYTES + 1]).unwrap_err();
    expect![[r#"
        1:1: E0001: this file is larger than 64 MiB
          help: split it into modules, or load its data with `read_file`
    "#]]
    .assert_eq(&render(&error.text, &[error.diagnostic]));
}

#[test]
fn refusals_say_what_to_do() {
    let source = format!("{}const B = {}", nested("(", ")", 257), "9".repeat(6_000_000));
    expect![[r#"
        1:267: E0015: brackets and blocks are nested more than 256 deep
          help: give the inner parts names with `let`, or move them into functions
        2:11: E0013: this literal needs more than 2**24 bits
          help: compute a number of this size at run time, or read it with `Int.parse`
    "#]]
    .assert_eq(&render(&source, &parse(&source).diagnostics));
}

#[test]
fn what_is_no_program_gets_a_bounded_report() {
    for junk in ["@ ", ")", "\"{\" ", "let ", "'\n", "\u{202E}", "1 1\n"] {
        let count = codes(&format!("fn f() {{ {} }}", junk.repeat(100_000))).len();
        assert!((1..=100).contains(&count), "{junk}: {count}");
    }
}
