//! Lets an oracle that answers in batches answer one question.

use ksum::{BoxError, Form, Oracle, Sign};

/// The answer to a batch of this one question.
#[doc(hidden)]
pub fn only_sign(oracle: &mut impl Oracle, form: &Form) -> Result<Sign, BoxError> {
    let mut sign = None;
    oracle.signs(std::slice::from_ref(form), &mut |answer| sign = Some(answer))?;
    sign.ok_or_else(|| "the oracle gave no answer".into())
}
