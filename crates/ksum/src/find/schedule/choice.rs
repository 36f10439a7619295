//! Which of the registered methods a question may use.

use crate::error::Error;
use crate::find::methods::{
    Abilities, EXHAUSTIVE, Exhaustive, HEURISTICS, Heuristic, IMPROVERS, Improver, Method,
};
use crate::find::model::{FindMode, FindOptions, Reduced};
use crate::message::{Message, MessageKind, Setting};

fn registered() -> impl Iterator<Item = &'static dyn Method> {
    let exhaustive = EXHAUSTIVE.iter().map(|&method| method as &dyn Method);
    let heuristics = HEURISTICS.iter().map(|&method| method as &dyn Method);
    exhaustive.chain(heuristics).chain(IMPROVERS.iter().map(|&method| method as &dyn Method))
}

/// The names of methods that were removed, each with the method that does its job.
const ALIASES: [(&str, &str); 1] = [("shifts", "convolution")];

/// The method that the options force, by its present name.
fn forced_name(options: &FindOptions) -> Option<&str> {
    let given = options.method.as_deref()?;
    let alias = ALIASES.iter().find(|(alias, _)| *alias == given);
    Some(alias.map_or(given, |(_, name)| name))
}

/// The name of every method, once, and then the aliases.
pub(crate) fn names() -> Vec<&'static str> {
    let mut names = Vec::new();
    for name in registered().map(Method::name) {
        if !names.contains(&name) {
            names.push(name);
        }
    }
    names.extend(ALIASES.map(|(alias, _)| alias));
    names
}

/// The methods that are able to serve a question, and that the caller allows.
pub(crate) struct Methods {
    pub(crate) exhaustive: Vec<&'static dyn Exhaustive>,
    pub(super) heuristics: Vec<&'static dyn Heuristic>,
    pub(super) improvers: Vec<&'static dyn Improver>,
    /// The method that the caller forces.
    pub(super) forced: Option<&'static dyn Method>,
}

impl Methods {
    /// Fails if the options force a method that does not exist, or that cannot give what `mode` asks for.
    pub(crate) fn check(options: &FindOptions, mode: FindMode) -> Result<(), Error> {
        let Some(name) = forced_name(options) else { return Ok(()) };
        let Some(method) = registered().find(|method| method.name() == name) else {
            let text = format!("there is no method {name:?}; the methods are {}", names().join(", "));
            return Err(Error::from(Message::of(MessageKind::UnknownMethod, text).with_candidates(names())));
        };
        let is_exhaustive = EXHAUSTIVE.iter().any(|method| method.name() == name);
        let finds = HEURISTICS.iter().any(|method| method.name() == name);
        let improves = IMPROVERS.iter().any(|method| method.name() == name);
        let reason = match mode {
            _ if method.abilities().only_counts && mode != FindMode::Count => "it only counts matches",
            _ if is_exhaustive => return Ok(()),
            FindMode::First if finds => return Ok(()),
            FindMode::All if finds && options.limit.is_some() => return Ok(()),
            FindMode::Nearest if improves => return Ok(()),
            FindMode::Nearest => "it does not look for the nearest total",
            _ if finds => "it finds some matches, never all",
            _ => "it only looks for the nearest total",
        };
        Err(cannot_serve(options, reason))
    }

    pub(crate) fn new(options: &FindOptions, reduced: &Reduced) -> Result<Self, Error> {
        let forced = registered().find(|method| forced_name(options) == Some(method.name()));
        if let Some(method) = forced
            && let Some(reason) = inability(method.abilities(), reduced)
        {
            return Err(cannot_serve(options, reason));
        }
        Ok(Self::among(reduced, forced))
    }

    /// All that are able, whatever the caller forces.
    pub(crate) fn able(reduced: &Reduced) -> Self {
        Self::among(reduced, None)
    }

    fn among(reduced: &Reduced, forced: Option<&'static dyn Method>) -> Self {
        let serves = |method: &dyn Method| {
            forced.is_none_or(|forced| forced.name() == method.name())
                && inability(method.abilities(), reduced).is_none()
        };
        Methods {
            exhaustive: EXHAUSTIVE.iter().copied().filter(|&method| serves(method)).collect(),
            heuristics: HEURISTICS.iter().copied().filter(|&method| serves(method)).collect(),
            improvers: IMPROVERS.iter().copied().filter(|&method| serves(method)).collect(),
            forced,
        }
    }
}

fn inability(abilities: Abilities, reduced: &Reduced) -> Option<&'static str> {
    let items = &reduced.items;
    if items.has_coefficients() && !abilities.coefficients {
        Some("it does not take coefficients")
    } else if items.has_lists() && !abilities.one_per {
        Some("it does not take one value from each list")
    } else if items.has_quantities() && !abilities.quantities {
        Some("it does not take quantities")
    } else if !reduced.conditions.is_empty() && !abilities.conditions {
        Some("it does not take a tolerance in other columns")
    } else {
        None
    }
}

/// The error for a forced method that has no plan for some size.
pub(super) fn lacks_plan(method: &dyn Method, options: &FindOptions) -> Error {
    let Abilities { needs, only_counts, .. } = method.abilities();
    let in_shards = if only_counts && options.true_shard().is_some() {
        "; it may also be unable to follow these shards"
    } else {
        ""
    };
    cannot_serve(options, &format!("it needs {needs}{in_shards}"))
}

/// The error for a forced heuristic that found too little.
pub(crate) fn gave_up(options: &FindOptions) -> Error {
    let reason = "it needs plentiful matches, and gave up; that does not show that there are none";
    cannot_serve(options, reason)
}

fn cannot_serve(options: &FindOptions, reason: &str) -> Error {
    let name = options.method.as_deref().unwrap_or_default();
    let message = Message::of(
        MessageKind::UnfitMethod,
        format!("the method {name} cannot serve this search: {reason}"),
    );
    Error::from(message.with_remedy("leave out", Setting::named("method")))
}
