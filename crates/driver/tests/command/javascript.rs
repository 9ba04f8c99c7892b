//! A wasm32 library's ES module: its memory, a host's WASI, shared arguments and bundles.

use crate::sandbox::{Outcome, Sandbox};

fn library() -> Sandbox {
    let sandbox = Sandbox::with(&[
        ("javascript.amb", include_str!("fixtures/javascript.amb")),
        ("javascript.mjs", include_str!("fixtures/javascript.mjs")),
    ]);
    sandbox.run("ambit build --lib --target wasm32 javascript.amb -o out").prints("");
    sandbox
}

fn run(part: &str) -> Outcome {
    library().run(&format!("node --no-warnings javascript.mjs {part}"))
}

#[test]
fn the_heap_leaves_the_arguments_alone() {
    run("heap").prints("done\n");
}

#[test]
fn a_hosts_wasi_works_after_memory_grows_and_reports_an_exit() {
    run("wasi").prints("hi 30000000\nhi 300000000\ndone\n");
}

#[test]
fn an_inout_argument_shares_nothing_at_any_depth() {
    run("overlaps").prints("done\n");
}

#[test]
fn a_commonjs_bundle_loads_from_a_source() {
    let sandbox = library();
    // This is what a bundler makes of the module: it has no exports, and an empty `import.meta`.
    let module = sandbox.text("out/javascript.mjs").replace("import.meta", "({})");
    let module = module.replace("export default ", "").replace("export class", "class");
    let host = "load().catch((error) => console.log(error.message));
        load({ source: require('node:fs').readFileSync('out/javascript.wasm') })
            .then((lib) => console.log(lib.square(12)));";
    sandbox.write("bundle.cjs", module + host);
    sandbox.run("node bundle.cjs").prints("load() needs the option source in this bundle\n144n\n");
}
