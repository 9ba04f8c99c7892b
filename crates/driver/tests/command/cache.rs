//! The cache of `ambit run`.

use std::fs::{self, File, Permissions};
use std::os::unix::fs::PermissionsExt;
use std::path::PathBuf;
use std::process::Stdio;
use std::time::SystemTime;

use crate::sandbox::{HELLO, Sandbox, assert_has, finish};

/// What the program printed, and whether it had to be compiled.
fn run(sandbox: &Sandbox, arguments: &str) -> (String, bool) {
    let outcome = sandbox.run(&format!("ambit run --timings {arguments}")).with_status(0);
    (outcome.stdout, outcome.stderr.contains("link"))
}

fn entries(sandbox: &Sandbox) -> Vec<PathBuf> {
    let folder = sandbox.cache().join("run");
    sandbox.list(&folder).iter().map(|name| folder.join(name)).collect()
}

#[test]
fn only_a_change_of_content_or_options_compiles_again() {
    let main = "import part\nfn main() { print(part.N) }";
    let sandbox = Sandbox::with(&[("a.amb", main), ("part.amb", "pub const N = 1")]);
    assert_eq!(run(&sandbox, "a.amb"), ("1\n".into(), true));
    sandbox.write("a.amb", main);
    assert_eq!(run(&sandbox, "a.amb"), ("1\n".into(), false));
    assert_eq!(run(&sandbox, "-O0 a.amb"), ("1\n".into(), true));
    assert_eq!(run(&sandbox, "--no-cache a.amb"), ("1\n".into(), true));

    // The same size and time stamp, so only the content tells.
    let stamp = fs::metadata(sandbox.path("part.amb")).unwrap().modified().unwrap();
    sandbox.write("part.amb", "pub const N = 2");
    File::open(sandbox.path("part.amb")).unwrap().set_modified(stamp).unwrap();
    assert_eq!(run(&sandbox, "a.amb"), ("2\n".into(), true));

    fs::remove_file(sandbox.path("part.amb")).unwrap();
    sandbox.run("ambit run a.amb").fails(1, "part");
}

#[test]
fn a_program_compiled_without_the_verifier_is_compiled_again_with_it() {
    let sandbox = Sandbox::with(&[("a.amb", HELLO)]);
    let is_compiled = |verify: &str| {
        let mut command = sandbox.command("ambit run --timings a.amb");
        finish(command.env("AMBIT_VERIFY_MIR", verify)).with_status(0).stderr.contains("link")
    };
    assert_eq!(["0", "1", "1", "0"].map(is_compiled), [true, true, false, false]);
}

#[test]
fn warnings_are_shown_on_every_run() {
    let sandbox = Sandbox::with(&[("a.amb", "fn main() { print(2 ^ 64) }")]);
    let first = sandbox.run("ambit run a.amb");
    assert_has(&first.stderr, "warning");
    assert_eq!(sandbox.run("ambit run a.amb").stderr, first.stderr);
}

#[test]
fn a_damaged_entry_is_compiled_again() {
    let sandbox = Sandbox::with(&[("a.amb", HELLO)]);
    let damages: [fn(&PathBuf, Vec<u8>); 5] = [
        |path, _| fs::write(path, "").unwrap(),
        |path, _| fs::write(path, "#!/bin/sh\necho wrong\n").unwrap(),
        |path, bytes| fs::write(path, &bytes[..bytes.len() - 1]).unwrap(),
        |path, bytes| {
            fs::write(
                path,
                Vec::from_iter(bytes.iter().map(|&byte| if byte == b'h' { b'j' } else { byte })),
            )
            .unwrap()
        },
        |path, _| fs::remove_file(path).and_then(|()| fs::create_dir(path)).unwrap(),
    ];
    run(&sandbox, "a.amb");
    let entry = &entries(&sandbox)[0];
    for damage in damages {
        damage(entry, fs::read(entry).unwrap());
        assert_eq!(run(&sandbox, "a.amb"), ("hello\n".into(), true));
    }
    assert_eq!(run(&sandbox, "a.amb"), ("hello\n".into(), false));
}

#[test]
fn simultaneous_and_killed_runs_give_the_right_program() {
    let sandbox = Sandbox::with(&[("a.amb", HELLO), ("b.amb", "fn main() { print(\"other\") }")]);
    let start =
        |name| sandbox.command("ambit run").arg(name).stdout(Stdio::piped()).spawn().unwrap();
    let (mut killed, runs) = (start("a.amb"), ["a.amb", "b.amb", "a.amb", "b.amb"].map(start));
    killed.kill().unwrap();
    killed.wait().unwrap();
    let printed = runs.map(|run| run.wait_with_output().unwrap().stdout);
    assert_eq!(printed, [b"hello\n", b"other\n", b"hello\n", b"other\n"]);
}

#[test]
fn the_cache_is_private_and_distrusts_a_folder_that_was_open() {
    let sandbox = Sandbox::with(&[("a.amb", HELLO)]);
    let folder = sandbox.cache().join("run");
    run(&sandbox, "a.amb");
    fs::set_permissions(&folder, Permissions::from_mode(0o777)).unwrap();
    assert_eq!(run(&sandbox, "a.amb"), ("hello\n".into(), true));
    assert_eq!(fs::metadata(folder).unwrap().permissions().mode() & 0o777, 0o700);
}

#[test]
fn old_entries_go_when_the_cache_is_full() {
    let sandbox = Sandbox::with(&[("a.amb", HELLO), ("b.amb", HELLO)]);
    run(&sandbox, "a.amb");
    let old = entries(&sandbox).remove(0);
    File::open(&old).unwrap().set_modified(SystemTime::UNIX_EPOCH).unwrap();
    let limit = (fs::metadata(&old).unwrap().len() * 3 / 2).to_string();
    finish(sandbox.command("ambit run b.amb").env("AMBIT_CACHE_BYTES", limit)).prints("hello\n");
    assert!(!old.exists());
    assert_eq!(run(&sandbox, "b.amb"), ("hello\n".into(), false));
}

#[test]
fn a_program_runs_without_a_usable_cache() {
    let sandbox = Sandbox::with(&[("a.amb", "fn main() -> u8 { 7 }")]);
    fs::write(sandbox.cache(), "a file in the folder's place").unwrap();
    assert_eq!(sandbox.run("ambit run a.amb").with_status(7).stderr, "");
}
