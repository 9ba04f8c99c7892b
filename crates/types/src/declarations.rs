//! What a method or a generic function may declare. These rules need no types, so they hold for a
//! generic that is never used too.

use ambit_hir::{Db, Diagnostic, ErrorCode, ItemId, ItemKind, ItemSpan, Span, ast, declared_twice};

use crate::instance::{Family, Heading, declared_owner, heading};
use crate::library::{Predefined, predefined};
use crate::wording::counted;

pub(crate) fn diagnostics(db: &dyn Db, item: ItemId) -> Vec<Diagnostic<ItemSpan>> {
    if item.receiver(db).is_none() && !item.flags(db).is_generic {
        return Vec::new();
    }
    let declaration = Declaration { db, item, syntax: item.syntax(db) };
    let mut found = Vec::from_iter(declaration.repeated_parameter());
    found.extend(declaration.linkage());
    if let ast::ItemKind::Function(function @ ast::Function { method: Some(method), .. }) =
        &declaration.syntax.kind
        && !item.has_damaged_heading(db)
    {
        found.extend(declaration.owner(method));
        found.extend(declaration.operator(function, method));
    }
    found
}

struct Declaration<'a> {
    db: &'a dyn Db,
    item: ItemId,
    syntax: &'a ast::Item,
}

type Error = Diagnostic<ItemSpan>;

impl Declaration<'_> {
    fn error(&self, code: ErrorCode, span: Span, message: impl Into<String>) -> Error {
        Diagnostic::error(code, self.item.at(span), message)
    }

    fn repeated_parameter(&self) -> Option<Error> {
        let inherited = self.syntax.method().into_iter().flat_map(|method| &method.type_params);
        let mut names =
            Vec::from_iter(inherited.chain(self.syntax.generics.iter().map(|it| &it.name)));
        let count = names.len();
        if let ast::ItemKind::Function(function) = &self.syntax.kind {
            names.extend(function.params.iter().map(|param| &param.name));
        }
        names.iter().enumerate().find_map(|(index, again)| {
            let earlier = &names[..index.min(count)];
            let first = earlier.iter().find(|it| it.text == again.text && &*it.text != "_")?;
            Some(declared_twice(&again.text, self.item.at(again.span), self.item.at(first.span)))
        })
    }

    fn linkage(&self) -> Option<Error> {
        let (db, flags) = (self.db, self.item.flags(self.db));
        let what = match (flags.is_export, flags.is_extern) {
            (true, _) if !flags.is_generic => return None,
            (true, _) => "an `export` function",
            (_, true) => "an `extern` function",
            _ if self.item.file(db).main(db) == Some(self.item) => "`main`",
            _ => return None,
        };
        let (code, forbidden) = match flags.is_generic {
            true => (ErrorCode::BadGeneric, "have compile-time parameters or take a function"),
            false => (ErrorCode::BadMethod, "be a method"),
        };
        let error = self.error(code, self.syntax.name.span, format!("{what} cannot {forbidden}"));
        Some(error.with_help("call this from a plain function, and let the outside see that one"))
    }

    fn owner(&self, method: &ast::Method) -> Option<Error> {
        let db = self.db;
        let Some(owner) = declared_owner(db, self.item) else {
            return match Family::declaring(db, self.item) {
                Some(family) => self.parameter_count(method, family.parameter_count()),
                None => Some(self.no_owner(&method.type_name)),
            };
        };
        let wanted = heading(db, owner);
        self.parameter_count(method, wanted.parameters.len())
            .or_else(|| self.one_instance(method, wanted))
            .or_else(|| self.name_of_a_part(owner))
    }

    fn no_owner(&self, ast::Name { text: name, span }: &ast::Name) -> Error {
        let db = self.db;
        let named = self.item.mentions(db).get(name);
        let is_built_in = predefined(db, name).is_some() || **name == *ast::Method::OF_SEQUENCES;
        let label = match named.map(|item| item.kind(db)) {
            Some(ItemKind::TypeAlias) => "this is only another name for a type".into(),
            Some(kind) if kind.is_type() => "this is declared elsewhere".into(),
            Some(kind) => format!("this is {}", kind.described()),
            None if is_built_in => "this is built in".into(),
            None => {
                let error =
                    self.error(ErrorCode::UnknownName, *span, format!("unknown type `{name}`"));
                return error.with_help("declare a method in the file that declares its type");
            }
        };
        let message = "only a struct, an enum or a distinct type of this file can have a method";
        self.error(ErrorCode::BadMethod, *span, message).with_label(label).with_help(
            "write a plain function, or declare a type of your own, as in `type Id = distinct u32`",
        )
    }

    fn parameter_count(&self, method: &ast::Method, wanted: usize) -> Option<Error> {
        let (name, count) = (&method.type_name.text, method.type_params.len());
        (count != wanted).then(|| {
            let has = counted(wanted as u64, "compile-time parameter");
            let message = format!("`{name}` has {has}, and this names {count}");
            self.error(ErrorCode::BadMethod, self.syntax[method.ty].span, message)
                .with_help("name each parameter of the type before the dot: `fn Pair(A, B).first`")
        })
    }

    /// `fn Stack(u8).depth` reads as if `u8` were an argument.
    fn one_instance(&self, method: &ast::Method, wanted: &Heading) -> Option<Error> {
        let is_argument = |name: &str| match self.item.mentions(self.db).get(name) {
            Some(item) => item.kind(self.db).is_type() || item.kind(self.db) == ItemKind::Const,
            None => matches!(
                predefined(self.db, name),
                Some(Predefined::Type(_) | Predefined::BadWidth | Predefined::Constant(_))
            ),
        };
        let mut names = method.type_params.iter().zip(&wanted.parameters);
        let (name, own) =
            names.find(|(name, own)| name.text != own.name && is_argument(&name.text))?;
        let message = format!("a method belongs to every instance of `{}`", method.type_name.text);
        let error = self.error(ErrorCode::BadMethod, name.span, message);
        Some(error.with_label("this would choose one").with_help(format!(
            "write `{}` here; for one instance alone, write a plain function",
            own.name
        )))
    }

    fn name_of_a_part(&self, owner: ItemId) -> Option<Error> {
        let name = &self.syntax.name;
        let is_it = |other: &&ast::Name| other.text == name.text;
        let (what, other) = match &owner.syntax(self.db).kind {
            ast::ItemKind::Struct { fields, .. } => {
                ("field", fields.iter().map(|field| &field.name).find(is_it)?)
            }
            ast::ItemKind::Enum { variants } => {
                ("variant", variants.iter().map(|variant| &variant.name).find(is_it)?)
            }
            _ => return None,
        };
        let message = format!("a method cannot have the name of a {what}");
        let error = self.error(ErrorCode::DuplicateName, name.span, message);
        let error =
            error.with_secondary(owner.at(other.span), format!("the {what} `{}`", name.text));
        Some(error.with_help("rename one of them"))
    }

    /// The parser has seen to the number of operands.
    fn operator(&self, function: &ast::Function, method: &ast::Method) -> Option<Error> {
        let message = match method.operator? {
            _ if !heading(self.db, self.item).functions.is_empty() => {
                "an operand cannot be a function"
            }
            _ if function.return_type.is_none() => "an operator must give a value",
            _ => return None,
        };
        let help = "let it take values and give one, as in `fn T.+(self, other: Self) -> Self`";
        Some(self.error(ErrorCode::BadOperator, self.syntax.name.span, message).with_help(help))
    }
}
