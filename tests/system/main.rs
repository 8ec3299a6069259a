//! Whole-system tests, which run the `ferrotone` command as a user would.

mod bitstreams;
mod command_line;
mod devices;
mod edit;
mod editor;
#[cfg(unix)]
mod faults;
mod generate;
mod info;
mod instruments;
#[cfg(unix)]
mod interrupt;
#[cfg(all(feature = "live", target_os = "linux"))]
mod live;
mod manual;
mod output;
mod play;
mod program;
mod record;
#[cfg(unix)]
mod served;
mod song;
mod song_safety;
mod stretch;
mod support;
mod usb;
