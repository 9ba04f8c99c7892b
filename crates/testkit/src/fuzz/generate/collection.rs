//! Lists, arrays, structs and tables.

use super::Generator;
use super::scope::{Collection, CollectionKind, Loop, Table};

impl Generator {
    pub fn use_collection(&mut self) {
        let list = self.collection(|list| list.can_resize() && list.field.is_empty());
        let table = self.rng.choice(self.scope.tables.clone());
        let may_grow = self.scope.within != Some(Loop::While);
        let line = match (self.rng.u32(..14), list, table) {
            (0..3, Some(list), _) if may_grow => {
                format!("{}.push({})", list.name, self.value(&list.element, 1))
            }
            (3, Some(list), _) => format!("print({}.pop())", list.name),
            (4, Some(list), _) if self.takes_risk() => format!("{}.clear()", list.name),
            (5..9, _, Some(table)) => self.table_operation(&table),
            _ => return self.new_collection(),
        };
        self.line(line);
    }

    fn table_operation(&mut self, Table { name, key, value }: &Table) -> String {
        let key = self.value(key, 0);
        match self.rng.u32(..6) {
            0 => format!("{name}.remove({key})"),
            1 => format!("print({name}.get({key}))"),
            2 if self.takes_risk() => format!("{name}[{key}]++"),
            2 => format!("if {key} in {name} {{ print({name}[{key}]) }}"),
            _ => format!("{name}[{key}] = {}", self.value(value, 1)),
        }
    }

    fn new_collection(&mut self) {
        let (name, length) = (self.fresh("c"), self.rng.u32(1..7));
        let original = self.collection(|collection| collection.kind != CollectionKind::View);
        let [a, b] = [0, 1].map(|index| self.integer_types[index].clone());
        let pair = format!("Pair({}, {})", self.value(&a, 0), self.value(&b, 0));
        let element = self.any_type();
        let (ty, fill) = (element.name.clone(), self.value(&element, 0));
        let list =
            Collection { name, element, field: "", kind: CollectionKind::List, mutable: true };
        match (self.rng.u32(..11), original) {
            (0..3, Some(original)) => {
                let value = original.name.clone();
                self.bind_collection(
                    Collection { name: list.name, mutable: true, ..original },
                    &value,
                );
            }
            (3, _) => {
                self.line(format!("var {} = {pair}", list.name));
                self.declare(&format!("{}.a", list.name), a, true);
                self.declare(&format!("{}.b", list.name), b, true);
            }
            (4, _) => {
                self.line(format!("var {} = Table({}, {ty})()", list.name, a.name));
                self.scope.tables.push(Table { name: list.name, key: a, value: list.element });
            }
            (5, _) => {
                let pairs = Collection { element: b, field: ".b", ..list };
                self.bind_collection(pairs, &format!("List(Pair)({length}, {pair})"));
            }
            (6 | 7, _) => {
                let array = Collection { kind: CollectionKind::Array(length), ..list };
                self.bind_collection(array, &format!("[{fill}; {length}]"));
            }
            (8, _) => self.new_grid(),
            _ => self.bind_collection(list, &format!("List({ty})({length}, {fill})")),
        }
    }

    fn bind_collection(&mut self, collection: Collection, value: &str) {
        self.line(format!("var {}: {} = {value}", collection.name, collection.type_name()));
        self.scope.collections.push(collection);
    }

    /// Rows that start as copies of one collection. Two of the names for them may mean one row.
    pub fn new_grid(&mut self) {
        let Some(row) = self.collection(|row| row.kind != CollectionKind::View) else { return };
        let (name, chosen) = (self.fresh("grid"), self.fresh("row"));
        let (ty, value) = (row.type_name(), &row.name);
        let declaration = match self.rng.u32(..4) {
            0 => format!(": [{ty}; 3] = [{value}; 3]"),
            _ => format!(" = List({ty})(keep(u8(3)), {value})"),
        };
        self.line(format!("var {name}{declaration}"));
        let index = self.leaf().by("mod", self.pick(&[3, 3, 3, 4]));
        self.line(format!("let {chosen} = keep(u8({}))", index.text));
        for index in ["0", "2", &chosen] {
            let name = format!("{name}[{index}]");
            self.scope.collections.push(Collection { name, mutable: true, ..row.clone() });
        }
    }
}
