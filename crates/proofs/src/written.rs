//! A check as the user wrote it, from the typed tree: its operands' texts, and its type's name.
//!
//! The MIR has lost constants' names, fields' names and which expressions have effects.

use std::sync::Arc;

use ambit_hir::{Db, ItemId, ItemKind, Settings, Span, ast, imported_file};
use ambit_interval::{Interval, Number};
use ambit_mir::{Failure, Origin, Test};
use ambit_types::trap::Domain;
use ambit_types::tree::{
    ArgumentValue, Body, Builtin, Expr, ExprId, ExprKind, FitMode, IntOp, LocalId, Place, Source,
    Step,
};
use ambit_types::ty::{Policy, Ty, short_number};
use ambit_types::{alias_type, struct_def};

/// Longer code is left out of a sentence.
const LONGEST_QUOTE: usize = 80;

/// An expression for a message.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Quote {
    /// It has `…` for what cannot be shown.
    pub text: String,
    pub kind: QuoteKind,
}

/// From the most to the least that a help can do with an expression.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum QuoteKind {
    /// It has its value on entry to the function, so a caller can test it.
    OfParameters,
    /// It can be evaluated again, in a test.
    Repeatable,
    /// It may have an effect, so a help may move it but not repeat it.
    Movable,
    /// It cannot be shown whole.
    Elided,
}

pub(crate) struct Written<'a> {
    db: &'a dyn Db,
    item: ItemId,
    body: Arc<Body>,
}

/// A value that must fit a type.
pub(crate) struct Store {
    /// The value as it was written, but `x += 1` as `x + 1`.
    pub shown: String,
    /// An expression that gives the exact value, and has no check for that type in it.
    pub exact: Quote,
    pub type_name: String,
    /// The variable or element that `op=` changes.
    pub updated: Option<Quote>,
    pub is_integer: bool,
}

impl Quote {
    /// Of a text that was put together from the MIR, which shows a call as `f(…)`.
    pub fn rebuilt(text: String) -> Quote {
        let kind = if text.contains('…') { QuoteKind::Elided } else { QuoteKind::Repeatable };
        Quote { text, kind }
    }

    pub fn constant(text: String) -> Quote {
        Quote { text, kind: QuoteKind::OfParameters }
    }

    pub fn number(number: &Number) -> Quote {
        match short_number(number) {
            text if text.contains('<') => Quote::rebuilt("…".into()),
            text => Quote::constant(text),
        }
    }

    /// With an operator between the two.
    pub fn join(&self, operator: &str, other: &Quote) -> Quote {
        let text = format!("{} {operator} {}", self.text, other.text);
        Quote { text, kind: self.kind.max(other.kind) }
    }

    pub fn is_repeatable(&self) -> bool {
        self.kind <= QuoteKind::Repeatable
    }
}

