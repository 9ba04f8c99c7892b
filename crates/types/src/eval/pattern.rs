//! `match`.

use super::machine::{Flow, Frame};
use crate::tree::{Arm, ExprId, Pattern};
use crate::value::Value;

impl Frame<'_, '_, '_> {
    pub fn select(&mut self, subject: ExprId, arms: &[Arm]) -> Flow {
        let (operand, subject) = (subject, self.eval(subject)?);
        if let (true, Value::Int(number)) = (self.is_observed(), &subject) {
            let mut ranges = Vec::new();
            for arm in arms {
                arm.pattern.walk(&mut |pattern| {
                    if let Pattern::Within(range) = pattern {
                        ranges.push(range);
                    }
                });
            }
            self.observe_ends(operand, number, ranges.into_iter())?;
        }
        self.machine.spend(arms.len() as u64 / 4)?;
        for arm in arms {
            if self.matches(&arm.pattern, &subject)?
                && arm.guard.map_or(Ok(true), |guard| self.condition(guard))?
            {
                drop(subject);
                let outcome = self.eval(arm.body);
                self.unbind(&arm.pattern);
                return outcome;
            }
        }
        unreachable!("the arms cover the subject's type")
    }

    /// Binds names as it goes, also where a later part does not match.
    fn matches(&mut self, pattern: &Pattern, subject: &Value) -> Flow<bool> {
        match (pattern, subject) {
            (Pattern::Any, _) => {}
            (Pattern::Bind(local), _) | (Pattern::Err(local), Value::Error(..)) => {
                *self.local(*local) = subject.clone();
            }
            (&Pattern::BindAs { part, converted, local }, _) => {
                *self.local(part) = subject.clone();
                *self.local(local) = self.eval(converted)?;
            }
            (Pattern::Within(range), _) => return Ok(range.contains(subject.number())),
            (Pattern::Equal(value), _) => return Ok(value == subject),
            (Pattern::Or(alternatives), _) => {
                for alternative in alternatives {
                    if self.matches(alternative, subject)? {
                        return Ok(true);
                    }
                }
                return Ok(false);
            }
            (Pattern::Tuple(patterns), _) => return self.all_match(patterns, subject.items()),
            (Pattern::Variant(wanted, patterns), Value::Variant(index, parts))
                if wanted == index =>
            {
                return self.all_match(patterns, parts);
            }
            (Pattern::Error(wanted, patterns), Value::Error(error, parts)) if wanted == error => {
                return self.all_match(patterns, parts);
            }
            (Pattern::Ok(pattern), Value::Ok(value)) => return self.matches(pattern, value),
            (Pattern::Variant(..) | Pattern::Error(..) | Pattern::Ok(_) | Pattern::Err(_), _) => {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn all_match(&mut self, patterns: &[Pattern], parts: &[Value]) -> Flow<bool> {
        for (pattern, part) in patterns.iter().zip(parts) {
            if !self.matches(pattern, part)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// A name that outlived its arm would make the next change of what it shares a copy.
    fn unbind(&mut self, pattern: &Pattern) {
        pattern.walk(&mut |pattern| match *pattern {
            Pattern::Bind(local) | Pattern::Err(local) => *self.local(local) = Value::Unit,
            Pattern::BindAs { part, local, .. } => {
                *self.local(part) = Value::Unit;
                *self.local(local) = Value::Unit;
            }
            _ => {}
        });
    }
}
