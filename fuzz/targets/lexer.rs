//! Any bytes decode or are refused, and any text splits into tokens.
#![no_main]

use ambit_fuzz::check_places;
use ambit_syntax::{decode, is_code_at, is_incomplete, is_name};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| match decode(bytes) {
    Ok(text) => {
        assert!(!text.contains('\r'));
        assert!(!(is_incomplete(&text) && is_name(&text)));
        assert!(is_code_at(&text, 0));
    }
    Err(error) => check_places(&error.text, &error.diagnostic),
});
