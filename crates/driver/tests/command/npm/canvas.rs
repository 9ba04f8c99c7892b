//! The web page of `examples/png`, on a file that the browser itself has encoded.

use super::FIXTURES;
use crate::browser::{Server, logged};
use crate::sandbox::{Sandbox, repository};

#[test]
fn the_png_library_draws_on_a_canvas() {
    let sandbox = Sandbox::copy_of("examples/png/web");
    let library = repository("examples/png/src/lib.amb");
    sandbox.run_with("ambit build --lib --target wasm32 -o build", &[library]).prints("");
    let scripts = ["canvas.mjs", "check.mjs"].map(|name| repository(FIXTURES).join(name));
    sandbox.run_with("cp -t .", &scripts).success();
    sandbox.write("index.html", sandbox.text("index.html").replace("page.mjs", "canvas.mjs"));
    assert_eq!(logged(&sandbox, &Server::of_files(&sandbox).address), "done");
}
