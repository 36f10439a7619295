//! What decisions and proofs both say to people.

use ksum::internal::{MessageKind, counted};
use ksum::{Estimate, Message, Setting, Sign};

use crate::words::duration_in_words;

/// Work that is estimated at more seconds than this is announced.
const LONG_SECONDS: f64 = 30.0;

/// A string of `+`, `0` and `-`.
pub(super) fn position_vector(signs: &[Sign]) -> String {
    signs.iter().map(|sign| sign.symbol()).collect()
}

pub(super) fn answer(solutions: usize, is_complete: bool) -> String {
    match (solutions, is_complete) {
        (0, true) => "No: there is no solution.".into(),
        (0, false) => "Unknown: the run ended before any solution was found.".into(),
        (_, true) => format!("Yes: exactly {}.", counted(solutions, "solution")),
        (_, false) => format!("Yes: {}, and there may be more.", counted(solutions, "solution")),
    }
}

/// A note on work that is estimated at this many seconds on one thread, if that is long.
pub fn long_work_note(seconds: f64) -> Option<Message> {
    (seconds > LONG_SECONDS).then(|| {
        let time = duration_in_words(seconds);
        Message::of(
            MessageKind::LongWork,
            format_args!("the computing is estimated at roughly {time} on one thread"),
        )
        .with_estimate(Estimate::Seconds { needed: seconds, limit: LONG_SECONDS })
        .with_remedy("it can be cut short with", Setting::named("time_limit"))
    })
}
