//! `ambit build`, but for libraries.

use std::fs;
use std::os::unix::fs::symlink;

use crate::sandbox::{HELLO, Sandbox, assert_has, assert_lacks};

const POWER: &str = "fn main(n: u32 = 100) { print(Int(2) ** n) }";
const TWO_TO_100: &str = "1267650600228229401496703205376\n";

#[test]
fn the_output_is_named_after_the_source() {
    let sandbox = Sandbox::with(&[("src/a.amb", HELLO)]);
    for options in [
        "",
        "--target wasm32",
        "--emit obj",
        "--emit asm",
        "--emit llvm-ir",
        "--emit mir",
        "-o out/",
    ] {
        sandbox.run(&format!("ambit build src/a.amb {options}")).prints("");
    }
    assert_eq!(sandbox.list(""), ["a", "a.ll", "a.mir", "a.o", "a.s", "a.wasm", "out", "src"]);
    sandbox.run("./a").prints("hello\n");
    sandbox.run("./out/a").prints("hello\n");
    assert!(sandbox.bytes("a.wasm").starts_with(b"\0asm"));
    assert_eq!(
        sandbox.run("ambit build src/a.amb --emit llvm-ir -o -").success(),
        sandbox.text("a.ll")
    );
}

#[test]
fn any_triple_gives_an_object_but_only_some_link() {
    let sandbox = Sandbox::with(&[("a.amb", POWER)]);
    let targets = [
        ("riscv64-unknown-linux-gnu", &b"\x7fELF\x02"[..]),
        ("thumbv7em-none-eabi", b"\x7fELF\x01"),
        ("arm64-apple-macosx", b"\xcf\xfa\xed\xfe"),
        ("x86_64-pc-windows-msvc", b"\x64\x86"),
    ];
    for (triple, magic) in targets {
        sandbox.run(&format!("ambit build a.amb --emit obj --target {triple}")).prints("");
        assert!(sandbox.bytes("a.o").starts_with(magic), "{triple}");
        sandbox.run(&format!("ambit build a.amb --target {triple}")).fails(2, "--emit obj");
    }
    sandbox.run("ambit build a.amb --target nonsense").fails(2, "nonsense");
    sandbox.run("ambit build a.amb --cpu nonsense").fails(2, "`nonsense` is not a processor");
}

#[test]
fn a_named_processor_gets_only_its_own_instructions() {
    let source = "export fn add(xs: inout [wrapping u32]) { for i in 0..<xs.len { xs[i] += 1 } }";
    let sandbox = Sandbox::with(&[("a.amb", source)]);
    let assembly = |cpu| {
        sandbox
            .run(&format!(
                "ambit build a.amb --target x86_64-unknown-linux-gnu --emit asm -o - {cpu}"
            ))
            .success()
    };
    assert_lacks(&assembly("--cpu x86-64"), "ymm");
    assert_has(&assembly("--cpu x86-64-v3"), "ymm");
}

#[test]
fn an_output_never_replaces_a_source() {
    let main = "import part\nfn main() { print(part.N) }";
    let files =
        [("a.amb", main), ("part.amb", "pub const N = 1"), ("other.amb", HELLO), ("bare", HELLO)];
    let sandbox = Sandbox::with(&files);
    symlink("a.amb", sandbox.path("soft")).unwrap();
    fs::hard_link(sandbox.path("part.amb"), sandbox.path("hard")).unwrap();
    for output in ["a.amb", "./part.amb", "other.amb", "soft", "hard"] {
        for command in ["build a.amb -o", "build a.amb --depfile", "explain a.amb --html"] {
            sandbox.run(&format!("ambit {command} {output}")).fails(1, "would replace the source");
        }
    }
    sandbox.run("ambit build bare").fails(1, "would replace the source");
    for (name, text) in files {
        assert_eq!(sandbox.text(name), text);
    }
}

#[test]
fn a_failed_build_leaves_the_old_output() {
    let unlinked = "extern fn absent()\nfn main() { absent() }";
    let files = [
        ("a.amb", HELLO),
        ("broken.amb", "fn main() {"),
        ("out", "old"),
        ("unlinked.amb", unlinked),
    ];
    let sandbox = Sandbox::with(&files);
    sandbox.run("ambit build broken.amb -o out").with_status(1);
    sandbox.run("ambit build unlinked.amb -o out").fails(1, "absent");
    sandbox
        .run("ambit build a.amb -o out --depfile missing/a.d")
        .fails(1, "cannot write missing/a.d");
    assert_eq!(sandbox.text("out"), "old");
    assert_eq!(sandbox.list(""), files.map(|(name, _)| name));
}

#[test]
fn a_failed_write_is_reported() {
    let sandbox = Sandbox::with(&[("a.amb", HELLO)]);
    sandbox.run("ambit build a.amb -o missing/a").fails(1, "cannot write missing/a: No such file");
    sandbox.run("ambit build a.amb -o /dev/full").fails(1, "No space left");
    sandbox.run("ambit build a.amb -o /dev/null").prints("");
}

