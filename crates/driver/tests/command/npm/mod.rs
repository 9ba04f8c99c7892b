//! A wasm32 library as an npm package: installed into an empty project, and used from there.

mod canvas;
mod manifest;
mod random;

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use crate::browser::{Server, logged};
use crate::sandbox::{Sandbox, finish, repository};

const FIXTURES: &str = "crates/driver/tests/command/fixtures/npm";
const INSTALL: &str = "npm install --offline --no-audit --no-fund";
const TSC: &str = "tsc --strict --allowJs --checkJs --target es2022";

/// The folder with the programs of the pinned TypeScript and Vite.
static TOOLS: LazyLock<PathBuf> = LazyLock::new(|| {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("npm-tools");
    let lock = fs::read(repository(FIXTURES).join("package-lock.json")).unwrap();
    if fs::read(folder.join("installed")).ok().as_ref() != Some(&lock) {
        let sandbox = Sandbox::copy_of(FIXTURES);
        fs::create_dir_all(&folder).unwrap();
        sandbox.run_with("cp package.json package-lock.json", &[&folder]).success();
        finish(sandbox.command("npm ci --no-audit --no-fund").current_dir(&folder)).success();
        fs::write(folder.join("installed"), lock).unwrap();
    }
    folder.join("node_modules/.bin")
});

/// The folder with the package of every kind of value.
static KINDS: LazyLock<PathBuf> = LazyLock::new(|| {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("npm-kinds");
    let arguments = [&folder, &repository("crates/driver/tests/fixtures/kinds.amb")];
    Sandbox::with(&[]).run_with("ambit build --lib --target wasm32 -o", &arguments).prints("");
    folder
});

/// The scripts of the tests, in a project without dependencies.
fn empty_project() -> Sandbox {
    let project = Sandbox::copy_of(FIXTURES);
    fs::remove_file(project.path("package-lock.json")).unwrap();
    project.write("package.json", r#"{ "private": true, "type": "module" }"#);
    project
}

/// npm links the folder; with `--install-links` it packs and copies it, as from a registry.
fn project_with_kinds(options: &str) -> Sandbox {
    let project = empty_project();
    project.run_with(&format!("{INSTALL} {options}"), &[&*KINDS]).success();
    project
}

/// Builds and links the library of a project in a copy of `examples/hosts`. Vite comes from [`tool`].
pub fn install_example(sandbox: &Sandbox, folder: &str) {
    sandbox
        .run(&format!("ambit build --lib --target wasm32 sums.amb -o {folder}/build"))
        .prints("");
    sandbox.run(&format!("npm pkg delete devDependencies --prefix {folder}")).success();
    finish(sandbox.command(INSTALL).current_dir(sandbox.path(folder))).success();
}

/// A command line that starts with one of the pinned programs.
pub fn tool(line: &str) -> String {
    format!("{}/{line}", TOOLS.display())
}

#[test]
fn node_calls_every_kind() {
    project_with_kinds("--install-links").run("node kinds.mjs").prints("done\n");
}

#[test]
fn memory_is_flat_and_dropped_values_are_freed() {
    project_with_kinds("").run("node --expose-gc memory.mjs").prints("done\n");
}

#[test]
fn typescript_checks_every_call_and_using_frees_a_value() {
    let project = project_with_kinds("");
    let bundler = "--module esnext --moduleResolution bundler --lib es2022,dom,esnext.disposable";
    project
        .run(&tool(&format!("{TSC} {bundler} --outDir js kinds.mjs types.mts using.mts")))
        .prints("");
    project.run("node js/using.mjs").prints("TypeError: Tally.words: self has been freed\n");
    // The system's TypeScript may be older than `Symbol.dispose`.
    project.run(&format!("{TSC} --module node16 --noEmit types.mts")).prints("");
}

#[test]
fn vite_serves_and_builds_a_page_that_calls_every_kind() {
    let page = "<!DOCTYPE html><script type=module src=kinds.mjs></script>";
    let [linked, copied] = ["", "--install-links"].map(project_with_kinds);
    for project in [&linked, &copied] {
        project.write("index.html", page);
        let server = Server::start(project, &tool("vite --host 127.0.0.1 --port 0"));
        assert_eq!(logged(project, &server.address), "done");
    }
    linked.run(&tool("vite build --base ./")).success();
    let server = Server::of_files(&linked);
    assert_eq!(logged(&linked, &format!("{}dist/", server.address)), "done");
}

#[test]
fn names_that_javascript_keeps_for_itself_work() {
    let project = empty_project();
    project.run("ambit build --lib --target wasm32 -O0 names.amb -o out").prints("");
    project.run("node names.mjs").prints("done\n");
    project.run(&tool(&format!("{TSC} --module node16 --noEmit names.mjs"))).prints("");
}
