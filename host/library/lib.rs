//! A sampler, time stretcher and multitrack editor, which runs on an FPGA, on its simulated
//! gateware or on a bit-exact model.
//!
//! This crate is the one documented way in. The `ferrotone-*` crates beneath it are internal.
//!
//! # Playing a sound
//!
//! [`open`] takes a device's name: `model`, `sim`, `usb` or a serial port.
//!
//! ```
//! use ferrotone::Unwatched;
//! use ferrotone::instrument::Instrument;
//! use ferrotone::sampler::{Gain, Plan, Sequencer};
//! # let folder = tempfile::tempdir()?;
//! # std::env::set_current_dir(&folder)?;
//! # std::fs::write("piano.sfz", "<region> sample=*sine")?;
//!
//! let mut device = ferrotone::open("model")?;
//! let mut plan = Plan::to_play(Instrument::open("piano.sfz")?);
//! plan.fit(device.directory().free_words().into())?;
//! let patch = plan.load_into(&mut device, &mut Unwatched)?;
//! let chord = patch.chord(&["C4".parse()?, "E4".parse()?], 100, Some("1s".parse()?), 48_000);
//! let sequencer = Sequencer::new(&patch, &chord, Gain::SONG);
//! let played = sequencer.render(&mut *device, 48_000, "third.wav".as_ref(), &mut Unwatched)?;
//! assert_eq!(played.tally.notes, 2);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! # Stretching
//!
//! A [`Stretcher`](stretch::Stretcher) streams on the host. This has the core do the work:
//!
//! ```
//! use ferrotone::audio::Audio;
//! use ferrotone::stretch::splice_sound;
//!
//! let sound = Audio::new(48_000, 1, vec![0_i16; 10_000]);
//! let mut device = ferrotone::open("model")?;
//! let slower = splice_sound(&mut device, &sound, 0.5, &mut ferrotone::Unwatched)?;
//! assert_eq!(slower.frames(), 20_000);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! # Editing a file
//!
//! ```
//! # #[cfg(feature = "songs")] {
//! use ferrotone::song::{Edit, EditOptions, FileEdit};
//! # let folder = tempfile::tempdir()?;
//! # std::env::set_current_dir(&folder)?;
//! # ferrotone::audio::Audio::new(48_000, 1, vec![9_i16; 96_000]).save("take.wav")?;
//!
//! let mut file = FileEdit::open("take.wav", "note.flac", ferrotone::Unwatched)?;
//! file.edit(&Edit::Trim(0..48_000), &EditOptions::default())?;
//! assert_eq!(file.save()?.frames, 48_000);
//! # }
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! # Conventions
//!
//! - Every long job takes a [`Progress`], which can also cancel it.
//! - Warnings, as of clipping or of tags that a file cannot hold, go to the `log` crate.
//! - Sounds, instruments, MIDI files and projects each have a `from_bytes` beside `open` or `load`.
//! - No panic hook is set; see [`audio::panic_is_contained`].
//!
//! # Features
//!
//! With none, the library plays instruments and stretches audio, on the model or a serial port.
//!
//! | Feature | Adds | Builds |
//! |---|---|---|
//! | `songs` | `song`, `program_play`, `record`, `live` | SQLite |
//! | `gateware` | `gateware`, `sim`, and the device `sim` | Rust-HDL |
//! | `usb` | `usb`, and the device `usb` | libusb |
//! | `views` | `editor`, `plot` | Ratatui |
//! | `doctor` | `doctor` | |
//! | `cli`, the default | the command, and all of these | |

pub mod audio;
pub mod core;
pub mod device;
#[cfg(feature = "doctor")]
pub mod doctor;
#[cfg(feature = "views")]
pub mod editor;
#[cfg(feature = "gateware")]
pub mod gateware;
pub mod instrument;
#[cfg(feature = "songs")]
pub mod live;
#[cfg(feature = "views")]
pub mod plot;
#[cfg(feature = "songs")]
pub mod program_play;
#[cfg(feature = "songs")]
pub mod record;
pub mod sampler;
pub mod selftest;
#[cfg(feature = "gateware")]
pub mod sim;
#[cfg(feature = "songs")]
pub mod song;
pub mod soundcard;
pub mod stretch;
pub mod units;
#[cfg(feature = "usb")]
pub mod usb;

pub use device::open;
pub use ferrotone_progress::{Progress, Unwatched};
