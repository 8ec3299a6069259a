//! The list of sounds in a device's memory, kept in that memory so that it outlives the host.
//!
//! Memory starts with a table of slots. A slot holds the address of a label and the label's CRC,
//! and the sound's data follows its label. A slot whose CRC is wrong is empty, so memory needs no
//! formatting. The slot is written last and erased first, so a half-written sound is never listed.

use std::ops::Range;

use ferrotone_audio::{Audio, AudioInfo};
use ferrotone_device::Device;
use ferrotone_progress::Progress;

use crate::entry::LABEL_WORDS;
use crate::words::{self, checksum, planar};
use crate::{Contents, Entry, Error, MAX_NAME_BYTES, Result};

const SLOT_WORDS: usize = 4;
/// Seeds each label's CRC. A new layout takes a new value, and so ignores what older hosts wrote.
const LAYOUT: u32 = u32::from_be_bytes(*b"FTd1");

/// What a device's memory holds, and the spans of it that this process has reserved.
///
/// All users of waveform memory take their space from here, or they may overwrite an upload.
#[derive(Clone, Debug)]
pub struct Directory {
    slots: Vec<Option<Entry>>,
    reserved: Vec<Range<u32>>,
    memory_words: u32,
}

impl Directory {
    /// Reads a device's directory.
    pub fn read(device: &mut dyn Device) -> Result<Self> {
        let memory_words = device.spec().memory_words;
        let mut table = vec![0; SLOT_WORDS * (memory_words as usize / 1024).clamp(4, 256)];
        device.read_memory(0, &mut table)?;
        let heap = table.len() as u32..memory_words;
        let slots = table.as_chunks().0.iter().map(|slot| read_slot(device, slot, &heap));
        Ok(Self { slots: slots.collect::<Result<_>>()?, reserved: Vec::new(), memory_words })
    }

    /// The sounds that are listed.
    pub fn entries(&self) -> impl Iterator<Item = &Entry> {
        self.slots.iter().flatten()
    }

    /// The sound of that name.
    pub fn find(&self, name: &str) -> Result<&Entry> {
        let found = self.entries().find(|entry| entry.name == name);
        found.ok_or_else(|| Error::NotListed(name.to_owned()))
    }

    /// The most words that one sound or reservation can have.
    pub fn free_words(&self) -> u32 {
        self.scratch().len() as u32
    }

    /// As [`free_words`](Self::free_words), for a sound that replaces the one called `name`.
    pub fn free_words_for(&self, name: &str) -> u32 {
        let mut without = self.clone();
        if let Some(slot) = self.slot_of(name) {
            without.slots[slot] = None;
        }
        without.free_words()
    }

    /// The longest free span, as working space for a user that stores nothing meanwhile. It is
    /// empty if the memory is full.
    pub fn scratch(&self) -> Range<u32> {
        self.gaps().into_iter().rev().max_by_key(Range::len).unwrap_or_default()
    }

    /// Sets words aside as working space. Nothing is written, so they are free again for the next
    /// reader of the directory.
    pub fn reserve(&mut self, words: u64) -> Result<Range<u32>> {
        let Some(gap) = self.gaps().into_iter().find(|gap| gap.len() as u64 >= words) else {
            return Err(Error::NoRoom { needed: words, free: self.free_words().into() });
        };
        let span = gap.start..gap.start + words as u32;
        self.reserved.push(span.clone());
        Ok(span)
    }

    /// Gives back the reservation that holds the start of `span`.
    pub fn release(&mut self, span: &Range<u32>) {
        self.reserved
            .retain(|reserved| !(reserved.start == span.start || reserved.contains(&span.start)));
    }

    /// Uploads a waveform and lists it, in place of any sound of that name.
    pub fn store(
        &mut self,
        device: &mut dyn Device,
        name: &str,
        audio: &Audio<i16>,
        progress: &mut dyn Progress,
    ) -> Result<&Entry> {
        let contents = Contents::waveform(&audio.info, audio.info.rate.into());
        self.store_words(device, name, contents, &planar(audio), progress)
    }

    /// Lists a waveform that is already in memory, such as a take. `span` lies within a
    /// reservation and holds the channels one after another; the rest of that is released.
    ///
    /// # Panics
    /// If `span` is not reserved.
    pub fn publish(
        &mut self,
        device: &mut dyn Device,
        name: &str,
        span: Range<u32>,
        info: &AudioInfo,
    ) -> Result<&Entry> {
        let holds =
            |reserved: &Range<u32>| reserved.start <= span.start && reserved.end >= span.end;
        assert!(self.reserved.iter().any(holds), "only reserved words can be listed");
        let slot = self.slot_for(name)?;
        let contents = Contents::waveform(info, info.rate.into());
        self.release(&span);
        self.list(device, slot, Entry { name: name.to_owned(), span, checksum: None, contents })
    }

    /// Refuses a name that could not be listed, before any work goes into its sound.
    pub fn check_name(&self, name: &str) -> Result<()> {
        self.slot_for(name).map(drop)
    }

