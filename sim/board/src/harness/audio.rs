//! The audio clock, and what gives and takes the core's audio.

use std::collections::VecDeque;

use ferrotone_contract::{AudioPort, CoreSpec};
use ferrotone_verilator::{Port, Simulation};

ports! {
    struct Ports { output_valid, audio_in_left, audio_in_right, }
}
ports! {
    struct HeldPorts { frame, input_taken, }
}
ports! {
    struct StreamPorts { output_ready, input_valid, input_ready, status_running, }
}

enum Pacing {
    Held(HeldPorts),
    Stream(StreamPorts),
}

pub struct WiredAudio {
    ports: Ports,
    pacing: Pacing,
    /// Each with its fraction, if the core is deep.
    outputs: Vec<(Port, Option<Port>)>,
    frame_cycles: u32,
    cycles_to_frame: u32,
    /// Frames that the consumer of a stream is waiting for.
    wanted: u32,
    /// What the core is yet to take; after it, silence.
    pub input: VecDeque<[i16; 2]>,
    /// While there is one, it gets left and right of each bus for each frame, each above its fraction.
    pub output: Option<Vec<i32>>,
}

impl WiredAudio {
    pub fn new(spec: &CoreSpec, core: &Simulation, frame_cycles: u32) -> Self {
        let sides = |bus| {
            ["left", "right"].map(|side| {
                (
                    core.port(&format!("outputs_{bus}_{side}")),
                    core.find_port(&format!("fractions_{bus}_{side}")),
                )
            })
        };
        Self {
            ports: Ports::of(core, ""),
            pacing: match spec.audio {
                AudioPort::Stream => Pacing::Stream(StreamPorts::of(core, "")),
                _ => Pacing::Held(HeldPorts::of(core, "")),
            },
            outputs: (0..spec.buses).flat_map(sides).collect(),
            frame_cycles,
            cycles_to_frame: frame_cycles,
            wanted: 0,
            input: VecDeque::new(),
            output: None,
        }
    }

    #[inline(always)]
    pub fn cycle(&mut self, core: &mut Simulation) {
        self.cycles_to_frame = self.cycles_to_frame.checked_sub(1).unwrap_or(self.frame_cycles - 1);
        let (tick, mut leaving) =
            (self.cycles_to_frame == 0, core.is_high(self.ports.output_valid));
        let input_taken = match &self.pacing {
            Pacing::Held(ports) => {
                core.set(ports.frame, tick.into());
                ports.input_taken
            }
            // A stepped core's frames are taken as they come.
            Pacing::Stream(ports) => {
                let running = core.is_high(ports.status_running);
                self.wanted = if running { self.wanted + u32::from(tick) } else { 1 };
                core.set(ports.output_ready, (self.wanted > 0).into());
                core.set(ports.input_valid, 1);
                leaving &= self.wanted > 0;
                self.wanted -= u32::from(leaving);
                ports.input_ready
            }
        };
        if let Some(output) = self.output.as_mut().filter(|_| leaving) {
            let sample = |&(whole, fraction): &(Port, Option<Port>)| {
                (core.get(whole) << 16 | fraction.map_or(0, |port| core.get(port))) as i32
            };
            output.extend(self.outputs.iter().map(sample));
        }
        let [left, right] = self.input.front().copied().unwrap_or_default();
        core.set_signed(self.ports.audio_in_left, left.into());
        core.set_signed(self.ports.audio_in_right, right.into());
        self.input.pop_front_if(|_| core.is_high(input_taken));
    }
}
