//! An export's arguments as C gives them, and the checks that need no help from the runtime.

use ambit_interface::{Cause, Crossing, ForeignType, Function, Interface, Member};
use ambit_mir::{Export, Record, TrapKind, Ty};
use inkwell::IntPredicate;

use super::checks::{Check, Mistake};
use super::crossing::CParam;
use crate::builder::AliasClass;
use crate::emit::Emitter;
use crate::handles::Val;
use crate::integer::Num;
use crate::memory::Sequence;
use crate::runtime::{self, CType};
use crate::unit::Unit;

/// An export, as the program and as the host see it.
#[derive(Clone, Copy)]
pub(super) struct Entry<'a> {
    pub interface: &'a Interface,
    pub function: &'a Function,
    pub export: &'a Export,
}

/// A parameter or the result, with C's arguments for it.
pub(super) struct Argument<'a, 'c> {
    pub member: &'a Member,
    pub ty: &'a Ty,
    pub crossing: Crossing,
    pub raw: Vec<Val<'c>>,
}

impl<'a> Entry<'a> {
    /// What the host receives on success.
    pub fn success_ty(self) -> &'a Ty {
        match &self.export.signature.result {
            Ty::Record(Record::Result(value)) => value,
            result => result,
        }
    }

    /// Whether it takes or gives an opaque value.
    pub fn has_handles(self) -> bool {
        let mut members = self.function.params.iter().chain(&self.function.result);
        members.any(|member| self.interface.holds_handles(&member.ty))
    }

    /// The parameters, and then the result.
    fn crossings(self) -> impl Iterator<Item = (&'a Member, &'a Ty, Crossing)> {
        let Entry { interface, function, export } = self;
        let params = function.params.iter().zip(&export.signature.params);
        let result = function.result.iter();
        params
            .map(move |(member, param)| (member, &param.ty, interface.param_crossing(member)))
            .chain(result.map(move |it| (it, self.success_ty(), interface.result_crossing(&it.ty))))
    }

    pub fn c_params<'c>(self, unit: &Unit<'c>) -> Vec<CParam<'c>> {
        self.crossings().flat_map(|(_, ty, crossing)| c_params(unit, ty, crossing)).collect()
    }

    /// Divides C's arguments among the parameters and the result.
    pub fn arguments<'c>(
        self,
        unit: &Unit<'c>,
        raw: Vec<Val<'c>>,
    ) -> (Vec<Argument<'a, 'c>>, Option<Argument<'a, 'c>>) {
        let mut raw = raw.into_iter();
        let mut all = Vec::from_iter(self.crossings().map(|(member, ty, crossing)| {
            let raw = raw.by_ref().take(c_params(unit, ty, crossing).len()).collect();
            Argument { member, ty, crossing, raw }
        }));
        let result = self.function.result.as_ref().and_then(|_| all.pop());
        (all, result)
    }

    /// How a message about an argument starts.
    pub fn subject(self, name: &str) -> String {
        format!("{}: {}: {name}", self.function.title(), TrapKind::InvalidArgument.name())
    }
}

fn c_params<'c>(unit: &Unit<'c>, ty: &Ty, crossing: Crossing) -> Vec<CParam<'c>> {
    let [address, size] = [CType::Ptr, CType::Size].map(|ty| (unit.c_type(ty), false));
    match crossing {
        Crossing::Value => vec![unit.c_value(ty)],
        Crossing::Handle | Crossing::Address | Crossing::NewValue => vec![address],
        Crossing::Elements => vec![address, size],
        Crossing::Limbs => vec![address, size, unit.c_value(&Ty::bool())],
        Crossing::NewElements => vec![address; 2],
        Crossing::NewLimbs => vec![address; 3],
    }
}

