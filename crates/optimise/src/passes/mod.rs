//! The passes. [`pipeline`](crate::pipeline) has their names and their order.

pub(crate) mod append_fusion;
pub(crate) mod base_cases;
pub(crate) mod case_splitting;
pub(crate) mod extreme_stores;
pub(crate) mod if_conversion;
pub(crate) mod implied_branches;
pub(crate) mod induction_variables;
pub(crate) mod inlining;
pub(crate) mod jump_threading;
pub(crate) mod load_hoisting;
pub(crate) mod loop_versioning;
pub(crate) mod masks;
pub(crate) mod powers_of_two;
pub(crate) mod push_loops;
pub(crate) mod reassociation;
pub(crate) mod scalar_promotion;
pub(crate) mod split_fusion;
pub(crate) mod store_forwarding;
pub(crate) mod strip_mining;
pub(crate) mod table_updates;
pub(crate) mod tail_duplication;
pub(crate) mod truth_values;
pub(crate) mod unboxing;
pub(crate) mod unchanged_results;
pub(crate) mod unrolling;
pub(crate) mod unused_functions;
