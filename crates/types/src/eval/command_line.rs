//! The parameters of `main` as a command line. Compiled programs embed the same texts.

use std::ffi::OsString;
use std::sync::Arc;

use super::Program;
use super::parse::parse;
use super::show::show_in_trap;
use crate::ty::{Ty, short_range};
use crate::value::Value;

pub struct CommandLine {
    parameters: Vec<Parameter>,
    usage: String,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Parameter {
    pub name: Arc<str>,
    pub ty: Ty,
    pub default: Option<Value>,
}

/// Why the program does not start.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Refusal {
    /// The usage goes to standard output, and the status is 0.
    Help,
    /// These lines go to standard error, and the status is 2.
    Mistake(String),
}

impl CommandLine {
    pub fn new(
        program: &dyn Program,
        program_name: &str,
        parameters: Vec<Parameter>,
    ) -> CommandLine {
        let width =
            parameters.iter().map(|parameter| parameter.name.chars().count()).max().unwrap_or(0);
        let mut synopsis = format!("usage: {program_name}");
        let mut lines = String::new();
        for parameter @ Parameter { name, ty, default } in &parameters {
            synopsis += &if default.is_some() { format!(" [{name}]") } else { format!(" {name}") };
            let default = default
                .as_ref()
                .map(|value| format!(" (default {})", show_in_trap(program, value, ty)));
            let padding = " ".repeat(width - name.chars().count());
            lines += &format!(
                "  {name}{padding}  {}{}\n",
                parameter.expected(),
                default.unwrap_or_default()
            );
        }
        CommandLine { parameters, usage: format!("{synopsis}\n{lines}") }
    }

    /// Whole lines.
    pub fn usage(&self) -> &str {
        &self.usage
    }

    pub fn parameters(&self) -> &[Parameter] {
        &self.parameters
    }

    /// How many arguments must be given: all up to the last one without a default.
    pub fn required(&self) -> usize {
        self.parameters
            .iter()
            .rposition(|parameter| parameter.default.is_none())
            .map_or(0, |last| last + 1)
    }

    /// The value of each parameter.
    pub fn parse(&self, arguments: &[OsString]) -> Result<Vec<Value>, Refusal> {
        if arguments.iter().any(|argument| argument == "--help") {
            return Err(Refusal::Help);
        }
        if let Some(extra) = arguments.get(self.parameters.len()) {
            return Err(self.mistake(&format!("unexpected argument \"{}\"", extra.display())));
        }
        if let Some(missing) = self.parameters[..self.required()].get(arguments.len()) {
            return Err(self.mistake(&format!(
                "missing argument {}: expected {}",
                missing.name,
                missing.expected()
            )));
        }
        let given = self
            .parameters
            .iter()
            .zip(arguments)
            .map(|(parameter, argument)| self.read(parameter, argument));
        let defaults = self.parameters[arguments.len()..]
            .iter()
            .filter_map(|parameter| parameter.default.clone());
        given.chain(defaults.map(Ok)).collect()
    }

    fn read(&self, parameter: &Parameter, argument: &OsString) -> Result<Value, Refusal> {
        argument.to_str().and_then(|text| parse(text, None, &parameter.ty).ok()).ok_or_else(|| {
            let (name, expected, found) =
                (&parameter.name, parameter.expected(), argument.display());
            self.mistake(&format!(
                "invalid argument {name}: expected {expected}, found \"{found}\""
            ))
        })
    }

    fn mistake(&self, what: &str) -> Refusal {
        Refusal::Mistake(format!("error: {what}\n{}", self.usage))
    }
}

impl Parameter {
    /// What the argument must be, such as "an integer in 0...255".
    pub fn expected(&self) -> String {
        match &self.ty {
            Ty::Int(ty) if ty.range.lo().or(ty.range.hi()).is_none() => "an integer".into(),
            Ty::Int(ty) => format!("an integer in {}", short_range(&ty.range)),
            Ty::Float(_) => "a number".into(),
            _ => "text".into(),
        }
    }
}
