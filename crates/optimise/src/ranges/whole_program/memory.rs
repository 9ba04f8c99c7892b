//! Sorts the integers in memory into *classes*, each of which gets one range and one type.
//!
//! A collection's type leads through its elements to at most one integer, as in `List(List(Int))`.
//! Collections that are assigned or passed to each other, or stored in each other, have theirs in
//! one class, as in Steensgaard, "Points-to Analysis in Almost Linear Time" (1996). A record's field
//! has one class wherever that record lies.

use ambit_interval::Interval;
use ambit_mir::{Constant, Program, Record, Ty, Value};
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::flows::{FunctionId, Slot};

/// Something whose type leads to an integer in memory.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Holder {
    Value(FunctionId, Value),
    Result(FunctionId, usize),
    Field(Record, usize),
}

/// A member of a class. One of them names the class.
pub(super) type Member = usize;

#[derive(Default)]
pub(super) struct Memory {
    holders: IndexSet<Holder, FxBuildHasher>,
    parents: Vec<Member>,
    /// Of each member that names a class.
    classes: Vec<Class>,
    enums: IndexSet<Record, FxBuildHasher>,
    escaped_records: FxHashSet<Record>,
}

#[derive(Clone, Default)]
struct Class {
    size: usize,
    /// The host, the runtime or a debugger reaches it, so that only its type is known.
    has_escaped: bool,
    /// It is a field of a tuple or a result, whose type is its name.
    has_fixed_type: bool,
    constants: Option<Interval>,
}

/// The integer that the type is, or leads to. A table leads to its values.
pub(super) fn innermost(ty: &Ty) -> Option<&Interval> {
    match ty {
        Ty::Int(range) => Some(range),
        Ty::Table(_, value) => innermost(value),
        _ => innermost(ty.element()?),
    }
}

impl Memory {
    /// `None` if a holder of this type leads to no integer.
    pub(super) fn member(&mut self, holder: Holder, ty: &Ty) -> Option<Member> {
        innermost(ty)?;
        let has_fixed_type =
            matches!(&holder, Holder::Field(record, _) if !matches!(record, Record::Struct(_)));
        let (member, is_new) = self.holders.insert_full(holder);
        if is_new {
            self.parents.push(member);
            self.classes.push(Class { size: 1, has_fixed_type, ..Class::default() });
        }
        Some(member)
    }

    /// Notes that the program reaches into the record.
    pub(super) fn note_record(&mut self, record: &Record) {
        if matches!(record, Record::Enum(_)) {
            self.enums.insert(record.clone());
        }
    }

    pub(super) fn enums(&self) -> Vec<Record> {
        self.enums.iter().cloned().collect()
    }

    fn class(&self, mut member: Member) -> Member {
        while self.parents[member] != member {
            member = self.parents[member];
        }
        member
    }

    /// The two have the same type. If only one is known, nothing is known of it either.
    pub(super) fn unite(&mut self, one: Option<Member>, other: Option<Member>) {
        let Some((one, other)) = one.zip(other) else { return self.escape_member(one.or(other)) };
        let mut both = [one, other].map(|member| self.class(member));
        both.sort_by_key(|&class| self.classes[class].size);
        let [smaller, larger] = both;
        if smaller == larger {
            return;
        }
        self.parents[smaller] = larger;
        let Class { size, has_escaped, has_fixed_type, constants } =
            std::mem::take(&mut self.classes[smaller]);
        self.classes[larger].size += size;
        self.classes[larger].has_escaped |= has_escaped;
        self.classes[larger].has_fixed_type |= has_fixed_type;
        constants.into_iter().for_each(|range| self.add_range(larger, range));
    }

    /// Gives up on the member, and on each field that a value of its type can lead to.
    pub(super) fn escape(&mut self, program: &Program, member: Option<Member>, ty: &Ty) {
        self.escape_member(member);
        let mut pending = vec![ty.clone()];
        while let Some(ty) = pending.pop() {
            match &ty {
                Ty::Record(record) if self.escaped_records.insert(record.clone()) => {
                    for (index, field) in program.fields(record).into_iter().enumerate() {
                        let member = self.member(Holder::Field(record.clone(), index), &field);
                        self.escape_member(member);
                        pending.push(field);
                    }
                }
                Ty::Table(key, value) => pending.extend([key, value].map(|ty| Ty::clone(ty))),
                _ => pending.extend(ty.element().cloned()),
            }
        }
    }

    fn escape_member(&mut self, member: Option<Member>) {
        if let Some(class) = member.map(|member| self.class(member)) {
            self.classes[class].has_escaped = true;
        }
    }

    pub(super) fn add_constant(
        &mut self,
        program: &Program,
        member: Option<Member>,
        ty: &Ty,
        constant: &Constant,
    ) {
        match (constant, ty, ty.element()) {
            (Constant::Int(number), ..) => {
                member.into_iter().for_each(|own| self.add_range(own, Interval::singleton(number)))
            }
            (Constant::Float(_) | Constant::Text(_), ..) => {}
            (Constant::Items(fields), Ty::Record(record), _) => {
                for (index, (field, ty)) in fields.iter().zip(program.fields(record)).enumerate() {
                    let member = self.member(Holder::Field(record.clone(), index), &ty);
                    self.add_constant(program, member, &ty, field);
                }
            }
            (Constant::Items(items), _, Some(element)) => {
                items.iter().for_each(|item| self.add_constant(program, member, element, item))
            }
            (Constant::Repeat(item, _), _, Some(element)) => {
                self.add_constant(program, member, element, item)
            }
            (Constant::Table(entries), Ty::Table(key, value), _) => {
                self.escape(program, None, key);
                entries.iter().for_each(|(_, own)| self.add_constant(program, member, value, own));
            }
            (Constant::Parts(ty, _), ..) => self.escape(program, None, ty),
            _ => self.escape(program, member, ty),
        }
    }

    fn add_range(&mut self, member: Member, range: Interval) {
        let class = self.class(member);
        let known = &mut self.classes[class].constants;
        *known = Some(known.as_ref().map_or(range.clone(), |known| known.join(&range)));
    }

    /// `None` if the member's class has escaped. Ask once all members have been united.
    pub(super) fn slot(&self, member: Member) -> Option<Slot> {
        let class = self.class(member);
        (!self.classes[class].has_escaped).then_some(Slot::Memory(class))
    }

    pub(super) fn slot_of(&self, holder: &Holder) -> Option<Slot> {
        self.slot(self.holders.get_index_of(holder)?)
    }

    /// What the program's constants put in each slot.
    pub(super) fn constants(&self) -> impl Iterator<Item = (Slot, Interval)> {
        let classes = self.classes.iter().enumerate();
        classes.filter_map(|(member, class)| Some((self.slot(member)?, class.constants.clone()?)))
    }

    /// The holders whose type can follow their slot.
    pub(super) fn retypable(&self) -> impl Iterator<Item = (&Holder, Slot)> {
        let holders = self.holders.iter().enumerate();
        let free = holders.filter(|&(member, _)| !self.classes[self.class(member)].has_fixed_type);
        free.filter_map(|(member, holder)| Some((holder, self.slot(member)?)))
    }
}
