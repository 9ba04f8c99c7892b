//! Finds the lowest value of a sum under linear inequalities, by the simplex method in exact integers.
//!
//! The state is a point and one *column* for each atom: a direction that leaves one row, the column's
//! tight row, while all other tight rows stay at 0. Everything has one denominator, by which each
//! pivot divides exactly (Bareiss). Rows and atoms can be added at any time.
//!
//! No answer rests on that state. A bound is given only after adding up the rows that show it.

use std::borrow::Cow;
use std::rc::Rc;

use ambit_interval::{Interval, Number};
use smallvec::SmallVec;

use super::{Atom, Linear};

/// A lower bound of a sum. A later variant says more.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum LowerBound {
    Unknown,
    At(Number),
    /// The rows contradict one another.
    Impossible,
}

#[derive(Clone)]
pub(crate) struct Simplex {
    atoms: Vec<Atom>,
    /// What the rows of a single atom say of each.
    bounds: Vec<Interval>,
    /// The cases of a question share their rows, and their directions until they change them.
    rows: Vec<Rc<Row>>,
    /// How many of the first rows are known to hold at the point.
    satisfied: usize,
    point: Vec<Number>,
    columns: Vec<Column>,
    denominator: Number,
}

struct Row {
    sum: Linear,
    /// Where each of its atoms is in [`Simplex::atoms`].
    positions: SmallVec<[u16; 8]>,
}

#[derive(Clone)]
struct Column {
    /// Entries past its end are 0.
    direction: Rc<Vec<Number>>,
    /// Without one, the point is free to move both ways.
    tight: Option<usize>,
}

impl LowerBound {
    pub const ZERO: Self = Self::At(Number::ZERO);

    pub fn number(self) -> Option<Number> {
        match self {
            Self::At(number) => Some(number),
            Self::Unknown | Self::Impossible => None,
        }
    }
}

impl Row {
    fn dot(&self, vector: &[Number]) -> Number {
        let mut sum = Number::ZERO;
        for ((_, factor), &position) in self.sum.terms().iter().zip(&self.positions) {
            if let Some(entry) = vector.get(usize::from(position)).filter(|entry| !entry.is_zero())
            {
                sum.add_product(factor, entry);
            }
        }
        sum
    }
}

impl Simplex {
    pub fn new() -> Self {
        const USUAL_ATOMS: usize = 12;
        Self {
            atoms: Vec::with_capacity(USUAL_ATOMS),
            bounds: Vec::with_capacity(USUAL_ATOMS),
            rows: Vec::with_capacity(4 * USUAL_ATOMS),
            satisfied: 0,
            point: Vec::with_capacity(USUAL_ATOMS),
            columns: Vec::with_capacity(USUAL_ATOMS),
            denominator: Number::ONE,
        }
    }

    /// In the order in which they were added.
    pub fn atoms(&self) -> &[Atom] {
        &self.atoms
    }

    pub fn constraints(&self) -> impl ExactSizeIterator<Item = &Linear> {
        self.rows.iter().map(|row| &row.sum)
    }

    pub fn bounds(&self, atom: Atom) -> Option<&Interval> {
        Some(&self.bounds[self.position(atom)?])
    }

    /// An atom's value at the current point, times [`Self::denominator`].
    pub fn coordinate(&self, atom: Atom) -> Option<&Number> {
        Some(&self.point[self.position(atom)?])
    }

    pub fn denominator(&self) -> &Number {
        &self.denominator
    }

    /// Whether the row holds at the current point; false if it has another atom.
    pub fn satisfies(&self, row: &Linear) -> bool {
        let mut value = &row.constant * &self.denominator;
        for (atom, factor) in row.terms() {
            let Some(coordinate) = self.coordinate(*atom) else { return false };
            value.add_product(factor, coordinate);
        }
        !value.is_negative()
    }

