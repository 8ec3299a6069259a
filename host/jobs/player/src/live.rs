//! Playing on a core that runs free, with writes sent ahead of their frames.

use std::collections::BTreeMap;
use std::ops::Range;

use ferrotone_contract::{control, identity};
use ferrotone_device::Device;

use crate::engine::{LEAD, Write};
use crate::{Player, Result};

/// Well inside the half of the frame counter's range that counts as the future.
const LONGEST_BLOCK: usize = 1 << 13;

/// Sends a [`Player`]'s writes to a core that runs at its audio rate.
///
/// The core carries out only about a dozen words between frames. So a voice is set up during a
/// quiet moment shortly before its note, and only the word that starts it waits for the frame.
pub struct Live {
    /// The writes not yet sent, by the player's frame plus [`LEAD`].
    schedule: BTreeMap<u64, Vec<Write>>,
    /// The core's frame counter at the schedule's zero.
    origin: u16,
}

impl Live {
    /// Lets the core run free. The player's next frame sounds `latency` frames from now, plus
    /// 128; that must cover the link's delay and a block, and stay under 16384 frames.
    pub fn start(device: &mut dyn Device, player: &Player, latency: u16) -> Result<Self> {
        let now = device.get(control::FRAME)? as u16;
        device.set(control::MODE, control::FREE_RUNNING.mask())?;
        let origin = now.wrapping_add(latency).wrapping_sub(player.frame() as u16);
        Ok(Self { schedule: BTreeMap::new(), origin })
    }

    /// Sends the player's next `frames` frames, waiting only for room in the core's queue.
    pub fn advance(
        &mut self,
        device: &mut dyn Device,
        player: &mut Player,
        frames: usize,
    ) -> Result<()> {
        for done in (0..frames).step_by(LONGEST_BLOCK) {
            self.send_block(device, player, LONGEST_BLOCK.min(frames - done), 0)?;
        }
        Ok(())
    }

    /// Waits until the core has played all that the player has advanced through.
    pub fn finish(mut self, device: &mut dyn Device, player: &Player) -> Result<()> {
        self.schedule.entry(player.frame() + LEAD).or_default();
        self.send_before(device, u64::MAX, None)?;
        Ok(device.flush()?)
    }

    /// Sends a block with `padding` idle words in it. They fill the core's queue in quiet passages,
    /// so that the host runs only a little ahead of it, on the core's own clock.
    pub(crate) fn send_block(
        &mut self,
        device: &mut dyn Device,
        player: &mut Player,
        frames: usize,
        padding: usize,
    ) -> Result<()> {
        let start = player.frame();
        let mut setups = Vec::new();
        for (frame, write) in player.advance(frames) {
            match write {
                Write::Setup { .. } | Write::Table { .. } => setups.push((frame, write)),
                Write::Words { .. } => self.schedule.entry(frame + LEAD).or_default().push(write),
            }
        }
        for (frame, setup) in setups {
            self.schedule.entry(self.quietest(frame..frame + LEAD)).or_default().push(setup);
        }
        // Every block has a stamp, so that none is too far ahead of the one before.
        let stamp = self.quietest(start..player.frame());
        self.schedule.entry(stamp).or_default();
        self.send_before(device, player.frame(), Some((stamp, padding)))
    }

    /// The middle of the longest stretch of `window` that has no writes.
    fn quietest(&self, window: Range<u64>) -> u64 {
        let busy = self.schedule.range(window.clone()).map(|(&frame, _)| frame);
        let gaps = [window.start].into_iter().chain(busy.clone()).zip(busy.chain([window.end]));
        gaps.max_by_key(|(from, to)| to - from).map_or(window.start, |(from, to)| from.midpoint(to))
    }

    fn send_before(
        &mut self,
        device: &mut dyn Device,
        end: u64,
        padding: Option<(u64, usize)>,
    ) -> Result<()> {
        let later = self.schedule.split_off(&end);
        for (frame, writes) in std::mem::replace(&mut self.schedule, later) {
            device.wait_for_frame(self.origin.wrapping_add(frame as u16))?;
            writes.iter().try_for_each(|write| write.send(device))?;
            if let Some((_, words)) = padding.filter(|&(stamp, _)| stamp == frame) {
                // The identity page ignores writes.
                device.write_registers(identity::PAGE.base, &[0; identity::WORDS][..words])?;
            }
        }
        Ok(device.send()?)
    }
}
