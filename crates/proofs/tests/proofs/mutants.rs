//! Changes each case in small ways. Whatever is still proved must not trap on the evaluator.
//!
//! `AMBIT_MUTANTS=N` tries N mutants of each case.

use std::sync::Arc;

use ambit_hir::{Database, ItemId, SourceFile};
use ambit_interval::{Interval, Number};
use ambit_proofs::{Demand, diagnostics};
use ambit_types::eval::{self, Reason};
use ambit_types::tree::{Body, Expr, ExprKind};
use ambit_types::ty::{EnumDef, Ty};
use ambit_types::value::{BuiltinError, Value};

use crate::cases::{Case, cases};

const CALLS: usize = 150;
const STEPS: u64 = 20_000;

const SWAPS: [&[&str]; 6] = [
    &["<", "<=", ">", ">=", "!=", "=="],
    &["+", "-", "*"],
    &["+=", "-=", "="],
    &["and", "or"],
    &["/", "mod", ">>", "&", "|"],
    &["min", "max"],
];

struct Random(u64);

impl Random {
    fn below(&mut self, limit: usize) -> usize {
        self.0 = self.0.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        (self.0 >> 33) as usize % limit
    }

    fn pick<'a, T>(&mut self, items: &'a [T]) -> &'a T {
        &items[self.below(items.len())]
    }
}

/// Runs of letters and digits, runs of operator characters, and single other characters.
fn tokens(source: &str) -> Vec<String> {
    let class = |c: char| (c.is_alphanumeric() || c == '_', "<>=!+-*/&|".contains(c));
    let chars: Vec<char> = source.chars().collect();
    let same = |a: &char, b: &char| class(*a) == class(*b) && class(*a) != (false, false);
    chars.chunk_by(same).map(String::from_iter).collect()
}

fn mutated(source: &str, random: &mut Random) -> String {
    let mut tokens = tokens(source);
    let is_name = |token: &String| token.starts_with(char::is_lowercase);
    let is_variable = |name: &&String| {
        ["var ", "let ", "for "].iter().any(|word| source.contains(&format!("{word}{name} ")))
            || source.contains(&format!("{name}: "))
    };
    let variables: Vec<String> =
        tokens.iter().filter(|token| is_name(token)).filter(is_variable).cloned().collect();
    let mut changes = 1 + random.below(2);
    while changes > 0 {
        let at = random.below(tokens.len());
        let token = &tokens[at];
        tokens[at] = if let Ok(number) = token.parse::<i64>() {
            (number + random.pick(&[-1, 1, 1, 2])).abs().to_string()
        } else if let Some(group) = SWAPS.iter().find(|group| group.contains(&token.as_str())) {
            random.pick(group).to_string()
        } else if variables.contains(token) {
            if random.below(2) == 0 {
                random.pick(&variables).clone()
            } else {
                format!("({token} {} 1)", random.pick(&["+", "-"]))
            }
        } else {
            continue;
        };
        changes -= 1;
    }
    tokens.concat()
}

/// Makes arguments that favour small numbers, the ends of types and the numbers in the source.
struct Arguments<'a> {
    /// How many structs lie around the value that is being made.
    depth: usize,
    db: &'a Database,
    numbers: Vec<i64>,
    random: &'a mut Random,
}

