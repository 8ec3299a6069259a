//! Runs a unit that uses waveform memory under Verilator, and makes audio for it.

use std::collections::VecDeque;

use ferrotone_contract::{CoreSpec, Identity, Register};
use ferrotone_device::{Device, Result};
use ferrotone_verilator::{Port, Simulation};
use rust_hdl_core::prelude::Block;

/// A unit by itself as a [`Device`], on a memory with its board's timing.
pub struct Unit {
    identity: Identity,
    circuit: Simulation,
    clients: Vec<[Port; 7]>,
    memory: Vec<i16>,
    /// Each read under way: the cycle of its answer, its client and its word.
    reads: VecDeque<(u64, usize, i16)>,
    free_at: u64,
    /// Cycles of each frame in which voices hold the memory.
    pub voice_cycles: u64,
}

impl Unit {
    pub fn new(spec: &CoreSpec, block: &mut impl Block, clients: &[&str]) -> Self {
        let circuit = Simulation::new(&crate::verilog("unit", block), "unit").unwrap();
        let wires =
            ["request", "write", "address", "write_data", "grant", "read_valid", "read_data"];
        let ports = |client| wires.map(|wire| circuit.port(&format!("{client}_{wire}")));
        Self {
            identity: Identity { spec: spec.clone(), build: 0 },
            clients: clients.iter().map(ports).collect(),
            circuit,
            memory: vec![0x5a5a; spec.memory_words as usize],
            reads: VecDeque::new(),
            free_at: 0,
            voice_cycles: 0,
        }
    }

    fn tick(&mut self) {
        let (spec, now) = (&self.identity.spec, self.circuit.cycles());
        let mut timing = spec.fixed_memory();
        if spec.has_lines() {
            // The arbiter's queue, and then SDRAM with its row open.
            (timing.access_cycles, timing.read_latency) = (1, 8);
        }
        let answer = self.reads.pop_front_if(|(due, ..)| *due == now);
        let voices_done = now % u64::from(spec.frame_cycles()) >= self.voice_cycles;
        for (client, &[request, write, address, write_data, grant, read_valid, read_data]) in
            self.clients.iter().enumerate()
        {
            let granted = voices_done && now >= self.free_at && self.circuit.is_high(request);
            if granted {
                self.free_at = now + timing.access_cycles as u64;
                let place = self.circuit.get(address) % u64::from(spec.memory_words);
                let word = &mut self.memory[place as usize];
                match self.circuit.is_high(write) {
                    true => *word = self.circuit.get_signed(write_data) as i16,
                    false => {
                        self.reads.push_back((now + 1 + timing.read_latency as u64, client, *word))
                    }
                }
            }
            let word = answer.filter(|answer| answer.1 == client).map(|answer| answer.2);
            self.circuit.set(grant, granted.into());
            self.circuit.set(read_valid, word.is_some().into());
            self.circuit.set_signed(read_data, word.unwrap_or(now as i16).into());
        }
        self.circuit.tick();
    }
}

impl Device for Unit {
    fn identity(&self) -> &Identity {
        &self.identity
    }

    fn is_persistent(&self) -> bool {
        false
    }

    fn write_registers(&mut self, address: u16, words: &[u16]) -> Result<()> {
        for (&word, address) in words.iter().zip(address..) {
            self.circuit.set("registers_address", address.into());
            self.circuit.set("registers_write_data", word.into());
            for write in [0, 1, 0] {
                self.circuit.set("registers_write", write);
                self.tick();
            }
        }
        Ok(())
    }

    fn read_registers(&mut self, address: u16, words: &mut [u16]) -> Result<()> {
        for (word, address) in words.iter_mut().zip(address..) {
            self.circuit.set("registers_address", address.into());
            self.tick();
            *word = self.circuit.get("registers_read_data") as u16;
        }
        Ok(())
    }

    fn write_memory(&mut self, address: u32, samples: &[i16]) -> Result<()> {
        self.memory[address as usize..][..samples.len()].copy_from_slice(samples);
        Ok(())
    }

    fn read_memory(&mut self, address: u32, samples: &mut [i16]) -> Result<()> {
        samples.copy_from_slice(&self.memory[address as usize..][..samples.len()]);
        Ok(())
    }

    fn wait_until_zero(&mut self, register: Register) -> Result<()> {
        let deadline = self.circuit.cycles() + 20_000_000;
        while self.get(register)? != 0 {
            assert!(self.circuit.cycles() < deadline, "{} never clears", register.name);
            (0..16).for_each(|_| self.tick());
        }
        Ok(())
    }

    fn step(&mut self, _: usize, _: usize) -> Result<()> {
        unreachable!("a unit has no frames")
    }

    fn feed_input(&mut self, _: &[[i16; 2]]) -> Result<()> {
        unreachable!("a unit has no frames")
    }

    fn take_audio(&mut self, _: &mut Vec<i16>) -> Result<()> {
        unreachable!("a unit has no frames")
    }

    fn wait_for_frame(&mut self, _: u16) -> Result<()> {
        unreachable!("a unit has no frames")
    }

    fn send(&mut self) -> Result<()> {
        Ok(())
    }

    fn flush(&mut self) -> Result<()> {
        Ok(())
    }

    fn cancel(&mut self) -> Result<()> {
        Ok(())
    }
}

/// By turns: a noisy tone, a pure one, full-scale noise, silence, and the widest square wave.
pub fn signal(kind: usize, period: f64, words: usize, random: &mut fastrand::Rng) -> Vec<i16> {
    let sample = |frame: usize| {
        let wave = (std::f64::consts::TAU * frame as f64 / period).sin();
        match kind % 5 {
            0 => (9000.0 * wave) as i16 + random.i16(-2000..2000),
            1 => (32_000.0 * wave) as i16,
            2 => random.i16(..),
            3 => 0,
            _ => [i16::MIN, i16::MAX][usize::from(wave > 0.0)],
        }
    };
    (0..words).map(sample).collect()
}
