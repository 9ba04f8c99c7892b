//! Virtual environments, into which pip installs the wheels under test.

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::LazyLock;

use crate::sandbox::{Outcome, Sandbox, finish, repository};

const REQUIREMENTS: &str = include_str!("requirements.txt");

/// An environment with pip, mypy and NumPy, which lasts from one run of the tests to the next.
static TOOLS: LazyLock<PathBuf> = LazyLock::new(|| {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("python-tools");
    let lock = File::create(folder.with_extension("lock")).unwrap();
    lock.lock().unwrap();
    let installed = folder.join("installed.txt");
    if fs::read_to_string(&installed).ok().as_deref() != Some(REQUIREMENTS) {
        finish(Command::new("python3").args(["-m", "venv", "--clear"]).arg(&folder)).success();
        let mut pip = Command::new(folder.join("bin/python"));
        pip.args(["-m", "pip", "install", "--no-compile", "--requirement"]);
        finish(pip.arg(beside("requirements.txt"))).success();
        fs::write(installed, REQUIREMENTS).unwrap();
    }
    folder
});

/// A file in the folder of these tests.
pub fn beside(name: &str) -> PathBuf {
    repository("crates/driver/tests/python").join(name)
}

/// Makes the environment `venv`, and installs every wheel of `dist` into it.
pub fn install(sandbox: &Sandbox) {
    sandbox.run("python3 -m venv --without-pip venv").success();
    let mut pip = Command::new(TOOLS.join("bin/python"));
    pip.args(["-m", "pip", "--python", "venv/bin/python", "install", "--no-index"]);
    pip.args(sandbox.list("dist").iter().map(|wheel| format!("dist/{wheel}")));
    finish(pip.current_dir(sandbox.path(""))).success();

    let packages = format!("lib/{}/site-packages", sandbox.list("venv/lib")[0]);
    let tools = TOOLS.join(&packages);
    sandbox.write(format!("venv/{packages}/tools.pth"), tools.as_os_str().as_encoded_bytes());
}

/// Runs the environment's Python, which then checks its allocator's use and turns warnings into errors.
pub fn python(sandbox: &Sandbox, arguments: &str) -> Outcome {
    let mut command = sandbox.command(&format!("./venv/bin/python -X dev -W error {arguments}"));
    finish(command.env("PYTHONPATH", beside("")).env("PYTHONDONTWRITEBYTECODE", "1"))
}

/// The modules' stubs pass mypy's strict mode, and agree with the modules.
pub fn check_stubs(sandbox: &Sandbox, modules: &[&str]) {
    let packages = String::from_iter(modules.iter().map(|module| format!(" -p {module}")));
    sandbox.run(&format!("./venv/bin/python -m mypy --strict {packages}")).success();
    sandbox.run(&format!("./venv/bin/python -m mypy.stubtest {}", modules.join(" "))).success();
}
