//! The instances that a file uses, and the chain of uses that leads to each.
//!
//! Checking an item logs the instances that it names. A breadth-first walk of those logs, from the
//! file's items that are not generic, finds each instance by a shortest chain.

use std::collections::VecDeque;
use std::collections::hash_map::Entry;

use ambit_hir::{Db, Diagnostic, ErrorCode, ItemKind, ItemSpan, Label, SourceFile, Span};
use rustc_hash::FxHashMap;

use super::Instance;
use super::limits::{LONGEST_CHAIN, MOST_INSTANCES};
use crate::queries::{Findings, findings, is_usable};

/// A longer chain is shown by so many uses at each end.
const USES_SHOWN: usize = 3;
const LONGEST_NAME: usize = 80;

/// A place that names an instance.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Use {
    pub place: ItemSpan,
    pub instance: Instance,
}

impl Use {
    fn name(self, db: &dyn Db) -> String {
        let name = self.instance.full_name(db);
        match name.char_indices().nth(LONGEST_NAME) {
            Some((end, _)) => format!("{}…", &name[..end]),
            None => name,
        }
    }
}

#[derive(Default, PartialEq, Eq)]
pub(crate) struct Reach {
    /// In the order of the walk.
    pub instances: Vec<Instance>,
    /// For each of them the code that was found to use it, and where.
    users: FxHashMap<Instance, (Instance, Span)>,
    /// The first instance that passed a limit.
    excess: Option<(Instance, Limit)>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Limit {
    Chain,
    Count,
    /// That of a [`Frame`](super::Frame).
    Nesting,
}

impl Instance {
    /// The instances of generic functions, and the literals, that the file's items use, directly or
    /// through one another. Their order follows from the source alone.
    pub fn functions_used_by(db: &dyn Db, file: SourceFile) -> &[Instance] {
        functions_used(db, file)
    }

    /// The uses that lead to it from an item of the file, that item's first. A literal counts as
    /// the code that it is written in. It is empty for code that is not generic.
    pub fn chain(self, db: &dyn Db, file: SourceFile) -> Vec<Use> {
        reach(db, file).chain(db, self)
    }

    /// A diagnostic about this instance as the file's author sees it: at their own line, followed by
    /// the [`chain`](Self::chain) and the place of the fault.
    pub fn with_chain(
        self,
        db: &dyn Db,
        file: SourceFile,
        found: Diagnostic<ItemSpan>,
    ) -> Diagnostic<ItemSpan> {
        reach(db, file).with_chain(db, self, found)
    }
}

#[salsa::tracked(returns(deref))]
fn functions_used(db: &dyn Db, file: SourceFile) -> Vec<Instance> {
    let has_code = |instance: &Instance| {
        let is_function = matches!(instance, Instance::Literal(_))
            || instance.item(db).kind(db) == ItemKind::Function;
        is_function && !instance.is_open(db)
    };
    let is_usable = is_usable(db, file);
    reach(db, file).instances.iter().copied().filter(|it| is_usable && has_code(it)).collect()
}

#[salsa::tracked]
pub(crate) fn reach(db: &dyn Db, file: SourceFile) -> Reach {
    let items = file.items(db).iter().filter(|item| !item.flags(db).is_generic);
    let roots = items.map(|&item| Instance::Plain(item));
    Reach::of(db, roots.flat_map(|root| findings(db, root).into_iter().map(move |it| (root, it))))
}

impl Reach {
    /// What is reached from the findings of code that is not generic.
    pub fn of<'a>(db: &'a dyn Db, roots: impl Iterator<Item = (Instance, &'a Findings)>) -> Self {
        let mut queue = VecDeque::from_iter(roots.map(|(user, found)| (user, found, 0)));
        let (mut reach, mut cut_short) = (Reach::default(), None);
        while let Some((user, found, length)) = queue.pop_front() {
            if found.is_cut_short {
                cut_short.get_or_insert((user, Limit::Nesting));
            }
            for &(instance, span) in &found.instances {
                let Entry::Vacant(entry) = reach.users.entry(instance) else { continue };
                entry.insert((user, span));
                let length = length + usize::from(!matches!(instance, Instance::Literal(_)));
                if reach.instances.len() == MOST_INSTANCES {
                    reach.excess.get_or_insert((instance, Limit::Count));
                    return reach;
                } else if length > LONGEST_CHAIN {
                    reach.excess.get_or_insert((instance, Limit::Chain));
                } else {
                    reach.instances.push(instance);
                    queue.extend(
                        findings(db, instance).into_iter().map(|it| (instance, it, length)),
                    );
                }
            }
        }
        Reach { excess: reach.excess.or(cut_short), ..reach }
    }

