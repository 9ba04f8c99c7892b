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
    ErrorCode {
        UnreadableFile = 100,
        UnreadableImport = 101,
        ImportCycle = 102,
        DuplicateName = 103,
        UnknownName = 104,
        PrivateItem = 105,
        UnknownMember = 106,
        NotAType = 107,
        NotAValue = 108,
        NotCallable = 109,
        DefinitionCycle = 110,
        RecursiveStruct = 111,
        BadManifest = 112,
        UnknownManifestKey = 113,
        MissingDependency = 114,
        DependencyCycle = 115,

        BadWidth = 120,
        EmptyRange = 121,
        NeedsBounds = 122,
        BadTypeArgument = 123,
        TypeTooLarge = 125,
        TypeTooDeep = 126,
        MisplacedInterval = 127,
        BadEnum = 128,
        RepeatedNumber = 129,
        BadDistinct = 130,

        Mismatch = 140,
        NeverFits = 141,
        NeedsConversion = 142,
        ElementMismatch = 143,
        NoValue = 144,
        BranchMismatch = 145,
        BadConversion = 146,
        UnknownElementType = 147,
        UnhandledResult = 148,
        StoredAcrossNames = 149,
        MixedNames = 150,
        TupleShape = 151,
        PartCount = 152,
        ReadOnlyView = 153,

        BadOperand = 160,
        MixedIntegers = 161,
        DivisionByZero = 162,
        NegativeCount = 163,
        SignedCount = 164,
        NeedsBitPattern = 165,
        OperandTooLarge = 166,
        NotComparable = 167,
        NotIndexable = 168,
        IndexOutOfBounds = 169,
        BadFormat = 170,
        NotAResult = 171,

        TooManyArguments = 180,
        MissingArgument = 181,
        UnknownArgument = 182,
        RepeatedArgument = 183,
        InoutMarker = 184,
        InoutType = 185,
        InoutOverlap = 186,
        Immutable = 187,
        NotAPlace = 188,

        OutsideLoop = 200,
        CannotReturn = 201,
        UncoveredMatch = 202,
        BadPattern = 203,
        NotIterable = 204,
        LoopVariables = 205,
        UnevenAlternatives = 206,
        MatchTooComplex = 207,

        NotConstant = 220,
        ConstantTraps = 221,
        OutOfSteps = 222,
        ConstantInputOutput = 223,
        NumberTooLarge = 224,

        BadMain = 240,
        CannotCross = 241,
        InoutDefault = 242,
        BadTestParameter = 243,

        ConditionChanges = 260,
        ConditionInputOutput = 261,
        EndlessCondition = 262,

        BadMethod = 265,
        BadOperator = 266,
        PrivateField = 267,
        BadGeneric = 270,
        CannotInfer = 271,
        EndlessInstances = 272,
        MisplacedFunction = 273,
        NotAFunction = 274,
    }
}

codes! {
    /// A kind of warning.
    WarningCode {
        XorAsPower = 280,
        UnusedResult = 281,
        UnusedValue = 282,
        UnreachablePattern = 283,
        ExactHash = 284,
        WrappingDivision = 285,
    }
}
