//! What JavaScript calls the program's things. A name that it keeps for itself gets a `_`.

use rustc_hash::FxHashSet;

use super::integer::holds_whole;
use crate::interface::{
    Constant, ForeignType, ForeignValue, Function, Interface, Member, Receiver, Variant,
};
use crate::names::Namespace;

/// An object with a `then` is taken for a promise.
const ON_LIBRARY: &str = "then";
const ON_TYPE: &str = "constructor prototype then";
const ON_OPAQUE: &str = "constructor free then";
const ON_VARIANT: &str = "kind";
const ON_ERROR: &str = "__proto__ cause code constructor message name stack toString";

/// The properties that every object inherits, and so can never seem to lack.
const INHERITED: &str = "__defineGetter__ __defineSetter__ __lookupGetter__ __lookupSetter__ __proto__ \
    constructor hasOwnProperty isPrototypeOf propertyIsEnumerable toLocaleString toString valueOf";

/// Hands out the names of generated functions.
pub struct Names(Namespace);

impl Names {
    pub fn new() -> Names {
        Names(Namespace::without(""))
    }

    /// Only these have a `_` in them, of all the names that start in lower case.
    pub fn variable(&mut self, interface: &Interface, verb: &str, ty: &ForeignType) -> String {
        let word = word(interface, ty).replace(|each: char| !each.is_ascii_alphanumeric(), "_");
        self.0.claim(&format!("{verb}_{word}"))
    }
}

fn word(interface: &Interface, ty: &ForeignType) -> String {
    match ty {
        ForeignType::Integer(integer)
            if integer.bytes < 8 && !holds_whole(integer, 8 * integer.bytes) =>
        {
            format!("{}_to_{}", integer.lo, integer.hi)
        }
        ForeignType::Integer(integer) => {
            format!("{}{}", if integer.is_signed() { "i" } else { "u" }, integer.bytes * 8)
        }
        ForeignType::Unbounded => "Int".into(),
        ForeignType::Bool => "Bool".into(),
        ForeignType::Float(_) => format!("f{}", interface.layout(ty).size * 8),
        ForeignType::Text => "Text".into(),
        ForeignType::Array(element, count) => format!("{}_x{count}", word(interface, element)),
        ForeignType::View(element) | ForeignType::List(element) => {
            format!("{}_list", word(interface, element))
        }
        ForeignType::Tuple(parts) => format!("{}_tuple{}", word(interface, &parts[0]), parts.len()),
        ForeignType::Struct(index) => interface.structs[*index].name.clone(),
        ForeignType::Enum(index) => interface.enums[*index].name.clone(),
        ForeignType::Opaque(index) => interface.opaques[*index].name.clone(),
        ForeignType::Boxed(content) => word(interface, content),
    }
}

/// Names that differ from each other and from the reserved ones. A name that is free stays as it is.
fn distinct(wishes: Vec<String>, reserved: &str) -> Vec<String> {
    let mut taken = Namespace::without(&format!("{reserved} {}", wishes.join(" ")));
    let mut seen = FxHashSet::from_iter(reserved.split(' ').map(str::to_owned));
    let choose = |wish: String| if seen.insert(wish.clone()) { wish } else { taken.claim(&wish) };
    wishes.into_iter().map(choose).collect()
}

/// A type that is a property of the library: an opaque one, or another that has methods.
pub struct Owner<'a> {
    pub ty: ForeignType,
    pub name: &'a str,
    /// The methods that are called on the type, with their names.
    pub statics: Vec<(String, &'a Function)>,
    /// Those that are called on an opaque value.
    pub methods: Vec<(String, &'a Function)>,
}

impl<'a> Owner<'a> {
    fn new(interface: &'a Interface, ty: ForeignType, name: &'a str) -> Owner<'a> {
        let (methods, statics) = interface.methods(name).partition(|it| takes_this(it));
        let named = |functions: Vec<&'a Function>, reserved| {
            let wishes = functions.iter().map(|function| function.name.clone()).collect();
            distinct(wishes, reserved).into_iter().zip(functions).collect()
        };
        Owner { ty, name, statics: named(statics, ON_TYPE), methods: named(methods, ON_OPAQUE) }
    }

    /// The method that `new` calls.
    pub fn constructor(&self) -> Option<&'a Function> {
        let (_, function) = self.statics.iter().find(|(name, _)| name == "new")?;
        function.result.as_ref().is_some_and(|result| result.ty == self.ty).then_some(*function)
    }
}

