//! A static and a shared library, with their C header.

use ambit_bindgen::c_header;

use super::Library;
use crate::failure::Result;
use crate::output::{Mode, Product};

pub fn products(library: &Library) -> Result<Vec<Product>> {
    let shared_name = library.file_name("lib", ".so");
    let linked =
        library.project.console.time("link", || library.linker.native_library(&shared_name))?;
    Ok(vec![
        library.product(library.file_name("lib", ".a"), linked.archive, Mode::Data),
        library.product(shared_name, linked.shared, Mode::Executable),
        library.product(library.file_name("", ".h"), c_header(&library.interface), Mode::Data),
    ])
}
