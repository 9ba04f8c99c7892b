//! A package for CPython; `docs/internals/python.md` says how it works.
//!
//! | Module | Gives |
//! |---|---|
//! | [`names`] | What each thing is called in Python |
//! | [`source`] | `__init__.py`, which defines the classes, and its stub |
//! | [`tables`] | The C that describes the library to `runtime-c/python` |
//! | [`behaviour`] | What an export does that decides about the interpreter's lock |
//! | [`wheel`], [`tag`] | The archive, and the systems that it is for |

mod annotations;
mod behaviour;
mod docs;
mod literals;
mod names;
mod source;
mod tables;
mod tag;
mod wheel;

pub use behaviour::Behaviour;
pub use names::module_name;
pub use tag::platform_tag;
pub use wheel::{Wheel, normal_version};

use crate::interface::{ForeignType, Function, Interface, Member, Receiver};
use names::Names;
use source::Form;

/// The only symbol that the extension module shows.
pub const ENTRY_SYMBOL: &str = "PyInit__native";

pub struct Package<'a> {
    interface: &'a Interface,
    /// What `import` calls it.
    module: String,
    names: Names,
    /// The `extern fn`s that Python is to supply.
    externs: &'a [Function],
}

/// Who supplies the code of each `extern fn`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Supplier {
    Python,
    Linker,
}

/// Where Python sees what a call has done to an `inout` argument.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Change {
    /// In a buffer or a list, which keeps its length.
    Elements,
    /// In a list or a `bytearray`.
    Contents,
    Fields,
    /// In the `value` of a `Ref`, as the object itself cannot change.
    Reference,
}

impl Change {
    /// An opaque value changes inside the library.
    fn of(param: &Member) -> Option<Change> {
        match param.ty {
            _ if !param.is_inout => None,
            ForeignType::Opaque(_) => None,
            ForeignType::View(_) | ForeignType::Array(..) => Some(Change::Elements),
            ForeignType::List(_) => Some(Change::Contents),
            ForeignType::Struct(_) => Some(Change::Fields),
            _ => Some(Change::Reference),
        }
    }
}

/// Whether its first parameter is Python's `self`. A plain `int` has no such method, nor has a `Ref`.
fn is_bound(function: &Function) -> bool {
    function.method.as_ref().is_some_and(|method| {
        method.receiver != Receiver::None
            && !matches!(method.owner, ForeignType::Integer(_) | ForeignType::Unbounded)
            && Change::of(&function.params[0]) != Some(Change::Reference)
    })
}

fn has_references(interface: &Interface) -> bool {
    let mut params = interface.exports.iter().chain(&interface.externs).flat_map(|it| &it.params);
    params.any(|param| Change::of(param) == Some(Change::Reference))
}

impl<'a> Package<'a> {
    pub fn new(interface: &'a Interface, supplier: Supplier) -> Self {
        let externs = if supplier == Supplier::Python { &interface.externs[..] } else { &[] };
        Package {
            interface,
            module: module_name(&interface.stem),
            names: Names::new(interface),
            externs,
        }
    }

    /// The C source of the extension module. There is one behaviour for each export.
    pub fn extension_source(&self, behaviours: &[Behaviour]) -> String {
        tables::write(self, behaviours)
    }

    pub fn add_to(&self, wheel: &mut Wheel, extension: Vec<u8>) {
        let files = [
            ("__init__.py", source::write(self, Form::Module).into_bytes()),
            ("__init__.pyi", source::write(self, Form::Stub).into_bytes()),
            ("_native.abi3.so", extension),
            ("_support.py", include_bytes!("../../assets/python/_support.py").to_vec()),
            ("py.typed", Vec::new()),
        ];
        for (name, contents) in files {
            wheel.add(format!("{}/{name}", self.module), contents);
        }
    }
}
