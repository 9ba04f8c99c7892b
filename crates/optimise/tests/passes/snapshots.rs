//! Each pass's MIR before and after, in `mir/PASS.txt`. `docs/internals/passes.md` has the format.
//!
//! `UPDATE_EXPECT=1` rewrites the MIR in those files. It never rewrites a case's claim, so it cannot
//! hide that a pass has stopped firing.

use std::collections::HashMap;
use std::path::Path;

use ambit_mir::Program;
use ambit_optimise::{Options, PASSES};
use expect_test::expect_file;

use crate::{O3, after, lowered};

/// What a case says that the pass does to `f`.
#[derive(Clone, Copy, Debug)]
enum Claim<'a> {
    Changes,
    Unchanged,
    /// The text is in the MIR before, and not after.
    Removes(&'a str),
    /// The text is in both.
    Keeps(&'a str),
}

struct Case<'a> {
    /// All but the MIR.
    written: &'a str,
    source: &'a str,
    options: Options,
    claim: Claim<'a>,
}

#[test]
fn each_pass_does_what_its_file_shows() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/passes/mir");
    for (position, pass) in PASSES.iter().enumerate() {
        let path = folder.join(format!("{}.txt", pass.name));
        let Ok(text) = std::fs::read_to_string(&path) else {
            panic!("the pass `{}` needs tests in {}", pass.name, path.display())
        };
        let text = format!("\n{text}");
        let cases: Vec<Case> = text.split("\n=== ").skip(1).map(Case::parse).collect();
        // A pass over loops never sees a function without one, so such a case shows nothing of it.
        let needs_loop = cases.iter().filter(|case| case.claim.fires()).all(Case::has_loop);
        for fires in [true, false] {
            let mut telling = cases.iter().filter(|case| case.has_loop() || !needs_loop);
            let exists = telling.any(|case| case.claim.fires() == fires);
            assert!(
                exists,
                "`{}` needs a case where it fires, and one where it must not",
                pass.name
            );
        }
        let rendered: Vec<String> = cases.iter().map(|case| case.run(position)).collect();
        expect_file![path].assert_eq(&rendered.join("\n"));
    }
    let files = std::fs::read_dir(&folder).unwrap().count();
    assert_eq!(files, PASSES.len(), "{} has a file that no pass is named for", folder.display());
}

impl<'a> Case<'a> {
    fn parse(text: &'a str) -> Self {
        let written = text.split("\n--- before\n").next().unwrap().trim_end();
        let (title, rest) = written.split_once('\n').expect("a title is followed by source");
        let mut sections = rest.split("\n--- ");
        let source = sections.next().unwrap();
        let (mut options, mut claim) = (O3, None);
        for section in sections {
            match section.split_once(' ').unwrap_or((section, "")) {
                ("level", level) => options.level = level.parse().unwrap(),
                ("pointer-bits", bits) => options.pointer_bits = bits.parse().unwrap(),
                ("changes", "") => claim = Some(Claim::Changes),
                ("unchanged", "") => claim = Some(Claim::Unchanged),
                ("removes", text) => claim = Some(Claim::Removes(text)),
                ("keeps", text) => claim = Some(Claim::Keeps(text)),
                _ => panic!("{title}: `--- {section}` means nothing"),
            }
        }
        let claim = claim.unwrap_or_else(|| panic!("{title}: the case claims nothing"));
        Self { written, source, options, claim }
    }

    fn has_loop(&self) -> bool {
        self.source.contains("for ") || self.source.contains("while ")
    }

    /// Tests the claim of the pass at this position, and gives the case as its file should have it.
    fn run(&self, position: usize) -> String {
        let Self { written, source, ref options, claim } = *self;
        let before = match position.checked_sub(1) {
            Some(earlier) => after(PASSES[earlier].name, source, options),
            None => lowered(source),
        };
        let code = [before, after(PASSES[position].name, source, options)].map(|it| code_of_f(&it));
        // Numbered apart, the two are equal unless more than names has changed.
        let [before, after] = code.each_ref().map(|code| Numbers::default().renumber(code));
        let mut numbers = Numbers::default();
        let mut text = format!("=== {written}\n--- before\n{}", numbers.renumber(&code[0]));
        if after != before {
            text += &format!("--- after\n{}", numbers.renumber(&code[1]));
        }
        assert!(claim.holds(&before, &after), "the claim is false:\n{text}");
        text
    }
}

impl Claim<'_> {
    fn fires(self) -> bool {
        matches!(self, Self::Changes | Self::Removes(_))
    }

    fn holds(self, before: &str, after: &str) -> bool {
        match self {
            Self::Changes => after != before,
            Self::Unchanged => !before.is_empty() && after == before,
            Self::Removes(text) => before.contains(text) && !after.contains(text),
            Self::Keeps(text) => before.contains(text) && after.contains(text),
        }
    }
}

/// Empty if there is no `f`. It is cut from the whole program's text, which names the callees.
fn code_of_f(program: &Program) -> String {
    let text = program.to_string();
    let code = text.split("\n\n").find(|code| code.starts_with("fn f("));
    code.unwrap_or_default().lines().map(|line| format!("{}\n", line.trim_end())).collect()
}

/// Numbers values and blocks in the order in which they appear. So the files do not change with
/// what a pass allocates and drops, and a value has the same number before and after.
#[derive(Default)]
struct Numbers {
    values: HashMap<String, usize>,
    blocks: HashMap<String, usize>,
}

impl Numbers {
    fn renumber(&mut self, mut code: &str) -> String {
        let mut renumbered = String::new();
        while let Some(start) = code.find(|c: char| c.is_ascii_digit()) {
            let (text, rest) = code.split_at(start);
            let digits;
            (digits, code) = rest.split_at(rest.find(|c: char| !c.is_ascii_digit()).unwrap());
            renumbered += text;
            let known = match text {
                _ if text.ends_with('%') => &mut self.values,
                _ if text.ends_with(" b") && !code.starts_with('%') => &mut self.blocks,
                _ => {
                    renumbered += digits;
                    continue;
                }
            };
            let next = known.len();
            renumbered += &known.entry(digits.into()).or_insert(next).to_string();
        }
        renumbered + code
    }
}
