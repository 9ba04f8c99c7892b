//! Each variable gets a slot that every assignment stores to. LLVM's optimiser removes it again,
//! and keeps track of where the value then is.

use std::cell::{Cell, OnceCell};

use ambit_interval::Interval;
use ambit_mir::analysis::cfg::Cfg;
use ambit_mir::layout::Layout;
use ambit_mir::{Function, Mark, Op, Origin, Span, Ty};
use indexmap::IndexMap;
use inkwell::debug_info::{AsDIScope, DIFlags, DIFlagsConstants, DIType};
use inkwell::llvm_sys::debuginfo::LLVMDIBuilderInsertDeclareRecordAtEnd;
use inkwell::values::AsValueRef;
use rustc_hash::FxHashSet;

use super::Scopes;
use super::types::{LARGE, Member};
use crate::builder::AliasClass;
use crate::emit::Emitter;
use crate::handles::Val;
use crate::memory::Operand;

/// The variables of a function, by the place of their declaration and their name.
pub(super) struct Variables<'c> {
    all: IndexMap<(Origin, &'c str), Variable<'c>>,
    /// How many parameters have been declared.
    params: Cell<u32>,
}

/// A struct travels as its leaves, which are put together again here.
#[derive(Default)]
struct Variable<'c> {
    is_param: bool,
    /// By the leaf's whole name, such as `p.origin.x`.
    leaves: IndexMap<&'c str, Leaf>,
    size: u64,
    slot: OnceCell<Val<'c>>,
}

struct Leaf {
    /// Holds every value that it is given.
    ty: Ty,
    offset: u64,
    size: u64,
}

impl<'c> Variables<'c> {
    pub fn new(function: &'c Function, cfg: &Cfg, layout: &Layout) -> Self {
        let mut all: IndexMap<_, Variable> = IndexMap::new();
        let params = FxHashSet::from_iter(
            function.params().iter().map(|&param| function.values[param].origin),
        );
        for inst in cfg.order.iter().flat_map(|&block| &function.blocks[block].insts) {
            let Op::Mark(Mark::Variable { name, declared }) = &inst.op else { continue };
            let key @ (origin, _) = key(inst.origin, name, *declared);
            let is_param = params.contains(&origin);
            let variable =
                all.entry(key).or_insert_with(|| Variable { is_param, ..Variable::default() });
            let ty = shown_ty(function.ty(inst.subject()));
            let leaf =
                variable.leaves.entry(name).or_insert(Leaf { ty: ty.clone(), offset: 0, size: 0 });
            if let (Ty::Int(known), Ty::Int(more)) = (&mut leaf.ty, ty) {
                *known = known.join(&more);
            }
        }
        for variable in all.values_mut() {
            for leaf in variable.leaves.values_mut() {
                leaf.size =
                    if matches!(leaf.ty, Ty::Array(..)) { 8 } else { layout.size(&leaf.ty) };
                leaf.offset = variable.size;
                variable.size += leaf.size.next_multiple_of(8);
            }
        }
        Self { all, params: Cell::new(0) }
    }
}

fn key(used: Origin, leaf: &str, declared: Span) -> (Origin, &str) {
    (Origin { span: declared, ..used }, leaf.split_once('.').map_or(leaf, |(variable, _)| variable))
}

/// A debugger would show a byte as a character, so integers take at least 32 bits.
fn shown_ty(ty: &Ty) -> Ty {
    ty.range().map_or_else(|| ty.clone(), |range| Ty::Int(range.join(&Interval::unsigned(17))))
}

impl<'c> Scopes<'_, 'c> {
    /// Records the new value of a variable's leaf.
    pub fn assign(
        &self,
        emitter: &Emitter<'_, 'c>,
        used: Origin,
        (name, declared): (&'c str, Span),
        value: &Operand<'c>,
    ) {
        let key = key(used, name, declared);
        let variable = &self.variables.all[&key];
        let slot = *variable.slot.get_or_init(|| self.declare(emitter, key, variable));
        let leaf = &variable.leaves[name];
        let address = emitter.offset(slot, leaf.offset);
        match value {
            Operand::Array(elements) => emitter.store(address, *elements, AliasClass::Any),
            Operand::Int(num) if leaf.ty.is_tagged() => {
                let (is_small, word) = match num.is_tagged() {
                    true => (emitter.is_small(num.value), emitter.untag(num.value)),
                    false => (
                        emitter.within(num, &Interval::signed(64)),
                        emitter.low_bits(num, 64).value,
                    ),
                };
                emitter.store(
                    address,
                    emitter.select(is_small, word, emitter.word(LARGE)),
                    AliasClass::Any,
                );
            }
            _ => emitter.store_leaf(address, &leaf.ty, value),
        }
    }

    fn declare(
        &self,
        emitter: &Emitter<'_, 'c>,
        (origin, name): (Origin, &str),
        variable: &Variable<'c>,
    ) -> Val<'c> {
        let (builder, flags) = (&self.info.builder, DIFlags::ZERO);
        let leaves: Vec<(&str, &Leaf)> =
            variable.leaves.iter().map(|(whole, leaf)| (&whole[name.len()..], leaf)).collect();
        let ty = self.assembled(emitter, &leaves).ty;
        let line = self.location(emitter, origin).get_line();
        let described = if variable.is_param && self.current.get() == self.outermost {
            self.variables.params.set(self.variables.params.get() + 1);
            builder.create_parameter_variable(
                self.outermost,
                name,
                self.variables.params.get(),
                self.file,
                line,
                ty,
                true,
                flags,
            )
        } else {
            self.current.set(
                builder
                    .create_lexical_block(self.current.get(), self.file, line, 0)
                    .as_debug_info_scope(),
            );
            builder.create_auto_variable(
                self.current.get(),
                name,
                self.file,
                line,
                ty,
                true,
                flags,
                0,
            )
        };
        let slot = emitter.frame.stack_slot(variable.size);
        // SAFETY: all of these belong to the builder's module. inkwell's wrapper would mistake
        // the debug record that this gives for an instruction.
        unsafe {
            LLVMDIBuilderInsertDeclareRecordAtEnd(
                builder.as_mut_ptr(),
                slot.as_value_ref(),
                described.as_mut_ptr(),
                builder.create_expression(Vec::new()).as_mut_ptr(),
                self.location(emitter, origin).as_mut_ptr(),
                emitter.here().as_mut_ptr(),
            );
        }
        slot
    }

    /// The type of some leaves, each with the rest of its name, such as `.origin.x`.
    fn assembled<'a>(
        &self,
        emitter: &Emitter<'_, 'c>,
        leaves: &[(&'a str, &Leaf)],
    ) -> Member<'a, 'c> {
        let (offset, last) = (leaves[0].1.offset, leaves[leaves.len() - 1].1);
        let size = last.offset + last.size - offset;
        let field = |rest: &'a str| rest.split('.').nth(1).unwrap_or_default();
        let member = |group: &[(&'a str, &Leaf)]| {
            let name = field(group[0].0);
            let inside: Vec<_> =
                group.iter().map(|&(rest, leaf)| (&rest[1 + name.len()..], leaf)).collect();
            let member = self.assembled(emitter, &inside);
            Member { name, offset: member.offset - offset, ..member }
        };
        let ty: DIType = match leaves {
            [("", leaf), ..] => self.info.variable_type(emitter.unit, &leaf.ty),
            _ => self.info.struct_type(
                "",
                size,
                &Vec::from_iter(leaves.chunk_by(|a, b| field(a.0) == field(b.0)).map(member)),
            ),
        };
        Member { name: "", offset, ty, size }
    }
}
