//! LLVM IR, optimisation and object files.
