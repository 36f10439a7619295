//! The picture: a panel for the arrangement, three for the steps of the first round, one for each later
//! round, and a key.

use ksum::internal::{counted, grouped};
use ksum::{IllustratedRound, Illustration, Number};
use svg::node::element::{Group, Path, Rectangle, Title};
use svg::{Document, Node};

use super::marks::*;
use super::view::{Place, SIDE, View, cell};

const GAP: f64 = 20.0;
const HEADING: f64 = 66.0;
const LINE_HEIGHT: f64 = 18.0;
const COLUMNS: usize = 3;
const KEY_ROWS: usize = 3;

pub(super) fn of(illustration: &Illustration, point: &[Number; 2]) -> Document {
    let mut panels = vec![first_panel(illustration, point)];
    let mut view = View::WINDOW;
    let mut open = &(0..illustration.lines.len()).collect::<Vec<_>>();
    for (index, round) in illustration.rounds.iter().enumerate() {
        let next = if round.crossing.is_empty() { view } else { view.after(&round.corners) };
        let scene = Scene { lines: &illustration.lines, round, open, view, next };
        match illustration.rounds[..index].last() {
            None => panels.extend([scene.sample_step(), scene.prism_step(), scene.conflict_step()]),
            Some(before) => panels.push(scene.whole_round(index + 1, before)),
        }
        view = next;
        open = &round.crossing;
    }
    let across = SIDE + GAP;
    let down = HEADING + SIDE + GAP / 2.0;
    let bottom = panels.len().div_ceil(COLUMNS) as f64 * down;
    let width = GAP + COLUMNS as f64 * across;
    let height = bottom + KEY_ROWS as f64 * LINE_HEIGHT + GAP;
    let mut document = Document::new()
        .set("viewBox", (0, 0, width, height))
        .set("width", width)
        .set("height", height)
        .set("font-family", "Helvetica, Arial, sans-serif")
        .set("font-size", 12)
        .set("fill", NEAR_BLACK)
        .add(Title::new("How the prism algorithm locates a point among lines"))
        .add(Rectangle::new().set("width", width).set("height", height).set("fill", "white"));
    for (index, panel) in panels.into_iter().enumerate() {
        let column = (index % COLUMNS) as f64;
        let row = (index / COLUMNS) as f64;
        document.append(moved(panel, [GAP + column * across, HEADING + row * down]));
    }
    document.add(moved(key(), [GAP, bottom + GAP]))
}

fn first_panel(Illustration { lines, radius, .. }: &Illustration, [x, y]: &[Number; 2]) -> Group {
    let panel = Group::new().add(strokes(lines.iter().filter_map(|&line| View::WINDOW.segment(line)), OPEN));
    let title = format!("{} and a point", counted(lines.len(), "line"));
    let question = format!("Which side of each is ({}, {}) on?", short(x), short(y));
    let scale = format!("The frame reaches {} from the point.", short(radius));
    framed(panel, View::WINDOW, [&title, &question, &scale])
}

/// One round, as its panels show it.
struct Scene<'a> {
    lines: &'a [[f64; 3]],
    round: &'a IllustratedRound,
    /// The lines that the round starts with, ascending.
    open: &'a [usize],
    view: View,
    /// The view of the round after.
    next: View,
}

