//! The inputs that are tried before any random one: ends of ranges, powers of two and constants.

use ambit_interval::{Interval, Number};
use ambit_types::value::Value;

use super::shape::Shape;
use super::{Generator, Input};

/// A range of at most so many values is tried whole.
const WHOLE_RANGE: u32 = 256;
/// Every combination of ends is tried for so many numbers.
const MAX_CORNERED: usize = 4;
/// The highest power of two that is tried.
const MAX_POWER: u64 = 256;

impl Generator<'_> {
    /// After the extremes, each number that is in no collection runs through its notable values,
    /// and the other parts are random.
    pub fn notable(&mut self) -> Vec<Input> {
        let shapes = self.shapes;
        let mut inputs = vec![shapes.simplest_input()];
        for length in [0, 1, 2, 17] {
            inputs.extend([true, false].map(|is_top| self.extreme(is_top, length)));
        }
        let paths = shapes.outer_parts(|shape| matches!(shape, Shape::Number(_)));
        let range = |path: &[usize]| match &shapes.arena[shapes.at(path)] {
            Shape::Number(range) => range,
            _ => unreachable!("the path leads to a number"),
        };
        for corner in 0..1usize << paths.len().min(MAX_CORNERED) {
            let mut input = self.generate();
            for (at, path) in paths.iter().take(MAX_CORNERED).enumerate() {
                let (lo, hi) = self.ends(range(path));
                *input.at_mut(path) = Value::Int(if corner >> at & 1 == 0 { lo } else { hi });
            }
            inputs.push(input);
        }
        let numbers = Vec::from_iter(paths.iter().map(|path| self.notable_numbers(range(path))));
        for rank in 0..numbers.iter().map(Vec::len).max().unwrap_or(0) {
            for (path, numbers) in paths.iter().zip(&numbers) {
                let number = numbers.get(rank).cloned().map(Value::Int);
                inputs.extend(number.map(|number| self.generate().with(path, number)));
            }
        }
        inputs
    }

    /// The neighbours come last, as not all may get their turn.
    fn notable_numbers(&self, range: &Interval) -> Vec<Number> {
        let (lo, hi) = self.ends(range);
        if let Some(last) = (&hi - &lo).to_u32().filter(|&last| last < WHOLE_RANGE) {
            return (0..=last).map(|step| &lo + step).collect();
        }
        let bits = lo.bit_length().max(hi.bit_length()).min(MAX_POWER) as u32;
        let powers = (0..=bits).map(Number::pow2).flat_map(|power| [power.clone(), -power]);
        let centres = [Number::ZERO, lo, hi].into_iter().chain(self.numbers.clone()).chain(powers);
        let centres = Vec::from_iter(centres);
        let near = [0, -1, 1].into_iter().flat_map(|by| centres.iter().map(move |it| it + by));
        let distinct = indexmap::IndexSet::<_>::from_iter(near.filter(|it| range.contains(it)));
        distinct.into_iter().collect()
    }
}
