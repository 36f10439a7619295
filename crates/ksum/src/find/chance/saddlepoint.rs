//! Estimates the number of sums of a large size, in time that does not grow with the size.
//!
//! Take each value at random, with odds exp(α + β·value), and choose α and β so that the expected size and
//! sum are the wanted ones. All matches are then equally likely, and together about as likely as the peak
//! of a bell curve in two dimensions. The quotient is their number. It holds far out in the tails, where
//! an untilted bell curve is wrong by many orders of magnitude.

use std::f64::consts::TAU;

use super::amounts::{Amount, NearTarget};

const MOST_STEPS: usize = 60;
/// Newton's method ends when a step would change the logarithm of the estimate by less than this.
const ACCURACY: f64 = 0.01;

/// The logarithm of a bound on the number of matches at one tilt, with its first and second derivatives.
#[derive(Default)]
struct Tilted {
    log_bound: f64,
    /// By how much the expected size and sum exceed the wanted ones.
    excess: [f64; 2],
    size_variance: f64,
    covariance: f64,
    sum_variance: f64,
}

impl Tilted {
    fn determinant(&self) -> f64 {
        self.size_variance * self.sum_variance - self.covariance * self.covariance
    }
}

/// About how many matches there are among the values of one pool.
pub(super) fn matches(near: &NearTarget) -> f64 {
    let pool = &near.pools[0];
    let size = near.size as f64;
    let total =
        |of: fn(&Amount) -> f64| pool.iter().map(|amount| amount.count as f64 * of(amount)).sum::<f64>();
    // Most matches lie at the end of the window that is nearest to the usual sum.
    let usual = size * total(|amount| amount.value) / total(|_| 1.0);
    let target = usual.clamp(near.target - near.width / 2.0, near.target + near.width / 2.0);
    let at = |tilt: [f64; 2]| tilted(pool, tilt, [size, target], near.blur);

    let mut tilt = [-(total(|_| 1.0) / size).ln_1p(), 0.0];
    let mut best = at(tilt);
    for _ in 0..MOST_STEPS {
        let [size_excess, sum_excess] = best.excess;
        let step = [
            (best.sum_variance * size_excess - best.covariance * sum_excess) / best.determinant(),
            (best.size_variance * sum_excess - best.covariance * size_excess) / best.determinant(),
        ];
        if step[0] * size_excess + step[1] * sum_excess < ACCURACY {
            break;
        }
        let shortened =
            (0..40).map(|halvings| [0, 1].map(|axis| tilt[axis] - step[axis] / 2f64.powi(halvings)));
        let Some(better) =
            shortened.map(|tilt| (tilt, at(tilt))).find(|(_, next)| next.log_bound < best.log_bound)
        else {
            break;
        };
        (tilt, best) = better;
    }
    let peak_width = (TAU * best.determinant() / best.size_variance).sqrt();
    let width = near.width.min(peak_width).min(1.0 / tilt[1].abs());
    (best.log_bound + (width / peak_width / (TAU * best.size_variance).sqrt()).ln()).exp()
}

fn tilted(pool: &[Amount], [alpha, beta]: [f64; 2], [size, target]: [f64; 2], blur: f64) -> Tilted {
    // The blur is one more random term of the sum. The size's least variance makes its peak at most 1.
    let blur_variance = blur * blur / 3.0;
    let mut total = Tilted {
        log_bound: beta * beta * blur_variance / 2.0 - alpha * size - beta * target,
        excess: [-size, beta * blur_variance - target],
        size_variance: 1.0 / TAU,
        covariance: 0.0,
        sum_variance: blur_variance,
    };
    for &Amount { value, count, copies } in pool {
        let [log_ways, mean, variance] =
            uses(alpha + beta * value, copies as f64).map(|each| each * count as f64);
        total.log_bound += log_ways;
        total.excess = [total.excess[0] + mean, total.excess[1] + mean * value];
        total.size_variance += variance;
        total.covariance += variance * value;
        total.sum_variance += variance * value * value;
    }
    total
}

/// If a value is used i times, up to `copies`, with weight exp(i·`log_odds`): the logarithm of the weights'
/// sum, and the mean and the variance of i.
fn uses(log_odds: f64, copies: f64) -> [f64; 3] {
    // The closed forms are differences of two geometric series, which cancel where the odds are even.
    let choices = copies + 1.0;
    let falling = log_odds.abs().max(1e-3 / (copies + 1.0));
    let series = |rate: f64| {
        let mean = 1.0 / rate.exp_m1();
        [mean.ln_1p(), mean, mean * (1.0 + mean)]
    };
    let all = series(falling);
    let beyond = series(choices * falling);
    let log_ways = all[0] - beyond[0];
    let mean = all[1] - choices * beyond[1];
    let variance = (all[2] - choices * choices * beyond[2]).max(0.0);
    if log_odds > 0.0 {
        [log_ways + copies * log_odds, copies - mean, variance]
    } else {
        [log_ways, mean, variance]
    }
}
