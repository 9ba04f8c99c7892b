//! Errors and results.
//!
//! The leaves of an error are its code and its parts. A result has its value between the two, and the
//! code 0 for success. The parts are one leaf whatever they are, as any function can pass on any
//! error. Linking [removes that leaf](crate::unused_parts) wherever it is always empty.

use std::cell::RefCell;

use ambit_hir::{Db, ItemId, ItemKind, SourceFile};
use ambit_mir::{CompareOp, Constant, Inst, Odds, Op, Runtime, Ty, Value, Values};
use ambit_types::ty::Ty as SourceTy;
use ambit_types::value::{BuiltinError, ErrorId};
use indexmap::IndexSet;
use smallvec::smallvec;

use crate::Lowering;
use crate::types::success_ty;
use crate::variants::parts_ty;

/// What the errors of one whole program are.
pub(crate) struct Errors {
    /// The code of each is its position plus 1.
    pub all: IndexSet<ErrorId>,
    /// Whether an `io_error` carries its path and reason, which only the end of `main` shows.
    pub keeps_io_reasons: bool,
    /// Those that were asked for and have no code. A built-in method comes without an import, so the
    /// errors of its file are found only when it is lowered.
    pub missed: RefCell<Vec<ItemId>>,
}

impl Errors {
    pub fn of(db: &dyn Db, roots: &[SourceFile], keeps_io_reasons: bool) -> Self {
        let declared = roots
            .iter()
            .flat_map(|&root| declared_errors(db, root))
            .copied()
            .map(ErrorId::Declared);
        let all = BuiltinError::ALL.map(ErrorId::Builtin).into_iter().chain(declared).collect();
        Self { all, keeps_io_reasons, missed: RefCell::default() }
    }

    pub fn code(&self, error: ErrorId) -> u32 {
        let position = self.all.get_index_of(&error);
        if let (None, ErrorId::Declared(item)) = (position, error) {
            self.missed.borrow_mut().push(item);
        }
        position.unwrap_or(self.all.len()) as u32 + 1
    }

    pub fn with_parts(&self, db: &dyn Db) -> Vec<ItemId> {
        let carries = |&error| match error {
            ErrorId::Declared(item) if !ambit_types::error_def(db, item).parts.is_empty() => {
                Some(item)
            }
            _ => None,
        };
        self.all.iter().filter_map(carries).collect()
    }
}

/// Those of the file, and of every file that it reaches.
#[salsa::tracked(returns(deref))]
pub(crate) fn declared_errors(db: &dyn Db, root: SourceFile) -> Vec<ItemId> {
    let items = ambit_hir::files_reached(db, root).into_iter().flat_map(|file| file.items(db));
    items.copied().filter(|item| item.kind(db) == ItemKind::Error).collect()
}

/// The error of a result, or an error itself.
pub(crate) fn error_of(result: &[Value]) -> Values {
    smallvec![result[0], result[result.len() - 1]]
}

pub(crate) fn value_of(result: &[Value]) -> &[Value] {
    &result[1..result.len() - 1]
}

