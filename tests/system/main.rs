//! Whole-system tests, which run the `ferrotone` command as a user would.

mod support;
mod usb;
