//! The prism algorithm among lines, as a series of steps that each have a picture and an explanation.

use ksum::internal::counted;
use ksum::{
    Error, IllustratedComparison, IllustratedRound, Illustration, LocateOptions, Matrix, Number, Sign,
};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde::{Deserialize, Serialize};

use self::geometry::{Place, Segment};

mod geometry;

/// Half the window's side.
const RADIUS: i64 = 10;

#[derive(Deserialize)]
pub(crate) struct Request {
    x: String,
    y: String,
    lines: u8,
    sample: u8,
    seed: u64,
}

#[derive(Serialize)]
pub(crate) struct Walkthrough {
    point: Place,
    lines: Vec<Segment>,
    steps: Vec<Step>,
}

#[derive(Clone, Serialize)]
#[serde(rename_all = "camelCase")]
struct Step {
    round: usize,
    title: String,
    text: String,
    questions: usize,
    open: usize,
    roles: Vec<Role>,
    region: [Place; 4],
    walls: Vec<Segment>,
    asked: Option<Segment>,
    ray: Option<Segment>,
    close_up: [f64; 3],
}

/// What a line is to the algorithm at one step.
#[derive(Clone, Copy, PartialEq, Serialize)]
#[serde(rename_all = "camelCase")]
enum Role {
    Open,
    Sampled,
    Answered,
    Current,
    Bound,
    Crossing,
    Settled,
}

pub(crate) fn walk(request: Request) -> Result<Walkthrough, Error> {
    let point: [Number; 2] = [request.x.parse()?, request.y.parse()?];
    let lines = random_lines(request.lines, request.seed)?;
    let options = LocateOptions::new().seed(request.seed);
    let shown = Illustration::in_window(&lines, &point, RADIUS.into(), request.sample.into(), &options)?;
    let mut builder = StepBuilder::new(&shown.lines, point.map(|value| value.to_f64() / RADIUS as f64));
    for round in &shown.rounds {
        builder.round(round);
    }
    builder.finish(shown.rounds.len());
    let lines = shown.lines.iter().copied().map(geometry::segment).collect();
    Ok(Walkthrough { point: builder.point, lines, steps: builder.steps })
}

/// Each goes through two points with whole coordinates, so that the user can put the point exactly on it.
fn random_lines(count: u8, seed: u64) -> Result<Matrix, Error> {
    let mut random = ChaCha8Rng::seed_from_u64(seed);
    let lines = std::iter::repeat_with(|| {
        let [x1, y1, x2, y2] = [(); 4].map(|()| random.random_range(1 - RADIUS..RADIUS));
        [x1 * y2 - x2 * y1, y1 - y2, x2 - x1]
    });
    // No line is vertical, so that each has an above and a below. Above is its positive side.
    let lines = lines.filter(|&[_, _, b]| b > 0).take(count.into());
    Matrix::from_rows(lines.map(|line| line.map(Number::from)))
}

/// Holds the current picture. Each step is a copy of it, with a title and an explanation.
struct StepBuilder<'a> {
    lines: &'a [[f64; 3]],
    point: Place,
    picture: Step,
    steps: Vec<Step>,
}

impl<'a> StepBuilder<'a> {
    fn new(lines: &'a [[f64; 3]], point: Place) -> Self {
        let picture = Step {
            round: 0,
            title: String::new(),
            text: String::new(),
            questions: 0,
            open: lines.len(),
            roles: vec![Role::Open; lines.len()],
            region: geometry::WINDOW,
            walls: Vec::new(),
            asked: None,
            ray: None,
            close_up: [0.0, 0.0, 1.0],
        };
        let mut builder = StepBuilder { lines, point, picture, steps: Vec::new() };
        let count = lines.len();
        builder.add_step(
            "The task",
            format!(
                "Which side of each of the {count} lines is the point on? You can see the point, but the algorithm \
                 cannot. It may draw any line and ask which side the point is on. Asking about each line would \
                 take {count} questions. The shaded region is where it knows the point to be."
            ),
        );
        builder
    }

    fn add_step(&mut self, title: &str, text: String) -> &mut Step {
        let round = self.picture.round;
        let title = if round == 0 { title.into() } else { format!("Round {round}: {title}") };
        self.steps.push_mut(Step { title, text, ..self.picture.clone() })
    }

    fn set_role(&mut self, lines: impl IntoIterator<Item = usize>, role: Role) {
        for line in lines {
            self.picture.roles[line] = role;
        }
    }

    fn replace_roles(&mut self, old: &[Role], new: Role) {
        for role in self.picture.roles.iter_mut().filter(|role| old.contains(role)) {
            *role = new;
        }
    }

    fn round(&mut self, round: &IllustratedRound) {
        self.picture.round += 1;
        self.picture.close_up = geometry::close_up(&self.picture.region);
        self.sample(round);
        for comparison in &round.comparisons {
            self.comparison(comparison);
        }
        self.floor_and_ceiling(round);
        self.walls(round);
        self.conflict_list(round);
    }

