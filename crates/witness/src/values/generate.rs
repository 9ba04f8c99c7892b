//! New values: small numbers, ends of ranges, powers of two, constants and their neighbours.

use std::sync::Arc;

use ambit_interval::{Interval, Number};
use ambit_types::ty::FloatTy;
use ambit_types::value::Value;
use fastrand::Rng;

use super::Constants;
use super::choice::Growth;
use super::shape::{Form, Input, Shape, ShapeId, Shapes, number, parts};

/// An open end of a range is taken to lie at least this many bits out, which is past a word.
const OPEN_END_BITS: u64 = 66;
/// A longer sequence repeats one element, so that it is cheap to make and short to write.
const LONGEST_VARIED: usize = 1024;
/// How deep a value of a recursive type is filled.
const MAX_DEPTH: u32 = 12;

/// A source of inputs and of changes to them.
pub struct Generator<'a> {
    pub(super) shapes: &'a Shapes,
    rng: Rng,
    /// In rising order.
    pub(super) numbers: Vec<Number>,
    floats: Vec<f64>,
    texts: Vec<Arc<str>>,
    open_end: Number,
    /// Set while a value of a recursive type is being made.
    pub(super) growth: Option<Growth>,
    /// The most elements that a list gets.
    pub max_length: usize,
    /// Positions in sequences that changes should favour, the likeliest first.
    pub focus: Vec<usize>,
}

impl<'a> Generator<'a> {
    pub fn new(shapes: &'a Shapes, constants: Constants, seed: u64) -> Self {
        let widest = constants.numbers.iter().map(Number::bit_length).max().unwrap_or(0);
        let special = [0.0, 0.5, 1.0, 256.0, 1e10, 1e30, f64::INFINITY, f64::NAN];
        Generator {
            shapes,
            rng: Rng::with_seed(seed),
            open_end: Number::pow2(OPEN_END_BITS.max(widest + 1) as u32),
            numbers: constants.numbers.into_iter().collect(),
            floats: constants.floats.into_iter().map(f64::from_bits).chain(special).collect(),
            texts: constants.texts.into_iter().collect(),
            growth: None,
            max_length: 32,
            focus: Vec::new(),
        }
    }

    pub fn generate(&mut self) -> Input {
        Input(self.value(self.shapes.root, self.max_length, 0))
    }

    /// Only tiny numbers and lists. Among these, sizes that must agree often do so by chance.
    pub fn tiny(&mut self) -> Input {
        let most = 1 + self.below(4);
        Input(self.tiny_value(self.shapes.root, most, 0))
    }

    /// Every number at the top of its range, or at the bottom, and every list of this length.
    pub fn extreme(&self, is_top: bool, length: usize) -> Input {
        Input(self.extreme_value(self.shapes.root, is_top, length, 0))
    }

    /// A number below `count`, which must not be 0.
    pub fn below(&mut self, count: usize) -> usize {
        self.rng.u64(..count as u64) as usize
    }

    pub fn one_in(&mut self, count: usize) -> bool {
        self.below(count) == 0
    }

