//! The audio track of a container, and the decoder for its packets.

use std::io;

use symphonia::core::audio::GenericAudioBufferRef as Buffer;
use symphonia::core::codecs::audio::well_known as known;
use symphonia::core::codecs::audio::{AudioCodecParameters, AudioDecoder};
use symphonia::core::errors::Error as CodecError;
use symphonia::core::formats::{FormatReader, TrackType};
use symphonia::core::packet::Packet;

use super::compressed::changes_shape;
use super::contain::catch;
use super::flac;
use super::opus::Opus;
use super::vorbis::Vorbis;
use crate::write::flac::StreamInfo;
use crate::{AudioInfo, ErrorKind, SampleFormat};

pub const IMA4: &str = "Apple's IMA4";
const AAC_FRAMES: u64 = 1024;
/// Where ALAC's configuration states its depth.
const ALAC_DEPTH: usize = 5;
/// Sixteen times what ALAC uses. A decoder allocates for as many as the file asks.
const MAX_PACKET_FRAMES: u32 = 1 << 16;

pub struct Track {
    pub id: u32,
    pub info: AudioInfo,
    pub codec: Codec,
}

pub enum Codec {
    Vorbis(Box<Vorbis>),
    Flac(StreamInfo),
    Opus(Box<Opus>),
    Aac(Box<dyn AudioDecoder>),
    /// MP3, ALAC, ADPCM or plain samples.
    Other(Box<dyn AudioDecoder>),
}

impl Track {
    pub fn new(packets: &dyn FormatReader) -> Result<Self, ErrorKind> {
        let silent = || ErrorKind::Unsupported("a file with no audio track that is known".into());
        let track = packets.default_track(TrackType::Audio).ok_or_else(silent)?;
        let stated = track.codec_params.as_ref().and_then(|it| it.audio()).ok_or_else(silent)?;
        let mut found = Self::of(stated)?;
        found.id = track.id;
        found.info.frames = track.num_frames;
        Ok(found)
    }

    pub fn of(stated: &AudioCodecParameters) -> Result<Self, ErrorKind> {
        let unknown = || ErrorKind::Unsupported("its codec".into());
        let headers = stated.extra_data.as_deref().unwrap_or_default();
        let (info, codec) = match stated.codec {
            known::CODEC_ID_VORBIS => {
                let vorbis = Vorbis::new(headers)?;
                (vorbis.describe(), Codec::Vorbis(vorbis.into()))
            }
            known::CODEC_ID_FLAC => {
                let stream_info = StreamInfo::parse(headers).ok_or_else(unknown)?;
                (stream_info.describe(), Codec::Flac(stream_info))
            }
            known::CODEC_ID_OPUS => {
                let opus = Opus::new(headers)?;
                (opus.describe(), Codec::Opus(opus.into()))
            }
            // Symphonia starts each block from its header's rounded sample, which adds noise.
            known::CODEC_ID_ADPCM_IMA_QT => return Err(ErrorKind::Unsupported(IMA4.into())),
            id => {
                check_sizes(stated)?;
                let mut stated = stated.clone();
                if matches!(id, known::CODEC_ID_PCM_ALAW | known::CODEC_ID_PCM_MULAW) {
                    // CAF states the stored width, where the decoder expects the decoded one.
                    stated.bits_per_sample = None;
                    stated.bits_per_coded_sample = None;
                }
                let codecs = symphonia::default::get_codecs();
                let decoder = contain(|| codecs.make_audio_decoder(&stated, &Default::default()))
                    .map_err(|error| match error {
                    CodecError::Unsupported(_) if id == known::CODEC_ID_AAC => {
                        ErrorKind::Unsupported("HE-AAC or surround AAC".into())
                    }
                    CodecError::Unsupported(_) => unknown(),
                    other => explain(other),
                })?;
                let info = describe(&*decoder).ok_or_else(unknown)?;
                let is_aac = id == known::CODEC_ID_AAC;
                (info, if is_aac { Codec::Aac(decoder) } else { Codec::Other(decoder) })
            }
        };
        info.check_limits()?;
        Ok(Self { id: 0, info, codec })
    }

