//! What a board with a module adds: its boot, its MIDI cable and its flash.

use std::time::Duration;

use super::VirtualBoard;
use crate::Violation;
use crate::wiring::WiredModule;

/// The loader leaves the flash alone for less than this.
const LONGEST_PAUSE: Duration = Duration::from_millis(1);

impl VirtualBoard {
    fn module(&mut self) -> &mut WiredModule {
        self.module.as_mut().expect("the core is a module")
    }

    /// Whether a module is at work on its flash.
    pub fn is_loading(&self) -> bool {
        let pause = |since| self.clock.time(self.top.cycles() - since);
        let flash = self.module.as_ref().map(|module| &module.flash);
        flash.is_some_and(|flash| flash.is_selected() || pause(flash.deselected_at) < LONGEST_PAUSE)
    }

    /// Runs through the next frame of a module's boot, and says whether it has begun to play. The
    /// audio that is taken then starts with its first frame, from which
    /// [`send_midi`](Self::send_midi) counts.
    pub fn boot_for_a_frame(&mut self) -> Result<bool, Violation> {
        let word_clock = self.top.port("pins_dac_lrck");
        for level in [true, false] {
            while self.top.is_high(word_clock) != level {
                self.cycle()?;
            }
        }
        // The core sees the frame's start a cycle after its pins do.
        self.cycle()?;
        self.codec.chip.output.clear();
        let is_running = match self.top.find_port("green_n") {
            Some(green) => !self.top.is_high(green),
            None => self.top.is_high("led_2"),
        };
        if is_running {
            (self.first_frame, self.unheard) =
                (self.top.cycles(), 2 * self.audio_buses() * self.lag);
        }
        Ok(is_running)
    }

    /// Frames from the one in which a module's voices make a sound to the one in which the DACs
    /// get it.
    pub fn lag(&self) -> usize {
        self.lag
    }

    /// Sends each byte to the MIDI pin, in time to be heard in its frame.
    ///
    /// # Panics
    ///
    /// As the next two do, if the core is no module.
    pub fn send_midi(&mut self, bytes: impl IntoIterator<Item = (u64, u8)>) {
        let (first, cycles) = (self.first_frame, self.frame_cycles);
        let line = &mut self.module().line;
        for (frame, byte) in bytes {
            line.send(first + frame * cycles - cycles / 2, byte);
        }
    }

    /// Holds the MIDI pin low for a while from now, as a plug can on its way out.
    pub fn break_midi(&mut self, time: Duration) {
        self.module().line.broken_until = self.top.cycles() + self.clock.cycles(time);
    }

    /// What the flash holds, as it would after a loss of power.
    pub fn flash(&mut self) -> &[u8] {
        &self.module().flash.contents
    }
}
