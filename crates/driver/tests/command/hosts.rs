//! The programs in examples/hosts. The checksum of "Wikipedia" is Adler-32's usual example.

use crate::browser::rendered;
use crate::npm::{install_example, tool};
use crate::sandbox::{Sandbox, assert_has};

pub const VALGRIND: &str =
    "valgrind --quiet --leak-check=full --errors-for-leak-kinds=all --error-exitcode=9";
pub const TSC: &str = "tsc --noEmit --strict --allowJs --checkJs --target es2022 --module node16";

const CHECKSUM: &str = "checksum: 11e60398";
const FACTORIAL_25: u128 = 15_511_210_043_330_985_984_000_000;

fn assert_has_all(text: &str, parts: &[&str]) {
    parts.iter().for_each(|part| assert_has(text, part));
}

/// Three quarters of 2**255.
fn share() -> String {
    format!("share: 0x6{}\n", "0".repeat(63))
}

#[test]
fn c_with_make_is_clean_under_valgrind() {
    let sandbox = Sandbox::copy_of("examples/hosts");
    sandbox.run("make -C c").success();
    let printed = sandbox.run(&format!("{VALGRIND} c/build/host")).success();
    let factorial = format!("25! = {FACTORIAL_25:#x}\n");
    let parts = [
        CHECKSUM,
        "65535",
        "top limb: 6000000000000000",
        "error: overflow_error",
        "division by zero",
    ];
    assert_has_all(&printed, &parts);
    assert_has_all(&printed, &["samples: 150 -300 32767\n", &factorial]);
}

#[test]
fn rust_with_the_crate() {
    let sandbox = Sandbox::copy_of("examples/hosts");
    sandbox.run("ambit build sums.amb --for rust -o rust/build").prints("");
    let printed = sandbox
        .run("cargo run --offline --manifest-path rust/Cargo.toml --target-dir target")
        .success();
    assert_has_all(&printed, &[CHECKSUM, "65535", "samples: [150, -300, 32767]"]);
    let factorial = format!("25! = {FACTORIAL_25}\n");
    assert_has_all(&printed, &[&share(), &factorial, "overflow_error", "division by zero"]);
}

#[test]
fn node_with_checked_types() {
    let sandbox = Sandbox::copy_of("examples/hosts");
    install_example(&sandbox, "node");
    let printed = sandbox.run("node node/host.mjs").success();
    let factorial = format!("25! = {FACTORIAL_25}\n");
    assert_has_all(&printed, &[CHECKSUM, &share(), &factorial, "samples: 150 -300 32767\n"]);
    assert_has_all(
        &printed,
        &["RangeError: checksum: seed is 1.5", "overflow_error", "division by zero"],
    );

    sandbox.write("node/wrong.mjs", "import load from 'sums';\n(await load()).factorial('1');");
    let complaints = sandbox.run(&format!("{TSC} node/host.mjs node/wrong.mjs")).stdout;
    assert!(
        complaints.starts_with("node/wrong.mjs(2,26)") && complaints.lines().count() == 1,
        "{complaints}"
    );
}

#[test]
fn a_web_page_in_chromium() {
    let sandbox = Sandbox::copy_of("examples/hosts");
    install_example(&sandbox, "web");
    sandbox.run(&tool("vite build web --base ./")).success();
    let page = rendered(&sandbox, "web/dist/index.html");
    assert_has_all(&page, &[">11e60398</output>", &format!(">{FACTORIAL_25}</output>")]);
}
