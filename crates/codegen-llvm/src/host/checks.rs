//! Checks a flat value where it lies in the host's memory: its ranges and its tags.

use ambit_interface::{ForeignType, Integer, Interface};
use ambit_interval::{Interval, Number, Whole};
use ambit_mir::{Odds, Record, Ty};
use inkwell::IntPredicate;

use crate::builder::AliasClass;
use crate::emit::Emitter;
use crate::handles::Val;
use crate::integer::{Num, REGISTER_BITS, width_of};
use crate::memory::Sequence;
use crate::unit::Unit;

/// What can be wrong with a value. One of which every pattern of bits is right has no check.
pub(super) enum Check {
    Range(Interval),
    /// A tag of the first range's storage, which must lie in one of the others.
    Tag(Interval, Vec<Interval>),
    /// So many elements of so many bytes.
    Elements(Box<Check>, u64, u64),
    Fields(Vec<Field>),
    /// The tag's range, and for each variant its parts.
    Variants(Interval, Vec<Vec<Field>>),
}

pub(super) struct Field {
    offset: u64,
    /// As a path spells it: `.x`.
    name: String,
    check: Check,
}

pub(super) enum Mistake {
    /// With the range in words.
    Outside(String),
    NoVariant,
}

/// Ends a block where an integer is wrong. It is given the integer and its name.
pub(super) type Refuse<'a, 'c> = dyn Fn(&Num<'c>, &str, Mistake) + 'a;

impl Check {
    /// For a type of an `extern` function, which holds no enum.
    pub fn of_plain(unit: &Unit, ty: &Ty) -> Option<Check> {
        match ty {
            Ty::Int(range) => Self::range(range.clone()),
            Ty::Array(element, count) => {
                let size = unit.layout.size(element);
                Some(Self::Elements(Self::of_plain(unit, element)?.into(), *count, size))
            }
            Ty::Record(record @ Record::Struct(instance)) => {
                let layout = unit.layout.record(record);
                let fields = layout.fields.iter().zip(&unit.program.structs[instance].fields);
                Self::record(fields.filter_map(|(field, (name, _))| {
                    let check = Self::of_plain(unit, &field.ty)?;
                    Some(Field { offset: field.offset, name: format!(".{name}"), check })
                }))
            }
            _ => None,
        }
    }

    pub fn of(interface: &Interface, ty: &ForeignType) -> Option<Check> {
        let field = |offset: u64, name: String, ty: &ForeignType| {
            Some(Field { offset, name, check: Self::of(interface, ty)? })
        };
        match ty {
            ForeignType::Integer(integer) => Self::range(integer.range()),
            ForeignType::Bool => Self::range(Interval::unsigned(1)),
            ForeignType::Float(_) => None,
            ForeignType::Array(element, count) => {
                let size = interface.layout(element).size;
                Some(Self::Elements(Self::of(interface, element)?.into(), *count, size))
            }
            ForeignType::Tuple(parts) => {
                let parts = parts.iter().zip(interface.record(parts).1).enumerate();
                Self::record(
                    parts.filter_map(|(at, (ty, offset))| field(offset, format!(".{at}"), ty)),
                )
            }
            ForeignType::Struct(index) => {
                let fields = interface.structs[*index].fields.iter();
                Self::record(
                    fields.filter_map(|it| field(it.offset, format!(".{}", it.name), &it.ty)),
                )
            }
            ForeignType::Enum(index) => {
                let own = &interface.enums[*index];
                if own.is_plain {
                    return Some(Self::tag(&own.tag, own.variants.iter().map(|it| &it.number)));
                }
                let variants = own.variants.iter().map(|variant| {
                    let name = |part: &str| format!(".{}.{part}", variant.name);
                    let parts = variant.parts.iter();
                    parts.filter_map(|it| field(it.offset, name(&it.name), &it.ty)).collect()
                });
                Some(Self::Variants(own.tag.range(), variants.collect()))
            }
            _ => unreachable!("the type is flat"),
        }
    }

    /// For a value that comes in a register, which may be wider than its storage.
    pub fn of_register(interface: &Interface, ty: &ForeignType) -> Option<Check> {
        match ty {
            ForeignType::Integer(integer) => Some(Self::Range(integer.range())),
            _ => Self::of(interface, ty),
        }
    }

    fn range(range: Interval) -> Option<Check> {
        (range != storable(&range, width_of(&range).max(8))).then_some(Self::Range(range))
    }

    fn tag<'a>(tag: &Integer, numbers: impl Iterator<Item = &'a Number>) -> Check {
        let mut numbers = Vec::from_iter(numbers);
        numbers.sort();
        let runs = numbers.chunk_by(|&a, &b| a + 1 >= *b);
        let runs = runs.map(|run| Interval::between(run[0].clone(), run[run.len() - 1].clone()));
        Self::Tag(tag.range(), runs.collect())
    }

    fn record(fields: impl Iterator<Item = Field>) -> Option<Check> {
        let fields = Vec::from_iter(fields);
        (!fields.is_empty()).then_some(Self::Fields(fields))
    }
}

