//! The parameters of the call around the cursor.

use ambit_hir::ast::{self, Arg, ExprId, ExprKind};
use ambit_hir::{Db, ItemKind, Span};
use lsp_types::{
    Documentation, ParameterInformation, ParameterLabel, SignatureHelp, SignatureInformation,
    TextDocumentPositionParams,
};

use crate::describe;
use crate::names::{Definition, DefinitionKind, Meaning, Slot, generic_slots};
use crate::notes::{Notes, value_type};
use crate::snapshot::{Cursor, Snapshot};

pub fn signature_help(
    snapshot: &Snapshot,
    at: TextDocumentPositionParams,
) -> Option<SignatureHelp> {
    let cursor = snapshot.cursor(&at)?;
    let call = Call::around(&snapshot.notes(cursor.item), cursor)?;
    let active = call.active;
    let parameter = |it: Parameter| ParameterInformation {
        label: ParameterLabel::Simple(it.declaration),
        documentation: None,
    };
    let signature = SignatureInformation {
        label: call.heading,
        documentation: call.docs.map(|docs| Documentation::MarkupContent(describe::markdown(docs))),
        parameters: Some(call.params.into_iter().map(parameter).collect()),
        active_parameter: None,
    };
    Some(SignatureHelp {
        signatures: vec![signature],
        active_signature: Some(0),
        active_parameter: Some(active as u32),
    })
}

pub struct Call<'db> {
    heading: String,
    docs: Option<&'db str>,
    pub params: Vec<Parameter>,
    /// The parameter whose argument the cursor is in.
    active: usize,
}

pub struct Parameter {
    pub name: Option<String>,
    /// As the heading has it.
    pub declaration: String,
}

impl<'db> Call<'db> {
    /// The innermost call whose parentheses the cursor is in.
    pub fn around(notes: &Notes<'db>, cursor: Cursor) -> Option<Self> {
        let (db, syntax) = (notes.db, cursor.item.syntax(notes.db));
        let (call, callee, args) = syntax.exprs.iter().find_map(|(id, expr)| {
            let ExprKind::Call { callee, args } = &expr.kind else { return None };
            // A missing parenthesis is taken to follow the last token, but blanks may follow that.
            let is_closed = cursor.item.text(db, expr.span).ends_with(')');
            let is_before_end = cursor.offset < expr.span.end
                || !is_closed && between(db, cursor, expr.span.end).trim_matches(' ').is_empty();
            (syntax[*callee].span.end < cursor.offset && is_before_end)
                .then_some((id, *callee, args))
        })?;
        // In `low(5)(x)`, the name is that of the call before.
        let path =
            if let ExprKind::Call { callee, .. } = syntax[callee].kind { callee } else { callee };
        let (heading, docs, params) = match Meaning::of_expression(notes, path)? {
            Meaning::BuiltIn(function) => {
                let names = function.params.iter().map(|param| param.name);
                let params = names
                    .map(|name| Parameter { name: Some(name.into()), declaration: name.into() });
                (function.heading(), Some(function.docs), Vec::from_iter(params))
            }
            Meaning::Declared(definition) => {
                let item = definition.name.item;
                let slots =
                    if path == callee && gives_generic_arguments(db, definition, syntax, call) {
                        generic_slots(db, item).collect()
                    } else {
                        slots_left(notes, definition, path)?
                    };
                let parameter = |slot: Slot<'_>| Parameter {
                    name: slot.name().map(|name| name.text.to_string()),
                    declaration: describe::of_slot(db, item, slot),
                };
                let params = slots.into_iter().map(parameter).collect();
                (describe::declaration(db, definition), describe::docs(db, definition), params)
            }
        };
        Some(Call { heading, docs, active: active(db, cursor, &params, args), params })
    }
}

/// Whether the parentheses directly after a name hold its compile-time arguments.
fn gives_generic_arguments(
    db: &dyn Db,
    callee: Definition,
    syntax: &ast::Item,
    call: ExprId,
) -> bool {
    let DefinitionKind::Item(item) = callee.kind(db) else { return false };
    let is_called = syntax
        .exprs
        .values()
        .any(|it| matches!(it.kind, ExprKind::Call { callee, .. } if callee == call));
    let has_label = matches!(&syntax[call].kind, ExprKind::Call { args, .. } if args.iter().any(|it| it.name.is_some()));
    // A constructor may leave them out, and then most often names its fields.
    let is_type = item.kind(db).is_type() && !(item.kind(db) == ItemKind::Struct && has_label);
    !item.syntax(db).generics.is_empty() && (is_called || is_type)
}

/// Those that the arguments fill: a value before the dot is `self`.
fn slots_left<'db>(notes: &Notes<'db>, callee: Definition, path: ExprId) -> Option<Vec<Slot<'db>>> {
    let (db, syntax) = (notes.db, notes.item.syntax(notes.db));
    if callee.is_local(db) {
        return None;
    }
    let is_value = |base: ExprId| notes.all().any(|it| value_type(it, syntax[base].span).is_some());
    let has_receiver = callee.name.item.syntax(db).method().is_some_and(|method| method.has_self)
        && matches!(syntax[path].kind, ExprKind::Field { base, .. } if is_value(base));
    Some(callee.slots(db).into_iter().skip(has_receiver.into()).collect())
}

fn active(db: &dyn Db, cursor: Cursor, params: &[Parameter], args: &[Arg]) -> usize {
    let end = |arg: &Arg| cursor.item.syntax(db)[arg.value].span.end;
    let index = args.partition_point(|arg| between(db, cursor, end(arg)).contains(','));
    let label = args.get(index).and_then(|arg| arg.name.as_ref());
    let named = label
        .and_then(|label| params.iter().position(|it| it.name.as_deref() == Some(&label.text)));
    named.unwrap_or(index)
}

/// The text from `offset` to the cursor; none if the cursor comes first.
fn between(db: &dyn Db, cursor: Cursor, offset: u32) -> &str {
    cursor.item.text(db, Span::new(offset.min(cursor.offset), cursor.offset))
}
