//! The program that runs tests, as a typed tree, and the input that it reads.
//!
//! Its argument is the index of a test. A property test reads its inputs from standard input, one number
//! a line, so one compilation serves every input. There is a *pool* for each compound type: a list of the
//! values read so far, which larger values name by their position. So a recursive type needs no recursion.
//! For `test "t" (n: u8, xs: List(Bool))` the tree is:
//!
//! ```text
//! while true {
//!     match read() {
//!         0 => inputs.push((read(), lists[read()]))
//!         1 => { var list = []; for _ in 0..<read() { list.push(read()) }; lists.push(list) }
//!         _ => break
//!     }
//! }
//! for input in inputs { eprint(INPUT_MARK); t(input.0, input.1) }
//! ```

mod encode;
mod tree;

use ambit_hir::{Db, ItemId, ItemKind, files_reached};
use indexmap::IndexSet;

use crate::ty::{Ty, Variant};
use crate::value::{BuiltinError, ErrorId};
use crate::{enum_def, error_def, signature, struct_def};

pub use tree::harness;

/// The line on standard error that comes before each input's run.
pub const INPUT_MARK: &str = "\u{1e}next input";

/// The types that have a pool, in one property test.
pub struct Pools<'a> {
    db: &'a dyn Db,
    /// The first is the tuple of the parameters.
    types: IndexSet<Ty>,
    /// Those that a result can hold.
    errors: Vec<ErrorId>,
}

/// The errors that the results among a function's arguments are given: the built-in ones, those of its
/// file, and the `pub` ones of what that imports.
pub fn errors_in_reach(db: &dyn Db, item: ItemId) -> Vec<ErrorId> {
    let items = files_reached(db, item.file(db)).into_iter().flat_map(|file| file.items(db));
    let is_visible = |error: &ItemId| error.flags(db).is_pub || error.file(db) == item.file(db);
    let declared =
        items.copied().filter(|item| item.kind(db) == ItemKind::Error).filter(is_visible);
    BuiltinError::ALL
        .map(ErrorId::Builtin)
        .into_iter()
        .chain(declared.map(ErrorId::Declared))
        .collect()
}

impl<'a> Pools<'a> {
    pub fn new(db: &'a dyn Db, test: ItemId) -> Self {
        let params = signature(db, test).params.iter().map(|param| param.ty.clone());
        let types = IndexSet::from([Ty::Tuple(params.collect())]);
        let mut pools = Pools { db, types, errors: errors_in_reach(db, test) };
        let mut next = 0;
        while let Some(ty) = pools.types.get_index(next) {
            let parts = pools.alternatives(ty).concat();
            pools.types.extend(parts.into_iter().filter(|part| has_pool(db, part)));
            next += 1;
        }
        pools
    }

    /// The types of the parts of each variant. For a collection they are those of one entry, and a
    /// result's success comes before its errors.
    fn alternatives(&self, ty: &Ty) -> Vec<Vec<Ty>> {
        let parts = |variant: &Variant| variant.parts.iter().map(|part| part.ty.clone()).collect();
        match ty {
            Ty::Text => vec![vec![Ty::Codepoint]],
            Ty::Array(element, _) | Ty::List(element) | Ty::View(element) => {
                vec![vec![Ty::clone(element)]]
            }
            Ty::Table(key, value) => vec![vec![Ty::clone(key), Ty::clone(value)]],
            Ty::Tuple(parts) => vec![parts.to_vec()],
            &Ty::Struct(instance) => {
                vec![struct_def(self.db, instance).fields.iter().map(|it| it.ty.clone()).collect()]
            }
            &Ty::Enum(instance) => enum_def(self.db, instance).variants.iter().map(parts).collect(),
            Ty::Result(value) => {
                let errors = self.errors.iter().map(|&error| match error {
                    ErrorId::Declared(item) => parts(error_def(self.db, item)),
                    ErrorId::Builtin(_) => Vec::new(),
                });
                std::iter::once(vec![Ty::clone(value)]).chain(errors).collect()
            }
            _ => unreachable!("the type has a pool"),
        }
    }
}

/// A value of any other type is one line, or none.
fn has_pool(db: &dyn Db, ty: &Ty) -> bool {
    match ty {
        &Ty::Enum(instance) => enum_def(db, instance).numbers.is_none(),
        Ty::Text | Ty::Array(..) | Ty::List(_) | Ty::View(_) | Ty::Table(..) => true,
        Ty::Struct(_) | Ty::Tuple(_) | Ty::Result(_) => true,
        Ty::Int(_) | Ty::Bool | Ty::Char | Ty::Codepoint | Ty::Float(_) | Ty::Unit => false,
        Ty::Error | Ty::Interval | Ty::Never | Ty::Unknown => false,
    }
}
