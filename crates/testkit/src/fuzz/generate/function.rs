//! The function under test, its helpers, and calls of them.

use ambit_interval::Interval;

use super::Generator;
use super::exact::Term;
use super::loops::WHOLE_LIST;
use super::profile::Profile;
use super::scope::{Collection, CollectionKind, Scope, Variable};
use super::ty::Type;

#[derive(Clone)]
pub struct Helper {
    name: String,
    /// The first parameter, if it is `inout`.
    changes: Option<Changed>,
    parameters: Vec<Type>,
    result: Type,
}

#[derive(Clone)]
enum Changed {
    Integer(Type),
    Elements(Type, CollectionKind),
}

/// A parameter of the function under test.
pub enum Parameter {
    Integer(Type),
    /// Its value is near the length of the lists.
    Count(Type),
    Elements(Collection),
}

impl Generator {
    pub fn declare_helpers(&mut self) {
        let most = if self.profile == Profile::Loops { 0 } else { 2 };
        for _ in 0..self.rng.u32(..=most) {
            if self.profile == Profile::Unbounded && self.chance(50) {
                self.declare_recursive();
            } else {
                self.declare_helper();
            }
        }
    }

    fn declare_helper(&mut self) {
        self.scope = Scope { budget: 4, nesting: 2, ..Scope::default() };
        let (name, ty) = (self.fresh("helper"), self.any_type());
        let mut list = Vec::new();
        let changes = match self.rng.u32(..6) {
            0 | 1 => {
                list.push(format!("changed: inout {}", ty.name));
                self.declare("changed", ty.clone(), true);
                Some(Changed::Integer(ty))
            }
            2 => {
                let kind = self.pick(&[CollectionKind::List, CollectionKind::View]);
                list.push(self.collection_parameter("changed", ty.clone(), kind, true).0);
                Some(Changed::Elements(ty, kind))
            }
            _ => None,
        };
        let parameters: Vec<_> = (0..self.rng.u32(1..=2)).map(|_| self.any_type()).collect();
        list.extend(parameters.iter().map(|ty| self.integer_parameter(ty)).collect::<Vec<_>>());
        let result = self.function(&name, &list, |this| {
            this.statements(1);
            if changes.is_some() {
                this.assign();
            }
        });
        self.helpers.push(Helper { name, changes, parameters, result });
    }

    /// A recursion on `Int`, which the optimiser may run in words until one overflows.
    fn declare_recursive(&mut self) {
        let (name, int) = (self.fresh("recur"), Type::exact(Interval::ALL));
        let steps = Type::exact(Interval::between(-1, 6));
        self.scope = Scope::default();
        let [a, b] = ["a", "b"].map(|name| self.declare(name, int.clone(), false).term());
        self.block(&format!("fn {name}(n: Int, a: Int, b: Int) -> Int"), |this| {
            let [end, first, second] = [(); 3].map(|()| this.value(&int, 1));
            this.line(format!("if n <= 0 {{ return {end} }}"));
            let call = format!("{name}(n - 1, {first}, {second})");
            let again = format!("{name}(n - 2, {}, {})", b.text, a.text);
            let rest = this.pick(&["".into(), format!(" + {again}"), format!(" * 3 - {}", a.text)]);
            this.line(call + &rest);
        });
        // Callers go through this type, so that none makes the recursion long.
        let (recursive, name) = (name, self.fresh("enter"));
        self.block(&format!("fn {name}(n: {}, a: Int, b: Int) -> Int", steps.name), |this| {
            this.line(format!("{recursive}(keep(Int(n)), a, b)"));
        });
        let parameters = vec![steps, int.clone(), int.clone()];
        self.helpers.push(Helper { name, changes: None, parameters, result: int });
    }

