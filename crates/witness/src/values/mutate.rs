//! Changes to an input.

use ambit_interval::{Interval, Number};
use ambit_types::value::Value;

use super::Generator;
use super::choice::chosen;
use super::shape::{Form, Input, Path, Shape, ShapeId, Shapes, number, parts, parts_mut};

/// The widths, in bytes, of the integers that formats store.
const WORD_WIDTHS: [usize; 4] = [2, 4, 3, 8];
/// How many bytes at the start of a sequence are searched for a word.
const SEARCHED_BYTES: usize = 128;

/// A part of an input that can be set to a number.
pub(crate) enum Dial {
    Number(Path),
    /// The length of a list, which grows by its last element.
    Length(Path),
    /// The length of every list that is in no other collection.
    Lengths,
    /// Every element of a sequence of numbers.
    Fill(Path),
    /// Neighbouring bytes, as one integer.
    Word {
        bytes: Path,
        start: usize,
        width: usize,
        is_big_endian: bool,
    },
}

impl Generator<'_> {
    /// Makes one random change. `seen` has numbers that are worth trying, such as those that a run
    /// has compared.
    pub fn mutate(&mut self, input: &mut Input, seen: &[Number]) {
        let path = self.path(input);
        let id = self.shapes.at(&path);
        match (self.below(16), &self.shapes.arena[id]) {
            (0..=2, _) => {
                let (from, to) = (self.dial(input), self.dial(input));
                let copied = match self.below(3) {
                    0 => Some(from.get(self.shapes, input) + self.offset()),
                    1 => self.choose(seen).cloned().map(|number| number + self.offset()),
                    _ => self.near_constant(&to.range(self.shapes, self.max_length)),
                };
                let range = to.range(self.shapes, self.max_length);
                if let Some(number) = copied.filter(|number| range.contains(number)) {
                    *input = to.set(self.shapes, input, &number);
                }
            }
            (_, Shape::Number(range)) => {
                *input.at_mut(&path) = Value::Int(self.changed_number(input.at(&path), range))
            }
            (4.., &Shape::Sequence { element, length, form }) => {
                let elements = parts_mut(input.at_mut(&path));
                match length {
                    None if elements.is_empty() || !self.one_in(3) => {
                        self.resize(elements, element, form, path.len() as u32)
                    }
                    _ => self.rearrange(elements, element, path.len() as u32),
                }
            }
            _ => *input.at_mut(&path) = self.value(id, self.room(path.len()), path.len() as u32),
        }
    }

    pub(crate) fn dial(&mut self, input: &Input) -> Dial {
        let mut path = self.path(input);
        match self.shapes.arena[self.shapes.at(&path)] {
            Shape::Number(_) => {
                let (width, is_big_endian) = (WORD_WIDTHS[self.below(6) % 4], self.one_in(2));
                let (&start, bytes) = path.split_last().expect("the arguments are a record");
                let fits = start + width <= parts(input.at(bytes)).len();
                if fits && self.shapes.holds_bytes(bytes) && self.one_in(4) {
                    path.pop();
                    return Dial::Word { bytes: path, start, width, is_big_endian };
                }
                Dial::Number(path)
            }
            Shape::Sequence { element, length, .. } => {
                let has_numbers = matches!(self.shapes.arena[element], Shape::Number(_))
                    && !parts(input.at(&path)).is_empty();
                match (self.below(4), length) {
                    (0, _) | (_, Some(_)) if has_numbers => Dial::Fill(path),
                    (1, _) | (_, Some(_)) => Dial::Lengths,
                    _ => Dial::Length(path),
                }
            }
            Shape::Float(_) | Shape::Record { .. } | Shape::Choice(_) => Dial::Lengths,
        }
    }

    /// A dial that stands at this number, if one is found soon. It is likely to be its source.
    pub(crate) fn dial_at(&mut self, input: &Input, wanted: &Number) -> Option<Dial> {
        const TRIES: usize = 8;
        for _ in 0..TRIES {
            let dial = self.dial(input);
            if dial.get(self.shapes, input) == *wanted {
                return Some(dial);
            }
            if let Dial::Word { bytes, width, is_big_endian, .. } = dial {
                let word = |start| Dial::Word { bytes: bytes.clone(), start, width, is_big_endian };
                let last = parts(input.at(&bytes)).len().min(SEARCHED_BYTES) - width;
                let found =
                    (0..=last).map(word).find(|word| word.get(self.shapes, input) == *wanted);
                if found.is_some() {
                    return found;
                }
            }
        }
        None
    }

    /// A random part. The ends of a sequence are the likeliest of its elements.
    fn path(&mut self, input: &Input) -> Path {
        let (mut path, mut id, mut value) = (Vec::new(), self.shapes.root, &input.0);
        loop {
            let position = match (&self.shapes.arena[id], value) {
                (_, Value::Items(parts)) if parts.is_empty() => return path,
                (Shape::Choice(_), _) if !self.one_in(3) => chosen(value),
                (Shape::Record { fields, .. }, _) => self.below(fields.len()),
                (Shape::Sequence { .. }, Value::Items(elements)) if !self.one_in(3) => {
                    self.position(elements.len())
                }
                _ => return path,
            };
            path.push(position);
            (id, value) = (self.shapes.part(id, position), &parts(value)[position]);
        }
    }

    fn position(&mut self, length: usize) -> usize {
        if !self.focus.is_empty() && !self.one_in(3) {
            let among = 1 + self.below(self.focus.len());
            let at = self.below(among);
            if self.focus[at] < length {
                return self.focus[at];
            }
        }
        match self.below(5) {
            0 => self.below(length.min(4)),
            1 => length - 1 - self.below(length.min(2)),
            2 => self.below(length.min(32)),
            _ => self.below(length),
        }
    }

    /// The most elements of a new list at this depth.
    fn room(&self, depth: usize) -> usize {
        if depth <= 2 { self.max_length } else { self.max_length.min(16) }
    }

    fn resize(&mut self, elements: &mut Vec<Value>, id: ShapeId, form: Form, depth: u32) {
        let old = elements.len();
        let start = if self.one_in(3) { old } else { self.below(old + 1) };
        let end = (start + 1 + self.length(old)).min(old);
        let largest = elements.first().map_or(1, |first| self.shapes.size_of(id, first));
        let most = self.max_length.min((4 * self.max_length).div_ceil(largest as usize));
        match self.below(8) {
            0 => elements.truncate(start),
            1 => drop(elements.drain(start..end)),
            2 | 3 if start < end => {
                // Repeats a stretch, as a loop would have to.
                let count = if self.one_in(2) { end - start } else { self.length(most) };
                let copies =
                    Vec::from_iter(elements[start..end].iter().cycle().take(count).cloned());
                elements.splice(end..end, copies);
            }
            4 if old > 0 => {
                *elements = elements.iter().cycle().take(self.length(most)).cloned().collect()
            }
            5 | 6 if self.wants_text(id, form) => {
                drop(elements.splice(start..start, self.text(id)))
            }
            5 => {
                let count = self.length(most);
                elements.extend(self.elements(id, count, 4, depth + 1));
            }
            _ => elements.insert(start, self.value(id, 4, depth + 1)),
        }
        elements.truncate(most.max(old));
    }

    fn rearrange(&mut self, elements: &mut [Value], id: ShapeId, depth: u32) {
        if elements.is_empty() {
            return;
        }
        let (a, b) = (self.position(elements.len()), self.position(elements.len()));
        let stretch = if self.one_in(2) { 0..elements.len() } else { a.min(b)..a.max(b) + 1 };
        match self.below(5) {
            _ if self.shapes.is_byte(id) && self.one_in(3) => {
                let text = self.text(id);
                elements[a..].iter_mut().zip(text).for_each(|(old, new)| *old = new)
            }
            0 => elements.swap(a, b),
            1 => elements[a] = elements[b].clone(),
            2 => {
                let element = elements[a].clone();
                elements[stretch].fill(element)
            }
            _ => {
                let new = self.elements(id, stretch.len(), 4, depth + 1);
                elements[stretch].clone_from_slice(&new)
            }
        }
    }
}

