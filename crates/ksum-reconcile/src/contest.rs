//! The probability of each group, given its odds and the other groups that want the same rows.

use ksum::Stop;
use rustc_hash::FxHashMap;

use crate::beam::{Beam, Move, key_of};
use crate::context::RunContext;

/// The width of the beam. A guess: the time grows in proportion.
const BEAM_WIDTH: usize = 96;

/// `groups` are in the order of their rows, each with the logarithm of its odds.
pub(crate) fn probabilities(groups: &[(&[usize], f64)], run: &RunContext) -> Result<Vec<f64>, Stop> {
    let mut groups_of_row: FxHashMap<usize, Vec<usize>> = FxHashMap::default();
    for (group, (rows, _)) in groups.iter().enumerate() {
        rows.iter().for_each(|&row| groups_of_row.entry(row).or_default().push(group));
    }
    let (mut probabilities, mut is_reached) = (vec![0.0; groups.len()], vec![false; groups.len()]);
    for first in 0..groups.len() {
        // Groups that no chain of shared rows joins are independent, and are weighed apart.
        let (mut joined, mut waiting) = (Vec::new(), vec![first]);
        while let Some(group) = waiting.pop() {
            if !std::mem::replace(&mut is_reached[group], true) {
                joined.push(group);
                waiting.extend(groups[group].0.iter().filter_map(|row| groups_of_row.remove(row)).flatten());
            }
        }
        joined.sort_unstable();
        let rivals: Vec<_> = joined.iter().map(|&group| groups[group]).collect();
        joined
            .iter()
            .zip(among_rivals(&rivals, run)?)
            .for_each(|(&group, it)| probabilities[group] = it.exp());
    }
    Ok(probabilities)
}

/// Each row in turn stays open, is in a group that was chosen earlier, or starts one. A hypothesis is the
/// later rows that are spoken for.
fn among_rivals(groups: &[(&[usize], f64)], run: &RunContext) -> Result<Vec<f64>, Stop> {
    // Each row is charged its share of the best odds that it could have. That changes no probability, but
    // a hypothesis that has just started a group no longer seems far ahead of one that is about to.
    let mut charges = std::collections::BTreeMap::<usize, f64>::new();
    for &(rows, odds) in groups {
        for &row in rows {
            let charge = charges.entry(row).or_default();
            *charge = charge.max(odds / rows.len() as f64);
        }
    }
    let (mut beam, mut layer) = Beam::start(Vec::<usize>::new());
    for (&row, &charge) in &charges {
        run.check()?;
        let starting =
            groups.partition_point(|it| it.0[0] < row)..groups.partition_point(|it| it.0[0] <= row);
        let charged =
            |group: usize| groups[group].1 - groups[group].0.iter().map(|row| charges[row]).sum::<f64>();
        let starting: Vec<(usize, f64)> = starting.map(|group| (group, charged(group))).collect();
        let mut moves = Vec::new();
        for from in &layer {
            if from.state.first() == Some(&row) {
                moves.push(Move { from, choice: None, weight: 0.0, change: key_of(row) });
                continue;
            }
            moves.push(Move { from, choice: None, weight: -charge, change: 0 });
            for &(group, weight) in &starting {
                let rows = groups[group].0;
                if rows.iter().all(|row| from.state.binary_search(row).is_err()) {
                    let change = rows[1..].iter().fold(0, |change, &row| change ^ key_of(row));
                    moves.push(Move { from, choice: Some(group as u32), weight, change });
                }
            }
        }
        layer = beam.step(&moves, BEAM_WIDTH, |taken, choice| {
            let chosen = choice.map_or(&[][..], |group| groups[group as usize].0);
            let mut taken: Vec<usize> = taken.iter().chain(chosen).copied().filter(|&it| it > row).collect();
            taken.sort_unstable();
            taken
        });
    }
    Ok(beam.probabilities(&layer, groups.len()))
}
