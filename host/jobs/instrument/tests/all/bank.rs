//! Writing small SoundFonts.

/// Generators by their numbers in the specification; one from 1000 up stands for a modulator to the
/// generator 1000 lower, from the source in the last field.
pub type Zone = Vec<(u16, i16, u16)>;

#[derive(Default)]
pub struct Bank {
    /// Bank, program and zones.
    pub presets: Vec<(u16, u16, Vec<Zone>)>,
    pub instruments: Vec<Vec<Zone>>,
    /// Start, end, loop start and loop end, in 1000 frames that count upwards.
    pub samples: Vec<[u32; 4]>,
    /// The `sm24` chunk.
    pub low_bytes: Option<Vec<u8>>,
}

pub fn zone(generators: &[(u16, i16)]) -> Zone {
    generators.iter().map(|&(number, amount)| (number, amount, 0)).collect()
}

impl Bank {
    /// One preset over one instrument over one sample, each with a global zone and another.
    pub fn simple(preset: [Zone; 2], instrument: [Zone; 2]) -> Self {
        let ending =
            |[global, local]: [Zone; 2], last| vec![global, [local, vec![(last, 0, 0)]].concat()];
        Self {
            presets: vec![(0, 0, ending(preset, 41))],
            instruments: vec![ending(instrument, 53)],
            samples: vec![[100, 600, 200, 300]],
            low_bytes: None,
        }
    }

    pub fn bytes(&self) -> Vec<u8> {
        let (firsts, [pbag, pmod, pgen]) = tables(self.presets.iter().map(|preset| &preset.2));
        let mut phdr = Vec::new();
        for (index, first) in firsts.into_iter().enumerate() {
            let (bank, program) =
                self.presets.get(index).map_or((0, 0), |preset| (preset.0, preset.1));
            phdr.extend(
                [name(&format!("Preset {index}")), words(&[program, bank, first]), vec![0; 12]]
                    .concat(),
            );
        }
        let (firsts, [ibag, imod, igen]) = tables(self.instruments.iter());
        let inst =
            firsts.iter().flat_map(|&first| [name("Layer"), words(&[first])].concat()).collect();
        let mut shdr = Vec::new();
        for points in self.samples.iter().chain([&[0; 4]]) {
            let (points, root_and_correction) =
                (points.map(u32::to_le_bytes), u16::from_le_bytes([69, 5]));
            shdr.extend(
                [name("Wave"), points.concat(), words(&[22_050, 0, root_and_correction, 0, 1])]
                    .concat(),
            );
        }
        let hydra = [
            (b"phdr", phdr),
            (b"pbag", pbag),
            (b"pmod", pmod),
            (b"pgen", pgen),
            (b"inst", inst),
            (b"ibag", ibag),
            (b"imod", imod),
            (b"igen", igen),
            (b"shdr", shdr),
        ];
        let list = |kind: &[u8], body: Vec<u8>| chunk(b"LIST", &[kind, &body].concat());
        let low_bytes = self.low_bytes.as_ref().map_or(vec![], |bytes| chunk(b"sm24", bytes));
        let lists = [
            b"sfbk".to_vec(),
            list(b"INFO", [chunk(b"ifil", &words(&[2, 1])), chunk(b"INAM", b"Odd\0\0")].concat()),
            list(b"sdta", [chunk(b"smpl", &words(&Vec::from_iter(0..1000))), low_bytes].concat()),
            list(b"pdta", hydra.iter().flat_map(|(name, body)| chunk(name, body)).collect()),
        ];
        chunk(b"RIFF", &lists.concat())
    }
}

/// Each owner's first zone, then the tables of zones, modulators and generators.
fn tables<'a>(owners: impl Iterator<Item = &'a Vec<Zone>>) -> (Vec<u16>, [Vec<u8>; 3]) {
    let (mut firsts, [mut bags, mut modulators, mut generators]) =
        (Vec::new(), <[Vec<u16>; 3]>::default());
    let terminal = vec![vec![(0, 0, 0), (1000, 0, 0)]];
    for zones in owners.cloned().chain([terminal]) {
        firsts.push((bags.len() / 2) as u16);
        for zone in zones {
            bags.extend([(generators.len() / 2) as u16, (modulators.len() / 5) as u16]);
            for (number, amount, source) in zone {
                match number.checked_sub(1000) {
                    Some(target) => modulators.extend([source, target, amount as u16, 0, 0]),
                    None => generators.extend([number, amount as u16]),
                }
            }
        }
    }
    (firsts, [bags, modulators, generators].map(|table| words(&table)))
}

fn chunk(name: &[u8; 4], body: &[u8]) -> Vec<u8> {
    [name, &(body.len() as u32).to_le_bytes(), body].concat()
}

fn words(words: &[u16]) -> Vec<u8> {
    words.iter().flat_map(|word| word.to_le_bytes()).collect()
}

fn name(text: &str) -> Vec<u8> {
    format!("{text:\0<20}").into()
}
