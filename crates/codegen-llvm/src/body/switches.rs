//! Joins a chain of comparisons of one integer with constants into a `switch`.
//!
//! ```text
//! if op == 0 { a } else if op == 1 { b } else if op == 2 { c } else { d }
//!     =>      switch op { 0: a, 1: b, 2: c, default: d }
//! ```
//!
//! LLVM does the same, but stops at a comparison that later code uses again. An interpreter's `match`
//! then takes several jumps for one. Here each *link* of the chain still computes its values and then
//! goes on to the next, and the last one switches.

use ambit_interval::Number;
use ambit_mir::analysis::cfg::Cfg;
use ambit_mir::analysis::definitions::{Definitions, constant};
use ambit_mir::{Binary, Block, CompareOp, Function, Inst, Odds, Op, Terminator, Value};
use la_arena::ArenaMap;

use super::Body;

const FEWEST_CASES: usize = 4;

/// How a block of a chain ends.
pub(super) enum Link {
    Next(Block),
    Switch { subject: Value, cases: Vec<(Number, Block)>, default: Block },
}

/// A block that ends in `if subject == number`.
struct Case {
    block: Block,
    subject: Value,
    number: Number,
    equal: Block,
    other: Block,
}

pub(super) fn find(
    function: &Function,
    cfg: &Cfg,
    definitions: &Definitions,
) -> ArenaMap<Block, Link> {
    let mut links = ArenaMap::new();
    for &block in &cfg.order {
        let first = case(function, definitions, block).filter(|_| !links.contains_idx(block));
        let Some(first) = first else { continue };
        let subject = first.subject;
        let is_same = |own: &Case| {
            definitions.uncast(function, own.subject) == definitions.uncast(function, subject)
        };
        let mut chain = vec![first];
        while let Some(next) = case(function, definitions, chain[chain.len() - 1].other)
            && is_same(&next)
            && function.blocks[next.block].insts.iter().all(|inst| is_harmless(function, inst))
            && function.range(subject).contains(&next.number)
            && chain.iter().all(|earlier| earlier.number != next.number)
        {
            chain.push(next);
        }
        if let Some(last) = chain.last().filter(|_| chain.len() >= FEWEST_CASES) {
            links.extend(chain.iter().map(|own| (own.block, Link::Next(own.other))));
            let cases = chain.iter().map(|own| (own.number.clone(), own.equal)).collect();
            links.insert(last.block, Link::Switch { subject, cases, default: last.other });
        }
    }
    links
}

fn case(function: &Function, definitions: &Definitions, block: Block) -> Option<Case> {
    let Terminator::Branch { condition, then, otherwise, odds: Odds::Unknown } =
        function.blocks[block].end
    else {
        return None;
    };
    let Binary { op, left: subject, right } =
        definitions.inst(function, condition)?.as_compare()?;
    let (equal, other) = match op {
        CompareOp::Eq => (then, otherwise),
        CompareOp::Ne => (otherwise, then),
        _ => return None,
    };
    let number = constant(function, right)?.clone();
    (is_word(function, subject) && function.range(subject).contains(&number)).then_some(Case {
        block,
        subject,
        number,
        equal,
        other,
    })
}

/// Whether it can run although an earlier case applies. Its result is then not used.
fn is_harmless(function: &Function, inst: &Inst) -> bool {
    let mut values = inst.args.iter().chain(&inst.results);
    matches!(inst.op, Op::Int(_) | Op::Cast | Op::Compare(_) | Op::Assume(_))
        && values.all(|&value| is_word(function, value))
}

fn is_word(function: &Function, value: Value) -> bool {
    function.ty(value).range().and_then(|range| range.bits()).is_some_and(|bits| bits <= 64)
}

impl Body<'_, '_, '_> {
    pub(super) fn end_link(&self, link: &Link) {
        match link {
            &Link::Next(next) => self.jump(self.labels[next]),
            Link::Switch { subject, cases, default } => {
                let subject = self.num(*subject);
                let case = |(number, to): &(Number, Block)| {
                    (self.number_in(number, &subject.range).value, self.labels[*to])
                };
                self.switch(subject.value, cases.iter().map(case), self.labels[*default]);
            }
        }
    }
}
