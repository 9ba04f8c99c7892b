//! The shape of a function's graph: order, predecessors, dominators and loops.

use la_arena::{Arena, ArenaMap, Idx};

use crate::{Block, Function, Value};

pub type LoopId = Idx<Loop>;

#[derive(Debug)]
pub struct Cfg {
    /// The reachable blocks. Only a loop's back edges go backwards, and each loop is contiguous.
    pub order: Vec<Block>,
    /// A loop comes before the loops inside it.
    pub loops: Arena<Loop>,
    nodes: ArenaMap<Block, Node>,
}

#[derive(Debug)]
pub struct Loop {
    pub header: Block,
    pub parent: Option<LoopId>,
    /// Its blocks' positions in [`Cfg::order`], inner loops included.
    pub positions: std::ops::Range<usize>,
}

#[derive(Debug, Default)]
struct Node {
    position: usize,
    predecessors: Vec<Block>,
    dominator: Option<Block>,
    dominated: Vec<Block>,
    /// The numbers that a walk of the dominator tree gives this block and those below it.
    subtree: std::ops::Range<usize>,
    innermost: Option<LoopId>,
}

impl Cfg {
    pub fn new(function: &Function) -> Self {
        let order = reverse_postorder(function);
        let mut nodes = ArenaMap::with_capacity(function.blocks.len());
        for (position, &block) in order.iter().enumerate() {
            nodes.insert(block, Node { position, ..Node::default() });
        }
        for &block in &order {
            for successor in function.blocks[block].end.successors() {
                nodes[successor].predecessors.push(block);
            }
        }
        let mut cfg = Self { order, loops: Arena::new(), nodes };
        cfg.find_dominators();
        cfg.find_loops();
        cfg
    }

    pub fn is_reachable(&self, block: Block) -> bool {
        self.nodes.contains_idx(block)
    }

    #[inline]
    pub fn position(&self, block: Block) -> usize {
        self.nodes[block].position
    }

    pub fn predecessors(&self, block: Block) -> &[Block] {
        &self.nodes[block].predecessors
    }

    /// The nearest other block on every path from the entry.
    pub fn dominator(&self, block: Block) -> Option<Block> {
        self.nodes[block].dominator
    }

    /// The blocks whose [`Self::dominator`] this is.
    pub fn dominated(&self, block: Block) -> &[Block] {
        &self.nodes[block].dominated
    }

    /// Every block dominates itself.
    #[inline]
    pub fn dominates(&self, above: Block, below: Block) -> bool {
        self.nodes[above].subtree.contains(&self.nodes[below].subtree.start)
    }

    /// The innermost loop around the block.
    pub fn loop_of(&self, block: Block) -> Option<LoopId> {
        self.nodes[block].innermost
    }

    pub fn loop_with_header(&self, block: Block) -> Option<LoopId> {
        self.loop_of(block).filter(|&id| self.loops[id].header == block)
    }

    pub fn header(&self, id: LoopId) -> Block {
        self.loops[id].header
    }

    /// The block that enters the loop, if there is only one.
    pub fn preheader(&self, id: LoopId) -> Option<Block> {
        let mut entries = self.entries(id);
        entries.next().filter(|_| entries.next().is_none())
    }

    pub fn is_innermost(&self, id: LoopId) -> bool {
        self.blocks_of(id).iter().all(|&block| self.loop_of(block) == Some(id))
    }

    /// Whether the edge repeats a loop.
    pub fn is_back_edge(&self, from: Block, to: Block) -> bool {
        self.position(to) <= self.position(from)
    }

    /// Each predecessor, with what it passes to the block's parameter at `index`.
    pub fn inputs(&self, function: &Function, block: Block, index: usize) -> Vec<(Block, Value)> {
        let given = |&from: &Block| (from, function.blocks[from].end.args()[index]);
        self.predecessors(block).iter().map(given).collect()
    }

    pub fn blocks_of(&self, id: LoopId) -> &[Block] {
        &self.order[self.loops[id].positions.clone()]
    }

    pub fn contains(&self, id: LoopId, block: Block) -> bool {
        self.loops[id].positions.contains(&self.position(block))
    }

    /// The blocks that jump back to the loop's header.
    pub fn latches(&self, id: LoopId) -> impl Iterator<Item = Block> {
        self.predecessors(self.loops[id].header)
            .iter()
            .copied()
            .filter(move |&from| self.contains(id, from))
    }

