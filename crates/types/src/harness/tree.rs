//! Builds the tree.

use ambit_hir::{Db, ItemId, Span};
use ambit_interval::Interval;
use la_arena::Arena;

use super::{INPUT_MARK, Pools};
use crate::tree::{
    Argument, ArgumentValue, Arm, Body, Builtin, CompareOp, Conversion, Expr, ExprId, ExprKind,
    FitMode, Format, Local, LocalId, Mutation, Pattern, Piece, Place, Source, Step,
};
use crate::ty::Ty;
use crate::value::{ErrorId, Parts, Value};
use crate::{enum_def, signature};

/// A body that gives nothing. Its parameter is a `u32`: the position of the test to run.
pub fn harness(db: &dyn Db, tests: &[ItemId]) -> Body {
    let mut writer = Writer { db, exprs: Arena::new(), locals: Arena::new(), pools: Vec::new() };
    let index = writer.local(Ty::unsigned(32));
    let mut runs = Vec::from_iter(tests.iter().map(|&test| writer.run(test)));
    runs.push(writer.block(Vec::new(), None));
    let chosen = writer.get(index);
    let root = writer.switch(chosen, runs, Ty::Unit);
    let Writer { locals, exprs, .. } = writer;
    Body { params: vec![index], locals, exprs, root, inner_steps: Default::default() }
}

struct Writer<'a> {
    db: &'a dyn Db,
    exprs: Arena<Expr>,
    locals: Arena<Local>,
    /// The variables that hold the pools of the current test.
    pools: Vec<LocalId>,
}

