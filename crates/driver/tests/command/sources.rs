//! Files as people save them give the same results as clean ones.

use crate::sandbox::{Sandbox, assert_has};

const MAIN: &str = "\
#!/usr/bin/env -S ambit run
import größe
/// Adds, in “bytes”.
fn main(a: u8 = 200) {
    print(\"é😀 {größe.LIMIT}\")
    let é = \"😀\"; let sum: u8 = a +
        größe.LIMIT
    print(é)
}
";

const MODULE: &str = "// Shared.\npub const LIMIT = 100\n";

fn saved_forms(text: &str) -> [Vec<u8>; 7] {
    let (crlf, cr) = (text.replace('\n', "\r\n"), text.replace('\n', "\r"));
    let marked = format!("\u{FEFF}{crlf}");
    let little = marked.encode_utf16().flat_map(u16::to_le_bytes).collect();
    let big = marked.encode_utf16().flat_map(u16::to_be_bytes).collect();
    [text.into(), text.trim_end().into(), crlf.into(), cr.into(), marked.into(), little, big]
}

#[test]
fn every_form_runs_traps_and_is_explained_alike() {
    let clean = Sandbox::with(&[("main.amb", MAIN), ("größe.amb", MODULE)]);
    let explained = clean.run("ambit explain --json main.amb").success();
    for (main, module) in saved_forms(MAIN).into_iter().zip(saved_forms(MODULE)) {
        let sandbox = Sandbox::with(&[]);
        sandbox.write("main.amb", main);
        sandbox.write("größe.amb", module);
        sandbox.run("ambit run main.amb 1").prints("é😀 100\n😀\n");
        sandbox.run("ambit run main.amb").fails(70, "main.amb:6:32: overflow: 300 does not fit u8");
        sandbox.run("ambit explain --json main.amb").prints(&explained);
    }
}

#[test]
fn fmt_keeps_the_form_and_replaces_tabs() {
    let (sandbox, tabbed) = (Sandbox::with(&[]), MAIN.replace("    ", "\t"));
    for (messy, clean) in saved_forms(&tabbed).into_iter().zip(saved_forms(MAIN)).skip(2) {
        sandbox.write("main.amb", messy);
        sandbox.run("ambit fmt main.amb").prints("");
        assert_eq!(sandbox.bytes("main.amb"), clean);
        sandbox.run("ambit fmt --check main.amb").prints("");
    }
}

#[test]
fn what_cannot_be_meant_is_named_at_its_place_and_left_alone() {
    let lines: [(&[u8], &str); _] = [
        (b"const A = \"caf\xE9\"", "legacy code page"),
        ("const ABCDE = “a”".as_bytes(), "typographic quote"),
        ("const ABC = 1 − 2".as_bytes(), "typographic minus"),
        ("const ABC = 1 \u{A0}+ 2".as_bytes(), "no-break space"),
        ("const A = 1 //\u{202E}".as_bytes(), "right-to-left override"),
    ];
    for (line, name) in lines {
        let (sandbox, bytes) =
            (Sandbox::with(&[("main.amb", "import odd\n")]), [b"\r\n", line].concat());
        sandbox.write("odd.amb", &bytes);
        for command in ["ambit check main.amb", "ambit fmt odd.amb"] {
            assert_has(&sandbox.run(command).fails(1, name).stderr, "odd.amb:2:15");
        }
        assert_eq!(sandbox.bytes("odd.amb"), bytes);
    }
}

#[test]
fn input_may_have_a_mark_and_crlf() {
    let source = "fn main() { while true { print(u8.parse(read_line() ?? break)) } }";
    let sandbox = Sandbox::with(&[("sum.amb", source)]);
    for way in ["", "--interpret", "--target wasm32"] {
        sandbox
            .feed(&format!("ambit run {way} sum.amb"), "\u{FEFF}1\r\n 22\r\n3")
            .prints("1\n22\n3\n");
    }
}
