//! Finds the points from which a loaded element is never read again before it is overwritten.

use la_arena::ArenaMap;
use rustc_hash::FxHashSet;

use super::element::{Element, Link, Overlap, Paths};
use crate::analysis::cfg::Cfg;
use crate::analysis::definitions::Definitions;
use crate::analysis::frequency::Frequency;
use crate::ownership::lenders::Lenders;
use crate::ownership::liveness::Liveness;
use crate::ownership::uses::{self, is_managed};
use crate::{
    Block, Function, Inst, Op, Operands, Path, Point, Program, Step, Terminator, Ty, Value,
};

pub(super) struct Search<'a> {
    function: &'a Function,
    cfg: &'a Cfg,
    program: &'a Program,
    paths: Paths<'a>,
    frequency: Frequency,
    liveness: Liveness,
    users: ArenaMap<Value, Vec<Point>>,
}

/// The code that can run after a point while a collection is alive.
struct Later {
    from: Point,
    blocks: FxHashSet<Block>,
}

impl Later {
    fn has(&self, point: Point) -> bool {
        self.blocks.contains(&point.block)
            || point.block == self.from.block && point.index >= self.from.index
    }
}

impl<'a> Search<'a> {
    pub fn new(function: &'a Function, cfg: &'a Cfg, program: &'a Program) -> Self {
        let mut users: ArenaMap<Value, Vec<Point>> = ArenaMap::new();
        for &block in &cfg.order {
            let data = &function.blocks[block];
            let operands = data.insts.iter().map(|inst| &inst.args[..]).chain([data.end.args()]);
            for (index, operands) in operands.enumerate() {
                for &value in operands.iter().filter(|&&value| is_managed(function, value)) {
                    users.entry(value).or_default().push(Point { block, index });
                }
            }
        }
        let lenders = Lenders::new(function, cfg, program);
        // An element that is still needed will be copied, so it does not keep its collection alive.
        let needs = |value: Value| match function.ty(value) {
            Ty::View(_) => lenders.chain(value),
            _ => [value][..].into(),
        };
        Self {
            function,
            cfg,
            program,
            paths: Paths { function, cfg, definitions: Definitions::new(function, cfg) },
            frequency: Frequency::new(function, cfg),
            liveness: Liveness::new(function, cfg, needs),
            users,
        }
    }

    /// Right after the load if that will do, which serves every path. Else just before each change.
    pub fn places_to_empty(&self, load: &Inst) -> Vec<(Point, Element)> {
        let loaded = self.paths.definitions[load.result()].point();
        let mut points = self.users(load.result()).to_vec();
        points
            .retain(|&point| self.leads_to_change(load.result(), point, &mut FxHashSet::default()));
        let Some(element) = self.paths.element(load).filter(|_| !points.is_empty()) else {
            return Vec::new();
        };
        let path = Path::from_iter(element.steps.iter().map(|&(step, _)| step));
        if !self.program.can_empty_at(self.function.ty(element.root), &path) {
            return Vec::new();
        }
        if self.can_empty(&element, loaded) {
            return vec![(loaded, element)];
        }
        points.retain(|&point| {
            self.cfg.loop_of(point.block) == self.cfg.loop_of(loaded.block)
                && self.can_empty(&element, point)
        });
        points.into_iter().map(|point| (point, element.clone())).collect()
    }

    /// Whether this use of the value may change it in place, at once or under another name.
    fn leads_to_change(&self, value: Value, point: Point, seen: &mut FxHashSet<Value>) -> bool {
        if let Some(inst) = self.inst(point) {
            if inst.op == Op::Copy {
                return self.is_changed(inst.result(), seen);
            }
            return uses::of_inst(self.function, inst, self.program).iter().any(|used| {
                let is_changed =
                    used.position == 0 && !matches!(inst.op, Op::Elements | Op::Pack | Op::Keep);
                used.value == value
                    && used.consumes
                    && (is_changed || matches!(inst.op, Op::Call(_)))
            });
        }
        let Terminator::Jump(edge) = &self.function.blocks[point.block].end else { return false };
        let params = edge.args.iter().zip(&self.function.blocks[edge.to].params);
        params.filter(|&(&arg, _)| arg == value).any(|(_, &param)| self.is_changed(param, seen))
    }

    fn is_changed(&self, value: Value, seen: &mut FxHashSet<Value>) -> bool {
        seen.insert(value)
            && self.users(value).iter().any(|&point| self.leads_to_change(value, point, seen))
    }

    fn can_empty(&self, element: &Element, point: Point) -> bool {
        self.later(element.root, point).is_some_and(|later| {
            self.is_only_overwritten(element, &later)
                && !self.keeps_container(element.root, &element.steps, &later)
        })
    }

