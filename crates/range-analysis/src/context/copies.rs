//! Replaces each copy of a whole collection by the collection itself.
//!
//! A call passes a list or an array as a view of all of it. Once the call is inlined, the two names
//! would hide that a loop over one has tested the elements of the other:
//!
//! ```text
//! view = xs[0..<xs.len]; x = view[i]      becomes      x = xs[i]
//! ```
//!
//! Lending a part out becomes reading it, and giving it back becomes a store. The analysis allows all
//! this, and the back end does not.

use ambit_mir::analysis::cfg::Cfg;
use ambit_mir::analysis::definitions::{Definitions, constant};
use ambit_mir::simplify::{Aliases, length_sources};
use ambit_mir::{Access, Function, Op, Operands, Step, Store, Ty, Value};
use rustc_hash::FxHashSet;

pub(super) fn forward(function: &mut Function) {
    let cfg = Cfg::new(function);
    let (definitions, lengths) = (Definitions::new(function, &cfg), length_sources(function));
    let length_source = |value: Value| lengths.get(value).copied().unwrap_or(value);
    let is_length = |number: Value, collection: Value| match *function.ty(collection) {
        Ty::Array(_, count) => constant(function, number) == Some(&count.into()),
        _ => definitions.inst(function, definitions.uncast(function, number)).is_some_and(|inst| {
            inst.op == Op::Len && length_source(inst.subject()) == length_source(collection)
        }),
    };
    let is_whole = |access: Access| {
        access.path == [Step::Slice]
            && function.ty(access.root).element().is_some()
            && access.slice_bounds().is_some_and(|(start, end)| {
                constant(function, start).is_some_and(|start| start.is_zero())
                    && is_length(end, access.root)
            })
    };
    let (mut aliases, mut lent_whole, mut replaced) =
        (Aliases::default(), FxHashSet::default(), FxHashSet::default());
    for inst in cfg.order.iter().flat_map(|&block| &function.blocks[block].insts) {
        let original = match (&inst.op, inst.view()) {
            (Op::Copy | Op::ToList, _) => inst.subject(),
            (_, Operands::Load(part)) if is_whole(part) => part.root,
            (_, Operands::Store(Store { to, value })) if to.path.is_empty() => value,
            (_, Operands::Take { from, .. }) if is_whole(from) => {
                lent_whole.insert(inst.result());
                from.root
            }
            (_, Operands::Restore(Store { to, value })) if lent_whole.contains(&to.root) => value,
            _ => continue,
        };
        inst.results.iter().for_each(|&result| aliases.insert(result, original));
        replaced.insert(inst.result());
    }
    for block in function.blocks.values_mut() {
        block
            .insts
            .retain(|inst| inst.results.first().is_none_or(|first| !replaced.contains(first)));
        for inst in &mut block.insts {
            match inst.op.clone() {
                Op::Take(path) => {
                    aliases.insert(inst.results.remove(0), inst.subject());
                    inst.op = Op::Get(path);
                }
                Op::Restore(path) if path.last() != Some(&Step::Slice) => inst.op = Op::Set(path),
                _ => {}
            }
        }
    }
    aliases.apply(function);
}
