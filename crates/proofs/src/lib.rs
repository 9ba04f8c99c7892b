//! The analysis as users see it: refusals, warnings and the annotated source.

mod calls;
mod claims;
mod diagnostics;
mod entries;
mod explanation;
mod foreign_errors;
mod help;
mod phrases;
mod queries;
mod source;
mod witnesses;
mod wording;
mod written;

pub use ambit_range_analysis::Verdict;

pub use self::claims::{Proof, proofs};
pub use self::diagnostics::{Demand, Refusal, diagnostics};
pub use self::entries::code_of;
pub use self::explanation::{
    ExplainedCheck, Explanation, Expression, MachineType, Variable, explain, explain_used_by,
};
pub use self::witnesses::report;
