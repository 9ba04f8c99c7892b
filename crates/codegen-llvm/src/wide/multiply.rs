//! Schoolbook products, one row at a time.

use std::ops::Range;

use inkwell::values::PointerValue;

use super::limbs::{Limb, Natural, count_for};
use super::{Instructions, Result, Wide};

/// In a shorter row there are too few carries for a second chain to pay.
const SHORTEST_ADX_ROW: usize = 3;

/// The number of which each row adds a multiple.
struct Factor<'a, 'ctx> {
    limbs: &'a [Limb<'ctx>],
    /// A copy for `mulx` to read, which leaves the registers to the sum.
    memory: Option<PointerValue<'ctx>>,
}

impl<'ctx> Wide<'_, 'ctx> {
    /// `a * b + addend`.
    pub(super) fn times_plus(
        &self,
        a: &Natural<'ctx>,
        b: &Natural<'ctx>,
        addend: &Natural<'ctx>,
    ) -> Result<Natural<'ctx>> {
        let max = &a.max * &b.max + &addend.max;
        let limbs = self.product(&a.limbs, &b.limbs, &addend.limbs, 0..count_for(&max))?;
        Ok(Natural { limbs, max })
    }

    /// The low `columns.end` limbs of `addend` plus each `a[i] * b[j]` with `i + j` in `columns`.
    pub(super) fn product(
        &self,
        a: &[Limb<'ctx>],
        b: &[Limb<'ctx>],
        addend: &[Limb<'ctx>],
        columns: Range<usize>,
    ) -> Result<Vec<Limb<'ctx>>> {
        let (long, short) = if a.len() > b.len() { (a, b) } else { (b, a) };
        if addend.len() > long.len() {
            let count = (a.len() + b.len()).min(columns.end);
            let product = self.product(a, b, &[], columns.start..count)?;
            return self.add(&product, addend, columns.end);
        }
        let mut sum = addend.to_vec();
        self.with_factor(long, short.len() + addend.len() > 1, |factor| {
            for (j, &multiplier) in short.iter().enumerate().take(columns.end) {
                let part = columns.start.saturating_sub(j)..long.len().min(columns.end - j);
                self.add_row(&mut sum, j, factor, part, multiplier)?;
            }
            Ok(())
        })?;
        sum.resize(columns.end, self.limb(0));
        Ok(sum)
    }

    /// The low `count` limbs. Each product of two different limbs is found once, and doubled.
    pub(super) fn square(&self, a: &[Limb<'ctx>], count: usize) -> Result<Vec<Limb<'ctx>>> {
        let mut mixed = Vec::new();
        // The rows after the first are shorter than `a` by two limbs or more.
        self.with_factor(a, a.len() >= SHORTEST_ADX_ROW + 2, |factor| {
            for (j, &multiplier) in a.iter().enumerate().take(count) {
                self.add_row(&mut mixed, j, factor, j + 1..a.len().min(count - j), multiplier)?;
            }
            Ok(())
        })?;
        let mut squares = Vec::new();
        for &limb in a.iter().take(count.div_ceil(2)) {
            squares.extend(<[_; 2]>::from(self.limb_product(limb, limb)?));
        }
        let mixed = mixed.get(1..).unwrap_or_default();
        let upper = self.add(&self.add(mixed, mixed, count - 1)?, &squares[1..], count - 1)?;
        Ok([&squares[..1], &upper].concat())
    }

    /// Adds `factor[part] * multiplier` to `sum`, with `factor[0]` at limb `offset`. The sum must
    /// end where the row does, or before; the row's carry becomes its new top limb.
    fn add_row(
        &self,
        sum: &mut Vec<Limb<'ctx>>,
        offset: usize,
        factor: &Factor<'_, 'ctx>,
        part: Range<usize>,
        multiplier: Limb<'ctx>,
    ) -> Result<()> {
        if part.is_empty() || multiplier.is_null() {
            return Ok(());
        }
        let (start, end) = (offset + part.start, offset + part.end);
        let is_first = sum.len() <= start;
        sum.resize(end, self.limb(0));
        let addend = sum.split_off(start);
        sum.extend(match factor.memory {
            Some(memory) if !is_first && part.len() >= SHORTEST_ADX_ROW => {
                self.adx_row(&addend, memory, part.start, multiplier)?
            }
            _ if is_first => self.scaled(&factor.limbs[part], multiplier)?,
            _ => self.add(&self.scaled(&factor.limbs[part], multiplier)?, &addend, addend.len() + 1)?,
        });
        Ok(())
    }

    /// `a * multiplier`, which has one limb more.
    fn scaled(&self, a: &[Limb<'ctx>], multiplier: Limb<'ctx>) -> Result<Vec<Limb<'ctx>>> {
        let products = a.iter().map(|&limb| self.limb_product(limb, multiplier));
        let (lows, highs): (Vec<_>, Vec<_>) = products.collect::<Result<_>>()?;
        Ok([&lows[..1], &self.add(&lows[1..], &highs, a.len())?].concat())
    }

    /// The low and the high limb.
    fn limb_product(&self, a: Limb<'ctx>, b: Limb<'ctx>) -> Result<(Limb<'ctx>, Limb<'ctx>)> {
        let ty = self.limbs_type(2);
        let product = self.builder.build_int_nuw_mul(self.resize(a, ty)?, self.resize(b, ty)?, "")?;
        let halves = self.split(product, 2)?;
        Ok((halves[0], halves[1]))
    }

    fn with_factor(
        &self,
        limbs: &[Limb<'ctx>],
        accumulates: bool,
        rows: impl FnOnce(&Factor<'_, 'ctx>) -> Result<()>,
    ) -> Result<()> {
        let has_adx = self.instructions == Instructions::X86_64Adx;
        if has_adx && accumulates && limbs.len() >= SHORTEST_ADX_ROW {
            self.in_memory(limbs, |memory| rows(&Factor { limbs, memory: Some(memory) }))
        } else {
            rows(&Factor { limbs, memory: None })
        }
    }
}
