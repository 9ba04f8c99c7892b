//! A wasm module, with the ES module that loads it and its TypeScript types.

use ambit_bindgen::{javascript_module, typescript_declarations};

use super::Library;
use crate::failure::Result;
use crate::output::{Mode, Product};

pub fn products(library: &Library) -> Result<Vec<Product>> {
    let module = library.project.console.time("link", || library.linker.wasm_library())?;
    let types = typescript_declarations(&library.interface).into_bytes();
    let product = |ending, bytes| library.product(library.file_name("", ending), bytes, Mode::Data);
    Ok(vec![
        product(".wasm", module),
        product(".mjs", javascript_module(&library.interface).into_bytes()),
        product(".d.ts", types.clone()),
        // TypeScript looks only here for the types of an imported .mjs file.
        product(".d.mts", types),
    ])
}
