//! The functions of own.amb, written as PyO3's guide advises for speed.

#[pyo3::pymodule]
mod peer {
    use pyo3::exceptions::{PyIndexError, PyOverflowError, PyValueError};
    use pyo3::prelude::*;

    #[pyclass(frozen, get_all)]
    struct Loan {
        principal: u32,
        rate: u16,
        days: u16,
        grace: u16,
    }

    #[pyclass(frozen, eq, eq_int, from_py_object)]
    #[derive(Clone, Copy, PartialEq)]
    enum Side {
        Buy,
        Sell,
    }

    #[pyclass]
    struct Tally {
        counts: Vec<u32>,
    }

    #[pyfunction]
    fn add(a: u32, b: u32) -> PyResult<u32> {
        a.checked_add(b).ok_or_else(|| PyOverflowError::new_err("overflow"))
    }

    #[pyfunction]
    fn product(a: u64, b: u64) -> u128 {
        u128::from(a) * u128::from(b)
    }

    #[pyfunction]
    fn midpoint(a: u128, b: u128) -> u128 {
        a.midpoint(b)
    }

    #[pyfunction]
    fn interest(principal: u32, rate: u16, days: u16, grace: u16) -> u64 {
        u64::from(principal) * u64::from(rate) * u64::from(days.saturating_sub(grace)) / 3_650_000
    }

    #[pyfunction]
    fn loan_interest(loan: &Loan) -> u64 {
        interest(loan.principal, loan.rate, loan.days, loan.grace)
    }

    #[pyfunction]
    fn loan(principal: u32, rate: u16) -> Loan {
        Loan { principal, rate, days: 365, grace: 30 }
    }

    #[pyfunction]
    fn last(data: &[u8]) -> u8 {
        data.last().copied().unwrap_or(0)
    }

    #[pyfunction]
    fn total(values: Vec<u32>) -> u64 {
        values.into_iter().map(u64::from).sum()
    }

    #[pyfunction]
    fn shout(text: &str) -> String {
        [text, "!"].concat()
    }

    #[pyfunction]
    fn opposite(side: Side) -> Side {
        if side == Side::Buy { Side::Sell } else { Side::Buy }
    }

    #[pyfunction]
    fn withdraw(balance: u32, amount: u32) -> PyResult<u32> {
        balance.checked_sub(amount).ok_or_else(|| PyValueError::new_err("too_small"))
    }

    #[pymethods]
    impl Tally {
        #[staticmethod]
        fn new(size: u32) -> Self {
            Tally { counts: vec![0; size as usize] }
        }

        fn put(&mut self, slot: u32, count: u32) -> PyResult<u32> {
            let place = self.counts.get_mut(slot as usize);
            let place = place.ok_or_else(|| PyIndexError::new_err("index out of bounds"))?;
            Ok(std::mem::replace(place, count))
        }
    }
}
