//! Where runs tend to end.
//!
//! A card processor closes each batch at about the same time of day. A run then ends in the gap between two
//! sales that holds that time. With dates but no times, this says that a run ends where the date changes.
//! The smoothing and the share of runs that keep to the cutoff are chosen by cross-validation.

use super::accounts::Accounts;
use crate::record::SECONDS_PER_DAY;

/// Ten minutes each.
const BINS: usize = 144;
const BIN_SECONDS: i64 = SECONDS_PER_DAY / BINS as i64;
/// With fewer runs than this, any time of day could seem to be the cutoff.
const LEAST_RUNS: usize = 5;
/// The widths of smoothing that are tried, in bins.
const WIDTHS: [f64; 4] = [0.5, 2.0, 5.0, 20.0];
/// The shares of runs that end at the cutoff that are tried.
const SHARES: [f64; 4] = [0.0, 0.5, 0.8, 0.97];

/// The start and the end of a gap, in seconds.
type Gap = (i64, i64);

/// For each item, the logarithm of how much likelier than others it is to end a run. `ends` are known ends.
pub(super) fn cutoff_weights(accounts: &Accounts, ends: &[usize]) -> Vec<f64> {
    let gap_after = |item: usize| -> Option<Gap> {
        let next = accounts.items.get(item + 1).filter(|next| next.party == accounts.items[item].party)?;
        Some((accounts.items[item].record.moment()?, next.record.moment()?))
    };
    let gaps: Vec<Option<Gap>> = (0..accounts.items.len()).map(gap_after).collect();
    let known: Vec<Gap> = ends.iter().filter_map(|&item| gaps[item]).collect();
    let mut best = (0.0, vec![0.0; gaps.len()]);
    if known.len() < LEAST_RUNS {
        return best.1;
    }
    for width in WIDTHS {
        // Each half of the known ends is judged by the times of the other, so that a fit by chance fails.
        let halves = [0, 1].map(|half| Times::of(known.iter().skip(half).step_by(2), width));
        let all = Times::of(known.iter(), width);
        let total: f64 = gaps.iter().flatten().map(|&gap| all.share_in(gap)).sum();
        let mean = (total / gaps.iter().flatten().count() as f64).max(f64::MIN_POSITIVE);
        for share in SHARES {
            let weight = |times: &Times, gap| (1.0 - share + share * times.share_in(gap) / mean).ln();
            let fit: f64 = known.iter().enumerate().map(|(at, &gap)| weight(&halves[1 - at % 2], gap)).sum();
            if fit > best.0 + 1.0 {
                best = (fit, gaps.iter().map(|gap| gap.map_or(0.0, |gap| weight(&all, gap))).collect());
            }
        }
    }
    best.1
}

/// A distribution over the times of day, as the share before each bin.
struct Times(Vec<f64>);

impl Times {
    /// The times that these gaps have in common, smoothed over `width` bins.
    fn of<'a>(gaps: impl Iterator<Item = &'a Gap> + Clone, width: f64) -> Self {
        let mut times = Times((0..=BINS).map(|bin| bin as f64 / BINS as f64).collect());
        // Each round spreads every gap over its bins in proportion to the last round's estimate.
        for _ in 0..3 {
            let mut counts = [1e-3; BINS];
            for &(start, end) in
                gaps.clone().filter(|(start, end)| (1..SECONDS_PER_DAY).contains(&(end - start)))
            {
                for bin in start.div_euclid(BIN_SECONDS)..=end.div_euclid(BIN_SECONDS) {
                    let part = (start.max(bin * BIN_SECONDS), end.min((bin + 1) * BIN_SECONDS));
                    counts[bin.rem_euclid(BINS as i64) as usize] +=
                        times.share_in(part) / times.share_in((start, end));
                }
            }
            let mut before = vec![0.0];
            for bin in 0..BINS {
                let pull = |other: usize| {
                    let distance = bin.abs_diff(other).min(BINS - bin.abs_diff(other)) as f64 / width;
                    counts[other] / (1.0 + distance * distance).powi(3)
                };
                before.push(before[bin] + (0..BINS).map(pull).sum::<f64>());
            }
            times = Times(before.iter().map(|sum| sum / before[BINS]).collect());
        }
        times
    }

    /// The chance that the gap holds a cutoff.
    fn share_in(&self, (start, end): Gap) -> f64 {
        let before = |moment: i64| {
            let second = moment.rem_euclid(SECONDS_PER_DAY);
            let (bin, part) =
                ((second / BIN_SECONDS) as usize, (second % BIN_SECONDS) as f64 / BIN_SECONDS as f64);
            self.0[bin] + part * (self.0[bin + 1] - self.0[bin])
        };
        let days = end.div_euclid(SECONDS_PER_DAY) - start.div_euclid(SECONDS_PER_DAY);
        (days as f64 + before(end) - before(start)).clamp(0.0, 1.0)
    }
}
