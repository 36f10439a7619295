//! How likely an unrelated amount is to equal a given one.
//!
//! An amount of about 4,000.00 has some million possible values, so it equals a given sum once in a million
//! times. Round amounts have far fewer. All chances here are estimates that only rank and grade matches,
//! and the two constants are guesses.

use crate::amounts::Units;

/// Unrelated amounts are taken to spread evenly over this many factors of e around the one in question.
const SPREAD: f64 = 3.0;
/// People choose round amounts at least this often, whatever the ledger shows.
const LEAST_ROUND_SHARE: f64 = 0.02;

/// The round steps that a set of amounts falls on, such as multiples of 25.00.
#[derive(Clone, Debug, Default)]
pub(crate) struct Roundness {
    /// Each step, with the share of the amounts that are multiples of it.
    steps: Vec<(Units, f64)>,
}

impl Roundness {
    pub(crate) fn of(amounts: &[Units]) -> Self {
        let largest = amounts.iter().map(|amount| amount.abs()).max().unwrap_or(0);
        let powers = std::iter::successors(Some(1), |&power: &Units| (power < largest).then_some(power * 10));
        let mut steps = Vec::new();
        for step in powers.flat_map(|power| [5 * power, 10 * power, 25 * power]) {
            let multiples = amounts.iter().filter(|&&amount| amount % step == 0).count();
            // One is left out, so that an amount is not its own evidence.
            let share = multiples.saturating_sub(1) as f64 / amounts.len() as f64;
            steps.push((step, share.max(LEAST_ROUND_SHARE)));
        }
        let common = amounts.iter().fold(0, |common, amount| greatest_common_divisor(common, amount.abs()));
        if common > 1 && amounts.len() > 2 {
            steps.push((common, 1.0 - 2.0 / amounts.len() as f64));
        }
        Roundness { steps }
    }

    /// How many times as likely `amount` is as a neighbour that is not round. At least 1.
    pub(crate) fn factor(&self, amount: Units) -> f64 {
        let steps = self.steps.iter().filter(|(step, _)| amount % step == 0);
        steps.map(|&(step, share)| step as f64 * share).fold(1.0, f64::max)
    }
}

/// The chance that an unrelated amount of about this size is exactly `amount`, given its roundness factor.
pub(crate) fn chance_of(amount: Units, roundness: f64) -> f64 {
    (roundness / (SPREAD * amount.abs().max(1) as f64)).min(1.0)
}

/// The logarithm of the number of ways to choose `k` of `n`.
pub(crate) fn log_choose(n: usize, k: usize) -> f64 {
    if k >= n { 0.0 } else { log_factorial(n) - log_factorial(k) - log_factorial(n - k) }
}

/// By Stirling's series, which is within 0.003 from 1 up.
pub(crate) fn log_factorial(n: usize) -> f64 {
    let n = n as f64;
    if n < 2.0 { 0.0 } else { n * n.ln() - n + 0.5 * (std::f64::consts::TAU * n).ln() + 1.0 / (12.0 * n) }
}

/// ln(e^a + e^b), without overflow.
pub(crate) fn log_add(a: f64, b: f64) -> f64 {
    let (low, high) = if a < b { (a, b) } else { (b, a) };
    if low == f64::NEG_INFINITY { high } else { high + (low - high).exp().ln_1p() }
}

fn greatest_common_divisor(a: Units, b: Units) -> Units {
    if b == 0 { a } else { greatest_common_divisor(b, a % b) }
}
