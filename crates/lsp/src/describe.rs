//! Words for a definition, as hovers and completions show them.

use ambit_hir::{Db, ItemId, ItemSpan, Span, ast};
use ambit_types::annotations::{Binding, BindingKind, annotations};
use ambit_types::ty::{Ty, short_number, short_range};
use ambit_types::value::Value;
use lsp_types::{MarkupContent, MarkupKind};

use crate::names::{Definition, DefinitionKind, Slot, generic_slots, variants};

/// A longer line of source is cut.
const MAX_BYTES: usize = 300;

/// One line in the language's own spelling, such as `var total: u32`.
pub fn declaration(db: &dyn Db, definition: Definition) -> String {
    let ItemSpan { item, span } = definition.name;
    match definition.kind(db) {
        DefinitionKind::Item(item) => of_item(db, item),
        DefinitionKind::Variant(variant) => {
            format!("{}.{}", item.name(db), of_variant(db, item, variant))
        }
        DefinitionKind::Slot(slot) => of_slot(db, item, slot),
        DefinitionKind::Local => {
            let local = annotations(db, item).bindings.iter().find(|local| local.declared == span);
            local.map_or_else(|| definition.text(db).into(), |local| of_local(db, local))
        }
    }
}

pub fn of_local(db: &dyn Db, local: &Binding) -> String {
    let keyword = match (local.kind, &local.value) {
        (_, Some(value)) => return of_constant(db, &local.name, &local.ty, value),
        (BindingKind::Let { .. }, _) => "let ",
        (BindingKind::Var, _) => "var ",
        (BindingKind::Const, _) => "const ",
        (BindingKind::Loop, _) => "for ",
        (BindingKind::Type, _) => "type ",
        (
            BindingKind::Parameter
            | BindingKind::Inout
            | BindingKind::Buffer
            | BindingKind::Pattern
            | BindingKind::Captured
            | BindingKind::Tested,
            _,
        ) => "",
    };
    if local.ty.has_unknown() {
        return format!("{keyword}{}", local.name);
    }
    format!("{keyword}{}: {}", local.name, local.ty.short_name(db))
}

/// The `///` lines above the definition.
pub fn docs(db: &dyn Db, definition: Definition) -> Option<&str> {
    match definition.kind(db) {
        DefinitionKind::Item(item) => item.docs(db),
        DefinitionKind::Variant(ast::Variant { docs, .. })
        | DefinitionKind::Slot(Slot::Field(ast::Field { docs, .. })) => docs.as_deref(),
        DefinitionKind::Slot(_) | DefinitionKind::Local => None,
    }
}

pub fn markdown(value: impl Into<String>) -> MarkupContent {
    MarkupContent { kind: MarkupKind::Markdown, value: value.into() }
}

fn of_item(db: &dyn Db, item: ItemId) -> String {
    let (syntax, name) = (item.syntax(db), item.name(db));
    let after = |word, id| after(db, item, word, id);
    let head = source(db, item, Span::new(0, syntax.name.span.end))
        + &in_parentheses(list(db, item, generic_slots(db, item)));
    let slots = list(db, item, Definition::of_item(db, item).slots(db));
    let condition = after(" where ", syntax.condition());
    match &syntax.kind {
        ast::ItemKind::Function(function) => {
            format!("{head}({slots}){}{condition}", after(" -> ", function.return_type))
        }
        ast::ItemKind::Struct { .. } => format!("{head} {{ {slots} }}{condition}"),
        ast::ItemKind::Enum { .. } => {
            let variants = variants(db, item).iter().map(|variant| of_variant(db, item, variant));
            format!("{head} {{ {} }}", cut(&Vec::from_iter(variants).join(", ")))
        }
        ast::ItemKind::Error { .. } => head + &in_parentheses(slots),
        ast::ItemKind::Const { .. } => match ambit_types::const_value(db, item) {
            Some(constant) => of_constant(db, name, &constant.ty, &constant.value),
            None => head,
        },
        ast::ItemKind::TypeAlias { is_distinct: false, .. } if !syntax.is_generic() => {
            format!("{head} = {}", ambit_types::alias_type(db, item).short_name(db))
        }
        ast::ItemKind::TypeAlias { .. } => source(db, item, Span::new(0, syntax.len)),
        ast::ItemKind::Import { .. } | ast::ItemKind::Test { .. } | ast::ItemKind::Bench { .. } => {
            head
        }
    }
}

fn of_variant(db: &dyn Db, item: ItemId, variant: &ast::Variant) -> String {
    let parts = in_parentheses(list(db, item, variant.parts.iter().map(Slot::Part)));
    format!("{}{parts}{}", variant.name.text, after(db, item, " = ", variant.number))
}

fn of_constant(db: &dyn Db, name: &str, ty: &Ty, value: &Value) -> String {
    let (int, ty) = (ty.as_int(), ty.short_name(db));
    match (value, int) {
        (Value::Int(number), Some(int)) if int.range.lo() == int.range.hi() => {
            format!("const {name} = {}", short_number(number))
        }
        (Value::Int(number), Some(_)) => {
            format!("const {name}: {ty} = {}", short_number(number))
        }
        (Value::Interval(interval), _) => format!("const {name} = {}", short_range(interval)),
        _ => format!("const {name}: {ty}"),
    }
}

/// `item` declares it.
pub fn of_slot(db: &dyn Db, item: ItemId, slot: Slot<'_>) -> String {
    let after = |word, id| after(db, item, word, id);
    let name = slot.name().map_or("", |name| &name.text);
    match slot {
        Slot::Generic(param) => format!("{name}{}", after(": ", param.ty)),
        Slot::Param(param) => {
            let inout = if param.is_inout { "inout " } else { "" };
            if item.syntax(db).method().is_some_and(|method| method.ty == param.ty) {
                return format!("{inout}{name}");
            }
            format!("{name}: {inout}{}{}", after("", Some(param.ty)), after(" = ", param.default))
        }
        Slot::Field(field) => {
            let private = if field.is_private { "private " } else { "" };
            format!("{private}{name}{}{}", after(": ", Some(field.ty)), after(" = ", field.default))
        }
        Slot::Part(ast::Part { name: Some(_), ty }) => format!("{name}{}", after(": ", Some(*ty))),
        Slot::Part(part) => after("", Some(part.ty)),
    }
}

fn list<'a>(db: &dyn Db, item: ItemId, slots: impl IntoIterator<Item = Slot<'a>>) -> String {
    Vec::from_iter(slots.into_iter().map(|slot| of_slot(db, item, slot))).join(", ")
}

/// Nothing for an empty list.
fn in_parentheses(list: String) -> String {
    if list.is_empty() { list } else { format!("({list})") }
}

/// The word and the expression, if there is one.
fn after(db: &dyn Db, item: ItemId, word: &str, id: Option<ast::ExprId>) -> String {
    id.map_or(String::new(), |id| format!("{word}{}", source(db, item, item.syntax(db)[id].span)))
}

fn source(db: &dyn Db, item: ItemId, span: Span) -> String {
    ambit_syntax::on_one_line(&cut(item.text(db, span)))
}

fn cut(text: &str) -> String {
    let shown = &text[..text.floor_char_boundary(MAX_BYTES)];
    format!("{shown}{}", if shown.len() < text.len() { "…" } else { "" })
}
