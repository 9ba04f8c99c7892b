//! Moving runs of elements at once. Each target has no other owner.

use ambit_mir::{Bulk, Ty};
use inkwell::IntPredicate;

use super::{Operand, Sequence, element_of};
use crate::emit::Emitter;
use crate::glue::Change;
use crate::handles::{Val, built};

impl<'c> Emitter<'_, 'c> {
    /// Gives the changed target. `rest` holds the other operands.
    pub fn bulk(
        &self,
        work: Bulk,
        (target, ty): (Operand<'c>, &Ty),
        rest: &[Operand<'c>],
    ) -> Operand<'c> {
        let (whole, element) = (self.elements(&target, ty), &element_of(ty));
        let position = |index: usize| self.position(rest[index].num());
        // A count above every length is refused by the runtime, and a sum with it cannot wrap.
        let count = |index: usize| self.capped_word(rest[index].num(), 1 << 62);
        let longer = |extra: Val<'c>| {
            let [length, extra] = [whole.length, extra].map(|own| self.resize(own, 64, false));
            self.lengthen(whole, self.add(length, extra), element)
        };
        let run = |list: Sequence<'c>, start: Val<'c>, length: Val<'c>| Sequence {
            data: self.element_at(list.data, start, element),
            length,
        };
        match work {
            Bulk::Reserve => Operand::Sequence(Sequence { data: longer(count(0)).data, ..whole }),
            Bulk::Extend => {
                let list = longer(rest[0].sequence().length);
                self.initialise(
                    self.element_at(list.data, whole.length, element),
                    rest[0].sequence(),
                    element,
                );
                Operand::Sequence(list)
            }
            Bulk::ExtendWithin => {
                let (from, list) = (position(0), longer(count(1)));
                // Each round can copy all that lies after `from`, which doubles.
                let round = |[end]: [Val<'c>; 1]| {
                    let length = self
                        .intrinsic("llvm.umin", &[self.sub(end, from), self.sub(list.length, end)]);
                    self.initialise(
                        self.element_at(list.data, end, element),
                        run(list, from, length),
                        element,
                    );
                    [self.add(end, length)]
                };
                self.iterate(
                    [whole.length],
                    |[end]| self.icmp(IntPredicate::ULT, end, list.length),
                    round,
                );
                Operand::Sequence(list)
            }
            Bulk::CopyFrom => {
                let source = rest[1].sequence();
                self.overwrite(run(whole, position(0), source.length), source, element);
                target
            }
            Bulk::Rearranged => target,
            Bulk::CopyWithin => {
                let [from, to] = [0, 1].map(|index| run(whole, position(index), position(2)));
                self.move_within(to, from, self.sub(position(1), position(0)), element);
                target
            }
        }
    }

    fn initialise(&self, to: Val<'c>, from: Sequence<'c>, element: &Ty) {
        let layout = &self.unit.layout;
        let bytes = self.mul(from.length, self.size(layout.size(element)));
        self.copy(to, from.data, bytes, layout.alignment(element));
        self.change_elements(Change::Retain, from, element);
    }

    /// The two may overlap.
    fn overwrite(&self, to: Sequence<'c>, from: Sequence<'c>, element: &Ty) {
        self.change_elements(Change::Retain, from, element);
        self.change_elements(Change::Release, to, element);
        self.move_bytes(to, from, element);
    }

    /// The elements that lie in both runs would be retained and released, and so are left alone.
    fn move_within(&self, to: Sequence<'c>, from: Sequence<'c>, shift: Val<'c>, element: &Ty) {
        if self.unit.program.holds_heap(element) {
            let goes_up = self.icmp(IntPredicate::SGT, shift, self.size(0));
            let distance = self.select(goes_up, shift, self.sub(self.size(0), shift));
            let length = self.intrinsic("llvm.umin", &[distance, from.length]);
            let (first, last) = (self.size(0), self.sub(from.length, length));
            let end = |run: Sequence<'c>, start| Sequence {
                data: self.element_at(run.data, start, element),
                length,
            };
            self.change_elements(
                Change::Retain,
                end(from, self.select(goes_up, first, last)),
                element,
            );
            self.change_elements(
                Change::Release,
                end(to, self.select(goes_up, last, first)),
                element,
            );
        }
        self.move_bytes(to, from, element);
    }

    fn move_bytes(&self, to: Sequence<'c>, from: Sequence<'c>, element: &Ty) {
        let bytes = self.mul(from.length, self.size(self.unit.layout.size(element)));
        let alignment = self.unit.layout.alignment(element) as u32;
        let [to, from] = [to, from].map(|run| run.data.into_pointer_value());
        built(self.raw.build_memmove(to, alignment, from, alignment, bytes.into_int_value()));
    }
}
