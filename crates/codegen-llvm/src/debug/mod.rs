//! DWARF lines and variables. The debugger is told that the language is C.

mod types;
mod variables;

use std::cell::{Cell, RefCell};
use std::sync::Arc;

use ambit_mir::analysis::cfg::Cfg;
use ambit_mir::{Block, Function, Origin, Ty};
use inkwell::debug_info::{
    AsDIScope, DICompileUnit, DIFile, DIFlags, DIFlagsConstants, DILocation, DIScope, DIType,
    DWARFEmissionKind, DWARFSourceLanguage, DebugInfoBuilder,
};
use inkwell::module::{FlagBehavior, Module};
use la_arena::ArenaMap;
use rustc_hash::FxHashMap;

use crate::emit::Emitter;
use crate::{Level, Options, SourceLocation, Sources};
use variables::Variables;

pub(crate) struct DebugInfo<'c> {
    builder: DebugInfoBuilder<'c>,
    compile_unit: DICompileUnit<'c>,
    directory: Arc<str>,
    is_optimised: bool,
    /// `None` while a type is being described, which matters for one that holds a list of itself.
    types: RefCell<FxHashMap<Ty, Option<DIType<'c>>>>,
}

/// The scopes and variables of one function.
pub(crate) struct Scopes<'u, 'c> {
    info: &'u DebugInfo<'c>,
    start: SourceLocation,
    file: DIFile<'c>,
    outermost: DIScope<'c>,
    /// Each declaration opens a scope, which lasts wherever it dominates.
    current: Cell<DIScope<'c>>,
    block: Option<Block>,
    at_end: ArenaMap<Block, DIScope<'c>>,
    variables: Variables<'c>,
}

impl<'c> DebugInfo<'c> {
    pub fn new(module: &Module<'c>, options: &Options, sources: &dyn Sources) -> Self {
        for (flag, version) in [("Debug Info Version", 3), ("Dwarf Version", 4)] {
            let version = module.get_context().i32_type().const_int(version, false);
            module.add_basic_value_flag(flag, FlagBehavior::Warning, version);
        }
        let (directory, is_optimised) = (sources.directory(), options.level > Level::O0);
        let (builder, compile_unit) = module.create_debug_info_builder(
            true,
            DWARFSourceLanguage::C11,
            &sources.main_file(),
            &directory,
            concat!("ambit ", env!("CARGO_PKG_VERSION")),
            is_optimised,
            "",
            0,
            "",
            DWARFEmissionKind::Full,
            0,
            false,
            false,
            "",
            "",
        );
        Self { builder, compile_unit, directory, is_optimised, types: RefCell::default() }
    }

    pub fn finish(&self) {
        self.builder.finalize();
    }
}

impl<'u, 'c> Scopes<'u, 'c> {
    pub fn new(
        info: &'u DebugInfo<'c>,
        emitter: &Emitter<'_, 'c>,
        mir: &'c Function,
        cfg: &Cfg,
    ) -> Self {
        let start = emitter.unit.sources.place(mir.origin);
        let file = info.builder.create_file(&start.file, &info.directory);
        let ty = info.builder.create_subroutine_type(file, None, &[], DIFlags::ZERO);
        let (unit, line) = (info.compile_unit.as_debug_info_scope(), start.line);
        let subprogram = info.builder.create_function(
            unit,
            &mir.name,
            None,
            file,
            line,
            ty,
            true,
            true,
            line,
            DIFlags::ZERO,
            info.is_optimised,
        );
        emitter.function.set_subprogram(subprogram);
        let outermost = subprogram.as_debug_info_scope();
        Self {
            info,
            start,
            file,
            outermost,
            current: Cell::new(outermost),
            block: None,
            at_end: ArenaMap::new(),
            variables: Variables::new(mir, cfg, &emitter.unit.layout),
        }
    }

    pub fn enter(&mut self, block: Block, dominator: Option<Block>) {
        if let Some(previous) = self.block.replace(block) {
            self.at_end.insert(previous, self.current.get());
        }
        self.current.set(
            dominator.and_then(|above| self.at_end.get(above).copied()).unwrap_or(self.outermost),
        );
    }

    pub fn locate(&self, emitter: &Emitter<'_, 'c>, origin: Origin) {
        emitter.raw.set_current_debug_location(self.location(emitter, origin));
    }

    /// Code that was inlined from another file counts as the function's first line.
    fn location(&self, emitter: &Emitter<'_, 'c>, origin: Origin) -> DILocation<'c> {
        let own =
            Some(emitter.unit.sources.place(origin)).filter(|own| own.file == self.start.file);
        let SourceLocation { line, column, .. } = *own.as_ref().unwrap_or(&self.start);
        self.info.builder.create_debug_location(
            emitter.unit.context,
            line,
            column,
            self.current.get(),
            None,
        )
    }
}
