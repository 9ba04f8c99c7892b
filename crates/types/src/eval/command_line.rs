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

/// What a parameter takes from the command line.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum ArgumentRole {
    /// The next argument that is no flag.
    Word,
    /// `--name` sets it, and `--no-name` clears it.
    Flag { name: Arc<str>, default: bool },
    /// All arguments that are left.
    Rest,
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
        let labels = Vec::from_iter(parameters.iter().map(Parameter::label));
        let width = labels.iter().map(|label| label.chars().count()).max().unwrap_or(0);
        let mut synopsis = format!("usage: {program_name}");
        let mut lines = String::new();
        for (parameter, label) in parameters.iter().zip(labels) {
            let (role, is_optional) = (parameter.role(), parameter.absent().is_some());
            let dots = if role == ArgumentRole::Rest { "..." } else { "" };
            synopsis +=
                &if is_optional { format!(" [{label}{dots}]") } else { format!(" {label}") };
            let default = parameter.default.as_ref().filter(|_| parameter.ty != Ty::Bool);
            let default = default
                .map(|value| format!(" (default {})", show_in_trap(program, value, &parameter.ty)));
            let padding = " ".repeat(width - label.chars().count());
            lines += &format!(
                "  {label}{padding}  {}{}\n",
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

    /// The value of each parameter.
    pub fn parse(&self, arguments: &[OsString]) -> Result<Vec<Value>, Refusal> {
        let mut values = Vec::from_iter(self.parameters.iter().map(Parameter::absent));
        let words = self.take_flags(arguments, &mut values)?;
        let takers = self.parameters.iter().zip(&mut values).filter(|(it, _)| it.ty != Ty::Bool);
        let takers = Vec::from_iter(takers);
        let has_rest = takers.last().is_some_and(|(last, _)| last.role() == ArgumentRole::Rest);
        if let Some(extra) = words.get(takers.len()).filter(|_| !has_rest) {
            return Err(self.mistake(&format!("unexpected argument \"{}\"", extra.display())));
        }
        // All up to the last one without a default must be given.
        if takers.iter().skip(words.len()).any(|(_, value)| value.is_none()) {
            let (missing, _) = takers[words.len()];
            let (name, expected) = (&missing.name, missing.expected());
            return Err(self.mistake(&format!("missing argument {name}: expected {expected}")));
        }
        for (at, (parameter, value)) in takers.into_iter().enumerate().take(words.len()) {
            *value = Some(if parameter.role() == ArgumentRole::Rest {
                let texts = words[at..].iter().map(|word| self.read(parameter, word, &Ty::Text));
                texts.collect::<Result<Vec<_>, _>>()?.into()
            } else {
                self.read(parameter, words[at], &parameter.ty)?
            });
        }
        Ok(values.into_iter().flatten().collect())
    }

    /// Stores the flags, and gives the other arguments. Only a program with flags takes `--` to end them.
    fn take_flags<'a>(
        &self,
        arguments: &'a [OsString],
        values: &mut [Option<Value>],
    ) -> Result<Vec<&'a OsString>, Refusal> {
        let has_flags = self.parameters.iter().any(|parameter| parameter.ty == Ty::Bool);
        let end = arguments.iter().position(|argument| has_flags && argument == "--");
        let (before, after) = arguments.split_at(end.unwrap_or(arguments.len()));
        if before.iter().any(|argument| argument == "--help") {
            return Err(Refusal::Help);
        }
        let mut words = Vec::new();
        for argument in before {
            if has_flags && argument.as_encoded_bytes().starts_with(b"--") {
                let unknown = || self.mistake(&format!("unknown flag \"{}\"", argument.display()));
                let (at, is_set) = self.flag(argument).ok_or_else(unknown)?;
                values[at] = Some(is_set.into());
            } else {
                words.push(argument);
            }
        }
        words.extend(after.iter().skip(1));
        Ok(words)
    }

    /// The position of the parameter that the word sets or clears, and whether it sets it.
    fn flag(&self, word: &OsString) -> Option<(usize, bool)> {
        [("--", true), ("--no-", false)].into_iter().find_map(|(start, is_set)| {
            let wanted = word.to_str()?.strip_prefix(start)?;
            let is_meant = |parameter: &Parameter| {
                matches!(parameter.role(), ArgumentRole::Flag { name, .. } if *name == *wanted)
            };
            Some((self.parameters.iter().position(is_meant)?, is_set))
        })
    }

    fn read(&self, parameter: &Parameter, argument: &OsString, ty: &Ty) -> Result<Value, Refusal> {
        argument.to_str().and_then(|text| parse(text, None, ty).ok()).ok_or_else(|| {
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
    pub fn role(&self) -> ArgumentRole {
        match self.ty {
            Ty::Bool => ArgumentRole::Flag {
                name: self.name.replace('_', "-").into(),
                default: self.default == Some(true.into()),
            },
            Ty::List(_) => ArgumentRole::Rest,
            _ => ArgumentRole::Word,
        }
    }

    /// Its value if it gets no argument. `None` if it needs one.
    pub fn absent(&self) -> Option<Value> {
        self.default.clone().or(match self.role() {
            ArgumentRole::Word => None,
            ArgumentRole::Flag { .. } => Some(false.into()),
            ArgumentRole::Rest => Some(Vec::new().into()),
        })
    }

    /// How the usage names it: a flag in the spelling that makes a difference.
    fn label(&self) -> String {
        match self.role() {
            ArgumentRole::Flag { name, default: false } => format!("--{name}"),
            ArgumentRole::Flag { name, default: true } => format!("--no-{name}"),
            ArgumentRole::Word | ArgumentRole::Rest => self.name.to_string(),
        }
    }

    /// What the argument must be, such as "an integer in 0...255".
    pub fn expected(&self) -> String {
        match &self.ty {
            Ty::Int(ty) if ty.range.lo().or(ty.range.hi()).is_none() => "an integer".into(),
            Ty::Int(ty) => format!("an integer in {}", short_range(&ty.range)),
            Ty::Float(_) => "a number".into(),
            Ty::Bool => "a flag".into(),
            _ => "text".into(),
        }
    }
}
