//! The exports on one type, each with its calls.

use std::rc::Rc;

use super::names::{self, Names};
use super::{Author, Constant, Function, Outcome, Parameter, Type, Value};

/// Ends the comments of C and the strings of Python, and is no valid Rust as a code block.
const DOC_COMMENT: &str =
    "/// Text */ \"\"\" ''' \\x `${x}` <b> [link] ??/\n///\n///     not code(";

impl Author {
    pub(super) fn declare_functions_on(&mut self, ty: &Type) {
        self.declare_echo(ty);
        self.declare_show(ty);
        let others = [
            Author::declare_replace,
            Author::declare_reverse,
            Author::declare_raise,
            Author::declare_holder,
            Author::declare_constant,
            Author::declare_crowd,
        ];
        // As there are ten kinds of type, each meets each of these in time.
        let turn = self.types.len() + self.types.len() / 10;
        others[turn % 6](self, ty);
        self.random.pick(&others)(self, ty);
    }

    /// Gives its argument back.
    fn declare_echo(&mut self, ty: &Type) {
        let function = self.function("echo", &[(ty, false)], Some(ty));
        self.random.line(DOC_COMMENT);
        self.define(&function, &function.parameters[0].name);
        for _ in 0..3 {
            let value = self.value(ty);
            if let Some(spoilt) = self.spoilt(ty, &value) {
                self.call(&function, vec![spoilt], Outcome::Refuses(0));
            }
            self.call(&function, vec![value.clone()], returns(value));
        }
    }

    /// Gives its argument's text. That of a struct or an enum is a method.
    fn declare_show(&mut self, ty: &Type) {
        let function = match ty {
            Type::Struct(_) | Type::Enum(_) => {
                method(ty, "shown", vec![receiver(ty, false)], Some(&Type::Text))
            }
            _ => self.function("show", &[(ty, false)], Some(&Type::Text)),
        };
        self.define(&function, &format!("\"{{{}}}\"", function.parameters[0].name));
        for _ in 0..3 {
            let value = self.value(ty);
            let text = Value::Text(ty.printed(&value));
            self.call(&function, vec![value], returns(text));
        }
    }

    /// Replaces an `inout` argument, and gives what that held.
    fn declare_replace(&mut self, ty: &Type) {
        if matches!(ty, Type::View(_)) {
            return;
        }
        let function = self.function("replace", &[(ty, true), (ty, false)], Some(ty));
        let [place, new] = [0, 1].map(|index| &function.parameters[index].name);
        self.define(&function, &format!("let old = {place}; {place} = {new}; old"));
        for _ in 0..2 {
            let (old, new) = (self.value(ty), self.value(ty));
            let changed = vec![(0, new.clone())];
            let outcome = Outcome::Returns { result: Some(old.clone()), changed };
            self.call(&function, vec![old, new], outcome);
        }
    }

    /// Reverses an `inout` view.
    fn declare_reverse(&mut self, element: &Type) {
        let ty = Type::View(element.clone().into());
        let function = self.function("reverse", &[(&ty, true)], None);
        self.define(&function, &format!("{}.reverse()", function.parameters[0].name));
        for _ in 0..2 {
            let value = self.value(&ty);
            let reversed = ty.parts(&value).into_iter().rev().map(|(_, part)| part.clone());
            let changed = vec![(0, Value::Parts(reversed.collect()))];
            self.call(&function, vec![value], Outcome::Returns { result: None, changed });
        }
    }

    /// Gives its first argument back, or as the part of an error, or traps.
    fn declare_raise(&mut self, ty: &Type) {
        let error = self.new_error(ty);
        let other = &error.parts[1].ty;
        let types = [(ty, false), (other, false), (&Type::Bool, false), (&Type::Bool, false)];
        let function = self.function("raise", &types, Some(ty));
        let [a, b, fails, traps] = [0, 1, 2, 3].map(|index| &function.parameters[index].name);
        let name = &error.name;
        let body = format!("assert not {traps}; if {fails} {{ return {name}({a}, {b}) }}; {a}");
        let head = head(&function, None);
        self.random.line(format!("{head} -> result({ty}) {{ {body} }}"));
        for (fails, traps) in [(false, true), (true, false), (false, false), (true, false)] {
            let parts = vec![self.value(ty), self.value(other)];
            let arguments = [parts.clone(), vec![Value::Bool(fails), Value::Bool(traps)]].concat();
            let outcome = match (fails, traps) {
                (_, true) => Outcome::Traps,
                (true, _) => Outcome::Fails { error: error.clone(), parts },
                _ => returns(parts[0].clone()),
            };
            self.call(&function, arguments, outcome);
        }
    }

