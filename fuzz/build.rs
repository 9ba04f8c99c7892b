//! Compiles the runtime's number parsers with coverage, and with a trap for undefined behaviour.

fn main() {
    println!("cargo::rerun-if-changed=../runtime-c");
    cc::Build::new()
        .compiler("clang-22")
        .include("../runtime-c")
        .files(["limbs", "parse", "parse_float"].map(|name| format!("../runtime-c/core/{name}.c")))
        .flag("-fsanitize-coverage=inline-8bit-counters,pc-table,trace-cmp")
        .flag("-fsanitize=undefined")
        .flag("-fsanitize-trap=undefined")
        .compile("numbers");
}
