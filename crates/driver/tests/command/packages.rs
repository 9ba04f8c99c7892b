//! Packages: where imports are found, the manifest, and the commands that need no file.

use std::io::{BufRead, BufReader};
use std::os::unix::fs::symlink;
use std::process::Stdio;
use std::time::{Duration, SystemTime};

use crate::sandbox::{Sandbox, assert_has, assert_lacks, finish};

fn shop() -> Sandbox {
    Sandbox::copy_of("crates/driver/tests/fixtures/shop")
}

#[test]
fn a_new_package_runs_and_has_a_test() {
    let sandbox = Sandbox::with(&[]);
    let inside = |folder, line| finish(sandbox.command(line).current_dir(sandbox.path(folder)));
    sandbox.run("ambit new my-shop").success();
    inside("my-shop", "ambit run").prints("Hello, world!\n");
    inside("my-shop/src", "ambit run Ada").prints("Hello, Ada!\n");
    inside("my-shop", "ambit run -- ambit.toml").prints("Hello, ambit.toml!\n");
    assert_has(&inside("my-shop", "ambit run -- --help").success(), "usage: my-shop [name]");
    assert_has(&inside("my-shop", "ambit test").success(), "1 passed, 0 failed");
    sandbox.run("ambit new --lib sums").success();
    assert_has(&sandbox.run("ambit test sums").success(), "2 passed, 0 failed");
    sandbox.run("ambit fmt --check .").prints("");
    sandbox.run("ambit run sums").fails(1, "the package has no sums/src/main.amb");

    sandbox.run("ambit new sums").fails(1, "sums exists already");
    sandbox.run("ambit new a.b").fails(2, "a package cannot be called `a.b`");
    sandbox.run("ambit check").fails(2, "there is no ambit.toml in this folder or above it");
}

#[test]
fn outputs_are_named_after_the_package() {
    let sandbox = shop();
    sandbox.run("ambit build -O0").success();
    sandbox.run("./shop 2").prints("6 3 footer\n");
    sandbox.run("ambit build -O0 --lib -o out").success();
    assert_eq!(sandbox.list("out"), ["libshop.a", "libshop.so", "shop.h"]);
}

#[test]
fn a_package_leaves_out_the_packages_inside_it_and_a_folder_does_not() {
    let sandbox = shop();
    sandbox
        .run("ambit test -O0")
        .prints("tests/library.amb: test twice ... ok\n1 passed, 0 failed\n");
    assert_has(&sandbox.run("ambit test -O0 .").success(), "2 passed, 0 failed");
    sandbox.write("src/unused.amb", "const  A: u8 = 256\n");
    sandbox.write(".hidden/a.amb", "?");
    sandbox.run("ambit check").fails(1, "src/unused.amb:1:16");
    let unformatted = sandbox.run("ambit fmt --check").with_status(1).stderr;
    assert_eq!(unformatted, "src/unused.amb is not formatted\n");
    sandbox.run("mkdir empty").success();
    sandbox.run("ambit check empty").fails(1, "there is no `.amb` file in empty");
}

#[test]
fn an_error_in_a_shared_file_is_reported_once() {
    let sandbox = shop();
    sandbox.write("src/footer.amb", "pub const TEXT: Text = 1\n");
    let report = sandbox.run("ambit test --message-format short").with_status(1).stderr;
    assert_eq!(report.lines().count(), 1, "{report}");
}

#[test]
fn a_file_is_one_module_through_links_and_dots() {
    let sandbox = Sandbox::with(&[
        ("app/ambit.toml", "name = 'app'\nversion = '1'\ndependencies.geo.path = '../app/../geo'"),
        ("geo/ambit.toml", "name = 'geo'\nversion = '1'"),
        ("geo/src/point.amb", "import origin\npub struct P { x: u8 = origin.X }"),
        ("geo/src/origin.amb", "pub const X = 7"),
        (
            "app/src/main.amb",
            "import alias\nimport geo.point\nimport linked.point as third
            fn main() { print([alias.P(), point.P(), third.P()]) }",
        ),
    ]);
    symlink("../../geo/src/point.amb", sandbox.path("app/src/alias.amb")).unwrap();
    symlink("../../geo/src", sandbox.path("app/src/linked")).unwrap();
    sandbox.run("ambit run --interpret app").prints("[P(x=7), P(x=7), P(x=7)]\n");
}

