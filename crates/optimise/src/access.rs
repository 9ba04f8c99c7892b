//! What a load or a store reaches within a collection.

use ambit_mir::{Access, Builder, Function, Inst, Program, Step, Ty, Value};

/// One of the indexes in `root[i][j].field`.
#[derive(Clone, Copy)]
pub(crate) struct Subscript {
    pub index: Value,
    /// That of the array which it indexes; `None` if it indexes the root, a list or a view.
    pub length: Option<u64>,
}

impl Subscript {
    /// What the index must stay below.
    pub(crate) fn write_length(self, b: &mut Builder, root: Value) -> Value {
        match self.length {
            Some(length) => b.int(length),
            None => b.len(root),
        }
    }
}

/// Unlike [`Inst::access`], leaves out the instructions that lend a part and give it back.
pub(crate) fn load_or_store(inst: &Inst) -> Option<Access<'_>> {
    inst.as_load().or_else(|| Some(inst.as_store()?.to))
}

/// The type of the memory that is accessed. That of a value loaded from it may rest on a check.
pub(crate) fn element_ty(program: &Program, function: &Function, access: Access) -> Ty {
    program.at_path(function.ty(access.root), access.path)
}

/// `None` unless the path is an index into the root, then any indexes into arrays, then any fields.
/// So the part lies in the root's own memory, and each length is known without a load.
pub(crate) fn subscripts(function: &Function, access: Access) -> Option<Vec<Subscript>> {
    let mut ty = function.ty(access.root);
    let mut subscripts = Vec::new();
    let mut steps = access.steps().peekable();
    while let Some((_, &[index])) = steps.next_if(|&(step, _)| step == Step::Index) {
        let length = match *ty {
            Ty::Array(_, length) => Some(length),
            _ if subscripts.is_empty() => None,
            _ => return None,
        };
        subscripts.push(Subscript { index, length });
        ty = ty.element()?;
    }
    let ends_in_fields = steps.all(|(step, _)| matches!(step, Step::Field(_)));
    (!subscripts.is_empty() && ends_in_fields).then_some(subscripts)
}
