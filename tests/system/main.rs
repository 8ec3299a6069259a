//! Whole-system tests, which run the `ferrotone` command as a user would.

mod editor;
mod generate;
mod info;
mod instruments;
#[cfg(all(feature = "live", target_os = "linux"))]
mod live;
mod play;
mod record;
mod support;
mod usb;
