//! What the commands that use the correlator share.

use std::ops::Range;

use ferrotone_contract::CoreSpec;
use ferrotone_device::Device;
use ferrotone_player::directory::Directory;
use ferrotone_stretch::Correlator;

use crate::options::Options;

/// The chosen device's correlator.
pub fn open(options: &Options, spec: &CoreSpec) -> anyhow::Result<Correlator> {
    let mut device = options.open_device(spec)?;
    let scratch = scratch(device.as_mut())?;
    Ok(Correlator::on(device, scratch))
}

/// The longest run of waveform memory that holds no upload.
pub fn scratch(device: &mut dyn Device) -> anyhow::Result<Range<u32>> {
    Ok(Directory::read(device)?.scratch())
}