    /// An opaque value that holds one of the type.
    fn declare_holder(&mut self, ty: &Type) {
        let holder = Type::Opaque(self.type_name());
        self.random.line(format!("struct {holder} {{ private held: {ty} }}"));
        let mut taken = Names::default();
        let [make, read, write] =
            [(); 3].map(|()| taken.draw(&mut self.random.rng, names::METHODS, "method"));
        let given = || Parameter { name: "given".into(), ty: ty.clone(), is_inout: false };
        let traps = Parameter { name: "traps".into(), ty: Type::Bool, is_inout: false };
        let make = method(&holder, &make, vec![given()], Some(&holder));
        let read = method(&holder, &read, vec![receiver(&holder, false)], Some(ty));
        let write = method(&holder, &write, vec![receiver(&holder, true), given(), traps], None);
        let show = self.function("show_held", &[(&holder, false)], Some(&Type::Text));
        self.define(&make, &format!("{holder}(given)"));
        self.define(&read, "self.held");
        self.define(&write, "self.held = given; assert not traps");
        self.define(&show, &format!("\"{{{}.held}}\"", show.parameters[0].name));

        let [first, second, third] = [(); 3].map(|()| self.value(ty));
        let [changed, other] = [first.clone(), second.clone()].map(|value| {
            self.kept += 1;
            self.call(&make, vec![value], Outcome::Keeps(self.kept));
            Value::Kept(self.kept)
        });
        let writing =
            |value: &Value, traps| vec![changed.clone(), value.clone(), Value::Bool(traps)];
        self.call(&read, vec![changed.clone()], returns(first.clone()));
        let nothing = Outcome::Returns { result: None, changed: Vec::new() };
        self.call(&write, writing(&third, false), nothing);
        if let Some(spoilt) = self.spoilt(ty, &first) {
            self.call(&write, writing(&spoilt, false), Outcome::Refuses(1));
        }
        self.call(&show, vec![changed.clone()], returns(Value::Text(ty.printed(&third))));
        self.call(&write, writing(&first, true), Outcome::Traps);
        self.call(&read, vec![changed.clone()], Outcome::Poisoned);
        self.call(&read, vec![other], returns(second));
    }

    /// A constant, and a function that has it as a default.
    fn declare_constant(&mut self, ty: &Type) {
        let name = self.items.draw(&mut self.random.rng, &[], "FIXED_");
        let value = self.value(ty);
        self.random.line(format!("pub const {name}: {ty} = {}", ty.literal(&value)));
        let function = self.function("or_default", &[(ty, false)], Some(ty));
        let (head, given) = (head(&function, Some(&name)), &function.parameters[0].name);
        self.random.line(format!("{head} -> {ty} {{ {given} }}"));
        let other = self.value(ty);
        self.call(&function, vec![other.clone()], returns(other));
        self.call(&function, vec![value.clone()], returns(value.clone()));
        self.interface.calls.last_mut().expect("it was just added").defaults = 1;
        self.interface.constants.push(Constant { name, ty: ty.clone(), value });
    }

    /// Gives the text of more arguments than there are registers for.
    fn declare_crowd(&mut self, ty: &Type) {
        let mut types = Vec::from_iter((0..self.random.rng.u32(3..9)).map(|_| self.part()));
        types.insert(self.random.rng.usize(..types.len()), ty.clone());
        let passed = Vec::from_iter(types.iter().map(|ty| (ty, false)));
        let function = self.function("crowd", &passed, Some(&Type::Text));
        let holes = function.parameters.iter().map(|each| format!("{{{}}};", each.name));
        self.define(&function, &format!("\"{}\"", String::from_iter(holes)));
        for _ in 0..2 {
            let values = Vec::from_iter(types.iter().map(|ty| self.value(ty)));
            let index = self.random.rng.usize(..types.len());
            if let Some(spoilt) = self.spoilt(&types[index], &values[index]) {
                let mut values = values.clone();
                values[index] = spoilt;
                self.call(&function, values, Outcome::Refuses(index));
            }
            let text = types.iter().zip(&values).map(|(ty, value)| ty.printed(value) + ";");
            let text = Value::Text(text.collect());
            self.call(&function, values, returns(text));
        }
    }

    /// Each parameter is given as its type, and whether it is `inout`.
    fn function(
        &mut self,
        stem: &str,
        types: &[(&Type, bool)],
        result: Option<&Type>,
    ) -> Rc<Function> {
        let (rng, mut taken) = (&mut self.random.rng, Names::default());
        let name = self.items.draw(rng, names::FUNCTIONS, stem);
        let parameters = types.iter().map(|&(ty, is_inout)| Parameter {
            name: taken.draw(rng, names::MEMBERS, "given"),
            ty: ty.clone(),
            is_inout,
        });
        let (parameters, result) = (parameters.collect(), result.cloned());
        Rc::new(Function { owner: None, name, has_receiver: false, parameters, result })
    }

    fn define(&mut self, function: &Function, body: &str) {
        let arrow = function.result.as_ref().map(|ty| format!(" -> {ty}")).unwrap_or_default();
        self.random.line(format!("{}{arrow} {{ {body} }}", head(function, None)));
    }
}

fn method(
    owner: &Type,
    name: &str,
    parameters: Vec<Parameter>,
    result: Option<&Type>,
) -> Rc<Function> {
    Rc::new(Function {
        owner: Some(owner.to_string()),
        name: name.into(),
        has_receiver: parameters[0].name == "self",
        parameters,
        result: result.cloned(),
    })
}

fn receiver(ty: &Type, is_inout: bool) -> Parameter {
    Parameter { name: "self".into(), ty: ty.clone(), is_inout }
}

/// The declaration up to its arrow. The default is that of the last parameter.
fn head(function: &Function, default: Option<&str>) -> String {
    let spell = |Parameter { name, ty, is_inout }: &Parameter| {
        let inout = if *is_inout { "inout " } else { "" };
        if name == "self" { format!("{inout}self") } else { format!("{name}: {inout}{ty}") }
    };
    let list = Vec::from_iter(function.parameters.iter().map(spell)).join(", ");
    let owner = function.owner.as_ref().map(|owner| format!("{owner}.")).unwrap_or_default();
    let default = default.map(|name| format!(" = {name}")).unwrap_or_default();
    format!("export fn {owner}{}({list}{default})", function.name)
}

fn returns(result: Value) -> Outcome {
    Outcome::Returns { result: Some(result), changed: Vec::new() }
}
