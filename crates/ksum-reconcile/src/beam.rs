//! The posterior probability of each choice in a sequence of choices that compete for the same rows: a beam
//! search, followed by the forward-backward algorithm.
//!
//! A *hypothesis* is what the choices so far have used up. Each step extends every hypothesis by every choice
//! that it still allows, and merges the results that have used the same rows. This gives a graph whose paths
//! are the consistent explanations of all the data. A forward and a backward sweep then give the share of all
//! paths' weight that goes through each choice, so a later payment can rule out an earlier explanation.
//!
//! Only the heaviest hypotheses stay in the beam. The weight of the others is not dropped, which would make
//! the rest look surer than they are: it goes on as if it fared like the average of those kept. All weights
//! are logarithms.

use rustc_hash::FxHashMap;

use crate::luck::log_add;

/// A hypothesis this much lighter than the best does not go on. It is about 10^-10, because one exact sum
/// can later make up for 10^6 or more.
const LOG_NEGLIGIBLE: f64 = -23.0;

/// The graph of the hypotheses that the search has kept.
pub(crate) struct Beam {
    /// For each node, the weight of all paths from the start.
    forward: Vec<f64>,
    /// In an order in which a node's incoming edges precede its outgoing ones.
    edges: Vec<Edge>,
}

struct Edge {
    from: u32,
    to: u32,
    choice: Option<u32>,
    weight: f64,
}

#[derive(Clone)]
pub(crate) struct Hypothesis<S> {
    node: u32,
    /// The exclusive or of the [`key_of`] all that is used. Hypotheses with equal keys are merged.
    key: u64,
    pub(crate) state: S,
}

/// One way to extend a hypothesis.
pub(crate) struct Move<'a, S> {
    pub(crate) from: &'a Hypothesis<S>,
    /// `None` for a move whose probability nobody asks for.
    pub(crate) choice: Option<u32>,
    pub(crate) weight: f64,
    /// The exclusive or of the [`key_of`] all that it changes.
    pub(crate) change: u64,
}

