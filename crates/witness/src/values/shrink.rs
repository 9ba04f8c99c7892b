//! Makes an input as simple as a test allows: shorter lists first, then numbers nearer to 0.
//!
//! `f([17, 203, 255, 9], 3)` becomes `f([0], 1)`. Stretches of a list are removed in halves,
//! quarters and so on, as in delta debugging (Zeller and Hildebrandt, 2002).

use ambit_interval::{Interval, Number};
use ambit_types::value::Value;

use super::Dial;
use super::choice::{Choice, chosen};
use super::shape::{Input, Shape, ShapeId, Shapes, filled, number, parts};

/// Shrinking one part can free another, so all are visited again.
const MAX_PASSES: usize = 4;
/// A sequence is cut into at most this many stretches, and only so many elements are shrunk.
const MAX_PIECES: usize = 64;
/// So many lists are each shrunk together with so many numbers.
const MAX_PAIRED: usize = 6;
/// From this length on, a sequence of equal elements is left so, as it is short to write.
const SHORTEST_RUN: usize = 5;

/// `holds` must be true of the input, and is true of the result. It ends the work by giving `None`.
pub fn shrink(
    shapes: &Shapes,
    input: Input,
    holds: &mut dyn FnMut(&Input) -> Option<bool>,
) -> Input {
    let mut shrinker = Shrinker { shapes, best: input, holds };
    for _ in 0..MAX_PASSES {
        let before = shrinker.best.clone();
        if shrinker.pass().is_none() || shrinker.best == before {
            break;
        }
    }
    shrinker.best
}

/// Each method gives `None` once the test has ended the work.
struct Shrinker<'a> {
    shapes: &'a Shapes,
    best: Input,
    holds: &'a mut dyn FnMut(&Input) -> Option<bool>,
}

