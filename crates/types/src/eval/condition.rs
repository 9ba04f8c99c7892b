//! Tests of the `where` of functions and structs.

use std::sync::Arc;

use super::Reason;
use super::machine::{Flow, Frame, Machine, Unwind, fail_showing};
use super::show::show_in_trap;
use crate::value::Value;
use crate::{Condition, Instance};

impl Machine<'_, '_> {
    /// Traps unless a function's arguments, or a struct's fields, meet its condition if it has one.
    /// A trap directly in the condition takes the place of the expression that needs the test.
    pub fn test(&mut self, owner: Instance, values: &mut [Value]) -> Flow<()> {
        let Some(condition) = self.condition(owner)? else { return Ok(()) };
        let mut frame = Frame::new(self.program.item(owner), &condition.body, self);
        frame.swap_parameters(values);
        let outcome = frame.require(&condition);
        frame.swap_parameters(values);
        outcome.map_err(|unwind| match unwind {
            Unwind::Placed(mut stop) => {
                stop.stack.pop();
                Unwind::Raised(stop)
            }
            unplaced => unplaced,
        })
    }

    fn condition(&mut self, owner: Instance) -> Flow<Option<Arc<Condition>>> {
        if let Some(known) = self.conditions.get(&owner) {
            return Ok(known.clone());
        }
        let condition = self.program.condition(owner);
        if condition.is_none() && self.program.has_condition(owner) {
            return Err(Reason::NoBody(self.program.item(owner)).into());
        }
        self.conditions.insert(owner, condition.clone());
        Ok(condition)
    }
}

impl Frame<'_, '_, '_> {
    fn require(&mut self, condition: &Condition) -> Flow<()> {
        if self.condition(condition.body.root)? {
            return Ok(());
        }
        let values = self.operands(&condition.shown)?;
        let shown = condition.shown.iter().zip(&values).map(|(&id, value)| {
            show_in_trap(self.machine.program, value, &condition.body.exprs[id].ty)
        });
        Err(fail_showing(condition.failure.clone(), shown))
    }
}
