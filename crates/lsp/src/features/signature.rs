//! The parameters of the call around the cursor.

use ambit_hir::ast::{Arg, ExprKind};
use ambit_hir::{Db, Span};
use lsp_types::{
    Documentation, ParameterInformation, ParameterLabel, SignatureHelp, SignatureInformation,
    TextDocumentPositionParams,
};

use crate::describe;
use crate::names::{DefinitionKind, Meaning};
use crate::snapshot::{Cursor, Snapshot};

pub fn signature_help(
    snapshot: &Snapshot,
    at: TextDocumentPositionParams,
) -> Option<SignatureHelp> {
    let call = Call::around(&snapshot.db, snapshot.cursor(&at)?)?;
    let active = call.active;
    let parameter =
        |label| ParameterInformation { label: ParameterLabel::Simple(label), documentation: None };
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
    /// As the heading has them.
    pub params: Vec<String>,
    /// The parameter whose argument the cursor is in.
    active: usize,
}

impl<'db> Call<'db> {
    /// The innermost call whose parentheses the cursor is in.
    pub fn around(db: &'db dyn Db, cursor: Cursor) -> Option<Self> {
        let syntax = cursor.item.syntax(db);
        let (callee, args) = syntax.exprs.values().find_map(|expr| {
            let ExprKind::Call { callee, args } = &expr.kind else { return None };
            // A missing parenthesis is taken to follow the last token, but blanks may follow that.
            let is_closed = cursor.item.text(db, expr.span).ends_with(')');
            let is_before_end = cursor.offset < expr.span.end
                || !is_closed && between(db, cursor, expr.span.end).trim_matches(' ').is_empty();
            (syntax[*callee].span.end < cursor.offset && is_before_end).then_some((*callee, args))
        })?;
        let (heading, docs, params): (_, _, Vec<String>) =
            match Meaning::of_expression(db, cursor.item, callee)? {
                Meaning::BuiltIn(function) => {
                    let params = function.params.iter().map(|param| param.name.into());
                    (function.heading(), Some(function.docs), params.collect())
                }
                Meaning::Declared(definition) => {
                    let DefinitionKind::Item(item) = definition.kind(db) else { return None };
                    (
                        describe::declaration(db, definition),
                        item.docs(db),
                        describe::slot_list(db, item),
                    )
                }
            };
        Some(Call { heading, docs, active: active(db, cursor, &params, args), params })
    }
}

pub fn parameter_name(declaration: &str) -> &str {
    declaration.split(':').next().unwrap_or(declaration)
}

fn active(db: &dyn Db, cursor: Cursor, params: &[String], args: &[Arg]) -> usize {
    let end = |arg: &Arg| cursor.item.syntax(db)[arg.value].span.end;
    let index = args.partition_point(|arg| between(db, cursor, end(arg)).contains(','));
    let label = args.get(index).and_then(|arg| arg.name.as_ref());
    let named =
        label.and_then(|label| params.iter().position(|it| parameter_name(it) == &*label.text));
    named.unwrap_or(index)
}

/// The text from `offset` to the cursor; none if the cursor comes first.
fn between(db: &dyn Db, cursor: Cursor, offset: u32) -> &str {
    cursor.item.text(db, Span::new(offset.min(cursor.offset), cursor.offset))
}