    /// Reads a waveform back.
    pub fn download(
        &self,
        device: &mut dyn Device,
        name: &str,
        progress: &mut dyn Progress,
    ) -> Result<Audio<i16>> {
        let entry = self.find(name)?;
        let info = entry.info().ok_or_else(|| Error::NotAWaveform(name.to_owned()))?;
        let words = words::read(device, entry.span.start, entry.span.len(), progress)?;
        if entry.checksum.is_some_and(|sum| sum != checksum(0, &words)) {
            return Err(Error::Overwritten(name.to_owned()));
        }
        let frames = words.len() / info.channels;
        let frame = |index| words[index..].iter().step_by(frames).take(info.channels).copied();
        Ok(Audio { samples: (0..frames).flat_map(frame).collect(), info })
    }

    /// Takes a sound off the list, which frees its memory.
    pub fn remove(&mut self, device: &mut dyn Device, name: &str) -> Result<Entry> {
        let slot = self.slot_of(name).ok_or_else(|| Error::NotListed(name.to_owned()))?;
        write_slot(device, slot, [0; 2])?;
        Ok(self.slots[slot].take().expect("the slot was found by its entry"))
    }

    /// Uploads words and lists them as `contents`, in place of any sound of that name.
    #[doc(hidden)]
    pub fn store_words(
        &mut self,
        device: &mut dyn Device,
        name: &str,
        contents: Contents,
        words: &[i16],
        progress: &mut dyn Progress,
    ) -> Result<&Entry> {
        let slot = self.slot_for(name)?;
        let needed = words.len() as u64;
        let free = self.free_words_for(name).into();
        if needed == 0 {
            return Err(Error::EmptySound);
        } else if needed > free {
            return Err(Error::NoRoom { needed, free });
        } else if needed > self.free_words().into() {
            // Only where both cannot fit does the old sound go before the new one is whole.
            self.remove(device, name)?;
        }
        let span = self.reserve(needed)?;
        self.release(&span);
        words::write(device, span.start, words, progress)?;
        let checksum = Some(checksum(0, words));
        self.list(device, slot, Entry { name: name.to_owned(), span, checksum, contents })
    }

    fn list(&mut self, device: &mut dyn Device, slot: usize, entry: Entry) -> Result<&Entry> {
        let address = entry.span.start - LABEL_WORDS;
        let label = entry.to_label();
        device.write_memory(address, &label)?;
        write_slot(device, slot, [address, checksum(LAYOUT, &label)])?;
        Ok(self.slots[slot].insert(entry))
    }

    fn slot_of(&self, name: &str) -> Option<usize> {
        self.slots.iter().position(|slot| slot.as_ref().is_some_and(|entry| entry.name == name))
    }

    fn slot_for(&self, name: &str) -> Result<usize> {
        if !(1..=MAX_NAME_BYTES).contains(&name.len()) || name.contains(char::is_control) {
            return Err(Error::BadName);
        }
        let slot = self.slot_of(name).or_else(|| self.slots.iter().position(Option::is_none));
        slot.ok_or(Error::DirectoryFull(self.slots.len()))
    }

    /// The free spans in address order, each with room for a label in front.
    fn gaps(&self) -> Vec<Range<u32>> {
        let spans = self.entries().map(Entry::span).chain(self.reserved.iter().cloned());
        let mut taken: Vec<_> = spans.map(|span| (span.start - LABEL_WORDS, span.end)).collect();
        taken.push((self.memory_words, self.memory_words));
        taken.sort_unstable();
        let mut free_from = (SLOT_WORDS * self.slots.len()) as u32;
        let gaps = taken.into_iter().map(|(start, end)| {
            let gap = free_from + LABEL_WORDS..start;
            free_from = free_from.max(end);
            gap
        });
        gaps.filter(|gap| !gap.is_empty()).collect()
    }
}

fn read_slot(
    device: &mut dyn Device,
    slot: &[i16; SLOT_WORDS],
    heap: &Range<u32>,
) -> Result<Option<Entry>> {
    let long = |at: usize| u32::from(slot[at] as u16) | u32::from(slot[at + 1] as u16) << 16;
    let (address, sum) = (long(0), long(2));
    if !(heap.start..heap.end - LABEL_WORDS).contains(&address) {
        return Ok(None);
    }
    let mut label = [0; LABEL_WORDS as usize];
    device.read_memory(address, &mut label)?;
    let in_place = |entry: &Entry| {
        entry.span.start == address + LABEL_WORDS
            && (entry.span.start..=heap.end).contains(&entry.span.end)
    };
    let whole = checksum(LAYOUT, &label) == sum;
    Ok(Entry::from_label(&label).filter(|entry| whole && in_place(entry)))
}

fn write_slot(device: &mut dyn Device, slot: usize, longs: [u32; 2]) -> Result<()> {
    // With the link idle the four words share a packet, which arrives whole or not at all.
    device.flush()?;
    let words = longs.map(|long| [long as i16, (long >> 16) as i16]);
    device.write_memory((slot * SLOT_WORDS) as u32, words.as_flattened())?;
    Ok(device.flush()?)
}