#[test]
fn the_cache_follows_manifests_and_files_that_shadow_an_import() {
    let sandbox = shop();
    sandbox.run("ambit run -O0").prints("15 3 footer\n");
    sandbox.write("src/app/footer.amb", "pub const TEXT = \"nearer\"");
    sandbox.run("ambit run -O0").prints("15 3 nearer\n");
    sandbox.write("ambit.toml", sandbox.text("ambit.toml").replace("\"shop\"", "\"store\""));
    assert_has(&sandbox.run("ambit run -O0 -- --help").success(), "usage: store");
    sandbox.write("vendor/money/ambit.toml", "name = \"money\"");
    sandbox.run("ambit run -O0").fails(1, "the package has no `version`");
}

#[test]
fn make_follows_manifests_and_files_that_shadow_an_import() {
    let sandbox = shop();
    sandbox.write(
        "Makefile",
        "shop.o:\n\t\"$(AMBIT)\" build --emit obj -O0 --depfile d\n-include d\n",
    );
    sandbox.run("make").success();
    sandbox.run("make --question").with_status(0);
    for manifest in ["ambit.toml", "vendor/money/ambit.toml"] {
        sandbox.run_with("make --question --what-if", &[manifest]).with_status(1);
    }
    // A coarse clock could give the new file the time of the output.
    let age = |name, seconds| {
        let file = std::fs::File::open(sandbox.path(name)).unwrap();
        file.set_modified(SystemTime::now() - Duration::from_secs(seconds)).unwrap();
    };
    let rule = sandbox.text("d");
    rule.lines().next().unwrap().split(' ').skip(1).for_each(|name| age(name, 20));
    age("shop.o", 10);
    sandbox.run("make --question").with_status(0);
    sandbox.write("src/app/footer.amb", "pub const TEXT = \"nearer\"");
    sandbox.run("make --question").with_status(1);
}

#[test]
fn watch_follows_manifests_new_files_and_links() {
    let sandbox = shop();
    let mut command = sandbox.command("timeout 60");
    command.arg(crate::sandbox::ambit()).args(["check", "--watch"]);
    let mut child = command.stderr(Stdio::piped()).spawn().unwrap();
    let mut lines = BufReader::new(child.stderr.take().unwrap()).lines().map(Result::unwrap);
    let mut await_line = |part: &str| assert!(lines.any(|line| line.contains(part)), "{part}");
    await_line("0 errors");
    let manifest = sandbox.text("ambit.toml");
    sandbox.write("ambit.toml", manifest.replace("vendor/", "gone/"));
    await_line("cannot find the dependency `money`");
    sandbox.write("ambit.toml", manifest);
    await_line("0 errors");
    symlink("../lib.amb", sandbox.path("src/app/footer.amb")).unwrap();
    await_line("src/app/report.amb:5:");
    sandbox.write("tests/new.amb", "const A = nowhere");
    await_line("tests/new.amb:1:11");
    sandbox.run(&format!("kill {}", child.id())).success();
    child.wait().unwrap();
}

#[test]
fn a_manifest_is_read_as_editors_save_it() {
    let (sandbox, manifest) = (shop(), shop().text("ambit.toml"));
    let windows = format!("\u{FEFF}{}", manifest.replace('\n', "\r\n"));
    let utf16 = Vec::from_iter(windows.encode_utf16().flat_map(u16::to_le_bytes));
    let table = "version='1'\nname='shop'\n[dependencies.money]\n\tpath='./vendor/money/' # here";
    for form in [windows.into_bytes(), utf16, table.into()] {
        sandbox.write("ambit.toml", form);
        sandbox.run("ambit run --interpret").prints("15 3 footer\n");
    }
}