/// Whether the first parameter is JavaScript's `this`.
pub fn takes_this(function: &Function) -> bool {
    function.method.as_ref().is_some_and(|method| {
        method.receiver != Receiver::None && matches!(method.owner, ForeignType::Opaque(_))
    })
}

pub enum Property<'a> {
    Function(&'a Function),
    Constant(&'a Constant),
    Type(Owner<'a>),
}

/// What the object that `load` gives has, by name.
pub fn library_properties(interface: &Interface) -> Vec<(String, Property<'_>)> {
    let mut owners = Vec::from_iter(
        (0..).zip(&interface.opaques).map(|(at, it)| (ForeignType::Opaque(at), &*it.name)),
    );
    for method in interface.exports.iter().filter_map(|export| export.method.as_ref()) {
        if owners.iter().all(|(_, name)| *name != method.owner_name) {
            owners.push((method.owner.clone(), &method.owner_name));
        }
    }
    let functions = interface.functions().map(|it| (it.name.clone(), Property::Function(it)));
    let constants = interface.constants.iter().map(|it| (it.name.clone(), Property::Constant(it)));
    let types = owners
        .into_iter()
        .map(|(ty, name)| (name.to_owned(), Property::Type(Owner::new(interface, ty, name))));
    let (wishes, properties): (_, Vec<_>) = functions.chain(constants).chain(types).unzip();
    distinct(wishes, ON_LIBRARY).into_iter().zip(properties).collect()
}

/// A field of a struct, or a part of a tuple, a variant or an error.
pub struct Part<'a> {
    /// The property; for a tuple, the index.
    pub name: String,
    pub ty: &'a ForeignType,
    pub offset: u64,
    pub default: Option<&'a ForeignValue>,
    pub description: &'a str,
}

/// Those of a struct or a tuple.
pub fn record_parts<'a>(interface: &'a Interface, ty: &'a ForeignType) -> Vec<Part<'a>> {
    match ty {
        ForeignType::Struct(index) => parts(&interface.structs[*index].fields, ""),
        ForeignType::Tuple(types) => {
            let places = types.iter().zip(interface.record(types).1).enumerate();
            let part = |(index, (ty, offset)): (usize, _)| Part {
                name: index.to_string(),
                ty,
                offset,
                default: None,
                description: "",
            };
            places.map(part).collect()
        }
        _ => unreachable!("only a struct or a tuple is a record"),
    }
}

pub fn variant_parts(variant: &Variant) -> Vec<Part<'_>> {
    parts(&variant.parts, ON_VARIANT)
}

pub fn error_parts(error: &Variant) -> Vec<Part<'_>> {
    parts(&error.parts, ON_ERROR)
}

fn parts<'a>(members: &'a [Member], reserved: &str) -> Vec<Part<'a>> {
    let wish = |member: &Member| match member.is_named() {
        true => member.name.clone(),
        false => format!("_{}", member.name),
    };
    let names = distinct(members.iter().map(wish).collect(), reserved);
    let part = |(name, member): (String, &'a Member)| Part {
        default: member.default.as_ref().filter(|_| INHERITED.split(' ').all(|it| it != name)),
        name,
        ty: &member.ty,
        offset: member.offset,
        description: &member.description,
    };
    names.into_iter().zip(members).map(part).collect()
}
