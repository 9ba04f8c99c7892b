//! The operations that the standard library is built on.

use ambit_interval::Interval;
use ambit_mir::{Bulk, Op, Primitive, Runtime, Step, Test, Ty, Value, Values};
use ambit_types::eval::STANDARD_INPUT;
use ambit_types::trap::Failure;
use ambit_types::tree::Intrinsic;
use ambit_types::ty::Ty as SourceTy;
use smallvec::smallvec;

use crate::Lowering;

impl Lowering<'_> {
    pub(crate) fn intrinsic(
        &mut self,
        intrinsic: Intrinsic,
        args: &[Value],
        ty: &SourceTy,
    ) -> Values {
        smallvec![match intrinsic {
            Intrinsic::CheckIndex => {
                self.b.check(Test::Index, Failure::Index, args, args);
                self.b.int(1)
            }
            Intrinsic::CheckSlice => {
                self.b.check(Test::Slice, Failure::Slice, args, args);
                self.b.int(1)
            }
            Intrinsic::ByteAt => {
                let len = self.b.len(args[0]);
                let (_, index) = self.index_within(len, args[1]);
                self.b.emit(Op::Get(smallvec![Step::Index]), &[args[0], index[0]], Ty::unsigned(8))
            }
            Intrinsic::Piece => {
                let len = self.b.len(args[0]);
                let ends = self.slice_within(len, args[1], Some(args[2]));
                self.b.view(args[0], ends[0], ends[1])
            }
            Intrinsic::Search => {
                let len = self.b.len(args[0]);
                let start = self.slice_within(len, args[2], None)[0];
                let operands = [args[0], args[1], start];
                let found = self.b.emit(Op::Runtime(Runtime::Piece), &operands, Ty::length());
                self.b.effect(Op::Assume(Test::Slice), &[start, found, len]);
                found
            }
            Intrinsic::TextOf => return self.runtime(Runtime::TextOf, args, ty),
            Intrinsic::ReadInput => {
                let path = self.text(STANDARD_INPUT);
                return self.input_output(Runtime::ReadInput, args, path, ty);
            }
            Intrinsic::ReadAt => return self.input_output(Runtime::ReadAt, args, args[0], ty),
            Intrinsic::AppendFile => return self.write_file(Runtime::AppendFile, args, ty),
            Intrinsic::Primitive(op) => {
                let words = Interval::unsigned(64);
                let operand = |&arg: &Value| match op {
                    Primitive::CarrylessMul => self.b.cast(arg, &words),
                    _ => arg,
                };
                let args = Values::from_iter(args.iter().map(operand));
                self.b.emit(Op::Primitive(op), &args, self.memory_ty(ty))
            }
        }]
    }

    /// Gives the changed target. The library has tested the positions and counts.
    pub(crate) fn bulk(&mut self, work: Bulk, target: Value, args: &[Value]) -> Value {
        let mut operands: Values = smallvec![target];
        for (position, &arg) in args.iter().enumerate() {
            // A list that would grow past every length is `out of memory`.
            let is_growth =
                matches!(work, Bulk::Reserve | Bulk::ExtendWithin) && position + 1 == args.len();
            operands.push(match self.b.ty(arg) {
                Ty::Int(_) if is_growth => self.b.cast(arg, &Interval::NON_NEGATIVE),
                Ty::Int(_) => self.as_length(arg),
                _ => arg,
            });
        }
        self.b.change(Op::Bulk(work), &operands)
    }
}
