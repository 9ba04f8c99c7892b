//! A function's own memory: on the stack, or on the heap where it would be too much.
//!
//! Returns are written last, as only then is it known what each has to free.

use std::cell::RefCell;
use std::ops::Deref;

use ambit_mir::Odds;
use inkwell::IntPredicate;
use inkwell::module::Linkage;
use inkwell::values::BasicValue;

use crate::builder::{AliasClass, Builder};
use crate::handles::{Label, Val, built};
use crate::runtime::{self, CType};

/// The most bytes that one slot takes on the stack.
const LARGEST_SLOT: u64 = 64 << 10;
/// Once a frame has this many bytes, only small slots are added to it.
const LARGEST_FRAME: u64 = 160 << 10;
const SMALL_SLOT: u64 = 256;
/// So much stack is taken for granted on a host's thread. More is tested for before it is used.
pub(crate) const UNTESTED_STACK: u64 = 8 << 10;
/// The heap slots of recursive functions stand for stack, and overflow past this many bytes.
const MOST_COUNTED_BYTES: u64 = 2 << 30;

pub(crate) struct Frame<'u, 'c> {
    builder: &'u Builder<'u, 'c>,
    /// Writes in the entry block, which holds nothing but the slots.
    entry: inkwell::builder::Builder<'c>,
    /// The block after that.
    start: Label<'c>,
    state: RefCell<State<'c>>,
}

#[derive(Default)]
struct State<'c> {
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

impl State<'_> {
    fn has_room(&self, size: u64) -> bool {
        size <= SMALL_SLOT || size <= LARGEST_SLOT && self.bytes + size <= LARGEST_FRAME
    }
}

impl<'u, 'c> Deref for Frame<'u, 'c> {
    type Target = Builder<'u, 'c>;

    fn deref(&self) -> &Self::Target {
        self.builder
    }
}

impl<'u, 'c> Frame<'u, 'c> {
    /// Gives the function its first blocks, and leaves the builder at the start of its code.
    pub fn open(builder: &'u Builder<'u, 'c>) -> Self {
        let entry = builder.unit.context.create_builder();
        entry.position_at_end(builder.label());
        let start = builder.label();
        builder.enter(start);
        Self { builder, entry, start, state: RefCell::default() }
    }