    fn sample(&mut self, round: &IllustratedRound) {
        self.replace_roles(&[Role::Crossing], Role::Open);
        self.set_role(round.sample.iter().copied(), Role::Sampled);
        let size = round.sample.len();
        let open = self.picture.open;
        let text = if size == open {
            format!("With only {} open, the sample is all that is left.", counted(open, "line"))
        } else {
            format!(
                "Pick {size} of the {open} open lines at random. Only these are asked about in this round. A random \
                 sample is likely to have lines near the point wherever the open lines are dense."
            )
        };
        self.add_step("the sample", text);
        for (&line, sign) in round.sample.iter().zip(&round.signs) {
            let answer = match sign {
                Sign::Positive => "Above it",
                Sign::Negative => "Below it",
                Sign::Zero => "Exactly on it. In k-SUM, this would be a solution",
            };
            self.picture.questions += 1;
            self.picture.open -= 1;
            self.set_role([line], Role::Answered);
            let text = format!("Is the point above or below line {}? {answer}.", line + 1);
            self.add_step("a question", text).roles[line] = Role::Current;
        }
    }

    fn comparison(&mut self, comparison: &IllustratedComparison) {
        let is_above = comparison.is_above;
        let (side, goal) = if is_above { ("above", "ceiling") } else { ("below", "floor") };
        let pair = [comparison.nearer, comparison.farther];
        let nearer = name(pair[0], is_above);
        // In the order of their numbers, so that the question does not give its answer away.
        let [first, second] = [pair[0].max(pair[1]), pair[0].min(pair[1])].map(|line| name(line, is_above));
        let how = match comparison.crossing {
            None => format!("They are parallel, so no question is needed: {nearer} is nearer."),
            Some(u) => {
                self.picture.questions += 1;
                let place = if u.abs() > 1.0 { ", outside the picture" } else { "" };
                let answer = if comparison.is_tie {
                    "Exactly on it: they tie".into()
                } else if self.point[0] < u {
                    format!("To the left, so {nearer} is nearer")
                } else {
                    format!("To the right, so {nearer} is nearer")
                };
                format!(
                    "They swap places where they cross{place}. So ask which side of the vertical line through that \
                     crossing the point is on. {answer}."
                )
            }
        };
        let ray = [self.point, [self.point[0], if is_above { 1.0 } else { -1.0 }]];
        let text = format!("Which is nearer straight {side} the point: {second} or {first}? {how}");
        let step = self.add_step(&format!("looking for the {goal}"), text);
        for line in pair.into_iter().flatten() {
            step.roles[line] = Role::Current;
        }
        step.asked = comparison.crossing.map(|u| [[u, -1.0], [u, 1.0]]);
        step.ray = Some(ray);
    }

    fn floor_and_ceiling(&mut self, round: &IllustratedRound) {
        self.replace_roles(&[Role::Bound], Role::Answered);
        self.set_role([round.floor, round.ceiling].into_iter().flatten(), Role::Bound);
        let floor = name(round.floor, false);
        let ceiling = name(round.ceiling, true);
        let text = if round.floor.is_some() && round.floor == round.ceiling {
            format!("The point is on {floor}, so that line is both its floor and its ceiling.")
        } else {
            let earlier = if self.picture.round > 1 {
                " The last round's floor and ceiling took part too."
            } else {
                ""
            };
            format!(
                "The nearest line below the point is the floor: {floor}. The nearest above is the ceiling: \
                 {ceiling}. A knock-out tournament found each.{earlier}"
            )
        };
        let [u, _] = self.point;
        let ray = self.between(round, u);
        self.add_step("the floor and the ceiling", text).ray = Some(ray);
    }

    /// The vertical segment at `u` from the round's floor to its ceiling.
    fn between(&self, round: &IllustratedRound, u: f64) -> Segment {
        [(round.floor, -1.0), (round.ceiling, 1.0)]
            .map(|(line, edge)| [u, line.map_or(edge, |line| geometry::height(self.lines[line], u))])
    }

    fn walls(&mut self, round: &IllustratedRound) {
        let [lower_left, lower_right, upper_right, upper_left] = round.corners;
        self.picture.region = round.corners;
        self.picture.walls = vec![[lower_left, upper_left], [lower_right, upper_right]];
        self.add_step(
            "the walls",
            "Wherever a sampled line meets the floor or the ceiling, it casts a vertical wall. The nearest wall on \
             each side closes the prism, which in the plane is a trapezoid. The answers so far already tell which \
             walls those are. In n dimensions, the same search goes on among the walls, one dimension lower."
                .into(),
        );
    }

    fn conflict_list(&mut self, round: &IllustratedRound) {
        self.replace_roles(&[Role::Open, Role::Answered], Role::Settled);
        self.set_role(round.crossing.iter().copied(), Role::Crossing);
        let before = self.picture.open;
        let crossing = round.crossing.len();
        self.picture.open = crossing;
        let text = match before {
            0 => "No line is open, so the conflict list is empty.".into(),
            _ => format!(
                "A line that misses the prism has all of it, and so the point, on one side. That settles {} of the \
                 {} with no question. Those that cross the prism form its conflict list, and stay open: {crossing}. \
                 No sampled line crosses it, which is why few others are likely to.",
                before - crossing,
                counted(before, "open line"),
            ),
        };
        self.add_step("the conflict list", text);
    }

    fn finish(&mut self, rounds: usize) {
        let text = format!(
            "Every line is settled, after {} in {}, against {} for asking about each line. Each round keeps about \
             the same fraction of the open lines, so the rounds grow only with the logarithm of their number. Try \
             more lines.",
            counted(self.picture.questions, "question"),
            counted(rounds, "round"),
            self.lines.len(),
        );
        self.picture.round = 0;
        self.add_step("Done", text);
    }
}

fn name(line: Option<usize>, is_above: bool) -> String {
    let edge = if is_above { "the top of the picture" } else { "the bottom of the picture" };
    line.map_or_else(|| edge.into(), |line| format!("line {}", line + 1))
}
