//! The inputs of a property test, from the simplest to the largest.

use ambit_hir::Db;
use ambit_types::Instance;
use rustc_hash::FxHashSet;

use crate::values::{Constants, Generator, Input, Shapes};

/// The most elements of a list in the last inputs. It is past the range of a byte.
const LONGEST_LIST: usize = 300;
/// So many inputs are made for each that is wanted. Some are repeats, and some cannot be mended.
const ATTEMPTS_PER_INPUT: usize = 4;

/// At most `count` different inputs, all of whose structs meet their conditions.
pub fn property_inputs<'a>(
    db: &'a dyn Db,
    test: Instance,
    shapes: &'a Shapes,
    seed: u64,
    count: usize,
) -> impl Iterator<Item = Input> + 'a {
    let mut generator = Generator::new(shapes, Constants::of(db, test), seed);
    let mut notable = generator.notable().into_iter().take(count.div_ceil(2));
    let (mut seen, mut last) = (FxHashSet::default(), shapes.simplest_input());
    let attempt = move |_| {
        let grown = LONGEST_LIST * (2 * seen.len() / count.max(1)).min(1);
        generator.max_length = if generator.one_in(4) { grown.max(32) } else { 16 };
        let input = notable.next().unwrap_or_else(|| match generator.below(8) {
            0 => generator.tiny(),
            // A change often makes two parts equal, or an index the length of a list.
            1 | 2 if !shapes.is_trivial() => {
                let mut changed = last.clone();
                generator.mutate(&mut changed, &[]);
                changed
            }
            _ => generator.generate(),
        });
        last = generator.mended(db, input)?;
        seen.insert(last.fingerprint()).then(|| last.clone())
    };
    (0..count.saturating_mul(ATTEMPTS_PER_INPUT)).filter_map(attempt).take(count)
}
