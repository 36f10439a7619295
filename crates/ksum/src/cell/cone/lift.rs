//! Turns a float solution into exact multipliers: refines it against an exact remainder, some bits at a
//! time, and reads the common denominator off by continued fractions.

use dashu_base::{DivRem, RemEuclid};

use super::nearest::Support;
use crate::error::Stop;
use crate::form::Linear;
use crate::limits::Watch;
use crate::number::Integer;
use crate::number::integer::{bit_length, scaled_float};
use crate::proof::cone::Fact;

/// The bits that one refinement gains. A guess, well below the 53 of a double.
const STEP_BITS: usize = 30;
/// The refined multipliers are taken to be wrong in no more than this many last bits. A guess: the result is
/// checked exactly.
const UNSURE_BITS: usize = 8;

/// Multipliers of any sign with which the support's facts make a positive multiple of `form`, checked
/// exactly. `None` if there are none, or if floats are too coarse to find them.
pub(super) fn lift(
    facts: &[Fact],
    support: &Support,
    form: &Linear,
    watch: &Watch,
) -> Result<Option<Linear>, Stop> {
    let columns: Vec<_> = support.facts.iter().map(|&fact| &facts[fact].form).collect();
    // In floats each form is scaled to its own width. Here all are scaled to the widest.
    let widths: Vec<_> = columns.iter().map(|column| column.bits()).collect();
    let widest = widths.iter().copied().fold(form.bits(), usize::max);
    let mut remainder = vec![Integer::ZERO; support.qr.dimension()];
    add_multiple(&mut remainder, &(Integer::ONE << (widest - form.bits())), form);
    // Hadamard's bound on the bits of the denominator.
    let growth = columns.iter().map(|column| column.terms().len().ilog2() as usize / 2 + 1);
    let most_bits = form.bits() + widths.iter().sum::<usize>() + growth.sum::<usize>();
    let last_step = 2 * (most_bits + UNSURE_BITS) / STEP_BITS + 2;

    let mut scaled = vec![Integer::ZERO; columns.len()];
    let mut next_reading = 1;
    for step in 1..=last_step {
        watch.check()?;
        let Some(digits) = next_digits(support, &remainder, widest) else { break };
        for entry in &mut remainder {
            *entry <<= STEP_BITS;
        }
        for (at, digit) in digits.into_iter().enumerate() {
            add_multiple(&mut remainder, &(Integer::from(-digit) << (widest - widths[at])), columns[at]);
            scaled[at] <<= STEP_BITS;
            scaled[at] += digit;
        }
        if step < next_reading && step < last_step {
            continue;
        }
        next_reading = step + 1 + step / 2;
        if let Some(numerators) = numerators(&scaled, step * STEP_BITS, watch)? {
            let multipliers =
                numerators.into_iter().zip(&widths).map(|(value, width)| value << (widest - width));
            let sum = Linear::new(support.facts.iter().copied().zip(multipliers)).reduced();
            if makes(facts, &sum, form, remainder.len()) {
                return Ok(Some(sum));
            }
        }
    }
    Ok(None)
}

fn add_multiple(total: &mut [Integer], factor: &Integer, form: &Linear) {
    if !factor.is_zero() {
        for (at, coefficient) in form.terms() {
            total[*at] += factor * coefficient;
        }
    }
}

/// The next bits of each multiplier, unless the remainder grows instead of shrinking.
fn next_digits(support: &Support, remainder: &[Integer], widest: usize) -> Option<Vec<i64>> {
    const SCALE: f64 = (1u64 << STEP_BITS) as f64;
    if remainder.iter().any(|entry| bit_length(entry) > widest + 2 * UNSURE_BITS) {
        return None;
    }
    let entries = remainder.iter().enumerate().filter(|(_, entry)| !entry.is_zero());
    let floats: Vec<_> = entries.map(|(at, entry)| (at, scaled_float(entry, widest))).collect();
    let multipliers = support.qr.solve(&support.qr.parts(&floats));
    if !multipliers.iter().all(|value| value.abs() < SCALE) {
        return None;
    }
    Some(multipliers.into_iter().map(|value| (value * SCALE) as i64).collect())
}

/// The numerators of the simplest fractions with one denominator that lie near `scaled` / 2^`bits`,
/// unless that denominator is so large that chance would give one too.
fn numerators(scaled: &[Integer], bits: usize, watch: &Watch) -> Result<Option<Vec<Integer>>, Stop> {
    let one = Integer::ONE << bits;
    let mut denominator = Integer::ONE;
    for value in scaled {
        // Euclid's algorithm: `factor` times the value so far is `gap` away from a whole number.
        let mut earlier_gap = one.clone();
        let mut gap = Integer::from((value * &denominator).rem_euclid(&one));
        let mut earlier_factor = Integer::ZERO;
        let mut factor = denominator;
        while bit_length(&gap) > bit_length(&factor) + UNSURE_BITS {
            if bits > 1024 {
                watch.check()?;
            }
            let (quotient, rest) = (&earlier_gap).div_rem(&gap);
            earlier_gap = std::mem::replace(&mut gap, rest);
            earlier_factor += quotient * &factor;
            std::mem::swap(&mut earlier_factor, &mut factor);
        }
        denominator = factor;
        if 2 * (bit_length(&denominator) + UNSURE_BITS) > bits {
            return Ok(None);
        }
    }
    let half = one >> 1;
    Ok(Some(scaled.iter().map(|value| (value * &denominator + &half) >> bits).collect()))
}

fn makes(facts: &[Fact], sum: &Linear, form: &Linear, dimension: usize) -> bool {
    let mut total = vec![Integer::ZERO; dimension];
    for (fact, multiplier) in sum.terms() {
        add_multiple(&mut total, multiplier, &facts[*fact].form);
    }
    Linear::new(total.into_iter().enumerate()).reduced() == form.clone().reduced()
}
