//! Functions that have no source: entry points and helpers.

use ambit_hir::{Db, ItemId};
use ambit_mir::{
    Arith, FnRef, Function, Helper, Manner, Odds, Op, Origin, Passing, Runtime, Ty, Value, Values,
};
use ambit_types::tree::{Builtin, Format};
use ambit_types::ty::Ty as SourceTy;
use la_arena::Arena;

use crate::Lowering;
use crate::errors::{Errors, value_of};
use crate::loops::Direction;

/// Calls `main` with the command line's values, and turns its result into an exit status.
pub(crate) fn main_entry(maker: Maker, main: ItemId) -> Function {
    let db = maker.db;
    entry(maker, main, |this| {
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
pub(crate) fn tests_entry(maker: Maker, anchor: ItemId, tests: &[ItemId]) -> Function {
    let body = ambit_types::harness::harness(maker.db, tests);
    let (name, origin) = ("ambit.entry".into(), Origin::of(maker.db, anchor));
    let mut lowering = Lowering::new(maker.db, name, origin, &body.exprs, &body.locals);
    lowering.errors = Some(maker.errors);
    lowering.set_result(&SourceTy::unsigned(8));
    let index = lowering.parameter_leaves(&SourceTy::unsigned(32), Passing::Borrowed);
    lowering.bind(body.params[0], index, false);
    if lowering.expr(body.root).is_ok() {
        let status = lowering.b.int(0);
        lowering.give_back(&[status]);
    }
    lowering.b.function
}

/// Repeats the benchmark whose index is the first argument, and prints the nanoseconds taken.
pub(crate) fn benches_entry(maker: Maker, anchor: ItemId, benches: &[ItemId]) -> Function {
    entry(maker, anchor, |this| {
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
    maker: Maker,
    anchor: ItemId,
    write: impl FnOnce(&mut Lowering) -> Option<Value>,
) -> Function {
    maker.function("entry", anchor, &SourceTy::unsigned(8), |this| {
        let status = write(this).unwrap_or_else(|| this.b.int(0));
        this.give_back(&[status]);
    })
}

pub(crate) fn helper(maker: Maker, helper: &Helper, anchor: ItemId) -> Function {
    match helper {
        Helper::Show(ty, manner) => maker.function("show", anchor, &SourceTy::Text, |this| {
            this.report_traps_at_call();
            let text = this.parameter_leaves(&SourceTy::Text, Passing::Owned)[0];
            let leaves = this.parameter_leaves(ty, Passing::Borrowed);
            this.show(text, (&leaves, ty), *manner);
        }),
        Helper::Equal(a_ty, b_ty) => maker.function("equal", anchor, &SourceTy::Bool, |this| {
            let [a, b] = [a_ty, b_ty].map(|ty| this.parameter_leaves(ty, Passing::Borrowed));
            this.equal_parts((&a, a_ty), (&b, b_ty));
        }),
        Helper::ErrorText(manner) => maker.function("error", anchor, &SourceTy::Text, |this| {
            this.report_traps_at_call();
            let error = this.parameter_leaves(&SourceTy::Error, Passing::Borrowed);
            this.show_error(&error, *manner);
        }),
    }
}

/// Makes functions for one program.
#[derive(Clone, Copy)]
pub(crate) struct Maker<'a> {
    pub db: &'a dyn Db,
    pub errors: &'a Errors,
}

impl Maker<'_> {
    pub fn function(
        self,
        name: &str,
        anchor: ItemId,
        result: &SourceTy,
        write: impl FnOnce(&mut Lowering),
    ) -> Function {
        let (exprs, locals) = (Arena::new(), Arena::new());
        let (name, origin) = (format!("ambit.{name}").into(), Origin::of(self.db, anchor));
        let mut lowering = Lowering::new(self.db, name, origin, &exprs, &locals);
        lowering.errors = Some(self.errors);
        lowering.set_result(result);
        write(&mut lowering);
        lowering.b.function
    }
}

impl Lowering<'_> {
    /// A helper has no source that a user could open, like the standard library.
    fn report_traps_at_call(&mut self) {
        self.b.function.origin.is_std = true;
        self.b.origin.is_std = true;
    }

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
            let error = this.error_text(&leaves, Manner::Plain);
            let line = this.append(line, error);
            let line = this.append_io_reason(line, &leaves);
            this.output(Builtin::Eprint, line);
            let status = this.b.int(1);
            this.give_back(&[status]);
        });
        value_of(&leaves).into()
    }

    fn dispatch(&mut self, index: Value, items: &[ItemId], write: impl Fn(&mut Self, ItemId)) {
        for (position, &item) in items.iter().enumerate() {
            self.case(index, position, |this| {
                write(this, item);
                let status = this.b.int(0);
                this.give_back(&[status]);
            });
        }
    }
}
