//! The limits that end an instantiation which would go on for ever, or for too long.
//!
//! | What grows | Example | Limit |
//! |---|---|---|
//! | the chain of uses | `f(N)` calls `f(N + 1)` | [`LONGEST_CHAIN`] |
//! | the number of instances | `f(N)` calls `f(2 * N)` and `f(2 * N + 1)` | [`MOST_INSTANCES`] |
//! | the arguments | `f(T)` calls `f((T, T))` | [`MOST_PARTS`] |
//!
//! The walk in `reachable` applies the first two. But some instances are needed while another is being
//! checked, before that walk can count them: `type A(N: Int) = List(A(N + 1))`. A [`Frame`] ends those.

use std::cell::Cell;

use ambit_hir::Db;

use super::literal::Outer;
use super::{GenericArgument, Instance};
use crate::extent::MAX_DEPTH;
use crate::ty::Ty;
use crate::value::Value;
use crate::{Constant, with_stack};

pub(crate) const LONGEST_CHAIN: usize = 64;
/// For one file.
pub(crate) const MOST_INSTANCES: usize = 10_000;
/// Of the arguments of one instance, written out.
pub(crate) const MOST_PARTS: u64 = 10_000;
const BITS_PER_PART: u64 = 256;

/// Both are far beyond what a program within the other limits needs.
const MOST_NESTED_QUERIES: usize = 16 * LONGEST_CHAIN;
const MOST_INNER_QUERIES: usize = 4 * MOST_INSTANCES;

/// Whether the arguments are within [`MOST_PARTS`] and [`MAX_DEPTH`]. It takes no more steps than the first.
pub(crate) fn are_small(db: &dyn Db, arguments: &[GenericArgument]) -> bool {
    Scale { db, left: MOST_PARTS, levels: MAX_DEPTH + 1 }.arguments(arguments).is_some()
}

struct Scale<'a> {
    db: &'a dyn Db,
    left: u64,
    levels: u32,
}

impl Scale<'_> {
    fn take(&mut self, parts: u64) -> Option<()> {
        self.left = self.left.checked_sub(parts)?;
        Some(())
    }

    fn arguments(&mut self, arguments: &[GenericArgument]) -> Option<()> {
        arguments.iter().try_for_each(|argument| match argument {
            GenericArgument::Type(ty) => self.ty(ty),
            GenericArgument::Constant(Constant { value: Value::Int(number), .. }) => {
                self.take(1 + number.bit_length() / BITS_PER_PART)
            }
            GenericArgument::Function(function) => self.function(*function),
            GenericArgument::Constant(_) | GenericArgument::Open => self.take(1),
        })
    }

    fn function(&mut self, function: Instance) -> Option<()> {
        self.take(1)?;
        function.surroundings(self.db).iter().try_for_each(|(_, outer)| match outer {
            Outer::Type(ty) | Outer::Variable(ty, _) => self.ty(ty),
            Outer::Constant(_) => Some(()),
            Outer::Function(inner, _) => with_stack(|| self.function(*inner)),
        })
    }

    fn ty(&mut self, ty: &Ty) -> Option<()> {
        self.take(1)?;
        self.levels = self.levels.checked_sub(1)?;
        let outcome = with_stack(|| match (ty, ty.declaration()) {
            (_, Some(declared)) => self.arguments(declared.arguments(self.db)),
            (Ty::Tuple(parts), _) => parts.iter().try_for_each(|part| self.ty(part)),
            (Ty::Table(key, value), _) => self.ty(key).and_then(|()| self.ty(value)),
            (Ty::Result(value), _) => self.ty(value),
            _ => ty.element().map_or(Some(()), |element| self.ty(element)),
        });
        self.levels += 1;
        outcome
    }
}

/// The queries that run on this thread inside the outermost one.
#[derive(Clone, Copy, Default)]
struct Nesting {
    frames: usize,
    /// How many of the frames are for instances with arguments.
    depth: usize,
    /// How many such frames there have been.
    count: usize,
    is_exhausted: bool,
}

thread_local! {
    static NESTING: Cell<Nesting> = Cell::default();
}

/// Lives for as long as a query about an instance runs.
pub(crate) struct Frame {
    is_counted: bool,
}

impl Frame {
    pub fn enter(instance: Instance) -> Self {
        let is_counted = matches!(instance, Instance::Applied(_));
        NESTING.with(|cell| {
            let Nesting { frames, depth, count, is_exhausted } = cell.get();
            let [depth, count] = [depth, count].map(|it| it + usize::from(is_counted));
            let is_exhausted =
                is_exhausted || depth > MOST_NESTED_QUERIES || count > MOST_INNER_QUERIES;
            cell.set(Nesting { frames: frames + 1, depth, count, is_exhausted });
        });
        Frame { is_counted }
    }

    /// Whether the query must not make further instances. That depends on which query came first,
    /// so what it gives is not kept past the next edit. The program has an error in any order.
    pub fn must_stop(&self, db: &dyn Db) -> bool {
        let must_stop = self.is_counted && NESTING.get().is_exhausted;
        if must_stop {
            db.report_untracked_read();
        }
        must_stop
    }
}

impl Drop for Frame {
    fn drop(&mut self) {
        let nesting = NESTING.get();
        let (frames, depth) = (nesting.frames - 1, nesting.depth - usize::from(self.is_counted));
        NESTING.set(match frames {
            0 => Nesting::default(),
            _ => Nesting { frames, depth, ..nesting },
        });
    }
}
