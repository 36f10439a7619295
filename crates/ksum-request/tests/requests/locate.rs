//! Requests to locate points, and to build an index.

use std::time::Duration;

use ksum::{Arrangement, Error, Limits, LocateMethod, Location, Matrix, Stop};
use ksum_request::locate::{Event, HyperplaneFile, IndexRequest, LocateRequest};
use serde_json::{Value, json};

use crate::support::{failure, request, shown};

/// The lines x = 0, y = 0 and x + y = 2.
const LINES: &str = "0,1,0\n0,0,1\n-2,1,1\n";
const POINTS: &str = "0.5,1.5\n-1,0\n3,1\n5,5\n";

/// All that a request handed over.
#[derive(Debug, Default)]
struct Received {
    locations: Vec<Location>,
    signs: Vec<i8>,
    batches: usize,
    notes: Vec<String>,
}

impl Received {
    fn add(&mut self, event: Event) -> Result<(), Error> {
        match event {
            Event::Located { locations, signs } => {
                self.locations.extend_from_slice(locations);
                self.signs.extend_from_slice(signs.unwrap_or_default());
                self.batches += 1;
            }
            Event::Note(note) => self.notes.push(shown(&note)),
        }
        Ok(())
    }
}

fn read(hyperplanes: impl AsRef<[u8]>) -> Result<HyperplaneFile, Error> {
    HyperplaneFile::read("lines.csv", hyperplanes.as_ref(), None)
}

fn locate(fields: Value, hyperplanes: &str, points: &str) -> Result<Received, Error> {
    let mut received = Received::default();
    let points = ("points.csv", points.as_bytes());
    request::<LocateRequest>(fields)
        .run(&read(hyperplanes)?, points, &Limits::new(), |event| received.add(event))?;
    Ok(received)
}

/// Lines in general position.
fn tangents(count: i64) -> Arrangement {
    Arrangement::new(Matrix::from_rows((0..count).map(|at| [at * at, -2 * at, 1])).unwrap()).unwrap()
}

#[test]
fn by_default_there_are_no_signs_and_no_counts_of_tests() {
    let received = locate(json!({}), LINES, POINTS).unwrap();
    let counts: Vec<_> = received.locations.iter().map(|at| [at.positive, at.zero, at.negative]).collect();
    assert_eq!(counts, [[2, 1, 0], [0, 1, 2], [3, 0, 0], [3, 0, 0]]);
    assert_eq!(received.locations[0].on, [2]);
    assert!(received.locations.iter().all(|location| location.tests.is_none()));
    assert!(received.signs.is_empty() && received.notes.is_empty());
}

#[test]
fn every_method_gives_the_same_signs_and_faces() {
    let faces = |received: &Received| received.locations.iter().map(|at| at.face).collect::<Vec<_>>();
    let expected = faces(&locate(json!({}), LINES, POINTS).unwrap());
    for method in LocateMethod::NAMED {
        let received =
            locate(json!({"method": method.name(), "signs": true, "tests": true}), LINES, POINTS).unwrap();
        assert_eq!(received.signs, [1, 1, 0, -1, 0, -1, 1, 1, 1, 1, 1, 1], "{method}");
        assert_eq!(faces(&received), expected, "{method}");
        assert!(received.locations.iter().all(|location| location.tests.is_some()), "{method}");
    }
    assert!(serde_json::from_value::<LocateRequest>(json!({"method": "quick"})).is_err());
}

#[test]
fn a_file_without_points_gets_a_note() {
    let received = locate(json!({}), LINES, "").unwrap();
    assert_eq!(received.notes, ["no_points: points.csv holds no points"]);
    assert_eq!(received.batches, 0);
}

#[test]
fn files_that_do_not_fit_together_are_named() {
    for (hyperplanes, points, start) in [
        (
            LINES,
            "1,2,3\n",
            "wrong_dimension: points.csv, row 1 does not fit lines.csv: each point has 3 numbers",
        ),
        (
            LINES,
            "1,\n2,\n",
            "empty_column: points.csv, row 1: column 2 is empty, so the row has only 1 number;",
        ),
        (
            "0,1,\n2,1,\n",
            "1,2\n",
            "empty_column: lines.csv, row 1: column 3 is empty, so the row has only 2 numbers;",
        ),
        ("1\n2\n", "1\n", "bad_file: lines.csv: a hyperplane needs at least 2 numbers"),
    ] {
        let error = failure(locate(json!({}), hyperplanes, points));
        assert!(error.starts_with(start), "{error}");
    }
    assert_eq!(read(LINES).unwrap().empty_column_note(), None);
    assert_eq!(read("0,1,\n2,1,\n").unwrap().empty_column_note().unwrap().rows, [1]);
}

#[test]
fn a_batch_whose_lists_pass_the_budget_is_located_in_parts() {
    // Each point is on all 200 lines, so its list takes 3,200 bytes of the budget.
    let arrangement = Arrangement::new(Matrix::from_rows((0..200).map(|at| [0, at, 1])).unwrap()).unwrap();
    let points = Matrix::from_rows([[0, 0]; 64]).unwrap();
    let run = |memory| {
        let mut received = Received::default();
        let limits = Limits::new().memory(memory);
        let request = LocateRequest::default();
        request.start(&arrangement, &limits)?.locate((&points).into(), &mut |event| received.add(event))?;
        Ok(received)
    };
    let received = run(1 << 16).unwrap();
    assert!(received.batches > 1);
    assert_eq!(received.locations, run(1 << 26).unwrap().locations);
    assert!(matches!(run(1 << 10), Err(Error::Stopped(Stop::Memory))));
}

#[test]
fn an_index_reports_its_tree_and_opens_as_a_file_of_hyperplanes() {
    let mut arrangement = tangents(100);
    let report =
        request::<IndexRequest>(json!({"method": "boxes"})).run(&mut arrangement, &Limits::new()).unwrap();
    let boxes = arrangement.boxes();
    assert!(boxes > 0 && report.notes.is_empty());
    assert_eq!(
        json!(report),
        json!({"hyperplanes": 100, "dimension": 2, "prisms": 0, "boxes": boxes, "complete": true})
    );

    let mut index = Vec::new();
    arrangement.save(&mut index).unwrap();
    assert_eq!(read(&index).unwrap().arrangement.boxes(), boxes);
    index.pop();
    assert!(failure(read(&index)).contains("lines.csv: the index is damaged"));
}

#[test]
fn an_index_without_a_tree_says_why() {
    let no_time = Limits::new().time(Duration::ZERO);
    for (fields, limits, is_complete, start) in [
        (json!({}), Limits::new(), true, "no_tree: no tree would be faster than the scan"),
        (json!({"method": "tree", "memory": 1}), Limits::new(), true, "no_tree: no tree of prisms within"),
        (json!({"method": "boxes"}), no_time, false, "no_tree: the time limit passed"),
    ] {
        let report = request::<IndexRequest>(fields).run(&mut tangents(100), &limits).unwrap();
        assert_eq!((report.prisms + report.boxes, report.complete), (0, is_complete));
        assert!(shown(&report.notes[0]).starts_with(start), "{:?}", report.notes);
    }
}

#[test]
fn the_memory_of_an_index_replaces_the_budget_of_the_limits() {
    let tight = Limits::new().memory(1);
    let report = request::<IndexRequest>(json!({"method": "paper"})).run(&mut tangents(100), &tight).unwrap();
    assert!(report.prisms > 1);
    let refused = request::<IndexRequest>(json!({"method": "paper", "memory": 1}))
        .run(&mut tangents(100), &Limits::new());
    assert!(failure(refused).starts_with("tree_too_large: "));
}
