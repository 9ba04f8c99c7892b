//! Sizes, alignments and offsets of values in memory.
