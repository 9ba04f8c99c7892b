//! Short names for the things of LLVM that are passed around.

use inkwell::basic_block::BasicBlock;
use inkwell::builder::BuilderError;
use inkwell::types::BasicTypeEnum;
use inkwell::values::BasicValueEnum;

/// An LLVM value, as opposed to a [`Value`](ambit_mir::Value) of the MIR.
pub(crate) type Val<'c> = BasicValueEnum<'c>;
pub(crate) type Type<'c> = BasicTypeEnum<'c>;
/// An LLVM block, as opposed to a [`Block`](ambit_mir::Block) of the MIR.
pub(crate) type Label<'c> = BasicBlock<'c>;

/// LLVM's builder fails only when it is misused.
pub(crate) fn built<T>(result: Result<T, BuilderError>) -> T {
    result.expect("the instruction is well formed")
}
