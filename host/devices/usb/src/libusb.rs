//! [`Transfers`] to a real device.

use std::time::Duration;

use rusb::{Context, Device, DeviceHandle, Direction, Recipient, RequestType};

use crate::Transfers;

const INTERFACE: u8 = 0;
const TIMEOUT: Duration = Duration::from_secs(3);

/// A claimed interface. Dropping it hands the interface back to the system's serial driver.
pub(crate) struct Claimed {
    handle: DeviceHandle<Context>,
    packet_size: usize,
}

impl Claimed {
    pub(crate) fn new(device: &Device<Context>) -> rusb::Result<Self> {
        let handle = device.open()?;
        match handle.set_auto_detach_kernel_driver(true) {
            Ok(()) | Err(rusb::Error::NotSupported) => handle.claim_interface(INTERFACE)?,
            Err(error) => return Err(error),
        }
        let configuration = device.active_config_descriptor()?;
        let setting =
            configuration.interfaces().flat_map(|interface| interface.descriptors()).next();
        let endpoint = setting.and_then(|setting| setting.endpoint_descriptors().next());
        let packet_size = endpoint.ok_or(rusb::Error::BadDescriptor)?.max_packet_size().into();
        Ok(Self { handle, packet_size })
    }
}

impl Transfers for Claimed {
    fn control(&mut self, request: u8, value: u16, index: u16) -> rusb::Result<()> {
        let kind = rusb::request_type(Direction::Out, RequestType::Vendor, Recipient::Device);
        self.handle.write_control(kind, request, value, index, &[], TIMEOUT).map(drop)
    }

    fn bulk_out(&mut self, endpoint: u8, bytes: &[u8]) -> rusb::Result<()> {
        match self.handle.write_bulk(endpoint, bytes, TIMEOUT)? {
            sent if sent == bytes.len() => Ok(()),
            _ => Err(rusb::Error::Timeout),
        }
    }

    fn bulk_in(&mut self, endpoint: u8, buffer: &mut [u8]) -> rusb::Result<usize> {
        self.handle.read_bulk(endpoint, buffer, TIMEOUT)
    }

    fn packet_size(&self) -> usize {
        self.packet_size
    }

    fn pause(&mut self, time: Duration) {
        std::thread::sleep(time);
    }
}
