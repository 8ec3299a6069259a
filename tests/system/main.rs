//! Whole-system tests, which run the `ferrotone` command as a user would.

mod info;
mod support;
mod usb;
