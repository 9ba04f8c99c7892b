//! Choosing a program's types, and declaring those that have names.

use std::rc::Rc;

use super::super::profile::{Profile, weighted};
use super::ty::{EnumType, Part, StructType, applied};
use super::{Generator, ValueType};
use ValueType::*;

/// A program's first types hold no others. At least one more follows them.
pub const SIMPLE_TYPES: usize = 2;

#[derive(Clone, Copy)]
enum Shape {
    Pair,
    Collection,
    View,
    Result,
    Tuple,
    Struct,
    Enum,
}

impl Generator {
    /// Each type is built from those before it.
    pub fn declare_value_types(&mut self) {
        for _ in 0..SIMPLE_TYPES {
            let simple = self.simple_type();
            self.value_types.push(simple);
        }
        self.declare_errors();
        if self.profile == Profile::Views {
            let element =
                if self.chance(25) { self.compound_type() } else { self.any_value_type() };
            self.value_types.push(View(element.into()));
        }
        for _ in 0..self.rng.u32(1..=2) {
            let ty = self.compound_type();
            self.value_types.push(ty);
        }
    }

    fn simple_type(&mut self) -> ValueType {
        match (self.rng.u32(..16), self.profile) {
            (0, _) => self.declare_struct(Vec::new()),
            (1, _) | (2, Profile::Abstractions) => self.declare_plain_enum(),
            (3, _) | (4..7, Profile::Abstractions) => self.declare_distinct(),
            (4..8, Profile::Views) => U8,
            _ => self.pick(&[Int, Int, Int, Text, Text, Text, I32, Word, Word, Wide]),
        }
    }

    fn compound_type(&mut self) -> ValueType {
        use Shape as S;
        let shapes = [S::Pair, S::Collection, S::View, S::Result, S::Tuple, S::Struct, S::Enum];
        let shares = match self.profile {
            Profile::Values => [4, 12, 0, 2, 1, 6, 1],
            Profile::Views => [1, 4, 1, 2, 2, 5, 3],
            Profile::Abstractions => [0, 2, 1, 3, 4, 5, 8],
            _ => [2, 5, 3, 2, 3, 3, 4],
        };
        let inner = self.pick_recent(&self.value_types.clone()).expect("some are declared");
        match weighted(&mut self.rng, &Vec::from_iter(shapes.into_iter().zip(shares))) {
            S::Pair => Array(inner.into(), 2),
            S::Collection => self.collection_of(inner),
            S::View => View(inner.into()),
            S::Result => inner.fallible(),
            S::Tuple => Tuple(self.among_others(inner, 1).into()),
            S::Struct => {
                let fields = self.among_others(inner, 0);
                self.declare_struct(fields)
            }
            S::Enum => self.declare_enum(inner),
        }
    }

    fn among_others(&mut self, ty: ValueType, fewest: u32) -> Vec<ValueType> {
        let mut types = vec![ty];
        types.extend((0..self.rng.u32(fewest..=2)).map(|_| self.any_value_type()));
        self.rng.shuffle(&mut types);
        types
    }

    /// A program without parts in its errors is compiled in another way, so some have none.
    fn declare_errors(&mut self) {
        self.line("error refused");
        if self.chance(if self.profile == Profile::Values { 15 } else { 60 }) {
            let simple = self.any_value_type();
            let held =
                self.pick(&[View(simple.clone().into()), List(simple.clone().into()), simple]);
            self.line(format!("error failed(code: u8, held: {held})"));
            self.error_parts = vec![U8, held];
        }
    }

    fn declare_distinct(&mut self) -> ValueType {
        let (name, base) = (self.fresh("Unit"), self.pick(&[Int, Int, I32, Word]));
        self.line(format!("type {name} = distinct {base}"));
        if self.chance(40) {
            self.line(format!("fn {name}.text(self) -> Text {{ \"#{{Int(self)}}\" }}"));
        }
        Distinct(name, base.into())
    }

    /// How a type is written in its declaration, and elsewhere. At times it is generic over `inner`.
    fn names_of(&mut self, stem: &str, inner: Option<&ValueType>) -> (String, String) {
        let name = self.fresh(stem);
        match inner.filter(|_| self.chance(25)) {
            Some(inner) => (format!("{name}(A)"), format!("{name}({inner})")),
            None => (name.clone(), name),
        }
    }

    fn declare_struct(&mut self, fields: Vec<ValueType>) -> ValueType {
        let (head, name) = self.names_of("Record", fields.first());
        let mut list: Vec<_> =
            fields.iter().zip(0..).map(|(ty, at)| format!("f{at}: {ty}")).collect();
        if head != name {
            list[0] = "f0: A".into();
        }
        let default =
            fields.last().and_then(default_of).filter(|_| head == name && self.chance(50));
        let defaulted = default.map(|value| {
            list[fields.len() - 1] += &format!(" = {value}");
            fields.len() - 1
        });
        let clause = if self.chance(35) { self.where_clause(&fields) } else { String::new() };
        self.line(format!("struct {head} {{ {} }}{clause}", list.join(", ")));
        if self.chance(20) {
            let shown: String = (0..fields.len()).map(|at| format!(" {{self.f{at}}}")).collect();
            self.line(format!("fn {head}.text(self) -> Text {{ \"<{shown}>\" }}"));
        }
        Struct(StructType { name, fields, defaulted }.into())
    }

