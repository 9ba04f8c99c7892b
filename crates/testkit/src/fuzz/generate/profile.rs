//! What a program is about. One that uses a few features often finds more than one that uses all
//! (Groce and others, "Swarm Testing", 2012).

use fastrand::Rng;

use super::statement::StatementKind::{self, *};

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Profile {
    /// Every operator and policy, up to a few words.
    Arithmetic,
    /// The same on many limbs.
    Wide,
    /// Short loops over long lists, which the optimiser guards or checks by the block.
    Loops,
    /// One plain loop over two lists, of a shape that runs in vectors.
    Vectors,
    /// Everyday loops and helpers on `Int`s, lists, tables and texts.
    Idioms,
    /// Small numbers, and guards that are right or off by one.
    Relations,
    /// `Int`, around the sizes of a word.
    Unbounded,
    /// Lists, arrays and tables of integers.
    Collections,
    /// Nested values that are copied, lent, changed in place and dropped.
    Values,
    /// The same with stored views, whose sources change meanwhile.
    Views,
    /// The same with tuples, enums, patterns, methods and generics.
    Abstractions,
    /// Exported functions, called from C and from JavaScript.
    Libraries,
}

use Profile::*;

impl Profile {
    pub fn choose(rng: &mut Rng) -> Profile {
        let shares = [
            (Arithmetic, 8),
            (Wide, 4),
            (Loops, 9),
            (Vectors, 10),
            (Idioms, 12),
            (Relations, 10),
            (Unbounded, 6),
            (Collections, 3),
            (Values, 12),
            (Views, 16),
            (Abstractions, 10),
            (Libraries, 2),
        ];
        weighted(rng, &shares)
    }

    /// How many of the programs, in percent, carry values of other types through their integer loops.
    pub fn carried_values(self) -> u32 {
        match self {
            Loops | Vectors => 40,
            Idioms | Unbounded | Collections => 30,
            Arithmetic | Wide | Relations | Values | Views | Abstractions | Libraries => 0,
        }
    }

    /// How often, in percent, an operation that may trap is left as it is.
    pub fn risk(self, rng: &mut Rng) -> u32 {
        match self {
            Loops => rng.u32(30..90),
            _ => weighted(rng, &[(0, 2), (5, 3), (20, 2), (50, 1)]),
        }
    }

    pub fn width(self, rng: &mut Rng) -> u32 {
        let widths: &[u32] = match self {
            Wide if rng.u32(..12) == 0 => &[16384, 65535, 65536],
            Wide if rng.bool() => &[64, 128, 129, 192, 255, 256, 257, 320, 384],
            Wide => &[256, 448, 511, 512, 513, 521, 576, 1023, 1024, 1025, 1088, 2048, 4096],
            Libraries if rng.u32(..4) == 0 => &[65, 128, 200, 256, 521],
            Loops if rng.u32(..5) > 0 => &[8, 16, 32, 64],
            Relations if rng.u32(..4) > 0 => &[2, 3, 4, 4, 5, 8, 8],
            _ => &[1, 2, 7, 8, 8, 9, 16, 31, 32, 32, 33, 62, 63, 64, 64, 65, 127, 128, 129],
        };
        widths[rng.usize(..widths.len())]
    }

    /// How many of the types, in percent, are fixed or base ones.
    pub fn fixed_types(self) -> u32 {
        match self {
            Arithmetic | Wide | Libraries => 55,
            Loops | Vectors | Collections | Values | Views | Abstractions => 25,
            Idioms | Relations | Unbounded => 10,
        }
    }

    /// How many of the exact types, in percent, lack an end.
    pub fn unbounded_types(self) -> u32 {
        match self {
            Unbounded => 75,
            Collections => 45,
            _ => 12,
        }
    }

    pub fn statement(self, rng: &mut Rng) -> StatementKind {
        let shares: &[(StatementKind, u32)] = match self {
            Arithmetic => {
                &[(Let, 5), (Var, 2), (Assign, 4), (Show, 7), (Branch, 3), (Loop, 1), (Guard, 1)]
            }
            Wide => &[(Let, 3), (Var, 2), (Assign, 3), (Show, 8), (Branch, 1), (Call, 1)],
            Loops | Vectors | Idioms => &[(Loop, 12), (Var, 1), (Let, 1), (Branch, 1)],
            Libraries => &[(Loop, 4), (Var, 2), (Assign, 6), (Let, 2), (Branch, 2), (Leave, 1)],
            Relations => &[
                (Guard, 9),
                (Loop, 5),
                (Var, 2),
                (Assign, 2),
                (Branch, 3),
                (Let, 2),
                (Collection, 2),
                (Call, 1),
                (Leave, 1),
            ],
            Unbounded => {
                &[(Loop, 6), (Var, 3), (Assign, 5), (Let, 2), (Show, 3), (Branch, 2), (Call, 2)]
            }
            Collections | Values | Views | Abstractions => &[
                (Collection, 10),
                (Assign, 5),
                (Loop, 3),
                (Call, 3),
                (Branch, 3),
                (Show, 2),
                (Guard, 2),
                (Leave, 1),
            ],
        };
        weighted(rng, shares)
    }

    /// How many times `main` goes through a round's rows of inputs.
    pub fn turns(self) -> u32 {
        match self {
            Arithmetic | Wide | Relations => 20,
            Unbounded | Collections | Values | Views | Abstractions | Libraries => 4,
            Loops | Vectors => 2,
            Idioms => 1,
        }
    }

    pub fn list_length(self, rng: &mut Rng) -> usize {
        match (self, rng.u32(..12)) {
            (Loops | Vectors, 0) => (256 << rng.u32(..4)) + rng.usize(..40) - 2,
            (Loops | Vectors, 1..=6) | (Idioms | Unbounded, 0..=3) => rng.usize(10..140),
            (_, 11) => rng.usize(..2),
            _ => rng.usize(1..10),
        }
    }
}

pub fn weighted<T: Copy>(rng: &mut Rng, shares: &[(T, u32)]) -> T {
    let mut ticket = rng.u32(..shares.iter().map(|(_, share)| share).sum::<u32>());
    for &(choice, share) in shares {
        match ticket.checked_sub(share) {
            Some(rest) => ticket = rest,
            None => return choice,
        }
    }
    unreachable!("the ticket is below the sum of the shares")
}
