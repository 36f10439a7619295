//! Each vector back end against one exact test at a time.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::batch::Batch;
use super::block::Block;
use super::boxes::{BoxSearch, BoxTree};
use super::exact::{IntegerVectors, Vectors};
use super::frame::{Frame, product_error};
use super::origin;
use super::scan::Scanner;
use super::tally::{PointTally, ZeroBudget};
use crate::backend;
use crate::limits::Limits;
use crate::threads::Threads;

/// Vectors of integers from −`size` to `size`.
fn integers(count: usize, width: usize, size: i64, seed: u64) -> IntegerVectors {
    let mut random = ChaCha8Rng::seed_from_u64(seed);
    let mut vectors = IntegerVectors::with_capacity(width, count);
    for _ in 0..count {
        vectors.push((0..width).map(|_| random.random_range(-size..=size).into()).collect());
    }
    vectors
}

#[test]
fn every_method_on_every_back_end_agrees_with_one_test_at_a_time() {
    let watch = &Limits::new().start();
    let zeros = &ZeroBudget::new(u64::MAX);
    let threads = Threads::caller();
    for (count, width, size) in
        [(1, 2, 1), (64, 3, 2), (7001, 3, 30), (999, 4, 1 << 60), (900, 6, 9), (300, 33, 1)]
    {
        let hyperplanes = integers(count, width, size, 1);
        let points = integers(203, width, size, 2);
        let hyperplanes = hyperplanes.view();
        let points = points.view();
        let mut expected_signs = Vec::new();
        let mut expected = Vec::new();
        for point in points.iter() {
            let mut tally = PointTally::default();
            for (position, hyperplane) in hyperplanes.iter().enumerate() {
                tally.record(position, hyperplane.sign(point));
                expected_signs.push(hyperplane.sign(point) as i8);
            }
            expected.push((tally.share, tally.on));
        }
        let frame = &Frame::new(hyperplanes, None);
        let block = Block::new(hyperplanes, frame);
        let tree = BoxTree::build(hyperplanes, frame, threads, watch).unwrap();
        let mut first_tests = None;
        for (name, backend) in backend::available() {
            let rounded = &frame.round_points(backend, points);
            let scanner = Scanner { backend, hyperplanes, points, rounded, watch };
            let mut signs = vec![7; expected_signs.len()];
            scanner.signs(&block, &mut signs).unwrap();
            assert!(signs == expected_signs, "{name}");

            let mut scanned: Vec<_> = (0..points.len()).map(PointTally::new).collect();
            scanner.tally(&block, &mut scanned, zeros).unwrap();
            let mut batched = Batch::new(scanner, threads, zeros, 64, u64::MAX / 2).locate(&block).unwrap();
            batched.sort_by_key(|tally| tally.point);
            let mut search = BoxSearch::new(backend, &tree, hyperplanes);
            let boxed = points
                .iter()
                .zip(rounded.chunks(width))
                .map(|(point, rounded)| search.locate(point, rounded, u64::MAX));
            let tests = [scanned, batched, boxed.flatten().collect()].map(|tallies| {
                let tests: u64 = tallies.iter().map(|tally| tally.tests).sum();
                assert!(
                    tallies.into_iter().map(|tally| (tally.share, tally.on)).eq(expected.clone()),
                    "{name}"
                );
                tests
            });
            assert_eq!(*first_tests.get_or_insert(tests), tests, "{name}");
            assert!(count != 7001 || (tests[1] < tests[0] && tests[2] < tests[0] / 4), "{tests:?}");
        }
    }
}

#[test]
fn data_far_from_the_origin_gets_a_frame_in_which_singles_decide() {
    let mut random = ChaCha8Rng::seed_from_u64(3);
    for (dimension, count, offset) in [(2, 1000, 1e6), (3, 1000, -1e12), (16, 1000, 1e9), (100, 20, 1e7)] {
        let mut number = || random.random_range(-1.0..1.0);
        let points: Vec<f64> = (0..9 * dimension).map(|_| offset + number()).collect();
        let mut hyperplanes = Vec::new();
        for position in 0..count {
            let normal: Vec<f64> = (0..dimension).map(|_| number()).collect();
            // One in ten passes somewhere else.
            let through = if position % 10 == 0 { 0.0 } else { offset };
            hyperplanes.push(number() - through * normal.iter().sum::<f64>());
            hyperplanes.extend(normal);
        }
        let hyperplanes = Vectors::of_hyperplanes(dimension + 1, &hyperplanes);
        let points = Vectors::of_points(dimension, &points);
        let margin = |frame: &Frame| {
            origin::typical_margin(frame, hyperplanes, points) / f64::from(product_error(dimension + 1))
        };
        assert!(margin(&Frame::new(hyperplanes, None)) < 10.0);
        assert!(margin(&origin::frame_among(hyperplanes, points, 0.0).unwrap()) > 300.0, "{dimension}");
        assert!(count < 1000 || margin(&origin::frame_for(hyperplanes)) > 300.0, "{dimension}");
    }
}