    /// Does nothing if the atom is there already.
    pub fn add_atom(&mut self, atom: Atom, bounds: &Interval) {
        if self.position(atom).is_some() {
            return;
        }
        let start = bounds.saturate(&Number::ZERO);
        let position = self.atoms.len();
        let mut direction = vec![Number::ZERO; position + 1];
        direction[position] = self.denominator.clone();
        let tight = (bounds.lo() == Some(&start)).then_some(self.rows.len());
        self.columns.push(Column { direction: direction.into(), tight });
        self.point.push(start * &self.denominator);
        self.atoms.push(atom);
        self.bounds.push(bounds.clone());
        let position = position.try_into().expect("a question has few atoms");
        for (factor, end) in [(1, bounds.lo().map(|lo| -lo)), (-1, bounds.hi().cloned())] {
            let Some(constant) = end else { continue };
            let sum = Linear::term(factor.into(), atom, constant);
            self.rows.push(Row { sum, positions: SmallVec::from_slice(&[position]) }.into());
        }
    }

    /// Its atoms must have been added. Tells whether it says more than their bounds and earlier rows.
    pub fn add_constraint(&mut self, sum: &Linear) -> bool {
        let sum =
            if sum.has_unit() { Cow::Borrowed(sum) } else { Cow::Owned(sum.clone().tightened()) };
        let bounds = |atom| self.bounds(atom).expect("the atoms of a row are added first");
        let is_stronger = |old: &Linear| old.terms() == sum.terms() && old.constant <= sum.constant;
        if sum.holds_within(bounds) || self.constraints().any(is_stronger) {
            return false;
        }
        let row = self.located(sum.into_owned()).expect("the atoms of a row are added first");
        if let ([(_, factor)], &[position]) = (row.sum.terms(), &row.positions[..]) {
            let (bounds, constant) = (&mut self.bounds[usize::from(position)], &row.sum.constant);
            let side = if factor.is_positive() {
                Interval::at_least(-constant)
            } else {
                Interval::at_most(constant)
            };
            *bounds = bounds.meet(&side).unwrap_or(side);
        }
        self.rows.push(row.into());
        true
    }

    /// Moves to a point where the sum is lowest. `None` if the steps run out first.
    pub fn minimise(&mut self, sum: &Linear, steps: &mut usize) -> Option<LowerBound> {
        let objective = self.located(sum.clone())?;
        while let Some(broken) = self.first_broken() {
            self.spend(steps)?;
            let slopes = self.slopes(&self.rows[broken]);
            let Some(column) = self.entering(&slopes, 1) else {
                let slopes: Vec<Number> = slopes.iter().map(|slope| -slope).collect();
                let bound = self.certified(&-&self.rows[broken].sum, &slopes)?;
                return bound.is_positive().then_some(LowerBound::Impossible);
            };
            self.pivot(broken, column, &slopes);
            self.satisfied = 0;
        }
        loop {
            self.spend(steps)?;
            let slopes = self.slopes(&objective);
            let Some(column) = self.entering(&slopes, -1) else {
                return self.certified(sum, &slopes).map(LowerBound::At);
            };
            let Some(blocking) = self.blocking(column, -slopes[column].signum()) else {
                return Some(LowerBound::Unknown);
            };
            self.pivot(blocking, column, &self.slopes(&self.rows[blocking]));
        }
    }

    /// A row that all integer solutions satisfy, and the current point does not (Gomory's cut).
    /// It is a rounded sum of rows with factors that are not negative.
    pub fn cut(&self) -> Option<Linear> {
        let cut_at = |position: usize| {
            let add =
                |sum: Linear, column: &Column| match (column.tight, column.direction.get(position))
                {
                    (Some(row), Some(entry)) => {
                        sum.add_multiple(&self.rows[row].sum, &entry.mod_floor(&self.denominator))
                    }
                    _ => sum,
                };
            self.columns.iter().fold(Linear::default(), add).tightened()
        };
        self.fractions().map(cut_at).find(|cut| cut.is_small() && !self.satisfies(cut))
    }

    /// An atom that is not an integer at the current point, and the integer below it.
    pub fn fraction(&self) -> Option<(Atom, Number)> {
        let narrowest = |&position: &usize| {
            let size = self.bounds[position].size();
            (size.is_none(), size)
        };
        let position = self.fractions().min_by_key(narrowest)?;
        Some((self.atoms[position], self.point[position].div_floor(&self.denominator)))
    }

    fn fractions(&self) -> impl Iterator<Item = usize> {
        let count = if self.denominator == Number::ONE { 0 } else { self.atoms.len() };
        (0..count).filter(|&position| !self.point[position].mod_floor(&self.denominator).is_zero())
    }

    fn position(&self, atom: Atom) -> Option<usize> {
        self.atoms.iter().position(|&own| own == atom)
    }

