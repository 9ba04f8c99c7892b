//! Links the compiled library, if it is for the target.

use std::{env, process};

fn main() {
    let setting = |name: &str| env::var(name).unwrap_or_default();
    let target = ["ARCH", "OS", "ENV", "ENDIAN", "POINTER_WIDTH"]
        .map(|part| setting(&format!("CARGO_CFG_TARGET_{part}")));
    if target != [ARCHITECTURE, "linux", "gnu", "little", "64"] {
        let (name, wanted) = (setting("CARGO_PKG_NAME"), setting("TARGET"));
        eprintln!("error: the crate `{name}` holds code for {ARCHITECTURE}-unknown-linux-gnu, and cannot be built for {wanted}");
        eprintln!("help: `ambit build --for rust --target TRIPLE` makes it for x86-64 or AArch64 Linux with glibc");
        process::exit(1);
    }
    println!("cargo:rerun-if-changed=lib");
    println!("cargo:rustc-link-search=native={}/lib", setting("CARGO_MANIFEST_DIR"));
    for library in LIBRARIES {
        println!("cargo:rustc-link-lib={library}");
    }
}
