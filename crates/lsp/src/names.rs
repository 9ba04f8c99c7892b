//! What each name in an item stands for. It works on the syntax tree, and so on broken code too.

use ambit_hir::ast::{self, BindingKind, ExprId, ExprKind, Name, Stmt};
use ambit_hir::{Db, ItemId, ItemKind, ItemSpan, SourceFile, Span, imported_file};
use ambit_types::ty::Ty;
use rustc_hash::FxHashMap;

use crate::snapshot::Cursor;

/// Something that a program declares, known by the place of its name.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Definition {
    pub name: ItemSpan,
    pub kind: DefinitionKind,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum DefinitionKind {
    Item,
    Field,
    Parameter,
    Binding(BindingKind),
    LoopVariable,
}

/// A name where it is declared or used.
#[derive(Clone, Copy)]
pub struct Occurrence {
    pub span: ItemSpan,
    pub definition: Definition,
}

impl Definition {
    pub fn of_item(db: &dyn Db, item: ItemId) -> Self {
        Definition { name: item.name_span(db), kind: DefinitionKind::Item }
    }

    pub fn item(self) -> Option<ItemId> {
        (self.kind == DefinitionKind::Item).then_some(self.name.item)
    }

    pub fn text(self, db: &dyn Db) -> &str {
        self.name.item.text(db, self.name.span)
    }

    /// The file, if this is an import.
    pub fn module(self, db: &dyn Db) -> Option<SourceFile> {
        imported_file(db, self.item().filter(|item| item.kind(db) == ItemKind::Import)?)
    }
}

impl Occurrence {
    pub fn at(db: &dyn Db, cursor: Cursor) -> Option<Self> {
        let all = Names::of(db, cursor.item).occurrences();
        all.into_iter().rfind(|found| found.span.span.touches(cursor.offset))
    }

    pub fn is_declaration(self) -> bool {
        self.span == self.definition.name
    }
}

/// The parameters of a function or the fields of a struct: what an argument can name.
pub fn slots(db: &dyn Db, item: ItemId) -> Vec<(&str, Definition)> {
    let slot = |name: &Name, kind| Definition { name: item.at(name.span), kind };
    match &item.syntax(db).kind {
        ast::ItemKind::Function(function) => {
            let names = function.params.iter().map(|param| &param.name);
            names.map(|name| (&*name.text, slot(name, DefinitionKind::Parameter))).collect()
        }
        ast::ItemKind::Struct { fields } => {
            let names = fields.iter().map(|field| &field.name);
            names.map(|name| (&*name.text, slot(name, DefinitionKind::Field))).collect()
        }
        _ => Vec::new(),
    }
}

pub struct Names<'db> {
    db: &'db dyn Db,
    item: ItemId,
    syntax: &'db ast::Item,
    /// Those of one name are in the order in which they come into scope.
    locals: FxHashMap<&'db str, Vec<Local>>,
}

struct Local {
    definition: Definition,
    scope: Span,
}

impl<'db> Names<'db> {
    pub fn of(db: &'db dyn Db, item: ItemId) -> Self {
        let syntax = item.syntax(db);
        let mut names = Names { db, item, syntax, locals: FxHashMap::default() };
        if let ast::ItemKind::Function(function) = &syntax.kind {
            let scope = function.body.map_or(Span::at(syntax.len), |body| syntax[body].span);
            for param in &function.params {
                names.declare(&param.name, DefinitionKind::Parameter, scope);
            }
        }
        for expr in syntax.exprs.values() {
            names.declare_locals_of(expr);
        }
        for locals in names.locals.values_mut() {
            locals.sort_by_key(|local| local.scope.start);
        }
        names
    }

    /// Every name that stands for something declared in a program, in the order of the source.
    pub fn occurrences(&self) -> Vec<Occurrence> {
        let locals = self.locals.values().flatten().map(|local| local.definition);
        let slots = slots(self.db, self.item).into_iter().map(|(_, slot)| slot);
        let is_named = !matches!(self.item.kind(self.db), ItemKind::Test | ItemKind::Bench);
        let own = is_named.then(|| Definition::of_item(self.db, self.item));
        let declared = locals.chain(slots).chain(own).map(|it| (it.name.span, it));
        let used = self.syntax.exprs.iter().flat_map(|(id, _)| self.uses(id));
        let mut found: Vec<Occurrence> = declared
            .chain(used)
            .filter(|(span, _)| !span.is_empty())
            .map(|(span, definition)| Occurrence { span: self.item.at(span), definition })
            .collect();
        found.sort_by_key(|occurrence| occurrence.span.span);
        found.dedup_by_key(|occurrence| occurrence.span);
        found
    }