impl Dial {
    /// The numbers that it can be set to.
    pub fn range(&self, shapes: &Shapes, max_length: usize) -> Interval {
        let range = |id| match &shapes.arena[id] {
            Shape::Number(range) => range.clone(),
            _ => unreachable!("the dial sets numbers"),
        };
        match self {
            Dial::Number(path) => range(shapes.at(path)),
            Dial::Fill(path) => range(shapes.part(shapes.at(path), 0)),
            Dial::Length(_) | Dial::Lengths => Interval::between(0, max_length),
            Dial::Word { width, .. } => Interval::unsigned(8 * *width as u32),
        }
    }

    pub fn get(&self, shapes: &Shapes, input: &Input) -> Number {
        let length = |path: &Path| parts(input.at(path)).len();
        match self {
            Dial::Number(path) => number(input.at(path)).clone(),
            Dial::Fill(path) => number(&parts(input.at(path))[0]).clone(),
            Dial::Length(path) => length(path).into(),
            Dial::Lengths => shapes.outer_lists().iter().map(length).max().unwrap_or(0).into(),
            &Dial::Word { ref bytes, start, width, is_big_endian } => {
                let byte = |rank| {
                    number(&parts(input.at(bytes))[start + place(rank, width, is_big_endian)])
                };
                (0..width).rev().fold(Number::ZERO, |word, rank| (word << 8) + byte(rank))
            }
        }
    }

