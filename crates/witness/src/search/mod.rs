//! The search for calls that trap at given checks.

mod descent;
mod explore;
mod feedback;
mod scale;

use ambit_hir::{Db, ItemSpan, SourceFile};
use ambit_types::eval::{self, Allowance, Observer, Reason, Role, Stop};
use ambit_types::trap::TrapKind;
use ambit_types::{Definitions, Instance};

use self::feedback::{Feedback, SiteId};
use self::scale::Scale;
use crate::call_source;
use crate::values::{Constants, Generator, Input, Shapes, shrink};

/// What it costs to make an input and start a run, in steps of the evaluator.
const STEPS_PER_RUN: u64 = 40;
/// How many elements are made or copied in the time of one step.
const ELEMENTS_PER_STEP: u64 = 8;
/// Once a function is known to trap, its other checks get only this part of the steps. Some of them
/// may be impossible to reach, behind the trap that is known.
const LATER_TARGETS_DIVISOR: u64 = 8;

/// A check at which a trap is wanted.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Target {
    pub check: ItemSpan,
    /// The ways in which it can fail, as several checks can have one span. Without any, all count.
    pub kinds: &'static [TrapKind],
    /// For a check in a callee, the call in the searched function that leads to it.
    pub call: Option<ItemSpan>,
}

/// A call that traps.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Witness {
    /// An expression that is valid in the file of the search.
    pub source: String,
    pub trap: eval::Trap,
    pub place: ItemSpan,
    /// Whether that is the target's check.
    pub is_on_target: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Findings {
    /// One for each target. No trap is given twice, so one that hides behind another has none.
    pub witnesses: Vec<Option<Witness>>,
    /// Whether there is none only because no call that was found can be written in the file.
    pub is_unwritten: bool,
    pub runs: u64,
    pub steps: u64,
}

/// How well a trap suits a target.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Fit {
    /// It suits no target. Still, it shows that the function has a bug.
    Elsewhere,
    /// It is the check but under another call, or another check under the call.
    Partial,
    Exact,
}

struct Hit {
    input: Input,
    fit: Fit,
    stop: Stop,
    allowance: Allowance,
}

struct Search<'a> {
    runner: Runner<'a>,
    shapes: &'a Shapes,
    targets: &'a [Target],
    hits: Vec<Option<Hit>>,
    generator: Generator<'a>,
    feedback: Feedback,
    /// The sites that belong to targets without an exact hit.
    aimed: Vec<SiteId>,
    scales: [Scale; 3],
    /// The one that is at work.
    scale: usize,
    least_size: u64,
    max_steps: u64,
}

/// Runs the function, and counts the work.
struct Runner<'a> {
    db: &'a dyn Db,
    file: SourceFile,
    function: Instance,
    shapes: &'a Shapes,
    runs: u64,
    steps: u64,
}

/// Searches for about `steps` steps of the evaluator, and takes as many again to shrink what it
/// finds. The same program always gives the same findings, which are written for the file.
pub fn search(
    db: &dyn Db,
    file: SourceFile,
    function: Instance,
    targets: &[Target],
    constants: Constants,
    steps: u64,
) -> Findings {
    let Some(shapes) = Shapes::new(db, function) else {
        return Findings {
            witnesses: vec![None; targets.len()],
            is_unwritten: false,
            runs: 0,
            steps: 0,
        };
    };
    let mut search = Search {
        runner: Runner { db, file, function, shapes: &shapes, runs: 0, steps: 0 },
        shapes: &shapes,
        targets,
        hits: targets.iter().map(|_| None).collect(),
        generator: Generator::new(&shapes, constants, 0),
        feedback: Feedback::default(),
        aimed: Vec::new(),
        scales: Scale::all(),
        scale: 0,
        least_size: shapes.size(&shapes.simplest_input()),
        max_steps: steps,
    };
    search.try_extremes();
    while !search.is_done() {
        db.unwind_if_revision_cancelled();
        search.take_turn();
    }
    let Search { mut runner, hits, .. } = search;
    let (runs, each) = (runner.runs, steps / hits.iter().flatten().count().max(1) as u64);
    let has_hit = hits.iter().any(Option::is_some);
    let witnesses = Vec::from_iter(hits.into_iter().map(|hit| runner.witness(hit?, each)));
    let is_unwritten = has_hit && witnesses.iter().all(Option::is_none);
    Findings { witnesses, is_unwritten, runs, steps: runner.steps }
}

