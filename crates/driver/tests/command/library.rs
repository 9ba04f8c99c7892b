//! `ambit build --lib`.

use crate::hosts::{TSC, VALGRIND};
use crate::sandbox::{Sandbox, assert_has, assert_lacks, repository};

const STRICT: &str = "-Wall -Wextra -Werror -pedantic";
const POWER: &str = "export fn power_bits(n: u16) -> u32 { (Int(3) ** n).bit_length() }";
const WORDS: &str = "export proven fn midpoint(a: u64, b: u64) -> u64 { (a + b) / 2 }
export proven fn largest(xs: [integer(0...99)], least: integer(1...9)) -> u8 {
    var best: u8 = least
    for x in xs { best = best.max(x) }
    best
}";

fn shapes(options: &str) -> Sandbox {
    let sandbox = Sandbox::copy_of("crates/driver/tests/command/fixtures");
    sandbox.run(&format!("ambit build --lib shapes.amb -o out {options}")).prints("");
    sandbox
}

#[test]
fn every_shape_crosses_to_c_and_cpp_and_no_trap_leaks() {
    let sandbox = shapes("");
    assert_eq!(sandbox.list("out"), ["libshapes.a", "libshapes.so", "shapes.h"]);
    sandbox
        .run(&format!("cc -std=c99 {STRICT} -Iout shapes.c out/libshapes.a -o static"))
        .prints("");
    sandbox.run("./static").prints("done\n");
    sandbox
        .run(&format!("c++ {STRICT} -Iout -xc++ shapes.c -Lout -lshapes -Wl,-rpath,out -o shared"))
        .prints("");
    sandbox.run(&format!("{VALGRIND} ./shared")).prints("done\n");

    let header = sandbox.text("out/shapes.h");
    for part in
        ["A corner.", "Grows to the right.", "@param m integer(1...12)", "[u4; 3] (each 0...15)"]
    {
        assert_has(&header, part);
    }
}

#[test]
fn a_library_on_the_systems_gmp_leaks_nothing_either() {
    let sandbox = shapes("--system-gmp -O0");
    sandbox.run("cc -Iout shapes.c out/libshapes.a -lgmp -o host").prints("");
    sandbox.run(&format!("{VALGRIND} ./host")).prints("done\n");
}

#[test]
fn every_shape_crosses_on_aarch64() {
    let sandbox = shapes("--target aarch64-unknown-linux-gnu");
    sandbox.run("aarch64-linux-gnu-gcc -static -Iout shapes.c out/libshapes.a -o host").prints("");
    sandbox.run("qemu-aarch64 host").prints("done\n");
}

#[test]
fn every_shape_crosses_to_javascript_in_constant_memory() {
    let sandbox = shapes("--target wasm32");
    sandbox.run("node shapes.mjs").prints("done\n");
    assert_eq!(imports(&sandbox, "out/shapes.wasm"), "env.host_rate\n");
    sandbox
        .run_with(
            &format!("{TSC} out/shapes.d.ts"),
            &[repository("crates/bindgen/assets/host.mjs")],
        )
        .prints("");
}

fn imports(sandbox: &Sandbox, module: &str) -> String {
    let script =
        "WebAssembly.Module.imports(new WebAssembly.Module(fs.readFileSync(process.argv[1])))
        .map((entry) => `${entry.module}.${entry.name}`).join()";
    sandbox.run_with("node --print", &[script, module]).success()
}

#[test]
fn the_header_has_the_documented_signatures() {
    let sandbox = Sandbox::copy_of("examples/hosts");
    sandbox.run("ambit build --lib sums.amb").prints("");
    let header = sandbox.text("sums.h");
    assert_has(
        &header,
        "int32_t checksum(const uint8_t *data, size_t data_len, uint16_t seed, uint32_t *out);",
    );
    assert_has(
        &header,
        "int32_t mul_div(const uint64_t a[4], const uint64_t b[4], const uint64_t d[4], uint64_t out[4]);",
    );
    assert_has(&header, "const char *sums_last_error(void);");
}

#[test]
fn two_libraries_and_the_hosts_gmp_share_a_process() {
    let other = POWER.replace("power_bits", "other_bits");
    let host = include_str!("fixtures/own_gmp.c");
    let sandbox = Sandbox::with(&[("one.amb", POWER), ("two.amb", &other), ("host.c", host)]);
    sandbox.run("ambit build --lib one.amb").prints("");
    sandbox.run("ambit build --lib two.amb").prints("");
    for libraries in ["libone.a libtwo.a", "-L. -lone -ltwo -Wl,-rpath,."] {
        sandbox.run(&format!("cc host.c {libraries} -lgmp -o host")).prints("");
        // 3**1000 has 1585 bits, as log2(3) is 1.58496.
        sandbox.run("./host").prints("1585 1585 1585\n");
    }
    for list in ["--extern-only libone.a", "--dynamic libone.so"] {
        let symbols =
            sandbox.run(&format!("nm --defined-only --format=just-symbols {list}")).success();
        assert_eq!(symbols, "one_last_error\npower_bits\n");
    }
}

#[test]
fn a_library_of_proven_words_needs_no_runtime() {
    let sandbox = Sandbox::with(&[("words.amb", WORDS)]);
    sandbox.run("ambit build --lib words.amb").prints("");
    let symbols = sandbox.run("nm libwords.a").success();
    for part in ["gmp", "alloc", "free", "pthread"] {
        assert_lacks(&symbols, part);
    }
    sandbox.run("ambit build --lib words.amb --target wasm32").prints("");
    assert!(sandbox.bytes("words.wasm").len() < 4000);
    assert_eq!(imports(&sandbox, "words.wasm"), "\n");
}

