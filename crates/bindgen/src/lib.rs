//! What a host needs in order to call a library: a C header, or an ES module with its types.
//!
//! An [`Interface`] describes the exports in no particular language, and one module for each language
//! turns it into text. Nothing here reads or writes a file.

mod c;
mod comment;
mod javascript;
pub mod names;
pub mod python;
pub mod rust;

use ambit_interface as interface;

pub use c::c_header;
pub use interface::Interface;
pub use javascript::{
    javascript_module, percent_encoded, self_contained_module, typescript_declarations,
};
