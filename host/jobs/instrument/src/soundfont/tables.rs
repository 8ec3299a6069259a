//! The chunks of a SoundFont, read into plain tables.

use std::io::{self, BufReader, Read, Seek, SeekFrom};
use std::ops::Range;

use crate::limits::MAX_DESCRIPTION_BYTES;
use crate::waveform::ReadSeek;

/// A bank has about two dozen chunks.
const MAX_CHUNKS: usize = 1000;

#[derive(Debug, thiserror::Error)]
pub enum Fault {
    #[error(transparent)]
    Io(#[from] io::Error),
    #[error("the file is empty; copy or download it again")]
    Empty,
    #[error("not a SoundFont 2 bank; if it is packed (sfArk, sfPack, zip), unpack it first")]
    Foreign,
    #[error("SoundFont {0} is not supported; convert the bank to SF2 or SF3")]
    Version(u16),
    #[error("the file is truncated: it holds {length} of its {announced} bytes; copy it again")]
    Truncated { length: u64, announced: u64 },
    #[error(
        "the file is damaged: its {0} chunk is missing or malformed; copy or download it again"
    )]
    Damaged(&'static str),
    #[error("the bank has more than {1} {0}; split it with a SoundFont editor")]
    Limit(&'static str, u64),
}

pub fn has_signature(head: &[u8; 12]) -> bool {
    head.starts_with(b"RIFF") && head.ends_with(b"sfbk")
}

pub struct Tables {
    pub name: String,
    pub presets: Vec<PresetHeader>,
    pub instruments: Vec<Layers>,
    pub samples: Vec<SampleHeader>,
    /// Where the 16-bit samples lie in the file, in bytes.
    pub audio: Range<u64>,
    /// Where the bytes that extend them to 24 bits start.
    pub low_bytes: Option<u64>,
}

pub struct PresetHeader {
    pub program: u16,
    pub bank: u16,
    pub layers: Layers,
}

/// What a preset and an instrument have in common.
pub struct Layers {
    pub name: String,
    pub zones: Vec<RawZone>,
}

pub struct RawZone {
    /// Pairs of a generator's number and its amount.
    pub generators: Vec<[u16; 2]>,
    /// Source, destination, amount, amount's source and transform.
    pub modulators: Vec<[u16; 5]>,
}

pub struct SampleHeader {
    pub name: String,
    pub frames: Range<u32>,
    pub sample_loop: Range<u32>,
    pub rate: u32,
    pub root: u8,
    pub correction: i8,
    pub kind: u16,
}

impl Tables {
    pub fn read(file: Box<dyn ReadSeek>) -> Result<Self, Fault> {
        let mut chunks = Chunks::index(file)?;
        let version =
            chunks.records::<4>("ifil").ok().and_then(|list| Some(word(list.first()?, 0)));
        if let Some(major) = version.filter(|&major| !(2..=3).contains(&major)) {
            return Err(Fault::Version(major));
        }
        let preset_headers = chunks.records::<38>("phdr")?;
        let layers = chunks.layers(&preset_headers, 24, ["phdr", "pbag", "pmod", "pgen"])?;
        let presets = preset_headers.iter().zip(layers).map(|(header, layers)| PresetHeader {
            program: word(header, 20),
            bank: word(header, 22),
            layers,
        });
        let instrument_headers = chunks.records::<22>("inst")?;
        let audio = chunks.find("smpl")?;
        // The specification has a chunk of any other size ignored. It is padded to an even one.
        let frames = (audio.end - audio.start) / 2;
        let fits = |low: &Range<u64>| (frames..=frames + 1).contains(&(low.end - low.start));
        Ok(Self {
            name: chunks
                .body("INAM")
                .map_or_else(|_| String::new(), |name| text(&name[..name.len().min(256)])),
            presets: presets.collect(),
            instruments: chunks.layers(
                &instrument_headers,
                20,
                ["inst", "ibag", "imod", "igen"],
            )?,
            samples: chunks.records("shdr")?.iter().map(SampleHeader::new).collect(),
            audio,
            low_bytes: chunks.find("sm24").ok().filter(fits).map(|low| low.start),
        })
    }
}

impl SampleHeader {
    fn new(record: &[u8; 46]) -> Self {
        let long = |at| long(record, at);
        Self {
            name: text(&record[..20]),
            frames: long(20)..long(24),
            sample_loop: long(28)..long(32),
            rate: long(36),
            root: record[40],
            correction: record[41] as i8,
            kind: word(record, 44),
        }
    }
}

/// Where each chunk's body lies.
struct Chunks {
    file: BufReader<Box<dyn ReadSeek>>,
    bodies: Vec<([u8; 4], Range<u64>)>,
}

impl Chunks {
    fn index(mut file: Box<dyn ReadSeek>) -> Result<Self, Fault> {
        let length = file.seek(SeekFrom::End(0))?;
        file.rewind()?;
        let (mut file, mut head) = (BufReader::new(file), [0; 12]);
        if file.read_exact(&mut head).is_err() || !has_signature(&head) {
            return Err(if length == 0 { Fault::Empty } else { Fault::Foreign });
        }
        let (mut bodies, mut offset) = (Vec::new(), 12);
        // The three lists hold chunks with distinct names, so their nesting does not matter.
        for _ in 0..MAX_CHUNKS {
            let mut header = [[0; 4]; 2];
            file.seek(SeekFrom::Start(offset))?;
            if file.read_exact(header.as_flattened_mut()).is_err() {
                break;
            }
            let [name, size] = header;
            let body = offset + 8..offset + 8 + u64::from(u32::from_le_bytes(size));
            offset = if &name == b"LIST" { body.start + 4 } else { body.end };
            if body.end > length && &name != b"LIST" {
                break;
            }
            // Some editors omit the padding after a chunk of odd size.
            let mut padding = [1];
            file.seek(SeekFrom::Start(offset))?;
            offset += u64::from(file.read(&mut padding)? == 1 && padding == [0]);
            bodies.push((name, body));
        }
        let chunks = Self { file, bodies };
        // The sample headers come last, so a file that has them has lost nothing.
        let announced = 8 + u64::from(long(&head, 4));
        if announced > length && chunks.find("shdr").is_err() {
            return Err(Fault::Truncated { length, announced });
        }
        Ok(chunks)
    }

    fn find(&self, name: &'static str) -> Result<Range<u64>, Fault> {
        let found = self.bodies.iter().find(|(other, _)| other == name.as_bytes());
        found.map(|(_, body)| body.clone()).ok_or(Fault::Damaged(name))
    }

    fn body(&mut self, name: &'static str) -> Result<Vec<u8>, Fault> {
        let body = self.find(name)?;
        if body.end - body.start > MAX_DESCRIPTION_BYTES {
            return Err(Fault::Limit("bytes in one table", MAX_DESCRIPTION_BYTES));
        }
        let mut bytes = vec![0; (body.end - body.start) as usize];
        self.file.seek(SeekFrom::Start(body.start))?;
        self.file.read_exact(&mut bytes)?;
        Ok(bytes)
    }

    fn records<const N: usize>(&mut self, name: &'static str) -> Result<Vec<[u8; N]>, Fault> {
        match self.body(name)?.as_chunks() {
            (records, []) => Ok(records.to_vec()),
            _ => Err(Fault::Damaged(name)),
        }
    }

    /// Each header but the last, with its zones. A record's items run up to the next record's first.
    fn layers<const N: usize>(
        &mut self,
        headers: &[[u8; N]],
        bag_field: usize,
        [header_name, bag_name, modulator_name, generator_name]: [&'static str; 4],
    ) -> Result<Vec<Layers>, Fault> {
        let bags = self.records::<4>(bag_name)?;
        let modulators = self.records::<10>(modulator_name)?;
        let generators = self.records::<4>(generator_name)?;
        let zone = |pair: &[[u8; 4]]| {
            let span =
                |field| usize::from(word(&pair[0], field))..usize::from(word(&pair[1], field));
            let (generators, modulators) = (generators.get(span(0))?, modulators.get(span(2))?);
            Some(RawZone {
                generators: generators.iter().map(|record| words(record)).collect(),
                modulators: modulators.iter().map(|record| words(record)).collect(),
            })
        };
        let layers = |pair: &[[u8; N]]| {
            let [first, next] = [0, 1].map(|index| usize::from(word(&pair[index], bag_field)));
            let bags = bags
                .get(first..=next)
                .filter(|_| first <= next)
                .ok_or(Fault::Damaged(header_name))?;
            let zones = bags.windows(2).map(zone).collect::<Option<_>>();
            Ok(Layers { name: text(&pair[0][..20]), zones: zones.ok_or(Fault::Damaged(bag_name))? })
        };
        headers.windows(2).map(layers).collect()
    }
}

fn word(record: &[u8], at: usize) -> u16 {
    u16::from_le_bytes([record[at], record[at + 1]])
}

fn long(record: &[u8], at: usize) -> u32 {
    u32::from(word(record, at)) | u32::from(word(record, at + 2)) << 16
}

fn words<const N: usize>(record: &[u8]) -> [u16; N] {
    std::array::from_fn(|index| word(record, 2 * index))
}

/// Names should be ASCII, but the editors are Windows programs.
fn text(field: &[u8]) -> String {
    let name = field.split(|&byte| byte == 0).next().unwrap_or_default();
    encoding_rs::WINDOWS_1252.decode(name).0.trim().to_owned()
}
