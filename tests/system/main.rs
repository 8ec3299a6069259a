//! Whole-system tests, which run the `ferrotone` command as a user would.

mod editor;
mod generate;
mod info;
mod instruments;
mod support;
mod usb;