    pub fn declare_subject(&mut self) -> Vec<Parameter> {
        let budget = if self.profile == Profile::Wide { 8 } else { 4 * WHOLE_LIST };
        self.scope = Scope { budget, ..Scope::default() };
        let (mut list, mut parameters) = (Vec::new(), Vec::new());
        let lists = match self.profile {
            Profile::Arithmetic | Profile::Wide => self.pick(&[0, 0, 0, 1]),
            Profile::Loops => self.pick(&[1, 2, 2]),
            _ => self.pick(&[1, 1, 1, 2]),
        };
        for index in 0..lists {
            let (name, element) = (self.fresh("xs"), self.any_type());
            let array = CollectionKind::Array(self.pick(&[1, 4, 7, 16, 100]));
            let kind = self.pick(&[
                CollectionKind::View,
                CollectionKind::View,
                CollectionKind::View,
                CollectionKind::List,
                CollectionKind::List,
                array,
            ]);
            let mutable = index > 0 || self.chance(40);
            let (text, collection) = self.collection_parameter(&name, element, kind, mutable);
            list.push(text);
            parameters.push(Parameter::Elements(collection));
        }
        if self.chance(if lists > 0 { 60 } else { 10 }) {
            let ranges = [
                Interval::between(0, 20),
                Interval::unsigned(8),
                Interval::unsigned(16),
                Interval::signed(32),
                Interval::unsigned(64),
                Interval::ALL,
            ];
            let ty = Type::exact(self.pick(&ranges));
            list.push(format!("count: {}", ty.name));
            let count = self.declare("count", ty.clone(), false).term();
            self.scope.counts.push(count);
            parameters.push(Parameter::Count(ty));
        }
        for _ in 0..self.rng.u32(1..=2) + 2 * u32::from(lists == 0) {
            let ty = self.any_type();
            list.push(self.integer_parameter(&ty));
            parameters.push(Parameter::Integer(ty));
        }
        self.function("subject", &list, |this| {
            if !this.value_types.is_empty() {
                let seed = this.unknown().text;
                this.declare_carried_values(&seed);
            }
            if this.profile != Profile::Loops {
                this.new_variable();
            } else if this.chance(30) {
                this.new_grid();
            }
            this.statements(if this.profile == Profile::Loops { 2 } else { 5 });
            this.show_state();
        });
        parameters
    }

    fn integer_parameter(&mut self, ty: &Type) -> String {
        let name = self.fresh("p");
        self.declare(&name, ty.clone(), false);
        format!("{name}: {}", ty.name)
    }

    fn collection_parameter(
        &mut self,
        name: &str,
        element: Type,
        kind: CollectionKind,
        mutable: bool,
    ) -> (String, Collection) {
        let collection = Collection { name: name.into(), element, field: "", kind, mutable };
        self.scope.collections.push(collection.clone());
        let ty = collection.type_name();
        (format!("{name}: {}{ty}", if mutable { "inout " } else { "" }), collection)
    }

    /// Writes a function whose parameters are in scope, and gives the type of its result.
    fn function(
        &mut self,
        name: &str,
        parameters: &[String],
        body: impl FnOnce(&mut Self),
    ) -> Type {
        let result = self.any_type();
        self.scope.result = Some(result.clone());
        self.block(&format!("fn {name}({}) -> {}", parameters.join(", "), result.name), |this| {
            body(this);
            let value = this.value(&result, 1);
            this.line(format!("return {value}"));
        });
        result
    }

    /// A call of a helper that changes nothing.
    pub fn call(&mut self, depth: u32) -> Option<Term> {
        let helper = self.helper(|changes| changes.is_none())?;
        let call = self.call_of(&helper, None, depth);
        Some(helper.result.term(&call))
    }

    /// A statement that passes the variable as `inout`.
    pub fn call_changing(&mut self, variable: &Variable) -> Option<String> {
        let takes_it = |changes: Option<&Changed>| matches!(changes, Some(Changed::Integer(ty)) if ty.name == variable.ty.name);
        let helper = self.helper(takes_it)?;
        Some(format!("print({})", self.call_of(&helper, Some(&variable.place), 0)))
    }

    pub fn call_statement(&mut self) {
        let Some(helper) = self.helper(|_| true) else { return self.assign() };
        let lent = match &helper.changes {
            None => None,
            Some(Changed::Integer(ty)) => {
                self.place(|other, mutable| mutable && other.name == ty.name).map(|v| v.place)
            }
            Some(Changed::Elements(ty, kind)) => self.lent_collection(ty, *kind),
        };
        if lent.is_some() != helper.changes.is_some() {
            return self.assign();
        }
        let call = self.call_of(&helper, lent.as_deref(), 1);
        self.line(format!("print({call})"));
    }

    fn lent_collection(&mut self, element: &Type, kind: CollectionKind) -> Option<String> {
        let may_grow = self.scope.within.is_none();
        let collection = self.collection(|c| {
            let has_kind = kind == CollectionKind::View || c.kind == kind && may_grow;
            has_kind && c.mutable && c.field.is_empty() && c.element.name == element.name
        })?;
        let name = collection.name;
        Some(if kind == CollectionKind::View && self.chance(40) {
            format!("{name}[{name}.len / 2..<{name}.len]")
        } else {
            name
        })
    }

    fn helper(&mut self, suits: impl Fn(Option<&Changed>) -> bool) -> Option<Helper> {
        let suitable = self.helpers.iter().filter(|helper| suits(helper.changes.as_ref()));
        self.rng.choice(suitable.cloned().collect::<Vec<_>>())
    }

    fn call_of(&mut self, helper: &Helper, lent: Option<&str>, depth: u32) -> String {
        let values = helper.parameters.iter().map(|ty| self.value(ty, depth.min(1)));
        let arguments: Vec<_> =
            lent.map(|place| format!("&{place}")).into_iter().chain(values).collect();
        format!("{}({})", helper.name, arguments.join(", "))
    }
}
