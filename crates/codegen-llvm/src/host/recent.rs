//! Calls on one opaque value on wasm32, which mostly need nothing of the runtime.
//!
//! There is one thread, and without an `extern fn` no call starts inside another. So a claim matters
//! only to a call that fails, or that leaves new blocks. The runtime lists the handles that it has
//! lately found usable. A call that finds its handle there just notes it, and if it ends in either of
//! those ways, `ambit_handles_let_go` makes the claim belatedly. `ambit.h` declares the variables.

use ambit_interface::{Cause, ForeignType};
use ambit_mir::Odds;
use inkwell::IntPredicate;
use inkwell::values::BasicValue;

use super::arguments::Entry;
use crate::builder::AliasClass;
use crate::emit::Emitter;
use crate::handles::Val;
use crate::runtime::{self, CType};
use crate::unit::Unit;

/// `AMBIT_RECENT_COUNT`, and the size of an `AmbitRecent`.
const RECENT_COUNT: u32 = 256;
const RECENT_BYTES: u64 = 16;

impl Entry<'_> {
    pub(super) fn may_skip_claim(self, unit: &Unit) -> bool {
        let Entry { interface, function, .. } = self;
        let with_handles = |ty: &&ForeignType| interface.holds_handles(ty);
        let params = function.params.iter().map(|param| &param.ty).filter(with_handles);
        unit.target.is_wasm()
            && interface.externs.is_empty()
            && matches!(Vec::from_iter(params)[..], [ForeignType::Opaque(_)])
            && !function.result.iter().any(|result| interface.holds_handles(&result.ty))
    }
}

impl<'c> Emitter<'_, 'c> {
    /// The address of a recent handle's value, and else what `claim` gives.
    pub(super) fn recent_or(
        &self,
        handle: Val<'c>,
        type_index: usize,
        flags: u32,
        claim: impl FnOnce() -> Val<'c>,
    ) -> Val<'c> {
        let handle = self.address_of(handle);
        let pair = |high: u64| self.or(self.resize(handle, 64, false), self.int(64, high << 32));
        let twice_index = self.and(handle, self.int(32, 2 * (RECENT_COUNT - 1)));
        let recent =
            self.indexed(self.wasm_variable("ambit_recent"), twice_index, RECENT_BYTES / 2);
        let key = self.load(self.unit.c_type(CType::I64), recent, AliasClass::Any);
        let skip = || {
            self.store_volatile(self.wasm_variable("ambit_unclaimed"), pair(flags.into()));
            // An exception of the engine sets no cause, and must not be taken for an earlier refusal.
            let trap = self.int(8, Cause::Trap as u32);
            self.store_volatile(self.wasm_variable("ambit_cause"), trap);
            self.load(self.unit.c_type(CType::Ptr), self.offset(recent, 8), AliasClass::Any)
        };
        let is_recent = self.icmp(IntPredicate::EQ, key, pair(type_index as u64 + 1));
        self.choose(is_recent, Odds::Likely, skip, claim)
    }

    /// Ends a call that may have skipped its claim, and gives its status.
    pub(super) fn let_go_if_needed(&self, status: Val<'c>, is_guarded: bool) -> Val<'c> {
        let unclaimed = self.wasm_variable("ambit_unclaimed");
        let noted = self.load_volatile(self.unit.c_type(CType::I64), unclaimed);
        let succeeded = self.icmp(IntPredicate::SGE, status, self.int(32, 0));
        let mut is_done = self.and(self.is_nonzero(noted), succeeded);
        if is_guarded {
            let newest = self.wasm_variable("ambit_newest_block");
            let newest = self.load_volatile(self.unit.c_type(CType::Size), newest);
            is_done = self.and(is_done, self.equals(newest, 0));
        }
        let forget = || {
            self.store_volatile(unclaimed, self.int(64, 0));
            status
        };
        let let_go = || self.runtime_result(runtime::HANDLES_LET_GO, &[status]);
        self.choose(is_done, Odds::Likely, forget, let_go)
    }

    /// What `ambit_call` does on wasm32, where a trap unwinds to the host and so needs no way back.
    pub(super) fn one_call_deeper(&self, call: impl FnOnce() -> Val<'c>) -> Val<'c> {
        let depth = self.wasm_variable("ambit_call_depth");
        let outer = self.load_volatile(self.unit.c_type(CType::I32), depth);
        self.store_volatile(depth, self.add(outer, self.int(32, 1)));
        let status = call();
        self.store_volatile(depth, outer);
        status
    }

    /// The address of a variable of the runtime. One that its functions use behind the optimiser's back
    /// needs volatile access.
    fn wasm_variable(&self, name: &str) -> Val<'c> {
        let module = &self.unit.module;
        let declare = || module.add_global(self.unit.int_type(8).array_type(0), None, name);
        module.get_global(name).unwrap_or_else(declare).as_basic_value_enum()
    }
}
