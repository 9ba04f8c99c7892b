//! The body of an export: random statements among allocations, then a digest of all arguments.

use ambit_interval::Interval;

use super::super::exact::Term;
use super::super::loops::WHOLE_LIST;
use super::super::scope::{Collection, CollectionKind, Scope, Variable};
use super::interface::{Export, Parameter, Passing, Scale, WireType};
use super::{Generator, Type};

impl Generator {
    pub(super) fn declare_export(&mut self, export: &Export) {
        let budget = if export.scale == Scale::Small { WHOLE_LIST } else { 8 };
        self.scope = Scope { budget, ..Scope::default() };
        let list: Vec<_> = export.parameters.iter().map(|p| self.wire_parameter(p)).collect();
        let arrow = match &export.result {
            Some(ty) if export.can_fail => format!(" -> result({ty})"),
            Some(ty) => format!(" -> {ty}"),
            None => String::new(),
        };
        self.block(&format!("export fn {}({}){arrow}", export.name, list.join(", ")), |this| {
            // An early exit has no value of a compound type at hand, so it gives this one.
            if let Some(ty) = &export.result {
                let early = this.wire_expression(ty, &Term::literal(1));
                this.line(format!("let early: {ty} = {early}"));
                this.scope.early_result = Some(if export.can_fail { "refused" } else { "early" });
            }
            let allocates = this.chance(if export.scale == Scale::Small { 40 } else { 85 });
            for _ in 0..this.rng.u32(1..=2) {
                if allocates {
                    this.allocate(export);
                }
                this.statements(2);
            }
            this.line("var digest: u64 = 0");
            export.parameters.iter().for_each(|parameter| this.digest_parameter(parameter));
            for variable in this.scope.variables.clone().iter().filter(|v| v.mutable) {
                this.add_to_digest(&variable.term().text);
            }
            if export.can_fail {
                this.line("if digest mod 5 == 0 { return refused }");
            }
            if let Some(ty) = &export.result {
                let value = this.wire_expression(ty, &digest());
                this.line(format!("return {value}"));
            }
        });
    }

    /// Brings its integers into scope, and gives its declaration.
    fn wire_parameter(&mut self, Parameter { name, ty, passing, mutable }: &Parameter) -> String {
        match (passing, ty) {
            (Passing::View, WireType::Integer(element)) => {
                self.scope.collections.push(Collection {
                    name: name.clone(),
                    element: element.clone(),
                    field: "",
                    kind: CollectionKind::View,
                    mutable: *mutable,
                })
            }
            (Passing::View, _) => {}
            (Passing::Whole, _) => {
                for (place, scalar) in ty.scalars(name) {
                    if let WireType::Integer(ty) = scalar {
                        self.scope.variables.push(Variable { place, ty, mutable: *mutable });
                    }
                }
            }
        }
        let mode = if *mutable { "inout " } else { "" };
        match passing {
            Passing::Whole => format!("{name}: {mode}{ty}"),
            Passing::View => format!("{name}: {mode}[{ty}]"),
        }
    }

    /// Fills memory that is freed at the function's end, by whatever exit.
    fn allocate(&mut self, export: &Export) {
        let name = self.fresh("work");
        let source = &export.parameters[self.rng.usize(..export.parameters.len())];
        let value = match (source.passing, &source.ty) {
            (Passing::View, ty) if self.chance(50) => format!("List({ty})({})", source.name),
            (Passing::Whole, ty) if ty.is_unbounded() && self.chance(50) => {
                format!("{0} * {0}", source.name)
            }
            _ => {
                let length = self.pick(&[3, 500, 9_000, 20_000]);
                format!("List(u64)({length}, {})", self.rng.u64(..))
            }
        };
        self.line(format!("let {name} = keep({value})"));
    }

    /// Reads every scalar of the argument, and may change those of an `inout` one.
    fn digest_parameter(&mut self, Parameter { name, ty, passing, mutable }: &Parameter) {
        let changes = *mutable && self.chance(70);
        let visit = |this: &mut Self, place: &str| {
            for (place, scalar) in ty.scalars(place) {
                this.add_to_digest(&format!("Int({place})"));
                if changes {
                    let value = this.wire_scalar(&scalar, digest());
                    this.line(format!("{place} = {value}"));
                }
            }
        };
        match passing {
            Passing::Whole => visit(self, name),
            Passing::View => self.block(&format!("for at in 0..<{name}.len"), |this| {
                visit(this, &format!("{name}[at]"));
            }),
        }
    }

    fn add_to_digest(&mut self, integer: &str) {
        self.line(format!("digest = u64.truncate(digest * 1000003 + {integer} mod (2 ** 61 - 1))"));
    }

    /// A value in which every scalar depends on `base`.
    fn wire_expression(&mut self, ty: &WireType, base: &Term) -> String {
        ty.printed("", &mut |_, scalar| {
            let term = base.with("^", &self.exact(1)).expect("it has a result");
            self.wire_scalar(scalar, term)
        })
    }

    fn wire_scalar(&mut self, scalar: &WireType, term: Term) -> String {
        match scalar {
            WireType::Integer(ty) if ty.range.is_bounded() => {
                format!("{}.truncate({})", ty.name, term.text)
            }
            WireType::Integer(ty) => format!("{}.saturate({})", ty.name, term.text),
            _ => format!("{}.bit(3)", term.text),
        }
    }
}

fn digest() -> Term {
    Type::exact(Interval::unsigned(64)).term("digest")
}