impl<'a> Written<'a> {
    pub fn new(db: &'a dyn Db, item: ItemId) -> Option<Self> {
        Some(Written { db, item, body: ambit_types::body(db, item)? })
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
        let place = self.body.exprs.values().flat_map(places).find(|place| place.span == span)?;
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

    /// The collection and the index of an element that is read, and not assigned.
    pub fn read_element(&self, span: Span) -> Option<(ExprId, ExprId)> {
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
        self.body.exprs.values().find_map(|expr| match expr.kind {
            ExprKind::For {
                source: Source::Range { variable, end, inclusive, step: None, .. },
                ..
            } if variable == local => Some((self.quote(end?), inclusive)),
            _ => None,
        })
    }

    /// The two sides, if the value that is stored at the span is a difference.
    pub fn difference(&self, span: Span, needed: &Interval) -> Option<[Quote; 2]> {
        let (_, value) = self.fit(span, needed)?;
        let sides = self.subtraction(value?)?;
        Some(self.update(span).map_or(sides, |(place, _, by)| [place, by]))
    }

    pub fn subtraction(&self, id: ExprId) -> Option<[Quote; 2]> {
        let ExprKind::Int(IntOp::Sub, sides) = &self.body.exprs[id].kind else { return None };
        Some([self.quote(sides[0]), self.quote(sides[1])])
    }

    pub fn store(&self, span: Span, needed: &Interval) -> Option<Store> {
        let (fit, value) = self.fit(span, needed)?;
        // An operation on a checked type would trap before `T.to` saw its result.
        let first_operand = match (&fit.kind, value.map(|value| &self.body.exprs[value])) {
            (&ExprKind::FitPower { base, .. }, _) => Some(base),
            (_, Some(Expr { kind: ExprKind::Int(_, operands), span: own, .. })) if *own == span => {
                operands.first().copied()
            }
            _ => None,
        };
        let is_checked = fit.ty.as_int().is_some_and(|int| int.policy == Policy::Checked);
        let widened = first_operand.filter(|_| is_checked);
        let update = self.update(span).filter(|_| first_operand.is_some());
        let exact = match (&update, widened) {
            (Some((place, operator, by)), None) => place.join(operator, by),
            (Some((place, operator, by)), Some(_)) => {
                Quote { text: format!("Int({})", place.text), ..*place }.join(operator, by)
            }
            (None, Some(first)) => self.with_exact_operand(value, span, first),
            (None, None) => self.quote(value?),
        };
        let shown = match (&update, widened) {
            (Some((place, operator, by)), _) => place.join(operator, by).text,
            (None, Some(_)) => self.quote_span(span, || exact.kind).text,
            (None, None) => exact.text.clone(),
        };
        let (updated, is_integer) = (update.map(|(place, ..)| place), fit.ty.as_int().is_some());
        Some(Store {
            shown,
            exact,
            type_name: self.type_name(&fit.ty, span, value),
            updated,
            is_integer,
        })
    }

    /// A condition on a callee's parameters, in terms of the arguments of the call at the span.
    pub fn at_call(&self, span: Span, condition: &str) -> Option<Quote> {
        let (callee, arguments) = self.nodes_at(span).find_map(|expr| match &expr.kind {
            ExprKind::Call { callee, args } => Some((*callee, args)),
            _ => None,
        })?;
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
                    && owner.mentions(self.db).contains_key(word);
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

    pub fn returns_result(&self) -> bool {
        matches!(ambit_types::signature(self.db, self.item).result, Ty::Result(_))
    }

    /// The text of a field, an element or a conversion that gives a number, if it has no effect.
    pub fn number_at(db: &dyn Db, Origin { item, span }: Origin) -> Option<String> {
        let written = Written::new(db, item)?;
        let (id, _) = written.body.exprs.iter().find(|(id, expr)| {
            let is_opaque = matches!(
                expr.kind,
                ExprKind::Index(..)
                    | ExprKind::Field(..)
                    | ExprKind::Fit(FitMode::Wrap | FitMode::Saturate, _)
            );
            is_opaque
                && expr.span == span
                && expr.ty.range().is_some()
                && !written.body.inner_steps.contains(id)
        })?;
        let is_statement = written.update(span).is_some();
        Some(written.tight_quote(id))
            .filter(|quote| quote.is_repeatable() && !is_statement)
            .map(|quote| quote.text)
    }

    /// A variable's part as the MIR names it, less the `.value` that it puts after a result.
    pub fn part_name(&self, name: &str) -> String {
        let root = name.split('.').next().unwrap_or(name);
        let mut locals =
            self.body.locals.values().filter(|local| local.name.as_deref() == Some(root));
        let spelt = locals.find_map(|local| {
            let (mut ty, mut text) = (&local.ty, root.to_owned());
            for step in name.split('.').skip(1) {
                ty = match ty {
                    Ty::Result(value) if step == "value" => value,
                    &Ty::Struct(instance) => {
                        text = format!("{text}.{step}");
                        &struct_def(self.db, instance)
                            .fields
                            .iter()
                            .find(|field| *field.name == *step)?
                            .ty
                    }
                    _ => return None,
                };
            }
            Some(text)
        });
        spelt.unwrap_or_else(|| name.into())
    }

    pub fn quote(&self, id: ExprId) -> Quote {
        self.quote_span(self.body.exprs[id].span, || self.kind(id))
    }

    /// In brackets if an operator next to it would bind to only a part.
    pub fn tight_quote(&self, id: ExprId) -> Quote {
        self.tightened(self.quote(id), self.body.exprs[id].span)
    }

    fn tightened(&self, quote: Quote, span: Span) -> Quote {
        use ast::ExprKind::{Binary, Cast, Unary};
        let mut syntax = self.item.syntax(self.db).exprs.values();
        let is_loose = quote.kind != QuoteKind::Elided
            && syntax.any(|expr| {
                expr.span == span && matches!(expr.kind, Binary { .. } | Unary { .. } | Cast { .. })
            });
        if is_loose { Quote { text: format!("({})", quote.text), ..quote } } else { quote }
    }

    fn quote_span(&self, span: Span, kind: impl FnOnce() -> QuoteKind) -> Quote {
        match self.text(span) {
            text if text.len() > LONGEST_QUOTE || text.contains(['\n', '\r']) => {
                Quote::rebuilt("…".into())
            }
            text => Quote { text: text.into(), kind: kind() },
        }
    }

    fn all_words(&self) -> impl Iterator<Item = &'a str> {
        words(self.text(Span::new(0, self.item.syntax(self.db).len)))
    }

    fn text(&self, span: Span) -> &'a str {
        self.item.text(self.db, span)
    }