impl Shrinker<'_> {
    fn pass(&mut self) -> Option<()> {
        self.lower(&Dial::Lengths, Number::ZERO)?;
        self.part(&[])?;
        let numbers = self.shapes.outer_parts(|shape| matches!(shape, Shape::Number(_)));
        for list in self.shapes.outer_lists().into_iter().take(MAX_PAIRED) {
            for number in numbers.iter().take(MAX_PAIRED) {
                self.lower_both([Dial::Length(list.clone()), Dial::Number(number.clone())])?;
            }
        }
        Some(())
    }

    /// A position at the end of a list can shrink only together with the list.
    fn lower_both(&mut self, dials: [Dial; 2]) -> Option<()> {
        let (shapes, mut step) = (self.shapes, dials[0].get(self.shapes, &self.best));
        while step.is_positive() {
            let lowered = dials.iter().try_fold(self.best.clone(), |input, dial| {
                let to = dial.get(shapes, &input) - &step;
                (!to.is_negative() && dial.range(shapes, usize::MAX).contains(&to))
                    .then(|| dial.set(shapes, &input, &to))
            });
            if !lowered.map_or(Some(false), |lowered| self.attempt(lowered))? {
                step = step >> 1;
            }
        }
        Some(())
    }

    fn attempt(&mut self, candidate: Input) -> Option<bool> {
        let holds = candidate == self.best || (self.holds)(&candidate)?;
        if holds {
            self.best = candidate;
        }
        Some(holds)
    }

    fn replace(&mut self, path: &[usize], value: Value) -> Option<bool> {
        self.attempt(self.best.with(path, value))
    }

    fn part(&mut self, path: &[usize]) -> Option<()> {
        let id = self.shapes.at(path);
        let simplest = self.shapes.simplest(id);
        if self.replace(path, simplest.clone())? {
            return Some(());
        }
        let child = |position| [path, &[position]].concat();
        match self.shapes.arena[id] {
            Shape::Number(ref range) => {
                self.lower(&Dial::Number(path.into()), number(&simplest).clone())?;
                self.clear_bits(path, range)?;
                self.shift_down(path, range)
            }
            Shape::Float(_) => self.round(path),
            Shape::Choice(ref choice) => {
                self.simplify_choice(path, choice)?;
                self.part(&child(chosen(self.best.at(path))))
            }
            Shape::Record { ref fields, .. } => {
                (0..fields.len()).try_for_each(|field| self.part(&child(field)))
            }
            Shape::Sequence { element, length, .. } => {
                if length.is_none() {
                    self.lower(&Dial::Length(path.into()), Number::ZERO)?;
                    self.edit_stretches(path, None)?;
                }
                let blank = self.shapes.simplest(element);
                if self.make_uniform(path, &blank)? {
                    return self.shrink_uniform(path, &blank);
                }
                self.edit_stretches(path, Some(&blank))?;
                let elements = parts(self.best.at(path)).iter().enumerate();
                let odd = elements.filter(|&(_, own)| *own != blank).map(|(position, _)| position);
                Vec::from_iter(odd.take(MAX_PIECES))
                    .into_iter()
                    .try_for_each(|at| self.part(&child(at)))
            }
        }
    }

    /// Tries 1, and then the float without its fraction.
    fn round(&mut self, path: &[usize]) -> Option<()> {
        let &Value::Float(bits) = self.best.at(path) else { unreachable!("the shape is a float") };
        for simpler in [1.0, f64::from_bits(bits).trunc()] {
            if self.replace(path, Value::Float(simpler.to_bits()))? {
                break;
            }
        }
        Some(())
    }

    /// Puts a subtree in the place of its tree for as long as that works, then tries earlier variants.
    fn simplify_choice(&mut self, path: &[usize], choice: &Choice) -> Option<()> {
        let (shapes, id) = (self.shapes, self.shapes.at(path));
        let subtrees = |tree: &Value| {
            let mut found = Vec::new();
            nearest_of_shape(shapes, id, (id, tree), &mut found);
            found.into_iter().take(MAX_PIECES)
        };
        let mut pending = subtrees(self.best.at(path));
        while let Some(subtree) = pending.next() {
            if self.replace(path, subtree)? {
                pending = subtrees(self.best.at(path));
            }
        }
        let size = shapes.size_of(id, self.best.at(path));
        for variant in 0..chosen(self.best.at(path)).min(MAX_PIECES) {
            let simpler = choice.value(variant, shapes.simplest(choice.variants[variant]));
            if shapes.size_of(id, &simpler) <= size && self.replace(path, simpler)? {
                break;
            }
        }
        Some(())
    }

    /// Turns a dial toward `goal` by bisection.
    fn lower(&mut self, dial: &Dial, goal: Number) -> Option<()> {
        let (shapes, start) = (self.shapes, self.best.clone());
        let (mut good, mut bad) = (dial.get(shapes, &start), goal);
        if good == bad || self.attempt(dial.set(shapes, &start, &bad))? {
            return Some(());
        }
        // The answer is often next to one end, which bisection would be slowest to find.
        let step = (&good - &bad).signum();
        let mut guesses = [&bad + step, &bad + 2 * step, &good - step].into_iter();
        while (&good - &bad).abs() > Number::ONE {
            let between = |guess: &Number| (guess - &bad).signum() == (&good - guess).signum();
            let guess = guesses.find(between).unwrap_or_else(|| (&good + &bad) >> 1);
            *if self.attempt(dial.set(shapes, &start, &guess))? { &mut good } else { &mut bad } =
                guess.clone();
        }
        Some(())
    }

    /// Bisection takes every larger number to work too, which is false where a program tests bits.
    fn clear_bits(&mut self, path: &[usize], range: &Interval) -> Option<()> {
        for bit in (0..number(self.best.at(path)).bit_length().min(64)).rev() {
            let old = number(self.best.at(path));
            let new = old - Number::pow2(bit as u32);
            if old.is_positive() && old.bit(bit) && range.contains(&new) {
                self.replace(path, Value::Int(new))?;
            }
        }
        Some(())
    }

    /// Bisection also misses the smaller multiples of a power of two.
    fn shift_down(&mut self, path: &[usize], range: &Interval) -> Option<()> {
        let mut count = number(self.best.at(path)).bit_length() / 2;
        while count > 0 {
            let old = number(self.best.at(path));
            let new = old >> count as u32;
            let is_exact = !new.is_zero() && &new << count as u32 == *old;
            if !(is_exact && range.contains(&new) && self.replace(path, Value::Int(new))?) {
                count /= 2;
            }
        }
        Some(())
    }

    /// Fills ever shorter stretches with `blank`, or without one removes them.
    fn edit_stretches(&mut self, path: &[usize], blank: Option<&Value>) -> Option<()> {
        let length = |shrinker: &Self| parts(shrinker.best.at(path)).len();
        let mut width = length(self) / 2;
        while width > 0 && length(self) / width <= MAX_PIECES {
            let mut start = 0;
            while start < length(self) {
                let mut elements = parts(self.best.at(path)).to_vec();
                let stretch = start..elements.len().min(start + width);
                match blank {
                    Some(blank) => elements[stretch].fill(blank.clone()),
                    None => drop(elements.drain(stretch)),
                }
                let is_uniform = blank.is_none()
                    && parts(self.best.at(path)).windows(2).all(|pair| pair[0] == pair[1]);
                if is_uniform {
                    return Some(());
                }
                if !self.replace(path, elements.into())? || blank.is_some() {
                    start += width;
                }
            }
            width = if width == 3 { 2 } else { width / 2 };
        }
        Some(())
    }

    /// Whether all elements could be made equal.
    fn make_uniform(&mut self, path: &[usize], blank: &Value) -> Option<bool> {
        let elements = parts(self.best.at(path));
        let length = elements.len();
        if length < SHORTEST_RUN {
            return self.replace(path, vec![blank.clone(); length].into());
        }
        let (first, last) = (elements[0].clone(), elements[length - 1].clone());
        for element in [blank.clone(), first, last] {
            if self.replace(path, vec![element; length].into())? {
                return Some(true);
            }
        }
        Some(false)
    }

    /// Shrinks the first of equal elements, and the others with it.
    fn shrink_uniform(&mut self, path: &[usize], blank: &Value) -> Option<()> {
        if parts(self.best.at(path)).first().is_none_or(|first| first == blank) {
            return Some(());
        }
        let spread = |input: &Input| {
            let elements = parts(input.at(path));
            input.with(path, vec![elements[0].clone(); elements.len()].into())
        };
        let holds = &mut |input: &Input| (self.holds)(&spread(input));
        let mut inner = Shrinker { shapes: self.shapes, best: self.best.clone(), holds };
        let finished = inner.part(&[path, &[0]].concat());
        self.best = spread(&inner.best);
        finished
    }
}

/// Collects the parts of a value that have the wanted shape, and lie in no other such part.
fn nearest_of_shape(
    shapes: &Shapes,
    wanted: ShapeId,
    (id, value): (ShapeId, &Value),
    found: &mut Vec<Value>,
) {
    if matches!(shapes.arena[id], Shape::Number(_) | Shape::Float(_)) {
        return;
    }
    for (at, part) in filled(value) {
        match shapes.part(id, at) {
            own if own == wanted => found.push(part.clone()),
            own => nearest_of_shape(shapes, wanted, (own, part), found),
        }
    }
}
