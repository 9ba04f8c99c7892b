//! A library as its host sees it, in no particular language.
//!
//! The code generator writes the wrappers from an [`Interface`], and `ambit-bindgen` the code that
//! calls them, so the two agree. `docs/internals/bindings.md` says how each kind of value crosses.

mod build;
mod crossing;
mod layout;
mod naming;
mod twin;
mod ty;
mod uses;

use ambit_hir::ItemId;
use ambit_interval::Number;
use ambit_mir::layout::DataModel;
use ambit_types::Instance;

pub use crossing::Crossing;
pub use layout::Layout;
pub use naming::prefix;
pub use ty::{ForeignType, ForeignValue, Integer};

#[derive(Clone)]
pub struct Interface {
    /// The source's stem, or its package's name.
    pub stem: String,
    /// Starts the library's own symbols.
    pub prefix: String,
    /// Functions and methods, in the order of the source.
    pub exports: Vec<Function>,
    pub externs: Vec<Function>,
    /// The `pub const`s of the library's own file whose types can cross, and hold nothing opaque.
    pub constants: Vec<Constant>,
    /// Structs and enums may hold each other, and themselves, through a list or a box.
    pub structs: Vec<Struct>,
    pub enums: Vec<Enum>,
    pub opaques: Vec<Opaque>,
    /// The status of each is its position plus 1. Two files may each declare one of the same name.
    pub errors: Vec<Variant>,
    /// Whether the code does input or output, and so on wasm32 imports WASI. Known once it is compiled.
    pub uses_system: bool,
    /// Whether only a generated package calls it; see [`Interface::package`].
    pub is_packaged: bool,
    /// Whether the library has `NAME_last_cause`. A package's does, and any other if an argument can
    /// be bad in more ways than a number or a pointer can: if it holds a text, an enum or a handle.
    pub has_last_cause: bool,
    /// That of the library's target, for which all sizes and offsets hold.
    pub model: DataModel,
}

#[derive(Clone)]
pub struct Function {
    pub item: ItemId,
    /// For a method, without its type. An operator has a word: `add`, `sub`, `mul`, `div`, `mod`,
    /// `pow`, `neg` or `compare`. No two methods of one type have the same.
    pub name: String,
    /// What C calls it.
    pub symbol: String,
    pub docs: Vec<String>,
    /// A method's `self` is the first.
    pub params: Vec<Member>,
    /// The value of a `result`, or else the whole result; `None` if there is none.
    pub result: Option<Member>,
    pub is_fallible: bool,
    pub method: Option<Method>,
}

#[derive(Clone)]
pub struct Method {
    /// An opaque value, a struct, an enum, or the integer of a distinct type.
    pub owner: ForeignType,
    /// No other type has this name.
    pub owner_name: String,
    pub receiver: Receiver,
    /// As the source spells it: `+`, `<=>`. Prefix `-` has one parameter.
    pub operator: Option<String>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Receiver {
    /// It is called as `T.name(…)`.
    None,
    Shared,
    Inout,
}

/// A parameter, a result, a field, or a part of a variant or an error.
#[derive(Clone)]
pub struct Member {
    /// A part without a name has its position: `0`, `1`.
    pub name: String,
    pub ty: ForeignType,
    pub is_inout: bool,
    /// Its Ambit type and range, and a field's doc comment.
    pub description: String,
    /// Of a parameter or a field, unless that holds an opaque value.
    pub default: Option<ForeignValue>,
    /// Of a field or a part, from the start of its whole struct or enum, or of its error's parts.
    pub offset: u64,
    /// For an export's parameter: whether an opaque value may keep some of its memory.
    pub is_kept: bool,
    /// For an export's list: whether the code never looks at its count, so that it needs no header.
    pub is_only_read: bool,
}

#[derive(Clone)]
pub struct Constant {
    pub name: String,
    pub docs: Vec<String>,
    pub ty: ForeignType,
    pub value: ForeignValue,
}

/// The names of all structs, enums and opaque values are identifiers, and differ.
#[derive(Clone)]
pub struct Struct {
    pub instance: Instance,
    pub name: String,
    pub docs: Vec<String>,
    pub fields: Vec<Member>,
    pub layout: Layout,
    /// The `where` that its fields must meet, as the source has it.
    pub condition: Option<String>,
}

/// A plain enum is its tag alone. Any other is its tag, at offset 0, and then a union.
#[derive(Clone)]
pub struct Enum {
    pub instance: Instance,
    pub name: String,
    pub docs: Vec<String>,
    /// Whether no variant carries anything.
    pub is_plain: bool,
    pub tag: Integer,
    pub variants: Vec<Variant>,
    pub layout: Layout,
}

/// A variant of an enum, or an error.
#[derive(Clone)]
pub struct Variant {
    pub name: String,
    pub docs: Vec<String>,
    /// Its tag, or an error's status.
    pub number: Number,
    /// An error has none here if one of them cannot cross, or is opaque. Its text still shows them.
    pub parts: Vec<Member>,
}

/// A struct with a `private` field, which the host knows only by a handle.
#[derive(Clone)]
pub struct Opaque {
    pub instance: Instance,
    pub name: String,
    pub docs: Vec<String>,
}

/// What `NAME_last_cause` gives after the status -1. All but `Trap` are bad arguments: nothing ran.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cause {
    Trap = 0,
    /// A number is outside its range.
    Range = 1,
    Utf8 = 2,
    /// An enum has no variant of that number.
    Tag = 3,
    /// A `where` does not hold.
    Condition = 4,
    /// A pointer is null, a length is impossible, or an `inout` argument overlaps another.
    Pointer = 5,
    /// A handle is freed, null or of another type.
    Freed = 6,
    /// A call that could change the value has trapped.
    Poisoned = 7,
    /// Another call is using the value, and one of the two could change it.
    Busy = 8,
}

impl Member {
    /// Whether the source gives it a name, and not just a position.
    pub fn is_named(&self) -> bool {
        !self.name.starts_with(|first: char| first.is_ascii_digit())
    }
}

impl Function {
    /// As messages name it: `Decoder.feed`.
    pub fn title(&self) -> String {
        match &self.method {
            Some(method) => format!("{}.{}", method.owner_name, self.name),
            None => self.name.clone(),
        }
    }
}

impl Interface {
    /// The exports that are no methods.
    pub fn functions(&self) -> impl Iterator<Item = &Function> {
        self.exports.iter().filter(|export| export.method.is_none())
    }

    /// The exported methods of the type of that name.
    pub fn methods<'a>(&'a self, owner_name: &'a str) -> impl Iterator<Item = &'a Function> {
        let is_own = move |method: &Method| method.owner_name == owner_name;
        self.exports.iter().filter(move |export| export.method.as_ref().is_some_and(is_own))
    }
}
