//! `ambit build --for rust`, through Cargo in an empty project.

mod package;
mod random;
#[allow(dead_code)]
#[path = "../command/sandbox.rs"]
mod sandbox;

use sandbox::{Sandbox, assert_has, assert_lacks};

/// Rust's own record of the main thread counts as possibly lost.
const VALGRIND: &str = "valgrind --quiet --leak-check=full --show-leak-kinds=definite \
    --errors-for-leak-kinds=definite --error-exitcode=9";

/// A package `host` that depends on each crate, in the folder of its name.
fn manifest(crates: &[&str], features: &[&str]) -> String {
    let line = |name| format!("{name} = {{ path = \"{name}\", features = {features:?} }}\n");
    let dependencies = String::from_iter(crates.iter().map(line));
    format!(
        "[package]\nname = \"host\"\nedition = \"2024\"\n\n[profile.dev]\ndebug = false\n\n\
         [dependencies]\n{dependencies}"
    )
}

/// Cargo, offline and apart from the build of these tests.
#[track_caller]
fn cargo(sandbox: &Sandbox, arguments: &str) -> sandbox::Outcome {
    let mut command = sandbox.command(&format!("cargo --offline {arguments}"));
    command.env("CARGO_TARGET_DIR", sandbox.path("target")).env("RUSTDOCFLAGS", "-D warnings");
    sandbox::finish(command.env("CARGO_INCREMENTAL", "0"))
}

#[test]
fn two_crates_take_and_give_every_kind_of_value() {
    let features = "ruint = { version = \"1\", default-features = false }\n\
        num-bigint = { version = \"0.5\", default-features = false }\n";
    let sandbox = Sandbox::with(&[
        ("kinds.amb", include_str!("../fixtures/kinds.amb")),
        ("awkward.amb", include_str!("fixtures/awkward.amb")),
        ("Cargo.toml", &(manifest(&["kinds", "awkward"], &["ruint", "num-bigint"]) + features)),
        ("src/main.rs", include_str!("fixtures/main.rs")),
        ("src/values.rs", include_str!("fixtures/values.rs")),
        ("src/corners.rs", include_str!("fixtures/corners.rs")),
        ("src/integers.rs", include_str!("fixtures/integers.rs")),
    ]);
    sandbox.run("ambit build --lib kinds.amb --for rust -o kinds").prints("");
    sandbox.run("ambit build --lib awkward.amb --for rust -o awkward").prints("");
    assert_lacks(&cargo(&sandbox, "build").with_status(0).stderr, "warning");
    sandbox.run(&format!("{VALGRIND} target/debug/host")).prints("all is well\n");
    sandbox.run("./target/debug/host memory").prints("the memory is flat\n");

    cargo(&sandbox, "clippy -p kinds -p awkward -- -D warnings").success();
    sandbox.run("cargo fmt --check --manifest-path awkward/Cargo.toml").prints("");
    cargo(&sandbox, "doc --no-deps -p awkward").success();
    let page = sandbox.text("target/doc/awkward/fn.documented.html");
    for text in ["Ends */ and", "List&lt;T&gt;", "not rust(", "indented(", "integer(1…12)"] {
        assert_has(&page.replace("...", "…"), text);
    }
    assert_has(&cargo(&sandbox, "test --doc -p awkward").success(), "running 0 tests");
}
