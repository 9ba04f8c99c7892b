//! Tuple literals, their parts, and the bindings and assignments that take them apart.

use ambit_hir::{Diagnostic, ErrorCode, Span, ast};

use super::Checker;
use super::array::variable_type;
use crate::annotations::BindingKind;
use crate::tree::{ExprId, ExprKind, Place, Step};
use crate::ty::Ty;
use crate::wording::counted;

/// What stands on the left of `=`.
enum Target {
    /// With the node that reads it. The place is `None` after an error.
    Place(Option<Place>, ExprId),
    Discard,
    Tuple(Vec<Target>, Span),
}

impl<'a> Checker<'a> {
    /// The parts keep their own types: whoever stores the tuple checks them, after the last has run.
    pub(super) fn tuple(
        &mut self,
        parts: &[ast::ExprId],
        expected: Option<&Ty>,
        span: Span,
    ) -> ExprId {
        let part = |(index, &part)| {
            let expected = expected_part(expected, index, parts.len());
            self.tuple_part(part, expected)
        };
        let parts = parts.iter().enumerate().map(part).collect();
        self.limited_tuple(parts, span)
    }

    pub(super) fn limited_tuple(&mut self, parts: Vec<ExprId>, span: Span) -> ExprId {
        let tuple = self.b.tuple(parts, span);
        match self.within_limits(self.b.ty(tuple).clone(), span) {
            Some(_) => tuple,
            None => self.b.invalid(span),
        }
    }

    fn tuple_part(&mut self, id: ast::ExprId, expected: Option<&Ty>) -> ExprId {
        let value = self.expr(id, expected);
        expected.inspect(|ty| self.b.adapt(value, ty));
        self.b.require_value(value)
    }

    /// `tuple.0`
    pub(super) fn part_at(
        &mut self,
        tuple: ExprId,
        parts: &[Ty],
        name: &ast::Name,
        span: Span,
    ) -> ExprId {
        if let Some(index) = name.position().filter(|&index| index < parts.len()) {
            return self.b.node(ExprKind::Field(tuple, index as u32), parts[index].clone(), span);
        }
        let message = format!("{} has no `{}`", self.b.spell(self.b.ty(tuple)), name.text);
        let error = Diagnostic::error(ErrorCode::UnknownMember, name.span, message)
            .with_help(format!("its parts are `.0` to `.{}`", parts.len() - 1));
        self.b.report_unless(name.text.is_empty(), error);
        self.b.invalid(span)
    }

    /// Declares the names in the pattern of a `let`, a `var` or a `for`, visible from the offset
    /// `from`. Gives the statements that evaluate `value` and set them.
    pub(super) fn destructure(
        &mut self,
        pattern: ast::PatternId,
        value: ExprId,
        kind: BindingKind,
        widens: bool,
        from: u32,
    ) -> Vec<ExprId> {
        let (mut statements, mut named) = (Vec::new(), Vec::new());
        let whole = self.b.evaluated(value, &mut statements);
        self.name_parts(pattern, whole, &mut named);
        self.forbid_repeats(named.iter().map(|&(name, _)| name));
        for (name, mut part) in named {
            let mut ty = self.b.ty(part).clone();
            if widens {
                ty = self.within_limits(variable_type(&ty), name.span).unwrap_or(Ty::Unknown);
                part = self.b.widen(part, &ty);
            }
            let ends = if ty == Ty::Never { Ty::Never } else { Ty::Unit };
            let local = self.declare(name, kind, ty, from);
            statements.push(self.b.node(ExprKind::Let(local, part), ends, name.span));
        }
        statements
    }

