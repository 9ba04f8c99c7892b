//! Narrows each length to what the target can address. The lowering gives a length the same type on
//! every target.
//!
//! ```text
//! n: 0...2**48 = Len xs      =>      m: 0...2**48 = Len xs
//!                                    n: u32 = Cast m             on a 32-bit target
//! ```

use crate::{Function, Inst, Op, Ty};

pub fn bound_lengths(function: &mut Function, pointer_bits: u32) {
    let addressable = Ty::unsigned(pointer_bits);
    if addressable.includes(&Ty::length()) {
        return;
    }
    for block in function.blocks.values_mut() {
        for mut inst in std::mem::take(&mut block.insts) {
            let narrowed = (inst.op == Op::Len).then(|| {
                let length = inst.result();
                inst.results[0] = function.values.alloc(function.values[length].clone());
                function.values[length].ty = addressable.clone();
                Inst::new(Op::Cast, &inst.results, &[length], inst.origin)
            });
            block.insts.extend([inst].into_iter().chain(narrowed));
        }
    }
}
