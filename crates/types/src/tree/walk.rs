//! The nodes under a node.

use super::{ArgumentValue, Arm, Body, ExprId, ExprKind, Pattern, Piece, Place, Source, Step};
use crate::Instance;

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

/// The conditions to test after places have changed together. Each comes with the position of its
/// place and the number of steps that lead to its struct.
///
/// A condition may rely on those of the structs inside it, so within a variable the deepest come first.
pub fn guards_in_order(places: &[&Place]) -> Vec<(usize, usize, Instance)> {
    let guards = places.iter().enumerate().flat_map(|(position, place)| {
        place.guards.iter().map(move |&(depth, owner)| (position, depth, owner))
    });
    let mut guards = Vec::from_iter(guards);
    guards.sort_by_key(|&(position, depth, _)| {
        let first_of_variable = places.iter().position(|place| place.root == places[position].root);
        (first_of_variable, std::cmp::Reverse(depth))
    });
    guards
}

impl Pattern {
    /// Visits this pattern and each one inside it.
    pub fn walk<'a>(&'a self, visit: &mut impl FnMut(&'a Pattern)) {
        visit(self);
        match self {
            Self::Or(parts)
            | Self::Tuple(parts)
            | Self::Variant(_, parts)
            | Self::Error(_, parts) => parts.iter().for_each(|part| part.walk(visit)),
            Self::Ok(value) => value.walk(visit),
            Self::Any
            | Self::Bind(_)
            | Self::BindAs { .. }
            | Self::Within(_)
            | Self::Equal(_)
            | Self::Err(_) => {}
        }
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
            Self::AssignParts(targets, value) => {
                places.extend(targets);
                out.push(*value);
            }
            Self::Interpolate(pieces) => {
                out.extend(pieces.iter().filter_map(|piece| match piece {
                    Piece::Text(_) => None,
                    Piece::Value(value, _) => Some(value),
                }))
            }
            Self::Struct(fields) | Self::Variant(_, fields) | Self::Error(_, fields) => {
                out.extend(fields.iter().map(|(_, value)| value))
            }
            Self::Slice { subject: a, start: b, end: c }
            | Self::If { condition: a, then: b, otherwise: c } => {
                out.extend([a, b].into_iter().chain(c));
            }
            Self::Coalesce { result, then, otherwise, .. } => out.extend([result, then, otherwise]),
            Self::Block(statements, tail) => out.extend(statements.iter().chain(tail)),
            Self::Match { subject, arms } => {
                for Arm { pattern, guard, body } in arms {
                    pattern.walk(&mut |pattern| {
                        if let Pattern::BindAs { converted, .. } = pattern {
                            out.push(*converted);
                        }
                    });
                    out.extend(guard.iter().chain([body]));
                }
                out.push(*subject);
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
