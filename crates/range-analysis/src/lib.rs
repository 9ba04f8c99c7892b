//! Ranges, relations and a verdict for each check.
