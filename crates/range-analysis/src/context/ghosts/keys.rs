//! Addresses a table's entries by their keys instead of their slots, which move.
//!
//! ```text
//! slot = find t, k; x = t.entry[slot]        becomes        x = t.entry[k]
//! ```
//!
//! A table's column is then like a list with the keys as its indexes, except that its length means
//! nothing. An unknown number stands for a key that is not an integer, or is known only by its slot.

use ambit_interval::Interval;
use ambit_mir::analysis::cfg::Cfg;
use ambit_mir::analysis::definitions::Definitions;

use ambit_mir::{Function, Inst, Op, Operands, Step, Ty, Value};
use indexmap::IndexMap;

use crate::context::insert_all;

/// Gives the number that stands for each key that is inserted, if it is not one itself.
pub(super) fn address_by_key(function: &mut Function) -> IndexMap<Value, Value> {
    let (cfg, original) = (Cfg::new(function), function.clone());
    let definitions = Definitions::new(&original, &cfg);
    let mut numbers = IndexMap::new();
    let Function { blocks, values, .. } = function;
    let mut number = |of: Value| {
        let data =
            ambit_mir::ValueData { ty: Ty::Int(Interval::ALL), name: None, ..values[of].clone() };
        *numbers.entry(of).or_insert_with(|| values.alloc(data))
    };
    let is_integer = |key: Value| original.ty(key).range().is_some();
    for &block in &cfg.order {
        for (inst, changed) in original.blocks[block].insts.iter().zip(&mut blocks[block].insts) {
            if let Operands::Insert { key, .. } = inst.view()
                && !is_integer(key)
            {
                number(key);
            }
            let mut position = 1;
            for (step, operands) in inst.access().into_iter().flat_map(|access| access.steps()) {
                if let (Step::Key | Step::Entry, &[slot]) = (step, operands) {
                    let slot = definitions.uncast(&original, slot);
                    changed.args[position] = match definitions.inst(&original, slot).map(Inst::view)
                    {
                        Some(Operands::Find { key, .. }) if is_integer(key) => key,
                        Some(Operands::Find { key, .. }) => number(key),
                        _ => number(slot),
                    };
                }
                position += operands.len();
            }
        }
    }
    let unknown = |(&of, &number): (&Value, &Value)| {
        (definitions[of].point(), Inst::new(Op::Keep, &[of], &[number], original.values[of].origin))
    };
    insert_all(function, numbers.iter().map(unknown).collect());
    numbers
}
