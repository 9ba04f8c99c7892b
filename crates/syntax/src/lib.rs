//! Tokens, parser, syntax tree and formatter.
