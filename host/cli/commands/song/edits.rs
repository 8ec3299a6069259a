//! The edit commands. `song` and `edit` both offer them, each with its own arguments `A` that say
//! what is edited.

use std::path::PathBuf;

use ferrotone::song::{
    self, AreaStretch, Edit, EditOptions, EditOutcome, FileEdit, Place, Project, Song,
};
use ferrotone::stretch::{self, Correlator};
use ferrotone::units;

use super::args::{self, Fade, Scope, track_index};
use crate::options::Options;
use crate::stretch_flags::{self, Method, PitchFlags, speed, tempi};

/// What is edited.
pub trait Subject: clap::Args {
    /// A command line that gives `command` these arguments and `flags`.
    fn example(command: &str, flags: &str) -> String;
}

impl Subject for Scope {
    fn example(command: &str, flags: &str) -> String {
        format!("Example:\n  ferrotone song {command} demo.ferro {flags}")
    }
}

#[derive(clap::Subcommand)]
pub enum Command<A: Subject> {
    /// Remove an area to the clipboard, and close the gap
    #[command(after_help = A::example("cut", "--range 1.5..2"))]
    Cut {
        #[command(flatten)]
        common: Common<A>,
        /// The area
        #[arg(long, value_name = "A..B")]
        range: String,
        /// Shorten by exactly the area, so that other tracks stay in step
        #[arg(long)]
        keep_time: bool,
    },
    /// Put an area, or an audio file, on the clipboard
    #[command(after_help = A::example("copy", "--range 1.5..2"))]
    Copy {
        #[command(flatten)]
        common: Common<A>,
        /// The area
        #[arg(long, value_name = "A..B", required_unless_present = "from")]
        range: Option<String>,
        /// An audio file to copy instead
        #[arg(long, value_name = "FILE", conflicts_with = "range")]
        from: Option<PathBuf>,
    },
    /// Overwrite with the clipboard
    #[command(after_help = A::example("paste", "--at 0:12 --from fill.wav"))]
    Paste(Lay<A>),
    /// Open a gap for the clipboard
    #[command(after_help = A::example("insert", "--at 0:12 --from verse.wav"))]
    Insert {
        #[command(flatten)]
        common: Common<A>,
        #[command(flatten)]
        place: Placing,
        /// Insert after the area, not before it
        #[arg(long, conflicts_with = "at")]
        after: bool,
        /// Lengthen by exactly the clip, so that other tracks stay in step
        #[arg(long)]
        keep_time: bool,
    },
    /// Add the clipboard to what is there
    #[command(after_help = A::example("mix", "--at 0:12 --from crash.wav"))]
    Mix(Lay<A>),
    /// Silence an area
    #[command(after_help = A::example("clear", "--range 1.5..2"))]
    Clear(OnArea<A>),
    /// Clear an area and paste its audio elsewhere
    #[command(after_help = A::example("move", "--range 1.5..2 --to 4"))]
    Move {
        #[command(flatten)]
        area: OnArea<A>,
        /// Where the audio then starts
        #[arg(long, visible_alias = "at", value_name = "TIME")]
        to: String,
        /// The track that it goes to [default: its own]
        #[arg(long, value_name = "N", value_parser = track_index)]
        to_track: Option<usize>,
    },
    /// Make the audio louder or quieter
    #[command(after_help = A::example("gain", "--db -6 --range 1.5..2"))]
    Gain {
        #[command(flatten)]
        area: OnAll<A>,
        /// The change in decibels
        #[arg(long, allow_hyphen_values = true, value_parser = units::decibels)]
        db: f64,
    },
    /// Bring the highest sample to a level
    #[command(alias = "normalize", after_help = A::example("normalise", "--db -1"))]
    Normalise {
        #[command(flatten)]
        area: OnAll<A>,
        /// The level, in decibels of full scale
        #[arg(long, allow_hyphen_values = true, default_value_t = 0.0, value_parser = units::decibels)]
        db: f64,
    },
    /// Rise from silence over an area
    #[command(after_help = A::example("fade-in", "--range ..2"))]
    FadeIn(OnArea<A>),
    /// Fall to silence over an area
    #[command(after_help = A::example("fade-out", "--range 3:20.."))]
    FadeOut(OnArea<A>),
    /// Play the audio backwards
    #[command(after_help = A::example("reverse", "--range 1.5..2"))]
    Reverse(OnAll<A>),
    /// Remove everything outside an area
    #[command(after_help = A::example("trim", "--range 1.5..20"))]
    Trim(OnArea<A>),
    /// Make an area longer or shorter, or change its pitch
    #[command(after_help = A::example("stretch", "--range 1.5..2 --to 0.6"))]
    Stretch {
        #[command(flatten)]
        area: OnAll<A>,
        #[command(flatten)]
        amount: HowMuch,
    },
}

