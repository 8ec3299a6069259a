//! Whole-system tests, which run the `ferrotone` command as a user would.

mod info;
mod instruments;
mod support;
mod usb;
