//! What a search says when it will not go on.

use super::planner::{Goal, Planner};
use crate::error::Error;
use crate::find::model::cost::SECOND;
use crate::find::model::{FindMode, Sizes};
use crate::find::policy::{HOPELESS, MOST_ADVISED_MEMORY, MOST_ADVISED_SHARDS, MOST_ADVISED_SIZES};
use crate::message::{Estimate, Message, MessageKind, Setting};

/// The error for a search that stops at the first of these sizes, and would take `outlook` in all.
pub(super) fn refusal(planner: &Planner, mode: FindMode, sizes: &Sizes, outlook: f64) -> Error {
    let reduced = planner.query.reduced;
    let least = *reduced.sizes.start();
    let text = format!(
        "with the methods that ksum has, this search would take {} on one thread",
        format_work(outlook)
    );
    let estimate = Estimate::Seconds { needed: outlook.min(f64::MAX) / SECOND, limit: HOPELESS / SECOND };
    let mut message = Message::of(MessageKind::TooCostly, text).with_estimate(estimate);
    if *sizes.start() > least {
        message = message.with_searched(least..=sizes.start() - 1);
        if matches!(planner.goal, Goal::Smallest | Goal::Any) && mode == FindMode::First {
            message = message.then(format!("; no match has fewer than {} values", sizes.start()));
        }
    }
    message = message.then(". It helps to leave out values that cannot belong");

    let mut cost = 0.0;
    let costs = sizes.clone().take(MOST_ADVISED_SIZES).map(|size| {
        cost += planner.single(size).cost();
        (size, cost)
    });
    match costs.take_while(|&(_, cost)| cost <= HOPELESS).last().filter(|(size, _)| size < sizes.end()) {
        Some((size, cost)) => {
            let advice = format!("allow at most {size} values in a match ({}) with", format_work(cost));
            let from = if least > 1 { least.to_string() } else { String::new() };
            message = message.with_remedy(advice, Setting::to("k", format!("{from}..{size}")));
        }
        // Smaller sizes would not help if they were ruled out, or if picks are the values left out.
        None if *sizes.start() > least || reduced.callers_sizes(sizes) != *sizes => {}
        None if !reduced.items.is_sorted() => {}
        None => message = message.with_remedy("ask for fewer values in a match with", Setting::named("k")),
    }
    if mode == FindMode::First {
        message = message.with_remedy("accept a total near the target with", Setting::named("tolerance"));
    }
    if mode == FindMode::All && planner.goal.matches().is_infinite() {
        message = message.with_remedy("ask for just a few matches with", Setting::named("limit"));
    }
    if (Planner { memory: MOST_ADVISED_MEMORY, ..*planner }).outlook(sizes)
        < HOPELESS.min(planner.outlook(sizes) / 2.0)
    {
        message = message.with_remedy("allow more memory with", Setting::named("memory"));
    }
    if outlook <= MOST_ADVISED_SHARDS * HOPELESS {
        message = message.with_remedy("split it into shards with", Setting::named("shard"));
    }
    let advice = match mode {
        FindMode::Nearest => "take the best total within a time limit set by",
        _ => "try it anyway within a time limit set by",
    };
    Error::from(message.with_remedy(advice, Setting::named("time_limit")))
}

fn format_work(work: f64) -> String {
    let units =
        [("years", 31_557_600.0), ("days", 86_400.0), ("hours", 3600.0), ("minutes", 60.0), ("seconds", 1.0)];
    let amounts = units.map(|(unit, seconds)| (work / SECOND / seconds, unit));
    match amounts.into_iter().find(|&(amount, _)| amount >= 2.0) {
        None => "about a second".into(),
        Some((1e30.., unit)) => format!("over 1e30 {unit}"),
        Some((amount @ 1e4.., unit)) => format!("about {amount:.0e} {unit}"),
        Some((amount, unit)) => format!("about {amount:.0} {unit}"),
    }
}
