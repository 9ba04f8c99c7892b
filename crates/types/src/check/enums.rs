//! The declarations of enums and errors.

use super::Checker;
use crate::ty::{EnumDef, Variant};

impl Checker<'_> {
    pub fn enum_def(&mut self) -> EnumDef {
        EnumDef { name: self.ast.name.text.clone(), variants: Vec::new(), numbers: None }
    }

    pub fn error_def(&mut self) -> Variant {
        Variant { name: self.ast.name.text.clone(), parts: Vec::new() }
    }
}