    /// `to` must lie in the dial's range.
    pub fn set(&self, shapes: &Shapes, input: &Input, to: &Number) -> Input {
        let mut input = input.clone();
        let mut resize = |path: &Path| {
            let elements = parts_mut(input.at_mut(path));
            let simplest = || shapes.simplest(shapes.part(shapes.at(path), 0));
            let last = elements.last().cloned().unwrap_or_else(simplest);
            elements.resize(to.to_usize().expect("a length is small"), last);
        };
        match self {
            Dial::Length(path) => resize(path),
            Dial::Lengths => shapes.outer_lists().iter().for_each(resize),
            Dial::Number(path) => *input.at_mut(path) = Value::Int(to.clone()),
            Dial::Fill(path) => parts_mut(input.at_mut(path)).fill(Value::Int(to.clone())),
            &Dial::Word { ref bytes, start, width, is_big_endian } => {
                let bytes = parts_mut(input.at_mut(bytes));
                for rank in 0..width {
                    let byte = (to >> (8 * rank as u32)).wrap_unsigned(8);
                    bytes[start + place(rank, width, is_big_endian)] = Value::Int(byte);
                }
            }
        }
        input
    }
}

/// Where in a word the byte of weight `256 ** rank` stands.
fn place(rank: usize, width: usize, is_big_endian: bool) -> usize {
    if is_big_endian { width - 1 - rank } else { rank }
}

impl Shapes {
    fn holds_bytes(&self, path: &[usize]) -> bool {
        matches!(self.arena[self.at(path)], Shape::Sequence { element, .. } if self.is_byte(element))
    }

    pub(super) fn is_byte(&self, id: ShapeId) -> bool {
        matches!(&self.arena[id], Shape::Number(range) if *range == Interval::unsigned(8))
    }

    /// The lists that are arguments, or fields of them.
    pub(super) fn outer_lists(&self) -> Vec<Path> {
        self.outer_parts(|shape| matches!(shape, Shape::Sequence { length: None, .. }))
    }

    pub(super) fn outer_parts(&self, is_wanted: impl Fn(&Shape) -> bool) -> Vec<Path> {
        let (mut found, mut pending) = (Vec::new(), vec![Vec::new()]);
        while let Some(path) = pending.pop() {
            match &self.arena[self.at(&path)] {
                shape if is_wanted(shape) => found.push(path),
                Shape::Record { fields, .. } => {
                    pending.extend((0..fields.len()).map(|field| [&path[..], &[field]].concat()))
                }
                _ => {}
            }
        }
        found
    }
}