#[test]
fn each_fault_of_a_manifest_is_named_at_its_place() {
    let head = "name = \"shop\"\nversion = \"1\"\n";
    let needs = |line: &str| format!("{head}[dependencies]\n{line}");
    let faults = [
        ("name = shop".into(), "1:8", "not valid TOML"),
        ("name = “shop”".into(), "1:8", "typographic quotes"),
        (format!("{head}name = \"again\""), "3:1", "duplicate key"),
        ("name = \"shop\"".into(), "1:1", "has no `version`"),
        ("name = \"shop\"\nversion = 1.0".into(), "2:11", "must be a text"),
        ("name = \"../x\"\nversion = \"1\"".into(), "1:8", "cannot be called `../x`"),
        ("nmae = \"shop\"\nversion = \"1\"".into(), "1:1", "did you mean `name`?"),
        (format!("[package]\n{head}"), "1:2", "remove this heading"),
        (format!("{head}[dependancies]"), "3:2", "did you mean `dependencies`?"),
        (format!("{head}dependencies = 1"), "3:16", "must be a table"),
        (needs("money = \"1.0\""), "4:9", "has no `path`"),
        (needs("money = { paht = \"vendor/money\" }"), "4:11", "did you mean `path`?"),
        (needs("money = { path = \"vendor\" }"), "4:18", "there is no vendor/ambit.toml"),
        (needs("money = { path = 'vendor\\money' }"), "4:18", "with `/`"),
        (needs("my-money = { path = \"vendor/money\" }"), "4:1", "call it `my_money`"),
        (needs("std = { path = \"vendor/money\" }"), "4:1", "is the standard library"),
        (needs("again = { path = \"src/..\" }"), "4:1", "shop needs shop"),
    ];
    let sandbox = shop();
    for (manifest, place, text) in faults {
        sandbox.write("ambit.toml", &manifest);
        let report = sandbox.run("ambit check").fails(1, text).stderr;
        assert_has(&report, &format!(" ambit.toml:{place}"));
        assert_lacks(&report, ".amb:");
    }
}

#[test]
fn a_cycle_of_dependencies_is_spelt_out() {
    let sandbox = shop();
    let back = "\n[dependencies]\nshop = { path = \"../..\" }";
    sandbox.write("vendor/money/ambit.toml", sandbox.text("vendor/money/ambit.toml") + back);
    let report = sandbox.run("ambit run").fails(1, "money needs shop, which needs money").stderr;
    assert_has(&report, "vendor/money/ambit.toml:5:1");
}

#[test]
fn the_standard_library_can_be_read_from_a_folder() {
    let sandbox = Sandbox::with(&[
        ("a.amb", "import std.deep.sample\nfn main() { print(sample.N) }"),
        ("std/deep/sample.amb", "pub const N = \"beside\""),
        ("other/deep/sample.amb", "pub const N = 1"),
    ]);
    let run = |line| finish(sandbox.command(line).env("AMBIT_STD", "other"));
    sandbox.run("ambit check a.amb").fails(1, "the standard library has no such module");
    run("ambit run -O0 a.amb").prints("1\n");
    sandbox.write("other/deep/sample.amb", "pub const N = 2");
    run("ambit run -O0 a.amb").prints("2\n");
    run("ambit build a.amb --emit mir --depfile a.d").success();
    assert_eq!(sandbox.text("a.d"), "a.mir: a.amb\n");
    sandbox.write("other/deep/sample.amb", "pub const N: u8 = 256");
    run("ambit check other").fails(1, "<std>/deep/sample.amb:1:19");
}

#[test]
fn a_program_that_uses_none_of_the_standard_library_does_not_depend_on_it() {
    let program =
        "fn main(text: Text) { for word in text.split(\" \") { print(word.len.sqrt()) } }";
    let mut files = vec![("a.amb".to_owned(), program)];
    for family in ["integer", "text", "sequence", "list"] {
        files.push((format!("other/methods/{family}.amb"), "not Ambit"));
    }
    let sandbox = Sandbox::with(&Vec::from_iter(files.iter().map(|(name, it)| (&**name, *it))));
    let build = "ambit build a.amb --emit llvm-ir -o -";
    let without = finish(sandbox.command(build).env("AMBIT_STD", "other"));
    without.prints(&sandbox.run(build).success());
}

