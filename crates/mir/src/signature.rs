//! What a call passes and gets back, whether the callee is the program's or the host's.

use smallvec::SmallVec;

use crate::{FnRef, Foreign, Function, Inst, Op, Output, Passing, Program, Ty, Value};

/// In leaves.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Signature {
    pub params: Vec<Ty>,
    pub passing: Vec<Passing>,
    pub results: Vec<Output>,
}

impl Program {
    pub fn signature(&self, callee: &FnRef) -> Option<Signature> {
        let Some(function) = self.functions.get(callee) else {
            return self.externs.get(callee).map(|foreign| self.foreign_signature(foreign));
        };
        Some(Signature {
            params: function.params().iter().map(|&param| function.ty(param).clone()).collect(),
            passing: function.passing.clone(),
            results: function.results.clone(),
        })
    }

    fn foreign_signature(&self, foreign: &Foreign) -> Signature {
        let results = self.leaves(&foreign.result).into_iter().map(|ty| Output { ty, inout: None });
        let mut signature = Signature { results: results.collect(), ..Signature::default() };
        for param in &foreign.params {
            for ty in self.leaves(&param.ty) {
                if param.inout {
                    let inout = Some(signature.params.len());
                    signature.results.push(Output { ty: ty.clone(), inout });
                }
                signature.passing.push(if param.inout {
                    Passing::Owned
                } else {
                    Passing::Borrowed
                });
                signature.params.push(ty);
            }
        }
        signature
    }

    /// The arrays and `inout` views among the results that lie in an operand's memory, each with that operand.
    pub fn changed_in_place(
        &self,
        function: &Function,
        inst: &Inst,
    ) -> SmallVec<[(Value, Value); 1]> {
        let has_memory =
            |value: Value| matches!(function.ty(value), Ty::Array(..) | Ty::InoutView(_));
        if !inst.results.iter().any(|&result| has_memory(result)) {
            return SmallVec::new();
        }
        let mut pairs: SmallVec<[(Value, Value); 1]> = match &inst.op {
            Op::Call(callee) => {
                let outputs = self.signature(callee).expect("the callee is linked").results;
                let pair =
                    |(&result, output): (&Value, Output)| Some((result, inst.args[output.inout?]));
                inst.results.iter().zip(outputs).filter_map(pair).collect()
            }
            op if op.changes_collection() || *op == Op::Keep => {
                [(inst.result(), inst.subject())].into()
            }
            _ => SmallVec::new(),
        };
        pairs.retain(|&mut (result, _)| has_memory(result));
        pairs
    }
}
