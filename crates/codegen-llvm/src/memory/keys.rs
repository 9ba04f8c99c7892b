//! Hashing and comparing the keys of tables, with code written for each type.
//!
//! A hash starts as the table's secret seed, and takes in one word of the key after another. Between
//! two words it is mixed by a folded multiplication, as in wyhash. At the end the top half of its
//! product with the seed is taken, as in Dietzfelbinger's multiply-shift.

use std::cell::Cell;

use ambit_mir::{CompareOp, Odds, Ty};
use inkwell::IntPredicate;
use inkwell::values::InstructionOpcode as Opcode;

use super::{Operand, Sequence};
use crate::builder::AliasClass;
use crate::emit::Emitter;
use crate::glue::Glue;
use crate::handles::Val;
use crate::objects::BOX_CONTENT;
use crate::runtime::{self, CType};

/// 2**64 divided by the golden ratio.
const GOLDEN: u64 = 0x9E37_79B9_7F4A_7C15;
/// A key of up to this many bytes is hashed and compared without a call.
const LONGEST_SHORT: u64 = 16;
/// A constant text of up to this many bytes is compared without a call.
const LONGEST_INLINE: u64 = 32;

/// A key that a search is for.
pub(super) struct Sought<'c> {
    pub key: Operand<'c>,
    /// Of 32 bits, with the top one set.
    pub hash: Val<'c>,
    /// Of a text, if that turns out to be short.
    words: Option<[Val<'c>; 2]>,
}

