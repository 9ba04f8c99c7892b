//! From finished IR to machine code, for a whole module or for its parts on several threads.

use std::time::{Duration, Instant};

use ambit_mir::parallel;
use inkwell::context::Context;
use inkwell::memory_buffer::MemoryBuffer;
use inkwell::module::Module;

use crate::partition::Part;
use crate::target::Target;
use crate::{Emit, Error, Level, Needs, passes, runtime, wasm_shifts};

pub(crate) struct Finished {
    pub bytes: Vec<u8>,
    pub needs: Needs,
    /// The time of the optimisation, and that of the code generation.
    pub times: [Duration; 2],
}

pub(crate) fn whole(
    module: &Module,
    target: &Target,
    level: Level,
    emit: Emit,
) -> Result<Finished, Error> {
    let start = Instant::now();
    passes::optimise(module, target, level)?;
    if target.is_wasm() {
        wasm_shifts::take_apart(module);
    }
    let (needs, optimised) = (runtime::needs(module), start.elapsed());
    let bytes = target.emit(module, emit)?;
    Ok(Finished { bytes, needs, times: [optimised, start.elapsed() - optimised] })
}

/// One object for each part. An LLVM context serves one thread, so each part is read anew.
pub(crate) fn in_parts(
    module: &Module,
    parts: &[Part],
    target: &Target,
    level: Level,
) -> Result<Vec<Finished>, Error> {
    let bitcode = module.write_bitcode_to_memory().as_slice().to_vec();
    let twin = target.twin(level);
    let finish = |part: &Part| {
        let (context, target) = (Context::create(), twin()?);
        let buffer = MemoryBuffer::create_from_memory_range(&bitcode, "ambit");
        let module = Module::parse_bitcode_from_buffer(&buffer, &context)
            .map_err(|message| Error::Internal(message.to_string()))?;
        part.mark(&module);
        passes::run(&module, &target, Part::PRUNING, Level::O0)?;
        whole(&module, &target, level, Emit::Object)
    };
    parallel::map(parts.iter().collect(), finish).into_iter().collect()
}
