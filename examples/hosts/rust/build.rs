//! Compiles sums.amb into a static library, and links it.

use std::env;
use std::process::Command;

const SOURCE: &str = "../sums.amb";

fn main() {
    let ambit = env::var("AMBIT").unwrap_or("ambit".into());
    let folder = env::var("OUT_DIR").expect("Cargo sets OUT_DIR");
    let target = env::var("TARGET").expect("Cargo sets TARGET");
    let status = Command::new(ambit)
        .args(["build", "--lib", SOURCE, "--target", &target, "-o", &folder])
        .status()
        .expect("cannot start ambit: put it on the PATH, or name it in AMBIT");
    assert!(status.success(), "{SOURCE} does not compile");

    println!("cargo::rerun-if-changed={SOURCE}");
    println!("cargo::rustc-link-search=native={folder}");
    println!("cargo::rustc-link-lib=static=sums");
}
