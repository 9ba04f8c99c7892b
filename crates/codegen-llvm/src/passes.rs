//! LLVM's optimisation pipeline.

use inkwell::module::Module;
use inkwell::passes::PassBuilderOptions;

use crate::target::Target;
use crate::{Error, Level};

pub(crate) fn optimise(module: &Module, target: &Target, level: Level) -> Result<(), Error> {
    let pipeline = match level {
        Level::O0 => "globaldce",
        Level::O1 => "default<O1>",
        Level::O2 => "default<O2>",
        Level::O3 => "default<O3>",
    };
    run(module, target, pipeline, level)
}

/// The level decides whether loops are vectorised and unrolled.
pub(crate) fn run(
    module: &Module,
    target: &Target,
    pipeline: &str,
    level: Level,
) -> Result<(), Error> {
    let options = PassBuilderOptions::create();
    let is_fast = level >= Level::O2;
    options.set_loop_vectorization(is_fast);
    options.set_loop_slp_vectorization(is_fast);
    options.set_loop_interleaving(is_fast);
    options.set_loop_unrolling(is_fast);
    module
        .run_passes(pipeline, &target.machine, options)
        .map_err(|message| Error::Internal(message.to_string()))
}
