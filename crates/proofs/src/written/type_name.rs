//! The user's name for a type. `Cents` and `u40` can be one type, so it is read off the declaration.

use ambit_hir::{Db, ItemId, ItemKind, Settings, SourceFile, Span, ast, imported_file};
use ambit_types::tree::{ArgumentValue, Expr, ExprId, ExprKind, LocalId, Place, Step};
use ambit_types::ty::Ty;
use ambit_types::{Instance, alias_type, struct_def};
use rustc_hash::FxHashMap;

use super::{Written, words};

/// The nodes after a value that are searched for the one that stores it.
const SEARCHED_NODES: u32 = 256;
/// The words at the start of a function that are searched for the type of an operation's operands.
const SEARCHED_WORDS: usize = 256;

impl<'a> Written<'a> {
    /// For the value that is fitted at the span. A range without a short name takes any alias.
    pub(super) fn type_name(&self, ty: &Ty, span: Span, value: Option<ExprId>) -> String {
        let db = self.db;
        let declaration = match value {
            Some(value) if self.body.exprs[value].span == span => self.declaration(value),
            // A conversion names its type.
            _ => Some(self.text(span)),
        };
        let is_declared = |name: &&str| {
            words(declaration.unwrap_or_default())
                .take(SEARCHED_WORDS)
                .any(|word| Some(word) == name.rsplit('.').next())
        };
        let plain = ty.short_name(db);
        let aliases = aliases(db, self.item.file(db)).get(ty).into_iter().flatten();
        let mut names = aliases.map(String::as_str).chain(synonym(db, &plain));
        // An operation on checked operands has no declaration of its own.
        let start =
            || words(self.text(Span::new(0, self.item.syntax(db).len))).take(SEARCHED_WORDS);
        let is_near = |name: &&str| plain.contains(' ') && start().any(|word| word == *name);
        let chosen = names.clone().find(is_declared).or_else(|| names.clone().find(is_near));
        chosen.or(names.next().filter(|_| plain.contains('('))).unwrap_or(&plain).into()
    }

    /// The text of the type of the variable, parameter, field or result that the value is stored in.
    fn declaration(&self, value: ExprId) -> Option<&'a str> {
        let (exprs, first) = (&self.body.exprs, u32::from(value.into_raw()));
        let later = first..(exprs.len() as u32).min(first + SEARCHED_NODES);
        let mut later = later.map(|raw| &exprs[ExprId::from_raw(raw.into())]);
        // Operands come before their node, so the first that is found is the innermost.
        let stored = later.find_map(|expr| self.declaration_by(expr, exprs[value].span));
        stored.unwrap_or_else(|| self.annotation(self.item, None))
    }

    /// `None` if the node does not store what is at the span.
    fn declaration_by(&self, expr: &Expr, span: Span) -> Option<Option<&'a str>> {
        let holds = |&id: &ExprId| {
            let own = self.body.exprs[id].span;
            own.start <= span.start && span.end <= own.end
        };
        Some(match (&expr.kind, &expr.ty) {
            (ExprKind::Let(local, value), _) if holds(value) => self.of_local(*local),
            (ExprKind::Assign(place, value) | ExprKind::Update { place, value, .. }, _)
                if holds(value) =>
            {
                self.of_place(place)
            }
            (ExprKind::Mutate(_, place, operands), _) if operands.iter().any(holds) => {
                self.of_place(place)
            }
            (ExprKind::Call { callee, args }, _) => {
                let is_it =
                    |own: &ArgumentValue| matches!(own, ArgumentValue::Value(id) if holds(id));
                let argument = args.iter().find(|argument| is_it(&argument.value))?;
                self.annotation(callee.item(self.db), Some(argument.param))
            }
            (ExprKind::Struct(fields), Ty::Struct(instance)) => {
                let &(field, _) = fields.iter().find(|(_, value)| holds(value))?;
                self.annotation(instance.item(self.db), Some(field))
            }
            _ => return None,
        })
    }

    fn of_place(&self, place: &Place) -> Option<&'a str> {
        let (mut ty, mut text) = (&self.body.locals[place.root].ty, self.of_local(place.root));
        for step in &place.steps {
            ty = match (step, ty) {
                (&Step::Field(field), &Ty::Struct(instance)) => {
                    text = self.annotation(instance.item(self.db), Some(field));
                    &struct_def(self.db, instance).fields[field as usize].ty
                }
                (&Step::Field(part), Ty::Tuple(parts)) => &parts[part as usize],
                (_, Ty::Table(_, value)) => value,
                _ => ty.element()?,
            };
        }
        text
    }

    fn of_local(&self, local: LocalId) -> Option<&'a str> {
        if let Some(position) = self.body.params.iter().position(|&param| param == local)
            && !matches!(self.code, Instance::Literal(_))
        {
            return self.annotation(self.item, Some(position as u32));
        }
        let rest = Span::new(self.body.locals[local].span.end, self.item.syntax(self.db).len);
        self.text(rest).split(['=', '\n']).next()
    }

    /// That of a parameter or a field, or without a position that of the result.
    fn annotation(&self, item: ItemId, position: Option<u32>) -> Option<&'a str> {
        let syntax = item.syntax(self.db);
        let ty = match (&syntax.kind, position) {
            (ast::ItemKind::Function(function), Some(at)) => function.params.get(at as usize)?.ty,
            (ast::ItemKind::Function(function), None) => function.return_type?,
            (ast::ItemKind::Struct { fields, .. }, Some(at)) => fields.get(at as usize)?.ty,
            _ => return None,
        };
        Some(item.text(self.db, syntax[ty].span))
    }
}

/// The names that code in the file has for each type, its own before those of its imports.
#[salsa::tracked]
fn aliases(db: &dyn Db, file: SourceFile) -> FxHashMap<Ty, Vec<String>> {
    let own = file.items(db).iter().map(|&item| (item, String::new()));
    let imported = file.imports(db).iter().flat_map(|&import| {
        let items = imported_file(db, import).into_iter().flat_map(|file| file.public_items(db));
        items.map(move |item| (item, format!("{}.", import.name(db))))
    });
    let mut aliases: FxHashMap<Ty, Vec<String>> = FxHashMap::default();
    for (item, module) in own
        .chain(imported)
        .filter(|(item, _)| item.kind(db) == ItemKind::TypeAlias && !item.flags(db).is_generic)
    {
        aliases.entry(alias_type(db, item).clone()).or_default().push(module + item.name(db));
    }
    aliases
}

/// The other built-in name of a type.
fn synonym(db: &dyn Db, name: &str) -> Option<&'static str> {
    let word = Settings::get(db).pointer_bits(db).to_string();
    Some(match name {
        "checked i8" => "Int8",
        "checked i16" => "Int16",
        "checked i32" => "Int32",
        "checked i64" => "Int64",
        _ if name.strip_prefix('u') == Some(&word) => "usize",
        _ if name.strip_prefix('i') == Some(&word) => "isize",
        _ => return None,
    })
}
