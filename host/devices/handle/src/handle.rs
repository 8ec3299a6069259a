//! A device and its directory, kept together.

use std::ops::{Deref, DerefMut};

use ferrotone_audio::Audio;
use ferrotone_device::Device;
use ferrotone_progress::Progress;

use crate::{Directory, Entry, Result};

/// An open core, which knows what its waveform memory holds. It dereferences to its [`Device`].
pub struct Handle {
    device: Box<dyn Device>,
    directory: Directory,
}

impl Handle {
    /// Takes over a device, and reads its directory.
    pub fn new(mut device: Box<dyn Device>) -> Result<Self> {
        Ok(Self { directory: Directory::read(device.as_mut())?, device })
    }

    /// The sounds in memory, and the room that is left.
    pub fn directory(&self) -> &Directory {
        &self.directory
    }

    /// Uploads a waveform and lists it, in place of any sound of that name.
    pub fn store(
        &mut self,
        name: &str,
        audio: &Audio<i16>,
        progress: &mut dyn Progress,
    ) -> Result<&Entry> {
        self.directory.store(self.device.as_mut(), name, audio, progress)
    }

    /// Reads a listed waveform back.
    pub fn download(&mut self, name: &str, progress: &mut dyn Progress) -> Result<Audio<i16>> {
        self.directory.download(self.device.as_mut(), name, progress)
    }

    /// Takes a sound off the list, which frees its memory.
    pub fn remove(&mut self, name: &str) -> Result<Entry> {
        self.directory.remove(self.device.as_mut(), name)
    }

    /// The device and its directory at once, for a job that reserves memory and fills it.
    pub fn parts(&mut self) -> (&mut dyn Device, &mut Directory) {
        (self.device.as_mut(), &mut self.directory)
    }

    /// The device alone.
    pub fn into_device(self) -> Box<dyn Device> {
        self.device
    }
}

impl Deref for Handle {
    type Target = dyn Device;

    fn deref(&self) -> &Self::Target {
        self.device.as_ref()
    }
}

impl DerefMut for Handle {
    fn deref_mut(&mut self) -> &mut Self::Target {
        self.device.as_mut()
    }
}
