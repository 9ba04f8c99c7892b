//! Changes each case in small ways. Whatever is still proved must not trap on the evaluator.
//!
//! `AMBIT_MUTANTS=N` tries N mutants of each case.

use ambit_hir::{Database, ItemId, SourceFile};
use ambit_proofs::{Demand, diagnostics};
use ambit_testkit::suite::ProofCase;
use ambit_witness::values::Constants;
use ambit_witness::{Target, search};

use crate::cases::cases;

/// What the search for a trap may take of the evaluator, for one function.
const STEPS: u64 = 150_000;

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

/// Describes a call of the last `proven fn` that traps, if one is found.
fn trapping_call(db: &Database, file: SourceFile) -> Option<String> {
    let is_chosen = |item: &&ItemId| item.flags(db).is_proven && !item.flags(db).is_generic;
    let item = *file.items(db).iter().rfind(is_chosen)?;
    // No check is there, so any trap will do.
    let anywhere = Target { check: item.name_span(db), kinds: &[], call: None };
    let findings =
        search(db, file, item.into(), &[anywhere], Constants::of(db, item.into()), STEPS);
    let witness = findings.witnesses.into_iter().next().flatten();
    let found = witness.map(|witness| format!("{}: {}", witness.source, witness.trap));
    found.or_else(|| findings.is_unwritten.then(|| "a call that cannot be written".into()))
}

#[test]
fn a_mutant_that_is_proved_never_traps() {
    let count = std::env::var("AMBIT_MUTANTS").map_or(1, |count| count.parse().unwrap());
    let mut random = Random(count as u64);
    let (mut proved, mut wrong) = (0, Vec::new());
    for ProofCase { source, .. } in cases().iter().filter(|case| case.proved) {
        for source in (0..count).map(|_| mutated(source, &mut random)).collect::<Vec<_>>() {
            let (db, file) = crate::open(&source);
            let is_clean =
                |found: Vec<ambit_hir::FileDiagnostic>| !found.iter().any(|own| own.is_error());
            if is_clean(ambit_types::file_diagnostics(&db, file))
                && is_clean(diagnostics(&db, file, Demand::Declared))
            {
                proved += 1;
                wrong.extend(trapping_call(&db, file).map(|trap| format!("{source}\n{trap}")));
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
    let twins: Vec<ProofCase> = cases().into_iter().filter(|case| !case.proved).collect();
    let is_found = |twin: &&ProofCase| {
        let (db, file) = crate::open(&twin.source);
        trapping_call(&db, file).is_some()
    };
    let found = twins.iter().filter(is_found).count();
    println!("{found} of {} twins trapped", twins.len());
    assert!(found * 4 > twins.len() * 3);
}
