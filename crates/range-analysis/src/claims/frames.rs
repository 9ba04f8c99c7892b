//! What the loops on the way to a read must keep, for the analysis to see through them.
//!
//! ```text
//! for j in 0..<n { grid[i][j] = 0 }      each grid[k].len stays what it was before the loop
//! ```

use ambit_mir::{Access, Block, Inst, Step, Value};

use super::{Expr, Formula, Selector};
use crate::structure::Structure;

/// The invariants that a read rests on, each with its header.
pub(super) fn invariants(structure: &Structure, get: &Inst) -> Option<Vec<(Block, Formula)>> {
    let read = get.as_load()?;
    structure.quantities(get.result()).next()?;
    let (path, history) = (selectors(structure, read)?, structure.history(read)?);
    let (known, source) = match (&history.origins[..], &history.stored[..]) {
        (&[origin], []) => (Expr::Part(origin, path.clone()), origin),
        (origins, stored) if read.index().is_some() && !structure.is_integer(get.result()) => {
            let first = origins.iter().map(|&origin| structure.first_elements(origin));
            let all = [stored, &first.collect::<Option<Vec<_>>>()?.concat()].concat();
            let length = common_length(structure, &all)?;
            match structure.constant(length) {
                Some(number) => (Expr::Number(number.clone()), *origins.first()?),
                None => (Expr::Value(length), length),
            }
        }
        _ => return None,
    };
    let at_header = |&version: &Value| {
        let header = structure.cfg.header(structure.header_of(version)?.0);
        let start = structure.definition_point(source);
        let exists = start.block != header && structure.cfg.dominates(start.block, header);
        exists.then(|| (header, Formula::Equal(Expr::Part(version, path.clone()), known.clone())))
    };
    Some(history.versions.iter().filter_map(at_header).collect())
}

fn common_length(structure: &Structure, lists: &[Value]) -> Option<Value> {
    let length = structure.leader(*lists.first()?);
    lists.iter().all(|&list| structure.leader(list) == length).then_some(length)
}

fn selectors(structure: &Structure, read: Access) -> Option<Vec<Selector>> {
    let selector = |step: (Step, &[Value])| match step {
        (Step::Field(field), _) => Some(Selector::Field(field)),
        (Step::Index, &[index]) => {
            Some(structure.constant(index).cloned().map_or(Selector::Each, Selector::Index))
        }
        _ => None,
    };
    read.steps().map(selector).collect::<Option<Vec<_>>>().filter(|path| !path.is_empty())
}