impl<'c> Emitter<'_, 'c> {
    pub(super) fn sought(&self, key: &Operand<'c>, ty: &Ty, seed: Val<'c>) -> Sought<'c> {
        let key = self.coerce(key, ty);
        let (state, words) = if *ty == Ty::Text {
            let (state, words) = self.absorb_text(seed, key.sequence());
            (state, Some(words))
        } else {
            let spread = self.mul(self.absorb(seed, &key, ty), self.word(GOLDEN));
            (self.xor(spread, self.shift(Opcode::LShr, spread, 32)), None)
        };
        let top = self.shift(Opcode::LShr, self.mul(state, seed), 32);
        Sought { key, hash: self.or(self.resize(top, 32, false), self.int(32, 1_u32 << 31)), words }
    }

    pub(super) fn is_sought(&self, stored: &Operand<'c>, sought: &Sought<'c>, ty: &Ty) -> Val<'c> {
        match sought.words {
            Some(words) => self.same_text_key(stored.sequence(), sought.key.sequence(), || words),
            None => self.same_key(stored, &sought.key, ty),
        }
    }

    /// The state with the key in it. It must be mixed before it takes in more.
    fn absorb(&self, state: Val<'c>, key: &Operand<'c>, ty: &Ty) -> Val<'c> {
        let by_glue = |address: Val<'c>, ty: &Ty| self.call(self.hasher(ty), &[address, state])[0];
        match (key, ty) {
            (Operand::Int(num), _) if num.is_tagged() => self.choose(
                self.is_small(num.value),
                Odds::Likely,
                || self.xor(state, num.value),
                || self.runtime_result(runtime::HASH_NUMBER, &[state, num.value]),
            ),
            (Operand::Int(num), _) if num.is_in_memory() => self.runtime_result(
                runtime::HASH_BYTES,
                &[state, num.value, self.size(num.width() / 8)],
            ),
            (Operand::Int(num), _) => {
                let limb =
                    |bit: u32| self.resize(self.shift(Opcode::LShr, num.value, bit), 64, false);
                let rest = (64..num.width()).step_by(64).map(limb);
                rest.fold(self.xor(state, limb(0)), |state, limb| self.xor(self.mixed(state), limb))
            }
            (_, Ty::Text) => self.absorb_text(state, key.sequence()).0,
            (_, Ty::Record(_)) => by_glue(key.first_part(), ty),
            (&Operand::Box(full), Ty::Box(content)) => {
                by_glue(self.offset(full, BOX_CONTENT), content)
            }
            _ => unreachable!("{ty} is no key"),
        }
    }

    fn hasher(&self, ty: &Ty) -> inkwell::values::FunctionValue<'c> {
        self.glue(Glue::Hash(ty.clone()), |body| {
            let [address, start] = body.params()[..] else { unreachable!("it has two parameters") };
            body.guard_recursion(ty);
            let state = match body.packed_key(address, ty) {
                Some(words) => words.into_iter().enumerate().fold(start, |state, (index, word)| {
                    body.xor(if index == 0 { state } else { body.mixed(state) }, word)
                }),
                None => body.absorb_leaves(start, address, ty),
            };
            body.frame.ret(&[state]);
        })
    }

    /// A record of machine integers, with neighbours that fit a word side by side in one.
    fn packed_key(&self, address: Val<'c>, ty: &Ty) -> Option<Vec<Val<'c>>> {
        let leaves = self.unit.layout.is_flat(ty).then(|| self.unit.layout.leaves(ty))?;
        let widths = leaves.iter().map(|it| it.ty.range()?.storage_bits().filter(|&it| it <= 64));
        let widths: Vec<u32> = widths.collect::<Option<_>>()?;
        let (mut words, mut used) = (Vec::new(), 0);
        for (leaf, width) in leaves.iter().zip(widths) {
            let bits = self.load_leaf(self.offset(address, leaf.offset), &leaf.ty).first_part();
            let bits = self.resize(bits, 64, false);
            match words.last_mut().filter(|_| used + width <= 64) {
                Some(word) => *word = self.or(*word, self.shift(Opcode::Shl, bits, used)),
                None => {
                    words.push(bits);
                    used = 0;
                }
            }
            used += width;
        }
        Some(words)
    }

    fn absorb_leaves(&self, start: Val<'c>, address: Val<'c>, ty: &Ty) -> Val<'c> {
        let (slot, word) = (self.frame.slot(8), self.unit.c_type(CType::I64));
        let state = || self.load(word, slot, AliasClass::Any);
        self.store(slot, start, AliasClass::Any);
        let is_first = Cell::new(true);
        self.for_each_leaf((address, ty), &|_| true, &|offset, ty| {
            let leaf = self.load_leaf(self.offset(address, offset), ty);
            let before = if is_first.replace(false) { state() } else { self.mixed(state()) };
            self.store(slot, self.absorb(before, &leaf, ty), AliasClass::Any);
        });
        state()
    }

    fn mixed(&self, state: Val<'c>) -> Val<'c> {
        self.folded_product(state, self.word(GOLDEN))
    }

    fn folded_product(&self, a: Val<'c>, b: Val<'c>) -> Val<'c> {
        let product = self.mul(self.resize(a, 128, false), self.resize(b, 128, false));
        let halves = [product, self.shift(Opcode::LShr, product, 64)];
        let [low, high] = halves.map(|half| self.resize(half, 64, false));
        self.xor(low, high)
    }

    fn xor(&self, a: Val<'c>, b: Val<'c>) -> Val<'c> {
        self.binary(Opcode::Xor, a, b)
    }

    fn same_key(&self, a: &Operand<'c>, b: &Operand<'c>, ty: &Ty) -> Val<'c> {
        let by_glue = |offset: u64, ty: &Ty| {
            let addresses = [a, b].map(|own| self.offset(own.first_part(), offset));
            self.is_nonzero(self.call(self.comparer(ty), &addresses)[0])
        };
        let by_value = || self.compare(CompareOp::Eq, a.num(), b.num());
        match ty {
            Ty::Int(_) if ty.is_tagged() => {
                let same_word = self.icmp(IntPredicate::EQ, a.first_part(), b.first_part());
                self.choose(same_word, Odds::Likely, || self.truth(true), by_value)
            }
            Ty::Int(_) => by_value(),
            Ty::Text => {
                self.same_text_key(a.sequence(), b.sequence(), || self.short_words(b.sequence()))
            }
            Ty::Record(_) => by_glue(0, ty),
            Ty::Box(content) => by_glue(BOX_CONTENT, content),
            _ => unreachable!("{ty} is no key"),
        }
    }

    /// A tag comes before its variants, so both sides hold the variant that is compared.
    fn comparer(&self, ty: &Ty) -> inkwell::values::FunctionValue<'c> {
        self.glue(Glue::SameKey(ty.clone()), |body| {
            let [a, b] = body.params()[..] else { unreachable!("it has two parameters") };
            body.guard_recursion(ty);
            let differ = body.label();
            body.for_each_leaf((a, ty), &|_| true, &|offset, ty| {
                let [a, b] = [a, b].map(|own| body.load_leaf(body.offset(own, offset), ty));
                body.require(body.same_key(&a, &b, ty), differ);
            });
            body.frame.ret(&[body.int(32, 1)]);
            body.enter(differ);
            body.frame.ret(&[body.int(32, 0)]);
        })
    }

    fn guard_recursion(&self, ty: &Ty) {
        let has_guard_page = !self.unit.is_library() && !self.unit.target.is_wasm();
        if !has_guard_page && self.unit.program.contains_itself(ty) {
            self.frame.check_stack(None);
        }
    }

    fn same_bytes(&self, a: Sequence<'c>, b: Val<'c>) -> Val<'c> {
        self.equals(self.runtime_result(runtime::BYTES_DIFFER, &[a.data, b, a.length]), 0)
    }

    /// Two words that, with the length, tell a text of 1 to [`LONGEST_SHORT`] bytes from any other.
    /// They are made of overlapping loads, as in wyhash.
    fn short_words(&self, Sequence { data, length }: Sequence<'c>) -> [Val<'c>; 2] {
        let joined = |size: u64, offsets: &[Val<'c>]| {
            let load = |&offset| {
                self.resize(self.unaligned_word(self.indexed(data, offset, 1), 0, size), 64, false)
            };
            let join = |high, low| self.or(self.shift(Opcode::Shl, high, 8 * size as u32), low);
            offsets.iter().map(load).reduce(join).expect("there is an offset")
        };
        let several = || {
            let step = self.shift(Opcode::Shl, self.shift(Opcode::LShr, length, 3), 2);
            let last = self.sub(length, self.size(4));
            vec![joined(4, &[self.size(0), step]), joined(4, &[last, self.sub(last, step)])]
        };
        let few = || {
            let offsets =
                [self.size(0), self.shift(Opcode::LShr, length, 1), self.sub(length, self.size(1))];
            vec![joined(1, &offsets), self.word(0)]
        };
        let words = self.choose_all(
            self.icmp(IntPredicate::UGE, length, self.size(4)),
            Odds::Unknown,
            several,
            few,
        );
        [words[0], words[1]]
    }

    fn is_short(&self, text: Sequence<'c>) -> Val<'c> {
        self.icmp(IntPredicate::ULT, self.sub(text.length, self.size(1)), self.size(LONGEST_SHORT))
    }

    /// Also gives the words of a short text.
    fn absorb_text(&self, state: Val<'c>, text: Sequence<'c>) -> (Val<'c>, [Val<'c>; 2]) {
        let short = || {
            let [a, b] = self.short_words(text);
            let other =
                self.mul(self.add(state, self.resize(text.length, 64, false)), self.word(GOLDEN));
            vec![self.folded_product(self.xor(a, state), self.xor(b, other)), a, b]
        };
        let long = || {
            let state = self.runtime_result(runtime::HASH_BYTES, &[state, text.data, text.length]);
            vec![state, self.word(0), self.word(0)]
        };
        let parts = self.choose_all(self.is_short(text), Odds::Likely, short, long);
        (parts[0], [parts[1], parts[2]])
    }

    /// For texts that are likely to be equal.
    fn same_text_key(
        &self,
        a: Sequence<'c>,
        b: Sequence<'c>,
        words_of_b: impl FnOnce() -> [Val<'c>; 2],
    ) -> Val<'c> {
        let short = || {
            let (ours, theirs) = (self.short_words(a), words_of_b());
            self.equals(self.or(self.xor(ours[0], theirs[0]), self.xor(ours[1], theirs[1])), 0)
        };
        let same_bytes =
            || self.choose(self.is_short(b), Odds::Likely, short, || self.same_bytes(a, b.data));
        self.choose(
            self.icmp(IntPredicate::EQ, a.length, b.length),
            Odds::Likely,
            same_bytes,
            || self.truth(false),
        )
    }

    pub fn same_text(&self, a: Sequence<'c>, b: Sequence<'c>) -> Val<'c> {
        let known =
            [a, b].iter().find_map(|own| own.length.into_int_value().get_zero_extended_constant());
        let same_bytes = || match known {
            Some(0) => self.truth(true),
            Some(length @ ..=LONGEST_INLINE) => {
                // Words of the largest size that fits, of which the last may overlap the one before.
                let size = 1 << length.min(8).ilog2();
                let starts = (0..length).step_by(size as usize).map(|at| at.min(length - size));
                self.all(starts.map(|start| {
                    let [a, b] = [a, b].map(|own| self.unaligned_word(own.data, start, size));
                    self.icmp(IntPredicate::EQ, a, b)
                }))
            }
            _ => self.same_bytes(a, b.data),
        };
        let same_length = self.icmp(IntPredicate::EQ, a.length, b.length);
        self.choose(same_length, Odds::Unknown, same_bytes, || self.truth(false))
    }

    pub fn unaligned_word(&self, data: Val<'c>, offset: u64, size: u64) -> Val<'c> {
        let slot = self.frame.scratch(8);
        self.copy(slot, self.offset(data, offset), self.size(size), 1);
        self.load(self.unit.int_type(8 * size as u32).into(), slot, AliasClass::Any)
    }
}
