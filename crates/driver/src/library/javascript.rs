//! A wasm module, with the ES module that loads it, its TypeScript types and what makes them an npm package.

mod manifest;

use ambit_bindgen::{javascript_module, self_contained_module, typescript_declarations};
use base64::prelude::{BASE64_STANDARD, Engine};

use self::manifest::Existing;
use super::{Library, licences};
use crate::failure::Result;
use crate::output::{Mode, Product};

const DEVELOPMENT_ENDING: &str = ".dev.mjs";

pub fn products(library: &Library) -> Result<Vec<Product>> {
    let module = library.project.console.time("link", || library.linker.wasm_library())?;
    let mut interface = library.interface.clone();
    // Code from --link may do input or output too.
    interface.uses_system |= !library.flags.code.link.is_empty();
    let product = |ending, bytes| library.product(library.file_name("", ending), bytes, Mode::Data);
    let development = self_contained_module(&interface, &BASE64_STANDARD.encode(&module));
    let types = typescript_declarations(&interface).into_bytes();

    let mut products = vec![
        product(".wasm", module),
        product(".mjs", javascript_module(&interface).into_bytes()),
        product(".d.ts", types.clone()),
        // TypeScript looks only here for the types of an imported .mjs file.
        product(".d.mts", types),
    ];
    let notices = licences::files(library).into_iter();
    products.extend(notices.map(|(name, text)| library.product(name, text, Mode::Data)));

    let development = product(DEVELOPMENT_ENDING, development.into_bytes());
    match manifest::existing(library.folder) {
        Existing::Replaceable => {
            products.push(development);
            let text = manifest::text(library, &products);
            products.push(library.product(manifest::FILE_NAME, text, Mode::Data));
        }
        // Theirs may be an edited copy of ours, which then must not lead to an old module.
        Existing::Users => products.extend(development.path.exists().then_some(development)),
    }
    Ok(products)
}