    fn name_parts(
        &mut self,
        id: ast::PatternId,
        value: ExprId,
        named: &mut Vec<(&'a ast::Name, ExprId)>,
    ) {
        let pattern = &self.ast[id];
        match &pattern.kind {
            ast::PatternKind::Binding(name) if &*name.text != "_" => named.push((name, value)),
            ast::PatternKind::Tuple(patterns) => {
                let parts = self.exactly(value, patterns.len(), pattern.span);
                for (&pattern, part) in patterns.iter().zip(parts) {
                    self.name_parts(pattern, part, named);
                }
            }
            _ => {}
        }
    }

    /// The parts of an evaluated tuple, which what stands at `span` needs `count` of.
    fn exactly(&mut self, value: ExprId, count: usize, span: Span) -> Vec<ExprId> {
        let substitute = match self.b.ty(value) {
            Ty::Tuple(parts) if parts.len() == count => return self.b.parts(value),
            Ty::Unknown | Ty::Never => value,
            Ty::Result(_) => self.b.fail(self.b.unhandled_result(value)),
            other => self.b.fail(self.wrong_shape(other, count, span)),
        };
        vec![substitute; count]
    }

    /// For a pattern of `count` parts that meets another type.
    pub(super) fn wrong_shape(&self, ty: &Ty, count: usize, span: Span) -> Diagnostic {
        let help = match ty {
            Ty::Tuple(parts) => {
                format!("write {} parts, with `_` for those to leave out", parts.len())
            }
            Ty::Struct(_) => "read a struct's fields by name, as in `(p.x, p.y)`".into(),
            Ty::Result(_) => "the value of a result is inside `ok(…)`".into(),
            _ if ty.element().is_some() => {
                "read the elements by index, as in `(xs[0], xs[1])`".into()
            }
            _ => "only a tuple, such as `(1, 2)`, is taken apart in this way".into(),
        };
        let message = format!(
            "cannot take {} apart into {}",
            self.b.kind_name(ty),
            counted(count as u64, "part")
        );
        Diagnostic::error(ErrorCode::TupleShape, span, message).with_help(help)
    }

    /// `(p, q) = value`
    pub(super) fn assign_parts(
        &mut self,
        target: ast::ExprId,
        value: ast::ExprId,
        span: Span,
    ) -> ExprId {
        let target = self.target(target);
        let value = self.assigned_value(&target, value);
        let (mut statements, mut stores) = (Vec::new(), Vec::new());
        let whole = self.b.evaluated(value, &mut statements);
        self.store_each(target, whole, &mut stores);
        let (mut places, parts): (Vec<_>, Vec<_>) = stores.into_iter().unzip();
        let (parts, tys): (Vec<_>, Vec<_>) = parts.into_iter().unzip();
        drop_needless_guards(&mut places);
        let kind = match parts[..] {
            [] => ExprKind::Block(statements, None),
            [only] => ExprKind::Assign(places.remove(0), self.b.sequence(statements, only, span)),
            _ => {
                let tuple = self.b.tuple_of_type(parts, Ty::Tuple(tys.into()), self.b.span(value));
                ExprKind::AssignParts(places, self.b.sequence(statements, tuple, span))
            }
        };
        self.b.node(kind, Ty::Unit, span)
    }

    fn target(&mut self, id: ast::ExprId) -> Target {
        let ast::Expr { kind, span } = self.syntax(id);
        match kind {
            ast::ExprKind::Name(name) if &**name == "_" => Target::Discard,
            ast::ExprKind::Tuple(parts) => {
                Target::Tuple(parts.iter().map(|&part| self.target(part)).collect(), *span)
            }
            _ => {
                let (place, read) = self.assigned_place(id);
                Target::Place(place.map(|place| self.with_stored_key(place, read)), read)
            }
        }
    }

    /// Each part of a literal learns its own place's type, even beside a `_`, which has none.
    fn assigned_value(&mut self, target: &Target, id: ast::ExprId) -> ExprId {
        match (target, self.syntax(id)) {
            (Target::Tuple(targets, _), ast::Expr { kind: ast::ExprKind::Tuple(parts), span })
                if targets.len() == parts.len() =>
            {
                let parts = targets.iter().zip(parts);
                let parts =
                    parts.map(|(target, &part)| self.assigned_value(target, part)).collect();
                self.limited_tuple(parts, *span)
            }
            _ => self.tuple_part(id, self.target_type(target).as_ref()),
        }
    }

    fn target_type(&self, target: &Target) -> Option<Ty> {
        match target {
            Target::Place(Some(_), read) => Some(self.b.ty(*read).clone()),
            Target::Place(None, _) => Some(Ty::Unknown),
            Target::Discard => None,
            Target::Tuple(parts, _) => parts
                .iter()
                .map(|part| self.target_type(part))
                .collect::<Option<_>>()
                .map(Ty::Tuple),
        }
    }

    fn store_each(
        &mut self,
        target: Target,
        value: ExprId,
        stores: &mut Vec<(Place, (ExprId, Ty))>,
    ) {
        match target {
            Target::Place(Some(place), read) => {
                let ty = self.b.ty(read).clone();
                stores.push((place, (self.b.store(value, &ty), ty)));
            }
            Target::Place(None, _) => self.b.taint(),
            Target::Discard => {}
            Target::Tuple(targets, span) => {
                let parts = self.exactly(value, targets.len(), span);
                for (target, part) in targets.into_iter().zip(parts) {
                    self.store_each(target, part, stores);
                }
            }
        }
    }
}

fn expected_part(expected: Option<&Ty>, index: usize, count: usize) -> Option<&Ty> {
    match expected? {
        Ty::Result(value) => expected_part(Some(value), index, count),
        Ty::Tuple(parts) if parts.len() == count => Some(&parts[index]),
        unknown @ Ty::Unknown => Some(unknown),
        _ => None,
    }
}

/// Leaves out the test of a struct that a later place replaces, or will have tested anyway.
/// Indexes may differ whatever they look like, so only paths of fields count.
fn drop_needless_guards(places: &mut [Place]) {
    for position in 0..places.len() {
        let (place, later) =
            places[position..].split_first_mut().expect("the position is in range");
        let Place { root, steps, guards, .. } = place;
        let leads_there = |path: &[Step]| {
            steps.starts_with(path) && path.iter().all(|step| matches!(step, Step::Field(_)))
        };
        guards.retain(|&(depth, _)| {
            let mut paths =
                later.iter().filter(|other| other.root == *root).map(|other| &other.steps);
            !paths.any(|path| leads_there(&path[..depth.min(path.len())]))
        });
    }
}
