//! Loops of the shapes that the analysis and the optimiser know. Each is sure to end.

use ambit_interval::{Interval, Number};

use super::Generator;
use super::exact::Term;
use super::profile::Profile;
use super::scope::{Collection, CollectionKind, Loop};
use super::ty::Type;

/// The budget that a loop over a whole list takes.
pub const WHOLE_LIST: u32 = 200;

impl Generator {
    pub fn repeat(&mut self) {
        if self.chance(60) || self.variable(|variable| variable.mutable).is_none() {
            self.new_variable();
        }
        let collection = self.collection(|_| true).filter(|_| self.scope.budget >= WHOLE_LIST);
        match (self.rng.u32(..24), collection) {
            (0..4, Some(collection)) => self.over_elements(&collection),
            (4..12, Some(collection)) => self.over_indexes(&collection),
            (12 | 13, Some(collection)) => self.over_grid(&collection),
            (14..17, Some(collection)) => self.with_cursor(&collection),
            (17, Some(collection)) => self.with_two_cursors(&collection),
            (18, Some(collection)) => self.by_halves(&collection),
            (19, _) if self.scope.budget >= 70 => self.over_digits(),
            _ => self.over_few(),
        }
    }

    pub fn enter_loop(&mut self, kind: Loop, steps: u32) {
        // An enclosing `while` still forbids a `push`.
        self.scope.within = self.scope.within.filter(|&outer| outer == Loop::While).or(Some(kind));
        self.scope.budget /= steps;
        self.scope.nesting += 1;
    }

    fn loop_body(&mut self) {
        for _ in 0..self.pick(&[1, 1, 1, 2, 2, 3]) {
            if self.profile == Profile::Loops || self.chance(50) {
                self.plain_step()
            } else {
                self.statement()
            }
            if self.has_carried_values() && self.chance(60) {
                let condition = self.condition(0);
                self.carry_value(&condition);
                if self.chance(25) {
                    self.leave();
                }
            }
        }
    }

    /// A step without calls or output, which would keep the loop from being transformed.
    fn plain_step(&mut self) {
        let sum = self.variable(|variable| variable.mutable);
        let target = self.collection(|c| c.mutable).filter(|_| !self.scope.cursors.is_empty());
        let element = target.and_then(|target| self.element(&target));
        match (self.rng.u32(..24), sum, element) {
            (0..5, _, Some(element)) => self.overwrite(&element),
            (5..8, _, Some(element)) => self.update(&element),
            (8..11, ..) if self.scope.nesting < 3 => self.branch(Self::plain_step),
            (11, ..) => self.leave(),
            (12 | 13, ..) => {
                self.bind();
                self.assign();
            }
            (14, ..) if self.scope.nesting < 3 => self.repeat(),
            (15 | 16, Some(sum), _) => self.overwrite(&sum),
            (_, Some(sum), _) => self.update(&sum),
            _ => self.assign(),
        }
    }

    fn over_elements(&mut self, collection: &Collection) {
        let (name, mut subject) = (self.fresh("x"), collection.name.clone());
        if !matches!(collection.kind, CollectionKind::Array(_)) && self.chance(15) {
            subject += &format!("[{}..<{}]", self.rng.u32(..2), self.extent(collection).text);
        }
        self.block(&format!("for {name} in {subject}"), |this| {
            // Twice, so that it is picked more often.
            for _ in 0..2 {
                this.declare(
                    &format!("{name}{}", collection.field),
                    collection.element.clone(),
                    false,
                );
            }
            this.enter_loop(Loop::For, WHOLE_LIST);
            this.loop_body();
        });
    }

    /// The collection's length, or a number near it.
    fn extent(&mut self, collection: &Collection) -> Term {
        let length = collection.length();
        match (self.rng.u32(..10), self.rng.choice(self.scope.counts.clone())) {
            (0..3, Some(count)) => count,
            (3, Some(count)) => count.with("min", &length).unwrap_or(length),
            _ => length,
        }
    }

    /// Lets the body index with `cursor + before` to `cursor + after`, and at times one further.
    fn offer_cursors(&mut self, cursor: &Term, before: i32, after: i32) {
        let (low, high) = (before - i32::from(self.chance(4)), after + i32::from(self.chance(6)));
        self.scope.cursors.clear();
        self.scope.cursors.extend([low, high, 0].map(|offset| cursor.plus(offset)));
    }