#[test]
fn the_same_input_gives_the_same_bytes_in_any_folder() {
    let source = format!("{POWER}\nexport fn square(x: Int) -> Int {{ x * x }}");
    let [first, second] = [(); 2].map(|()| {
        let sandbox = Sandbox::with(&[("a.amb", &source)]);
        for options in ["", "--target wasm32", "--lib", "--lib --target wasm32 -o out/web"] {
            let output = if options.contains("-o") { "" } else { "-o out" };
            sandbox.write("out/web/keep", "");
            sandbox.run(&format!("ambit build a.amb {options} {output}")).prints("");
        }
        sandbox
    });
    first.run_with("diff -r out", &[second.path("out")]).prints("");
}

#[test]
fn make_follows_the_depfile() {
    let makefile = "a:\n\t\"$(AMBIT)\" build 'my $$rc/a.amb' --depfile a.d\n-include a.d\n";
    let main = "import part\nfn main() { print(part.N) }";
    let sandbox = Sandbox::with(&[
        ("Makefile", makefile),
        ("my $rc/a.amb", main),
        ("my $rc/part.amb", "pub const N = 1"),
    ]);
    sandbox.run("make").success();
    assert_eq!(sandbox.text("a.d"), "a: my\\ $$rc/a.amb my\\ $$rc/part.amb\nmy\\ $$rc/part.amb:\n");
    sandbox.run("make --question").with_status(0);
    sandbox.run_with("make --question --what-if", &["my $rc/part.amb"]).with_status(1);
}

#[test]
fn a_percent_sign_in_a_depfile_makes_no_pattern_rule() {
    let makefile = "o\\%t:\n\t\"$(AMBIT)\" build a%b/m.amb -o o%t --depfile o.d\n-include o.d\n";
    let sandbox = Sandbox::with(&[
        ("Makefile", makefile),
        ("a%b/m.amb", "import part\nfn main() { print(part.N) }"),
        ("a%b/part.amb", "pub const N = 1"),
    ]);
    sandbox.run("make o%t").success();
    sandbox.run("make --question o%t").with_status(0);
    sandbox.run("make --question --what-if a%b/part.amb o%t").with_status(1);
    fs::remove_file(sandbox.path("a%b/part.amb")).unwrap();
    sandbox.write("a%b/m.amb", HELLO);
    sandbox.run("make o%t").success();
    sandbox.run("./o%t").prints("hello\n");
}

#[test]
fn gdb_stops_at_a_line_and_prints_variables() {
    let source = "fn area(width: u16, height: i8) -> Int {
    let cells = width * height
    print(cells)
    cells
}

fn main(width: u16) { _ = area(width, -3) }
";
    let sandbox = Sandbox::with(&[("a.amb", source)]);
    sandbox.run("ambit build -g -O0 a.amb").prints("");
    let steps = ["break a.amb:3", "run 700", "print cells", "print height", "backtrace"];
    let steps = Vec::from_iter(steps.iter().flat_map(|step| ["-ex", step]));
    let session = sandbox.run_with("gdb --batch --nx ./a", &steps).success();
    for part in
        ["$1 = -2100\n", "$2 = -3\n", "area (width=700, height=-3) at a.amb:3", "at a.amb:7"]
    {
        assert_has(&session, part);
    }
}

#[test]
fn gmp_is_embedded_shared_or_absent() {
    let sandbox =
        Sandbox::with(&[("big.amb", POWER), ("small.amb", "fn main(n: u32) { print(n * n) }")]);
    let symbols = |line: &str| {
        sandbox.run(&format!("ambit build -o out {line}")).prints("");
        sandbox.run("nm out").success()
    };
    assert_lacks(&symbols("small.amb"), "__gmp");
    assert_lacks(&symbols("big.amb"), "U __gmp");
    sandbox.run("./out").prints(TWO_TO_100);
    assert_has(&symbols("big.amb --system-gmp"), "U __gmp");
    sandbox.run("./out").prints(TWO_TO_100);
    sandbox.run("ambit build big.amb --system-gmp --target wasm32").fails(2, "wasm32");
}

#[test]
fn the_mir_is_shown_after_a_named_pass() {
    let source = "fn twice(n: u8) -> u16 { 2 * n }\nfn main(n: u8) { print(twice(n)) }";
    let sandbox = Sandbox::with(&[("a.amb", source)]);
    let mir = |options: &str| sandbox.run(&format!("ambit build a.amb --emit mir -o - {options}"));
    assert_has(&mir("--after simplify").success(), "Call twice");
    assert_lacks(&mir("--after inlining").success(), "Call twice");
    assert_eq!(mir("--after ownership").success(), mir("").success());
    let refusal = mir("--after polishing").fails(2, "polishing").stderr;
    for name in ["simplify", "inlining", "ownership"] {
        assert_has(&refusal, name);
    }
    sandbox.run("ambit build a.amb --after simplify").fails(2, "only to --emit mir");
}

#[test]
fn a_debug_build_can_lend_two_parts_of_one_list() {
    let source = "fn swap(a: inout Int, b: inout Int) { (a, b) = (b, a) }
        fn main() { var ps: List((Int, Int)) = [(1, 2)]; swap(&ps[0].0, &ps[0].1); print(ps) }";
    let sandbox = Sandbox::with(&[("a.amb", source)]);
    let mut command = sandbox.command("ambit run -g -O0 a.amb");
    crate::sandbox::finish(command.env("AMBIT_VERIFY_MIR", "1")).prints("[(2, 1)]\n");
}
