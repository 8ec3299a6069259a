//! Whole-system tests, which run the `ferrotone` command as a user would.

mod bank;
mod bitstreams;
#[cfg(unix)]
mod board_sound;
mod buses;
mod command_line;
mod delivery;
mod devices;
mod edit;
mod editor;
#[cfg(unix)]
mod embedding;
#[cfg(unix)]
mod faults;
#[cfg(target_os = "linux")]
#[allow(dead_code, reason = "the programmer's own tests use the rest")]
#[path = "../../host/devices/usb/tests/all/fixtures.rs"]
mod fixtures;
#[cfg(target_os = "linux")]
mod flashing;
mod generate;
mod info;
mod instruments;
#[cfg(unix)]
mod interrupt;
#[cfg(target_os = "linux")]
mod live;
mod manual;
mod music;
mod nothing_silent;
mod output;
mod pipes;
mod play;
mod program;
mod record;
mod remedies;
#[cfg(unix)]
mod served;
mod show;
mod song;
mod song_safety;
mod specs;
#[cfg(target_os = "linux")]
#[allow(dead_code, reason = "the programmer's own tests use the rest")]
#[path = "../../host/devices/usb/tests/all/standin/mod.rs"]
mod standin;
mod stretch;
mod studio;
mod support;
mod thru;
mod usb;
