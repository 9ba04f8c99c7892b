//! Functions that have no source: entry points and helpers.

use ambit_hir::{Db, ItemId};
use ambit_mir::{
    Arith, ErrorCode, FnRef, Function, Helper, Odds, Op, Origin, Passing, Runtime, Ty, Value,
    Values,
};
use ambit_types::tree::{Builtin, CompareOp, Format};
use ambit_types::ty::Ty as SourceTy;
use la_arena::Arena;

use crate::Lowering;
use crate::loops::Direction;

/// Calls `main` with the command line's values, and turns its result into an exit status.
pub(crate) fn main_entry(db: &dyn Db, main: ItemId) -> Function {
    entry(db, main, |this| {
        let signature = ambit_types::signature(db, main);
        let args: Vec<Values> = signature
            .params
            .iter()
            .map(|param| this.parameter_leaves(&param.ty, Passing::Borrowed))
            .collect();
        this.test_on_entry(main, &args);
        this.run(main, &args.concat()).first().copied()
    })
}

/// Runs the test whose index is the argument.
pub(crate) fn tests_entry(db: &dyn Db, anchor: ItemId, tests: &[ItemId]) -> Function {
    entry(db, anchor, |this| {
        let index = this.parameter_leaves(&SourceTy::unsigned(32), Passing::Borrowed)[0];
        this.dispatch(index, tests, |this, test| drop(this.run(test, &[])));
        None
    })
}

/// Repeats the benchmark whose index is the first argument, and prints the nanoseconds taken.
pub(crate) fn benches_entry(db: &dyn Db, anchor: ItemId, benches: &[ItemId]) -> Function {
    entry(db, anchor, |this| {
        let [index, repeats] = [32, 64]
            .map(|bits| this.parameter_leaves(&SourceTy::unsigned(bits), Passing::Borrowed)[0]);
        this.dispatch(index, benches, |this, bench| {
            let clock = |this: &mut Lowering| {
                this.b.emit(Op::Runtime(Runtime::Clock), &[], Ty::unsigned(64))
            };
            // An engine may compile the code only when it first runs.
            this.run(bench, &[]);
            let start = clock(this);
            let count = this.count_below(repeats, Direction::Up);
            let _ = this.counted(&count, Vec::new(), |this, _| {
                this.run(bench, &[]);
                Ok(())
            });
            let end = clock(this);
            let elapsed = this.b.arith(Arith::Sub, &[end, start]);
            let line = this.text("\n");
            let line = this.formatted(Some(line), &[elapsed], &SourceTy::INT, Format::default());
            this.output(Builtin::Print, line);
        });
        None
    })
}

fn entry(
    db: &dyn Db,
    anchor: ItemId,
    write: impl FnOnce(&mut Lowering) -> Option<Value>,
) -> Function {
    made(db, "entry", anchor, &SourceTy::unsigned(8), |this| {
        let status = write(this).unwrap_or_else(|| this.b.int(0));
        this.give_back(&[status]);
    })
}

pub(crate) fn helper(
    db: &dyn Db,
    helper: &Helper,
    anchor: ItemId,
    errors: &[ErrorCode],
) -> Function {
    match helper {
        Helper::Show(ty, debug) => made(db, "show", anchor, &SourceTy::Text, |this| {
            let text = this.parameter_leaves(&SourceTy::Text, Passing::Owned)[0];
            let leaves = this.parameter_leaves(ty, Passing::Borrowed);
            let text = this.append_parts(text, (&leaves, ty), *debug);
            this.give_back(&[text]);
        }),
        Helper::Equal(a_ty, b_ty) => made(db, "equal", anchor, &SourceTy::Bool, |this| {
            let [a, b] = [a_ty, b_ty].map(|ty| this.parameter_leaves(ty, Passing::Borrowed));
            this.equal_parts((&a, a_ty), (&b, b_ty));
        }),
        Helper::ErrorName => made(db, "error_name", anchor, &SourceTy::Text, |this| {
            let code = this.parameter_leaves(&SourceTy::Error, Passing::Borrowed)[0];
            for error in errors {
                let other = this.b.compare_to(CompareOp::Ne, code, error.code);
                this.unless(other, Odds::Unknown, |this| {
                    let name = this.text(&error.name);
                    this.give_back(&[name]);
                });
            }
        }),
    }
}

pub(crate) fn made(
    db: &dyn Db,
    name: &str,
    anchor: ItemId,
    result: &SourceTy,
    write: impl FnOnce(&mut Lowering),
) -> Function {
    let (exprs, locals) = (Arena::new(), Arena::new());
    let mut lowering =
        Lowering::new(db, format!("ambit.{name}").into(), Origin::of(db, anchor), &exprs, &locals);
    lowering.set_result(result);
    write(&mut lowering);
    lowering.b.function
}

impl Lowering<'_> {
    /// Calls the item. If it gives an error, prints that and ends with status 1.
    fn run(&mut self, item: ItemId, args: &[Value]) -> Values {
        let ty = &ambit_types::signature(self.db, item).result;
        let leaves = self.b.emit_all(Op::Call(FnRef::Item(item.into())), args, self.leaf_tys(ty));
        if !matches!(ty, SourceTy::Result(_)) {
            return leaves;
        }
        let ok = self.is_ok(&leaves);
        self.unless(ok, Odds::Likely, |this| {
            let line = this.text("error: ");
            let line =
                this.formatted(Some(line), &leaves[..1], &SourceTy::Error, Format::default());
            this.output(Builtin::Eprint, line);
            let status = this.b.int(1);
            this.give_back(&[status]);
        });
        leaves[1..].into()
    }

    fn dispatch(&mut self, index: Value, items: &[ItemId], write: impl Fn(&mut Self, ItemId)) {
        for (position, &item) in items.iter().enumerate() {
            let other = self.b.compare_to(CompareOp::Ne, index, position);
            self.unless(other, Odds::Unknown, |this| {
                write(this, item);
                let status = this.b.int(0);
                this.give_back(&[status]);
            });
        }
    }
}
