//! Words for a definition, as hovers and completions show them.

use ambit_hir::{Db, ItemId, ItemSpan, Span, ast};
use ambit_types::annotations::{Binding, BindingKind, annotations};
use ambit_types::ty::{Ty, short_number, short_range};
use ambit_types::value::Value;
use lsp_types::{MarkupContent, MarkupKind};

use crate::names::{Definition, DefinitionKind, slots};

/// A longer line of source is cut.
const MAX_BYTES: usize = 300;

/// One line in the language's own spelling, such as `var total: u32`.
pub fn declaration(db: &dyn Db, definition: Definition) -> String {
    match definition.kind(db) {
        DefinitionKind::Item(item) => of_item(db, item),
        DefinitionKind::Slot => of_slot(db, definition),
        DefinitionKind::Local => {
            let ItemSpan { item, span } = definition.name;
            let local = annotations(db, item).bindings.iter().find(|local| local.declared == span);
            local.map(|local| of_local(db, local)).unwrap_or_default()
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
    let syntax = definition.name.item.syntax(db);
    match (definition.kind(db), &syntax.kind) {
        (DefinitionKind::Item(_), _) => syntax.docs.as_deref(),
        (DefinitionKind::Slot, ast::ItemKind::Struct { fields, .. }) => {
            fields.iter().find(|field| field.name.span == definition.name.span)?.docs.as_deref()
        }
        _ => None,
    }
}

/// The declarations of a function's parameters or a struct's fields.
pub fn slot_list(db: &dyn Db, item: ItemId) -> Vec<String> {
    slots(db, item).into_iter().map(|slot| of_slot(db, slot)).collect()
}

pub fn markdown(value: impl Into<String>) -> MarkupContent {
    MarkupContent { kind: MarkupKind::Markdown, value: value.into() }
}

fn of_item(db: &dyn Db, item: ItemId) -> String {
    let (syntax, name) = (item.syntax(db), item.name(db));
    let head = source(db, item, Span::new(0, syntax.name.span.end));
    let condition = syntax.condition().map(|id| source(db, item, syntax[id].span));
    let condition = condition.map_or(String::new(), |text| format!(" where {text}"));
    match &syntax.kind {
        ast::ItemKind::Function(function) => {
            let result =
                function.return_type.map(|ty| format!(" -> {}", source(db, item, syntax[ty].span)));
            format!(
                "{head}({}){}{condition}",
                slot_list(db, item).join(", "),
                result.unwrap_or_default()
            )
        }
        ast::ItemKind::Struct { .. } => {
            format!("{head} {{ {} }}{condition}", slot_list(db, item).join(", "))
        }
        ast::ItemKind::Const { .. } => match ambit_types::const_value(db, item) {
            Some(constant) => of_constant(db, name, &constant.ty, &constant.value),
            None => head,
        },
        ast::ItemKind::TypeAlias { .. } => {
            format!("{head} = {}", ambit_types::alias_type(db, item).short_name(db))
        }
        _ => head,
    }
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

fn of_slot(db: &dyn Db, slot: Definition) -> String {
    let item = slot.name.item;
    let syntax = item.syntax(db);
    let written = |id: ast::ExprId| source(db, item, syntax[id].span);
    let is_it = |name: &ast::Name| name.span == slot.name.span;
    let rest = match &syntax.kind {
        ast::ItemKind::Function(function) => {
            function.params.iter().find(|param| is_it(&param.name)).map(|param| {
                let inout = if param.is_inout { "inout " } else { "" };
                let default = param.default.map(|value| format!(" = {}", written(value)));
                format!("{inout}{}{}", written(param.ty), default.unwrap_or_default())
            })
        }
        ast::ItemKind::Struct { fields, .. } => {
            fields.iter().find(|field| is_it(&field.name)).map(|field| written(field.ty))
        }
        _ => None,
    };
    format!("{}: {}", slot.text(db), rest.unwrap_or_default())
}

fn source(db: &dyn Db, item: ItemId, span: Span) -> String {
    let text = item.text(db, span);
    let shown = &text[..text.floor_char_boundary(MAX_BYTES)];
    let cut = if shown.len() < text.len() { "…" } else { "" };
    ambit_syntax::on_one_line(shown) + cut
}
