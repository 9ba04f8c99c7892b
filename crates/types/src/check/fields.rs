//! The defaults of a struct's fields, and those that are private.

use ambit_hir::{Db, Diagnostic, ErrorCode, ItemId, Span, ast};

use super::Checker;
use super::constant::Purpose;
use crate::queries::field_default;
use crate::tree::ExprId;
use crate::{Constant, Instance, struct_def};

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct FieldFlags {
    pub is_private: bool,
    pub has_default: bool,
}

/// One for each field of a struct.
#[salsa::tracked(returns(deref))]
pub(crate) fn field_flags(db: &dyn Db, item: ItemId) -> Vec<FieldFlags> {
    let ast::ItemKind::Struct { fields, .. } = &item.syntax(db).kind else { return Vec::new() };
    let flags = |field: &ast::Field| FieldFlags {
        is_private: field.is_private,
        has_default: field.default.is_some(),
    };
    fields.iter().map(flags).collect()
}

impl Checker<'_> {
    /// It is computed apart from the fields' types, so that it can use the struct.
    pub fn field_default(&mut self, position: usize) -> Option<Constant> {
        let ast::ItemKind::Struct { fields, .. } = &self.ast.kind else { return None };
        let ty = &struct_def(self.db, self.instance).fields.get(position)?.ty;
        self.constant_of_type(fields.get(position)?.default?, ty, Purpose::FieldDefault)
    }

    /// Adds the fields that a constructor has left out.
    pub(super) fn add_defaults(
        &mut self,
        owner: Instance,
        fields: &mut Vec<(u32, ExprId)>,
        span: Span,
    ) {
        let count = struct_def(self.db, owner).fields.len();
        let mut is_given = vec![false; count];
        fields.iter().for_each(|&(position, _)| is_given[position as usize] = true);
        for position in (0..count).filter(|&position| !is_given[position]) {
            let value = match field_default(self.db, owner, position) {
                Some(Constant { ty, value }) => self.default_argument(value, ty, span),
                None => self.b.invalid(span),
            };
            fields.push((position as u32, value));
        }
    }

    /// For a field that is read, written or given at `span`.
    pub(super) fn require_visible(&mut self, owner: Instance, position: usize, span: Span) {
        let (db, item) = (self.db, owner.item(self.db));
        if !field_flags(db, item)[position].is_private
            || item.file(db).is_one_with(db, self.item.file(db))
        {
            return;
        }
        let ast::ItemKind::Struct { fields, .. } = &item.syntax(db).kind else { return };
        let (field, module) = (&fields[position].name, item.file(db).module_name(db));
        let message = format!("the field `{}` is private to the module `{module}`", field.text);
        self.b.report_across_items(
            Diagnostic::error(ErrorCode::PrivateField, self.item.at(span), message)
                .with_label("used here")
                .with_secondary(item.at(field.span), "declared `private`")
                .with_help(format!("use a `pub` method or function of `{module}` in its place")),
        );
    }
}
