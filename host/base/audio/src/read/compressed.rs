//! FLAC, Vorbis and MP3, decoded by Symphonia.

use std::fs::File;
use std::io::{self, BufReader, Read, Seek, SeekFrom};

use symphonia::core::codecs::audio::well_known::CODEC_ID_VORBIS;
use symphonia::core::codecs::audio::{AudioCodecParameters, AudioDecoder};
use symphonia::core::errors::Error as CodecError;
use symphonia::core::formats::{FormatReader, TrackType};
use symphonia::core::io::{MediaSourceStream, ReadOnlySource};
use symphonia::core::packet::Packet;
use symphonia::default::formats::{FlacReader, MpaReader, OggReader};

use super::contain::contain;
use super::{flac, ogg, vorbis};
use crate::sample::finite;
use crate::{AudioInfo, Container, ErrorKind, Sample, SampleFormat};

/// Cutting an MP3 by two of its frames is common, and harmless.
const MP3_SLACK: u64 = 2 * 1152;

pub struct Compressed {
    file: File,
    container: Container,
    start: u64,
    outruns_header: bool,
    stream: Stream,
    /// The current packet, which `f64` holds exactly whatever the codec.
    samples: Vec<f64>,
    taken: usize,
}

impl Compressed {
    pub fn open(
        file: File,
        container: Container,
        start: u64,
    ) -> Result<(AudioInfo, Self), ErrorKind> {
        if container == Container::Ogg {
            ogg::check_whole(&file)?;
        }
        let mut stream = Stream::open(&file, container, start)?;
        let mut info = stream.track.info.clone();
        let mut outruns_header = false;
        // Only FLAC states a length that can be trusted; counting packets costs little.
        if container != Container::Flac || info.frames.is_none() {
            let (mut frames, mut trimmed) = (0, 0);
            while let Some(packet) = stream.next_packet()? {
                let (kept, tail) = packet_frames(&packet, container, info.rate);
                (frames, trimmed) = (frames + kept, trimmed + tail);
            }
            if let Some(announced) = info.frames.filter(|&announced| announced > frames + MP3_SLACK)
            {
                return Err(ErrorKind::short(frames, announced));
            }
            // MP3 files that were joined have only the first one's length in their header.
            outruns_header = container == Container::Mp3 && trimmed > 2 * MP3_SLACK;
            info.frames = Some(if outruns_header { frames + trimmed } else { frames });
        }
        if container == Container::Flac {
            (&file).seek(SeekFrom::Start(start))?;
            flac::read_metadata(BufReader::new(&file), &mut info)?;
        }
        drop(stream);
        let stream = Stream::open(&file, container, start)?;
        Ok((
            info,
            Self { file, container, start, outruns_header, stream, samples: Vec::new(), taken: 0 },
        ))
    }

    /// Returns how many samples it read.
    pub fn read<S: Sample>(&mut self, samples: &mut [S]) -> Result<usize, ErrorKind> {
        let mut count = 0;
        while count < samples.len() {
            if self.taken == self.samples.len() {
                let Some(mut packet) = self.stream.next_packet()? else { break };
                if self.outruns_header {
                    packet.trim_end = Default::default();
                }
                self.stream.track.decode(&packet, &mut self.samples)?;
                self.taken = 0;
            }
            let run = (samples.len() - count).min(self.samples.len() - self.taken);
            for (sample, &decoded) in
                samples[count..][..run].iter_mut().zip(&self.samples[self.taken..])
            {
                *sample = finite(decoded);
            }
            count += run;
            self.taken += run;
        }
        Ok(count)
    }

    pub fn rewind(&mut self) -> Result<(), ErrorKind> {
        self.stream = Stream::open(&self.file, self.container, self.start)?;
        self.taken = self.samples.len();
        Ok(())
    }
}

struct Stream {
    packets: Box<dyn FormatReader>,
    track: Track,
}

impl Stream {
    fn open(mut file: &File, container: Container, start: u64) -> Result<Self, ErrorKind> {
        file.seek(SeekFrom::Start(start))?;
        // Unable to seek, the demuxers report only lengths that the file states, and no estimates.
        let source = Box::new(ReadOnlySource::new(file.try_clone()?));
        let source = MediaSourceStream::new(source, Default::default());
        let options = Default::default();
        let open = || -> Result<Box<dyn FormatReader>, CodecError> {
            Ok(match container {
                Container::Flac => Box::new(FlacReader::try_new(source, options)?),
                Container::Ogg => Box::new(OggReader::try_new(source, options)?),
                _ => Box::new(MpaReader::try_new(source, options)?),
            })
        };
        let packets = contain(open).map_err(explain)?;
        Ok(Self { track: Track::new(&*packets)?, packets })
    }