#[derive(clap::Args)]
pub struct Common<A: Subject> {
    #[command(flatten)]
    subject: A,
    #[command(flatten)]
    fade: Fade,
    /// First move the caret, or the area's edges, to the nearest zero crossing
    #[arg(long)]
    snap: bool,
}

#[derive(clap::Args)]
pub struct OnArea<A: Subject> {
    #[command(flatten)]
    common: Common<A>,
    /// The area
    #[arg(long, value_name = "A..B")]
    range: String,
}

#[derive(clap::Args)]
pub struct OnAll<A: Subject> {
    #[command(flatten)]
    common: Common<A>,
    /// The area [default: everything]
    #[arg(long, value_name = "A..B")]
    range: Option<String>,
}

#[derive(clap::Args)]
pub struct Lay<A: Subject> {
    #[command(flatten)]
    common: Common<A>,
    #[command(flatten)]
    place: Placing,
    /// Which end of a clip to use when it is longer than the area
    #[arg(long, value_enum, default_value_t = Align::Start)]
    align: Align,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Align {
    Start,
    End,
}

#[derive(clap::Args)]
pub struct Placing {
    /// The caret
    #[arg(long, value_name = "TIME", required_unless_present = "range", conflicts_with = "range")]
    at: Option<String>,
    /// The area
    #[arg(long, value_name = "A..B")]
    range: Option<String>,
    /// An audio file to use instead of the clipboard
    #[arg(long, value_name = "FILE")]
    from: Option<PathBuf>,
}

#[derive(clap::Args)]
#[command(group = clap::ArgGroup::new("change").required(true).multiple(true))]
pub struct HowMuch {
    /// Play this many times as fast, from 0.25 to 4
    #[arg(long, group = "change", value_name = "R", allow_hyphen_values = true, value_parser = speed)]
    speed: Option<f64>,
    /// Make the area this long
    #[arg(long, group = "change", value_name = "TIME", conflicts_with = "speed")]
    to: Option<String>,
    /// Go from one tempo to another, such as 128:120
    #[arg(long, group = "change", value_name = "FROM:TO", conflicts_with_all = ["speed", "to"], value_parser = tempi)]
    bpm: Option<f64>,
    #[command(flatten)]
    shift: PitchFlags,
    /// How to change the speed [default: auto; picola with a device or a board]
    #[arg(long, value_enum)]
    method: Option<Method>,
}

impl Placing {
    fn resolve(&self, song: &Song, options: &mut EditOptions) -> song::Result<Place> {
        options.from.clone_from(&self.from);
        Ok(match &self.at {
            Some(at) => Place::Caret(args::frame(song, at)?),
            None => Place::Area(args::area(song, &options.tracks, self.range.as_deref())?),
        })
    }
}

impl<A: Subject> Lay<A> {
    fn resolve(&self, song: &Song, options: &mut EditOptions) -> song::Result<Place> {
        options.align_end = self.align == Align::End;
        self.place.resolve(song, options)
    }
}

impl HowMuch {
    fn by(&self, song: &Song, method: stretch::Method) -> song::Result<AreaStretch> {
        let mut stretch = AreaStretch::default();
        stretch.speed = self.speed.or(self.bpm).unwrap_or(1.0);
        stretch.length = self.to.as_deref().map(|text| song.length(text)).transpose()?;
        stretch.semitones = self.shift.pitch.unwrap_or(0.0);
        stretch.formants = self.shift.formants;
        stretch.method = method;
        Ok(stretch)
    }
}

impl<A: Subject> Command<A> {
    /// Whether the edit searches with a device's correlator.
    pub fn uses_device(&self) -> bool {
        matches!(self, Self::Stretch { .. })
    }