impl<'a> Lowering<'a> {
    /// `None` while a function is lowered by itself, to be proved. Linking then lowers it again.
    pub(crate) fn program_errors(&self) -> Option<&'a Errors> {
        self.depends_on_program.set(true);
        self.errors
    }

    pub(crate) fn error_code(&self, error: ErrorId) -> u32 {
        match error {
            ErrorId::Builtin(builtin) => builtin as u32,
            ErrorId::Declared(item) => match self.program_errors() {
                Some(errors) => errors.code(error),
                // A proof needs only that different errors have different codes.
                None => BuiltinError::ALL.len() as u32 + 1 + item.index(),
            },
        }
    }

    /// The function's one value for empty parts, so that they give a merge no parameter.
    pub(crate) fn no_parts(&mut self) -> Value {
        let function = &mut self.b.function;
        *self.no_parts.get_or_insert_with(|| {
            let (origin, entry) = (function.origin, function.entry);
            let empty = function.new_value(Ty::Parts, origin);
            let data = Op::Data(Constant::Items(Vec::new()).into());
            function.blocks[entry].insts.insert(0, Inst::new(data, &[], &[empty], origin));
            empty
        })
    }

    /// The leaves of an error, from those of its parts.
    pub(crate) fn error(&mut self, item: ItemId, parts: &[Value]) -> Values {
        let code = self.b.int(self.error_code(ErrorId::Declared(item)));
        smallvec![code, self.hide(parts, parts_ty(ambit_types::error_def(self.db, item)))]
    }

    /// The parts of an error, or of a result, that is known to be this error.
    pub(crate) fn error_parts(&mut self, error: &[Value], item: ItemId) -> (Values, SourceTy) {
        let ty = parts_ty(ambit_types::error_def(self.db, item));
        let list = self.reveal(error, ty.clone());
        (self.only_element(list, &ty), ty)
    }

    fn hide(&mut self, leaves: &[Value], ty: SourceTy) -> Value {
        let list = self.collected(1, leaves, &SourceTy::list(ty));
        self.b.emit(Op::Runtime(Runtime::Hide), &[list], Ty::Parts)
    }

    /// A list of what the error carries, which is empty if it carries nothing.
    fn reveal(&mut self, error: &[Value], ty: SourceTy) -> Value {
        let list = self.memory_ty(&SourceTy::list(ty));
        self.b.emit(Op::Runtime(Runtime::Reveal), &error_of(error)[1..], list)
    }

    pub(crate) fn is_ok(&mut self, result: &[Value]) -> Value {
        self.b.compare_to(CompareOp::Eq, result[0], 0)
    }

    pub(crate) fn success(&mut self, value: &[Value]) -> Values {
        [&[self.b.int(0)], value, &[self.no_parts()]].concat().into()
    }

    /// The leaves of a result of type `ty` that holds the error, or that of another result.
    pub(crate) fn failure(&mut self, error: &[Value], ty: &SourceTy) -> Values {
        let mut leaves = error_of(error);
        leaves.insert_many(1, self.placeholder(&self.memory_ty(success_ty(ty))));
        leaves
    }

    pub(crate) fn builtin_failure(&mut self, error: BuiltinError, ty: &SourceTy) -> Values {
        let error = [self.b.int(error as u32), self.no_parts()];
        self.failure(&error, ty)
    }

    /// The parts for the code that the last instruction gave, which has read or written `path`.
    pub(crate) fn io_parts(&mut self, code: Value, path: Value) -> Value {
        let none = self.no_parts();
        if !self.program_errors().is_some_and(|errors| errors.keeps_io_reasons) {
            return none;
        }
        let explained = |this: &mut Self| {
            let reason = this.b.emit(Op::Runtime(Runtime::IoReason), &[], Ty::Text);
            let line = this.append_literal(path, ": ");
            let line = this.append(line, reason);
            smallvec![this.hide(&[line], SourceTy::Text)]
        };
        let failed = self.b.compare_to(CompareOp::Eq, code, BuiltinError::Io as u32);
        self.choose(failed, vec![Ty::Parts], explained, |_| smallvec![none])[0]
    }

    /// Adds the path and the reason, if the error is an `io_error` that the system has given.
    pub(crate) fn append_io_reason(&mut self, line: Value, error: &[Value]) -> Value {
        let mut done = self.merge(vec![Ty::Text]);
        let mut go_on_if = |this: &mut Self, op, value, number: u32| {
            let holds = this.b.compare_to(op, value, number);
            this.unless(holds, Odds::Unknown, |this| this.reach(&mut done, &[line]));
        };
        go_on_if(self, CompareOp::Eq, error[0], BuiltinError::Io as u32);
        let reasons = self.reveal(error, SourceTy::Text);
        let count = self.b.len(reasons);
        go_on_if(self, CompareOp::Gt, count, 0);
        let (longer, reason) =
            (self.append_literal(line, ": "), self.only_element(reasons, &SourceTy::Text));
        let longer = self.append(longer, reason[0]);
        self.reach(&mut done, &[longer]);
        self.enter(done).map_or(longer, |leaves| leaves[0])
    }
}