    fn next_packet(&mut self) -> Result<Option<Packet>, ErrorKind> {
        loop {
            match contain(|| self.packets.next_packet()) {
                Ok(Some(packet)) if packet.track_id != self.track.id => {}
                Ok(packet) => return Ok(packet),
                Err(CodecError::IoError(error)) if error.kind() == io::ErrorKind::UnexpectedEof => {
                    return Ok(None);
                }
                // Ogg files can be chained by joining them.
                Err(CodecError::ResetRequired) => {
                    let next = Track::new(&*self.packets)?;
                    self.track.check_shape(next.info.rate, next.info.channels)?;
                    self.track = next;
                }
                Err(error) => return Err(explain(error)),
            }
        }
    }
}

struct Track {
    id: u32,
    info: AudioInfo,
    decoder: Box<dyn AudioDecoder>,
}

impl Track {
    fn new(packets: &dyn FormatReader) -> Result<Self, ErrorKind> {
        let unknown = || ErrorKind::Unsupported("a codec other than FLAC, Vorbis or MP3".into());
        let track = packets.default_track(TrackType::Audio).ok_or_else(unknown)?;
        let codec =
            track.codec_params.as_ref().and_then(|codec| codec.audio()).ok_or_else(unknown)?;
        let info = describe(codec).ok_or_else(unknown)?.with_frames(track.num_frames);
        info.check_limits()?;
        if codec.codec == CODEC_ID_VORBIS {
            vorbis::check_codebooks(codec.extra_data.as_deref().unwrap_or_default())?;
        }
        let codecs = symphonia::default::get_codecs();
        match contain(|| codecs.make_audio_decoder(codec, &Default::default())) {
            Ok(decoder) => Ok(Self { id: track.id, info, decoder }),
            Err(CodecError::Unsupported(_)) => Err(unknown()),
            Err(error) => Err(explain(error)),
        }
    }

    fn decode(&mut self, packet: &Packet, samples: &mut Vec<f64>) -> Result<(), ErrorKind> {
        let decode = || {
            let audio = self.decoder.decode(packet)?;
            audio.copy_to_vec_interleaved(samples);
            Ok((audio.spec().rate(), audio.num_planes()))
        };
        let (rate, channels) = contain(decode).map_err(explain)?;
        self.check_shape(rate, channels)
    }

    fn check_shape(&self, rate: u32, channels: usize) -> Result<(), ErrorKind> {
        match (rate, channels) == (self.info.rate, self.info.channels) {
            true => Ok(()),
            false => Err(ErrorKind::Unsupported("a change of rate or channels in mid-file".into())),
        }
    }
}

/// The frames that a packet yields, and those that it drops from its end as padding.
fn packet_frames(packet: &Packet, container: Container, rate: u32) -> (u64, u64) {
    if container != Container::Mp3 {
        return (packet.dur.get(), 0);
    }
    // Symphonia 0.6.1 counts the trimmed frames into an MP3 packet's duration.
    let block: u64 = if rate >= 32_000 { 1152 } else { 576 };
    let after_delay = block.saturating_sub(packet.trim_start.get());
    let tail = packet.trim_end.get().min(after_delay);
    (after_delay - tail, tail)
}

fn describe(codec: &AudioCodecParameters) -> Option<AudioInfo> {
    let format = codec.bits_per_sample.map_or(Some(SampleFormat::F32), SampleFormat::integer)?;
    Some(AudioInfo::new(codec.sample_rate?, codec.channels.as_ref()?.count(), format))
}

/// Whether a run of MP3 frames starts near the beginning. One sync word alone proves nothing.
pub fn holds_mp3_frames(file: &mut BufReader<File>) -> io::Result<bool> {
    const WINDOW: u64 = 1 << 14;
    const RUN: usize = 4;
    let mut head = Vec::new();
    file.rewind()?;
    file.take(WINDOW).read_to_end(&mut head)?;
    let size = head.len();
    let source = MediaSourceStream::new(Box::new(io::Cursor::new(head)), Default::default());
    let Ok(mut frames) = contain(|| MpaReader::try_new(source, Default::default())) else {
        return Ok(false);
    };
    let sizes = std::iter::from_fn(|| Some(contain(|| frames.next_packet()).ok()??.data.len()));
    let (count, covered) = sizes.fold((0, 0), |(count, covered), size| (count + 1, covered + size));
    Ok(covered > size * 3 / 4 || count >= RUN && covered > size / 2 && size < WINDOW as usize)
}

fn explain(error: CodecError) -> ErrorKind {
    match error {
        CodecError::IoError(error) if error.kind() != io::ErrorKind::Other => error.into(),
        CodecError::Unsupported(what) => ErrorKind::Unsupported(what.into()),
        CodecError::DecodeError(what) => ErrorKind::damaged(what),
        other => ErrorKind::damaged(other.to_string()),
    }
}