impl Writer<'_> {
    fn run(&mut self, test: ItemId) -> ExprId {
        let params = &signature(self.db, test).params;
        if params.is_empty() {
            return self.call(test, Vec::new());
        }
        let pools = &Pools::new(self.db, test);
        self.pools = pools.types.iter().map(|ty| self.local(Ty::list(ty.clone()))).collect();
        let mut statements =
            Vec::from_iter(self.pools.clone().into_iter().map(|it| self.start(it)));
        statements.push(self.fill_pools(pools));

        let (input, subject) = (self.local(pools.types[0].clone()), self.get(self.pools[0]));
        let arguments = Vec::from_iter((0..).zip(params).map(|(at, param)| {
            let whole = self.get(input);
            self.node(ExprKind::Field(whole, at), param.ty.clone())
        }));
        let mark = self.node(ExprKind::Value(INPUT_MARK.into()), Ty::Text);
        let mark = self.node(ExprKind::Builtin(Builtin::Eprint, vec![mark]), Ty::Unit);
        let call = self.call(test, arguments);
        let body = self.block(vec![mark, call], None);
        let source = Source::Elements { index: None, variable: input, subject };
        statements.push(self.node(ExprKind::For { source, body }, Ty::Unit));
        self.block(statements, None)
    }

    fn fill_pools(&mut self, pools: &Pools) -> ExprId {
        let mut arms = Vec::from_iter(pools.types.iter().enumerate().map(|(at, ty)| {
            let value = self.compound(pools, ty);
            self.push(self.pools[at], value)
        }));
        arms.push(self.node(ExprKind::Break, Ty::Never));
        let pool = self.read(Ty::unsigned(32));
        let body = self.switch(pool, arms, Ty::Unit);
        let condition = self.node(ExprKind::Value(true.into()), Ty::Bool);
        self.node(ExprKind::While { condition, body }, Ty::Unit)
    }

    /// Reads a value of a type that has a pool.
    fn compound(&mut self, pools: &Pools, ty: &Ty) -> ExprId {
        let read_parts = |types: &Vec<Ty>| {
            Vec::from_iter((0..).zip(types).map(|(at, part)| (at, self.part(pools, part))))
        };
        let mut alternatives = Vec::from_iter(pools.alternatives(ty).iter().map(read_parts));
        let variants = match ty {
            Ty::Struct(_) | Ty::Tuple(_) => {
                return self.node(ExprKind::Struct(alternatives.remove(0)), ty.clone());
            }
            Ty::Enum(_) => Vec::from_iter((0..).zip(alternatives).map(|(at, parts)| {
                let bare = ExprKind::Value(Value::Variant(at, Parts::default()));
                let kind = if parts.is_empty() { bare } else { ExprKind::Variant(at, parts) };
                self.node(kind, ty.clone())
            })),
            Ty::Result(_) => {
                let success = self.convert(Conversion::Ok, alternatives.remove(0)[0].1, ty);
                let errors = pools.errors.iter().zip(alternatives);
                let errors = errors.map(|(&error, parts)| self.failure(error, parts, ty));
                std::iter::once(success).chain(errors).collect()
            }
            _ => return self.collection(ty, &alternatives[0]),
        };
        let variant = self.read(Ty::unsigned(32));
        self.switch(variant, variants, ty.clone())
    }

    fn failure(&mut self, error: ErrorId, parts: Vec<(u32, ExprId)>, ty: &Ty) -> ExprId {
        let kind = match error {
            ErrorId::Declared(item) if !parts.is_empty() => ExprKind::Error(item, parts),
            _ => ExprKind::Value(error.into()),
        };
        let error = self.node(kind, Ty::Error);
        self.convert(Conversion::Err, error, ty)
    }

    /// Reads a length, and so many times the parts of an entry.
    fn collection(&mut self, ty: &Ty, entry: &[(u32, ExprId)]) -> ExprId {
        let whole = self.local(ty.element().map_or(ty.clone(), |it| Ty::list(it.clone())));
        let first = entry[0].1;
        let body = match ty {
            Ty::Text => {
                let pieces = [self.get(whole), first].map(|it| Piece::Value(it, Format::default()));
                let longer = self.node(ExprKind::Interpolate(pieces.into()), Ty::Text);
                self.node(ExprKind::Assign(place(whole, Vec::new()), longer), Ty::Unit)
            }
            Ty::Table(..) => {
                let slot = place(whole, vec![Step::Index(first)]);
                self.node(ExprKind::Assign(slot, entry[1].1), Ty::Unit)
            }
            _ => self.push(whole, first),
        };
        let source = Source::Range {
            variable: self.local(Ty::unsigned(32)),
            start: self.zero(),
            end: Some(self.read(Ty::unsigned(32))),
            inclusive: false,
            step: None,
            reversed: false,
            step_first: false,
        };
        let statements =
            vec![self.start(whole), self.node(ExprKind::For { source, body }, Ty::Unit)];
        let mut value = self.get(whole);
        if let Ty::View(element) | Ty::Array(element, _) = ty {
            value = self.convert(Conversion::ToView, value, &Ty::View(element.clone()));
        }
        if let Ty::Array(..) = ty {
            value = self.convert(Conversion::ToArray, value, ty);
        }
        self.block(statements, Some(value))
    }

    /// Reads a number, or the position of a value in its pool.
    fn part(&mut self, pools: &Pools, ty: &Ty) -> ExprId {
        if let Some(at) = pools.types.get_index_of(ty) {
            let (pool, position) = (self.get(self.pools[at]), self.read(Ty::unsigned(32)));
            return self.node(ExprKind::Index(pool, position), ty.clone());
        }
        match ty {
            Ty::Int(_) | Ty::Float(_) => self.read(ty.clone()),
            Ty::Bool => {
                let (number, zero) = (self.read(Ty::unsigned(1)), self.zero());
                self.node(ExprKind::Compare(CompareOp::Ne, number, zero), Ty::Bool)
            }
            Ty::Char | Ty::Codepoint => {
                let number = self.read(Ty::unsigned(32));
                self.node(ExprKind::Fit(FitMode::Trap, number), ty.clone())
            }
            &Ty::Enum(instance) => {
                let range = enum_def(self.db, instance).number_range();
                let number = self.read(Ty::exact(range.expect("an enum without a pool is plain")));
                self.convert(Conversion::ToVariant, number, ty)
            }
            _ => self.block(Vec::new(), None),
        }
    }

    /// `ty.parse(read_line().unwrap()).unwrap()`
    fn read(&mut self, ty: Ty) -> ExprId {
        let mut unwrapped = |builtin, operands, ty: Ty| {
            let result = self.node(ExprKind::Builtin(builtin, operands), Ty::result(ty.clone()));
            self.node(ExprKind::Builtin(Builtin::Unwrap, vec![result]), ty)
        };
        let line = unwrapped(Builtin::ReadLine, Vec::new(), Ty::Text);
        unwrapped(Builtin::Parse, vec![line], ty)
    }

    /// Declares a variable as an empty text, table or list.
    fn start(&mut self, local: LocalId) -> ExprId {
        let ty = self.locals[local].ty.clone();
        let empty = match ty {
            Ty::Text => ExprKind::Value("".into()),
            Ty::Table(..) => ExprKind::Builtin(Builtin::NewTable, Vec::new()),
            _ => ExprKind::Builtin(Builtin::NewList, Vec::new()),
        };
        let empty = self.node(empty, ty);
        self.node(ExprKind::Let(local, empty), Ty::Unit)
    }

    /// Takes the branch at that position, or else the last.
    fn switch(&mut self, subject: ExprId, branches: Vec<ExprId>, ty: Ty) -> ExprId {
        let last = branches.len() - 1;
        let arms = branches.into_iter().enumerate().map(|(at, body)| {
            let position = Pattern::Within(Interval::between(at, at));
            Arm { pattern: if at == last { Pattern::Any } else { position }, guard: None, body }
        });
        self.node(ExprKind::Match { subject, arms: arms.collect() }, ty)
    }

    fn call(&mut self, test: ItemId, arguments: Vec<ExprId>) -> ExprId {
        let argument = |(param, value)| Argument { param, value: ArgumentValue::Value(value) };
        let args = (0..).zip(arguments).map(argument).collect();
        self.node(ExprKind::Call { callee: test.into(), args }, Ty::Unit)
    }

    fn push(&mut self, list: LocalId, element: ExprId) -> ExprId {
        self.node(
            ExprKind::Mutate(Mutation::Push, place(list, Vec::new()), vec![element]),
            Ty::Unit,
        )
    }

    fn convert(&mut self, conversion: Conversion, value: ExprId, ty: &Ty) -> ExprId {
        self.node(ExprKind::Convert(conversion, value), ty.clone())
    }

    fn block(&mut self, statements: Vec<ExprId>, value: Option<ExprId>) -> ExprId {
        let ty = value.map_or(Ty::Unit, |value| self.exprs[value].ty.clone());
        self.node(ExprKind::Block(statements, value), ty)
    }

    fn zero(&mut self) -> ExprId {
        self.node(ExprKind::Value(Value::Int(0.into())), Ty::exact(Interval::between(0, 0)))
    }

    fn get(&mut self, local: LocalId) -> ExprId {
        self.node(ExprKind::Local(local), self.locals[local].ty.clone())
    }

    fn local(&mut self, ty: Ty) -> LocalId {
        let mutable = matches!(ty, Ty::Text | Ty::List(_) | Ty::Table(..));
        self.locals.alloc(Local { name: None, ty, mutable, span: Span::default() })
    }

    fn node(&mut self, kind: ExprKind, ty: Ty) -> ExprId {
        self.exprs.alloc(Expr { kind, ty, span: Span::default() })
    }
}

fn place(root: LocalId, steps: Vec<Step>) -> Place {
    Place { root, steps, guards: Vec::new(), span: Span::default() }
}
