//! What the outside world calls, and what it supplies.

mod arguments;
mod body;
mod checks;
mod crossing;
mod export;
mod import;
mod program;
mod recent;
mod shapes;
mod twin;

use ambit_mir::Entry;

use crate::call::{Functions, Inlining};
use crate::unit::Unit;

/// Gives the symbols that a library's host may use.
pub(crate) fn define_entry<'c>(unit: &Unit<'c>, functions: &Functions<'c>) -> Vec<String> {
    let name = unit.context.const_string(unit.sources.main_file().as_bytes(), true);
    let global = unit.module.add_global(name.get_type(), None, "ambit_source_name");
    global.set_initializer(&name);
    global.set_constant(true);
    global.set_visibility(inkwell::GlobalVisibility::Hidden);

    match &unit.program.entry {
        Entry::Main { function, params, usage } => {
            program::define_main(unit, &functions[function], params, usage);
            Vec::new()
        }
        Entry::Library(exports) => export::define_library(unit, functions, exports),
    }
}

/// A wrapper has no debug information, so what is inlined into it would lose its own.
fn inlining(unit: &Unit) -> Inlining {
    if unit.has_debug_info { Inlining::Never } else { Inlining::Allowed }
}
