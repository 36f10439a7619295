//! A Python callable as the oracle. It is called on the caller's thread, where its thread-local state
//! (a decimal context, a database connection) lives and where Ctrl-C can reach it. The engine runs on the
//! job's thread, and the two pass questions and answers through channels.

use std::sync::mpsc::{Sender, SyncSender, sync_channel};

use ksum::{BoxError, Form, Integer, Number, Oracle, Sign, Stop, Watch};
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;

use crate::job::Job;
use crate::number::{Exact, to_int};

/// `ksum._oracle.Callable`.
#[derive(FromPyObject)]
pub(crate) struct Callable<'py> {
    /// Takes a constant and terms, and gives -1, 0 or 1. With `batch`, it takes a list of such pairs and
    /// gives an iterable.
    ask: Bound<'py, PyAny>,
    batch: bool,
    pub(crate) name: String,
}

impl Callable<'_> {
    fn answer(&self, forms: &[Form], watch: &Watch, mut send: impl FnMut(Sign)) -> Result<(), BoxError> {
        let py = self.ask.py();
        let sign = |answer: Bound<'_, PyAny>| Ok::<Sign, PyErr>(answer.extract::<i8>()?.cmp(&0).into());
        if !self.batch {
            for form in forms {
                watch.check()?;
                send(sign(self.ask.call1(question(py, form)?)?)?);
            }
            return Ok(());
        }
        let questions = forms.iter().map(|form| question(py, form)).collect::<PyResult<Vec<_>>>()?;
        // One answer too many is enough for the engine to complain of.
        for (position, answer) in self.ask.call1((questions,))?.try_iter()?.take(forms.len() + 1).enumerate()
        {
            send(sign(answer?)?);
            if position + 1 < forms.len() {
                watch.check()?;
            }
        }
        Ok(())
    }
}

/// The constant and the terms, as the JSON of a question has them.
fn question<'py>(py: Python<'py>, form: &Form) -> PyResult<(Bound<'py, PyAny>, Vec<Bound<'py, PyAny>>)> {
    let divided = |integer: &Integer| {
        if form.divisor().is_one() {
            return to_int(py, integer);
        }
        let number =
            Number::fraction(integer.clone(), form.divisor().clone()).expect("a divisor is positive");
        if number.denominator().is_one() {
            to_int(py, number.numerator())
        } else {
            Exact(number).into_pyobject(py)
        }
    };
    let rational =
        form.terms().iter().map(|(variable, factor)| (*variable, divided(factor)?).into_bound_py_any(py));
    let irrational = (form.irrational_terms().iter()).map(|term| {
        (term.variable, divided(&term.coefficient)?, term.factor.to_string()).into_bound_py_any(py)
    });
    Ok((divided(form.constant())?, rational.chain(irrational).collect::<PyResult<_>>()?))
}

enum Reply {
    Sign(Sign),
    /// Says nothing. Once it has been received, the sign before it is in the log.
    Wait,
    End(Result<(), BoxError>),
}

/// The engine's end of the channel to the caller's thread.
struct Relay {
    questions: Sender<(Vec<Form>, SyncSender<Reply>)>,
    in_lockstep: bool,
}

impl Oracle for Relay {
    fn sign(&mut self, form: &Form) -> Result<Sign, BoxError> {
        ksum_io::only_sign(self, form)
    }

    fn signs(&mut self, forms: &[Form], answer: &mut dyn FnMut(Sign)) -> Result<(), BoxError> {
        let (reply, inbox) = sync_channel(if self.in_lockstep { 0 } else { forms.len() + 2 });
        self.questions.send((forms.to_vec(), reply)).map_err(|_| Stop::Cancelled)?;
        loop {
            match inbox.recv().map_err(|_| Stop::Cancelled)? {
                Reply::Sign(sign) => answer(sign),
                Reply::Wait => {}
                Reply::End(ending) => return ending,
            }
        }
    }
}

/// Runs `work` on the job's thread, while `callable` answers its questions on this one.
///
/// With `is_logged`, the callable gets its next question only once its last answer is in the log.
pub(crate) fn relayed<T: Send>(
    job: &Job,
    callable: &Callable,
    is_logged: bool,
    work: impl FnOnce(&mut dyn Oracle) -> T + Send,
) -> PyResult<T> {
    let watch = job.limits.start();
    job.run_serving(
        callable.ask.py(),
        |questions| work(&mut Relay { questions, in_lockstep: is_logged }),
        |(forms, reply)| {
            // If the engine is gone, joining its thread tells why.
            let send = |message| drop(reply.send(message));
            let mut held = Vec::new();
            let ending = callable.answer(&forms, &watch, |sign| {
                if is_logged {
                    send(Reply::Sign(sign));
                    send(Reply::Wait);
                } else {
                    // Waking the other thread for each answer would cost more than a fast oracle does.
                    held.push(sign);
                }
            });
            for sign in held {
                send(Reply::Sign(sign));
            }
            send(Reply::End(ending));
        },
    )
}
