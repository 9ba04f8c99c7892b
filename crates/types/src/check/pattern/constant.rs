//! Constants and intervals as patterns.

use ambit_hir::{Span, ast};
use ambit_interval::{Interval, Number};

use super::{Checker, Ends};
use crate::build::comparable;
use crate::check::constant::Purpose;
use crate::tree::Pattern;
use crate::ty::{Ty, Variant};
use crate::value::{ErrorId, Value};
use crate::{Constant, enum_def, error_def, with_stack};

/// An enum can nest to any depth, but the later stages recurse through a pattern.
const MOST_PATTERNS: usize = 1000;

impl Checker<'_> {
    pub(super) fn range_pattern(
        &mut self,
        ends: Ends<ast::ExprId>,
        subject: &Ty,
        span: Span,
    ) -> Option<Pattern> {
        let ends = ends.try_map(|end| self.pattern_end(end, subject))?;
        self.between(ends, span).map(Pattern::Within)
    }

    pub(super) fn constant_pattern(&mut self, id: ast::ExprId, subject: &Ty) -> Option<Pattern> {
        let span = self.syntax(id).span;
        // `integer_interval(lo, hi)` is a range too, and its ends may be characters.
        if let Some(ends) = self.written_ends(id) {
            return self.range_pattern(ends?, subject, span);
        }
        let Constant { ty, value } = self.pattern_constant(id, subject)?;
        let mut room = MOST_PATTERNS;
        self.equal_to(&value, &ty, subject, &mut room).or_else(|| {
            if room > 0 {
                return self.unsuited(&ty, subject, span);
            }
            let error = self.cannot_match(subject, "too large for a pattern", span);
            self.b.refuse(error.with_help("compare with it in a guard: `_ if … == …`"))
        })
    }

    fn pattern_constant(&mut self, id: ast::ExprId, subject: &Ty) -> Option<Constant> {
        self.constant(Purpose::Pattern, |this| {
            let value = this.expr(id, None);
            this.b.adapt(value, subject);
            value
        })
    }

    fn pattern_end(&mut self, id: ast::ExprId, subject: &Ty) -> Option<Number> {
        match self.pattern_constant(id, subject)? {
            Constant { ty, value: Value::Int(number) } if comparable(&ty, subject) => Some(number),
            Constant { ty, .. } => self.unsuited(&ty, subject, self.syntax(id).span),
        }
    }

    /// The pattern for the values that equal one of type `ty`, in at most `room` patterns.
    fn equal_to(&self, value: &Value, ty: &Ty, subject: &Ty, room: &mut usize) -> Option<Pattern> {
        *room = room.checked_sub(1)?;
        let mut each = |variant: &Variant, parts: &[Value]| -> Option<Vec<_>> {
            let parts = parts.iter().zip(&variant.parts);
            parts
                .map(|(value, part)| with_stack(|| self.equal_to(value, &part.ty, &part.ty, room)))
                .collect()
        };
        Some(match (value, ty, subject) {
            (Value::Interval(range), _, Ty::Int(_)) => Pattern::Within(Interval::clone(range)),
            (Value::Items(values), Ty::Tuple(tys), Ty::Tuple(subjects))
                if tys.len() == subjects.len() =>
            {
                let parts = values.iter().zip(&**tys).zip(&**subjects);
                let parts =
                    parts.map(|((value, ty), subject)| self.equal_to(value, ty, subject, room));
                Pattern::Tuple(parts.collect::<Option<_>>()?)
            }
            (Value::Error(error, parts), _, Ty::Error | Ty::Result(_)) => match *error {
                ErrorId::Builtin(_) => Pattern::Error(*error, Vec::new()),
                ErrorId::Declared(item) => {
                    Pattern::Error(*error, each(error_def(self.db, item), parts)?)
                }
            },
            (Value::Ok(value), Ty::Result(ty), Ty::Result(subject)) => {
                Pattern::Ok(self.equal_to(value, ty, subject, room)?.into())
            }
            _ if !comparable(ty, subject) => return None,
            (Value::Int(number), ..) => Pattern::Within(Interval::singleton(number)),
            (Value::Text(_), ..) => Pattern::Equal(value.clone()),
            (Value::Variant(index, parts), &Ty::Enum(owner), _) => Pattern::Variant(
                *index,
                each(&enum_def(self.db, owner).variants[*index as usize], parts)?,
            ),
            _ => return None,
        })
    }

    fn unsuited<T>(&mut self, ty: &Ty, subject: &Ty, span: Span) -> Option<T> {
        let error = self.cannot_match(subject, &self.b.kind_name(ty), span);
        self.b.refuse(match (ty, subject) {
            (_, Ty::Unknown) => return None,
            (Ty::Char, Ty::Int(_)) => error.with_help("a character's number is written `b'a'`"),
            (Ty::Enum(_) | Ty::Tuple(_) | Ty::Error, _) if comparable(ty, subject) => {
                error.with_help("write `_` for a float, a struct or a collection in it, and compare that in a guard")
            }
            _ => error,
        })
    }
}
