//! Specs as TOML, and the generator's plan for those that are valid.

use std::path::{Path, PathBuf};

use anyhow::Result;
use fastrand::Rng;
use ferrotone_contract::correlator::Sizes;
use ferrotone_contract::{AudioPort, Board, Bus, CoreSpec, Identity, Interpolator, MemoryBus};
use ferrotone_hdl::Plan;

use super::{Made, Target, write};
use crate::mutate::{Mutator, few, pick, scaled};

const WORDS: &str = "=|\"|'|\"\"\"|[|]|[[|{|}|,|.|#|\n|\r|\\u0000|\u{feff}|é|true|false|cubic|\
    icebreaker|ulx3s|generic|wishbone|axi|fixed|i2s|0x|voices|lanes|board|1979-05-27|a.a.a.a.|[[[[[[[[";

const BOARDS: [&Board; 3] = [&Board::ICEBREAKER, &Board::ULX3S, &Board::GENERIC];

struct Specs {
    path: PathBuf,
    mutator: Mutator,
}

pub fn spec(scratch: &Path) -> Made {
    let own = BOARDS.map(|board| CoreSpec::for_board(board).to_toml().into()).into();
    let mutator = Mutator::new(own, Vec::new(), WORDS);
    Ok(Box::new(Specs { path: scratch.join("input.toml"), mutator }))
}

impl Target for Specs {
    fn input(&self, random: &mut Rng) -> Vec<u8> {
        let text = match random.u8(..4) {
            0 => any_spec(random).to_toml().into(),
            _ => self.mutator.mutant(random, Mutator::text),
        };
        if random.u8(..10) > 0 {
            return text;
        }
        let marked = format!("\u{feff}{}", String::from_utf8_lossy(&text));
        let order = if random.bool() { u16::to_le_bytes } else { u16::to_be_bytes };
        marked.encode_utf16().flat_map(order).collect()
    }

    fn run(&self, input: &[u8]) -> Result<()> {
        write(&self.path, input);
        let spec = CoreSpec::load(&self.path, None)?;
        assert_eq!(CoreSpec::from_toml(&spec.to_toml(), None).ok().as_ref(), Some(&spec));
        let sizes = Sizes::of(&spec);
        assert!(sizes.holds(&sizes.full_search), "the correlator cannot search its own range");
        let identity = Identity { spec, build: 1 };
        let read = Identity::from_words(&identity.to_words());
        assert!(read.to_words() == identity.to_words() && read.spec.validate().is_ok());
        Ok(())
    }
}

struct Plans;

pub fn plan(_: &Path) -> Made {
    Ok(Box::new(Plans))
}

impl Target for Plans {
    fn input(&self, random: &mut Rng) -> Vec<u8> {
        loop {
            let spec = any_spec(random);
            if spec.validate().is_ok() {
                return spec.to_toml().into();
            }
        }
    }

    fn run(&self, input: &[u8]) -> Result<()> {
        let plan = Plan::new(&CoreSpec::from_toml(str::from_utf8(input)?, None)?);
        if let Some(nearest) = plan.as_ref().err().and_then(|refusal| refusal.nearest()) {
            assert_eq!(Plan::new(nearest).err().map(|refusal| refusal.to_string()), None);
        }
        let plan = plan?;
        assert!(plan.cycles().spare() > 0 && !plan.report().is_empty());
        Ok(())
    }
}

/// A standard core with some keys anywhere in their own ranges, and often at their ends.
fn any_spec(random: &mut Rng) -> CoreSpec {
    let mut spec = CoreSpec::for_board(pick(&BOARDS, random));
    let within = |least: usize, most: usize, random: &mut Rng| match random.bool() {
        true => least + scaled(most - least + 1, random),
        false => most - scaled(most - least + 1, random),
    };
    for _ in 0..2 * few(random) {
        match random.u8(..20) {
            0 => spec.voices = within(0, 256, random),
            1 => spec.buses = within(1, 8, random),
            2 => spec.clock_hz = 3_000_000 * within(4, 66, random) as u32,
            3 => spec.sample_rate = pick(&[8000, 12_000, 48_000, 93_750, 187_500, 192_000], random),
            4 => spec.memory_words = 1 << within(10, 24, random),
            5 => spec.set_interpolator(pick(&[Interpolator::Cubic, Interpolator::Sinc], random)),
            6 => spec.filter ^= true,
            7 => spec.lanes = within(0, 16, random),
            8 => spec.decimation = 1 << within(0, 3, random),
            9 => spec.min_pitch = within(20, 1000, random) as u32,
            10 => spec.max_pitch = within(20, 4000, random) as u32,
            11 => (spec.splicer, spec.recorder) = (random.bool(), random.bool()),
            12 => spec.program_tracks = within(0, 16, random),
            13 => spec.bus = vec![pick(&[Bus::Stream, Bus::Wishbone], random), Bus::AxiLite],
            14 => spec.memory = pick(&[MemoryBus::Fixed, MemoryBus::Burst, MemoryBus::Axi], random),
            15 => spec.audio = pick(&[AudioPort::Stream, AudioPort::I2s], random),
            16 => {
                (spec.luts, spec.multipliers) = (within(0, 30_000, random), within(0, 30, random))
            }
            17 => {
                (spec.block_rams, spec.block_ram_words) =
                    (within(0, 60, random), 256 << within(0, 4, random))
            }
            18 => (spec.depth, spec.effects) = (pick(&[16, 24], random), random.bool()),
            _ => spec.program_ring = 256 << within(0, 6, random),
        }
    }
    spec
}
