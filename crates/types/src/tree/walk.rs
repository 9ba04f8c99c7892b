//! The nodes under a node.

use super::{ArgumentValue, Body, ExprId, ExprKind, Piece, Place, Source, Step};

impl Body {
    /// Visits each node that can run, with the places that it changes, before the nodes under it.
    /// It passes over those if `visit` gives false.
    pub fn walk(&self, mut visit: impl FnMut(ExprId, &[&Place]) -> bool) {
        let mut pending = vec![self.root];
        while let Some(id) = pending.pop() {
            let before = pending.len();
            let places = self.exprs[id].kind.operands(&mut pending);
            pending.extend(places.iter().flat_map(|place| place.indexes()));
            if !visit(id, &places) {
                pending.truncate(before);
            }
        }
    }
}

impl Place {
    pub fn indexes(&self) -> impl Iterator<Item = ExprId> {
        let operands = |step: &Step| match *step {
            Step::Field(_) => [None, None],
            Step::Index(index) => [Some(index), None],
            Step::Slice { start, end } => [Some(start), end],
        };
        self.steps.iter().flat_map(operands).flatten()
    }
}

impl ExprKind {
    /// Adds the node's operands to `out`, and gives the places that it changes.
    pub fn operands(&self, out: &mut Vec<ExprId>) -> Vec<&Place> {
        let mut places = Vec::new();
        match self {
            Self::Value(_) | Self::Local(_) | Self::Break | Self::Continue | Self::Invalid => {}
            Self::Int(_, args)
            | Self::Bits { args, .. }
            | Self::Float(_, args)
            | Self::Builtin(_, args)
            | Self::Elements(args) => out.extend(args),
            Self::Fit(_, a)
            | Self::Convert(_, a)
            | Self::Repeat { element: a, .. }
            | Self::Field(a, _)
            | Self::Try(a)
            | Self::Let(_, a) => out.push(*a),
            Self::FitPower { base: a, count: b, .. }
            | Self::Compare(_, a, b)
            | Self::Logical(_, a, b)
            | Self::Index(a, b)
            | Self::While { condition: a, body: b } => out.extend([a, b]),
            Self::Call { args, .. } => {
                for argument in args {
                    match &argument.value {
                        ArgumentValue::Value(value) => out.push(*value),
                        ArgumentValue::Inout(place) => places.push(place),
                    }
                }
            }
            Self::Mutate(_, place, args) => {
                places.push(place);
                out.extend(args);
            }
            Self::Assign(place, value) | Self::Update { place, value, .. } => {
                places.push(place);
                out.push(*value);
            }
            Self::Interpolate(pieces) => {
                out.extend(pieces.iter().filter_map(|piece| match piece {
                    Piece::Text(_) => None,
                    Piece::Value(value, _) => Some(value),
                }))
            }
            Self::Struct(fields) => out.extend(fields.iter().map(|(_, value)| value)),
            Self::Slice { subject: a, start: b, end: c }
            | Self::If { condition: a, then: b, otherwise: c } => {
                out.extend([a, b].into_iter().chain(c));
            }
            Self::Coalesce { result, then, otherwise, .. } => out.extend([result, then, otherwise]),
            Self::Block(statements, tail) => out.extend(statements.iter().chain(tail)),
            Self::Match { subject, arms } => {
                out.extend(arms.iter().map(|arm| &arm.body).chain([subject]))
            }
            Self::For { source: Source::Range { start, end, step, .. }, body } => {
                out.extend([start, body].into_iter().chain(end).chain(step));
            }
            Self::For {
                source: Source::Elements { subject, .. } | Source::Table { subject, .. },
                body,
            } => {
                out.extend([subject, body]);
            }
            Self::Return(value) => out.extend(value),
            Self::Assert { condition, message, .. } => {
                out.extend([condition].into_iter().chain(message))
            }
        }
        places
    }
}