    /// Any call counts as an effect. Even without one, a second call would prove nothing of the first.
    fn kind(&self, id: ExprId) -> QuoteKind {
        let of = |ids: &[ExprId]| {
            ids.iter().map(|&id| self.kind(id)).max().unwrap_or(QuoteKind::OfParameters)
        };
        match &self.body.exprs[id].kind {
            ExprKind::Value(_) if self.names_local_constant(id) => QuoteKind::Repeatable,
            ExprKind::Value(_) => QuoteKind::OfParameters,
            &ExprKind::Local(local) => {
                let own = &self.body.locals[local];
                let is_fixed = !own.mutable || self.has_fixed_length(local);
                if self.body.params.contains(&local) && is_fixed {
                    QuoteKind::OfParameters
                } else {
                    QuoteKind::Repeatable
                }
            }
            ExprKind::Int(_, operands)
            | ExprKind::Bits { args: operands, .. }
            | ExprKind::Float(_, operands)
            | ExprKind::Builtin(
                Builtin::Len | Builtin::TableHas | Builtin::Contains | Builtin::IsOk,
                operands,
            ) => of(operands),
            &(ExprKind::Fit(_, operand)
            | ExprKind::Convert(_, operand)
            | ExprKind::Field(operand, _)) => self.kind(operand),
            &(ExprKind::Compare(_, a, b)
            | ExprKind::Logical(_, a, b)
            | ExprKind::FitPower { base: a, count: b, .. }) => of(&[a, b]),
            // It has a check of its own, and the element can change.
            &ExprKind::Index(a, b) => of(&[a, b]).max(QuoteKind::Repeatable),
            _ => QuoteKind::Movable,
        }
    }

    /// Whether a folded constant names something that is no item, and so is unknown at the entry.
    fn names_local_constant(&self, id: ExprId) -> bool {
        let mentions = self.item.mentions(self.db);
        let first = words(self.text(self.body.exprs[id].span)).next();
        first.is_some_and(|word| {
            word.starts_with(char::is_uppercase) && !mentions.contains_key(word)
        })
    }

    /// The length of an `inout` view or array never changes.
    fn has_fixed_length(&self, local: LocalId) -> bool {
        matches!(self.body.locals[local].ty, Ty::View(_) | Ty::Array(..))
    }

    fn nodes_at(&self, span: Span) -> impl Iterator<Item = &Expr> {
        let own = self
            .body
            .exprs
            .iter()
            .filter(move |(id, expr)| expr.span == span && !self.body.inner_steps.contains(id));
        own.map(|(_, expr)| expr)
    }

