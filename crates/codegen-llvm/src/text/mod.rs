//! Texts, parsing, input and output: the work that the runtime does.

mod inline;
mod parse;

use ambit_interval::Interval;
use ambit_mir::{FloatTy, Format, Odds, Padding, Runtime, Style, Ty};

use inkwell::IntPredicate;

use crate::emit::Emitter;
use crate::handles::Val;
use crate::integer::{FEW_LIMBS, Num, width_of};
use crate::memory::{Operand, Sequence};
use crate::runtime::{self, RuntimeFunction};

/// The `AMBIT_FORMAT_` flags, which go with a radix.
const UPPER: u32 = 1 << 8;
const ZEROS: u32 = 1 << 9;
const PREFIX: u32 = 1 << 10;
const SIGNED: u32 = 1 << 11;

impl<'c> Emitter<'_, 'c> {
    /// An integer result may have any range. `last` is the type of the last result.
    pub fn runtime(
        &self,
        work: Runtime,
        args: &[Operand<'c>],
        last: Option<&Ty>,
    ) -> Vec<Operand<'c>> {
        let parts: Vec<Val> = args.iter().flat_map(Operand::contents).collect();
        let answer = |callee: &RuntimeFunction| {
            Operand::Int(self.signed(self.runtime_result(callee, &parts)))
        };
        let list_from = |callee: &RuntimeFunction, parts: &[Val<'c>]| -> Vec<Operand> {
            let (list, code) =
                self.receive_list(|out| self.call_runtime(callee, &[&[out], parts].concat()));
            let code = code.map(|code| Operand::Int(self.unsigned(code)));
            code.into_iter().chain([Operand::Sequence(list)]).collect()
        };
        let list = |callee: &RuntimeFunction| list_from(callee, &parts);
        let effect = |callee: &RuntimeFunction, args: &[Val<'c>]| {
            self.call_runtime(callee, args);
            Vec::new()
        };
        match work {
            Runtime::Append => {
                let (text, more) = (args[0].sequence(), args[1].sequence());
                let operands = [&args[0].parts()[..], &args[1].contents()].concat();
                let data = self.runtime_result(runtime::TEXT_APPEND, &operands);
                let owner = self.select(self.is_nonzero(more.length), data, args[0].owner());
                let length = self.add(text.length, more.length);
                vec![Operand::Shared(Sequence { data, length }, owner)]
            }
            Runtime::AppendQuoted
            | Runtime::AppendNumber(_)
            | Runtime::AppendPrefixed(_)
            | Runtime::AppendChar
            | Runtime::Pad(_) => {
                let (longer, ()) = self.receive_list(|text| {
                    self.store_sequence(text, self.at_start(&args[0]));
                    self.append(text, work, args);
                });
                vec![Operand::Sequence(longer)]
            }
            Runtime::CompareText => vec![answer(runtime::TEXT_COMPARE)],
            Runtime::SameBytes => {
                vec![Operand::Int(
                    self.unsigned(self.same_text(args[0].sequence(), args[1].sequence())),
                )]
            }
            Runtime::Piece => {
                let start = self.position(args[2].num());
                let end = self.piece_end(args[0].sequence(), args[1].sequence(), start);
                vec![Operand::Int(self.length(end))]
            }
            Runtime::TextOf => vec![self.owned_view(&args[0], &Ty::unsigned(8))],
            Runtime::WriteFile => vec![answer(runtime::WRITE_FILE)],
            Runtime::Clock => {
                vec![Operand::Int(self.unsigned(self.runtime_result(runtime::NANOSECONDS, &[])))]
            }
            Runtime::Trim => {
                vec![Operand::Shared(list(runtime::TEXT_TRIM)[0].sequence(), args[0].owner())]
            }
            Runtime::Split => {
                let operands = [&args[0].parts()[..], &args[1].contents()].concat();
                let split =
                    |out| self.call_runtime(runtime::TEXT_SPLIT, &[&[out], &operands[..]].concat());
                vec![Operand::Sequence(self.receive_list(split).0)]
            }
            Runtime::Codepoints => list(runtime::TEXT_CODEPOINTS),
            Runtime::ReadLine => list(runtime::READ_LINE),
            Runtime::ReadStdin => list(runtime::READ_STDIN),
            Runtime::ReadFile => list(runtime::READ_FILE),
            Runtime::ReadInput | Runtime::ReadAt => {
                let operand = |arg: &Operand<'c>| match arg {
                    Operand::Int(num) => vec![self.capped_word(num, u64::MAX)],
                    path => path.contents().to_vec(),
                };
                let operands = Vec::from_iter(args.iter().flat_map(operand));
                list_from(
                    if work == Runtime::ReadAt { runtime::READ_AT } else { runtime::READ_INPUT },
                    &operands,
                )
            }
            Runtime::AppendFile => vec![answer(runtime::APPEND_FILE)],
            Runtime::IoReason => list(runtime::IO_REASON),
            Runtime::Bytes => vec![args[0].clone()],
            Runtime::Parse => {
                let base = self.low_bits(args[1].num(), 32).value;
                let (code, value) =
                    self.parse(args[0].sequence(), base, last.expect("it has a result"));
                vec![Operand::Int(self.unsigned(code)), value]
            }
            Runtime::Reveal => vec![self.reveal(args[0].first_part())],
            Runtime::Hide => unreachable!("this needs its operand's type"),
            Runtime::WriteOut => effect(runtime::WRITE, &parts),
            Runtime::WriteErr => effect(runtime::WRITE_ERROR, &parts),
            Runtime::Exit => effect(runtime::EXIT, &[self.low_bits(args[0].num(), 32).value]),
        }
    }

    fn piece_end(&self, text: Sequence<'c>, separator: Sequence<'c>, start: Val<'c>) -> Val<'c> {
        let rest = self.slice(text, start, text.length, &Ty::unsigned(8));
        let operands = [rest.data, rest.length, separator.data, separator.length];
        self.add(start, self.runtime_result(runtime::TEXT_PIECE, &operands))
    }

    /// Takes over a text, and gives it as a list, which the runtime can append to.
    fn at_start(&self, text: &Operand<'c>) -> Sequence<'c> {
        let (run, owner) = (text.sequence(), text.owner());
        let moved = || {
            self.runtime_result(
                runtime::BYTES_RESERVE,
                &[run.data, run.length, owner, self.word(0)],
            )
        };
        let starts = self.icmp(IntPredicate::EQ, run.data, owner);
        Sequence { data: self.choose(starts, Odds::Likely, || run.data, moved), ..run }
    }

    /// The list that `write` leaves at the address that it is given, and what `write` gives.
    pub fn receive_list<T>(&self, write: impl FnOnce(Val<'c>) -> T) -> (Sequence<'c>, T) {
        let out = self.frame.scratch(self.unit.layout.size(&Ty::Text));
        let outcome = write(out);
        (self.load_sequence(out), outcome)
    }

    /// `text` is the address of the text that grows; the first of `args` is what it was.
    fn append(&self, text: Val<'c>, work: Runtime, args: &[Operand<'c>]) {
        let word = |index: usize| self.capped_word(args[index].num(), u64::MAX);
        let bytes = |callee: &RuntimeFunction| {
            _ = self.call_runtime(callee, &[&[text], &args[1].contents()[..]].concat())
        };
        match (work, &args[1]) {
            (Runtime::AppendQuoted, _) => bytes(runtime::APPEND_QUOTED),
            (Runtime::AppendChar, _) => {
                _ = self.call_runtime(runtime::APPEND_CODEPOINT, &[text, word(1)])
            }
            (Runtime::AppendPrefixed(radix), _) => {
                self.append_integer(text, args[1].num(), u32::from(radix) | PREFIX | UPPER, word(2))
            }
            (Runtime::AppendNumber(format), Operand::Int(num)) => {
                self.append_integer(text, num, flags(format), self.word(format.width));
            }
            (Runtime::AppendNumber(format), float) => {
                self.append_float(text, float.first_part(), format.style);
                if format.width > 0 {
                    let padding = if format.zero { Padding::Zeros } else { Padding::Before };
                    self.pad(text, args[0].sequence().length, self.word(format.width), padding);
                }
            }
            (Runtime::Pad(padding), _) => self.pad(text, word(1), word(2), padding),
            _ => unreachable!("{work:?} appends nothing"),
        }
    }

    fn append_integer(&self, text: Val<'c>, num: &Num<'c>, flags: u32, width: Val<'c>) {
        let format = self.int(32, if num.is_signed() { flags | SIGNED } else { flags });
        if num.is_tagged() {
            self.call_runtime(runtime::APPEND_INT, &[text, num.value, format, width]);
        } else if num.width() <= 64 {
            self.call_runtime(
                runtime::APPEND_WORD,
                &[text, self.low_bits(num, 64).value, format, width],
            );
        } else if width_of(&num.range) <= FEW_LIMBS * 64 {
            let [limbs, count] = self.as_limbs(num);
            self.call_runtime(runtime::APPEND_LIMBS, &[text, limbs, count, format, width]);
        } else {
            let tagged = self.convert(num, &Interval::ALL);
            self.append_integer(text, &tagged, flags, width);
            self.discard(&tagged);
        }
    }

    fn append_float(&self, text: Val<'c>, value: Val<'c>, style: Style) {
        match (style, self.float_ty(value)) {
            (Style::Decimals(decimals), _) => {
                let value = self.resize_float(value, FloatTy::F64);
                self.call_runtime(runtime::APPEND_DECIMALS, &[text, value, self.int(32, decimals)])
            }
            (_, FloatTy::F32) => self.call_runtime(runtime::APPEND_F32, &[text, value]),
            (_, FloatTy::F64) => self.call_runtime(runtime::APPEND_F64, &[text, value]),
        };
    }

    fn pad(&self, text: Val<'c>, start: Val<'c>, width: Val<'c>, padding: Padding) {
        self.call_runtime(runtime::PAD, &[text, start, width, self.int(32, padding as u32)]);
    }
}

fn flags(format: Format) -> u32 {
    let radix = match format.style {
        Style::Hex => 16,
        Style::UpperHex => 16 | UPPER,
        Style::Octal => 8,
        Style::Binary => 2,
        Style::Plain | Style::Decimals(_) | Style::Debug => 10,
    };
    if format.zero { radix | ZEROS } else { radix }
}
