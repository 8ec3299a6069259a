//! Opus in Ogg (RFC 7845). `ropus` encodes the packets.

use std::fs::File;
use std::io::{self, BufWriter, Write};

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use ogg::{PacketWriteEndInfo, PacketWriter};
use ropus::{Application, Bitrate, Channels};

use crate::metadata::{Lost, comments};
use crate::read::opus::RATE;
use crate::{AudioInfo, ErrorKind, Sample, Tag};

/// 20 ms.
const PACKET_FRAMES: usize = 960;
const MAX_PACKET_BYTES: usize = 4000;
/// A page a second keeps seeking quick.
const PACKETS_A_PAGE: u64 = 50;
/// Any number will do for a file of one stream, and a fixed one gives the same bytes each time.
const SERIAL: u32 = u32::from_be_bytes(*b"FRTN");

pub struct Encoder {
    codec: ropus::Encoder,
    pages: PacketWriter<'static, BufWriter<File>>,
    channels: usize,
    pending: Vec<i16>,
    /// The frames that the decoder must give: its delay, and all that was written.
    due: u64,
    packets: u64,
}

impl Encoder {
    pub fn new(
        file: File,
        info: &AudioInfo,
        kilobits: Option<u32>,
        lost: &mut Lost,
    ) -> Result<Self, ErrorKind> {
        let channels = info.channels;
        let most = 256 * channels as u32;
        let kilobits = kilobits.unwrap_or(64 * channels as u32);
        if !(6..=most).contains(&kilobits) {
            return Err(ErrorKind::Unencodable(format!(
                "Opus has no bit rate of {kilobits} kbit/s; choose 6 to {most}"
            )));
        }
        let layout = if channels == 1 { Channels::Mono } else { Channels::Stereo };
        let codec = ropus::Encoder::builder(RATE, layout, Application::Audio)
            .bitrate(Bitrate::Bits(1000 * kilobits))
            .build()
            .map_err(io::Error::other)?;
        let pre_skip = codec.lookahead() as u16;

        let mut head = b"OpusHead\x01".to_vec();
        head.push(channels as u8);
        head.extend(pre_skip.to_le_bytes());
        head.extend(RATE.to_le_bytes());
        // No gain, and the channel mapping for mono and stereo.
        head.extend([0; 3]);
        let mut tags = comments::write(info, lost);
        if info.metadata.cues.len() > comments::MAX_CHAPTERS {
            lost.push(format!("chapters after the first {}", comments::MAX_CHAPTERS));
        }
        tags.extend(info.metadata.pictures.iter().map(|picture| {
            Tag::new("METADATA_BLOCK_PICTURE", STANDARD.encode(comments::picture_block(picture)))
        }));
        let mut pages = PacketWriter::new(BufWriter::new(file));
        for header in [head, [b"OpusTags", &comments::block(&tags)[..]].concat()] {
            pages.write_packet(header, SERIAL, PacketWriteEndInfo::EndPage, 0)?;
        }
        Ok(Self { codec, pages, channels, pending: Vec::new(), due: pre_skip.into(), packets: 0 })
    }

    pub fn write(&mut self, samples: &[f64]) -> Result<(), ErrorKind> {
        self.due += (samples.len() / self.channels) as u64;
        self.pending.extend(samples.iter().map(|&sample| i16::from_f64(sample)));
        // The decoder's delay leaves at least one packet for `finish` to end the stream with.
        let size = PACKET_FRAMES * self.channels;
        let whole = self.pending.len() / size;
        (0..whole).try_for_each(|index| self.encode(index * size))?;
        self.pending.drain(..whole * size);
        Ok(())
    }

    pub fn finish(mut self) -> Result<(), ErrorKind> {
        while self.packets * (PACKET_FRAMES as u64) < self.due {
            self.pending.resize(PACKET_FRAMES * self.channels, 0);
            self.encode(0)?;
            self.pending.clear();
        }
        Ok(self.pages.into_inner().flush()?)
    }

    fn encode(&mut self, first: usize) -> io::Result<()> {
        let mut packet = vec![0; MAX_PACKET_BYTES];
        let samples = &self.pending[first..][..PACKET_FRAMES * self.channels];
        let size = self.codec.encode(samples, &mut packet).map_err(io::Error::other)?;
        packet.truncate(size);
        self.packets += 1;
        let decoded = self.packets * PACKET_FRAMES as u64;
        let end = match self.packets % PACKETS_A_PAGE {
            _ if decoded >= self.due => PacketWriteEndInfo::EndStream,
            0 => PacketWriteEndInfo::EndPage,
            _ => PacketWriteEndInfo::NormalPacket,
        };
        self.pages.write_packet(packet, SERIAL, end, decoded.min(self.due))
    }
}