    fn located(&self, sum: Linear) -> Option<Row> {
        let mut positions = SmallVec::new();
        for atom in sum.atoms() {
            positions.push(self.position(atom)?.try_into().ok()?);
        }
        Some(Row { sum, positions })
    }

    fn value(&self, row: &Row) -> Number {
        let mut value = row.dot(&self.point);
        value.add_product(&row.sum.constant, &self.denominator);
        value
    }

    fn first_broken(&mut self) -> Option<usize> {
        let rest = &self.rows[self.satisfied..];
        self.satisfied += rest.iter().take_while(|row| !self.value(row).is_negative()).count();
        (self.satisfied < self.rows.len()).then_some(self.satisfied)
    }

    fn slopes(&self, row: &Row) -> Vec<Number> {
        self.columns.iter().map(|column| row.dot(&column.direction)).collect()
    }

    fn spend(&self, steps: &mut usize) -> Option<()> {
        let limbs = 1 + self.denominator.bit_length() as usize / 64;
        let left = steps.checked_sub((self.rows.len() + 4) * limbs);
        *steps = left.unwrap_or(0);
        left.map(drop)
    }

    /// A column along which a sum moves in the direction of `sign`. Always taking the earliest
    /// rows rules out cycles (Bland).
    fn entering(&self, slopes: &[Number], sign: i32) -> Option<usize> {
        let helps = |&at: &usize| match self.columns[at].tight {
            Some(_) => slopes[at].signum() == sign,
            None => !slopes[at].is_zero(),
        };
        (0..slopes.len()).filter(helps).min_by_key(|&at| self.columns[at].tight)
    }

    /// The row that first reaches 0 when the point moves along a column.
    fn blocking(&self, column: usize, sign: i32) -> Option<usize> {
        let mut nearest: Option<(usize, Number, Number)> = None;
        for (at, row) in self.rows.iter().enumerate() {
            let slope = row.dot(&self.columns[column].direction);
            if slope.signum() != -sign {
                continue;
            }
            let (room, speed) = (self.value(row), slope.abs());
            if nearest
                .as_ref()
                .is_none_or(|(_, least, its_speed)| &room * its_speed < least * &speed)
            {
                nearest = Some((at, room, speed));
            }
        }
        nearest.map(|(at, ..)| at)
    }

    /// Moves along a column until the row is 0, and makes it that column's tight row.
    fn pivot(&mut self, row: usize, column: usize, slopes: &[Number]) {
        let value = self.value(&self.rows[row]);
        let mut along = self.columns[column].direction.clone();
        if slopes[column].is_negative() {
            along = along.iter().map(|entry| -entry).collect::<Vec<_>>().into();
        }
        let (old, new) = (&self.denominator, slopes[column].abs());
        let is_scaled = new != Number::ONE || *old != Number::ONE;
        let update = |vector: &mut Vec<Number>, slope: &Number| {
            vector.resize(vector.len().max(along.len()), Number::ZERO);
            let (against, zero) = (-slope, Number::ZERO);
            for (position, entry) in vector.iter_mut().enumerate() {
                let step = along.get(position).unwrap_or(&zero);
                if is_scaled && !(step.is_zero() && (entry.is_zero() || new == *old)) {
                    *entry = Number::exact_ratio([entry, &new, step, &against], old);
                } else if !step.is_zero() {
                    entry.add_product(step, &against);
                }
            }
        };
        update(&mut self.point, &value);
        for (at, other) in self.columns.iter_mut().enumerate() {
            if at != column && (!slopes[at].is_zero() || new != *old) {
                update(Rc::make_mut(&mut other.direction), &slopes[at]);
            }
        }
        self.columns[column] = Column { direction: along, tight: Some(row) };
        self.denominator = new;
    }

    /// A lower bound of the sum, if a multiple of it is a constant plus these multiples of the tight rows.
    fn certified(&self, sum: &Linear, multiples: &[Number]) -> Option<Number> {
        let mut rest = sum.times(&self.denominator);
        for (column, multiple) in self.columns.iter().zip(multiples) {
            if multiple.is_positive() {
                rest = rest.add_multiple(&self.rows[column.tight?].sum, &-multiple);
            }
        }
        let constant = rest.as_constant().filter(|_| self.denominator.is_positive())?;
        Some(constant.div_ceil(&self.denominator))
    }
}
