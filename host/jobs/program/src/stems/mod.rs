//! A programme in files: one with many channels, or a set of stems.

mod paths;

use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};

use ferrotone_audio::{AudioInfo, Interleaver, Reader, Sample, SampleFormat, Writer};
use ferrotone_device::Device;
use ferrotone_progress::Progress;
use ferrotone_stretch::{self as stretch, Correlator, GroupedStretcher, Work};
use serde::Serialize;

use self::paths::NewFolder;
use crate::{Error, Groups, JumpSettings, ProgramPlay, Report};

/// One file of a programme.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Stem {
    /// Where it is read from.
    #[serde(serialize_with = "paths::lossy")]
    pub input: PathBuf,
    /// Where it goes.
    #[serde(serialize_with = "paths::lossy")]
    pub output: PathBuf,
    /// The programme's channels that it holds, counting from 1.
    pub channels: RangeInclusive<usize>,
}

/// Files that start together and are stretched together. Each keeps its channels and depth, and
/// short ones are padded with silence.
pub struct Stems {
    stems: Vec<Stem>,
    readers: Vec<Reader>,
    folder: Option<PathBuf>,
    info: AudioInfo,
}

impl Stems {
    /// Opens one file, which goes to the file `output`; or several, or those in a folder in the
    /// order of their names, which go into the folder `output`. The length is always known.
    pub fn open(inputs: &[PathBuf], output: &Path) -> Result<Self, Error> {
        Self::open_with(inputs, output, false)
    }

    /// As [`open`](Self::open), but a single WAV on a pipe is stretched as it arrives, and its
    /// length may be unknown.
    pub fn stream(inputs: &[PathBuf], output: &Path) -> Result<Self, Error> {
        Self::open_with(inputs, output, true)
    }

    fn open_with(inputs: &[PathBuf], output: &Path, streams: bool) -> Result<Self, Error> {
        let (paths, folder) = paths::plan(inputs, output)?;
        let open = if streams && paths.len() == 1 { Reader::open } else { Reader::open_seekable };
        let (mut stems, mut readers) = (Vec::new(), Vec::<Reader>::new());
        let mut info = AudioInfo::new(0, 0, SampleFormat::I16).with_frames(0);
        for (input, output) in paths {
            let reader = open(input.clone())?;
            let own = reader.info();
            if !readers.is_empty() && own.rate != info.rate {
                let (rate, first) = (own.rate, info.rate);
                let problem = format!(
                    "its rate is {rate} Hz, but the first stem's is {first} Hz; resample it"
                );
                return Err(Error::Stem { path: input, problem });
            }
            let channels = info.channels + 1..=info.channels + own.channels;
            (info.rate, info.channels) = (own.rate, *channels.end());
            info.frames = own.frames.and(info.frames.max(own.frames));
            info.format = carrier(info.format, own.format);
            stems.push(Stem { input, output, channels });
            readers.push(reader);
        }
        Ok(Self { stems, readers, folder, info })
    }

    /// The files.
    pub fn list(&self) -> &[Stem] {
        &self.stems
    }

    /// The programme as a whole: every stem's channels, and the longest one's length.
    pub fn info(&self) -> &AudioInfo {
        &self.info
    }

    /// Writes the programme at `speed`, by jumps that `device` finds.
    pub fn jump(
        self,
        device: &mut dyn Device,
        groups: &Groups,
        speed: f64,
        settings: &JumpSettings,
        progress: &mut dyn Progress,
    ) -> Result<Report, Error> {
        let AudioInfo { rate, channels, .. } = self.info;
        let change = stretch::StretchSettings::new(rate, channels).speed(speed);
        at_depth!(self.info.format, S => {
            let play = ProgramPlay::<S>::new(device, rate, groups, speed, settings)?;
            self.run(&change, groups, play, ProgramPlay::push, ProgramPlay::finish, progress)
        })
    }

    /// Writes the programme as `settings` change it, with a stretcher for each group.
    pub fn stretch(
        self,
        correlator: &Correlator,
        groups: &Groups,
        settings: &stretch::StretchSettings,
        progress: &mut dyn Progress,
    ) -> Result<Work, Error> {
        at_depth!(self.info.format, S => {
            let stretcher = GroupedStretcher::<S>::new(settings, groups.iter(), correlator)?;
            self.run(settings, groups, stretcher, GroupedStretcher::process, GroupedStretcher::finish, progress)
        })
    }

    fn run<S: Sample, Method, Summary, E: Into<Error>>(
        mut self,
        change: &stretch::StretchSettings,
        groups: &Groups,
        mut method: Method,
        push: impl Fn(&mut Method, &[S], &mut Vec<S>) -> Result<(), E>,
        finish: fn(Method, &mut Vec<S>) -> Result<Summary, E>,
        progress: &mut dyn Progress,
    ) -> Result<Summary, Error> {
        assert_eq!(groups.channels(), self.info.channels, "the groups are of these stems");
        let _folder = self.folder.as_deref().map(NewFolder::create).transpose()?;
        let writer = |(stem, reader): (&Stem, &Reader)| {
            let padded = reader.info().clone().with_frames(self.info.frames);
            Writer::create(&stem.output, &change.result_info(&padded))
        };
        let mut writers =
            self.stems.iter().zip(&self.readers).map(writer).collect::<Result<Vec<_>, _>>()?;
        let mut all = Interleaver::new(self.readers.iter().map(|reader| reader.info().channels));
        let prompt = self.readers.iter().find_map(Reader::prompt_frames);
        all = all.in_blocks_of(prompt.unwrap_or(usize::MAX));
        let mut output = Vec::new();
        loop {
            let done = self.readers.iter().map(Reader::position).max().unwrap_or(0);
            if progress.advance(done, self.info.frames.unwrap_or(0)).is_break() {
                return Err(Error::Interrupted);
            }
            match all.read(|stem, block| self.readers[stem].read(block))? {
                [] => break,
                samples => push(&mut method, samples, &mut output).map_err(E::into)?,
            }
            all.split(&output, |stem, samples| writers[stem].write(samples))?;
            output.clear();
            if prompt.is_some() {
                writers.iter_mut().try_for_each(Writer::flush)?;
            }
        }
        let summary = finish(method, &mut output).map_err(E::into)?;
        all.split(&output, |stem, samples| writers[stem].write(samples))?;
        Writer::finish_all(writers)?;
        Ok(summary)
    }
}

/// The narrowest sample type that holds both formats exactly.
fn carrier(one: SampleFormat, other: SampleFormat) -> SampleFormat {
    let bits = one.bits().max(other.bits());
    let has = |format| one == format || other == format;
    if !one.is_float() && !other.is_float() {
        if bits > i16::BITS { SampleFormat::I32 } else { SampleFormat::I16 }
    } else if has(SampleFormat::F64) || has(SampleFormat::I32) {
        SampleFormat::F64
    } else {
        SampleFormat::F32
    }
}

/// Evaluates `$body` with `$sample` naming the type of a [`carrier`] format.
macro_rules! at_depth {
    ($format:expr, $sample:ident => $body:block) => {
        match $format {
            SampleFormat::I16 => {
                type $sample = i16;
                $body
            }
            SampleFormat::I32 => {
                type $sample = i32;
                $body
            }
            SampleFormat::F32 => {
                type $sample = f32;
                $body
            }
            _ => {
                type $sample = f64;
                $body
            }
        }
    };
}
use at_depth;
