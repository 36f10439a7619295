//! The numerical core on its own. `find/tests.rs` and `tests/find/lattice.rs` test the whole method.

use fearless_simd::{Level, dispatch};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::attempt::attempt;
use super::basis::Basis;
use super::certificate::{Certificate, cancellation};
use super::feed::{Equation, lattice_of};
use super::meter::Meter;
use crate::backend;
use crate::find::model::Halt;
use crate::number::Integer;

/// The reduced lattice of a knapsack whose solution takes every other value.
fn knapsack(n: usize, bits: u32, level: Level, meter: &mut Meter) -> Basis {
    let random = &mut ChaCha8Rng::seed_from_u64(1);
    let factors: Vec<Integer> =
        (0..n).map(|_| Integer::from(random.random::<u128>() >> (128 - bits))).collect();
    let total = factors.iter().skip(1).step_by(2).sum();
    lattice_of(&[Equation { factors, total }], &vec![1; n], level, meter).unwrap().unwrap()
}

#[test]
fn every_back_end_takes_the_same_steps() {
    let planted: Vec<u32> = (0..56).map(|index| index % 2).collect();
    let mut outcomes = Vec::new();
    for (name, level) in backend::available() {
        let report = &mut |_| Ok(());
        let meter = &mut Meter::new(report);
        let mut basis = knapsack(56, 60, level, meter);
        let mut found = false;
        let mut accept = |point: &[u32], _: &mut Meter| {
            found = point == planted;
            Ok(found)
        };
        attempt(&mut basis, 1e9, meter, &mut accept).unwrap();
        assert!(found, "{name}");
        let coordinates: Vec<Vec<f64>> = (0..=56).map(|row| basis.coordinates[row].to_vec()).collect();
        outcomes.push((meter.spent, coordinates));
    }
    assert!(outcomes.iter().all(|outcome| *outcome == outcomes[0]));
}

#[test]
fn a_certificate_allows_for_wrong_coordinates_or_is_refused() {
    let report = &mut |_| Ok(());
    let meter = &mut Meter::new(report);
    let mut basis = knapsack(24, 40, backend::chosen(), meter);
    let Certificate { directions, bound, slack } = Certificate::new(&mut basis, meter).unwrap().unwrap();
    assert!(6.0 < bound && bound < 6.000_001 && slack < 1e-6, "{bound}, {slack}");

    // An offset that is wrong by 1e-4 can put a solution that far outside the sphere.
    let mut shifted = basis.clone();
    shifted.coordinates[24][5] += 1e-4;
    let widened = Certificate::of(&shifted, directions.clone(), meter).unwrap().unwrap();
    assert!(widened.bound.sqrt() >= basis.radius() + 1e-4 && widened.slack >= 1e-4 * basis.radius());

    for wrong in [5.0, f64::NAN] {
        let mut spoilt = basis.clone();
        spoilt.coordinates[10][3] += wrong;
        assert!(Certificate::of(&spoilt, directions.clone(), meter).unwrap().is_none());
        let mut skewed = directions.clone();
        skewed[7][7] += wrong;
        assert!(Certificate::of(&basis, skewed, meter).unwrap().is_none());
    }
}

#[test]
fn the_bound_on_cancellation_holds_where_nearly_everything_cancels() {
    let report = &mut |_| Ok(());
    let meter = &mut Meter::new(report);
    // The vectors are (1, 0, 0), (50, 1, 0) and (2500, 50, 1). The offset is (0, 0, 0), and then (0, 0, 1000).
    let mut basis = Basis::new(&[1; 3], backend::chosen());
    basis.add_to(1, 0, &[50.0]).unwrap();
    basis.add_to(2, 1, &[50.0]).unwrap();
    for (moved, multiples) in [([0.0; 3], [0.0, -50.0, 1.0]), ([0.0, -5e4, 1e3], [0.0, 5e4, -1e3f64])] {
        basis.add_to(3, 0, &moved).unwrap();
        let rows = &basis.coordinates;
        let length = |entries: &[f64]| entries.iter().map(|entry| entry * entry).sum::<f64>().sqrt();
        let lengths: Vec<f64> = (0..=3).map(|row| length(&rows[row])).collect();
        let (k, a) =
            dispatch!(basis.level, simd => cancellation(simd, &basis, &lengths, 1e-15, meter)).unwrap();
        let entry = |at: usize| rows[3][at] + (0..3).map(|row| multiples[row] * rows[row][at]).sum::<f64>();
        let bound = k * length(&[0, 1, 2].map(entry)) + a;
        let terms: f64 = (0..3).map(|row| multiples[row].abs() * lengths[row]).sum();
        assert!(terms <= bound && bound < 10.0 * terms, "{terms}, {bound}");
    }
}

#[test]
fn a_step_that_doubles_would_round_is_refused() {
    let mut basis = Basis::new(&[1; 3], backend::chosen());
    assert!(basis.add_to(1, 0, &[1e9]).is_ok());
    assert!(matches!(basis.add_to(2, 1, &[1e9]), Err(Halt::Replan(_))));
}
