//! A programme in files: one with many channels, or a set of stems.

mod paths;

use std::ops::{ControlFlow, RangeInclusive};
use std::path::{Path, PathBuf};

use ferrotone_audio::{AudioInfo, Reader, Sample, SampleFormat, Writer};
use ferrotone_device::Device;
use ferrotone_stretch::{self as stretch, Correlator, Work};
use serde::Serialize;

use self::paths::NewFolder;
use crate::picola::GroupedPicola;
use crate::weave::{BLOCK_FRAMES, Weaver, unweave};
use crate::{Error, Groups, ProgramPlay, Report, Settings};

/// Told the frames read so far. It may break off.
type Progress<'a> = &'a mut dyn FnMut(u64) -> ControlFlow<()>;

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
        let (paths, folder) = paths::plan(inputs, output)?;
        let (mut stems, mut readers) = (Vec::new(), Vec::<Reader>::new());
        let mut info = AudioInfo::new(0, 0, SampleFormat::I16).with_frames(0);
        for (input, output) in paths {
            let reader = Reader::open_seekable(&input)?;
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
            (info.frames, info.format) =
                (info.frames.max(own.frames), carrier(info.format, own.format));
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
    pub fn zero_cross(
        self,
        device: &mut dyn Device,
        groups: &Groups,
        speed: f64,
        settings: &Settings,
        progress: Progress,
    ) -> Result<Report, Error> {
        let AudioInfo { rate, channels, .. } = self.info;
        let change = stretch::Settings::new(rate, channels).speed(speed);
        at_depth!(self.info.format, S => {
            let play = ProgramPlay::<S>::new(device, rate, groups, speed, settings)?;
            self.run(&change, groups, play, ProgramPlay::push, ProgramPlay::finish, progress)
        })
    }

    /// Writes the programme as `settings` change it, with PICOLA on each group.
    pub fn picola(
        self,
        correlator: &Correlator,
        groups: &Groups,
        settings: &stretch::Settings,
        progress: Progress,
    ) -> Result<Work, Error> {
        at_depth!(self.info.format, S => {
            let picola = GroupedPicola::<S>::new(settings, groups, correlator)?;
            self.run(settings, groups, picola, GroupedPicola::push, GroupedPicola::finish, progress)
        })
    }

    fn run<S: Sample, Method, Summary>(
        mut self,
        change: &stretch::Settings,
        groups: &Groups,
        mut method: Method,
        push: impl Fn(&mut Method, &[S], &mut Vec<S>) -> Result<(), Error>,
        finish: fn(Method, &mut Vec<S>) -> Result<Summary, Error>,
        progress: Progress,
    ) -> Result<Summary, Error> {
        assert_eq!(groups.channels(), self.info.channels, "the groups are of these stems");
        let _folder = self.folder.as_deref().map(NewFolder::create).transpose()?;
        let writer = |(stem, reader): (&Stem, &Reader)| {
            let padded = reader.info().clone().with_frames(self.info.frames);
            Writer::create(&stem.output, &change.result_info(&padded))
        };
        let mut writers =
            self.stems.iter().zip(&self.readers).map(writer).collect::<Result<Vec<_>, _>>()?;
        let widths = Vec::from_iter(self.readers.iter().map(|reader| reader.info().channels));
        let (mut weaver, mut output) = (Weaver::new(&widths), Vec::new());
        let mut write = |output: &mut Vec<S>| {
            let written = unweave(output, &widths, |stem, samples| writers[stem].write(samples));
            output.clear();
            written
        };
        for done in (0..).step_by(BLOCK_FRAMES) {
            if progress(done).is_break() {
                return Err(Error::Interrupted);
            }
            match weaver.read(|stem, block| self.readers[stem].read(block))? {
                [] => break,
                samples => push(&mut method, samples, &mut output)?,
            }
            write(&mut output)?;
        }
        let summary = finish(method, &mut output)?;
        write(&mut output)?;
        Writer::finish_all(writers)?;
        Ok(summary)
    }
}

/// The narrowest sample type that holds both formats exactly.
fn carrier(one: SampleFormat, other: SampleFormat) -> SampleFormat {
    let bits = one.bits().max(other.bits());
    let has = |format| one == format || other == format;
    match one.is_float() || other.is_float() {
        true if has(SampleFormat::F64) || has(SampleFormat::I32) => SampleFormat::F64,
        true => SampleFormat::F32,
        false if bits > i16::BITS => SampleFormat::I32,
        false => SampleFormat::I16,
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
