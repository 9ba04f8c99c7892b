//! A crate with a safe interface.

use super::Library;
use crate::failure::{Kind, Result};
use crate::output::Product;

pub fn products(_library: &Library) -> Result<Vec<Product>> {
    Err(Kind::Usage.because("this ambit cannot build --for rust"))
}
