//! A whole program: the functions that its entry points reach.

use std::sync::Arc;

use ambit_hir::ItemId;
use ambit_types::Instance;
use ambit_types::value::ErrorId;
use indexmap::{IndexMap, IndexSet};

use crate::{Constant, Function, Op, Record, Step, Ty};
pub use ambit_types::eval::ArgumentRole;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Program {
    pub functions: IndexMap<FnRef, Function>,
    /// Functions that the host supplies. A call passes and returns their leaves.
    pub externs: IndexMap<FnRef, Foreign>,
    /// Enums too.
    pub structs: IndexMap<Instance, Struct>,
    /// Every error that the program can name. A library's status for one is its position plus 1.
    pub errors: Vec<ErrorCode>,
    pub entry: Entry,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum FnRef {
    Item(Instance),
    /// Code that the lowering writes. It can trap only where it prints by a type's own `text`.
    Helper(Arc<Helper>),
    /// An entry point, or a copy that the optimiser specialised.
    Made(u32),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Helper {
    /// `[text*, leaves...] -> text`.
    Show(ambit_types::ty::Ty, Manner),
    /// `[leaves..., leaves...] -> bool`.
    Equal(ambit_types::ty::Ty, ambit_types::ty::Ty),
    /// `[error code, parts] -> text`. It allocates only for an error that has parts.
    ErrorText(Manner),
}

/// How a value prints.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Manner {
    Plain,
    /// As `{x:?}`.
    Debug,
    /// Without any type's own `text`, whose trap would hide the first one.
    InTrap,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Struct {
    pub name: Arc<str>,
    pub fields: Vec<(Arc<str>, Ty)>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ErrorCode {
    pub id: ErrorId,
    pub code: u32,
    pub name: Arc<str>,
    /// In a library, the tuple of its parts, if it has any and the code can raise it.
    pub parts: Option<Ty>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Entry {
    /// The function borrows the command line's values and returns the exit status.
    Main {
        function: FnRef,
        params: Vec<MainParam>,
        usage: Arc<str>,
    },
    Library(Vec<Export>),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct MainParam {
    pub name: Arc<str>,
    pub role: ArgumentRole,
    /// An integer, a float, a text or a list of texts.
    pub ty: Ty,
    /// Reads like "an integer in 0...255".
    pub description: Arc<str>,
    pub default: Option<Constant>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Export {
    /// Takes and returns the leaves of the signature's types, unchanged by any optimisation.
    pub function: FnRef,
    /// Borrows the same arguments, and traps unless they meet their conditions.
    pub test: Option<FnRef>,
    /// `[error code, parts] -> text`, if the function's error can have parts. They then follow the
    /// leaves of its value.
    pub error_text: Option<FnRef>,
    pub signature: Foreign,
}

/// A signature as the host sees it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Foreign {
    pub item: ItemId,
    pub name: Arc<str>,
    pub params: Vec<ForeignParam>,
    pub result: Ty,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ForeignParam {
    pub name: Arc<str>,
    pub ty: Ty,
    pub inout: bool,
}

impl Program {
    /// The program that `change` sees has every signature, but not the code of the function itself.
    pub fn change_each(&mut self, change: impl Fn(&FnRef, &mut Function, &Program)) {
        for index in 0..self.functions.len() {
            let (name, _) = self.functions.get_index(index).expect("the index is in range");
            let name = name.clone();
            self.change(&name, |function, program| change(&name, function, program));
        }
    }

    /// Likewise for one function.
    pub fn change<T>(
        &mut self,
        name: &FnRef,
        change: impl FnOnce(&mut Function, &Program) -> T,
    ) -> T {
        let signature = self.functions[name].signature_only();
        let mut function = std::mem::replace(&mut self.functions[name], signature);
        let outcome = change(&mut function, self);
        self.functions[name] = function;
        outcome
    }

    pub fn fields(&self, record: &Record) -> Vec<Ty> {
        (0..self.field_count(record)).map(|index| self.field(record, index)).collect()
    }

    pub fn field_count(&self, record: &Record) -> usize {
        match record {
            Record::Unit => 0,
            Record::Struct(item) | Record::Enum(item) => self.structs[item].fields.len(),
            Record::Tuple(parts) => parts.len(),
            Record::Result(_) => 2,
        }
    }

    fn field(&self, record: &Record, index: usize) -> Ty {
        match record {
            Record::Struct(item) | Record::Enum(item) => self.structs[item].fields[index].1.clone(),
            Record::Tuple(parts) => parts[index].clone(),
            Record::Result(_) if index == 0 => Ty::error_code(),
            Record::Result(value) => Ty::clone(value),
            Record::Unit => unreachable!("the unit has no fields"),
        }
    }

    /// The type of what lies in memory at the end of the path.
    pub fn at_path(&self, root: &Ty, path: &[Step]) -> Ty {
        path.iter().fold(root.clone(), |ty, step| match (step, &ty) {
            (Step::Slice, _) => ty,
            (_, Ty::Text) => Ty::unsigned(8),
            _ => (ty.after(*step, |record, index| self.field(record, index)))
                .expect("a path leads to a part"),
        })
    }

    /// The values that make up one of this type.
    pub fn leaves(&self, ty: &Ty) -> Vec<Ty> {
        match ty {
            Ty::Record(record) => {
                self.fields(record).iter().flat_map(|ty| self.leaves(ty)).collect()
            }
            leaf => vec![leaf.clone()],
        }
    }

    /// What stands beside an error, and in each variant that an enum does not hold.
    pub fn placeholder(&self, ty: &Ty) -> Constant {
        match ty {
            Ty::Int(range) => Constant::Int(range.saturate(&0.into())),
            Ty::Float(_) => Constant::Float(0),
            Ty::Text => Constant::Text("".into()),
            Ty::Array(element, count) => Constant::Repeat(self.placeholder(element).into(), *count),
            Ty::Table(..) => Constant::Table(Vec::new()),
            Ty::Record(record) => {
                Constant::Items(self.fields(record).iter().map(|ty| self.placeholder(ty)).collect())
            }
            Ty::List(_) | Ty::View(_) | Ty::InoutView(_) | Ty::Box(_) | Ty::Parts => {
                Constant::Items(Vec::new())
            }
        }
    }

    /// Whether a value of this type owns anything that is reference-counted.
    pub fn holds_heap(&self, ty: &Ty) -> bool {
        match ty {
            Ty::Int(_) => ty.is_tagged(),
            Ty::Float(_) | Ty::InoutView(_) => false,
            Ty::Text | Ty::List(_) | Ty::View(_) | Ty::Table(..) | Ty::Box(_) | Ty::Parts => true,
            Ty::Array(element, _) => self.holds_heap(element),
            Ty::Record(record) => self.fields(record).iter().any(|ty| self.holds_heap(ty)),
        }
    }
}

impl Function {
    fn signature_only(&self) -> Self {
        let mut copy = Self::new(self.name.clone(), self.origin);
        let params = self
            .params()
            .iter()
            .map(|&param| copy.values.alloc(self.values[param].clone()))
            .collect();
        copy.blocks[copy.entry].params = params;
        (copy.passing, copy.results) = (self.passing.clone(), self.results.clone());
        copy.borrowing.results.clone_from(&self.borrowing.results);
        copy.borrowing.in_place.clone_from(&self.borrowing.in_place);
        copy
    }
}

impl Function {
    /// What it calls, once for each call.
    pub fn callees(&self) -> Vec<FnRef> {
        let insts = crate::analysis::cfg::reverse_postorder(self)
            .into_iter()
            .flat_map(|block| &self.blocks[block].insts);
        insts
            .filter_map(
                |inst| if let Op::Call(callee) = &inst.op { Some(callee.clone()) } else { None },
            )
            .collect()
    }
}

impl Program {
    /// The functions that are called from outside, whose signatures must stay as they are.
    pub fn roots(&self) -> Vec<FnRef> {
        match &self.entry {
            Entry::Main { function, .. } => vec![function.clone()],
            Entry::Library(exports) => {
                let all = exports.iter().flat_map(|export| {
                    [&export.function].into_iter().chain(&export.test).chain(&export.error_text)
                });
                IndexSet::<_>::from_iter(all).into_iter().cloned().collect()
            }
        }
    }
}
