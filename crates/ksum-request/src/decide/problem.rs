//! The options that state a problem, which `decide` and `verify` share.

use ksum::internal::{MessageKind, counted};
use ksum::{Error, Matrix, Problem, Real, Setting, message};
use ksum_table::DecimalMark;

use super::root_list::has_root;
use crate::read::parse_target;
use crate::sizes::Sizes;

/// A target as people type it: an amount such as `$4,125.82`, or an expression such as `1+sqrt(2)`.
///
/// # Errors
/// If the text is neither.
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
        let Some(n) = n else {
            let n = Setting::named("n");
            return Err(
                message!(MissingOption, "an oracle needs {}, the number of values that it holds", n).into()
            );
        };
        let target = self.target.cloned().unwrap_or_default();
        match (self.k, self.coefficients) {
            (None, None) => {
                Err(Error::of(MessageKind::MissingOption, "decide needs k, coefficients or hyperplanes"))
            }
            (Some(Sizes(sizes)), None) => Problem::subset_sum(n, sizes.clone(), target),
            (Some(Sizes(sizes)), Some(coefficients))
                if *sizes != (coefficients.len()..=coefficients.len()) =>
            {
                let k = coefficients.len();
                let setting = Setting::named("k");
                Err(message!(
                    Conflict,
                    "{} must be {} or be left out: the coefficients fix k at {}",
                    setting,
                    k,
                    k
                )
                .into())
            }
            (_, Some(coefficients)) => Problem::real_k_ldt(n, coefficients.iter().cloned(), target),
        }
    }

    fn explicit(&self, rows: &Matrix, n: Option<usize>) -> Result<Problem, Error> {
        let has_target = self.target.is_some_and(|target| *target != Real::default());
        let others =
            [("k", self.k.is_some()), ("coefficients", self.coefficients.is_some()), ("target", has_target)];
        for (name, is_given) in others {
            if is_given {
                let hyperplanes = Setting::named("hyperplanes");
                return Err(message!(
                    Conflict,
                    "{} has no meaning with {}",
                    Setting::named(name),
                    hyperplanes
                )
                .into());
            }
        }
        if let Some(n) = n
            && n != rows.columns() - 1
        {
            let numbers = counted(rows.columns(), "number");
            let coordinates = counted(n, "coordinate");
            let text = format!(
                "each hyperplane has {numbers}, but a point with {coordinates} needs a constant and {n} more"
            );
            return Err(Error::of(MessageKind::HyperplaneLength, text));
        }
        Problem::hyperplanes(rows)
    }
}
