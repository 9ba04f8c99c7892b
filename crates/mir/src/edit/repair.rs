//! Restores SSA form after values have been given further definitions, as when a loop is copied.
//!
//! ```text
//! a: x = ...; jump c              a: x = ...; jump c(x)
//! b: y = ...; jump c      =>      b: y = ...; jump c(y)        y stands in for x
//! c: use x                        c(z): use z
//! ```
//!
//! Each use looks for its definition backwards, and leaves a parameter wherever paths meet, as in
//! Braun and others, "Simple and Efficient Construction of Static Single Assignment Form" (2013).
//! [`simplify`](crate::simplify::simplify) removes the parameters that turn out to be needless.

use rustc_hash::FxHashMap;

use crate::analysis::cfg::Cfg;
use crate::analysis::definitions::Definitions;
use crate::{Block, Function, Terminator, Value};

/// Each pair is a value and another that stands for it on other paths. A use of the first that its
/// definition no longer dominates becomes a use of whichever was defined last.
///
/// Every value that has lost its dominance must be named, and every path to a use must define it
/// or a stand-in. A block that defines a stand-in must not use the original before that.
pub fn repair(function: &mut Function, stand_ins: impl IntoIterator<Item = (Value, Value)>) {
    let cfg = Cfg::new(function);
    let definitions = Definitions::new(function, &cfg);
    let mut repairer =
        Repairer { function, cfg: &cfg, at_end: FxHashMap::default(), unfilled: Vec::new() };
    let mut doubled = FxHashMap::default();
    for (original, stand_in) in stand_ins {
        doubled.insert(original, definitions.get(original).map(|definition| definition.block()));
        for value in [original, stand_in] {
            if let Some(definition) = definitions.get(value) {
                repairer.at_end.insert((original, definition.block()), value);
            }
        }
    }
    for &block in &cfg.order {
        let is_broken = |value: &Value| {
            doubled
                .get(value)
                .is_some_and(|home| home.is_none_or(|home| !cfg.dominates(home, block)))
        };
        let data = &repairer.function.blocks[block];
        let used = data.insts.iter().flat_map(|inst| &inst.args).chain(data.end.args());
        let broken: Vec<Value> = used.copied().filter(is_broken).collect();
        let mended: FxHashMap<Value, Value> =
            broken.into_iter().map(|value| (value, repairer.reaching(value, block))).collect();
        let data = &mut repairer.function.blocks[block];
        for arg in data.insts.iter_mut().flat_map(|inst| &mut inst.args).chain(data.end.args_mut())
        {
            *arg = mended.get(arg).copied().unwrap_or(*arg);
        }
    }
    repairer.fill_edges();
}

struct Repairer<'a> {
    function: &'a mut Function,
    cfg: &'a Cfg,
    /// The version of a value that leaves a block.
    at_end: FxHashMap<(Value, Block), Value>,
    /// The new parameters, in the order in which they were added, each as its value and block.
    unfilled: Vec<(Value, Block)>,
}

impl Repairer<'_> {
    fn reaching(&mut self, original: Value, from: Block) -> Value {
        let mut block = from;
        let version = loop {
            if let Some(&version) = self.at_end.get(&(original, block)) {
                break version;
            }
            match *self.cfg.predecessors(block) {
                [only] => block = only,
                [] => unreachable!("every path to a use defines the value or its stand-in"),
                _ => {
                    let param = self.function.value_like(original);
                    self.function.blocks[block].params.push(param);
                    self.unfilled.push((original, block));
                    self.at_end.insert((original, block), param);
                    break param;
                }
            }
        };
        self.at_end.insert((original, from), version);
        version
    }

    fn fill_edges(&mut self) {
        let mut next = 0;
        while let Some(&(original, block)) = self.unfilled.get(next) {
            for &from in self.cfg.predecessors(block) {
                let version = self.reaching(original, from);
                let Terminator::Jump(edge) = &mut self.function.blocks[from].end else {
                    unreachable!("only jumps lead to a block with several predecessors")
                };
                edge.args.push(version);
            }
            next += 1;
        }
    }
}