#[test]
fn only_a_call_that_may_leave_something_behind_is_guarded() {
    let sandbox = Sandbox::with(&[]);
    for (body, is_guarded) in [
        ("twice(twice(n))", false),
        ("keep(\"{n}\").len + twice(n)", true),
        ("if n == 0 { 0 } else { twice(f(n - 1)) }", true),
        ("twice(ask())", true),
    ] {
        let helpers = "extern fn ask() -> u8\nfn twice(n: u8) -> u8 { 2 * n }";
        sandbox.write("a.amb", format!("{helpers}\nexport fn f(n: u8) -> u8 {{ {body} }}"));
        let code = sandbox.run("ambit build --lib a.amb -O0 --emit llvm-ir -o -").success();
        assert_eq!(code.contains("@ambit_call("), is_guarded, "{body}");
    }
}

#[test]
fn a_wasm_library_of_scalars_survives_its_traps() {
    let sandbox = Sandbox::with(&[("a.amb", "export fn add(a: u8, b: u8) -> u8 { a + b }")]);
    sandbox.run("ambit build --lib a.amb --target wasm32").prints("");
    let script = "import('./a.mjs').then((module) => module.default()).then(({ add }) => {
        for (const b of [55, 56, 256, 1n]) {
            try { console.log(add(200, b)) } catch (error) { console.log(error.message) }
        }
    })";
    sandbox.run_with("node --eval", &[script]).prints(
        "255\na.amb:1:37: overflow: 256 does not fit u8 (0...255)\n\
         add: b is 256, outside 0...255\n201\n",
    );
}

#[test]
fn a_wasm_library_sets_up_its_files_once() {
    let source = "export fn size() -> result(u32) { read_file(\"/data\")?.len }";
    let sandbox = Sandbox::with(&[("a.amb", source), ("data", "12345")]);
    sandbox.run("ambit build --lib a.amb --target wasm32").prints("");
    let script = "const wasi = new (require('node:wasi').WASI)({ version: 'preview1', preopens: { '/': '.' } });
        const { wasiImport } = wasi, name = wasiImport.fd_prestat_dir_name;
        wasiImport.fd_prestat_dir_name = (...raw) => (console.log('set up'), name(...raw));
        import('./a.mjs').then((module) => module.default({ wasi }))
            .then(({ size }) => console.log(size(), size()))";
    sandbox.run_with("node --no-warnings --eval", &[script]).prints("set up\n5 5\n");
}

#[test]
fn a_wasm_library_prints_to_the_console_whatever_its_name() {
    let sandbox =
        Sandbox::with(&[("1 #\"é*.amb", "export fn greet(n: u8) { print(\"hello {n}\") }")]);
    sandbox.run_with("ambit build --lib --target wasm32", &["1 #\"é*.amb"]).prints("");
    let script =
        "import('./1 %23\"é*.mjs').then((module) => module.default()).then((lib) => lib.greet(7))";
    sandbox.run_with("node --eval", &[script]).prints("hello 7\n");
    sandbox.run_with("ambit build --lib", &["1 #\"é*.amb"]).prints("");
    sandbox.run_with(&format!("cc -std=c99 {STRICT} -fsyntax-only"), &["1 #\"é*.h"]).prints("");
}

#[test]
fn a_library_needs_exports_that_the_host_can_name() {
    let source = "export fn malloc() {}\nexport fn double() {}\nexport fn a_last_error() {}";
    let sandbox = Sandbox::with(&[("a.amb", source), ("none.amb", "fn f() {}")]);
    let refusal = sandbox.run("ambit build --lib a.amb -o out").with_status(1).stderr;
    assert_eq!(refusal.matches("E0408").count(), 3, "{refusal}");
    sandbox.run("ambit build --lib none.amb -o out").fails(1, "none.amb exports nothing");
    assert_eq!(sandbox.list(""), ["a.amb", "none.amb"]);
    sandbox.write("a.amb", "export fn div() {}");
    sandbox.run("ambit build --lib a.amb").fails(0, "warning[E0408]");
}

fn small_stacks(options: &str, compiler: &str) -> Sandbox {
    let sandbox = Sandbox::copy_of("crates/driver/tests/command/fixtures");
    sandbox.run(&format!("ambit build --lib stack.amb {options}")).prints("");
    sandbox.run(&format!("{compiler} stack.c libstack.a -lm -lpthread -o host")).prints("");
    sandbox
}

#[test]
fn large_numbers_work_on_small_stacks() {
    let sandbox = small_stacks("", "cc");
    sandbox.run("./host").prints("done\n");
    sandbox.run(&format!("{VALGRIND} ./host 40")).prints("done\n");
}

#[test]
fn the_systems_gmp_works_on_small_stacks() {
    small_stacks("--system-gmp", "cc -Wl,--no-as-needed -lgmp").run("./host").prints("done\n");
}

#[test]
fn large_numbers_work_on_small_stacks_on_aarch64() {
    small_stacks("--target aarch64-unknown-linux-gnu", "aarch64-linux-gnu-gcc -static")
        .run("qemu-aarch64 host 700")
        .prints("done\n");
}
