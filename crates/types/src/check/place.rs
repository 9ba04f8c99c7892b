//! Places, and the assignments that change them.

use ambit_hir::ast::BinaryOp;
use ambit_hir::{Diagnostic, ErrorCode, Namespace, Span, ast};

use super::Checker;
use super::names::Named;
use super::scope::{Binding, Variable};
use crate::Instance;
use crate::annotations::BindingKind;
use crate::tree::{ExprId, ExprKind, Gives, IntOp, LocalId, Place, Step};
use crate::ty::{IntTy, Policy, Ty};

impl Checker<'_> {
    /// `target = value`
    pub(super) fn assign(&mut self, target: ast::ExprId, value: ast::ExprId, span: Span) -> ExprId {
        if matches!(&self.syntax(target).kind, ast::ExprKind::Name(name) if &**name == "_") {
            let value = self.expr(value, None);
            return self.b.discarded(value);
        }
        if let ast::ExprKind::Tuple(_) = self.syntax(target).kind {
            return self.assign_parts(target, value, span);
        }
        let (place, read) = self.assigned_place(target);
        let ty = if place.is_some() { self.b.ty(read).clone() } else { Ty::Unknown };
        let value = self.expr(value, Some(&ty));
        let Some(place) = place else { return self.b.invalid(span) };
        self.b.warn_of_exact_hash(&place, place.root, value, self.is_in_loop());
        let value = self.b.store(value, &ty);
        let place = self.with_stored_key(place, read);
        self.b.node(ExprKind::Assign(place, value), Ty::Unit, span)
    }

    /// An assignment may add its last key to a table, so that key must fit the table's.
    pub(super) fn with_stored_key(&mut self, mut place: Place, read: ExprId) -> Place {
        if let ExprKind::Index(table, key) = self.b.code.exprs[read].kind
            && let Ty::Table(key_ty, _) = self.b.ty(table).clone()
        {
            place.steps.pop();
            place.steps.push(Step::Index(self.b.store(key, &key_ty)));
        }
        place
    }

    /// `target op= value`
    pub(super) fn update(
        &mut self,
        op: BinaryOp,
        op_span: Span,
        target: ast::ExprId,
        value: ast::ExprId,
        span: Span,
    ) -> ExprId {
        let reported = self.b.diagnostics.len();
        let update = self.updated(op, op_span, target, value, span);
        self.spell_out_update(reported, op, [target, value], span);
        update
    }

    /// A help about the new value quotes `a += b`, which cannot stand in a conversion. `a + b` can.
    fn spell_out_update(
        &mut self,
        reported: usize,
        op: BinaryOp,
        operands: [ast::ExprId; 2],
        span: Span,
    ) {
        if self.b.diagnostics.len() == reported {
            return;
        }
        let [target, value] = operands.map(|id| self.b.quote(self.syntax(id).span));
        let new_value = match self.syntax(operands[1]).kind {
            ast::ExprKind::Binary { .. } => format!("{target} {} ({value})", op.spelling()),
            _ => format!("{target} {} {value}", op.spelling()),
        };
        let (place, quoted) = (self.item.at(span), format!("({})", self.b.quote(span)));
        for found in self.b.diagnostics[reported..].iter_mut().filter(|it| it.primary.span == place)
        {
            found.fix = None;
            if let Some(help) = found.help.as_mut().filter(|help| help.contains(&quoted)) {
                let advice = help.replace(&quoted, &format!("({new_value})"));
                *help = format!("write `{target} = …`, and {advice}");
            }
        }
    }

    fn updated(
        &mut self,
        op: BinaryOp,
        op_span: Span,
        target: ast::ExprId,
        value: ast::ExprId,
        span: Span,
    ) -> ExprId {
        let (place, read) = self.assigned_place(target);
        if let Some(method) = self.own_operator(self.b.ty(read), op).filter(|_| place.is_some()) {
            return self.changed(place, read, Gives::Nothing, span, |this, old| {
                this.overloaded(method, (op, op_span), old, value, span)
            });
        }
        let operand = self.value(value);
        self.changed(place, read, Gives::Nothing, span, |this, old| {
            let is_built_in = this.own_operator(this.b.ty(operand), op).is_none();
            let in_place = is_built_in.then(|| this.b.base_update(op, [old, operand], span));
            in_place.flatten().unwrap_or_else(|| this.operate(op, op_span, [old, operand], span))
        })
    }

    /// `++` and `--`
    pub(super) fn increment(
        &mut self,
        op: IntOp,
        target: ast::ExprId,
        gives: Gives,
        span: Span,
    ) -> ExprId {
        let (place, read) = self.assigned_place(target);
        self.changed(place, read, gives, span, |this, old| {
            let one = this.b.literal(1, span);
            match this.b.ty(old).clone() {
                Ty::Int(IntTy { policy: Policy::Exact, .. }) => {
                    this.b.arithmetic(op, &[old, one], span)
                }
                Ty::Int(ty) => this.b.fitted(op, &[old, one], ty, span),
                _ => this.b.bad_operands(if op == IntOp::Add { "++" } else { "--" }, span, &[old]),
            }
        })
    }

    /// The place that `read`, the checked form of `id`, reads.
    pub(super) fn place(&mut self, id: ast::ExprId, read: ExprId) -> Option<Place> {
        let span = self.b.span(read);
        let (mut written, mut node, mut steps) = (id, read, Vec::new());
        // Each with the number of steps from it to the place.
        let mut guards: Vec<(usize, Instance)> = Vec::new();
        while *self.b.ty(node) != Ty::Unknown {
            let (base, subject, step) =
                match (&self.syntax(written).kind, &self.b.code.exprs[node].kind) {
                    (ast::ExprKind::Field { base, .. }, &ExprKind::Field(subject, field)) => {
                        (base, subject, Step::Field(field))
                    }
                    (ast::ExprKind::Index { base, .. }, &ExprKind::Index(subject, index)) => {
                        (base, subject, Step::Index(index))
                    }
                    (
                        ast::ExprKind::Index { base, .. },
                        &ExprKind::Slice { subject, start, end },
                    ) => (base, subject, Step::Slice { start, end }),
                    _ => {
                        let root = self.changed_variable(written, span)?;
                        steps.reverse();
                        guards.iter_mut().for_each(|(depth, _)| *depth = steps.len() - *depth);
                        return Some(Place { root, steps, guards, span });
                    }
                };
            if matches!(self.b.ty(subject), Ty::View(_)) && !self.is_window(*base, subject) {
                // A parameter gets the better advice to make it `inout`.
                let is_parameter = self.variable_kind(*base) == Some(BindingKind::Parameter);
                if !is_parameter {
                    return self.b.refuse(self.read_only_view(subject));
                }
            }
            steps.push(step);
            guards.extend(self.guarded_struct(self.b.ty(subject)).map(|it| (steps.len(), it)));
            (written, node) = (*base, subject);
        }
        None
    }

    /// The place, and the node that reads it.
    pub(super) fn assigned_place(&mut self, target: ast::ExprId) -> (Option<Place>, ExprId) {
        let read = self.expr(target, None);
        match self.place(target, read) {
            Some(_) if self.is_window(target, read) => {
                (self.b.refuse(self.whole_window(read)), read)
            }
            place => (place, read),
        }
    }

    /// Whether it is a slice or a buffer: elements of something else, which change through it.
    /// Any other view is stored, and can only be replaced.
    pub(super) fn is_window(&self, id: ast::ExprId, read: ExprId) -> bool {
        matches!(self.b.code.exprs[read].kind, ExprKind::Slice { .. })
            || self.variable_kind(id) == Some(BindingKind::Buffer)
    }

    fn variable_kind(&self, id: ast::ExprId) -> Option<BindingKind> {
        match self.peek(id, Namespace::Value)? {
            Named::Local(Binding::Variable(variable)) => Some(variable.kind),
            _ => None,
        }
    }

    pub(super) fn whole_window(&self, read: ExprId) -> Diagnostic {
        Diagnostic::error(ErrorCode::NotAPlace, self.b.span(read), "cannot assign to a whole view")
            .with_help("assign to its elements one by one, in a `for` loop")
    }

    pub(super) fn read_only_view(&self, view: ExprId) -> Diagnostic {
        let (ty, span) = (self.b.ty(view), self.b.span(view));
        let list = self.b.spell(&Ty::list(ty.element().cloned().unwrap_or(Ty::Unknown)));
        Diagnostic::error(
            ErrorCode::ReadOnlyView,
            span,
            "the elements of a stored view cannot change",
        )
        .with_label("this is a snapshot, which can only be replaced")
        .with_help(format!("change its source, or declare it as `{list}` to have a copy"))
    }

    fn changed(
        &mut self,
        place: Option<Place>,
        read: ExprId,
        gives: Gives,
        span: Span,
        new_value: impl FnOnce(&mut Self, ExprId) -> ExprId,
    ) -> ExprId {
        let Some(place) = place else { return self.b.invalid(span) };
        let ty = self.b.ty(read).clone();
        let old = self.b.temporary(ty.clone(), place.span);
        let old_value = self.b.read(old, place.span);
        let value = new_value(self, old_value);
        self.b.warn_of_exact_hash(&place, old, value, self.is_in_loop());
        let value = self.b.store(value, &ty);
        let ty = if gives == Gives::Nothing { Ty::Unit } else { ty };
        self.b.node(ExprKind::Update { place, old, value, gives }, ty, span)
    }

    fn changed_variable(&mut self, root: ast::ExprId, span: Span) -> Option<LocalId> {
        let root_span = self.syntax(root).span;
        let error = match self.peek(root, Namespace::Value) {
            Some(Named::Local(Binding::Variable(variable))) if variable.kind.is_mutable() => {
                // A constant that reads a variable around it is refused for that.
                return (variable.level == self.context.level).then_some(variable.local);
            }
            Some(Named::Local(Binding::Variable(variable))) => {
                immutable(self.b.quote(root_span), &variable, &self.b.spell(&variable.ty), span)
            }
            Some(_) => {
                let message = format!("cannot change the constant `{}`", self.b.quote(root_span));
                Diagnostic::error(ErrorCode::Immutable, span, message).with_help(
                    "copy it into a `var`; functions share a variable through an `inout` parameter",
                )
            }
            None if matches!(self.syntax(root).kind, ast::ExprKind::Tuple(_)) => {
                Diagnostic::error(ErrorCode::NotAPlace, root_span, "this cannot be changed")
                    .with_label("a tuple of places stands only before `=`")
                    .with_help("change each part by itself, or write `(a, b) = (a + x, b + y)`")
            }
            None => Diagnostic::error(ErrorCode::NotAPlace, root_span, "this cannot be changed")
                .with_label("this is not a variable, or a field or an element of one")
                .with_help("put the value into a `var` first"),
        };
        self.b.refuse(error)
    }
}

