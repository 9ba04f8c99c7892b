//! Usage: bind MODULE FOLDER. It does what `wasm-bindgen --target web MODULE --out-dir FOLDER` does.

use std::error::Error;

use wasm_bindgen_cli_support::Bindgen;

fn main() -> Result<(), Box<dyn Error>> {
    let [_, module, folder] = &Vec::from_iter(std::env::args())[..] else {
        return Err("usage: bind MODULE FOLDER".into());
    };
    Ok(Bindgen::new().input_path(module).web(true)?.debug(false).generate(folder)?)
}