impl Search<'_> {
    fn is_done(&self) -> bool {
        self.progress() >= self.max_steps || (0..self.hits.len()).all(|at| self.is_settled(at))
    }

    /// A long run of one scale takes nothing from the others, so the search is as far as the last of them.
    fn progress(&self) -> u64 {
        self.scales.iter().map(Scale::progress).min().unwrap_or(0)
    }

    fn is_settled(&self, target: usize) -> bool {
        self.hits[target].as_ref().is_some_and(|hit| hit.fit == Fit::Exact)
    }

    /// Gives a turn to the scale that is furthest behind its share.
    fn take_turn(&mut self) {
        let usage = |&at: &usize| self.scales[at].progress();
        self.scale = (0..self.scales.len()).min_by_key(usage).expect("there are scales");
        self.generator.max_length = self.scales[self.scale].max_length;
        // A turn that runs nothing must still bring the end nearer.
        self.scales[self.scale].spent += STEPS_PER_RUN / 4;
        self.explore();
    }

    fn run(&mut self, input: &Input) {
        self.feedback.start_run();
        let (scale, size) = (&self.scales[self.scale], self.shapes.size(input));
        let added = size.saturating_sub(self.least_size);
        if added > scale.max_size() || scale.progress() >= self.max_steps {
            self.scales[self.scale].spent += size.min(scale.max_size()) / ELEMENTS_PER_STEP;
            return;
        }
        // A loop over a fixed array must be able to finish at every scale.
        let steps = (scale.allowance.steps + 20 * self.least_size).min(self.max_steps);
        let allowance = Allowance { steps, ..scale.allowance };
        let (before, known) = (self.runner.steps, self.feedback.sites.len());
        let (stop, steps) = self.runner.run(input, allowance, &mut self.feedback);
        let cost = self.runner.steps - before;
        self.scales[self.scale].spent += cost;

        let (is_new, may_drift) = (self.feedback.cover(), self.generator.one_in(8));
        for (at, scale) in self.scales.iter_mut().enumerate() {
            let is_small = steps < scale.allowance.steps && added <= scale.max_length as u64;
            if at < self.scale && !is_small {
                continue;
            }
            // Changing an input that ran out of steps gives more of the kind, which use up the scale's share.
            let is_slow = at == self.scale && steps >= allowance.steps;
            scale.corpus.extend((is_new && !is_slow).then(|| input.clone()));
            for &site in &self.feedback.reached {
                if !is_slow || scale.nearest(site).is_none() {
                    let sides = self.feedback.sites[site].nearest().expect("the run reached it");
                    scale.offer(site, input, sides, cost, may_drift && at == self.scale);
                }
            }
        }
        let is_hit = stop.is_some_and(|stop| self.record(input, stop, allowance));
        if is_hit {
            self.aimed.clear();
        }
        self.aim(if is_hit { 0 } else { known });
    }

    /// Notes which sites, from this one on, belong to the targets that are left.
    fn aim(&mut self, first: SiteId) {
        for (id, site) in self.feedback.sites.iter().enumerate().skip(first) {
            let belongs = |(at, target @ Target { check, .. }): (usize, &Target)| {
                let (inner, outer) = (site.place.span, check.span);
                !self.is_settled(at)
                    && site.place.item == check.item
                    && (outer.start <= inner.start && inner.end <= outer.end)
                    && (!matches!(site.role, Role::Branch | Role::Truth)
                        || target.allows(TrapKind::AssertionFailed))
            };
            if self.targets.iter().enumerate().any(belongs) {
                self.aimed.push(id);
            }
        }
    }

    /// Gives the trap to the target that it suits best, and says whether that is a gain.
    fn record(&mut self, input: &Input, stop: Stop, allowance: Allowance) -> bool {
        let fits = Vec::from_iter(self.targets.iter().map(|target| target.fit(&stop)));
        let fit = fits.iter().copied().max().unwrap_or(Fit::Elsewhere);
        let is_first = self.hits.iter().all(Option::is_none);
        let is_gain =
            |&at: &usize| fits[at] == fit && self.hits[at].as_ref().is_none_or(|old| old.fit < fit);
        let target = (0..fits.len()).find(is_gain).filter(|_| is_first || fit > Fit::Elsewhere);
        let Some(target) = target else { return false };
        if is_first {
            let rest = self.progress() + self.max_steps / LATER_TARGETS_DIVISOR;
            self.max_steps = self.max_steps.min(rest);
        }
        self.hits[target] = Some(Hit { input: input.clone(), fit, stop, allowance });
        true
    }
}

