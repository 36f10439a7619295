//! Counts the work of one thread, and passes it on to whoever may stop the search.

use crate::find::model::Flow;

/// Less work is not worth a call. A sink looks at the clock just as often.
const WORK_PER_REPORT: usize = 10_000;

pub(super) struct Meter<'a> {
    report: &'a mut dyn FnMut(usize) -> Flow,
    unreported: usize,
    pub(super) spent: f64,
}

impl<'a> Meter<'a> {
    pub(super) fn new(report: &'a mut dyn FnMut(usize) -> Flow) -> Self {
        Meter { report, unreported: 0, spent: 0.0 }
    }

    #[inline]
    pub(super) fn spend(&mut self, work: usize) -> Flow {
        self.spent += work as f64;
        self.unreported += work;
        if self.unreported < WORK_PER_REPORT { Ok(()) } else { self.flush() }
    }

    pub(super) fn flush(&mut self) -> Flow {
        (self.report)(std::mem::take(&mut self.unreported))
    }
}