impl<'c> Argument<'_, 'c> {
    /// What the host gives, as it would for a parameter that is not `inout`.
    pub fn given(&self, e: &Emitter<'_, 'c>) -> Vec<Val<'c>> {
        if !self.crossing.gives_block() {
            return self.raw.clone();
        }
        let types =
            [e.unit.c_type(CType::Ptr), e.unit.c_type(CType::Size), e.unit.int_type(8).into()];
        self.raw.iter().zip(types).map(|(&cell, ty)| e.load(ty, cell, AliasClass::Any)).collect()
    }

    /// Whether the library writes to the host's own value.
    pub fn changes_in_place(&self) -> bool {
        self.member.is_inout && matches!(self.crossing, Crossing::Address | Crossing::Elements)
    }

    /// Whether the library can use the host's memory, once the wrapper has checked it.
    pub fn is_plain(&self, interface: &Interface) -> bool {
        match &self.member.ty {
            ForeignType::Text | ForeignType::Unbounded | ForeignType::Opaque(_) => true,
            ForeignType::View(element) | ForeignType::List(element) => interface.is_flat(element),
            ty => interface.is_flat(ty),
        }
    }
}

/// Some of the host's memory that a call uses.
struct Extent<'a, 'c> {
    name: &'a str,
    start: Val<'c>,
    bytes: Val<'c>,
    is_changed: bool,
}

/// Writes the checks of one call. They read the host's memory only as far as the first pointers.
pub(super) struct Checker<'e, 'u, 'c> {
    pub emitter: &'e Emitter<'u, 'c>,
    pub entry: Entry<'e>,
}

impl<'e, 'c> Checker<'e, '_, 'c> {
    pub fn run(&self) {
        let e = self.emitter;
        let (arguments, result) = self.entry.arguments(e.unit, e.params());
        let mut extents = Vec::from_iter(arguments.iter().flat_map(|it| self.extents(it)));
        if let Some(result) = result {
            let present = e.all(result.raw.iter().map(|&destination| e.is_nonzero(destination)));
            self.demand(present, "the address for the result is null");
            extents.extend(self.destinations(&result, "the result"));
        }
        for (index, a) in extents.iter().enumerate() {
            let others = extents[index + 1..].iter();
            for b in others.filter(|b| a.is_changed || b.is_changed) {
                self.demand(self.are_apart(a, b), &format!("{} overlaps {}", a.name, b.name));
            }
        }
        for argument in arguments.iter().filter(|it| it.is_plain(self.entry.interface)) {
            self.check_contents(argument);
        }
    }

    /// Checks that the argument's memory can exist.
    fn extents(&self, argument: &Argument<'e, 'c>) -> Vec<Extent<'e, 'c>> {
        let (e, interface) = (self.emitter, self.entry.interface);
        let Member { name, ty, .. } = argument.member;
        let mut extents = Vec::new();
        if argument.crossing.gives_block() {
            let present = e.all(argument.raw.iter().map(|&cell| e.is_nonzero(cell)));
            self.demand(present, &format!("{name} is null"));
            extents = self.destinations(argument, name);
        }
        let (given, layout) = (argument.given(e), &e.unit.layout);
        let counted = |size: u64| {
            let most = layout.lengths().saturate(&(layout.largest_size() / size.max(1)).into());
            let fits = e.icmp(IntPredicate::ULE, given[1], e.size(most));
            self.demand(fits, &format!("{name} is too long"));
            e.mul(given[1], e.size(size))
        };
        let bytes = match argument.crossing {
            Crossing::Value | Crossing::Handle => return extents,
            Crossing::Address | Crossing::NewValue => e.size(interface.layout(ty).size),
            Crossing::Elements | Crossing::NewElements => {
                counted(ty.element().map_or(1, |element| interface.layout(element).size))
            }
            Crossing::Limbs | Crossing::NewLimbs => counted(8),
        };
        self.demand(e.or(e.is_nonzero(given[0]), e.equals(bytes, 0)), &format!("{name} is null"));
        extents.push(Extent {
            name,
            start: given[0],
            bytes,
            is_changed: argument.changes_in_place(),
        });
        extents
    }

    /// Where a result or a new block is stored. That is the call's last act, so a result may replace an argument.
    fn destinations(&self, argument: &Argument<'e, 'c>, name: &'e str) -> Vec<Extent<'e, 'c>> {
        let (e, word) = (self.emitter, self.emitter.unit.target.address_bytes);
        let sizes = match argument.crossing {
            Crossing::Address => vec![self.entry.interface.layout(&argument.member.ty).size],
            _ => vec![word, word, 1],
        };
        let is_changed = argument.member.is_inout;
        let extent = |(&start, bytes)| Extent { name, start, bytes: e.size(bytes), is_changed };
        argument.raw.iter().zip(sizes).map(extent).collect()
    }

    fn are_apart(&self, a: &Extent<'e, 'c>, b: &Extent<'e, 'c>) -> Val<'c> {
        let e = self.emitter;
        let starts_outside = |inner: &Extent<'e, 'c>, outer: &Extent<'e, 'c>| {
            let distance = e.sub(e.address_of(inner.start), e.address_of(outer.start));
            e.or(e.icmp(IntPredicate::UGE, distance, outer.bytes), e.equals(inner.bytes, 0))
        };
        e.and(starts_outside(a, b), starts_outside(b, a))
    }

    fn check_contents(&self, argument: &Argument<'e, 'c>) {
        let (e, interface) = (self.emitter, self.entry.interface);
        let (name, given) = (self.entry.subject(&argument.member.name), argument.given(e));
        let refuse = |num: &Num<'c>, name: &str, mistake| e.refuse_integer(num, name, mistake);
        match (&argument.member.ty, argument.ty) {
            (ForeignType::Unbounded | ForeignType::Opaque(_), _) => {}
            // A package makes its texts from strings of its language, which are UTF-8.
            (ForeignType::Text, _) if interface.is_packaged => {}
            (ForeignType::Text, _) => {
                let is_valid = e.is_nonzero(e.runtime_result(runtime::TEXT_IS_VALID, &given));
                e.ensure(is_valid, || e.refuse(Cause::Utf8, &format!("{name} is not UTF-8")));
            }
            (ForeignType::View(element) | ForeignType::List(element), _) => {
                let Some(check) = Check::of(interface, element) else { return };
                let elements = Sequence { data: given[0], length: given[1] };
                let size = interface.layout(element).size;
                e.check_elements(elements, (&check, size), &format!("{name}[]"), &refuse);
            }
            (ty, Ty::Int(range)) if argument.crossing == Crossing::Value => {
                let Some(check) = Check::of_register(interface, ty) else { return };
                e.check_integer(&e.unchecked(given[0], range), &check, &name, &refuse);
            }
            (ty, _) => {
                let Some(check) = Check::of(interface, ty) else { return };
                e.check_at(given[0], &check, &name, &refuse);
            }
        }
    }

    fn demand(&self, condition: Val<'c>, mistake: &str) {
        let e = self.emitter;
        e.ensure(condition, || e.refuse(Cause::Pointer, &self.entry.subject(mistake)));
    }
}

