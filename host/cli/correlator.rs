//! What the commands that use the correlator share.

use ferrotone::core::CoreSpec;
use ferrotone::stretch::Correlator;

use crate::options::Options;

/// The chosen device's correlator.
pub fn open(options: &Options, spec: &CoreSpec) -> anyhow::Result<Correlator> {
    let device = options.open_core(spec)?;
    let scratch = device.directory().scratch();
    Ok(Correlator::on(device.into_device(), scratch))
}
