//! `inout` arguments, and what the other arguments of their call may do.
//!
//! While the arguments of such a call are checked, every use of a variable is logged, and *narrowed*
//! to the part that it takes. Another argument may use the lent variable only for a scalar:
//!
//! ```text
//! f(&xs, xs[0])    the read of `xs` narrows to an integer: allowed
//! f(&xs, xs)       it stays a list: refused
//! f(&xs, g(&xs))   it changes `xs`: refused
//! ```

use ambit_hir::{Diagnostic, ErrorCode, Span, ast};
use rustc_hash::FxHashMap;

use super::Checker;
use crate::Param;
use crate::tree::{Argument, ArgumentValue, ExprId, LocalId, Place};
use crate::ty::Ty;

/// The uses of variables inside the arguments of calls that have an `inout` parameter.
#[derive(Default)]
pub(super) struct Accesses {
    open_calls: u32,
    log: Vec<Access>,
    /// For a node of which only a part is used, the node that takes that part.
    narrowed: FxHashMap<ExprId, ExprId>,
}

struct Access {
    local: LocalId,
    node: ExprId,
    changes: bool,
}

impl Accesses {
    pub fn open(&mut self, lends: bool) {
        self.open_calls += u32::from(lends);
    }

    pub fn close(&mut self, lends: bool) {
        self.open_calls -= u32::from(lends);
        if lends && self.open_calls == 0 {
            *self = Self::default();
        }
    }

    /// Stops taking notes, and gives those taken so far.
    pub fn suspend(&mut self) -> Self {
        std::mem::take(self)
    }

    pub fn count(&self) -> usize {
        self.log.len()
    }

    pub fn read(&mut self, local: LocalId, node: ExprId) {
        self.add(Access { local, node, changes: false });
    }

    pub fn change(&mut self, local: LocalId, node: ExprId) {
        self.add(Access { local, node, changes: true });
    }

    pub fn narrow(&mut self, whole: ExprId, part: ExprId) {
        if self.open_calls > 0 {
            self.narrowed.insert(whole, part);
        }
    }

    fn add(&mut self, access: Access) {
        if self.open_calls > 0 {
            self.log.push(access);
        }
    }

    /// The node that stands for all that is read.
    fn part_read(&self, mut node: ExprId) -> ExprId {
        while let Some(&part) = self.narrowed.get(&node) {
            node = part;
        }
        node
    }
}

impl Checker<'_> {
    pub(super) fn inout_argument(&mut self, arg: &ast::Arg, param: &Param) -> Option<Place> {
        let read = self.expr(arg.value, None);
        let place = self.place(arg.value, read)?;
        let (ty, span) = (self.b.ty(read), place.span);
        let fits = match &param.ty {
            Ty::Unknown => return None,
            Ty::View(element) => ty.element() == Some(element),
            wanted => ty == wanted,
        };
        if !fits {
            return self.b.refuse(self.inout_mismatch(read, &param.ty));
        }
        if arg.inout.is_none() {
            let message =
                format!("the argument for the `inout` parameter `{}` needs a `&`", param.name);
            self.b.report(
                Diagnostic::error(ErrorCode::InoutMarker, span, message)
                    .with_label("the call may change this")
                    .with_help(format!("write `&{}`", self.b.quote(span)))
                    .with_fix("add the `&`", Span::at(span.start), "&"),
            );
        }
        Some(place)
    }

    /// `starts` holds, for each argument, the number of accesses before it.
    pub(super) fn forbid_overlaps(&mut self, args: &[Argument], starts: &[usize]) {
        let accesses = &self.context.accesses;
        let overlap = args.iter().enumerate().find_map(|(lent, arg)| {
            let ArgumentValue::Inout(place) = &arg.value else { return None };
            let end = starts.get(lent + 1).copied().unwrap_or(accesses.count());
            let others = accesses.log[starts[0]..starts[lent]].iter().chain(&accesses.log[end..]);
            let same = others.filter(|access| access.local == place.root);
            let mut parts = same.map(|access| (accesses.part_read(access.node), access.changes));
            let (part, changes) =
                parts.rfind(|&(part, changes)| changes || !is_scalar(self.b.ty(part)))?;
            Some((place, part, changes))
        });
        let Some((place, part, changes)) = overlap else { return };
        let name = self.b.code.locals[place.root].name.as_deref().unwrap_or_default();
        let message = format!("`{name}` is used here while the same call changes it");
        self.b.report(
            Diagnostic::error(ErrorCode::InoutOverlap, self.b.span(part), message)
                .with_label(
                    "another argument may only read a number, a character or a `Bool` from it",
                )
                .with_secondary(place.span, "passed as `inout` here")
                .with_help(if changes {
                    "pass the whole variable once, with the indexes of its parts"
                } else {
                    "compute this argument into a variable of its own before the call"
                }),
        );
    }

    fn inout_mismatch(&self, read: ExprId, wanted: &Ty) -> Diagnostic {
        let ty = self.b.ty(read);
        let message =
            format!("an `inout` argument must have exactly the type {}", self.b.spell(wanted));
        let error = Diagnostic::error(ErrorCode::InoutType, self.b.span(read), message)
            .with_label(format!("this is {}", self.b.spell(ty)));
        let annotation = match (ty, wanted) {
            (Ty::Array(_, count), Ty::View(element)) => Ty::Array(element.clone(), *count),
            (Ty::View(_), _) => wanted.clone(),
            (_, Ty::View(element)) => Ty::List(element.clone()),
            _ => wanted.clone(),
        };
        self.b.suggest_annotation(error, read, &annotation)
    }
}

fn is_scalar(ty: &Ty) -> bool {
    match ty {
        Ty::Result(value) => is_scalar(value),
        _ => ty.range().is_some() || matches!(ty, Ty::Float(_) | Ty::Error | Ty::Unknown),
    }
}