    pub fn locals_at(&self, offset: u32) -> impl Iterator<Item = (&'db str, Definition)> {
        self.locals.keys().filter_map(move |&name| Some((name, self.local(name, offset)?)))
    }

    /// What a name, `module.item` or `value.field` stands for.
    pub fn resolve(&self, id: ExprId) -> Option<Definition> {
        let expr = &self.syntax[id];
        match &expr.kind {
            ExprKind::Name(name) => self
                .local(name, expr.span.start)
                .or_else(|| self.item_in(self.item.file(self.db), name)),
            ExprKind::Field { base, name } => match self.module(*base) {
                Some(module) => self.item_in(module, &name.text),
                None => self.slot(self.struct_of(*base)?, name),
            },
            _ => None,
        }
    }

    /// The file that an expression names.
    pub fn module(&self, id: ExprId) -> Option<SourceFile> {
        let is_name = matches!(self.syntax[id].kind, ExprKind::Name(_));
        is_name.then(|| self.resolve(id))??.module(self.db)
    }

    /// The function or struct that a call of `callee` gives its arguments to.
    pub fn called(&self, callee: ExprId) -> Option<ItemId> {
        let item = self.resolve(callee)?.item()?;
        match item.kind(self.db) {
            ItemKind::TypeAlias => as_struct(ambit_types::alias_type(self.db, item)),
            _ => Some(item),
        }
    }

    pub fn struct_of(&self, id: ExprId) -> Option<ItemId> {
        as_struct(type_at(self.db, self.item.at(self.syntax[id].span))?)
    }

    fn uses(&self, id: ExprId) -> Vec<(Span, Definition)> {
        let expr = &self.syntax[id];
        let used_at = |span| self.resolve(id).map(|found| (span, found)).into_iter().collect();
        match &expr.kind {
            ExprKind::Name(_) => used_at(expr.span),
            ExprKind::Field { name, .. } => used_at(name.span),
            ExprKind::Call { callee, args } => {
                let labels = args.iter().filter_map(|arg| arg.name.as_ref());
                let slot =
                    |label: &Name| Some((label.span, self.slot(self.called(*callee)?, label)?));
                labels.filter_map(slot).collect()
            }
            _ => Vec::new(),
        }
    }

    fn local(&self, name: &str, offset: u32) -> Option<Definition> {
        let locals = self.locals.get(name)?;
        let begun = &locals[..locals.partition_point(|local| local.scope.start <= offset)];
        begun.iter().rfind(|local| offset < local.scope.end).map(|local| local.definition)
    }

    fn item_in(&self, file: SourceFile, name: &str) -> Option<Definition> {
        file.lookup(self.db, name).map(|item| Definition::of_item(self.db, item))
    }

    fn slot(&self, owner: ItemId, name: &Name) -> Option<Definition> {
        let found = slots(self.db, owner).into_iter().find(|(text, _)| **text == *name.text);
        found.map(|(_, slot)| slot)
    }

    fn declare_locals_of(&mut self, expr: &'db ast::Expr) {
        match &expr.kind {
            ExprKind::Block { stmts, .. } => {
                for stmt in stmts {
                    let Stmt::Binding(binding) = stmt else { continue };
                    let scope = Span::new(self.syntax[binding.value].span.end, expr.span.end);
                    self.declare(&binding.name, DefinitionKind::Binding(binding.kind), scope);
                }
            }
            ExprKind::For { first, second, body, .. } => {
                for name in std::iter::once(first).chain(second) {
                    self.declare(name, DefinitionKind::LoopVariable, self.syntax[*body].span);
                }
            }
            _ => {}
        }
    }

    fn declare(&mut self, name: &'db Name, kind: DefinitionKind, scope: Span) {
        if !matches!(&*name.text, "" | "_") {
            let definition = Definition { name: self.item.at(name.span), kind };
            self.locals.entry(&name.text).or_default().push(Local { definition, scope });
        }
    }
}

/// The type of the expression, or of the variable that is declared, at exactly this place.
pub fn type_at(_db: &dyn Db, _place: ItemSpan) -> Option<&Ty> {
    None
}

fn as_struct(ty: &Ty) -> Option<ItemId> {
    match ty {
        Ty::Struct(item) => Some(*item),
        _ => None,
    }
}
