//! The declarations and assertions of one query.

use std::collections::BTreeSet;
use std::fmt::{self, Write};

use rustc_hash::{FxHashMap, FxHashSet};

use crate::term::Term;

#[derive(Default)]
pub(crate) struct Problem {
    text: String,
    declared: FxHashSet<String>,
    /// What stands for each auxiliary function at its operands, so that equal terms share a symbol.
    shared: FxHashMap<(&'static str, Vec<Term>), Term>,
    /// The operations that are only partly described, so that a model may be spurious.
    pub abstracted: BTreeSet<&'static str>,
}

impl Problem {
    /// A function from integers to the sort, of which nothing is known, at these operands.
    pub fn unknown(&mut self, name: &str, operands: &[Term], sort: &str) -> Term {
        if self.declared.insert(name.into()) {
            let domain = vec!["Int"; operands.len()].join(" ");
            self.line(format_args!("(declare-fun {name} ({domain}) {sort})"));
        }
        Term::apply(name, operands)
    }

    /// An integer that no other term names.
    pub fn fresh(&mut self, stem: &str) -> Term {
        self.unknown(&format!("{stem}!{}", self.declared.len()), &[], "Int")
    }

    /// The integer that stands for a function at these operands. `define` is called once for it, and
    /// gives what holds of it whatever the operands are.
    pub fn defined(
        &mut self,
        function: &'static str,
        operands: &[&Term],
        define: impl FnOnce(&mut Self, &Term) -> Vec<Term>,
    ) -> Term {
        let key = (function, operands.iter().copied().cloned().collect());
        if let Some(known) = self.shared.get(&key) {
            return known.clone();
        }
        let result = self.fresh(function);
        self.shared.insert(key, result.clone());
        define(self, &result).iter().for_each(|fact| self.assert(fact));
        result
    }

    pub fn assert(&mut self, fact: &Term) {
        if !fact.is_true() {
            self.line(format_args!("(assert {fact})"));
        }
    }

    fn line(&mut self, line: fmt::Arguments) {
        writeln!(self.text, "{line}").expect("a string takes any text");
    }
}

impl fmt::Display for Problem {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&self.text)
    }
}