/// A fixed, random-looking key for a row (the SplitMix64 finaliser). A collision could only blur a
/// probability: the matches are checked against each other exactly when they are chosen.
pub(crate) fn key_of(row: usize) -> u64 {
    let mut key = (row as u64).wrapping_add(1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    key = (key ^ (key >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    key = (key ^ (key >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    key ^ (key >> 31)
}

impl Beam {
    pub(crate) fn start<S>(state: S) -> (Self, Vec<Hypothesis<S>>) {
        (Beam { forward: vec![0.0], edges: Vec::new() }, vec![Hypothesis { node: 0, key: 0, state }])
    }

    /// Makes `moves`, and gives at most `width` hypotheses, heaviest first. `apply` makes their states.
    pub(crate) fn step<S>(
        &mut self,
        moves: &[Move<S>],
        width: usize,
        apply: impl Fn(&S, Option<u32>) -> S,
    ) -> Vec<Hypothesis<S>> {
        // For each distinct result, its weight and the first move that gives it.
        let mut results: Vec<(f64, usize)> = Vec::new();
        let mut result_of_key = FxHashMap::default();
        let mut result_of_move = Vec::with_capacity(moves.len());
        for (index, next) in moves.iter().enumerate() {
            let result = *result_of_key.entry(next.from.key ^ next.change).or_insert(results.len());
            if result == results.len() {
                results.push((f64::NEG_INFINITY, index));
            }
            results[result].0 =
                log_add(results[result].0, self.forward[next.from.node as usize] + next.weight);
            result_of_move.push(result);
        }
        let mut order: Vec<usize> = (0..results.len()).collect();
        order.sort_by(|&a, &b| results[b].0.total_cmp(&results[a].0));
        let least = order.first().map_or(0.0, |&best| results[best].0 + LOG_NEGLIGIBLE);
        let (kept, dropped) = order.split_at(order.partition_point(|&it| results[it].0 >= least).min(width));
        let total = |part: &[usize]| part.iter().map(|&it| results[it].0).fold(f64::NEG_INFINITY, log_add);
        let (kept_weight, dropped_weight) = (total(kept), total(dropped));

        let dropped_node = self.add_node(dropped_weight);
        let mut nodes = vec![dropped_node; results.len()];
        let growth = log_add(kept_weight, dropped_weight) - kept_weight;
        for &result in kept {
            nodes[result] = self.add_node(results[result].0 + growth);
        }
        self.edges.extend(moves.iter().zip(result_of_move).map(|(next, result)| Edge {
            from: next.from.node,
            to: nodes[result],
            choice: next.choice,
            weight: next.weight,
        }));
        let hypotheses = kept.iter().map(|&result| {
            let (weight, first) = (results[result].0 - kept_weight, &moves[results[result].1]);
            if !dropped.is_empty() {
                self.edges.push(Edge { from: dropped_node, to: nodes[result], choice: None, weight });
            }
            let state = apply(&first.from.state, first.choice);
            Hypothesis { node: nodes[result], key: first.from.key ^ first.change, state }
        });
        hypotheses.collect()
    }

    /// The logarithm of the probability of each of `choices` choices, given the hypotheses at the end.
    pub(crate) fn probabilities<S>(&self, last: &[Hypothesis<S>], choices: usize) -> Vec<f64> {
        let mut backward = vec![f64::NEG_INFINITY; self.forward.len()];
        last.iter().for_each(|hypothesis| backward[hypothesis.node as usize] = 0.0);
        let total = last.iter().map(|it| self.forward[it.node as usize]).fold(f64::NEG_INFINITY, log_add);
        let mut probabilities = vec![f64::NEG_INFINITY; choices];
        for edge in self.edges.iter().rev() {
            let (from, onward) = (edge.from as usize, edge.weight + backward[edge.to as usize]);
            backward[from] = log_add(backward[from], onward);
            if let Some(choice) = edge.choice {
                let probability = &mut probabilities[choice as usize];
                *probability = log_add(*probability, self.forward[from] + onward - total);
            }
        }
        probabilities
    }

    fn add_node(&mut self, weight: f64) -> u32 {
        self.forward.push(weight);
        u32::try_from(self.forward.len() - 1).expect("fewer nodes than bytes of memory")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Three steps each take a set of rows (a bit mask) that is still free, with a weight.
    const CHOICES: [[(u32, f64); 3]; 3] = [
        [(0, 1.0), (0b011, 5.0), (0b100, 2.0)],
        [(0, 0.5), (0b001, 9.0), (0b100, 3.0)],
        [(0, 1.0), (0b010, 4.0), (0b111, 7.0)],
    ];

    fn probabilities(width: usize) -> Vec<f64> {
        let (mut beam, mut layer) = Beam::start(0u32);
        for (step, choices) in CHOICES.iter().enumerate() {
            let mut moves = Vec::new();
            for from in &layer {
                for (index, &(rows, weight)) in
                    choices.iter().enumerate().filter(|(_, it)| it.0 & from.state == 0)
                {
                    let choice = Some((3 * step + index) as u32);
                    moves.push(Move { from, choice, weight: weight.ln(), change: rows.into() });
                }
            }
            layer = beam.step(&moves, width, |used, choice| used | choices[choice.unwrap() as usize % 3].0);
        }
        beam.probabilities(&layer, 9).into_iter().map(f64::exp).collect()
    }

    #[test]
    fn a_wide_beam_agrees_with_a_sum_over_all_paths() {
        let (mut expected, mut total) = ([0.0; 9], 0.0);
        for path in (0..27).map(|code| [code % 3, code / 3 % 3, code / 9]) {
            let [a, b, c] = [0, 1, 2].map(|step| CHOICES[step][path[step]]);
            if a.0 + b.0 + c.0 == a.0 | b.0 | c.0 {
                total += a.1 * b.1 * c.1;
                (0..3).for_each(|step| expected[3 * step + path[step]] += a.1 * b.1 * c.1);
            }
        }
        for (found, expected) in probabilities(100).iter().zip(expected) {
            assert!((found - expected / total).abs() < 1e-12);
        }
    }

    #[test]
    fn a_narrow_beam_keeps_the_doubt_of_what_it_drops() {
        let found = probabilities(1);
        assert!((found[1] - 5.0 / 8.0).abs() < 1e-12);
        assert!(found.chunks(3).all(|step| (step.iter().sum::<f64>() - 1.0).abs() < 1e-12));
    }
}