impl<'c> Emitter<'_, 'c> {
    /// An integer as the host gave it, which may lie outside the range.
    pub(super) fn unchecked(&self, value: Val<'c>, range: &Interval) -> Num<'c> {
        Num::new(value, &storable(range, self.width(value)))
    }

    /// The same for an integer in the host's memory.
    fn unchecked_at(&self, address: Val<'c>, range: &Interval) -> Num<'c> {
        let width = width_of(range).max(8);
        let value = if width > REGISTER_BITS {
            address
        } else {
            self.load_register(address, width, AliasClass::Any)
        };
        Num::new(value, &storable(range, width))
    }

    pub(super) fn check_at(
        &self,
        address: Val<'c>,
        check: &Check,
        name: &str,
        refuse: &Refuse<'_, 'c>,
    ) {
        let check_fields = |fields: &[Field]| {
            for field in fields {
                let (address, name) =
                    (self.offset(address, field.offset), format!("{name}{}", field.name));
                self.check_at(address, &field.check, &name, refuse);
            }
        };
        match check {
            Check::Range(range) | Check::Tag(range, _) => {
                self.check_integer(&self.unchecked_at(address, range), check, name, refuse)
            }
            Check::Elements(element, count, size) => {
                let elements = Sequence { data: address, length: self.size(*count) };
                self.check_elements(elements, (element, *size), &format!("{name}[]"), refuse);
            }
            Check::Fields(fields) => check_fields(fields),
            Check::Variants(range, variants) => {
                let tag = self.unchecked_at(address, range);
                self.ensure(self.within(&tag, range), || refuse(&tag, name, Mistake::NoVariant));
                for (index, parts) in variants.iter().enumerate().filter(|(_, it)| !it.is_empty()) {
                    self.when(self.equals(tag.value, index), Odds::Unknown, || check_fields(parts));
                }
            }
        }
    }

    pub(super) fn check_integer(
        &self,
        num: &Num<'c>,
        check: &Check,
        name: &str,
        refuse: &Refuse<'_, 'c>,
    ) {
        self.ensure(self.passes(num, check), || match check {
            Check::Range(range) => refuse(num, name, Mistake::Outside(describe(range))),
            _ => refuse(num, name, Mistake::NoVariant),
        });
    }

    fn passes(&self, num: &Num<'c>, check: &Check) -> Val<'c> {
        match check {
            Check::Range(range) => self.within(num, range),
            Check::Tag(_, runs) => {
                runs.iter().fold(self.truth(false), |any, run| self.or(any, self.within(num, run)))
            }
            _ => unreachable!("the value is an integer"),
        }
    }

    /// `name` is that of one element, which has this check and so many bytes.
    pub(super) fn check_elements(
        &self,
        elements: Sequence<'c>,
        (check, size): (&Check, u64),
        name: &str,
        refuse: &Refuse<'_, 'c>,
    ) {
        let at = |index: Val<'c>| self.indexed(elements.data, index, size);
        let one_by_one = || {
            self.for_each(elements.length, |index| self.check_at(at(index), check, name, refuse))
        };
        let (Check::Range(range) | Check::Tag(range, _)) = check else { return one_by_one() };
        // A first look has no early exit, so that it can be vectorised.
        let step = |[so_far, index]: [Val<'c>; 2]| {
            let passes = self.passes(&self.unchecked_at(at(index), range), check);
            [self.and(so_far, passes), self.successor(index)]
        };
        let goes_on =
            |[_, index]: [Val<'c>; 2]| self.icmp(IntPredicate::ULT, index, elements.length);
        let [all_fit, _] = self.iterate([self.truth(true), self.size(0)], goes_on, step);
        self.when(self.not(all_fit), Odds::Unlikely, one_by_one);
    }
}

/// What so many bits can hold, with the sign that the range's storage has.
fn storable(range: &Interval, bits: u32) -> Interval {
    Whole { bits, signed: range.can_be_negative() }.into()
}

/// A range for a message, with long ends given by their size.
pub(super) fn describe(range: &Interval) -> String {
    let end = |end: Option<&Number>| match end {
        Some(end) if end.bit_length() > 128 => {
            format!("{}({} bits)", if end.is_negative() { "-" } else { "" }, end.bit_length())
        }
        Some(end) => end.to_string(),
        None => String::new(),
    };
    match range.whole() {
        Some(Whole { bits, signed }) if bits > 64 => {
            format!("{}{bits}", if signed { 'i' } else { 'u' })
        }
        _ => format!("{}...{}", end(range.lo()), end(range.hi())),
    }
}
