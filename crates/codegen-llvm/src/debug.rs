//! DWARF lines and variables.
//!
//! Each variable gets a slot that every assignment stores to, which LLVM's optimiser removes again.
//! The debugger is told that the language is C.

use std::cell::{Cell, RefCell};
use std::sync::Arc;

use ambit_mir::{Block, FloatTy, Function, Inst, Origin, Span, Ty};
use inkwell::debug_info::{
    AsDIScope, DICompileUnit, DIFile, DIFlags, DIFlagsConstants, DILocalVariable, DIScope, DIType,
    DWARFEmissionKind, DWARFSourceLanguage, DebugInfoBuilder,
};
use inkwell::llvm_sys::debuginfo::LLVMDIBuilderInsertDeclareRecordAtEnd;
use inkwell::module::{FlagBehavior, Module};
use inkwell::values::AsValueRef;
use la_arena::ArenaMap;
use rustc_hash::FxHashMap;

use crate::emit::{Emitter, Val};
use crate::integer::{SMALL, width_of};
use crate::memory::Operand;
use crate::{Level, Options, Place, Sources};

/// DWARF's encodings of base types.
const FLOAT: u32 = 0x04;
const SIGNED: u32 = 0x05;
const UNSIGNED: u32 = 0x07;

pub(crate) struct DebugInfo<'c> {
    builder: DebugInfoBuilder<'c>,
    compile_unit: DICompileUnit<'c>,
    directory: Arc<str>,
    is_optimised: bool,
}

/// The scopes and variables of one function.
pub(crate) struct Scopes<'u, 'c> {
    info: &'u DebugInfo<'c>,
    mir: &'c Function,
    start: Place,
    file: DIFile<'c>,
    outermost: DIScope<'c>,
    /// Each declaration opens a scope, which lasts wherever it dominates.
    current: Cell<DIScope<'c>>,
    block: Option<Block>,
    at_end: ArenaMap<Block, DIScope<'c>>,
    variables: RefCell<FxHashMap<(Arc<str>, Span), Variable<'c>>>,
}

#[derive(Clone)]
struct Variable<'c> {
    slot: Val<'c>,
    ty: Ty,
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
        Self { builder, compile_unit, directory, is_optimised }
    }

    pub fn finish(&self) {
        self.builder.finalize();
    }

    fn base_type(&self, name: &str, bits: u32, encoding: u32) -> DIType<'c> {
        let ty = self.builder.create_basic_type(name, bits.into(), encoding, DIFlags::ZERO);
        ty.expect("the type has a name").as_type()
    }

    fn describe(&self, ty: &Ty) -> DIType<'c> {
        match ty {
            Ty::Float(FloatTy::F32) => self.base_type("f32", 32, FLOAT),
            Ty::Int(range) => {
                let (letter, encoding) =
                    if range.can_be_negative() { ('i', SIGNED) } else { ('u', UNSIGNED) };
                self.base_type(&format!("{letter}{}", width_of(range)), width_of(range), encoding)
            }
            _ => self.base_type("f64", 64, FLOAT),
        }
    }
}

impl<'u, 'c> Scopes<'u, 'c> {
    pub fn new(emitter: &Emitter<'u, 'c>, mir: &'c Function) -> Option<Self> {
        let info = emitter.unit.debug.as_ref()?;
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
        Some(Self {
            info,
            mir,
            start,
            file,
            outermost,
            current: Cell::new(outermost),
            block: None,
            at_end: ArenaMap::new(),
            variables: RefCell::default(),
        })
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
        let place =
            Some(emitter.unit.sources.place(origin)).filter(|place| place.file == self.start.file);
        let Place { line, column, .. } = *place.as_ref().unwrap_or(&self.start);
        let location = self.info.builder.create_debug_location(
            emitter.unit.context,
            line,
            column,
            self.current.get(),
            None,
        );
        emitter.builder.set_current_debug_location(location);
    }

    /// Records the new value of the variable with this name and declaration.
    pub fn assign(
        &self,
        emitter: &Emitter<'_, 'c>,
        mark: &Inst,
        (name, declared): (&Arc<str>, Span),
        value: &Operand<'c>,
    ) {
        let key = (name.clone(), declared);
        let known = self.variables.borrow().get(&key).cloned();
        let variable = known.unwrap_or_else(|| self.declare(emitter, mark, name, value));
        self.variables.borrow_mut().insert(key, variable.clone());
        let shown = match (value, variable.ty.range()) {
            (Operand::Int(num), Some(range)) if num.is_tagged() => {
                let small = emitter.select(
                    emitter.is_small(num.value),
                    emitter.untag(num.value),
                    emitter.word(i64::MIN),
                );
                Operand::Int(emitter.wrapped(&emitter.signed(small), range))
            }
            (Operand::Int(num), Some(range)) => Operand::Int(emitter.wrapped(num, range)),
            _ => value.clone(),
        };
        emitter.store_leaf(variable.slot, &variable.ty, &shown);
    }

    fn declare(
        &self,
        emitter: &Emitter<'_, 'c>,
        mark: &Inst,
        name: &str,
        value: &Operand<'c>,
    ) -> Variable<'c> {
        let ty = match value {
            Operand::Int(_) => Ty::Int(SMALL.clone()),
            _ => self.mir.ty(mark.args[0]).clone(),
        };
        let slot = emitter.stack_slot(emitter.unit.layout.size(&ty));
        let (builder, described) = (&self.info.builder, self.info.describe(&ty));
        let Place { line, column, .. } = emitter.unit.sources.place(mark.origin);
        let position = self.mir.params().iter().position(|&param| param == mark.args[0]);
        let variable = match position
            .filter(|_| emitter.origin.get().is_none() && self.current.get() == self.outermost)
        {
            Some(_) => {
                let number = self.variables.borrow().len() as u32 + 1;
                builder.create_parameter_variable(
                    self.outermost,
                    name,
                    number,
                    self.file,
                    line,
                    described,
                    true,
                    DIFlags::ZERO,
                )
            }
            None => {
                self.locate(emitter, mark.origin);
                let scope =
                    builder.create_lexical_block(self.current.get(), self.file, line, column);
                self.current.set(scope.as_debug_info_scope());
                builder.create_auto_variable(
                    self.current.get(),
                    name,
                    self.file,
                    line,
                    described,
                    true,
                    DIFlags::ZERO,
                    0,
                )
            }
        };
        self.bind(emitter, slot, variable, line);
        Variable { slot, ty }
    }

    fn bind(
        &self,
        emitter: &Emitter<'_, 'c>,
        slot: Val<'c>,
        variable: DILocalVariable<'c>,
        line: u32,
    ) {
        let builder = &self.info.builder;
        let location =
            builder.create_debug_location(emitter.unit.context, line, 0, self.current.get(), None);
        // SAFETY: all of these belong to the builder's module. The safe wrapper takes the record
        // that this gives for an instruction.
        unsafe {
            LLVMDIBuilderInsertDeclareRecordAtEnd(
                builder.as_mut_ptr(),
                slot.as_value_ref(),
                variable.as_mut_ptr(),
                builder.create_expression(Vec::new()).as_mut_ptr(),
                location.as_mut_ptr(),
                emitter.here().as_mut_ptr(),
            );
        }
    }
}