    /// Memory that lasts until the function returns. It is the same each time that this code runs.
    pub fn slot(&self, size: u64) -> Val<'c> {
        if self.state.borrow().has_room(size) {
            self.stack_slot(size)
        } else {
            self.heap_slot(size)
        }
    }

    /// Memory that lasts until [`Self::recycle_scratch`].
    pub fn scratch(&self, size: u64) -> Val<'c> {
        let mut state = self.state.borrow_mut();
        let free = state.scratch_free.iter().rposition(|&(own, _)| own == size);
        let reused = free.map(|index| state.scratch_free.swap_remove(index).1);
        let has_room = state.has_room(size);
        drop(state);
        let slot = match reused {
            Some(slot) => slot,
            None if has_room => self.stack_slot(size),
            None => return self.heap_slot(size),
        };
        self.state.borrow_mut().scratch_in_use.push((size, slot));
        slot
    }

    /// Lets later code reuse the scratch memory, except that which is kept: that becomes a slot.
    pub fn recycle_scratch(&self, is_kept: impl Fn(Val<'c>) -> bool) {
        let state = &mut *self.state.borrow_mut();
        state
            .scratch_free
            .extend(state.scratch_in_use.drain(..).filter(|&(_, slot)| !is_kept(slot)));
    }

    pub fn stack_slot(&self, size: u64) -> Val<'c> {
        let mut state = self.state.borrow_mut();
        state.bytes += size;
        let slot =
            built(self.entry.build_alloca(self.unit.int_type(8).array_type(size as u32), ""));
        let instruction = slot.as_instruction_value().expect("a slot is an instruction");
        instruction
            .set_alignment(if size >= 64 { 16 } else { 8 })
            .expect("a slot has an alignment");
        slot.into()
    }

    fn heap_slot(&self, size: u64) -> Val<'c> {
        let holder = self.stack_slot(self.unit.target.address_bytes);
        built(self.entry.build_store(holder.into_pointer_value(), self.null()));
        self.state.borrow_mut().heap_slots.push((holder, size));
        let known = self.load(self.unit.c_type(CType::Ptr), holder, AliasClass::Any);
        let allocate = || {
            if let Some(before) = self.change_count(|count| self.add(count, self.word(size))) {
                let most = self.word(MOST_COUNTED_BYTES);
                self.overflow_unless(self.icmp(IntPredicate::ULE, before, most));
            }
            let fresh = self.runtime_result(runtime::ALLOCATE, &[self.size(size)]);
            self.store(holder, fresh, AliasClass::Any);
            fresh
        };
        self.choose(self.is_nonzero(known), Odds::Unknown, || known, allocate)
    }

    /// Makes an endless recursion of this function trap before its slots have filled the heap.
    pub fn count_heap_slots(&self) {
        self.state.borrow_mut().counts_heap_slots = true;
    }

    /// If this function's heap slots are counted, changes the count of bytes and gives the old one.
    fn change_count(&self, change: impl FnOnce(Val<'c>) -> Val<'c>) -> Option<Val<'c>> {
        const COUNT: &str = "amb.heap_slot.bytes";
        if !self.state.borrow().counts_heap_slots {
            return None;
        }
        let (module, word) = (&self.unit.module, self.unit.c_type(CType::I64));
        let count = module.get_global(COUNT).unwrap_or_else(|| {
            let count = module.add_global(word, None, COUNT);
            count.set_linkage(Linkage::Internal);
            count.set_initializer(&word.const_zero());
            count
        });
        let before = self.load(word, count.as_basic_value_enum(), AliasClass::StackLimit);
        self.store(count.as_basic_value_enum(), change(before), AliasClass::StackLimit);
        Some(before)
    }

    /// Traps if the stack is nearly used up, or would be with `margin` bytes more.
    pub fn check_stack(&self, margin: Option<Val<'c>>) {
        const LIMIT: &str = "ambit_stack_limit";
        let (module, size) = (&self.unit.module, self.unit.c_type(CType::Size));
        let limit = module.get_global(LIMIT).unwrap_or_else(|| {
            let limit = module.add_global(size, None, LIMIT);
            limit.set_thread_local(!self.unit.target.is_wasm());
            limit
        });
        let limit = self.load(size, limit.as_basic_value_enum(), AliasClass::StackLimit);
        let limit = margin.map_or(limit, |margin| self.add(limit, margin));
        let top = self.intrinsic_over("llvm.stacksave", &[self.unit.c_type(CType::Ptr)], &[])[0];
        self.overflow_unless(self.icmp(IntPredicate::UGE, self.address_of(top), limit));
    }

    fn overflow_unless(&self, has_room: Val<'c>) {
        self.ensure(has_room, || {
            self.call_runtime(runtime::STACK_OVERFLOW, &[]);
        });
    }

    /// Ends the block with a return.
    pub fn ret(&self, results: &[Val<'c>]) {
        let location = self.raw.get_current_debug_location();
        let exit = Exit { label: self.here(), results: results.to_vec(), location };
        self.state.borrow_mut().exits.push(exit);
    }

    /// Joins each result by itself. LLVM would join whole structs, and after inlining could not send
    /// a failing path straight to the caller's own failure.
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

    /// Writes the returns. `join` asks for a single one.
    pub fn close(&self, join: bool) {
        let (exits, heap_slots) = {
            let state = &mut *self.state.borrow_mut();
            built(self.entry.build_unconditional_branch(self.start));
            (std::mem::take(&mut state.exits), std::mem::take(&mut state.heap_slots))
        };
        let bytes = self.state.borrow().bytes;
        self.unit.calls.note_frame(self.function, bytes);
        if bytes > UNTESTED_STACK && self.unit.runs_on_host_stack() {
            // Inlined, its frame would be taken before the caller has tested the stack.
            self.unit.mark(self.function, &["noinline"]);
        }
        let exits = if join && exits.len() > 1 { vec![self.join_exits(&exits)] } else { exits };
        for Exit { label, results, location } in exits {
            self.enter(label);
            if let Some(location) = location {
                self.raw.set_current_debug_location(location);
            }
            for &(holder, size) in &heap_slots {
                let slot = self.load(self.unit.c_type(CType::Ptr), holder, AliasClass::Any);
                self.when(self.is_nonzero(slot), Odds::Unknown, || {
                    self.call_runtime(runtime::FREE, &[slot]);
                    self.change_count(|count| self.sub(count, self.word(size)));
                });
            }
            built(match &results[..] {
                [] => self.raw.build_return(None),
                [result] => self.raw.build_return(Some(result)),
                _ => self.raw.build_aggregate_return(&results),
            });
        }
    }
}