    /// The node that traps outside this range, and its operand if it has just one.
    fn fit(&self, span: Span, needed: &Interval) -> Option<(&Expr, Option<ExprId>)> {
        let mut fits = self.nodes_at(span).filter(|expr| expr.ty.range().as_ref() == Some(needed));
        fits.find_map(|expr| match expr.kind {
            ExprKind::Fit(FitMode::Trap, value) => Some((expr, Some(value))),
            ExprKind::FitPower { mode: FitMode::Trap, .. } => Some((expr, None)),
            _ => None,
        })
    }

    /// The place, the operator and the right side of `op=`, `++` or `--`.
    fn update(&self, span: Span) -> Option<(Quote, &'a str, Quote)> {
        let place = self.nodes_at(span).find_map(|expr| match &expr.kind {
            ExprKind::Update { place, .. } => Some(place),
            _ => None,
        })?;
        let kind_of = |step: &Step| match *step {
            Step::Index(index) => self.kind(index),
            _ => QuoteKind::Repeatable,
        };
        let kind = place.steps.iter().map(kind_of).fold(QuoteKind::Repeatable, QuoteKind::max);
        let target = self.quote_span(place.span, || kind);
        let syntax = self.item.syntax(self.db);
        let assigned = syntax.exprs.values().find_map(|expr| match expr.kind {
            ast::ExprKind::Assign { op_span, value, .. } if expr.span == span => {
                Some((op_span, syntax[value].span))
            }
            _ => None,
        });
        let Some((operator, by)) = assigned else {
            let is_down = self.text(span).starts_with("--") || self.text(span).ends_with("--");
            return Some((target, if is_down { "-" } else { "+" }, Quote::constant("1".into())));
        };
        let (id, _) = self.body.exprs.iter().filter(|(_, expr)| expr.span == by).last()?;
        Some((target, self.text(operator).trim_end_matches('='), self.tight_quote(id)))
    }

    /// `a * b` as `Int(a) * b`.
    fn with_exact_operand(&self, value: Option<ExprId>, span: Span, first: ExprId) -> Quote {
        let whole =
            self.quote_span(span, || value.map_or(QuoteKind::Movable, |value| self.kind(value)));
        let inner = self.body.exprs[first].span;
        if whole.kind == QuoteKind::Elided || inner.start < span.start || inner.end > span.end {
            return Quote::rebuilt("…".into());
        }
        let [before, after] = [Span::new(span.start, inner.start), Span::new(inner.end, span.end)]
            .map(|part| self.text(part));
        Quote { text: format!("{before}Int({}){after}", self.text(inner)), ..whole }
    }

    /// The alias in the declaration that the value is stored under, or else the built-in name. A
    /// range that has no short name takes any alias.
    fn type_name(&self, ty: &Ty, span: Span, value: Option<ExprId>) -> String {
        let (db, file) = (self.db, self.item.file(self.db));
        let own = file.items(db).iter().map(|&item| (item, String::new()));
        let imported = file.imports(db).iter().flat_map(|&import| {
            let items =
                imported_file(db, import).into_iter().flat_map(|file| file.public_items(db));
            items.map(move |item| (item, format!("{}.", import.name(db))))
        });
        let is_alias = |&(item, _): &(ItemId, _)| {
            item.kind(db) == ItemKind::TypeAlias && alias_type(db, item) == ty
        };
        let aliases = Vec::from_iter(own.chain(imported).filter(is_alias));
        let is_conversion = value.is_some_and(|value| self.body.exprs[value].span != span);
        let declaration = if is_conversion {
            self.text(span)
        } else {
            self.declaration(span).unwrap_or_default()
        };
        let declared =
            aliases.iter().find(|(alias, _)| words(declaration).any(|word| word == alias.name(db)));
        let plain = ty.short_name(db);
        let word = Settings::get(db).pointer_bits(db).to_string();
        let synonym = match plain.as_str() {
            "checked i8" => "Int8",
            "checked i16" => "Int16",
            "checked i32" => "Int32",
            "checked i64" => "Int64",
            "wrapping u8" => "Byte",
            name if name.strip_prefix('u') == Some(&word) => "usize",
            name if name.strip_prefix('i') == Some(&word) => "isize",
            name => name,
        };
        let is_used = |name: &str| words(declaration).any(|word| word == name);

        match declared.or(aliases.first().filter(|_| plain.contains('('))) {
            Some((alias, module)) => format!("{module}{}", alias.name(db)),
            // An operation on checked operands has no declaration of its own.
            None if is_used(synonym)
                || (plain.contains(' ') && self.all_words().any(|word| word == synonym)) =>
            {
                synonym.into()
            }
            None => plain,
        }
    }