impl Scene<'_> {
    fn sample_step(&self) -> Group {
        let panel = Group::new()
            .add(area(&self.cell(), CELL_FILL))
            .add(self.layer(OPEN, |line| !has(&self.round.sample, line)).set("opacity", 0.4))
            .add(self.sample());
        framed(panel, self.view, ["Round 1: the sample", &self.asked(), "That puts the point in one cell."])
    }

    fn prism_step(&self) -> Group {
        let cell = self.cell();
        let [a, b, c, d] = self.corners();
        let mut panel =
            Group::new().add(area(&cell, CELL_FILL)).add(self.prism()).add(self.sample()).add(self.walls());
        let point = self.view.on_page([0.0, 0.0]);
        for (word, [left, right], below) in [("floor", [a, b], 16.0), ("ceiling", [d, c], -8.0)] {
            let slope = if left[0] < right[0] { (right[1] - left[1]) / (right[0] - left[0]) } else { 0.0 };
            let hit = [point[0], left[1] + slope * (point[0] - left[0])];
            panel.append(arrow(point, hit[1]));
            // Where no sampled line is hit, the frame stands in for it.
            if is_clear_of_frame(hit, GAP) {
                panel.append(label(word, hit, slope.atan().to_degrees(), below));
            }
        }
        let is_on_wall = |corner: &Place| [a, b].iter().any(|foot| (foot[0] - corner[0]).abs() < 0.01);
        for corner in cell.into_iter().filter(is_on_wall).filter(|&corner| is_clear_of_frame(corner, 0.01)) {
            panel.append(dot(corner, "white", NEAR_BLACK));
        }
        let steps = ["Look up and down for a ceiling and a floor.", "Put walls through the nearest corners."];
        framed(panel, self.view, ["Round 1: the prism", steps[0], steps[1]])
    }

    fn conflict_step(&self) -> Group {
        let heading = ["Round 1: the conflict list", "A line that misses the prism needs no question."];
        framed(self.outcome(Group::new()), self.view, [heading[0], heading[1], &self.settled()])
    }

    fn whole_round(&self, number: usize, before: &IllustratedRound) -> Group {
        let title = match 1.0 / self.view.radius {
            ..=1.0 => format!("Round {number}"),
            zoom @ ..1e6 => format!("Round {number}, {zoom:.0} times closer"),
            zoom => format!("Round {number}, {zoom:.0e} times closer"),
        };
        let old_prism = area(&before.corners.map(|corner| self.view.on_page(corner)), OLD_PRISM_FILL);
        framed(self.outcome(Group::new().add(old_prism)), self.view, [&title, &self.asked(), &self.settled()])
    }

    /// Adds the prism, and every line in a colour that shows whether it is settled.
    fn outcome(&self, panel: Group) -> Group {
        let IllustratedRound { sample, crossing, .. } = self.round;
        let is_missed = |line| has(self.open, line) && !has(sample, line) && !has(crossing, line);
        let panel = panel
            .add(self.prism())
            .add(self.layer(LONG_SETTLED, |line| !has(self.open, line)))
            .add(self.layer(JUST_SETTLED, is_missed))
            .add(self.layer(CROSSING, |line| has(crossing, line)))
            .add(self.sample())
            .add(self.walls());
        if self.next == self.view {
            return panel;
        }
        let on_page = |corner| self.view.on_page(corner).map(|at| at.clamp(0.0, SIDE));
        let [a, b, c, d] = self.next.corners().map(on_page);
        panel.add(strokes([[a, b], [b, c], [c, d], [d, a]], CLOSE_UP))
    }

    fn layer(&self, pen: Pen, belongs: impl Fn(usize) -> bool) -> Path {
        let lines = (0..self.lines.len()).filter(|&line| belongs(line));
        strokes(lines.filter_map(|line| self.view.segment(self.lines[line])), pen)
    }

    fn sample(&self) -> Path {
        self.layer(SAMPLED, |line| has(&self.round.sample, line))
    }

    fn cell(&self) -> Vec<Place> {
        let corners = cell(self.round.sample.iter().map(|&line| self.lines[line]));
        corners.into_iter().map(|corner| self.view.on_page(corner)).collect()
    }

    fn corners(&self) -> [Place; 4] {
        self.round.corners.map(|corner| self.view.on_page(corner))
    }

    fn prism(&self) -> Path {
        let [a, b, c, d] = self.corners();
        // A point on a line or a wall has a segment for its prism, which no fill would show.
        let is_flat = (a == d && b == c) || (a == b && c == d);
        if is_flat { strokes([[a, c]], FLAT_PRISM) } else { area(&[a, b, c, d], PRISM_FILL) }
    }

    fn walls(&self) -> Path {
        let [a, b, c, d] = self.corners();
        strokes([[a, d], [b, c]], WALL)
    }

    fn asked(&self) -> String {
        match (self.round.sample.len(), self.open.len()) {
            (_, 1) => "Ask the side of the one open line.".into(),
            (sampled, open) if sampled == open => {
                format!("Ask the side of all {} open lines.", grouped(open))
            }
            (sampled, open) => {
                format!("Ask the side of {} of {} open lines.", grouped(sampled), grouped(open))
            }
        }
    }

    fn settled(&self) -> String {
        let crossing = self.round.crossing.len();
        match (self.open.len() - self.round.sample.len() - crossing, crossing) {
            (0, 0) => "Now every side is known.".into(),
            (free, 0) => format!("The prism settles {} more: all are known.", grouped(free)),
            (free, _) => {
                format!("The prism settles {} and leaves {} open.", grouped(free), grouped(crossing))
            }
        }
    }
}

fn has(lines: &[usize], line: usize) -> bool {
    lines.binary_search(&line).is_ok()
}

fn is_clear_of_frame(place: Place, margin: f64) -> bool {
    place.iter().all(|at| (margin..SIDE - margin).contains(at))
}

/// Adds the point, the frame and three lines of heading.
fn framed(panel: Group, view: View, [title, first, second]: [&str; 3]) -> Group {
    let frame =
        Rectangle::new().set("width", SIDE).set("height", SIDE).set("fill", "none").set("stroke", NEAR_BLACK);
    let above = |lines: f64| [0.0, -8.0 - lines * (LINE_HEIGHT - 2.0)];
    panel
        .add(frame)
        .add(dot(view.on_page([0.0, 0.0]), NEAR_BLACK, "white"))
        .add(text(title, above(2.1)).set("font-size", 14).set("font-weight", "bold"))
        .add(text(first, above(1.0)))
        .add(text(second, above(0.0)))
}

fn key() -> Group {
    let stroke = |pen| strokes([[[0.0, -4.0], [24.0, -4.0]]], pen);
    let patch = |fill| area(&[[0.0, 2.0], [24.0, 2.0], [24.0, -10.0], [0.0, -10.0]], fill);
    let entries = [
        (stroke(SAMPLED), "sampled: its side is asked"),
        (stroke(CROSSING), "crosses the prism: stays open"),
        (stroke(JUST_SETTLED), "misses the prism: settled"),
        (patch(CELL_FILL), "the sample's cell"),
        (patch(PRISM_FILL), "the prism that holds the point"),
        (stroke(WALL), "its walls"),
        (stroke(LONG_SETTLED), "settled in an earlier round"),
        (patch(OLD_PRISM_FILL), "the prism of the round before"),
        (stroke(CLOSE_UP), "what the next panel shows"),
    ];
    let mut key = Group::new();
    for (index, (mark, meaning)) in entries.into_iter().enumerate() {
        let column = (index / KEY_ROWS) as f64;
        let row = (index % KEY_ROWS) as f64;
        let entry = Group::new().add(mark).add(text(meaning, [32.0, 0.0]));
        key.append(moved(entry, [column * (SIDE + GAP), row * LINE_HEIGHT]));
    }
    key
}

/// A number as it was written, or its leading digits where that would not fit.
fn short(number: &Number) -> String {
    const MOST_CHARACTERS: usize = 9;
    match (number.to_string(), number.to_f64()) {
        (written, _) if written.len() <= MOST_CHARACTERS => written,
        (_, float) if float.is_normal() => format!("≈{float:.2e}"),
        (written, _) => format!("{}…", &written[..MOST_CHARACTERS]),
    }
}
