//! The options that state a problem, which `decide` and `verify` share.

use ksum::internal::{MessageKind, counted};
use ksum::{Error, Matrix, Message, Problem, Real, Setting};
use ksum_table::DecimalMark;

use super::root_list::has_root;
use crate::read::parse_target;
use crate::sizes::Sizes;

/// A target as people type it: an amount such as `$4,125.82`, or an expression such as `1+sqrt(2)`.
pub fn parse_real_target(text: &str, decimal: Option<DecimalMark>) -> Result<Real, Error> {
    let real = text.parse::<Real>();
    if has_root(text) || real.as_ref().is_ok_and(|real| real.as_rational().is_none()) {
        return real;
    }
    // The amount comes first, since `(125.00)` is negative as one.
    parse_target(text, decimal).map(Real::from).or_else(|error| real.map_err(|_| error))
}

pub(super) struct ProblemOptions<'a> {
    pub(super) k: Option<&'a Sizes>,
    pub(super) coefficients: Option<&'a [Real]>,
    pub(super) target: Option<&'a Real>,
    pub(super) hyperplanes: Option<&'a Matrix>,
}

impl ProblemOptions<'_> {
    /// Whether they state a whole problem, given the number of values.
    pub(super) fn is_given(&self) -> bool {
        self.k.is_some() || self.coefficients.is_some() || self.hyperplanes.is_some()
    }

    /// The problem on `n` values. Explicit hyperplanes need no `n`.
    pub(super) fn problem(&self, n: Option<usize>) -> Result<Problem, Error> {
        if let Some(rows) = self.hyperplanes {
            return self.explicit(rows, n);
        }
        let n = n.ok_or_else(|| {
            let message =
                Message::of(MessageKind::MissingOption, "an oracle needs ").then_setting(Setting::named("n"));
            Error::from(message.then(", the number of values that it holds"))
        })?;
        let target = self.target.cloned().unwrap_or_default();
        match (self.k, self.coefficients) {
            (None, None) => {
                Err(Error::of(MessageKind::MissingOption, "decide needs k, coefficients or hyperplanes"))
            }
            (Some(Sizes(sizes)), None) => Problem::subset_sum(n, sizes.clone(), target),
            (Some(Sizes(sizes)), Some(coefficients))
                if *sizes != (coefficients.len()..=coefficients.len()) =>
            {
                let (k, message) = (
                    coefficients.len(),
                    Message::of(MessageKind::Conflict, "").then_setting(Setting::named("k")),
                );
                Err(Error::from(
                    message.then(format_args!(" must be {k} or be left out: the coefficients fix k at {k}")),
                ))
            }
            (_, Some(coefficients)) => Problem::real_k_ldt(n, coefficients.iter().cloned(), target),
        }
    }

    fn explicit(&self, rows: &Matrix, n: Option<usize>) -> Result<Problem, Error> {
        let has_target = self.target.is_some_and(|target| *target != Real::default());
        let others =
            [("k", self.k.is_some()), ("coefficients", self.coefficients.is_some()), ("target", has_target)];
        if let Some(&(name, _)) = others.iter().find(|other| other.1) {
            let message = Message::of(MessageKind::Conflict, "")
                .then_setting(Setting::named(name))
                .then(" has no meaning with ");
            return Err(Error::from(message.then_setting(Setting::named("hyperplanes"))));
        }
        if let Some(n) = n.filter(|&n| n != rows.columns() - 1) {
            let (numbers, coordinates) = (counted(rows.columns(), "number"), counted(n, "coordinate"));
            let text = format!(
                "each hyperplane has {numbers}, but a point with {coordinates} needs a constant and {n} more"
            );
            return Err(Error::of(MessageKind::HyperplaneLength, text));
        }
        Problem::hyperplanes(rows)
    }
}