#[test]
fn a_built_in_method_can_give_an_error_that_the_program_does_not_import() {
    let methods = "import std.deep
        error odd(n: Int)
        pub fn integer(T).half(self) -> result(Int) {
            if self == 0 { deep.zero } else if self.bit(0) { odd(self) } else { self / 2 }
        }";
    let program = "error own
        fn main() -> result(u8) {
            print(\"{keep(8).half()} {keep(7).half()} {keep(0).half()} {keep(7).half() == own}\")
            keep(9).half()?
        }";
    let sandbox = Sandbox::with(&[
        ("a.amb", program),
        ("other/methods/integer.amb", methods),
        ("other/deep.amb", "pub error zero"),
    ]);
    for mode in ["--interpret", "-O0"] {
        let mut command = sandbox.command(&format!("ambit run {mode} a.amb"));
        let outcome = finish(command.env("AMBIT_STD", "other")).fails(1, "error: odd(n=9)");
        assert_eq!(outcome.stdout, "4 odd(n=7) zero false\n");
    }
}

#[test]
fn a_trap_in_the_standard_library_is_reported_at_the_users_call() {
    // `at` is inlined, and `sum`, which is recursive, stays a function.
    let library = "pub fn at(xs: [u8], i: Int) -> u8 { xs[i] }
        pub fn sum(xs: [u8], n: Int, f: fn(u8) -> u8) -> Int {
            if n == 0 { 0 } else { f(at(xs, n - 1)) + sum(xs, n - 1, f) }
        }";
    let program = "import std.sample
fn main(way: u8) {
    let xs: List(u8) = keep([1, 200])
    if way == 0 { print(sample.at(xs, keep(7))) }
    print(sample.sum(xs, way, fn(x) { x + 100 }))
}";
    let sandbox = Sandbox::with(&[("a.amb", program), ("other/sample.amb", library)]);
    let traps = ["a.amb:4:25: index out", "a.amb:5:11: index out", "a.amb:5:39: overflow"];
    for mode in ["--interpret", "-O3"] {
        for (way, trap) in [0, 3, 2].into_iter().zip(traps) {
            let mut command = sandbox.command(&format!("ambit run {mode} a.amb {way}"));
            finish(command.env("AMBIT_STD", "other")).fails(70, trap);
        }
    }
}

#[test]
fn main_takes_flags_and_the_remaining_arguments_alike_everywhere() {
    let source = "fn main(n: u8, dry_run: Bool, colour: Bool = true, m: i8 = 1, rest: List(Text)) {
        print(\"{n} {dry_run} {colour} {m} {rest}\")
    }";
    let plain = "fn main(rest: List(Text) = [\"none\"]) { print(rest) }";
    let sandbox = Sandbox::with(&[("a.amb", source), ("b.amb", plain)]);
    let usage = "usage: a n [--dry-run] [--no-colour] [m] [rest...]\n";
    for engine in ["--interpret", "-O0", "--target wasm32"] {
        let run = |words| sandbox.run(&format!("ambit run {engine} {words}"));
        run("a.amb 5").prints("5 false true 1 []\n");
        run("a.amb --dry-run 5 -2 x --no-colour y").prints("5 true false -2 [\"x\", \"y\"]\n");
        run("a.amb --no-colour --dry-run 5 --no-dry-run --colour").prints("5 false true 1 []\n");
        run("a.amb 5 --dry-run 2 -- --help --").prints("5 true true 2 [\"--help\", \"--\"]\n");
        assert_has(&run("a.amb --wrong --help").success(), usage);
        run("a.amb 5 --dry_run").fails(2, &format!("error: unknown flag \"--dry_run\"\n{usage}"));
        run("a.amb --dry-run").fails(2, "missing argument n: expected an integer in 0...255");
        run("a.amb --dry-run 5 x")
            .fails(2, "invalid argument m: expected an integer in -128...127, found \"x\"");
        run("b.amb").prints("[\"none\"]\n");
        run("b.amb a --b --").prints("[\"a\", \"--b\", \"--\"]\n");
    }
}
