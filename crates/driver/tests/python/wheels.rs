//! The archive: its name, its tags, its licences, and the options that bear on them.

use crate::environment::beside;
use crate::sandbox::{Sandbox, assert_has, assert_lacks};

const SMALL: &str = "export proven fn twice(x: u8) -> u16 { 2 * x }\n";
const WITH_GMP: &str = "export fn square(x: Int) -> Int { x * x }\n";
const ARCHITECTURE: &str = std::env::consts::ARCH;

struct Wheel {
    name: String,
    /// The files' names, and the metadata.
    contents: String,
}

/// Also unpacks it, into `unpacked`.
fn build(sandbox: &Sandbox, arguments: &str) -> Wheel {
    sandbox.run("rm -rf dist unpacked").success();
    sandbox.run(&format!("ambit build --for python -o dist {arguments}")).success();
    let [name] = &sandbox.list("dist")[..] else { panic!("there is not one wheel") };
    let paths = [beside("read_wheel.py"), sandbox.path("dist").join(name)];
    let contents = sandbox.run_with("python3", &paths).success();
    let tag = name.splitn(3, '-').last().unwrap().trim_end_matches(".whl");
    assert_has(&contents, &format!("\nTag: {tag}\n"));
    Wheel { name: name.clone(), contents }
}

fn evaluate(sandbox: &Sandbox, module: &str, call: &str) -> String {
    let script = format!("import {module}; print({module}.{call})");
    let mut python = sandbox.command("python3 -c");
    crate::sandbox::finish(python.arg(script).env("PYTHONPATH", "unpacked")).success()
}

/// The tag that follows from what binutils reads in the module.
fn manylinux(sandbox: &Sandbox, module: &str, architecture: &str) -> String {
    let needs =
        sandbox.run(&format!("readelf --version-info unpacked/{module}/_native.abi3.so")).success();
    let minor = |rest: &str| rest.split(['.', ' ', ')']).next()?.parse::<u32>().ok();
    let newest = needs.split("GLIBC_2.").filter_map(minor).fold(17, u32::max);
    format!("manylinux_2_{newest}_{architecture}")
}

#[test]
fn a_package_gives_the_name_and_the_version_and_the_bytes_repeat() {
    let manifest = "name = \"Petty-Cash\"\nversion = \"1.2.0-beta.3\"\n";
    let sandbox = Sandbox::with(&[("ambit.toml", manifest), ("src/lib.amb", SMALL)]);
    let wheel = build(&sandbox, "");
    let tag = manylinux(&sandbox, "Petty_Cash", ARCHITECTURE);
    assert_eq!(wheel.name, format!("petty_cash-1.2.0b3-cp311-abi3-{tag}.whl"));
    assert_has(&wheel.contents, "\nName: Petty-Cash\nVersion: 1.2.0b3\nRequires-Python: >=3.11\n");
    assert_has(&wheel.contents, "Petty_Cash/py.typed");
    assert_lacks(&wheel.contents, "GMP");
    assert_eq!(evaluate(&sandbox, "Petty_Cash", "twice(200)"), "400\n");

    let shown = sandbox.run("nm -D --defined-only -j unpacked/Petty_Cash/_native.abi3.so");
    shown.prints("PyInit__native\n");
    sandbox.run("ambit build --for python -o again").prints("");
    let [first, second] =
        ["dist", "again"].map(|folder| sandbox.bytes(&format!("{folder}/{}", wheel.name)));
    assert!(first == second);

    sandbox.write("ambit.toml", "name = \"cash\"\nversion = \"spring\"\n");
    sandbox.run("ambit build --for python").fails(2, "a wheel cannot have the version `spring`");
}

#[test]
fn gmp_brings_its_licences_or_else_a_tag_that_promises_nothing() {
    let sandbox = Sandbox::with(&[("big.amb", WITH_GMP)]);
    let wheel = build(&sandbox, "big.amb");
    assert_eq!(
        wheel.name,
        format!("big-0.0.0-cp311-abi3-{}.whl", manylinux(&sandbox, "big", ARCHITECTURE))
    );
    assert_has(&wheel.contents, "License-File: GMP-COPYING.LESSERv3\n");
    let licence = sandbox.text("unpacked/big-0.0.0.dist-info/licenses/GMP-COPYING.LESSERv3");
    assert_has(&licence, "GNU LESSER GENERAL PUBLIC LICENSE");

    let wheel = build(&sandbox, "big.amb --system-gmp");
    assert_has(&wheel.name, &format!("-linux_{ARCHITECTURE}.whl"));
    assert_lacks(&wheel.contents, "COPYING");
    assert_eq!(evaluate(&sandbox, "big", "square(10 ** 20)"), format!("1{}\n", "0".repeat(40)));
}

#[test]
fn the_processor_decides_the_tag() {
    let sandbox = Sandbox::with(&[("small.amb", SMALL), ("big.amb", WITH_GMP)]);
    assert_has(
        &build(&sandbox, "small.amb --cpu native").name,
        &format!("-linux_{ARCHITECTURE}.whl"),
    );
    let wheel = build(&sandbox, "big.amb --target aarch64");
    assert_has(&wheel.name, &manylinux(&sandbox, "big", "aarch64"));
    assert_has(&sandbox.run("readelf -h unpacked/big/_native.abi3.so").success(), "AArch64");
}

#[test]
fn with_link_the_linker_must_supply_each_extern_fn() {
    let source = "extern fn rate() -> u8\nexport fn twice_rate() -> u16 { 2 * rate() }\n";
    let sandbox = Sandbox::with(&[
        ("rated.amb", source),
        ("rate.c", "unsigned char rate(void) { return 21; }"),
    ]);
    sandbox.run("cc -c -fPIC rate.c").success();
    build(&sandbox, "rated.amb --link rate.o");
    assert_eq!(evaluate(&sandbox, "rated", "twice_rate()"), "42\n");
    sandbox
        .run("ambit build --for python rated.amb --link -lm")
        .fails(1, "an `extern fn` needs its code");
}

#[test]
fn a_name_that_import_would_not_find_is_changed() {
    let sandbox = Sandbox::with(&[("decimal.amb", SMALL)]);
    sandbox.run("ambit build --for python decimal.amb").fails(0, "write `import decimal_`");
    build(&sandbox, "decimal.amb");
    assert_eq!(evaluate(&sandbox, "decimal_", "twice(2)"), "4\n");
}

#[test]
fn options_that_cannot_make_a_wheel() {
    let sandbox = Sandbox::with(&[("small.amb", SMALL)]);
    for (options, cause) in [
        ("--target wasm32", "--for python makes a native package, so the target cannot be wasm32"),
        ("--emit obj", "--for python makes a package, but --emit stops before linking"),
        ("--target riscv64-unknown-linux-gnu", "cannot link for"),
        ("-o -", "-o must name a folder"),
    ] {
        sandbox.run(&format!("ambit build --for python small.amb {options}")).fails(2, cause);
    }
}
