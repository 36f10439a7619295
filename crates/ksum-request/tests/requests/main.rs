//! The checks, defaults and reports of each kind of request.

mod decide;
mod find;
mod locate;
mod reconcile;
mod review;
mod support;
mod verify;
