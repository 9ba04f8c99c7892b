//! Files as people save them.

use ambit_syntax::{decode, format_bytes, parse};
use expect_test::{Expect, expect};

use crate::codes;
use crate::snapshots::render;

const MESSY: &str = "#!/usr/bin/env -S ambit run\nfn main(){\n\tprint(\"é\u{a0d}😀\") // ü\n}\n";
const CLEAN: &str = "#!/usr/bin/env -S ambit run\nfn main() {\n    print(\"é\u{a0d}😀\") // ü\n}\n";

fn saved_forms(text: &str) -> Vec<Vec<u8>> {
    let forms = ["\n", "\r\n", "\r"].map(|line_end| {
        let plain = text.replace('\n', line_end);
        let marked = format!("\u{FEFF}{plain}");
        let little = marked.encode_utf16().flat_map(u16::to_le_bytes).collect();
        let big = marked.encode_utf16().flat_map(u16::to_be_bytes).collect();
        [plain.into_bytes(), marked.into_bytes(), little, big]
    });
    forms.concat()
}

#[test]
fn every_form_decodes_to_the_same_text() {
    for bytes in saved_forms(MESSY) {
        assert_eq!(decode(&bytes).unwrap(), MESSY);
    }
    assert_eq!(codes(MESSY), [""; 0]);
    assert_eq!(codes(MESSY.trim_end()), [""; 0]);
}

#[test]
fn formatting_keeps_the_form() {
    for (messy, clean) in saved_forms(MESSY).into_iter().zip(saved_forms(CLEAN)) {
        assert_eq!(format_bytes(&messy), Ok(clean));
    }
}

fn check(sources: &[&[u8]], expected: Expect) {
    let report = |bytes: &&[u8]| match decode(bytes) {
        Ok(text) => render(&text, &parse(&text).diagnostics),
        Err(error) => render(&error.text, &[error.diagnostic]),
    };
    expected.assert_eq(&sources.iter().map(report).collect::<String>());
}

#[test]
fn other_encodings_are_named() {
    let sources: [&[u8]; _] = [
        b"fn main() {\r\n    print(\"caf\xE9\")\r\n}",
        b"// \x93quoted\x94",
        b"\x7FELF\x02\x01\0\0\xB0",
        b"f\0n\0 \0",
        b"\xFF\xFE\0\0f\0\0\0",
        b"\xFF\xFEf\0\0\xD8n\0",
        b"\xFE\xFF\0f\0",
    ];
    check(
        &sources,
        expect![[r#"
        2:15: E0002: byte 0xE9 is not UTF-8: the file seems to be in a legacy code page (in Windows-1252 it is `é`)
          help: save the file as UTF-8
        1:4: E0002: byte 0x93 is not UTF-8: the file seems to be in a legacy code page (in Windows-1252 it is `“`)
          help: save the file as UTF-8
        1:9: E0002: byte 0xB0 is not UTF-8: this looks like a binary file
          help: save the file as UTF-8
        1:1: E0002: this file looks like UTF-16 without a byte-order mark
          help: save the file as UTF-8
        1:1: E0002: this file is in UTF-32
          help: save the file as UTF-8
        1:2: E0002: this UTF-16 file has the lone surrogate 0xD800
          help: save the file as UTF-8
        1:2: E0002: this UTF-16 file ends in the middle of a character
          help: save the file as UTF-8
    "#]],
    );
}

#[test]
fn invisible_characters_are_named() {
    let sources = [
        "const\u{A0}A = 1",
        "const A = \u{200B}1",
        "const A = 1\n\u{FEFF}const B = 2",
        "const A = 1 // \u{202E}2",
        "const A = \"\u{2066}\"",
        "const A = \u{200F}1",
        "const A = 1\u{1B}",
        "const A\u{200D}B = 1",
        "const A = \"\u{200F}\u{A0}\" // \u{200E}",
    ];
    check(
        &sources.map(str::as_bytes),
        expect![[r#"
            1:6: E0004: this is a no-break space (U+00A0), which is not allowed in code
              help: write a plain space
              fixed: const A = 1
            1:11: E0004: this is a zero-width space (U+200B), which is not allowed in code
              help: remove it
              fixed: const A = 1
            2:1: E0004: this is a byte-order mark (U+FEFF), which is not allowed in code
              help: remove it
              fixed: const B = 2
            1:16: E0005: the bidirectional control character U+202E (right-to-left override) changes how this line is shown
              help: remove it; in a literal, write `\u{202E}`
              fixed: const A = 1 // 2
            1:12: E0005: the bidirectional control character U+2066 (left-to-right isolate) changes how this line is shown
              help: remove it; in a literal, write `\u{2066}`
              fixed: const A = ""
            1:11: E0005: the bidirectional control character U+200F (right-to-left mark) changes how this line is shown
              help: remove it; in a literal, write `\u{200F}`
              fixed: const A = 1
            1:12: E0003: the control character U+001B is not allowed in code
              help: remove it, or put it in a text literal or a comment
            1:8: E0004: this is a zero-width space (U+200D), which is not allowed in code
              help: remove it
              fixed: const AB = 1
        "#]],
    );
}
