//! The C runtime and GMP as embedded archives, and what a linker needs to use them.
//!
//! The interface between generated code and these archives is `runtime-c/ambit.h`.

/// A platform that Ambit links for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Platform {
    X86_64Linux,
    Aarch64Linux,
    Wasm32,
}

/// A program owns its process. A library returns from a trap, and frees what the call allocated.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Flavour {
    Program,
    Library,
}

/// Which GMP to link, if the code needs one. wasm32 has only the embedded one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Gmp {
    Embedded,
    System,
}

/// A file for the linker: an archive, or a start-up object.
#[derive(Clone, Copy)]
pub struct Archive {
    pub name: &'static str,
    pub bytes: &'static [u8],
}

static ARCHIVES: &[(Platform, Archive)] = include!(concat!(env!("OUT_DIR"), "/archives.rs"));

/// The file name and the text of each licence that GMP's source comes with.
pub const GMP_LICENCES: [(&str, &str); 3] = [
    ("COPYING.LESSERv3", include_str!(concat!(env!("OUT_DIR"), "/COPYING.LESSERv3"))),
    ("COPYINGv2", include_str!(concat!(env!("OUT_DIR"), "/COPYINGv2"))),
    ("COPYINGv3", include_str!(concat!(env!("OUT_DIR"), "/COPYINGv3"))),
];

/// The files to link after the generated object, in this order. They refer to each other, so a
/// linker other than lld needs them in a group. `None` if this compiler was built without the platform.
pub fn archives(platform: Platform, flavour: Flavour, gmp: Gmp) -> Option<Vec<Archive>> {
    // Without a reactor's start, wasm-ld would run the C library's set-up and clean-up in each export.
    let (own, wasm_start) = match flavour {
        Flavour::Program => ("libambit-program.a", "crt1-command.o"),
        Flavour::Library => ("libambit-library.a", "crt1-reactor.o"),
    };
    let mut names = vec![own, "libambit-int.a", "libambit-core.a"];
    if gmp == Gmp::Embedded || platform == Platform::Wasm32 {
        names.extend(["libambit-gmp-embedded.a", "libgmp.a"]);
    } else {
        names.push("libambit-gmp-system.a");
    }
    if platform == Platform::Wasm32 {
        names.extend([wasm_start, "libc.a", "libclang_rt.builtins-wasm32.a"]);
    }
    names.into_iter().map(|name| find(platform, name)).collect()
}

/// What makes a library an extension module of CPython, given tables that describe it.
pub fn python_archive(platform: Platform) -> Option<Archive> {
    find(platform, "libambit-python.a")
}

/// The name and the text of each header that the source of those tables needs.
pub const PYTHON_HEADERS: [(&str, &str); 3] = [
    ("quick.h", include_str!("../../../runtime-c/python/quick.h")),
    ("cpython.h", include_str!("../../../runtime-c/python/cpython.h")),
    ("tables.h", include_str!("../../../runtime-c/python/tables.h")),
];

fn find(platform: Platform, name: &str) -> Option<Archive> {
    let found = ARCHIVES.iter().find(|(owner, archive)| *owner == platform && archive.name == name);
    Some(found?.1)
}

/// The arguments that follow the archives: for `wasm-ld` on wasm32, and for a C compiler elsewhere.
pub fn link_arguments(platform: Platform, flavour: Flavour, gmp: Gmp) -> Vec<&'static str> {
    if platform != Platform::Wasm32 {
        let mut arguments = vec!["-Wl,--gc-sections", "-Wl,--as-needed", "-lm"];
        arguments.extend((gmp == Gmp::System).then_some("-lgmp"));
        return arguments;
    }
    // With the stack first, running off its end faults instead of overwriting the data.
    let common = ["--stack-first", "--gc-sections", "--export=ambit_reset_stack"];
    let particular: &[&str] = match flavour {
        // With over 64 MB of memory, Node.js 20 often crashes in its first WASI call.
        Flavour::Program => &["-zstack-size=33554432", "--undefined=__main_argc_argv"],
        Flavour::Library => {
            &["-zstack-size=8388608", "--entry=_initialize", "--export=ambit_stack_mark"]
        }
    };
    [&common, particular].concat()
}