    fn over_indexes(&mut self, collection: &Collection) {
        let (before, after) = (self.pick(&[0, 0, 0, 1, 2]), self.pick(&[0, 0, 0, 1, 3]));
        let (extent, stride) = (self.extent(collection), self.pick(&[1, 1, 1, 1, 1, 2, 3]));
        let end = if stride == 1 { extent.clone() } else { extent.by("/", stride) }.plus(-after);
        let offset = self.rng.choice(self.scope.counts.clone()).filter(|_| self.chance(12));
        self.over_range(&Term::literal(before), &end, WHOLE_LIST, |this, index| {
            let cursor = match (stride, offset) {
                (1, None) if this.chance(10) => extent.plus(-1).with("-", index),
                (1, Some(offset)) => index.with("+", &offset.by("mod", 3)),
                (1, None) => Some(index.clone()),
                _ => Some(index.by("*", stride)),
            };
            this.offer_cursors(&cursor.expect("a sum has a result"), -before, after);
            this.loop_body();
        });
    }

    fn over_grid(&mut self, collection: &Collection) {
        let name = self.fresh("width");
        let width = self.leaf().by("mod1", self.pick(&[4, 9, 40]));
        let ty = Type::unsigned(self.pick(&[8, 16, 32, 64]));
        self.line(format!("let {name}: {} = keep({}({}))", ty.name, ty.name, width.text));
        let width = self.declare(&name, ty, false).term();
        let Some(rows) = self.extent(collection).with("/", &width) else { return };
        let (rows, border) = (rows.plus(self.pick(&[0, 0, 0, 0, 0, 1])), self.rng.i32(0..2));
        self.over_range(&Term::literal(border), &rows.plus(-border), 10, |this, y| {
            this.over_range(
                &Term::literal(border),
                &width.plus(-border),
                WHOLE_LIST / 10,
                |this, x| {
                    let at = y
                        .with("*", &width)
                        .and_then(|row| row.with("+", x))
                        .expect("it has a result");
                    this.offer_cursors(&at, -border, border);
                    let neighbours =
                        ["-", "+"].map(|operator| at.with(operator, &width).filter(|_| border > 0));
                    this.scope.cursors.extend(neighbours.into_iter().flatten());
                    this.loop_body();
                },
            );
        });
    }

    /// A few steps, from anywhere on the number line.
    fn over_few(&mut self) {
        let most = self.pick(&[3, 8, 20, 70, 300]).min(self.scope.budget.max(2));
        let count =
            self.rng.choice(self.scope.counts.clone()).filter(|_| self.scope.budget >= WHOLE_LIST);
        let (steps, weight) = match (self.rng.u32(..4), count) {
            (0 | 1, Some(count)) => (count, WHOLE_LIST),
            (2, _) => (self.leaf().by("mod", most + 1), most),
            _ => (Term::literal(most), most),
        };
        let start = match self.variable(|_| true) {
            Some(variable) if self.chance(30) => variable.term(),
            _ => Term::literal(self.pick(&[0, 0, 1, -2])),
        };
        let end = start.with("+", &steps).expect("a sum has a result");
        self.over_range(&start, &end, weight, |this, _| this.loop_body());
    }

    /// Visits `start..<end`, or some of it, in one of the ways that a `for` can.
    fn over_range(
        &mut self,
        start: &Term,
        end: &Term,
        steps: u32,
        body: impl FnOnce(&mut Self, &Term),
    ) {
        let (name, last) = (self.fresh("n"), end.plus(-1));
        let range = match self.rng.u32(..4) {
            0 => format!("{}...{}", start.text, last.text),
            _ => format!("{}..<{}", start.text, end.text),
        };
        let range = match self.rng.u32(..20) {
            0 | 1 => format!("({range}).reverse()"),
            2 => format!("({range}).step({})", self.rng.u32(1..5)),
            3 => format!("({range}).step({})", self.leaf().by("mod1", 4).text),
            4 => format!("({range}).step({}).reverse()", self.rng.u32(2..4)),
            _ => range,
        };
        let values = Interval::new(start.range.lo().cloned(), last.range.hi().cloned());
        let Some(values) = values.filter(|values| *values == values.capped()) else { return };
        self.block(&format!("for {name} in {range}"), |this| {
            let index = this.declare(&name, Type::exact(values), false).term();
            this.enter_loop(Loop::For, steps);
            body(this, &index);
        });
    }

    /// A variable that only its loop changes.
    fn new_cursor(&mut self, start: &Term) -> Term {
        let ranges = [
            Interval::ALL,
            Interval::ALL,
            Interval::signed(32),
            Interval::signed(64),
            Interval::unsigned(32),
            Interval::unsigned(8),
        ];
        let ty = Type::exact(
            Some(self.pick(&ranges))
                .filter(|range| range.overlaps(&start.range))
                .unwrap_or(Interval::ALL),
        );
        let name = self.fresh("at");
        self.line(format!("var {name}: {} = {}", ty.name, start.text));
        self.declare(&name, ty, false).term()
    }

