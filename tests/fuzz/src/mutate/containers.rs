//! Changes inside a container that keep its sizes and checksums right, so that they get past it.

use fastrand::Rng;
use symphonia::core::checksum::{Crc16Ansi, Crc32};
use symphonia::core::io::Monitor;

use super::{Mutator, in_place, rearrange};

/// A chunk, a block or a page.
#[derive(Clone)]
struct Part {
    head: Vec<u8>,
    body: Vec<u8>,
}

impl Mutator {
    /// Changes a WAV, AIFF, SoundFont or MIDI file.
    pub fn chunks(&self, bytes: &mut Vec<u8>, random: &mut Rng) {
        match bytes.first_chunk() {
            _ if random.u8(..5) == 0 => self.bytes(bytes, random),
            Some(b"MThd") => self.chunk_list(bytes, true, 1, 0, random),
            Some(b"FORM" | b"RIFX") => self.chunk_list(bytes, true, 2, 1, random),
            _ => self.chunk_list(bytes, false, 2, 2, random),
        }
    }

    /// Goes into lists only as deep as the format nests them: a mutant may have thousands.
    fn chunk_list(
        &self,
        bytes: &mut Vec<u8>,
        big_endian: bool,
        align: usize,
        depth: u8,
        random: &mut Rng,
    ) {
        let reorder = |size: u32| if big_endian { size.swap_bytes() } else { size };
        let (mut rest, mut chunks) = (&bytes[..], Vec::new());
        while let (&[name, size, ..], _) = rest.as_chunks() {
            let size = (reorder(u32::from_le_bytes(size)) as usize).min(rest.len() - 8);
            chunks.push(Part { head: name.into(), body: rest[8..][..size].into() });
            rest = rest.get(8 + size.next_multiple_of(align)..).unwrap_or_default();
        }
        let Some(index) = random.choice(0..chunks.len()) else { return };
        let Part { head, body } = &mut chunks[index];
        match (&head[..], random.u8(..12)) {
            (b"RIFF" | b"RIFX" | b"RF64" | b"FORM" | b"LIST", _) if depth > 0 && body.len() > 4 => {
                let mut inner = body.split_off(4);
                self.chunk_list(&mut inner, big_endian, align, depth - 1, random);
                body.append(&mut inner);
            }
            (_, 0) => rearrange(&mut chunks, random),
            (_, 1) => *head = self.word(random).bytes().chain([b' '; 4]).take(4).collect(),
            (_, 2..6) => self.bytes(body, random),
            _ => in_place(body, random),
        }
        bytes.clear();
        for Part { head, mut body } in chunks {
            let size = reorder(body.len() as u32).to_le_bytes();
            body.resize(body.len().next_multiple_of(align), 0);
            bytes.extend([head, size.into(), body].concat());
        }
    }

    /// Changes a FLAC file's metadata, or its audio as if that were one frame.
    pub fn flac(&self, bytes: &mut Vec<u8>, random: &mut Rng) {
        const LAST: u8 = 0x80;
        let (mut rest, mut blocks) = (bytes.get(4..).unwrap_or_default(), Vec::new());
        while let [kind, a, b, c, ref after @ ..] = *rest {
            let body;
            (body, rest) = after.split_at(after.len().min(u32::from_be_bytes([0, a, b, c]) as _));
            blocks.push(Part { head: vec![kind & !LAST], body: body.into() });
            if kind & LAST != 0 {
                break;
            }
        }
        let mut audio = rest.to_vec();
        match (random.choice(0..blocks.len()), random.u8(..10)) {
            (None, _) | (_, 0) => return self.bytes(bytes, random),
            (_, 1) => rearrange(&mut blocks, random),
            (Some(index), 2) => blocks[index].head[0] = random.u8(..8),
            (_, 3..5) => {
                audio.truncate(audio.len().saturating_sub(2));
                self.bytes(&mut audio, random);
                let mut crc = Crc16Ansi::new(0);
                crc.process_buf_bytes(&audio);
                audio.extend(crc.crc().to_be_bytes());
            }
            (Some(index), _) => self.bytes(&mut blocks[index].body, random),
        }
        blocks.last_mut().into_iter().for_each(|block| block.head[0] |= LAST);
        bytes.truncate(4);
        for Part { head, body } in blocks {
            bytes.extend([&head, &(body.len() as u32).to_be_bytes()[1..], &body].concat());
        }
        bytes.append(&mut audio);
    }

    /// Changes an Ogg file's pages.
    pub fn ogg(&self, bytes: &mut Vec<u8>, random: &mut Rng) {
        const CRC: std::ops::Range<usize> = 22..26;
        let (mut rest, mut pages) = (&bytes[..], Vec::new());
        while let Some(&segments) = rest.get(CRC.end)
            && let Some(head) = rest.split_off(..CRC.end + 1 + usize::from(segments))
            && let Some(body) =
                rest.split_off(..head[CRC.end + 1..].iter().map(|&n| n as usize).sum())
        {
            pages.push(Part { head: head.into(), body: body.into() });
        }
        match (random.choice(0..pages.len()), random.u8(..10)) {
            (None, _) | (_, 0) => return self.bytes(bytes, random),
            (_, 1) => rearrange(&mut pages, random),
            (Some(index), 2..4) => in_place(&mut pages[index].head[5..], random),
            (Some(index), _) => in_place(&mut pages[index].body, random),
        }
        bytes.clear();
        for Part { head, body } in pages {
            let (mut page, mut crc) = ([head, body].concat(), Crc32::new(0));
            page[CRC].fill(0);
            crc.process_buf_bytes(&page);
            page[CRC].copy_from_slice(&crc.crc().to_le_bytes());
            bytes.append(&mut page);
        }
    }
}