    pub fn is_within_limits(&self) -> bool {
        self.excess.is_none()
    }

    fn chain(&self, db: &dyn Db, mut instance: Instance) -> Vec<Use> {
        let mut chain = Vec::new();
        while let Some(&(user, span)) = self.users.get(&instance) {
            if !matches!(instance, Instance::Literal(_)) {
                chain.push(Use { place: user.item(db).at(span), instance });
            }
            instance = user;
        }
        chain.reverse();
        chain
    }

    pub fn with_chain(
        &self,
        db: &dyn Db,
        instance: Instance,
        mut found: Diagnostic<ItemSpan>,
    ) -> Diagnostic<ItemSpan> {
        let chain = self.chain(db, instance);
        let Some(last) = chain.last() else { return found };
        let Label { span, text } = found.primary;
        let colon = if text.is_empty() { "" } else { ": " };
        let text = format!("in `{}`{colon}{text}", last.name(db));
        let mut labels = labels(db, &chain, &mut found.notes);
        found.primary = labels.next().expect("the chain is not empty");
        found.secondary = labels.chain([Label { span, text }]).chain(found.secondary).collect();
        // An edit that suits this instance may break the others.
        found.fix = None;
        found
    }

    pub fn diagnostic(&self, db: &dyn Db) -> Option<Diagnostic<ItemSpan>> {
        let (instance, limit) = self.excess?;
        let (message, help) = match limit {
            Limit::Chain => (
                format!("this leads to a chain of more than {LONGEST_CHAIN} instances"),
                "end it in the `else` of an `if` on a compile-time parameter, \
                or pass what changes as an ordinary argument",
            ),
            Limit::Nesting => (
                "too many other instances are needed to check this one".into(),
                "see that its types and constants do not lead to ever more instances",
            ),
            Limit::Count => (
                format!("this file needs more than {MOST_INSTANCES} instances"),
                "pass what changes as an ordinary argument",
            ),
        };
        let mut notes = Vec::new();
        let mut labels = labels(db, &self.chain(db, instance), &mut notes);
        let place = instance.item(db).name_span(db);
        let mut error = Diagnostic::error(ErrorCode::EndlessInstances, place, message);
        error.primary = labels.next().unwrap_or(error.primary);
        Some(Diagnostic { secondary: labels.collect(), notes, ..error }.with_help(help))
    }
}

/// Adds a note if it leaves out the middle of the chain.
fn labels(
    db: &dyn Db,
    chain: &[Use],
    notes: &mut Vec<String>,
) -> impl Iterator<Item = Label<ItemSpan>> + use<> {
    let hidden = chain.len().saturating_sub(2 * USES_SHOWN);
    let hidden = if hidden > 1 { USES_SHOWN..USES_SHOWN + hidden } else { 0..0 };
    if !hidden.is_empty() {
        notes.push(format!("{} uses in the middle of the chain are left out", hidden.len()));
    }
    let label = |(index, link): (usize, &Use)| {
        let user = match index.checked_sub(1) {
            Some(before) => format!("`{}`", chain[before].name(db)),
            None => "this".into(),
        };
        Label { span: link.place, text: format!("{user} uses `{}`", link.name(db)) }
    };
    let shown = chain.iter().enumerate().filter(|(index, _)| !hidden.contains(index));
    Vec::from_iter(shown.map(label)).into_iter()
}
