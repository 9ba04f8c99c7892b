//! A function and its claims, with the tables that all its queries share.

use ambit_interval::Interval;
use ambit_mir::analysis::cfg::Cfg;
use ambit_mir::analysis::definitions::Definitions;
use ambit_mir::{Block, Function, Instance, Op, Operands, Point, Record, Ty, Value};
use ambit_range_analysis::claims::{Claim, Claims, Expr, Formula, Role, Selector};
use rustc_hash::{FxHashMap, FxHashSet};

/// Gives the types of a struct's fields.
pub(crate) type Fields<'a> = &'a dyn Fn(Instance) -> Vec<Ty>;

pub(crate) struct Code<'a> {
    pub function: &'a Function,
    pub cfg: Cfg,
    pub definitions: Definitions,
    pub claims: &'a [Claim],
    /// The checks that the claims imply.
    pub implied: FxHashSet<Point>,
    /// The positions of the claims that bear on each subject, in order.
    pub about: FxHashMap<Subject, Vec<usize>>,
    keys: FxHashSet<Value>,
    fields: Fields<'a>,
}

/// A query takes a claim only once it has one of the claim's subjects.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Subject {
    /// Control has passed through the block.
    Block(Block),
    Number(Value),
    /// Any part of the collection, for a claim about each of them.
    Parts(Value),
    /// The same, for a claim about one element or about a sum.
    Contents(Value),
    Ceiling(Value),
    Iterations(Block),
}

/// The collection and the path over which a formula ranges, if it does.
pub(crate) fn pattern(formula: &Formula) -> Option<(Value, &[Selector])> {
    formula.leaves().into_iter().find_map(|leaf| match leaf {
        Expr::Part(collection, path) => Some((*collection, &path[..])),
        _ => None,
    })
}

fn subjects(claim: &Claim) -> Vec<Subject> {
    if let Some((collection, _)) = pattern(&claim.formula) {
        return vec![Subject::Parts(collection)];
    }
    let subject = |leaf: &Expr| match *leaf {
        Expr::Value(value) => Some(Subject::Number(value)),
        Expr::Element(value, _) | Expr::Prefix(value, ..) => Some(Subject::Contents(value)),
        Expr::Ceiling(value) => Some(Subject::Ceiling(value)),
        Expr::Iterations(header) => Some(Subject::Iterations(header)),
        _ => None,
    };
    let named: Vec<Subject> = claim.formula.leaves().into_iter().filter_map(subject).collect();
    match (claim.role, named.first()) {
        // That a call has returned says something of its arguments, whatever becomes of its results.
        (Role::Given, _) | (_, None) => vec![Subject::Block(claim.point.block)],
        (Role::Invariant, _) => named,
        // It follows from the rest, and so only saves the solver some work.
        (Role::Fact | Role::Summary, Some(&first)) => vec![first],
    }
}

impl<'a> Code<'a> {
    pub fn new(function: &'a Function, claims: &'a Claims, fields: Fields<'a>) -> Self {
        let cfg = Cfg::new(function);
        assert!(claims.claims.is_sorted_by_key(|claim| claim.point.rank(&cfg)));
        let mut about: FxHashMap<Subject, Vec<usize>> = FxHashMap::default();
        for (position, claim) in claims.claims.iter().enumerate() {
            for subject in subjects(claim) {
                about.entry(subject).or_default().push(position);
            }
        }
        let definitions = Definitions::new(function, &cfg);
        let insts = cfg.order.iter().flat_map(|&block| &function.blocks[block].insts);
        let keys = insts.filter_map(|inst| match inst.view() {
            Operands::Find { key, .. } | Operands::Insert { key, .. } => {
                Some(definitions.uncast(function, key))
            }
            _ => None,
        });
        Self {
            function,
            keys: keys.collect(),
            definitions,
            cfg,
            claims: &claims.claims,
            implied: claims
                .proved
                .iter()
                .copied()
                .filter(|point| !claims.executed.contains(point))
                .collect(),
            about,
            fields,
        }
    }

    pub fn end(&self, block: Block) -> Point {
        Point { block, index: self.function.blocks[block].insts.len() }
    }

    /// The predecessors but for those that repeat a loop.
    pub fn entries(&self, block: Block) -> impl Iterator<Item = Block> {
        let all = self.cfg.predecessors(block).iter().copied();
        all.filter(move |&from| !self.cfg.is_back_edge(from, block))
    }

    /// How many claims stand at or before the point.
    pub fn claims_up_to(&self, point: Point) -> usize {
        self.claims.partition_point(|claim| claim.point.rank(&self.cfg) <= point.rank(&self.cfg))
    }

    /// What the type and the claims say of an integer at a point.
    pub fn range_at(&self, value: Value, point: Point) -> Interval {
        let typed = self.function.ty(value).range().cloned().unwrap_or(Interval::ALL);
        let about = self.about.get(&Subject::Number(value)).into_iter().flatten();
        let claims = about.map(|&position| &self.claims[position]);
        let formulas = claims.filter(|claim| claim.point.dominates(point, &self.cfg));
        let parts = formulas.flat_map(|claim| match &claim.formula {
            Formula::All(parts) => &parts[..],
            whole => std::slice::from_ref(whole),
        });
        parts.fold(typed, |known, part| match part {
            Formula::Within(Expr::Value(own), range) if *own == value => {
                known.meet(range).unwrap_or(known)
            }
            _ => known,
        })
    }

    /// Whether the integer is a key of a table, or an unknown that stands for one.
    pub fn is_key(&self, value: Value) -> bool {
        let value = self.definitions.uncast(self.function, value);
        let is_unknown =
            self.definitions.inst(self.function, value).is_some_and(|it| it.op == Op::Keep);
        is_unknown || self.keys.contains(&value)
    }

    pub fn fields(&self, record: &Record) -> Vec<Ty> {
        record.fields(self.fields)
    }

    /// How many values make up one of this type.
    pub fn leaf_count(&self, ty: &Ty) -> usize {
        match ty {
            Ty::Record(record) => self.fields(record).iter().map(|ty| self.leaf_count(ty)).sum(),
            _ => 1,
        }
    }
}