impl Arguments<'_> {
    fn integer(&mut self, range: &Interval) -> Number {
        let near = self.random.below(3) as i64;
        let number = match self.random.below(8) {
            0 => range.hi().map_or(Number::pow2(70), |hi| hi - near / 2),
            1 => range.lo().map_or(-Number::pow2(70), |lo| lo + near / 2),
            2 | 3 => (self.random.pick(&self.numbers) + near - 1).into(),
            _ => self.random.below(5).into(),
        };
        range.saturate(&number)
    }

    fn value(&mut self, ty: &Ty) -> Value {
        match ty {
            Ty::Array(element, count) => self.items(element, *count as usize),
            Ty::List(element) | Ty::View(element) => {
                // Structs inside structs come in ever shorter lists, so that a tree ends.
                let longest = [13, 13, 2].get(self.depth).copied().unwrap_or(0);
                let count = self.integer(&Interval::between(0, longest)).to_usize().unwrap();
                self.items(element, count)
            }
            Ty::Struct(item) => {
                let fields = &ambit_types::struct_def(self.db, *item).fields;
                self.depth += 1;
                let values: Vec<_> = fields.iter().map(|field| self.value(&field.ty)).collect();
                self.depth -= 1;
                values.into()
            }
            Ty::Tuple(parts) => Vec::from_iter(parts.iter().map(|part| self.value(part))).into(),
            Ty::Enum(item) => self.variant(ambit_types::enum_def(self.db, *item)),
            Ty::Result(_) if self.random.below(4) == 0 => BuiltinError::Parse.into(),
            Ty::Result(value) => Value::Ok(self.value(value).into()),
            Ty::Unit => Value::Unit,
            Ty::Table(key, value) => Value::Table(Arc::new(
                (0..2).map(|_| (self.value(key), self.value(value))).collect(),
            )),
            Ty::Text => "a,b".into(),
            Ty::Float(_) => Value::Float(0),
            _ => Value::Int(self.integer(&ty.range().expect("a case takes no other type"))),
        }
    }

    /// Deep inside other values it has the fewest parts, so that a tree ends.
    fn variant(&mut self, definition: &EnumDef) -> Value {
        let variants = &definition.variants;
        let index = match self.depth {
            ..4 => self.random.below(variants.len()),
            _ => (0..variants.len()).min_by_key(|&index| variants[index].parts.len()).unwrap(),
        };
        if let Some(numbers) = &definition.numbers {
            return Value::Int(numbers[index].clone());
        }
        self.depth += 1;
        let parts = Vec::from_iter(variants[index].parts.iter().map(|part| self.value(&part.ty)));
        self.depth -= 1;
        Value::Variant(index as u32, parts.into())
    }

    fn items(&mut self, element: &Ty, count: usize) -> Value {
        let repeated = (count > 64 || self.random.below(4) == 0).then(|| self.value(element));
        (0..count)
            .map(|_| repeated.clone().unwrap_or_else(|| self.value(element)))
            .collect::<Vec<_>>()
            .into()
    }

    /// The body with its parameters turned into variables that hold new arguments.
    fn bound(&mut self, body: &Body) -> (Body, Vec<Value>) {
        let mut body = body.clone();
        let Expr { span, ty, .. } = body.exprs[body.root].clone();
        let (mut statements, mut values) = (Vec::new(), Vec::new());
        for param in std::mem::take(&mut body.params) {
            let ty = body.locals[param].ty.clone();
            values.push(self.value(&ty));
            let value = body.exprs.alloc(Expr {
                kind: ExprKind::Value(values[values.len() - 1].clone()),
                ty,
                span,
            });
            statements.push(body.exprs.alloc(Expr {
                kind: ExprKind::Let(param, value),
                ty: Ty::Unit,
                span,
            }));
        }
        body.root =
            body.exprs.alloc(Expr { kind: ExprKind::Block(statements, Some(body.root)), ty, span });
        (body, values)
    }
}

/// Describes a call of the last `proven fn` that traps, if one is found.
fn trapping_call(db: &Database, file: SourceFile, random: &mut Random) -> Option<String> {
    let item: ItemId = *file.items(db).iter().rfind(|item| item.flags(db).is_proven)?;
    let body = ambit_types::body(db, item)?;
    let source = file.text(db);
    let written = tokens(source).into_iter().filter_map(|token| token.parse().ok());
    let characters =
        source.split("b'").skip(1).filter_map(|rest| rest.bytes().next().map(i64::from));
    let mut arguments = Arguments {
        db,
        depth: 0,
        numbers: written.chain(characters).chain([127, 255]).collect(),
        random,
    };
    (0..CALLS).find_map(|_| {
        let (body, values) = arguments.bound(&body);
        match eval::constant(&ambit_types::Definitions(db), item, &body, STEPS).err()?.reason {
            Reason::Trap(trap)
                if trap.has_place()
                    && !trap.is_unproven
                    && !trap.to_string().starts_with("number too large") =>
            {
                Some(format!("{trap}, with {values:?}"))
            }
            _ => None,
        }
    })
}

#[test]
fn a_mutant_that_is_proved_never_traps() {
    let count = std::env::var("AMBIT_MUTANTS").map_or(1, |count| count.parse().unwrap());
    let mut random = Random(count as u64);
    let (mut proved, mut wrong) = (0, Vec::new());
    // Random arguments need not meet a `where`, and a proof says nothing of those that do not.
    let is_chosen =
        |case: &&Case| case.proved && !tokens(&case.source).iter().any(|token| token == "where");
    for Case { source, .. } in cases().iter().filter(is_chosen) {
        for source in (0..count).map(|_| mutated(source, &mut random)).collect::<Vec<_>>() {
            let (db, file) = crate::open(&source);
            let is_clean =
                |found: Vec<ambit_hir::FileDiagnostic>| !found.iter().any(|own| own.is_error());
            if is_clean(ambit_types::file_diagnostics(&db, file))
                && is_clean(diagnostics(&db, file, Demand::Declared))
            {
                proved += 1;
                wrong.extend(
                    trapping_call(&db, file, &mut random).map(|trap| format!("{source}\n{trap}")),
                );
            }
        }
    }
    println!("{proved} mutants were proved and run");
    assert!(wrong.is_empty(), "{}", wrong.join("\n\n"));
    assert!(proved > 20 * count);
}

/// Otherwise the test above would pass by finding nothing.
#[test]
fn random_calls_find_the_traps_of_most_twins() {
    let twins: Vec<Case> = cases().into_iter().filter(|case| !case.proved).collect();
    let mut random = Random(1);
    let is_found = |twin: &&Case| {
        let (db, file) = crate::open(&twin.source);
        trapping_call(&db, file, &mut random).is_some()
    };
    let found = twins.iter().filter(is_found).count();
    println!("{found} of {} twins trapped", twins.len());
    assert!(found * 4 > twins.len() * 3);
}