fn immutable(name: &str, variable: &Variable, ty: &str, span: Span) -> Diagnostic {
    let error = Diagnostic::error(ErrorCode::Immutable, span, format!("cannot change `{name}`"));
    match variable.kind {
        BindingKind::Let { keyword } => error
            .with_secondary(keyword, "declared with `let`")
            .with_help(format!("declare it with `var {name}`"))
            .with_fix("write `var`", keyword, "var"),
        BindingKind::Tested => Diagnostic::error(
            ErrorCode::ConditionChanges,
            span,
            "a condition cannot change anything",
        )
        .with_label(format!("this would change `{name}`"))
        .with_help("only read the values; a test that is proved does not run"),
        BindingKind::Captured => error
            .with_label("a function literal can only read the variables around it")
            .with_secondary(variable.declared, "declared outside the literal")
            .with_help("give the new value as the literal's result, or write a `for` loop"),
        BindingKind::Pattern => {
            error.with_secondary(variable.declared, "a pattern binds a copy, like `let`").with_help(
                format!("copy it with `var {name} = {name}`, and build a new value from that"),
            )
        }
        BindingKind::Loop => {
            error.with_secondary(variable.declared, "the loop gives it each value").with_help(
                "change the collection by index (`xs[i] = …`), or use a `while` loop with a `var`",
            )
        }
        _ if name == "self" => error
            .with_secondary(variable.declared, "a plain `self` cannot change")
            .with_help("write `inout self` to change the caller's variable")
            .with_fix("write `inout self`", Span::at(variable.declared.start), "inout "),
        _ => {
            let copy = if matches!(variable.ty, Ty::View(_)) {
                String::new()
            } else {
                format!(", or copy it with `var {name}: {ty} = {name}`")
            };
            error.with_secondary(variable.declared, "a parameter cannot change").with_help(format!(
                "write `{name}: inout {ty}` to change the caller's variable{copy}"
            ))
        }
    }
}