    /// `None` if the collection is often dropped without a store. If it is shared, emptying an
    /// element would then copy it for nothing.
    fn later(&self, root: Value, from: Point) -> Option<Later> {
        let is_live = |block: Block| self.liveness.before(block).contains(&root);
        let is_rare = |block: Block| {
            let leaves_loop = |id| !self.cfg.contains(id, block);
            !self.frequency.is_hot(block) || self.cfg.loop_of(from.block).is_some_and(leaves_loop)
        };
        let mut blocks = FxHashSet::default();
        let mut pending = vec![from.block];
        while let Some(block) = pending.pop() {
            let (live, dead): (Vec<Block>, Vec<Block>) = self.function.blocks[block]
                .end
                .successors()
                .into_iter()
                .partition(|&to| is_live(to));
            if !live.is_empty() && !dead.into_iter().all(is_rare) {
                return None;
            }
            pending.extend(live.into_iter().filter(|&to| blocks.insert(to)));
        }
        Some(Later { from, blocks })
    }

    /// Follows the collection, its later versions and the parts of it that hold the element, until
    /// each has had the element replaced.
    fn is_only_overwritten(&self, element: &Element, later: &Later) -> bool {
        let first = self.users(element.root).iter().filter(|&&point| later.has(point));
        let mut pending: Vec<(Value, &[Link], Point)> =
            first.map(|&point| (element.root, &element.steps[..], point)).collect();
        let mut is_overwritten = false;
        while let Some((holder, steps, point)) = pending.pop() {
            let Some(inst) = self.inst(point).filter(|inst| !inst.args[1..].contains(&holder))
            else {
                return false;
            };
            match self.fate(inst, steps) {
                Fate::Unread => {}
                Fate::Overwritten => is_overwritten = true,
                Fate::HeldBy(next, rest) => {
                    pending.extend(self.users(next).iter().map(|&point| (next, rest, point)));
                }
                Fate::Read => return false,
            }
        }
        is_overwritten
    }

    /// What the instruction does to the element that lies `steps` into its subject.
    fn fate<'s>(&self, inst: &Inst, steps: &'s [Link]) -> Fate<'s> {
        let overlap = inst.access().map(|access| self.paths.overlap(access, steps));
        match (inst.view(), overlap) {
            _ if matches!(inst.op, Op::Len | Op::Mark(_) | Op::Find | Op::NextSlot) => Fate::Unread,
            (Operands::Load(_), Some(Overlap::Apart)) => Fate::Unread,
            (Operands::Load(_), Some(Overlap::Holds { rest: rest @ [_, ..], .. })) => {
                Fate::HeldBy(inst.result(), rest)
            }
            (Operands::Store(_), Some(Overlap::Holds { surely: true, .. })) => Fate::Overwritten,
            (Operands::Store(_), Some(Overlap::Apart | Overlap::Holds { .. })) => {
                Fate::HeldBy(inst.result(), steps)
            }
            (
                Operands::Take { part, .. },
                Some(Overlap::Holds { rest: rest @ [_, ..], surely: true }),
            ) => Fate::HeldBy(part, rest),
            (Operands::Insert { key, .. }, _) => match steps {
                &[(Step::Entry, Some(slot)), ..] if self.paths.is_slot_of(slot, key) => {
                    Fate::Overwritten
                }
                _ => Fate::Read,
            },
            _ => Fate::Read,
        }
    }

    /// Whether something that may hold the element was loaded before, and is used later. It would
    /// have to be copied, at a greater cost than the element's.
    fn keeps_container(&self, holder: Value, steps: &[Link], later: &Later) -> bool {
        let earlier = self.users(holder).iter().filter(|&&point| !later.has(point));
        earlier.filter_map(|&point| self.inst(point)).any(|inst| {
            let rest = match inst.as_load().map(|access| self.paths.overlap(access, steps)) {
                Some(Overlap::Holds { rest: rest @ [_, ..], .. }) => rest,
                Some(_) if matches!(self.function.ty(inst.result()), Ty::View(_)) => steps,
                _ => return false,
            };
            self.users(inst.result())
                .iter()
                .any(|&point| later.has(point) || self.inst(point).is_none())
                || self.keeps_container(inst.result(), rest, later)
        })
    }

    fn users(&self, value: Value) -> &[Point] {
        self.users.get(value).map_or(&[], Vec::as_slice)
    }

    /// `None` at a terminator.
    fn inst(&self, point: Point) -> Option<&'a Inst> {
        self.function.blocks[point.block].insts.get(point.index)
    }
}

enum Fate<'a> {
    Unread,
    Overwritten,
    /// The element now also lies in this value, at the end of these steps.
    HeldBy(Value, &'a [Link]),
    /// Or anything else that is not understood.
    Read,
}