    fn while_loop(&mut self, condition: &str, steps: u32, body: impl FnOnce(&mut Self)) {
        self.block(&format!("while {condition}"), |this| {
            this.enter_loop(Loop::While, steps);
            body(this);
        });
    }

    fn with_cursor(&mut self, collection: &Collection) {
        let (cursor, reach) = (self.new_cursor(&Term::literal(0)), self.pick(&[0, 0, 1, 3]));
        let follower = self.chance(40).then(|| self.new_cursor(&Term::literal(0)));
        let last = self.extent(collection).plus(-1);
        let condition = self.at_most(&cursor.plus(reach), &last);
        self.while_loop(&condition, WHOLE_LIST, |this| {
            this.offer_cursors(&cursor, 0, reach);
            this.scope.cursors.extend(follower.clone());
            this.loop_body();
            if let Some(follower) = &follower {
                let (condition, step) = (this.condition(0), this.pick(&[1, 1, 1, 2]));
                this.line(format!("if {condition} {{ {} += {step} }}", follower.text));
            }
            let step = if this.chance(20) {
                this.leaf().by("mod1", 3)
            } else {
                Term::literal(this.rng.i32(1..=reach + 1))
            };
            this.line(format!("{} += {}", cursor.text, step.text));
            if this.chance(15) {
                this.plain_step();
            }
        });
        self.observe(&cursor.text);
    }

    /// Two cursors at the collection's ends, and the condition that they have not met.
    fn ends_of(&mut self, collection: &Collection) -> (Term, Term, String) {
        let low = self.new_cursor(&Term::literal(0));
        let top = collection.length().plus(self.pick(&[-1, -1, 0]));
        let high = self.new_cursor(&top);
        let condition = format!("{} {} {}", low.text, self.pick(&["<", "<", "<="]), high.text);
        (low, high, condition)
    }

    fn with_two_cursors(&mut self, collection: &Collection) {
        let (low, high, condition) = self.ends_of(collection);
        self.while_loop(&condition, WHOLE_LIST, |this| {
            this.scope.cursors = vec![high.plus(this.pick(&[0, -1])), low.clone()];
            this.loop_body();
            let (choice, up, down) = (this.condition(0), &low.text, &high.text);
            let steps = [
                format!("{up}++; {down}--"),
                format!("if {choice} {{ {up}++ }} else {{ {down}-- }}"),
            ];
            let step = this.pick(&steps);
            this.line(step);
        });
    }

    fn by_halves(&mut self, collection: &Collection) {
        let ((low, high, condition), name) = (self.ends_of(collection), self.fresh("middle"));
        let Some(middle) = low.with("+", &high).map(|sum| sum.by("/", 2)) else { return };
        self.while_loop(&condition, 12, |this| {
            this.line(format!("let {name} = {}", middle.text));
            this.scope.cursors = vec![this.declare(&name, Type::exact(middle.range), false).term()];
            this.loop_body();
            let (choice, low, high) = (this.condition(0), &low.text, &high.text);
            let gap = if condition.contains("<=") { 1 } else { this.rng.u32(..2) };
            this.line(format!(
                "if {choice} {{ {low} = {name} + 1 }} else {{ {high} = {name} - {gap} }}"
            ));
        });
        self.observe(&low.text);
    }

    /// A value that shrinks to nothing, or doubles until it passes a bound.
    fn over_digits(&mut self) {
        let (name, start) =
            (self.fresh("rest"), self.leaf().by("mod", Number::pow2(self.pick(&[8, 32, 64, 70]))));
        let ty = Type::exact(self.pick(&[Interval::ALL, start.range.join(&Interval::unsigned(2))]));
        self.line(format!("var {name}: {} = {}", ty.name, start.text));
        let limit = self.constant_in(&Interval::unsigned(66)).text;
        let (condition, step) = match self.rng.u32(..4) {
            0 => (format!("{name} != 0"), format!("{name} >>= {}", self.rng.u32(1..9))),
            1 if !ty.range.is_bounded() => {
                (format!("{name} < {limit}"), format!("{name} = 2 * {name} + 1"))
            }
            2 => (format!("{name} != 0"), format!("{name} &= {name} - 1")),
            _ => (format!("{name} > 0"), format!("{name} /= {}", self.pick(&[2, 3, 10]))),
        };
        self.declare(&name, ty, false);
        self.while_loop(&condition, 70, |this| {
            this.loop_body();
            this.line(step);
        });
    }
}
