//! The crate as a package: its name, its files, and what it refuses.

use crate::sandbox::{Sandbox, assert_has, assert_lacks, finish, repository};
use crate::{cargo, manifest};

const DOUBLE: &str = "export fn double(x: u8) -> u8 { 2 * x }\n";
const SQUARE: &str = "export fn square(x: Int) -> Int { x * x }\n";

fn package(version: &str) -> Sandbox {
    let manifest = format!("name = \"my-money\"\nversion = \"{version}\"\n");
    Sandbox::with(&[("ambit.toml", &manifest), ("src/lib.amb", DOUBLE)])
}

#[test]
fn the_manifest_gives_the_name_and_the_version() {
    let sandbox = package("1.2");
    sandbox.run("ambit build --for rust -o out").prints("");
    assert_has(&sandbox.text("out/Cargo.toml"), "name = \"my-money\"\nversion = \"1.2.0\"\n");
    assert_eq!(sandbox.list("out"), ["Cargo.toml", "build.rs", "lib", "src"]);
    cargo(&sandbox, "package --manifest-path out/Cargo.toml").success();

    package("spring").run("ambit build --for rust -o out").fails(2, "the version \"spring\"");
}

#[test]
fn without_features_it_needs_no_registry_and_it_carries_gmps_licence() {
    let sandbox = Sandbox::with(&[
        ("m.amb", SQUARE),
        ("Cargo.toml", &manifest(&["m"], &[])),
        ("src/main.rs", "fn main() { println!(\"{}\", m::square(u64::MAX).unwrap()); }"),
    ]);
    sandbox.run("ambit build --lib m.amb --for rust -o m").prints("");
    let mut run = sandbox.command("cargo run --offline --quiet --target-dir target");
    finish(run.env("CARGO_HOME", sandbox.path("empty")))
        .prints(&format!("{}\n", u128::from(u64::MAX).pow(2)));

    let licences =
        Vec::from_iter(sandbox.list("m").into_iter().filter(|it| it.starts_with("GMP-")));
    let texts = String::from_iter(licences.iter().map(|name| sandbox.text(&format!("m/{name}"))));
    assert_has(&texts, "GNU LESSER GENERAL PUBLIC LICENSE");
    licences.iter().for_each(|name| assert_has(&sandbox.text("m/Cargo.toml"), name));
}

#[test]
fn on_another_target_the_build_says_why_it_fails() {
    let other = if cfg!(target_arch = "aarch64") { "x86_64" } else { "aarch64" };
    let sandbox = Sandbox::with(&[("sums.amb", DOUBLE)]);
    sandbox.run(&format!("ambit build --lib sums.amb --for rust --target {other}")).prints("");
    cargo(&sandbox, "build")
        .fails(101, &format!("`sums` holds code for {other}-unknown-linux-gnu"));
}

#[test]
fn it_replaces_only_its_own_files() {
    for own in ["Cargo.toml", "src/lib.rs", "build.rs", "src/error.rs"] {
        let sandbox = Sandbox::with(&[("sums.amb", DOUBLE), (own, "mine")]);
        let before = sandbox.list("");
        sandbox.run("ambit build --lib sums.amb --for rust").fails(1, own);
        assert_eq!((sandbox.text(own), sandbox.list("")), ("mine".into(), before));
    }
    let sandbox = Sandbox::with(&[("sums.amb", DOUBLE)]);
    sandbox.run("ambit build --lib sums.amb --for rust").prints("");
    sandbox.write("sums.amb", DOUBLE.replace("double", "twice"));
    sandbox.run("ambit build --lib sums.amb --for rust").prints("");
    assert_lacks(&sandbox.text("src/functions.rs"), "double");
    sandbox.run("ambit build --lib sums.amb --for rust --link own.o").fails(2, "trait `Host`");
}

#[test]
fn the_manuals_session_prints_what_is_shown() {
    let page = std::fs::read_to_string(repository("docs/rust.md")).unwrap();
    let block =
        |tag| page.split_once(&format!("```{tag}\n")).unwrap().1.split_once("```").unwrap().0;
    let sandbox = Sandbox::with(&[
        ("money.amb", block("ambit file=money.amb")),
        ("src/main.rs", block("rust")),
        ("Cargo.toml", &manifest(&[], &[])),
    ]);
    for step in block("console").split("$ ").skip(1) {
        let (line, output) = step.split_once('\n').unwrap();
        let mut command = sandbox.command(line);
        finish(command.env("CARGO_NET_OFFLINE", "true").env_remove("CARGO_TARGET_DIR"))
            .prints(output);
    }
}