    /// Replaces `samples` with the packet's.
    pub fn decode(&mut self, packet: &Packet, samples: &mut Vec<f64>) -> Result<(), ErrorKind> {
        let decoder = match &mut self.codec {
            Codec::Vorbis(vorbis) => return vorbis.decode(packet, samples),
            Codec::Flac(stated) => return flac::decode_packet(*stated, &packet.data, samples),
            Codec::Opus(opus) => return opus.decode(packet, samples),
            Codec::Aac(decoder) | Codec::Other(decoder) => decoder,
        };
        let decode = || {
            let audio = decoder.decode(packet)?;
            audio.copy_to_vec_interleaved(samples);
            Ok((audio.spec().rate(), audio.num_planes()))
        };
        let (rate, channels) = contain(decode).map_err(explain)?;
        self.check_shape(rate, channels)
    }

    /// The frames in a packet. Only the codecs that are quick to decode are decoded for it.
    pub fn count(&mut self, packet: &Packet, scratch: &mut Vec<f64>) -> Result<u64, ErrorKind> {
        match self.codec {
            Codec::Aac(_) => Ok(AAC_FRAMES),
            Codec::Opus(_) => Opus::count(&packet.data),
            _ => self.decode(packet, scratch).map(|()| (scratch.len() / self.info.channels) as u64),
        }
    }

    pub fn check_shape(&self, rate: u32, channels: usize) -> Result<(), ErrorKind> {
        let same = rate == self.info.rate && channels == self.info.channels;
        if same { Ok(()) } else { Err(changes_shape()) }
    }
}

/// ALAC's configuration, which may come after other boxes and before a channel layout.
fn alac_configuration(stated: &AudioCodecParameters) -> Option<&[u8]> {
    let mut rest = stated.extra_data.as_deref()?;
    while matches!(rest.get(4..8), Some(b"frma" | b"alac")) {
        rest = rest.get(12..)?;
    }
    Some(rest).filter(|_| stated.codec == known::CODEC_ID_ALAC)
}

fn check_sizes(stated: &AudioCodecParameters) -> Result<(), ErrorKind> {
    let alac = alac_configuration(stated).and_then(<[u8]>::first_chunk);
    let frames =
        alac.map_or(stated.max_frames_per_packet, |it| Some(u32::from_be_bytes(*it).into()));
    match frames {
        Some(frames) if frames > MAX_PACKET_FRAMES.into() => {
            Err(ErrorKind::damaged(format!("its packets have {frames} frames")))
        }
        _ => Ok(()),
    }
}

fn describe(decoder: &dyn AudioDecoder) -> Option<AudioInfo> {
    let stated = decoder.codec_params();
    let buffer = decoder.last_decoded();
    let format = match (stated.codec, &buffer) {
        (known::CODEC_ID_ALAC, _) => {
            SampleFormat::integer((*alac_configuration(stated)?.get(ALAC_DEPTH)?).into())?
        }
        (known::CODEC_ID_PCM_ALAW, _) => SampleFormat::ALaw,
        (known::CODEC_ID_PCM_MULAW, _) => SampleFormat::MuLaw,
        (known::CODEC_ID_ADPCM_MS | known::CODEC_ID_ADPCM_IMA_WAV, _) => SampleFormat::I16,
        (_, Buffer::U8(_) | Buffer::S8(_)) => SampleFormat::I8,
        (_, Buffer::U16(_) | Buffer::S16(_)) => SampleFormat::I16,
        (_, Buffer::U24(_) | Buffer::S24(_)) => SampleFormat::I24,
        (_, Buffer::U32(_) | Buffer::S32(_)) => SampleFormat::I32,
        (_, Buffer::F32(_)) => SampleFormat::F32,
        (_, Buffer::F64(_)) => SampleFormat::F64,
    };
    Some(match buffer.num_planes() {
        // MP3's decoder learns its shape from the first packet.
        0 => AudioInfo::new(stated.sample_rate?, stated.channels.as_ref()?.count(), format),
        channels => AudioInfo::new(buffer.spec().rate(), channels, format),
    })
}

/// What a call into Symphonia returns, with a panic as damage.
pub fn contain<T>(call: impl FnOnce() -> Result<T, CodecError>) -> Result<T, CodecError> {
    catch(call).unwrap_or(Err(CodecError::DecodeError("its decoder failed")))
}

pub fn explain(error: CodecError) -> ErrorKind {
    match error {
        CodecError::IoError(error) if error.kind() != io::ErrorKind::Other => error.into(),
        CodecError::Unsupported(what) => ErrorKind::Unsupported(what.into()),
        CodecError::DecodeError(what) => ErrorKind::damaged(what),
        other => ErrorKind::damaged(other.to_string()),
    }
}
