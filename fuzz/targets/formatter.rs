//! Formatting is stable and loses nothing. That it keeps the meaning, it asserts itself.
#![no_main]

use ambit_syntax::{format, normalise};

libfuzzer_sys::fuzz_target!(|text: &str| {
    let text = normalise(text);
    let Ok(formatted) = format(&text) else { return };
    assert_eq!(substance(&formatted), substance(&text));
    assert_eq!(format(&formatted), Ok(formatted));
});

fn substance(text: &str) -> String {
    text.replace(|next: char| next.is_ascii_whitespace() || next == ';' || next == ',', "")
}
