//! The stable codes of the errors and warnings about names and types. `docs/errors.md` explains them.

use crate::Code;

macro_rules! codes {
    ($(#[$doc:meta])* $kind:ident { $($name:ident = $number:literal,)* }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum $kind {
            $($name = $number,)*
        }

        impl $kind {
            pub const ALL: &[Self] = &[$(Self::$name,)*];
        }

        impl From<$kind> for Code {
            fn from(kind: $kind) -> Code {
                Code(kind as u16)
            }
        }
    };
}

codes! {
    /// A kind of error.
    Mistake {
        UnreadableFile = 100,
        UnreadableImport = 101,
        ImportCycle = 102,
        DuplicateName = 103,
    }
}

codes! {
    /// A kind of warning.
    Warning {
        XorAsPower = 280,
    }
}
