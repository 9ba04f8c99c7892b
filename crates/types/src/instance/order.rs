//! An order of instances that follows from the source alone, and not from the order of queries.

use std::path::Path;

use ambit_hir::Db;

use super::{GenericArgument, Instance, Outer};
use crate::ty::IntTy;

impl Instance {
    /// The place and the types of the instance, and then of each function that it is given.
    pub fn sort_key(self, db: &dyn Db) -> Vec<(&Path, u32, Vec<String>)> {
        let (mut key, mut pending) = (Vec::new(), vec![self]);
        while let Some(instance) = pending.pop() {
            let item = instance.item(db);
            let (mut offset, mut names) = (item.offset(db), vec![instance.full_name(db)]);
            pending.extend(instance.arguments(db).iter().filter_map(|argument| match argument {
                &GenericArgument::Function(function) => Some(function),
                _ => None,
            }));
            if let Self::Literal(literal) = instance {
                let definition = literal.definition(db);
                offset += item.syntax(db)[definition.expr].span.start;
                let tys = definition.params.iter().map(|param| &param.ty);
                names.extend(tys.chain(&definition.result).map(|ty| ty.name(db)));
            }
            for (_, outer) in instance.surroundings(db) {
                match outer {
                    Outer::Type(ty) | Outer::Variable(ty, _) => names.push(ty.name(db)),
                    Outer::Constant(constant) => {
                        names.extend(
                            GenericArgument::Constant(constant.clone())
                                .spell(db, &IntTy::short_name),
                        );
                    }
                    Outer::Function(function, _) => pending.push(*function),
                }
            }
            key.push((item.file(db).path(db), offset, names));
        }
        key
    }
}
