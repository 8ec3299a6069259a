//! Names and signatures that release 0.1 offered, which newer ones have replaced.

pub mod sampling {
    use ferrotone_device::Device;
    use ferrotone_player::Player;
    use ferrotone_player::directory::Directory;

    pub use crate::sampling::SamplingOptions as Settings;
    use crate::sampling::{Destination, Input, Take, Voices, take_in};
    use crate::{Action, Meter, Result};

    /// As [`take`](crate::sampling::take), on a bare device.
    pub fn record(
        device: &mut dyn Device,
        input: &mut dyn Input,
        settings: &Settings,
        destination: Destination,
        watch: impl FnMut(Meter) -> Action,
    ) -> Result<Take> {
        let mut directory = input.directory(device)?;
        take_in(device, &mut directory.0, input, settings, destination, watch)
    }

    impl<'a> Voices<'a> {
        /// As [`Voices::of`], for [`record`]. `directory` holds the player's sounds.
        pub fn new(player: Player<'a>, rate: u32, directory: Directory) -> Self {
            let mut voices = Self::of(player, rate);
            voices.directory = Some(directory);
            voices
        }
    }
}

pub mod overdub {
    pub use crate::overdub::{
        ComputerDuplex as ComputerDesk, Duplex as Desk, FileDuplex as FileDesk,
        OverdubOptions as Settings,
    };
}
