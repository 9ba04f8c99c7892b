//! Each test breaks a valid function in one way.

use ambit_mir::Stage::{Functional, Owned};
use ambit_mir::Violation::*;
use ambit_mir::simplify::Aliases;
use ambit_mir::{Block, Edge, Function, Inst, Op, Stage, Terminator, Ty, Violation, verify};

use crate::{f, program};

fn broken(source: &str, stage: Stage, damage: impl FnOnce(&mut Function)) -> Violation {
    let mut program = program(source, stage);
    damage(f(&mut program));
    verify(&program, stage).unwrap_err().violation
}

/// The first instruction whose operation is printed like this.
fn find(function: &Function, op: &str) -> (Block, usize) {
    let is_it = |inst: &Inst| format!("{:?}", inst.op).starts_with(op);
    let mut blocks = function.blocks.iter();
    blocks.find_map(|(block, data)| Some((block, data.insts.iter().position(is_it)?))).unwrap()
}

fn inst<'a>(function: &'a mut Function, op: &str) -> &'a mut Inst {
    let (block, index) = find(function, op);
    &mut function.blocks[block].insts[index]
}

/// Takes the instruction out, and uses its operand in place of its result.
fn bypass(function: &mut Function, op: &str) {
    let (block, index) = find(function, op);
    let removed = function.blocks[block].insts.remove(index);
    let mut aliases = Aliases::default();
    removed.results.iter().for_each(|&result| aliases.insert(result, removed.subject()));
    aliases.apply(function);
}

fn repeat(function: &mut Function, op: &str) {
    let (block, index) = find(function, op);
    let again = function.blocks[block].insts[index].clone();
    function.blocks[block].insts.insert(index, again);
}

fn end_where(function: &mut Function, test: fn(&Terminator) -> bool) -> &mut Terminator {
    function.blocks.values_mut().map(|block| &mut block.end).find(|end| test(end)).unwrap()
}

fn arms(function: &Function) -> (Block, Block) {
    let successors = function.blocks[function.entry].end.successors();
    (successors[0], successors[1])
}

const CHOICE: &str = "fn f(a: u8, c: Bool) -> Int { if c { a + 1 } else { a * 3 } }
    fn start() { print(f(1, true)) }";

#[test]
fn a_value_is_defined_once_and_on_every_path() {
    assert!(matches!(broken(CHOICE, Functional, |f| repeat(f, "Arith(Add")), DefinedTwice(_)));
    let from_one_arm = |f: &mut Function| {
        let sum = inst(f, "Arith(Add").result();
        end_where(f, |end| matches!(end, Terminator::Return(_))).args_mut()[0] = sum;
    };
    assert!(matches!(broken(CHOICE, Functional, from_one_arm), NotDominated(_)));
}

#[test]
fn the_graph_keeps_its_shape() {
    let jump = |to| Terminator::Jump(Edge { to, args: Vec::new() });
    let to_entry = |f: &mut Function| {
        let (then, _) = arms(f);
        f.blocks[then].end = jump(f.entry);
    };
    assert_eq!(broken(CHOICE, Functional, to_entry), EdgeToEntry);
    let across = |f: &mut Function| {
        let (then, otherwise) = arms(f);
        f.blocks[then].end = jump(otherwise);
    };
    assert!(matches!(broken(CHOICE, Functional, across), SharedBranchTarget(_)));
    let both_ways = |f: &mut Function| {
        let (then, otherwise) = arms(f);
        (f.blocks[then].end, f.blocks[otherwise].end) = (jump(otherwise), jump(then));
    };
    assert_eq!(broken(CHOICE, Functional, both_ways), Irreducible);
}

#[test]
fn operands_have_their_number_and_types() {
    let is_ill_typed = |stage, damage: fn(&mut Function)| {
        assert!(matches!(broken(CHOICE, stage, damage), IllTyped(_)));
    };
    is_ill_typed(Functional, |f| _ = inst(f, "Arith(Add").args.pop());
    is_ill_typed(Functional, |f| {
        let a = f.params()[0];
        f.values[a].ty = Ty::Text;
    });
    is_ill_typed(Functional, |f| {
        let Terminator::Jump(edge) = end_where(f, |end| matches!(end, Terminator::Jump(_))) else {
            unreachable!()
        };
        edge.args.clear();
    });
    is_ill_typed(Owned, |f| bypass(f, "Cast"));
}

const TEMPORARY: &str = r#"fn f(t: Text, c: Bool) { let u = "!{t}"; if c { write(u) } }
    fn start() { f("a", true) }"#;

#[test]
fn a_value_is_released_once_on_every_path() {
    assert!(matches!(broken(TEMPORARY, Owned, |f| repeat(f, "Release")), UsedWhenGone(_)));
    assert!(matches!(broken(TEMPORARY, Owned, |f| bypass(f, "Release")), PathsDisagree(_)));
    let never = |f: &mut Function| (0..2).for_each(|_| bypass(f, "Release"));
    assert!(matches!(broken(TEMPORARY, Owned, never), Leaked(_)));
    let of_parameter = |f: &mut Function| {
        let t = f.params()[0];
        *inst(f, "Release").subject_mut() = t;
    };
    assert!(matches!(broken(TEMPORARY, Owned, of_parameter), ConsumesBorrowed(_)));
}

#[test]
fn nothing_is_released_before_ownership() {
    let release = |f: &mut Function| inst(f, "Runtime(WriteOut").op = Op::Release;
    assert_eq!(broken(TEMPORARY, Functional, release), WrongStage);
}

#[test]
fn an_element_does_not_outlive_its_collection() {
    let source = r#"fn f(xs: inout List(Text)) { let x = xs[0]; xs.clear(); write(x) }
        fn start() { var xs: List(Text) = ["a"]; f(&xs) }"#;
    let uncopied = |f: &mut Function| ["Release", "Copy"].into_iter().for_each(|op| bypass(f, op));
    assert!(matches!(broken(source, Owned, uncopied), UsedWhenGone(_)));
    assert!(matches!(broken(source, Owned, |f| bypass(f, "Unshare")), PerhapsShared(_)));
}

const LOAN: &str = "fn inlined(row: inout [u8; 2]) -> [u8; 2] { row[0] = 1; row }
    fn f(rows: inout List([u8; 2])) -> u8 { let row = inlined(&rows[0]); rows[0][1] = 2; row[1] }
    fn start() { var rows: List([u8; 2]) = [[0, 0]]; print(f(&rows)) }";

#[test]
fn a_lent_array_is_not_used_after_the_loan() {
    let in_place = |f: &mut Function| (0..2).for_each(|_| bypass(f, "Copy"));
    assert!(matches!(broken(LOAN, Owned, in_place), UsedWhenGone(_)));
}

#[test]
fn a_collection_is_not_released_while_a_part_is_lent() {
    let release = |f: &mut Function| {
        let (block, index) = find(f, "Take");
        let take = &f.blocks[block].insts[index];
        let release = Inst::new(Op::Release, &[take.result()], &[], take.origin);
        f.blocks[block].insts.insert(index + 1, release);
    };
    assert!(matches!(broken(LOAN, Owned, release), UsedWhileLending(_)));
}
