//! Coverage and unreachable arms, against trying every value on random patterns.

use ambit_hir::{FileDiagnostic, WarningCode};
use ambit_types::program_diagnostics;
use expect_test::expect;

const DECLARATIONS: &str = "enum Plain { P = -1, Q = 3, R }\n\
    enum Item { Empty, One(u2), Two(Bool, Plain) }\n\
    error bad(flag: Bool)\n";

#[derive(Clone, Copy)]
enum Kind {
    Bool,
    Number,
    Text,
    Plain,
    Item,
    Result,
    Subject,
}

/// A value, or a pattern: a name and its parts. A pattern can also be `_`, `or` or an interval.
#[derive(Clone)]
struct Tree(&'static str, Vec<Tree>);

impl Kind {
    fn cases(self) -> Vec<(&'static str, Vec<Kind>)> {
        let bare = |names: &[&'static str]| names.iter().map(|&name| (name, Vec::new())).collect();
        match self {
            Kind::Bool => bare(&["true", "false"]),
            Kind::Number => bare(&["0", "1", "2", "3"]),
            Kind::Text => bare(&["\"\"", "\"a\"", OTHER]),
            Kind::Plain => bare(&["P", "Q", "R"]),
            Kind::Item => {
                vec![
                    ("Empty", vec![]),
                    ("One", vec![Kind::Number]),
                    ("Two", vec![Kind::Bool, Kind::Plain]),
                ]
            }
            Kind::Result => {
                vec![
                    ("ok", vec![Kind::Text]),
                    ("bad", vec![Kind::Bool]),
                    ("io_error", vec![]),
                    (OTHER, vec![]),
                ]
            }
            Kind::Subject => vec![("", vec![Kind::Item, Kind::Number, Kind::Result])],
        }
    }

    fn values(self) -> Vec<Tree> {
        let of_case = |(name, kinds): (_, Vec<Kind>)| {
            kinds.into_iter().fold(vec![Tree(name, Vec::new())], |starts, kind| {
                let extend = |Tree(_, parts): Tree| {
                    kind.values()
                        .into_iter()
                        .map(move |last| Tree(name, [&parts[..], &[last]].concat()))
                };
                starts.into_iter().flat_map(extend).collect()
            })
        };
        self.cases().into_iter().flat_map(of_case).collect()
    }

    fn pattern(self, below: &mut impl FnMut(usize) -> usize) -> Tree {
        let mut cases = self.cases();
        let (name, kinds) = cases.swap_remove(below(cases.len()));
        match (below(10), self) {
            (0, _) => Tree("or", vec![self.pattern(below), self.pattern(below)]),
            (_, Kind::Subject) => Tree(name, kinds.iter().map(|it| it.pattern(below)).collect()),
            (1..=5, _) => Tree("_", Vec::new()),
            (6 | 7, Kind::Number) => Tree(["...1", "1...2", "2..."][below(3)], Vec::new()),
            _ if name == OTHER => Tree("_", Vec::new()),
            _ => Tree(name, kinds.iter().map(|it| it.pattern(below)).collect()),
        }
    }
}

/// A text or an error that no pattern names.
const OTHER: &str = "other";

impl Tree {
    fn matches(&self, value: &Tree) -> bool {
        match self.0 {
            "_" => true,
            "or" => self.1.iter().any(|one| one.matches(value)),
            "...1" => value.0 <= "1",
            "1...2" => matches!(value.0, "1" | "2"),
            "2..." => value.0 >= "2",
            name => name == value.0 && self.1.iter().zip(&value.1).all(|(own, it)| own.matches(it)),
        }
    }

    fn source(&self) -> String {
        let parts = Vec::from_iter(self.1.iter().map(Tree::source));
        match self.0 {
            "or" => parts.join(" or "),
            name if parts.is_empty() => name.into(),
            name => format!("{name}({})", parts.join(", ")),
        }
    }
}

fn diagnostics(subject: &str, arms: &[String]) -> (String, Vec<FileDiagnostic>) {
    let arms: String = arms.iter().map(|arm| format!("{arm} => {{}}\n")).collect();
    let text = format!("{DECLARATIONS}fn f(x: {subject}, c: Bool) {{ match x {{\n{arms}}} }}");
    let mut db = ambit_sources::in_memory();
    let file = db.set_file("main.amb".as_ref(), &*text);
    (text, program_diagnostics(&db, file))
}

#[test]
fn a_match_is_refused_or_warned_of_just_as_its_values_say() {
    let mut state = 1_u64;
    let mut below = |limit: usize| {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        (state >> 33) as usize % limit
    };
    let (values, mut covered) = (Kind::Subject.values(), 0);
    for _ in 0..400 {
        let arms = Vec::from_iter(
            (0..=below(10)).map(|_| (Kind::Subject.pattern(&mut below), below(6) == 0)),
        );
        let written = |(pattern, has_guard): &(Tree, bool)| {
            pattern.source() + if *has_guard { " if c" } else { "" }
        };
        let (text, found) =
            diagnostics("(Item, u2, result(Text))", &Vec::from_iter(arms.iter().map(written)));

        let (mut left, mut dead) = (values.clone(), Vec::new());
        for (pattern, has_guard) in &arms {
            dead.push(!left.iter().any(|value| pattern.matches(value)));
            left.retain(|value| *has_guard || !pattern.matches(value));
        }
        let warned = |index: usize| {
            found.iter().filter(|it| it.code == WarningCode::UnreachablePattern.into()).any(|it| {
                let span = it.primary.span.span.range();
                text[..span.start].matches('\n').count() == 4 + index
                    && text[span] == arms[index].0.source()
            })
        };
        assert_eq!(Vec::from_iter((0..arms.len()).map(warned)), dead, "{text}");

        let errors = Vec::from_iter(found.iter().filter(|it| it.is_error()));
        assert_eq!(errors.len(), usize::from(!left.is_empty()), "{text}");
        let Some(error) = errors.first() else {
            covered += 1;
            continue;
        };
        // As a last arm, what is said to be missed can match, and no earlier arm takes any of it.
        let missed = error.message.strip_prefix("this `match` does not cover ").unwrap();
        let missed = missed.trim_end_matches(" and more").replace("), (", ") or (");
        let sure =
            arms.iter().filter(|(_, has_guard)| !has_guard).map(|(pattern, _)| pattern.source());
        let warnings = |arms: Vec<String>| {
            let (text, found) = diagnostics("(Item, u2, result(Text))", &arms);
            let dead = found.into_iter().filter(|it| !it.is_error());
            Vec::from_iter(dead.map(|it| text[it.primary.span.span.range()].to_owned()))
        };
        let alone = warnings(sure.clone().collect());
        assert_eq!(warnings(sure.clone().chain([missed.clone()]).collect()), alone, "{text}");
        assert_eq!(warnings([missed].into_iter().chain(sure).collect()), alone, "{text}");
    }
    assert!((50..350).contains(&covered), "{covered} of the matches cover their subject");
}

/// Each arm is a way to fail to put `holes + 1` pigeons into holes of their own, so together they
/// cover everything. No search by cases shows that in less than exponential time.
fn pigeonhole(holes: usize) -> (String, Vec<String>) {
    let columns = (holes + 1) * holes;
    let arm = |cells: &[usize], truth| {
        let cell = |column| if cells.contains(&column) { truth } else { "_" };
        format!("({})", Vec::from_iter((0..columns).map(cell)).join(", "))
    };
    let mut arms = Vec::new();
    for pigeon in 0..=holes {
        arms.push(arm(&Vec::from_iter(pigeon * holes..(pigeon + 1) * holes), "false"));
        for (other, hole) in (0..pigeon * holes).map(|cell| (cell / holes, cell % holes)) {
            arms.push(arm(&[pigeon * holes + hole, other * holes + hole], "true"));
        }
    }
    (format!("({})", vec!["Bool"; columns].join(", ")), arms)
}

#[test]
fn a_match_that_would_take_exponential_time_is_refused_unless_it_ends_with_a_wildcard() {
    let codes = |subject: &str, arms: &[String]| {
        Vec::from_iter(diagnostics(subject, arms).1.iter().map(|it| it.code))
    };
    let (subject, arms) = pigeonhole(3);
    assert_eq!(codes(&subject, &arms), []);
    let (subject, mut arms) = pigeonhole(9);
    let found = diagnostics(&subject, &arms).1;
    let shown = found.iter().map(|it| format!("[{}] {}: {:?}", it.code, it.message, it.help));
    expect![[r#"[E0207] this `match` is too complex to check: Some("end it with the arm `_ => …`, or match on fewer parts at a time")"#]].assert_eq(&String::from_iter(shown));
    arms.push("_".into());
    assert_eq!(codes(&subject, &arms), []);
}

#[test]
fn long_and_wide_matches_stay_within_the_budget() {
    let growing = (0..3000).map(|end| format!("0...{end}")).chain(["7".into()]);
    let table =
        (0..64 * 64).map(|cell| format!("({}, {})", cell / 64, cell % 64)).chain(["(1, _)".into()]);
    let one_of = |at: usize, truth| {
        format!(
            "({})",
            Vec::from_iter((0..60).map(|it| if it == at { truth } else { "_" })).join(", ")
        )
    };
    let diagonal = (0..60).map(|at| one_of(at, "true")).chain([one_of(59, "false"), "_".into()]);
    let wide = format!("({})", ["Bool"; 60].join(", "));
    for (subject, arms) in [
        ("integer(0..<3000)", growing.collect()),
        ("(u6, u6)", table.collect()),
        (&*wide, Vec::from_iter(diagonal)),
    ] {
        let codes = Vec::from_iter(diagnostics(subject, &arms).1.iter().map(|it| it.code));
        assert_eq!(codes, [WarningCode::UnreachablePattern.into()], "{subject}");
    }
}
