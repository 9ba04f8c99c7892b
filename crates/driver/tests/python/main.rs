//! `ambit build --for python`. The assertions about calls are in the Python files beside this one.

mod environment;
mod random;
#[path = "../command/sandbox.rs"]
#[expect(dead_code, reason = "the tests of the command use the rest")]
mod sandbox;
mod wheels;

use std::fs;

use environment::{beside, check_stubs, install, python};
use sandbox::{Sandbox, assert_has, repository};

/// Installing and type checking take most of the time, so all the packages share one test.
#[test]
fn packages_install_and_work_and_have_true_stubs() {
    let sandbox = Sandbox::copy_of("examples/hosts");
    fs::copy(repository("crates/driver/tests/fixtures/kinds.amb"), sandbox.path("kinds.amb"))
        .unwrap();
    for name in ["awkward.amb", "buffers.amb", "hosted.amb", "typed_use.py"] {
        fs::copy(beside(name), sandbox.path(name)).unwrap();
    }
    let mut modules =
        Vec::from(["kinds", "awkward", "buffers", "hosted", "sums"].map(String::from));
    let random = random::write_libraries(&sandbox);
    modules.extend(random.clone());
    for module in &modules {
        sandbox.run(&format!("ambit build --lib {module}.amb --for python -o dist")).success();
    }
    install(&sandbox);

    let suites =
        "test_values test_refusals test_buffers test_opaque test_names test_hosted test_memory";
    python(&sandbox, &format!("-m unittest {suites}")).success();
    for module in &random {
        python(&sandbox, &format!("call_{module}.py")).prints("");
    }
    // The checksum of "Wikipedia" is Adler-32's usual example.
    let printed = python(&sandbox, "python/host.py").success();
    let share = format!("share: 0x6{}\n", "0".repeat(63));
    for part in
        ["checksum: 11e60398", &share, "150, -300, 32767", "overflow_error", "division by zero"]
    {
        assert_has(&printed, part);
    }

    check_stubs(&sandbox, &Vec::from_iter(modules.iter().map(String::as_str)));
    sandbox.run("./venv/bin/python -m mypy --strict typed_use.py python/host.py").success();
}
