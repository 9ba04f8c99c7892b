//! A function's own memory: on the stack, or on the heap where it would be too much.

use ambit_mir::Odds;
use inkwell::IntPredicate;
use inkwell::builder::Builder;
use inkwell::context::Context;
use inkwell::module::Linkage;
use inkwell::values::BasicValue;

use super::{Emitter, Label, Region, Val, built};
use crate::routines::{self, C};
use crate::trap::OnTrap;

/// The most bytes that one slot takes on the stack.
const LARGEST_SLOT: u64 = 64 << 10;
/// Once a frame has this many bytes, only small slots are added to it.
const LARGEST_FRAME: u64 = 160 << 10;
const SMALL_SLOT: u64 = 256;
/// The heap slots of recursive functions stand for stack, and overflow past this many bytes.
const MOST_COUNTED_BYTES: u64 = 2 << 30;

pub(super) struct Frame<'c> {
    /// Writes in the entry block, which holds nothing but the slots.
    entry: Builder<'c>,
    bytes: u64,
    /// Each holds the address of a slot on the heap, or null until its first use, and has its size.
    heap_slots: Vec<(Val<'c>, u64)>,
    counts_heap_slots: bool,
    scratch_in_use: Vec<(u64, Val<'c>)>,
    scratch_free: Vec<(u64, Val<'c>)>,
    /// The blocks that return, once the heap slots are freed.
    exits: Vec<Exit<'c>>,
}

struct Exit<'c> {
    label: Label<'c>,
    results: Vec<Val<'c>>,
    location: Option<inkwell::debug_info::DILocation<'c>>,
}

impl<'c> Frame<'c> {
    pub fn new(context: &'c Context, entry: Label<'c>) -> Self {
        let builder = context.create_builder();
        builder.position_at_end(entry);
        Self {
            entry: builder,
            bytes: 0,
            heap_slots: Vec::new(),
            counts_heap_slots: false,
            scratch_in_use: Vec::new(),
            scratch_free: Vec::new(),
            exits: Vec::new(),
        }
    }

    fn has_room(&self, size: u64) -> bool {
        size <= SMALL_SLOT || size <= LARGEST_SLOT && self.bytes + size <= LARGEST_FRAME
    }
}

impl<'c> Emitter<'_, 'c> {
    /// Memory that lasts until the function returns. It is the same each time that this code runs.
    pub fn slot(&self, size: u64) -> Val<'c> {
        if self.frame.borrow().has_room(size) {
            self.stack_slot(size)
        } else {
            self.heap_slot(size)
        }
    }

    /// Memory that lasts until [`Self::recycle_scratch`].
    pub fn scratch(&self, size: u64) -> Val<'c> {
        let mut frame = self.frame.borrow_mut();
        let free = frame.scratch_free.iter().rposition(|&(own, _)| own == size);
        let reused = free.map(|index| frame.scratch_free.swap_remove(index).1);
        let has_room = frame.has_room(size);
        drop(frame);
        let slot = match reused {
            Some(slot) => slot,
            None if has_room => self.stack_slot(size),
            None => return self.heap_slot(size),
        };
        self.frame.borrow_mut().scratch_in_use.push((size, slot));
        slot
    }

    /// Lets later code reuse the scratch memory, except that which is kept: it is now a slot.
    pub fn recycle_scratch(&self, is_kept: impl Fn(Val<'c>) -> bool) {
        let frame = &mut *self.frame.borrow_mut();
        frame
            .scratch_free
            .extend(frame.scratch_in_use.drain(..).filter(|&(_, slot)| !is_kept(slot)));
    }

    pub fn stack_slot(&self, size: u64) -> Val<'c> {
        let mut frame = self.frame.borrow_mut();
        frame.bytes += size;
        let slot =
            built(frame.entry.build_alloca(self.unit.int_type(8).array_type(size as u32), ""));
        let instruction = slot.as_instruction_value().expect("a slot is an instruction");
        instruction
            .set_alignment(if size >= 64 { 16 } else { 8 })
            .expect("a slot has an alignment");
        slot.into()
    }

    fn heap_slot(&self, size: u64) -> Val<'c> {
        let holder = self.stack_slot(self.unit.target.address_bytes);
        built(self.frame.borrow().entry.build_store(holder.into_pointer_value(), self.null()));
        self.frame.borrow_mut().heap_slots.push((holder, size));
        let known = self.load(self.unit.c_type(C::Ptr), holder, Region::Any);
        let allocate = || {
            if let Some(before) = self.change_count(|count| self.add(count, self.word(size))) {
                let most = self.word(MOST_COUNTED_BYTES);
                self.overflow_unless(self.icmp(IntPredicate::ULE, before, most));
            }
            let fresh = self.ask(routines::ALLOCATE, &[self.size(size)]);
            self.store(holder, fresh, Region::Any);
            fresh
        };
        self.choose(self.is_nonzero(known), Odds::Unknown, || known, allocate)
    }

    /// Makes an endless recursion of this function trap before its slots have filled the heap.
    pub fn count_heap_slots(&self) {
        self.frame.borrow_mut().counts_heap_slots = true;
    }

    /// If this function's heap slots are counted, changes the count of bytes and gives the old one.
    fn change_count(&self, change: impl FnOnce(Val<'c>) -> Val<'c>) -> Option<Val<'c>> {
        const COUNT: &str = "amb.heap_slot.bytes";
        if !self.frame.borrow().counts_heap_slots {
            return None;
        }
        let (module, word) = (&self.unit.module, self.unit.c_type(C::I64));
        let count = module.get_global(COUNT).unwrap_or_else(|| {
            let count = module.add_global(word, None, COUNT);
            count.set_linkage(Linkage::Internal);
            count.set_initializer(&word.const_zero());
            count
        });
        let before = self.load(word, count.as_basic_value_enum(), Region::StackLimit);
        self.store(count.as_basic_value_enum(), change(before), Region::StackLimit);
        Some(before)
    }

    /// Traps if the stack is nearly used up.
    pub fn check_stack(&self) {
        const LIMIT: &str = "ambit_stack_limit";
        let (module, size) = (&self.unit.module, self.unit.c_type(C::Size));
        let limit = module.get_global(LIMIT).unwrap_or_else(|| {
            let limit = module.add_global(size, None, LIMIT);
            limit.set_thread_local(!self.unit.target.is_wasm());
            limit
        });
        let limit = self.load(size, limit.as_basic_value_enum(), Region::StackLimit);
        let top = self.intrinsic_over("llvm.stacksave", &[self.unit.c_type(C::Ptr)], &[])[0];
        self.overflow_unless(self.icmp(IntPredicate::UGE, self.address_of(top), limit));
    }

    fn overflow_unless(&self, has_room: Val<'c>) {
        self.ensure(has_room, || {
            self.run(routines::STACK_OVERFLOW, &[]);
        });
    }

    pub fn give_back(&self, results: &[Val<'c>]) {
        let location = self.builder.get_current_debug_location();
        let exit = Exit { label: self.here(), results: results.to_vec(), location };
        self.frame.borrow_mut().exits.push(exit);
    }

    /// Joins each result by itself. LLVM would join whole structs, and then not see which status
    /// each way gives to the caller's test.
    fn join_exits(&self, exits: &[Exit<'c>]) -> Exit<'c> {
        let label = self.label();
        self.enter(label);
        let phis =
            Vec::from_iter(exits[0].results.iter().map(|result| self.phi(result.get_type())));
        for exit in exits {
            self.enter(exit.label);
            self.jump(label);
            for (phi, result) in phis.iter().zip(&exit.results) {
                phi.add_incoming(&[(result, exit.label)]);
            }
        }
        let results = phis.iter().map(|phi| phi.as_basic_value()).collect();
        Exit { label, results, location: exits[0].location }
    }

    pub(super) fn close_frame(&self, start: Label<'c>) {
        let (exits, heap_slots) = {
            let frame = &mut *self.frame.borrow_mut();
            built(frame.entry.build_unconditional_branch(start));
            (std::mem::take(&mut frame.exits), std::mem::take(&mut frame.heap_slots))
        };
        // A debugger should find each return on its own line.
        let joins = self.on_trap.get() == OnTrap::Return && self.unit.debug.is_none();
        let exits = if joins && exits.len() > 1 { vec![self.join_exits(&exits)] } else { exits };
        for Exit { label, results, location } in exits {
            self.enter(label);
            if let Some(location) = location {
                self.builder.set_current_debug_location(location);
            }
            for &(holder, size) in &heap_slots {
                let slot = self.load(self.unit.c_type(C::Ptr), holder, Region::Any);
                self.when(self.is_nonzero(slot), Odds::Unknown, || {
                    self.run(routines::FREE, &[slot]);
                    self.change_count(|count| self.sub(count, self.word(size)));
                });
            }
            built(match &results[..] {
                [] => self.builder.build_return(None),
                [result] => self.builder.build_return(Some(result)),
                _ => self.builder.build_aggregate_return(&results),
            });
        }
    }
}
