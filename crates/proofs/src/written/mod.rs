//! A check as the user wrote it, from the typed tree: its operands' texts, and its type's name.
//!
//! The MIR has lost constants' names, fields' names and which expressions have effects.

mod index;
mod quote;
mod store;
mod type_name;

use std::sync::Arc;

use ambit_hir::{Db, ItemId, SourceFile, Span, ast};
use ambit_mir::{Failure, Origin, Test};
use ambit_types::trap::Domain;
use ambit_types::tree::{
    ArgumentValue, Body, Builtin, Expr, ExprId, ExprKind, FitMode, Source, Step,
};
use ambit_types::ty::Ty;
use ambit_types::{Instance, struct_def};

use self::index::{Index, index_of, places};
pub(crate) use self::quote::{Quote, QuoteKind};

pub(crate) struct Written<'a> {
    db: &'a dyn Db,
    pub code: Instance,
    item: ItemId,
    body: Arc<Body>,
    index: &'a Index,
}

impl<'a> Written<'a> {
    pub fn new(db: &'a dyn Db, code: Instance) -> Option<Self> {
        let body = ambit_types::body(db, code)?;
        Some(Written { db, code, item: code.item(db), body, index: index_of(db, code) })
    }

    /// Of the function that has a place, which is one of these or else not generic.
    pub fn at(
        db: &'a dyn Db,
        functions: &[Instance],
        Origin { item, span, .. }: Origin,
    ) -> Option<Self> {
        // A literal shares its item with the code around it.
        let alike = || functions.iter().filter(|code| code.item(db) == item).copied();
        let exact = alike().find(|&code| index_of(db, code).nodes.contains_key(&span));
        Self::new(db, exact.or(alike().next()).unwrap_or(item.into()))
    }

    /// The values that a check tests, in its order. `None` for one that is not written out.
    pub fn operands(&self, test: &Test, failure: &Failure, span: Span) -> Vec<Option<Quote>> {
        let quoted = |id: &ExprId| Some(self.quote(*id));
        if let (Test::Index, Some((subject, index))) = (test, self.indexing(span)) {
            let length = Quote { text: format!("{}.len", subject.text), ..subject };
            return vec![quoted(&index), Some(length)];
        }
        let tested = self.nodes_at(span).find_map(|expr| tested_operands(&expr.kind, failure));
        tested.unwrap_or_default().iter().map(quoted).collect()
    }

    /// The collection and the index, if the span has just one index or key.
    pub fn indexing(&self, span: Span) -> Option<(Quote, ExprId)> {
        if let Some((subject, index)) = self.read_element(span) {
            return Some((self.tight_quote(subject), index));
        }
        let place = places(&self.body.exprs[*self.index.places.get(&span)?])
            .into_iter()
            .find(|place| place.span == span)?;
        let mut indexes = place.steps.iter().filter_map(|step| match step {
            Step::Index(index) => Some(*index),
            _ => None,
        });
        let index = indexes.next().filter(|_| indexes.next().is_none())?;
        let before =
            self.text(Span::new(span.start, self.body.exprs[index].span.start.max(span.start)));
        let text = before.rsplit_once('[')?.0.trim_start_matches('&').to_owned();
        let is_entry_value =
            self.body.params.contains(&place.root) && self.has_fixed_length(place.root);
        let kind = if is_entry_value { QuoteKind::OfParameters } else { QuoteKind::Repeatable };
        Some((Quote { text, kind }, index))
    }

    /// `xs.get(i)?` for an element that is read, and not assigned.
    pub fn lookup(&self, span: Span) -> Option<String> {
        let (subject, index) = self.read_element(span)?;
        Some(format!("{}.get({})?", self.tight_quote(subject).text, self.quote(index).text))
    }

    fn read_element(&self, span: Span) -> Option<(ExprId, ExprId)> {
        self.nodes_at(span).find_map(|expr| match expr.kind {
            ExprKind::Index(subject, index) => Some((subject, index)),
            _ => None,
        })
    }

    pub fn assertion(&self, span: Span) -> Option<Quote> {
        self.nodes_at(span).find_map(|expr| match expr.kind {
            ExprKind::Assert { condition, .. } => Some(self.quote(condition)),
            _ => None,
        })
    }

    pub fn unwrapped(&self, span: Span) -> Option<Quote> {
        self.nodes_at(span).find_map(|expr| match &expr.kind {
            ExprKind::Builtin(Builtin::Unwrap, operands) => Some(self.tight_quote(operands[0])),
            _ => None,
        })
    }

    /// For an index that is the variable of a `for`: the range's end, and whether it is included.
    pub fn loop_end(&self, index: ExprId) -> Option<(Quote, bool)> {
        let ExprKind::Local(local) = self.body.exprs[index].kind else { return None };
        match self.body.exprs[*self.index.loops.get(&local)?].kind {
            ExprKind::For { source: Source::Range { end, inclusive, step: None, .. }, .. } => {
                Some((self.quote(end?), inclusive))
            }
            _ => None,
        }
    }

