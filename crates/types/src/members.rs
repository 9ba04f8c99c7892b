//! What can follow a dot. The checker, its messages and an editor's completion all ask here.

use ambit_hir::{Db, ItemId, SourceFile};

use crate::instance::{Family, Method, heading};
use crate::library::{BuiltinFunction, Receiver};
use crate::ty::{Field, Ty, Variant};
use crate::{Instance, enum_def, struct_def};

/// What stands before the dot.
#[derive(Clone, Copy)]
pub enum Owner<'t> {
    /// A value of this type, as in `xs.len`.
    Value(&'t Ty),
    /// The type itself, as in `u8.max`.
    Type(&'t Ty),
}

#[derive(Clone, Copy)]
pub enum Member<'db> {
    Field {
        owner: Instance,
        index: u32,
        field: &'db Field,
    },
    Variant {
        owner: Instance,
        index: u32,
        variant: &'db Variant,
    },
    Property(Property),
    Method(&'static BuiltinFunction),
    /// A method that is written in Ambit: the type's own, `pub` or not, or the standard library's.
    Declared(ItemId),
}

/// A built-in member that is read like a field.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Property {
    Len,
    Lo,
    Hi,
    Min,
    Max,
    Bits,
    Range,
    Name,
}

impl<'t> Owner<'t> {
    pub fn ty(self) -> &'t Ty {
        let (Owner::Value(ty) | Owner::Type(ty)) = self;
        ty
    }

    /// The members to offer: fields and properties first, then methods.
    pub fn members(self, db: &dyn Db) -> impl Iterator<Item = Member<'_>> {
        // The reference gives `min`, `max` and `bits` to integer types only.
        let is_offered = move |member: &Member| match self {
            Owner::Value(_) | Owner::Type(Ty::Int(_) | Ty::Enum(_)) => true,
            Owner::Type(_) => matches!(member, Member::Property(Property::Name)),
        };
        let own = self.ty().own_methods(db).iter().copied().filter(|&it| self.suits(db, it));
        let own = Vec::from_iter(own);
        let mut library = self.ty().library_methods(db);
        library.retain(|&method| self.suits(db, method));
        let hiding = own.clone();
        let is_hidden = move |member: &Member| {
            matches!(member, Member::Method(_) | Member::Declared(_))
                && hiding.iter().any(|method| method.name(db) == member.name(db))
        };
        let others =
            self.all(db).filter(is_offered).chain(library.into_iter().map(Member::Declared));
        others.filter(move |member| !is_hidden(member)).chain(own.into_iter().map(Member::Declared))
    }

    /// The method written in Ambit that the name stands for in a file. A type's own hides a built-in
    /// one, except from the built-in ones. The standard library is read only for a name that is
    /// neither.
    pub(crate) fn declared_method(
        self,
        db: &dyn Db,
        name: &str,
        user: SourceFile,
    ) -> Option<Method> {
        let is_built_in = Family::of_file(db, user).is_some();
        let own = self.ty().own_method(db, name).filter(|_| !is_built_in);
        if own.as_ref().is_some_and(|method| self.suits(db, method.item)) {
            return own;
        }
        if self.receivers(db).iter().any(|receiver| receiver.function(name).is_some()) {
            return None;
        }
        let is_offered =
            |it: &Method| (is_built_in || it.item.flags(db).is_pub) && self.suits(db, it.item);
        self.ty().library_method(db, name).filter(is_offered).or(own)
    }

    /// A value has the methods with `self`, and a type the others.
    fn suits(self, db: &dyn Db, method: ItemId) -> bool {
        heading(db, method).has_self == matches!(self, Owner::Value(_))
    }

    /// A field, a variant, a property or a built-in method.
    pub fn member<'db>(self, db: &'db dyn Db, name: &str) -> Option<Member<'db>> {
        self.all(db).find(|member| member.name(db) == name)
    }

    pub(crate) fn has(self, property: Property) -> bool {
        self.properties().contains(&property)
    }

    fn all(self, db: &dyn Db) -> impl Iterator<Item = Member<'_>> + use<'_> {
        let fields = self.as_struct().into_iter().flat_map(move |owner| {
            let numbered = (0..).zip(&struct_def(db, owner).fields);
            numbered.map(move |(index, field)| Member::Field { owner, index, field })
        });
        let variants = self.as_enum().into_iter().flat_map(move |owner| {
            let numbered = (0..).zip(&enum_def(db, owner).variants);
            numbered.map(move |(index, variant)| Member::Variant { owner, index, variant })
        });
        let properties = self.properties().iter().copied().map(Member::Property);
        let methods = self.receivers(db).iter().copied().flat_map(Receiver::functions);
        fields.chain(variants).chain(properties).chain(methods.map(Member::Method))
    }

    fn as_struct(self) -> Option<Instance> {
        if let Owner::Value(&Ty::Struct(instance)) = self { Some(instance) } else { None }
    }

    fn as_enum(self) -> Option<Instance> {
        if let Owner::Type(&Ty::Enum(instance)) = self { Some(instance) } else { None }
    }

    fn properties(self) -> &'static [Property] {
        use Property::*;
        match self {
            Owner::Value(Ty::Text | Ty::Array(..) | Ty::List(_) | Ty::View(_) | Ty::Table(..)) => {
                &[Len]
            }
            Owner::Value(Ty::Interval) => &[Lo, Hi],
            Owner::Value(_) | Owner::Type(Ty::Unknown) => &[],
            Owner::Type(Ty::Int(_)) => &[Min, Max, Bits, Range, Name],
            Owner::Type(Ty::Bool | Ty::Char | Ty::Codepoint) => &[Min, Max, Bits, Name],
            Owner::Type(Ty::Float(_)) => &[Bits, Name],
            Owner::Type(_) => &[Name],
        }
    }

    /// The sections of the table of built-in functions that hold its methods.
    fn receivers(self, db: &dyn Db) -> &'static [Receiver] {
        match self {
            Owner::Type(Ty::Int(_)) => &[Receiver::IntegerType],
            Owner::Type(Ty::Float(_)) => &[Receiver::FloatType],
            Owner::Type(&Ty::Enum(it)) if enum_def(db, it).numbers.is_some() => {
                &[Receiver::EnumType]
            }
            Owner::Value(Ty::Int(_)) => &[Receiver::Integer],
            Owner::Value(Ty::Float(_)) => &[Receiver::Float],
            Owner::Value(Ty::Text) => &[Receiver::Text],
            Owner::Value(Ty::Array(..) | Ty::View(_)) => &[Receiver::Sequence],
            Owner::Value(Ty::List(_)) => &[Receiver::Sequence, Receiver::List],
            Owner::Value(Ty::Table(..)) => &[Receiver::Table],
            Owner::Value(Ty::Result(_)) => &[Receiver::Result],
            Owner::Value(_) | Owner::Type(_) => &[],
        }
    }
}

impl<'db> Member<'db> {
    pub fn name(self, db: &'db dyn Db) -> &'db str {
        match self {
            Member::Field { field, .. } => &field.name,
            Member::Variant { variant, .. } => &variant.name,
            Member::Method(method) => method.name,
            Member::Declared(method) => method.name(db),
            Member::Property(Property::Len) => "len",
            Member::Property(Property::Lo) => "lo",
            Member::Property(Property::Hi) => "hi",
            Member::Property(Property::Min) => "min",
            Member::Property(Property::Max) => "max",
            Member::Property(Property::Bits) => "bits",
            Member::Property(Property::Range) => "range",
            Member::Property(Property::Name) => "name",
        }
    }
}