impl Target {
    fn allows(&self, kind: TrapKind) -> bool {
        self.kinds.is_empty() || self.kinds.contains(&kind)
    }

    fn fit(&self, stop: &Stop) -> Fit {
        let place = |frame: Option<&(_, _)>| frame.map(|&(item, span)| ItemSpan { item, span });
        let is_check = place(stop.stack.first()) == Some(self.check)
            && trap(stop).is_some_and(|trap| self.allows(trap.kind));
        let is_call =
            self.call.map(|call| stop.stack.len() > 1 && place(stop.stack.last()) == Some(call));
        match (is_check, is_call) {
            (true, None | Some(true)) => Fit::Exact,
            (true, Some(false)) | (false, Some(true)) => Fit::Partial,
            (false, None | Some(false)) => Fit::Elsewhere,
        }
    }
}

/// The trap, if it is one that `proven` promises to rule out.
fn trap(stop: &Stop) -> Option<&eval::Trap> {
    use TrapKind::{NumberTooLarge, OutOfMemory, StackOverflow};
    let Reason::Trap(trap) = &stop.reason else { return None };
    let is_exempt =
        trap.is_unproven || matches!(trap.kind, NumberTooLarge | OutOfMemory | StackOverflow);
    (!is_exempt).then_some(trap)
}

impl Runner<'_> {
    /// Gives the stop if it is a trap, and the steps that the function took.
    fn run(
        &mut self,
        input: &Input,
        allowance: Allowance,
        observer: &mut dyn Observer,
    ) -> (Option<Stop>, u64) {
        let (program, arguments) = (Definitions(self.db), self.shapes.arguments(input));
        let trial = eval::trial(&program, observer, self.function, arguments, allowance);
        let elements = self.shapes.size(input) + trial.used.elements;
        self.runs += 1;
        self.steps += STEPS_PER_RUN + trial.used.steps + elements / ELEMENTS_PER_STEP;
        (trial.stop.filter(|stop| trap(stop).is_some()), trial.used.steps)
    }

    /// Shrinks the hit to a call with the same kind of trap, at the same place and under the same call.
    fn witness(&mut self, hit: Hit, steps: u64) -> Option<Witness> {
        let Hit { input, fit, mut stop, allowance } = hit;
        let identity = |stop: &Stop| {
            (
                trap(stop).map(|trap| trap.kind),
                stop.stack.first().copied(),
                stop.stack.last().copied(),
            )
        };
        let (shapes, wanted, end) = (self.shapes, identity(&stop), self.steps + steps);
        let shrunk = shrink(shapes, input, &mut |candidate| {
            (self.steps < end).then(|| {
                let same =
                    self.run(candidate, allowance, &mut ()).0.filter(|own| identity(own) == wanted);
                same.map(|same| stop = same).is_some()
            })
        });
        let (item, span) = stop.place(self.db)?;
        Some(Witness {
            source: call_source(self.db, self.file, self.function, &shapes.arguments(&shrunk))?,
            trap: trap(&stop)?.clone(),
            place: item.at(span),
            is_on_target: fit == Fit::Exact,
        })
    }
}