    /// A condition on a callee's parameters, in terms of the arguments of the call at the span.
    pub fn at_call(&self, span: Span, condition: &str) -> Option<Quote> {
        let (callee, arguments) = self.nodes_at(span).find_map(|expr| match &expr.kind {
            ExprKind::Call { callee, args } => Some((*callee, args)),
            _ => None,
        })?;
        if let Instance::Literal(_) = callee {
            return None;
        }
        let (params, owner) =
            (&ambit_types::signature(self.db, callee).params, callee.item(self.db));
        let mut whole = Quote::constant(String::new());
        for piece in condition.split_inclusive(|character| !is_word_character(character)) {
            let word = piece.trim_end_matches(|character| !is_word_character(character));
            let is_member = whole.text.ends_with('.') && !whole.text.ends_with("..");
            let argument = arguments
                .iter()
                .find(|own| !is_member && *params[own.param as usize].name == *word);
            let Some(argument) = argument else {
                let is_foreign = owner.file(self.db) != self.item.file(self.db)
                    && (owner.mentions(self.db).contains_key(word)
                        || is_member && has_private_field(self.db, owner.file(self.db), word));
                whole.text += Some(piece).filter(|_| !is_foreign)?;
                continue;
            };
            let quote = match &argument.value {
                // A default argument has the span of the call.
                &ArgumentValue::Value(value) if self.body.exprs[value].span == span => return None,
                &ArgumentValue::Value(value) => self.tight_quote(value),
                ArgumentValue::Inout(place)
                    if place.steps.iter().all(|step| matches!(step, Step::Field(_))) =>
                {
                    Quote::rebuilt(self.text(place.span).trim_start_matches('&').into())
                }
                ArgumentValue::Inout(_) => return None,
            };
            whole.text.extend([&quote.text, &piece[word.len()..]]);
            whole.kind = whole.kind.max(quote.kind);
        }
        Some(whole)
    }

    /// The `where` of the function that is called at the span, in terms of the call's arguments.
    pub fn callee_condition(&self, span: Span, name: &str) -> Option<Quote> {
        let callee = self.nodes_at(span).find_map(|expr| match expr.kind {
            ExprKind::Call { callee, .. } if callee.name(self.db) == name => Some(callee),
            _ => None,
        })?;
        let condition = ambit_types::condition(self.db, callee)?;
        self.at_call(span, &condition.text).filter(|_| !condition.text.contains(['{', '"']))
    }

    /// The text of a field, an element or a conversion that gives a number, if it has no effect.
    pub fn number_at(&self, span: Span) -> Option<String> {
        let (id, _) = self.ids_at(span).find(|(_, expr)| {
            use ExprKind::{Field, Fit, Index};
            matches!(expr.kind, Index(..) | Field(..) | Fit(FitMode::Wrap | FitMode::Saturate, _))
                && expr.ty.range().is_some()
        })?;
        let is_statement = self.update(span).is_some();
        Some(self.tight_quote(id))
            .filter(|quote| quote.is_repeatable() && !is_statement)
            .map(|quote| quote.text)
    }

    /// A variable's part as the MIR names it, less the `.value` that it puts after a result. `None` for
    /// a part of an enum, which only a pattern can name.
    pub fn part_name(&self, name: &str) -> Option<String> {
        let root = name.split('.').next().unwrap_or(name);
        let mut locals =
            self.body.locals.values().filter(|local| local.name.as_deref() == Some(root));
        let spelt = locals.find_map(|local| {
            let (mut ty, mut text) = (&local.ty, root.to_owned());
            for step in name.split('.').skip(1) {
                if !matches!(ty, Ty::Result(_)) {
                    text = format!("{text}.{step}");
                }
                ty = match ty {
                    Ty::Result(value) if step == "value" => value,
                    Ty::Tuple(parts) => parts.get(step.parse::<usize>().ok()?)?,
                    &Ty::Struct(instance) => {
                        let fields = &struct_def(self.db, instance).fields;
                        &fields.iter().find(|field| *field.name == *step)?.ty
                    }
                    Ty::Enum(_) => return Some(None),
                    _ => return None,
                };
            }
            Some(Some(text))
        });
        spelt.unwrap_or_else(|| Some(name.into()))
    }

    fn text(&self, span: Span) -> &'a str {
        self.item.text(self.db, span)
    }

    fn ids_at(&self, span: Span) -> impl Iterator<Item = (ExprId, &Expr)> {
        self.index.nodes.get(&span).into_iter().flatten().map(|&id| (id, &self.body.exprs[id]))
    }

    fn nodes_at(&self, span: Span) -> impl Iterator<Item = &Expr> {
        self.ids_at(span).map(|(_, expr)| expr)
    }
}

fn has_private_field(db: &dyn Db, file: SourceFile, name: &str) -> bool {
    file.items(db).iter().any(|item| match &item.syntax(db).kind {
        ast::ItemKind::Struct { fields, .. } => {
            fields.iter().any(|field| field.is_private && *field.name.text == *name)
        }
        _ => false,
    })
}

/// The names and numbers of a text.
fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|character| !is_word_character(character)).filter(|word| !word.is_empty())
}

fn is_word_character(character: char) -> bool {
    character.is_alphanumeric() || character == '_'
}

/// The operands of a node that are tested by a check that fails in this way.
fn tested_operands<'e>(kind: &'e ExprKind, failure: &Failure) -> Option<&'e [ExprId]> {
    use Domain::{
        Base, BitIndex, Digits, Factorial, ListLength, Modulus, PowModExponent, PrevPrime, Sqrt,
    };
    let operands = match kind {
        ExprKind::FitPower { count, .. } if *failure == Failure::NegativeCount => {
            return Some(std::slice::from_ref(count));
        }
        ExprKind::Int(_, operands)
        | ExprKind::Bits { args: operands, .. }
        | ExprKind::Builtin(_, operands) => operands,
        _ => return None,
    };
    match failure {
        Failure::Below(Sqrt | Factorial | PrevPrime | ListLength) => operands.get(..1),
        Failure::DivisionByZero
        | Failure::NegativeCount
        | Failure::Below(PowModExponent | BitIndex | Digits | Base) => operands.get(1..2),
        Failure::Below(Modulus) => operands.last().map(std::slice::from_ref),
        Failure::ClampOrder => operands.get(1..3),
        _ => None,
    }
}
