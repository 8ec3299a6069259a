//! Audio files, from the disk and through a pipe.

use std::path::{Path, PathBuf};

use anyhow::Result;
use fastrand::Rng;
use ferrotone_audio::SampleFormat::{ALaw, F32, F64, I8, I16, I24, I32, MuLaw};
use ferrotone_audio::{Audio, MAX_CHANNELS, MAX_RATE, Reader};

use super::{Made, Target, corpus, write};
use crate::mutate::Mutator;

const WORDS: &str = "RIFF|RIFX|RF64|BW64|WAVE|fmt |data|ds64|smpl|inst|LIST|FORM|AIFF|AIFC|COMM|SSND|\
    INST|MARK|NONE|sowt|raw |in24|42ni|23ni|fl32|fl64|alaw|ulaw|fLaC|riffsmpl|riffinst|aiffINST|\
    aiffMARK|WAVEFORMATEXTENSIBLE_CHANNEL_MASK=0x3|OggS|vorbis|Xing|Info|VBRI|LAME|TAG|\
    moov|trak|edts|elst|mdat|mvex|desc|pakt|kuki|OpusHead|\
    ID3\x04\0\0\0\0\0\x01x|ID3\x04\0\x10\x7f\x7f\x7f\x7f";
/// A few bytes of FLAC can rightly hold hours of silence, so a case reads only this much.
const MOST_SAMPLES: usize = 1 << 14;

struct Files {
    path: PathBuf,
    mutator: Mutator,
    step: fn(&Mutator, &mut Vec<u8>, &mut Rng),
}

pub fn wav(scratch: &Path) -> Made {
    let mut own = written(scratch, "wav")?;
    own.push(include_bytes!("../../seeds/rf64.wav").into());
    own.push(include_bytes!("../../seeds/rifx.wav").into());
    own.push(include_bytes!("../../seeds/ima.wav").into());
    own.push(include_bytes!("../../seeds/ms.wav").into());
    files(scratch, own, &["wav"], Mutator::chunks)
}

pub fn aiff(scratch: &Path) -> Made {
    files(scratch, written(scratch, "aiff")?, &["aif", "aiff", "aifc"], Mutator::chunks)
}

pub fn flac(scratch: &Path) -> Made {
    files(scratch, written(scratch, "flac")?, &["flac"], Mutator::flac)
}

pub fn ogg(scratch: &Path) -> Made {
    let vorbis = &include_bytes!("../../seeds/vorbis.ogg")[..];
    let own = vec![vorbis.into(), vorbis.repeat(2), include_bytes!("../../seeds/flac.ogg").into()];
    files(scratch, own, &["ogg"], Mutator::ogg)
}

pub fn mp3(scratch: &Path) -> Made {
    let tagged = &include_bytes!("../../seeds/tagged.mp3")[..];
    let own = vec![tagged.into(), tagged.repeat(2), include_bytes!("../../seeds/bare.mp3").into()];
    files(scratch, own, &["mp3"], Mutator::bytes)
}

macro_rules! seeds {
    ($($name:literal),+) => {
        vec![$(include_bytes!(concat!("../../seeds/", $name)).into()),+]
    };
}

pub fn opus(scratch: &Path) -> Made {
    files(scratch, seeds!("opus.ogg"), &["opus"], Mutator::ogg)
}

pub fn mp4(scratch: &Path) -> Made {
    files(scratch, seeds!("aac.m4a", "alac.m4a", "bare.aac"), &["m4a", "aac"], Mutator::bytes)
}

pub fn webm(scratch: &Path) -> Made {
    files(scratch, seeds!("opus.webm"), &["webm"], Mutator::bytes)
}

pub fn caf(scratch: &Path) -> Made {
    files(scratch, seeds!("alac.caf", "pcm.caf"), &["caf"], Mutator::bytes)
}

pub fn wave64_and_au(scratch: &Path) -> Made {
    files(scratch, seeds!("pcm.w64", "pcm.au"), &["w64", "au"], Mutator::bytes)
}

fn files(
    scratch: &Path,
    own: Vec<Vec<u8>>,
    extensions: &[&str],
    step: fn(&Mutator, &mut Vec<u8>, &mut Rng),
) -> Made {
    let mutator = Mutator::new(own, corpus(extensions, 1 << 17)?, WORDS);
    Ok(Box::new(Files { path: scratch.join("input"), mutator, step }))
}

/// A short file in each encoding, with a root note and a loop, and one without frames.
fn written(scratch: &Path, extension: &str) -> Result<Vec<Vec<u8>>> {
    let path = scratch.join("seed").with_extension(extension);
    let shapes = [I8, I16, I24, I32, F32, F64, ALaw, MuLaw].map(|format| (format, 60));
    let seed = |(index, (format, frames)): (usize, _)| {
        let channels = 1 + index % 3;
        let wave = (0..channels * frames).map(|at| (at as f32 / 9.0).sin() / 2.0);
        let mut audio = Audio::new(44_100, channels, wave.collect());
        (audio.info.format, audio.info.channel_mask) = (format, (channels == 3).then_some(7));
        (audio.info.root_note, audio.info.sample_loop) = (Some(57), Some(10..50));
        audio.save(&path)?;
        Ok(std::fs::read(&path)?)
    };
    shapes.into_iter().chain([(I16, 0)]).enumerate().map(seed).collect()
}

impl Target for Files {
    fn input(&self, random: &mut Rng) -> Vec<u8> {
        self.mutator.mutant(random, self.step)
    }

    fn run(&self, input: &[u8]) -> Result<()> {
        #[cfg(unix)]
        let piped = input.starts_with(b"R").then(|| read_piped(input).ok()).flatten();
        write(&self.path, input);
        let mut reader = Reader::open(&self.path)?;
        let (samples, channels) = (read(&mut reader)?, reader.info().channels);
        #[cfg(unix)]
        assert!(
            piped.iter().flatten().zip(&samples).all(|(a, b)| a == b),
            "a pipe reads otherwise"
        );

        let middle = samples.len() / channels / 2;
        reader.seek(middle as u64)?;
        let again = read(&mut reader)?;
        assert!(again.starts_with(&samples[middle * channels..]), "a seek changes the audio");
        Ok(())
    }
}

fn read(reader: &mut Reader) -> Result<Vec<f32>> {
    let info = reader.info().clone();
    assert!((1..=MAX_CHANNELS).contains(&info.channels) && (1..=MAX_RATE).contains(&info.rate));
    assert!(info.root_note.is_none_or(|note| note < 128) && info.root_cents.is_finite());
    let frames = info.frames.unwrap_or(u64::MAX);
    assert!(info.sample_loop.is_none_or(|span| span.start < span.end && span.end <= frames));

    let mut samples = vec![0.0f32; MOST_SAMPLES];
    let count = reader.read(&mut samples)?;
    if count < MOST_SAMPLES / info.channels {
        assert!(
            info.frames.is_none_or(|frames| frames == reader.position()),
            "the length is wrong"
        );
    }
    samples.truncate(count * info.channels);
    assert!(samples.iter().all(|sample| sample.is_finite()), "a sample is not finite");
    Ok(samples)
}

#[cfg(unix)]
fn read_piped(input: &[u8]) -> Result<Vec<f32>> {
    use std::io::Write;
    use std::os::fd::AsRawFd;

    std::thread::scope(|scope| {
        let (source, mut sink) = std::io::pipe().expect("the system has a pipe to spare");
        // This fails, harmlessly, if the reader has had enough.
        scope.spawn(move || sink.write_all(input));
        read(&mut Reader::open(format!("/dev/fd/{}", source.as_raw_fd()))?)
    })
}
