//! The directory of device memory as release 0.1 offered it. A [`Handle`](ferrotone_handle::Handle)
//! now owns it.
#![allow(missing_docs, reason = "each method is the handle's directory's, with the player's error")]

use std::fmt;
use std::ops::{ControlFlow, Range};

use bytemuck::TransparentWrapper;
use ferrotone_audio::{Audio, AudioInfo};
use ferrotone_device::Device;
use serde::{Deserialize, Serialize};

use crate::{Patch, Plan, Result, Shape};

/// Hears how many words of how many have moved, and may break off.
pub type Progress<'a> = &'a mut dyn FnMut(u64, u64) -> ControlFlow<()>;

/// A [`Progress`] that shows nothing and never interrupts.
pub fn quietly(_done: u64, _total: u64) -> ControlFlow<()> {
    ControlFlow::Continue(())
}

/// The longest name, in UTF-8.
pub const MAX_NAME_BYTES: usize = ferrotone_handle::MAX_NAME_BYTES;

/// A count of 16-bit words, which displays in bytes.
#[derive(Clone, Copy, Debug)]
pub struct Size(pub u64);

impl fmt::Display for Size {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        ferrotone_handle::Size(self.0).fmt(formatter)
    }
}

/// A sound in device memory.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(transparent)]
#[repr(transparent)]
pub struct Entry(pub(crate) ferrotone_handle::Entry);

// SAFETY: `Entry` is `repr(transparent)` over that type, and adds no invariant.
unsafe impl TransparentWrapper<ferrotone_handle::Entry> for Entry {}

impl Entry {
    pub fn name(&self) -> &str {
        self.0.name()
    }

    pub fn span(&self) -> Range<u32> {
        self.0.span()
    }

    pub fn info(&self) -> Option<AudioInfo> {
        self.0.info()
    }
}

/// A [`ferrotone_handle::Directory`] that is kept apart from its device.
#[derive(Clone, Debug)]
pub struct Directory(#[doc(hidden)] pub ferrotone_handle::Directory);

impl Directory {
    pub fn read(device: &mut dyn Device) -> Result<Self> {
        Ok(Self(ferrotone_handle::Directory::read(device)?))
    }

    pub fn entries(&self) -> impl Iterator<Item = &Entry> {
        self.0.entries().map(Entry::wrap_ref)
    }

    pub fn find(&self, name: &str) -> Result<&Entry> {
        Ok(Entry::wrap_ref(self.0.find(name)?))
    }

    pub fn free_words(&self) -> u32 {
        self.0.free_words()
    }

    pub fn free_words_for(&self, name: &str) -> u32 {
        self.0.free_words_for(name)
    }

    pub fn scratch(&self) -> Range<u32> {
        self.0.scratch()
    }

    pub fn reserve(&mut self, words: u64) -> Result<Range<u32>> {
        Ok(self.0.reserve(words)?)
    }

    pub fn release(&mut self, span: &Range<u32>) {
        self.0.release(span);
    }

    pub fn store(
        &mut self,
        device: &mut dyn Device,
        name: &str,
        audio: &Audio<i16>,
        mut progress: Progress,
    ) -> Result<&Entry> {
        Ok(Entry::wrap_ref(self.0.store(device, name, audio, &mut progress)?))
    }

    pub fn publish(
        &mut self,
        device: &mut dyn Device,
        name: &str,
        span: Range<u32>,
        info: &AudioInfo,
    ) -> Result<&Entry> {
        Ok(Entry::wrap_ref(self.0.publish(device, name, span, info)?))
    }

    pub fn check_name(&self, name: &str) -> Result<()> {
        Ok(self.0.check_name(name)?)
    }

    pub fn download(
        &self,
        device: &mut dyn Device,
        name: &str,
        mut progress: Progress,
    ) -> Result<Audio<i16>> {
        Ok(self.0.download(device, name, &mut progress)?)
    }

    pub fn remove(&mut self, device: &mut dyn Device, name: &str) -> Result<Entry> {
        Ok(Entry(self.0.remove(device, name)?))
    }
}

impl Plan {
    /// As [`Plan::load_into`].
    pub fn load(
        &self,
        device: &mut dyn Device,
        directory: &mut Directory,
        mut progress: Progress,
    ) -> Result<Patch> {
        self.write_unlisted(device, &mut directory.0, &mut progress)
    }

    /// As [`Plan::store_in`].
    pub fn store<'a>(
        &self,
        device: &mut dyn Device,
        directory: &'a mut Directory,
        name: &str,
        mut progress: Progress,
    ) -> Result<&'a Entry> {
        self.write_listed(device, &mut directory.0, name, &mut progress).map(Entry::wrap_ref)
    }
}

impl Patch {
    /// As [`Patch::listed`].
    pub fn uploaded(device: &mut dyn Device, entry: &Entry, shape: &Shape) -> Result<Self> {
        Self::read(device, &entry.0, shape)
    }
}
