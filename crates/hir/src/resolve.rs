//! Name resolution: what `name` or `module.name` stands for inside an item.
//!
//! A name can be a local, an item of the file or a predefined name. Which of them wins depends on
//! where it stands:
//!
//! | [`Namespace`] | Order |
//! |---|---|
//! | `Value` | local, item, predefined |
//! | `Type` | item that is a type or a module, predefined; then, for the error to name it, local, other item |
//!
//! So in `fn f(result: u8) { let r: result(u8) = result }` the annotation has the predefined
//! `result`, and the value is the parameter.

use crate::{Db, ItemId, ItemKind, Mentions, Span, ast, imported_file};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Namespace {
    Value,
    Type,
}

/// The names that do not come from items. The checker knows them as it walks a body; the language
/// server, from the checker's notes.
pub trait Environment {
    type Local;
    type Predefined;

    /// The innermost variable, parameter or constant of that name whose scope holds the offset.
    fn local(&self, name: &str, offset: u32) -> Option<Self::Local>;
    fn predefined(&self, name: &str) -> Option<Self::Predefined>;
}

pub enum Resolution<Local, Predefined> {
    Local(Local),
    Item(ItemId),
    Predefined(Predefined),
}

/// An expression that names something, as opposed to one that computes something.
#[derive(Clone, Copy)]
pub enum Path<'db> {
    Name(&'db str),
    /// `module.name`
    InModule {
        import: ItemId,
        module: Span,
        name: &'db ast::Name,
    },
}

/// Resolves the names of one item. It reports nothing, and finds private items too.
#[derive(Clone, Copy)]
pub struct Resolver<'db> {
    db: &'db dyn Db,
    syntax: &'db ast::Item,
    mentions: &'db Mentions,
}

impl<'db> Resolver<'db> {
    pub fn new(db: &'db dyn Db, item: ItemId) -> Self {
        Resolver { db, syntax: item.syntax(db), mentions: item.mentions(db) }
    }

    pub fn syntax(self) -> &'db ast::Item {
        self.syntax
    }

    /// `a.b` is a path only if `a` stands for an import; otherwise `b` is a member.
    #[inline]
    pub fn path(
        self,
        environment: &impl Environment,
        id: ast::ExprId,
        namespace: Namespace,
    ) -> Option<Path<'db>> {
        match &self.syntax[id].kind {
            ast::ExprKind::Name(name) => Some(Path::Name(name)),
            ast::ExprKind::Field { base, name } => {
                let ast::Expr { kind: ast::ExprKind::Name(first), span } = &self.syntax[*base]
                else {
                    return None;
                };
                let is_import = |item: &&ItemId| item.kind(self.db) == ItemKind::Import;
                let import = *self.mentions.get(first).filter(is_import)?;
                // A local may hide it.
                let meaning = self.lookup(environment, first, span.start, namespace)?;
                let path = Path::InModule { import, module: *span, name };
                matches!(meaning, Resolution::Item(_)).then_some(path)
            }
            _ => None,
        }
    }

    /// `None` if the expression is no path, or nothing has its name.
    #[inline]
    pub fn resolve<E: Environment>(
        self,
        environment: &E,
        id: ast::ExprId,
        namespace: Namespace,
    ) -> Option<Resolution<E::Local, E::Predefined>> {
        match self.path(environment, id, namespace)? {
            Path::Name(name) => {
                self.lookup(environment, name, self.syntax[id].span.start, namespace)
            }
            Path::InModule { import, name, .. } => {
                imported_file(self.db, import)?.lookup(self.db, &name.text).map(Resolution::Item)
            }
        }
    }

    fn lookup<E: Environment>(
        self,
        environment: &E,
        name: &str,
        offset: u32,
        namespace: Namespace,
    ) -> Option<Resolution<E::Local, E::Predefined>> {
        let item = || self.mentions.get(name).copied();
        let local_or_item = || {
            let local = environment.local(name, offset).map(Resolution::Local);
            local.or_else(|| item().map(Resolution::Item))
        };
        let predefined = || environment.predefined(name).map(Resolution::Predefined);
        match namespace {
            Namespace::Value => local_or_item().or_else(predefined),
            Namespace::Type => {
                let leads_to_type = |kind: ItemKind| kind.is_type() || kind == ItemKind::Import;
                let for_types =
                    item().filter(|item| leads_to_type(item.kind(self.db))).map(Resolution::Item);
                for_types.or_else(predefined).or_else(local_or_item)
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Database;

    /// Every name that ends in `_l` is a local, and every one with `_p` is predefined.
    struct BySuffix;

    impl Environment for BySuffix {
        type Local = ();
        type Predefined = ();

        fn local(&self, name: &str, _: u32) -> Option<()> {
            name.ends_with("_l").then_some(())
        }

        fn predefined(&self, name: &str) -> Option<()> {
            name.contains("_p").then_some(())
        }
    }

    /// What the expression is as a value, and as a type.
    fn resolved(expression: &str) -> [&'static str; 2] {
        let mut db = Database::default();
        let items = "import m\nimport m_l\nfn f_p() {}\nfn f_l() {}\nstruct S_p_l {}";
        db.set_file("m.amb".as_ref(), "const A = 1");
        db.set_file("m_l.amb".as_ref(), "const A = 1");
        let file = db.set_file("a.amb".as_ref(), format!("const X = {expression}\n{items}"));
        let item = file.items(&db)[0];
        let ast::ItemKind::Const { value, .. } = item.syntax(&db).kind else { unreachable!() };
        [Namespace::Value, Namespace::Type].map(|namespace| {
            match Resolver::new(&db, item).resolve(&BySuffix, value, namespace) {
                Some(Resolution::Local(())) => "local",
                Some(Resolution::Item(_)) => "item",
                Some(Resolution::Predefined(())) => "predefined",
                None => "nothing",
            }
        })
    }

    #[test]
    fn the_namespace_decides_which_name_hides_which() {
        assert_eq!(resolved("x_p_l"), ["local", "predefined"]);
        assert_eq!(resolved("f_p"), ["item", "predefined"]);
        assert_eq!(resolved("f_l"), ["local", "local"]);
        assert_eq!(resolved("S_p_l"), ["local", "item"]);
        assert_eq!(resolved("x"), ["nothing", "nothing"]);
    }

    #[test]
    fn a_dot_makes_a_path_only_after_an_import() {
        assert_eq!(resolved("m.A"), ["item", "item"]);
        assert_eq!(resolved("m_l.A"), ["nothing", "item"]);
        for other in ["m.B", "f_p.A", "m.A.A"] {
            assert_eq!(resolved(other), ["nothing", "nothing"]);
        }
    }
}