    pub fn choose<'c, T>(&mut self, choices: &'c [T]) -> Option<&'c T> {
        (!choices.is_empty()).then(|| &choices[self.below(choices.len())])
    }

    /// Half of the lengths are tiny, and many of the others lie near a constant.
    pub fn length(&mut self, most: usize) -> usize {
        let length = match self.below(10) {
            0..5 => self.below(6),
            5 => self.below(most + 1),
            6 => most - self.below(most / 2 + 1),
            _ => {
                let near = self.near_constant(&Interval::between(0, most));
                near.and_then(|near| near.to_usize()).unwrap_or(most)
            }
        };
        length.min(most)
    }

    pub(super) fn value(&mut self, id: ShapeId, room: usize, depth: u32) -> Value {
        match &self.shapes.arena[id] {
            Shape::Number(range) => Value::Int(self.number(range)),
            &Shape::Float(ty) => self.float(ty),
            _ if depth > MAX_DEPTH => self.shapes.simplest(id),
            Shape::Sequence { element, length: None, form } if self.wants_text(*element, *form) => {
                self.text(*element).into()
            }
            &Shape::Sequence { element, length, .. } => {
                let fitting = (4 * room).div_ceil(self.shapes.least_size(element) as usize);
                let length = length.unwrap_or_else(|| self.length(room.min(fitting)));
                self.elements(element, length, room / length.max(2), depth + 1).into()
            }
            Shape::Record { fields, .. } => {
                Vec::from_iter(fields.iter().map(|&field| self.value(field, room, depth + 1)))
                    .into()
            }
            Shape::Choice(choice) => self.choice(choice, room, depth),
        }
    }

    pub(super) fn elements(
        &mut self,
        id: ShapeId,
        length: usize,
        room: usize,
        depth: u32,
    ) -> Vec<Value> {
        let is_long = length * self.shapes.least_size(id) as usize > LONGEST_VARIED;
        match self.below(if is_long { 3 } else { 9 }) {
            _ if length == 0 => Vec::new(),
            0 => vec![self.shapes.simplest(id); length],
            1 | 2 => vec![self.value(id, room, depth); length],
            3 | 5 => {
                let first = if self.one_in(2) {
                    self.shapes.simplest(id)
                } else {
                    self.value(id, room, depth)
                };
                let (sign, steps) =
                    (if self.one_in(4) { -1 } else { 1 }, self.rng.u64(..) | self.rng.u64(..) | 1);
                (0..length).map(|at| self.shifted(id, &first, at as i64 * sign, steps)).collect()
            }
            4 => {
                let few: [Value; 3] = std::array::from_fn(|_| self.value(id, room, depth));
                (0..length).map(|_| few[self.below(few.len())].clone()).collect()
            }
            _ => (0..length).map(|_| self.value(id, room, depth)).collect(),
        }
    }

    pub(super) fn number(&mut self, range: &Interval) -> Number {
        let (lo, hi) = self.ends(range);
        let bits = lo.bit_length().max(hi.bit_length()) as usize;
        let sign = if range.can_be_negative() && self.one_in(2) { -1 } else { 1 };
        let number = match self.below(16) {
            0..4 => range.saturate(&Number::ZERO) + sign * self.below(5) as i32,
            4 => lo + self.below(3).saturating_sub(1),
            5..8 => hi - self.below(4).saturating_sub(2),
            8..12 => self.near_constant(range).unwrap_or(hi),
            12 => (Number::pow2(self.below(bits + 1) as u32) + self.offset()) * sign,
            13 | 14 => {
                let bits = self.below(bits + 1);
                self.random_bits(bits) * sign
            }
            _ => &lo + self.random_bits(bits + 8).rem_euclid(&(hi - &lo + 1)),
        };
        range.saturate(&number)
    }

    /// A constant of the program that lies in the range, or a neighbour of one.
    pub(super) fn near_constant(&mut self, range: &Interval) -> Option<Number> {
        let start = self.numbers.partition_point(|own| range.lo().is_some_and(|lo| own < lo));
        let end = self.numbers.partition_point(|own| range.hi().is_none_or(|hi| own <= hi));
        let at = (start < end).then(|| start + self.below(end - start))?;
        let offset = self.offset();
        Some(&self.numbers[at] + offset)
    }

    /// Bytes often hold a text too.
    pub(super) fn wants_text(&mut self, element: ShapeId, form: Form) -> bool {
        if form == Form::Text {
            self.one_in(2)
        } else {
            self.shapes.is_byte(element) && self.one_in(4)
        }
    }

    /// The codepoints or bytes of a few of the program's texts, characters and numbers.
    pub(super) fn text(&mut self, element: ShapeId) -> Vec<Value> {
        let count = if self.one_in(2) { 1 } else { 1 + self.below(5) };
        let shortest =
            self.texts.iter().filter(|text| text.len() == 1).cloned().collect::<Vec<_>>();
        let separator = self.choose(&shortest).filter(|_| count > 1).cloned().unwrap_or_default();
        let separator = if self.one_in(4) { "" } else { &separator };
        let text = Vec::from_iter((0..count).map(|_| self.word())).join(separator);
        match self.shapes.is_byte(element) {
            true => text.bytes().map(|byte| Value::Int(byte.into())).collect(),
            false => {
                text.chars().map(|character| Value::Int(u32::from(character).into())).collect()
            }
        }
    }

    fn word(&mut self) -> String {
        let at = self.below(2 * self.texts.len() + 1);
        match (self.texts.get(at).cloned(), self.below(6)) {
            (Some(text), _) => text.to_string(),
            (None, 0) => {
                let code = self.near_constant(&Interval::between(b' ', b'}'));
                let character = code.and_then(|code| code.to_u32()).and_then(char::from_u32);
                character.unwrap_or_else(|| self.rng.alphanumeric()).into()
            }
            (None, 1) => self.below(3).to_string(),
            (None, 2) => self.number(&Interval::ALL).to_string(),
            (None, _) => self.near_constant(&Interval::ALL).unwrap_or_default().to_string(),
        }
    }

    /// The value with each of its numbers moved by `by` steps. The bits of `steps` choose a step of 0
    /// or 1 for each field, so that a list of structs can be sorted by some of its fields.
    fn shifted(&self, id: ShapeId, value: &Value, by: i64, steps: u64) -> Value {
        match &self.shapes.arena[id] {
            Shape::Number(range) => {
                Value::Int(range.saturate(&(number(value) + by * (steps & 1) as i64)))
            }
            Shape::Record { fields, .. } => {
                let fields = fields.iter().zip(parts(value)).zip(1..);
                Vec::from_iter(
                    fields.map(|((&id, field), at)| {
                        self.shifted(id, field, by, steps.rotate_right(at))
                    }),
                )
                .into()
            }
            Shape::Float(_) | Shape::Sequence { .. } | Shape::Choice(_) => value.clone(),
        }
    }

    /// Most often 0, and otherwise 1 or -1.
    pub(super) fn offset(&mut self) -> i32 {
        [0, 0, 1, -1][self.below(4)]
    }

    fn float(&mut self, ty: FloatTy) -> Value {
        let at = self.below(self.floats.len() + 2);
        let own = self.floats.get(at).copied();
        let near =
            own.unwrap_or_else(|| self.number(&Interval::ALL).to_f64()) + f64::from(self.offset());
        let float = if self.one_in(4) && !near.is_nan() { -near } else { near };
        Value::Float(if ty == FloatTy::F32 { f64::from(float as f32) } else { float }.to_bits())
    }

    fn random_bits(&mut self, count: usize) -> Number {
        let limbs = 0..count.div_ceil(64);
        limbs
            .fold(Number::ZERO, |all, _| (all << 64) + self.rng.u64(..))
            .wrap_unsigned(count as u32)
    }

    pub(super) fn ends(&self, range: &Interval) -> (Number, Number) {
        let end = |own: Option<&Number>, open| own.cloned().unwrap_or(range.saturate(&open));
        (end(range.lo(), -&self.open_end), end(range.hi(), self.open_end.clone()))
    }

    pub(super) fn tiny_value(&mut self, id: ShapeId, most: usize, depth: u32) -> Value {
        let shapes = self.shapes;
        match &shapes.arena[id] {
            Shape::Number(range) => {
                Value::Int(range.saturate(&(range.saturate(&Number::ZERO) + self.below(most + 1))))
            }
            &Shape::Sequence { element, length, .. }
                if depth <= 4 && shapes.least_size(id) <= LONGEST_VARIED as u64 =>
            {
                let length = length.unwrap_or_else(|| self.below(most + 3));
                Vec::from_iter((0..length).map(|_| self.tiny_value(element, most, depth + 1)))
                    .into()
            }
            Shape::Record { fields, .. } => {
                Vec::from_iter(fields.iter().map(|&field| self.tiny_value(field, most, depth + 1)))
                    .into()
            }
            Shape::Choice(choice) if depth <= 4 => {
                let variant = self.variant(choice);
                choice.value(variant, self.tiny_value(choice.variants[variant], most, depth))
            }
            Shape::Float(_) | Shape::Sequence { .. } | Shape::Choice(_) => shapes.simplest(id),
        }
    }

    fn extreme_value(&self, id: ShapeId, is_top: bool, count: usize, depth: u32) -> Value {
        match &self.shapes.arena[id] {
            Shape::Number(range) => {
                let (lo, hi) = self.ends(range);
                Value::Int(if is_top { hi } else { lo })
            }
            Shape::Choice(choice) if depth <= 2 => {
                let is_last = is_top && choice.form == Form::Enum;
                let variant = if is_last { choice.variants.len() - 1 } else { 0 };
                let parts = self.extreme_value(choice.variants[variant], is_top, count, depth);
                choice.value(variant, parts)
            }
            Shape::Float(_) | Shape::Choice(_) => self.shapes.simplest(id),
            &Shape::Sequence { element, length, .. } => match length.unwrap_or(count) {
                0 => Vec::new().into(),
                length => {
                    let inner = if length > 2 || depth > 2 { 1 } else { count };
                    let inner = if depth > 4 { 0 } else { inner };
                    vec![self.extreme_value(element, is_top, inner, depth + 1); length].into()
                }
            },
            Shape::Record { fields, .. } => {
                let field = |&field| self.extreme_value(field, is_top, count, depth + 1);
                Vec::from_iter(fields.iter().map(field)).into()
            }
        }
    }

    /// A number of this range, near one that is given.
    pub(super) fn changed_number(&mut self, old: &Value, range: &Interval) -> Number {
        let old = number(old);
        let new = match self.below(8) {
            0 => old + 1,
            1 => old - 1,
            2 => old + self.below(17) - 8,
            3 => old ^ Number::pow2(self.below(old.bit_length() as usize + 4) as u32),
            4 if self.one_in(2) => old * 2,
            4 => old >> 1,
            _ => self.number(range),
        };
        range.saturate(&new)
    }
}
