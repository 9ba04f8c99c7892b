//! Which variables an expression may change.

use ambit_types::tree::{ArgumentValue, ExprId, ExprKind, Piece, Place, Source, Step};

use crate::{Binding, Lowering};

impl Lowering<'_> {
    /// The slots, in order, of the variables now in scope that any of the expressions may change.
    pub(crate) fn changed_by(&self, roots: impl IntoIterator<Item = ExprId>) -> Vec<usize> {
        let mut slots = Vec::new();
        let mut pending: Vec<ExprId> = roots.into_iter().collect();
        while let Some(id) = pending.pop() {
            for place in children(&self.exprs[id].kind, &mut pending) {
                pending.extend(indexes(place));
                // A local without a binding is declared inside the expression.
                if let Some(Binding::Variables(own)) = self.bindings.get(place.root) {
                    slots.extend(own.clone());
                }
            }
        }
        slots.sort_unstable();
        slots.dedup();
        slots
    }
}

pub(crate) fn indexes(place: &Place) -> impl Iterator<Item = ExprId> {
    let operands = |step: &Step| match *step {
        Step::Field(_) => [None, None],
        Step::Index(index) => [Some(index), None],
        Step::Slice { start, end } => [Some(start), end],
    };
    place.steps.iter().flat_map(operands).flatten()
}

/// Adds a node's operands to `out`, and gives the places that it changes.
fn children<'a>(kind: &'a ExprKind, out: &mut Vec<ExprId>) -> Vec<&'a Place> {
    let mut places = Vec::new();
    match kind {
        ExprKind::Value(_)
        | ExprKind::Local(_)
        | ExprKind::Break
        | ExprKind::Continue
        | ExprKind::Invalid => {}
        ExprKind::Int(_, args)
        | ExprKind::Bits { args, .. }
        | ExprKind::Float(_, args)
        | ExprKind::Builtin(_, args)
        | ExprKind::Elements(args) => out.extend(args),
        ExprKind::Fit(_, a)
        | ExprKind::Convert(_, a)
        | ExprKind::Repeat { element: a, .. }
        | ExprKind::Field(a, _)
        | ExprKind::Try(a)
        | ExprKind::Let(_, a) => out.push(*a),
        ExprKind::FitPower { base: a, count: b, .. }
        | ExprKind::Compare(_, a, b)
        | ExprKind::Logical(_, a, b)
        | ExprKind::Index(a, b)
        | ExprKind::While { condition: a, body: b } => out.extend([a, b]),
        ExprKind::Call { args, .. } => {
            for argument in args {
                match &argument.value {
                    ArgumentValue::Value(value) => out.push(*value),
                    ArgumentValue::Inout(place) => places.push(place),
                }
            }
        }
        ExprKind::Mutate(_, place, args) => {
            places.push(place);
            out.extend(args);
        }
        ExprKind::Assign(place, value) | ExprKind::Update { place, value, .. } => {
            places.push(place);
            out.push(*value);
        }
        ExprKind::Interpolate(pieces) => {
            out.extend(pieces.iter().filter_map(|piece| match piece {
                Piece::Text(_) => None,
                Piece::Value(value, _) => Some(value),
            }))
        }
        ExprKind::Struct(fields) => out.extend(fields.iter().map(|(_, value)| value)),
        ExprKind::Slice { subject: a, start: b, end: c }
        | ExprKind::If { condition: a, then: b, otherwise: c } => {
            out.extend([a, b].into_iter().chain(c));
        }
        ExprKind::Coalesce { result, then, otherwise, .. } => out.extend([result, then, otherwise]),
        ExprKind::Block(statements, tail) => out.extend(statements.iter().chain(tail)),
        ExprKind::Match { subject, arms } => {
            out.extend(arms.iter().map(|arm| &arm.body).chain([subject]))
        }
        ExprKind::For { source: Source::Range { start, end, step, .. }, body } => {
            out.extend([start, body].into_iter().chain(end).chain(step));
        }
        ExprKind::For {
            source: Source::Elements { subject, .. } | Source::Table { subject, .. },
            body,
        } => {
            out.extend([subject, body]);
        }
        ExprKind::Return(value) => out.extend(value),
        ExprKind::Assert { condition, message } => {
            out.extend([condition].into_iter().chain(message))
        }
    }
    places
}