    /// The method that the edit stretches by, if it stretches.
    pub fn method(&self, options: &Options) -> anyhow::Result<stretch::Method> {
        match self {
            Self::Stretch { amount, .. } => stretch_flags::resolve(amount.method, options),
            _ => Ok(stretch::Method::default()),
        }
    }

    pub fn subject(&self) -> &A {
        &self.common().subject
    }

    fn common(&self) -> &Common<A> {
        match self {
            Self::Cut { common, .. } | Self::Copy { common, .. } | Self::Insert { common, .. } => {
                common
            }
            Self::Paste(lay) | Self::Mix(lay) => &lay.common,
            Self::Clear(area)
            | Self::FadeIn(area)
            | Self::FadeOut(area)
            | Self::Trim(area)
            | Self::Move { area, .. } => &area.common,
            Self::Gain { area, .. }
            | Self::Normalise { area, .. }
            | Self::Stretch { area, .. }
            | Self::Reverse(area) => &area.common,
        }
    }

    fn options(&self, tracks: &[usize]) -> EditOptions {
        let mut options = self.common().fade.options();
        options.tracks = tracks.to_vec();
        options.snap = self.common().snap;
        options
    }

    pub fn apply_to_file(
        &self,
        file: &mut FileEdit,
        correlator: &Correlator,
        method: stretch::Method,
    ) -> song::Result<EditOutcome> {
        let Self::Stretch { area, amount } = self else {
            return file.change(|project| self.apply(project, &[0], correlator, method));
        };
        let song = file.project().song()?;
        let area = args::area(&song, &[0], area.range.as_deref())?;
        file.stretch(area, &amount.by(&song, method)?, correlator, &self.options(&[0]))
    }

    fn apply(
        &self,
        project: &Project,
        tracks: &[usize],
        correlator: &Correlator,
        method: stretch::Method,
    ) -> song::Result<EditOutcome> {
        let song = project.song()?;
        let mut options = self.options(tracks);
        let all = |range: &Option<String>| args::area(&song, tracks, range.as_deref());
        let area = |range: &str| args::area(&song, tracks, Some(range));
        let edit = match self {
            Self::Cut { range, keep_time, .. } => {
                options.keep_time = *keep_time;
                Edit::Cut(area(range)?)
            }
            Self::Copy { from: Some(file), .. } => return project.copy_file(file),
            Self::Copy { range, .. } => Edit::Copy(all(range)?),
            Self::Paste(lay) => Edit::Paste(lay.resolve(&song, &mut options)?),
            Self::Mix(lay) => Edit::Mix(lay.resolve(&song, &mut options)?),
            Self::Insert { place, after, keep_time, .. } => {
                options.after = *after;
                options.keep_time = *keep_time;
                Edit::Insert(place.resolve(&song, &mut options)?)
            }
            Self::Clear(on) => Edit::Clear(area(&on.range)?),
            Self::Move { area: on, to, to_track } => Edit::Move {
                area: area(&on.range)?,
                to: args::frame(&song, to)?,
                to_track: *to_track,
            },
            Self::Gain { area: on, db } => Edit::Gain(all(&on.range)?, *db),
            Self::Normalise { area: on, db } => Edit::Normalise(all(&on.range)?, *db),
            Self::FadeIn(on) => Edit::FadeIn(area(&on.range)?),
            Self::FadeOut(on) => Edit::FadeOut(area(&on.range)?),
            Self::Reverse(on) => Edit::Reverse(all(&on.range)?),
            Self::Trim(on) => Edit::Trim(area(&on.range)?),
            Self::Stretch { area: on, amount } => {
                return project.stretch(
                    all(&on.range)?,
                    &amount.by(&song, method)?,
                    correlator,
                    &options,
                );
            }
        };
        project.edit(&edit, &options)
    }
}

impl Command<Scope> {
    pub fn run(self, options: &Options) -> anyhow::Result<()> {
        let scope = self.subject();
        let method = self.method(options)?;
        let correlator = correlator(options, self.uses_device())?;
        let outcome = scope
            .target
            .work("Editing", |project| self.apply(project, &scope.tracks(), &correlator, method))?;
        args::report(options, &outcome)
    }
}

/// The device's correlator, if an edit is to use one. No device is opened for nothing.
pub fn correlator(options: &Options, is_used: bool) -> anyhow::Result<Correlator> {
    if is_used { options.correlator(&options.spec()) } else { Ok(Correlator::software()) }
}
