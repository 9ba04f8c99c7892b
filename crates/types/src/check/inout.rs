//! `inout` arguments, and what the other arguments of their call may do.
//!
//! They may read the lent variable, and see it as it was before the call. They may not change it:
//!
//! ```text
//! f(&xs, xs)            allowed
//! f(&ps[i].x, &ps[j].y) allowed: the paths differ in a field
//! f(&xs[0], &xs[1])     refused: indexes never tell places apart
//! f(&xs, g(&xs))        refused, unless the first is a method's receiver
//! ```

use ambit_hir::{Diagnostic, ErrorCode, Span, ast};

use super::Checker;
use crate::Param;
use crate::tree::{Argument, ArgumentValue, ExprId, Place, Step};
use crate::ty::Ty;

impl Checker<'_> {
    pub(super) fn inout_argument(&mut self, arg: &ast::Arg, param: &Param) -> Option<Place> {
        let read = self.expr(arg.value, None);
        self.marked_place(arg, read, param)
    }

    /// An `inout` argument that has been checked as `read`.
    pub(super) fn marked_place(
        &mut self,
        arg: &ast::Arg,
        read: ExprId,
        param: &Param,
    ) -> Option<Place> {
        let place = self.lent_place(arg.value, read, param)?;
        if arg.inout.is_none() {
            let (span, name) = (place.span, &param.name);
            let message = format!("the argument for the `inout` parameter `{name}` needs a `&`");
            self.b.report(
                Diagnostic::error(ErrorCode::InoutMarker, span, message)
                    .with_label("the call may change this")
                    .with_help(format!("write `&{}`", self.b.quote(span)))
                    .with_fix("add the `&`", Span::at(span.start), "&"),
            );
        }
        Some(place)
    }

    /// The place that `read`, the checked form of `id`, lends to an `inout` parameter or receiver.
    pub(super) fn lent_place(
        &mut self,
        id: ast::ExprId,
        read: ExprId,
        param: &Param,
    ) -> Option<Place> {
        let place = self.place(id, read)?;
        let ty = self.b.ty(read);
        let fits = match &param.ty {
            Ty::Unknown => return None,
            Ty::View(element) if param.is_buffer => ty.element() == Some(element),
            wanted => ty == wanted,
        };
        let error = match ty {
            _ if !fits => self.inout_mismatch(read, param),
            Ty::View(_) if param.is_buffer && !self.is_window(id, read) => {
                self.read_only_view(read)
            }
            Ty::View(_) if !param.is_buffer && self.is_window(id, read) => self.whole_window(read),
            _ => return Some(place),
        };
        self.b.refuse(error)
    }

    /// Refuses a call that lends a variable and also changes it. A receiver is the first argument.
    pub(super) fn forbid_overlaps(&mut self, args: &[Argument], has_receiver: bool) {
        let lent = args.iter().enumerate().filter_map(|(position, arg)| match &arg.value {
            ArgumentValue::Inout(place) => Some((position, place)),
            ArgumentValue::Value(_) => None,
        });
        for (position, place) in lent.clone() {
            let mut earlier = lent.clone().take_while(|&(other, _)| other < position);
            if let Some((_, other)) = earlier.find(|(_, other)| may_overlap(other, place)) {
                let label = "two `inout` arguments must differ in a field, as `&p.x` and `&p.y` do";
                let help = "pass the whole variable once, with the indexes of its parts";
                return self
                    .b
                    .report(self.overlap(other, place.span).with_label(label).with_help(help));
            }
            let others = args.iter().enumerate().filter(|&(other, _)| other != position);
            if !(has_receiver && position == 0)
                && let Some(change) = self.change_within(others.map(|(_, arg)| arg), place)
            {
                let label = "another argument may read it, but not change it";
                let help = "compute this argument into a variable of its own before the call";
                return self
                    .b
                    .report(self.overlap(place, change).with_label(label).with_help(help));
            }
        }
    }

    /// Where evaluating the arguments changes the variable of `lent`.
    fn change_within<'g>(
        &self,
        args: impl Iterator<Item = &'g Argument>,
        lent: &Place,
    ) -> Option<Span> {
        let mut pending = Vec::new();
        for arg in args {
            match &arg.value {
                ArgumentValue::Value(value) => pending.push(*value),
                ArgumentValue::Inout(place) => pending.extend(place.indexes()),
            }
        }
        while let Some(node) = pending.pop() {
            for place in self.b.code.exprs[node].kind.operands(&mut pending) {
                if place.root == lent.root {
                    return Some(place.span);
                }
                pending.extend(place.indexes());
            }
        }
        None
    }

    fn overlap(&self, lent: &Place, span: Span) -> Diagnostic {
        let name = self.b.code.locals[lent.root].name.as_deref().unwrap_or_default();
        let message = format!("`{name}` is changed here while the same call changes it");
        Diagnostic::error(ErrorCode::InoutOverlap, span, message)
            .with_secondary(lent.span, "passed as `inout` here")
    }

    fn inout_mismatch(&self, read: ExprId, param: &Param) -> Diagnostic {
        let (ty, wanted) = (self.b.ty(read), &param.ty);
        let message =
            format!("an `inout` argument must have exactly the type {}", self.b.spell(wanted));
        let error = Diagnostic::error(ErrorCode::InoutType, self.b.span(read), message)
            .with_label(format!("this is {}", self.b.spell(ty)));
        let annotation = match (ty, wanted) {
            _ if !param.is_buffer => wanted.clone(),
            (Ty::Array(_, count), Ty::View(element)) => Ty::Array(element.clone(), *count),
            (Ty::View(_), _) => wanted.clone(),
            (_, Ty::View(element)) => Ty::List(element.clone()),
            _ => wanted.clone(),
        };
        self.b.suggest_annotation(error, read, &annotation)
    }
}

fn may_overlap(a: &Place, b: &Place) -> bool {
    // A slice is no level of its own: `xs[1...][0]` is as deep as `xs[1]`.
    let [ours, theirs] =
        [a, b].map(|place| place.steps.iter().filter(|step| !matches!(step, Step::Slice { .. })));
    let differ =
        |pair| matches!(pair, (&Step::Field(ours), &Step::Field(theirs)) if ours != theirs);
    a.root == b.root && !ours.zip(theirs).any(differ)
}