    /// The text of the type of the variable, parameter, field or result that the span is stored in.
    fn declaration(&self, span: Span) -> Option<&'a str> {
        let (db, body) = (self.db, &self.body);
        let holds = |id: ExprId| {
            body.exprs[id].span.start <= span.start && span.end <= body.exprs[id].span.end
        };
        let annotation = |item: ItemId, index: Option<u32>| {
            let syntax = item.syntax(db);
            let ty = match (&syntax.kind, index) {
                (ast::ItemKind::Function(function), Some(index)) => {
                    function.params.get(index as usize)?.ty
                }
                (ast::ItemKind::Function(function), None) => function.return_type?,
                (ast::ItemKind::Struct { fields, .. }, Some(index)) => {
                    fields.get(index as usize)?.ty
                }
                _ => return None,
            };
            Some(item.text(db, syntax[ty].span))
        };
        let of_local = |local| match body.params.iter().position(|&param| param == local) {
            Some(index) => annotation(self.item, Some(index as u32)),
            None => self
                .text(Span::new(body.locals[local].span.end, self.item.syntax(db).len))
                .split(['=', '\n'])
                .next(),
        };
        let of_place = |place: &Place| {
            let (mut ty, mut text) = (&body.locals[place.root].ty, of_local(place.root));
            for step in &place.steps {
                ty = match (step, ty) {
                    (&Step::Field(index), &Ty::Struct(instance)) => {
                        text = annotation(instance.item(db), Some(index));
                        &struct_def(db, instance).fields[index as usize].ty
                    }
                    (_, Ty::Table(_, value)) => value,
                    _ => ty.element()?,
                };
            }
            text
        };
        // Operands come before their node, so the first that is found is the innermost.
        let stored = body.exprs.values().find_map(|expr| match (&expr.kind, &expr.ty) {
            (&ExprKind::Let(local, value), _) if holds(value) => Some(of_local(local)),
            (ExprKind::Assign(place, value) | ExprKind::Update { place, value, .. }, _) if holds(*value) => Some(of_place(place)),
            (ExprKind::Mutate(_, place, operands), _) if operands.iter().copied().any(holds) => Some(of_place(place)),
            (ExprKind::Call { callee, args }, _) => {
                let argument = args.iter().find(|argument| matches!(argument.value, ArgumentValue::Value(value) if holds(value)))?;
                Some(annotation(callee.item(db), Some(argument.param)))
            }
            (ExprKind::Struct(fields), Ty::Struct(instance)) => {
                let &(index, _) = fields.iter().find(|&&(_, value)| holds(value))?;
                Some(annotation(instance.item(db), Some(index)))
            }
            _ => None,
        });
        stored.unwrap_or_else(|| annotation(self.item, None))
    }
}

/// The names and numbers of a text.
fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|character| !is_word_character(character)).filter(|word| !word.is_empty())
}

fn is_word_character(character: char) -> bool {
    character.is_alphanumeric() || character == '_'
}

fn places(expr: &Expr) -> Vec<&Place> {
    match &expr.kind {
        ExprKind::Assign(place, _)
        | ExprKind::Update { place, .. }
        | ExprKind::Mutate(_, place, _) => vec![place],
        ExprKind::Call { args, .. } => {
            Vec::from_iter(args.iter().filter_map(|argument| match &argument.value {
                ArgumentValue::Inout(place) => Some(place),
                ArgumentValue::Value(_) => None,
            }))
        }
        _ => Vec::new(),
    }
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