    /// The blocks that enter the loop. The lowering gives each loop exactly one.
    pub fn entries(&self, id: LoopId) -> impl Iterator<Item = Block> {
        self.predecessors(self.loops[id].header)
            .iter()
            .copied()
            .filter(move |&from| !self.contains(id, from))
    }

    /// One pass is enough, because back edges never change a dominator in a reducible graph.
    fn find_dominators(&mut self) {
        let mut forward: Vec<Block> = Vec::new();
        for position in 1..self.order.len() {
            let block = self.order[position];
            forward.clear();
            forward.extend(
                self.predecessors(block).iter().filter(|&&own| self.position(own) < position),
            );
            // Deepest first, so that a long chain of `else if` or `and` is climbed only once.
            forward.sort_by_key(|&from| self.dominator(from).map(|above| self.position(above)));
            let dominator =
                forward.iter().rev().copied().reduce(|a, b| self.common_dominator(a, b));
            self.nodes[block].dominator = dominator;
            if let Some(dominator) = dominator {
                self.nodes[dominator].dominated.push(block);
            }
        }
        let mut next = 0;
        let mut stack = vec![(self.order[0], false)];
        while let Some((block, leaving)) = stack.pop() {
            if leaving {
                self.nodes[block].subtree.end = next;
                continue;
            }
            self.nodes[block].subtree.start = next;
            next += 1;
            stack.push((block, true));
            stack.extend(self.dominated(block).iter().map(|&below| (below, false)));
        }
    }

    pub fn common_dominator(&self, mut a: Block, mut b: Block) -> Block {
        while a != b {
            let later = if self.position(a) > self.position(b) { &mut a } else { &mut b };
            *later = self
                .dominator(*later)
                .expect("only the entry has no dominator, and it comes first");
        }
        a
    }

    /// Finds each loop's members, inner loops first, and then orders the blocks loop by loop.
    fn find_loops(&mut self) {
        let mut enclosing: ArenaMap<Block, Block> = ArenaMap::new();
        let mut members: ArenaMap<Block, Vec<Block>> = ArenaMap::new();
        for &header in self.order.iter().rev() {
            let is_latch = |from: &Block| self.position(*from) >= self.position(header);
            let mut pending: Vec<Block> =
                self.predecessors(header).iter().copied().filter(is_latch).collect();
            if pending.is_empty() {
                continue;
            }
            let mut inside = Vec::new();
            while let Some(mut block) = pending.pop() {
                while let Some(&outer) = enclosing.get(block) {
                    block = outer;
                }
                if block != header {
                    enclosing.insert(block, header);
                    inside.push(block);
                    pending.extend(self.predecessors(block));
                }
            }
            inside.sort_by_key(|&block| self.position(block));
            members.insert(header, inside);
        }
        if members.iter().next().is_none() {
            return;
        }
        let outermost: Vec<Block> =
            self.order.drain(..).filter(|&block| !enclosing.contains_idx(block)).collect();
        self.place(&outermost, None, &members);
    }

    fn place(
        &mut self,
        blocks: &[Block],
        parent: Option<LoopId>,
        members: &ArenaMap<Block, Vec<Block>>,
    ) {
        for &block in blocks {
            let position = self.order.len();
            self.order.push(block);
            self.nodes[block].position = position;
            self.nodes[block].innermost = parent;
            if let Some(inside) = members.get(block) {
                let id =
                    self.loops.alloc(Loop { header: block, parent, positions: position..position });
                self.nodes[block].innermost = Some(id);
                self.place(inside, Some(id), members);
                self.loops[id].positions.end = self.order.len();
            }
        }
    }
}

/// The reachable blocks, each before its successors except along back edges.
pub fn reverse_postorder(function: &Function) -> Vec<Block> {
    let mut seen = ArenaMap::with_capacity(function.blocks.len());
    let mut order = Vec::new();
    let mut stack = vec![(function.entry, function.blocks[function.entry].end.successors())];
    while let Some((block, successors)) = stack.last_mut() {
        match successors.pop() {
            Some(next) if seen.insert(next, ()).is_none() => {
                stack.push((next, function.blocks[next].end.successors()));
            }
            Some(_) => {}
            None => {
                order.push(*block);
                stack.pop();
            }
        }
    }
    order.reverse();
    order
}