    /// One that new values meet, and that a few changes break.
    fn where_clause(&mut self, fields: &[ValueType]) -> String {
        let condition = |(ty, at): (&ValueType, usize)| match ty {
            Text => Some(format!("f{at}.len != {}", self.rng.u32(14..30))),
            List(_) | View(_) | Table(..) => {
                Some(format!("f{at}.len {}", self.pick(&["> 0", "> 0", "!= 5", "< 12"])))
            }
            _ if ty.is_integer() => Some(format!("Int(f{at}) mod 211 != 100")),
            _ => None,
        };
        let conditions: Vec<_> = fields.iter().zip(0..).filter_map(condition).collect();
        if conditions.is_empty() {
            String::new()
        } else {
            format!(" where {}", conditions.join(" and "))
        }
    }

    fn declare_plain_enum(&mut self) -> ValueType {
        let name = self.fresh("Kind");
        let numbers = self.pick(&[["", ""], ["", ""], [" = 2", " = 255"], [" = -3", " = 70000"]]);
        self.line(format!("enum {name} {{ V0{}, V1, V2{} }}", numbers[0], numbers[1]));
        Enum(EnumType { name, variants: vec![Vec::new(); 3] }.into())
    }

    fn declare_enum(&mut self, inner: ValueType) -> ValueType {
        let (head, name) = self.names_of("Choice", Some(&inner));
        let mut variants = vec![vec![Part::Other(inner.clone())]];
        for _ in 0..self.rng.u32(1..=2) {
            let count = self.rng.u32(..=2);
            variants.push((0..count).map(|_| Part::Other(self.any_value_type())).collect());
        }
        self.rng.shuffle(&mut variants);
        if self.chance(40) {
            for _ in 0..self.rng.u32(1..=2) {
                let variant = self.rng.usize(1..variants.len());
                let at = self.rng.usize(..=variants[variant].len());
                variants[variant]
                    .insert(at, self.pick(&[Part::Itself, Part::Itself, Part::ListOfItself]));
            }
        }
        let has_labels = self.chance(30);
        let spell = |(part, at): (&Part, usize)| {
            let ty = match part {
                Part::Other(ty) if *ty == inner && head != name => "A".into(),
                Part::Other(ty) => ty.to_string(),
                Part::Itself => head.clone(),
                Part::ListOfItself => format!("List({head})"),
            };
            if has_labels { format!("f{at}: {ty}") } else { ty }
        };
        let variant = |(parts, at): (&Vec<Part>, usize)| {
            applied(&format!("V{at}"), &Vec::from_iter(parts.iter().zip(0..).map(spell)))
        };
        let list: Vec<_> = variants.iter().zip(0..).map(variant).collect();
        self.line(format!("enum {head} {{ {} }}", list.join(", ")));
        let choice = Rc::new(EnumType { name, variants });
        if self.chance(20) {
            self.declare_text_of_enum(&head, &choice);
        }
        Enum(choice)
    }

    fn declare_text_of_enum(&mut self, head: &str, choice: &EnumType) {
        let arm = |(parts, at): (&Vec<Part>, usize)| {
            let names: Vec<_> = (0..parts.len()).map(|at| format!("part{at}")).collect();
            let shown: String = names.iter().map(|name| format!(" {{{name}}}")).collect();
            format!("{} => \"<{at}{shown}>\"", applied(&format!("V{at}"), &names))
        };
        let arms: Vec<_> = choice.variants.iter().zip(0..).map(arm).collect();
        self.line(format!(
            "fn {head}.text(self) -> Text {{ match self {{ {} }} }}",
            arms.join(", ")
        ));
    }

    pub(super) fn collection_of(&mut self, element: ValueType) -> ValueType {
        match self.rng.u32(..8) {
            0..3 => List(element.into()),
            3..6 => Array(element.into(), self.pick(&[1, 2, 2, 2, 3])),
            _ => Table(self.any_key(), element.into()),
        }
    }

    /// A collection, a tuple or a declared struct that has a part of this type.
    pub(super) fn container_of(&mut self, part: ValueType) -> ValueType {
        let has_it =
            |ty: &&ValueType| matches!(ty, Struct(record) if record.fields.contains(&part));
        match self.value_types.iter().find(has_it).cloned() {
            Some(record) if self.chance(40) => record,
            _ if self.chance(20) => Tuple([part.clone(), part].into()),
            _ => self.collection_of(part),
        }
    }

    pub(super) fn any_value_type(&mut self) -> ValueType {
        self.pick(&self.value_types.clone())
    }
}

fn default_of(ty: &ValueType) -> Option<String> {
    match ty {
        Int => Some("2 ** 70".into()),
        I32 | Word | Wide | U8 | Distinct(..) => Some("7".into()),
        Text => Some("\"usual\"".into()),
        List(element) | View(element) => default_of(element).map(|one| format!("[{one}, {one}]")),
        _ => None,
    }
}
