//! Every kind of value that crosses, called from C.

#[path = "../command/sandbox.rs"]
#[expect(dead_code, reason = "the tests of the command use the rest")]
mod sandbox;

use sandbox::{Sandbox, assert_has, assert_lacks};

const STRICT: &str = "-Wall -Wextra -Werror -pedantic";
const VALGRIND: &str =
    "valgrind --quiet --leak-check=full --errors-for-leak-kinds=all --error-exitcode=9";
const AARCH64: &str = "--target aarch64-unknown-linux-gnu -O0";

/// The hosts, with one of the two libraries built.
fn built(name: &str, options: &str) -> Sandbox {
    let sandbox = Sandbox::copy_of("crates/driver/tests/c_hosts");
    sandbox.write("kinds.amb", include_str!("../fixtures/kinds.amb"));
    sandbox.run(&format!("ambit build --lib {name}.amb {options}")).prints("");
    sandbox
}

#[test]
fn every_kind_and_every_bad_argument_crosses_in_flat_memory() {
    let sandbox = built("kinds", "");
    sandbox.run(&format!("cc -std=c99 {STRICT} kinds.c libkinds.a -o static")).prints("");
    // A round has some two hundred calls, errors and traps.
    sandbox.run("./static 6000").prints("done\n");
    sandbox
        .run(&format!("c++ {STRICT} -xc++ kinds.c -L. -lkinds -Wl,-rpath,. -o shared"))
        .prints("");
    sandbox.run(&format!("{VALGRIND} ./shared")).prints("done\n");
    assert_has(&sandbox.text("kinds.h"), "A comment may hold * /, \"\"\", \\ and ?? /.");
}

#[test]
fn opaque_values_survive_traps_callbacks_and_threads() {
    for (options, libraries) in [("", ""), ("-O0 --system-gmp", "-lgmp")] {
        let sandbox = built("stores", options);
        let line = format!("cc -std=c99 {STRICT} stores.c libstores.a {libraries} -o host");
        sandbox.run(&line).prints("");
        sandbox.run(&format!("c++ {STRICT} -fsyntax-only -xc++ stores.h")).prints("");
        sandbox.run("./host 3000").prints("done\n");
        sandbox.run(&format!("{VALGRIND} ./host 100")).prints("done\n");
    }
}

#[test]
fn every_kind_crosses_on_aarch64() {
    for name in ["kinds", "stores"] {
        let sandbox = built(name, AARCH64);
        sandbox
            .run(&format!("aarch64-linux-gnu-gcc -static {name}.c lib{name}.a -o host"))
            .prints("");
        sandbox.run("qemu-aarch64 host").prints("done\n");
    }
}

#[test]
fn opaque_values_survive_exceptions_on_wasm32() {
    built("stores", "--target wasm32 -O1 -o stores.out").run("node stores.mjs").prints("done\n");
}

#[test]
fn the_example_of_texts_and_state_is_clean() {
    let sandbox = Sandbox::copy_of("examples/hosts/c");
    sandbox.run("make build/words").success();
    sandbox.run(&format!("{VALGRIND} build/words")).prints(
        "too_long(word=\"incomprehensible\")\n\
         Tally.add: invalid argument: line is not UTF-8\nto: 2\nbe: 2\n",
    );
}

#[test]
fn an_argument_is_copied_only_if_it_is_kept_or_counted() {
    let types = "struct Log { private last: Text, private all: Text, private bytes: List(u8) }
                 fn first(xs: List(f64)) -> f64 { xs[0] }";
    for (export, is_copied) in [
        ("Log.note(inout self, text: Text) { self.last = text.trim() }", true),
        ("Log.note(inout self, text: Text) { self.all += text }", false),
        ("Log.feed(inout self, data: [u8]) { self.bytes.extend(data) }", false),
        ("Log.feed(inout self, data: List(u8)) { self.bytes = data }", true),
        ("tail(data: [u8]) -> [u8] { data[1...] }", false),
        ("f(xs: List(f64)) -> f64 { first(xs) + xs[1] }", false),
        ("f(xs: List(f64)) -> List(f64) { xs }", true),
    ] {
        let sandbox = Sandbox::with(&[("a.amb", &format!("{types}\nexport fn {export}"))]);
        let code = sandbox.run("ambit build --lib a.amb -O0 --emit llvm-ir -o -").success();
        let wrappers = code.split("\ndefine ").filter(|function| {
            let heading = function.lines().next().unwrap_or_default();
            heading.contains(".guarded(") || heading.contains(".body(")
        });
        let copies = Vec::from_iter(wrappers.map(|function| function.contains("@amb.copy.view")));
        assert!(!copies.is_empty() && copies.iter().all(|&it| it == is_copied), "{export}");
    }
}

#[test]
fn a_library_takes_only_what_its_kinds_need() {
    let source = "import std.decimal
                  enum Op { Add, Halt = 9 }
                  export fn f(text: Text, op: Op, xs: List(u16)) -> result((u64, Op)) {
                      (text.len + u16(xs.get(0)?), op)
                  }";
    let sandbox = Sandbox::with(&[("a.amb", source)]);
    sandbox.run("ambit build --lib a.amb").prints("");
    let symbols = sandbox.run("nm liba.a").success();
    for part in ["gmp", "alloc", "free", "pthread"] {
        assert_lacks(&symbols, part);
    }
}
