//! Schoolbook products, one row at a time: Knuth, "The Art of Computer Programming", volume 2,
//! section 4.3.1, algorithm M.
//!
//! ```text
//! [a0 a1] * [b0 b1]    =>    sum = [a0 a1] * b0;  sum[1..] += [a0 a1] * b1
//! ```
//!
//! A *column* holds the products `a[i] * b[j]` with one `i + j`. Columns above the result's width are
//! left out, and so are those too low to matter to an estimate.

use std::cell::OnceCell;
use std::ops::Range;

use super::Wide;
use super::natural::{Limb, Natural, count_for};
use super::x86::LONGEST_REGISTER_ROW;
use crate::builder::NoWrap;
use crate::handles::Val;

/// In a shorter row there are too few carries for a second chain to pay.
const SHORTEST_ADX_ROW: usize = 3;

/// The number of which each row adds a multiple.
struct Factor<'l, 'c> {
    limbs: &'l [Limb<'c>],
    /// A copy for `mulx` to read, which leaves the registers to the sum.
    memory: OnceCell<Val<'c>>,
    /// For a single short row, the copy would only add delay.
    stays_in_registers: bool,
}

impl<'l, 'c> Factor<'l, 'c> {
    fn new(limbs: &'l [Limb<'c>], rows: usize) -> Self {
        let is_constant = limbs.iter().all(|limb| limb.into_int_value().is_const());
        let stays_in_registers = rows == 1 && limbs.len() <= LONGEST_REGISTER_ROW && !is_constant;
        Self { limbs, memory: OnceCell::new(), stays_in_registers }
    }
}

impl<'c> Wide<'_, '_, 'c> {
    /// `a * b + addend`.
    pub(super) fn times_plus(
        &self,
        a: &Natural<'c>,
        b: &Natural<'c>,
        addend: &Natural<'c>,
    ) -> Natural<'c> {
        let max = &a.max * &b.max + &addend.max;
        Natural { limbs: self.columns(&a.limbs, &b.limbs, &addend.limbs, 0..count_for(&max)), max }
    }

    /// The low `columns.end` limbs of `addend` plus each `a[i] * b[j]` with `i + j` in `columns`.
    pub(super) fn columns(
        &self,
        a: &[Limb<'c>],
        b: &[Limb<'c>],
        addend: &[Limb<'c>],
        columns: Range<usize>,
    ) -> Vec<Limb<'c>> {
        let (long, short) = if a.len() > b.len() { (a, b) } else { (b, a) };
        if addend.len() > long.len() {
            return self.add_limbs(&self.columns(a, b, &[], columns.clone()), addend, columns.end);
        }
        let (mut sum, factor) = (addend.to_vec(), Factor::new(long, short.len()));
        for (j, &multiplier) in short.iter().enumerate().take(columns.end) {
            let part = columns.start.saturating_sub(j)..long.len().min(columns.end - j);
            self.add_row(&mut sum, j, &factor, part, multiplier);
        }
        sum.resize(columns.end, self.word(0));
        sum
    }

    /// The low `count` limbs. Each product of two different limbs is found once, and doubled.
    pub(super) fn square(&self, a: &[Limb<'c>], count: usize) -> Vec<Limb<'c>> {
        let (mut mixed, factor) = (Vec::new(), Factor::new(a, a.len()));
        for (j, &multiplier) in a.iter().enumerate().take(count) {
            self.add_row(&mut mixed, j, &factor, j + 1..a.len().min(count - j), multiplier);
        }
        let mixed = mixed.get(1..).unwrap_or_default();
        let doubled = self.add_limbs(mixed, mixed, count - 1);
        let squares: Vec<_> = a.iter().flat_map(|&limb| self.limb_product(limb, limb)).collect();
        [&squares[..1], &self.add_limbs(&doubled, &squares[1..], count - 1)].concat()
    }

    /// Adds `factor[part] * multiplier` to `sum`, with `factor[0]` at limb `offset`. The sum must
    /// end where the row does, or before; the row's carry becomes its new top limb.
    fn add_row(
        &self,
        sum: &mut Vec<Limb<'c>>,
        offset: usize,
        factor: &Factor<'_, 'c>,
        part: Range<usize>,
        multiplier: Limb<'c>,
    ) {
        if part.is_empty() || multiplier == self.word(0) {
            return;
        }
        let (start, end) = (offset + part.start, offset + part.end);
        let is_first = sum.len() <= start;
        sum.resize(end, self.word(0));
        let addend = sum.split_off(start);
        // Where every other limb is zero, the halves of the products need no adding up.
        let is_dense =
            factor.limbs[part.clone()].windows(2).any(|two| !two.contains(&self.word(0)));
        let has_two_chains =
            is_dense && multiplier != self.word(1) && part.len() >= SHORTEST_ADX_ROW;
        sum.extend(if self.unit.target.is_wasm() {
            self.row_by_halves(&addend, &factor.limbs[part], multiplier)
        } else if is_first {
            self.scaled(&factor.limbs[part], multiplier)
        } else if has_two_chains && self.has_adx() && factor.stays_in_registers {
            self.adx_row_in_registers(&addend, &factor.limbs[part], multiplier)
        } else if has_two_chains && self.has_adx() {
            let memory = *factor.memory.get_or_init(|| self.factor_in_memory(factor.limbs));
            self.adx_row(&addend, memory, part.start, multiplier)
        } else {
            self.add_limbs(&self.scaled(&factor.limbs[part], multiplier), &addend, addend.len() + 1)
        });
    }

    /// `a * multiplier`, which has one limb more.
    fn scaled(&self, a: &[Limb<'c>], multiplier: Limb<'c>) -> Vec<Limb<'c>> {
        let products = a.iter().map(|&limb| self.limb_product(limb, multiplier).into());
        let (lows, highs): (Vec<_>, Vec<_>) = products.unzip();
        [&lows[..1], &self.add_limbs(&lows[1..], &highs, a.len())].concat()
    }

    /// The low and the high limb.
    fn limb_product(&self, a: Limb<'c>, b: Limb<'c>) -> [Limb<'c>; 2] {
        if self.unit.target.is_wasm() {
            let row = self.row_by_halves(&[self.word(0)], &[a], b);
            return [row[0], row[1]];
        }
        for (constant, other) in [(a, b), (b, a)] {
            match constant.into_int_value().get_zero_extended_constant() {
                Some(0) => return [self.word(0); 2],
                Some(1) => return [other, self.word(0)],
                _ => {}
            }
        }
        let product = self.mul(self.resize(a, 128, false), self.resize(b, 128, false));
        let halves =
            self.split(self.without_wrap(product, NoWrap { signed: false, unsigned: true }), 2);
        [halves[0], halves[1]]
    }
}