impl<'c> Emitter<'_, 'c> {
    /// Ends the block, and the function with a failure.
    pub(super) fn refuse(&self, cause: Cause, message: &str) {
        self.blame(cause);
        self.call_runtime(runtime::SET_ERROR, &[self.unit.c_string(message)]);
        self.return_failure();
    }

    /// Likewise. It shows the number, unless that is wider than a word.
    pub(super) fn refuse_integer(&self, num: &Num<'c>, name: &str, mistake: Mistake) {
        let (cause, verb, wrong) = match mistake {
            Mistake::Outside(range) => (Cause::Range, "is", format!("outside {range}")),
            Mistake::NoVariant => (Cause::Tag, "has the tag", "which no variant has".into()),
        };
        if num.width() > 64 {
            let verb = if cause == Cause::Tag { "has a tag" } else { verb };
            return self.refuse(cause, &format!("{name} {verb} {wrong}"));
        }
        let [before, after] =
            [format!("{name} {verb} "), format!(", {wrong}")].map(|it| self.unit.c_string(&it));
        let value = self.low_bits(num, 64).value;
        self.blame(cause);
        self.call_runtime(
            runtime::SET_ERROR_NUMBER,
            &[before, value, self.truth(num.is_signed()), after],
        );
        self.return_failure();
    }
}
