//! Each kernel against the plain voice, on random registers.

use fastrand::Rng;
use ferrotone_contract::Register;

use super::*;

const MEMORY_WORDS: u32 = 4096;

/// A value of any magnitude that the register holds.
fn any(random: &mut Rng, register: Register) -> u32 {
    random.u32(..) >> (32 - register.bits) >> (random.u32(..2) * random.u32(..register.bits))
}

/// Mostly a well-formed note with its edges close by; sometimes its addresses make no sense.
fn note(random: &mut Rng) -> Image {
    let mut image = Image::default();
    for &register in reg::PAGE.registers {
        image.set(register, any(random, register));
    }
    let start = random.u32(..MEMORY_WORDS);
    let reach = [6, 40, 3000][random.usize(..3)];
    let mut places = [0; 4].map(|_| (start + random.u32(..reach)).min(MEMORY_WORDS - 1));
    if random.u8(..8) > 0 {
        places.sort_unstable();
    }
    for (register, place) in
        [reg::START, reg::LOOP_START, reg::LOOP_END, reg::END].into_iter().zip(places)
    {
        image.set(register, place);
    }
    let address = (places[random.usize(..3)] + random.u32(..4)).saturating_sub(1) % MEMORY_WORDS;
    // Some groups must have no unusual lane.
    let unusual = (reg::REVERSE.mask() | reg::RESPONSE.mask()) * (random.u32(..4) / 3);
    let control = random.u32(..) & (0x3F & !reg::REVERSE.mask() | unusual);
    image
        .set(reg::ADDRESS, address)
        .set(reg::PITCH, random.u32(..) >> random.u32(..6) >> (5 * random.u32(..8).min(1)))
        .set(reg::CONTROL, control)
        .set(reg::STATUS, random.u32(..8) | reg::PLAYING.mask());
    image
}

fn write_noise(random: &mut Rng, memory: &mut Memory, words: u32) {
    let extreme = [i16::MIN, i16::MAX];
    let sample = |_| if random.bool() { random.i16(..) } else { extreme[random.usize(..2)] };
    memory.write(0, &(0..words).map(sample).collect::<Vec<_>>());
}

/// Returns how many voices had a seat, and how many had none, summed over the blocks.
fn compare(kernel: Kernel, seed: u64) -> (usize, usize) {
    let mut random = Rng::with_seed(seed);
    let mut spec = CoreSpec::software();
    (spec.voices, spec.memory_words, spec.filter) = (40, MEMORY_WORDS, !seed.is_multiple_of(3));
    spec.set_interpolator(
        [Interpolator::Linear, Interpolator::Cubic, Interpolator::Sinc][seed as usize / 3 % 3],
    );
    let (mut memory, mut voices) = (Memory::default(), Voices { kernel, ..Voices::new(&spec) });
    let mut plain = vec![Image::default(); spec.voices];
    let (mut seated, mut standing) = (0, 0);
    for block in 0..60 {
        if block % 20 == 0 {
            write_noise(&mut random, &mut memory, 3000 + 20 * block);
        }
        for (voice, image) in plain.iter_mut().enumerate() {
            let (new, playing) = (note(&mut random), reg::PLAYING.is_set(image.get(reg::STATUS)));
            match random.usize(..16 * reg::PAGE.registers.len()) {
                index if !playing && index % 2 == 0 => *image = new,
                index => match reg::PAGE.registers.get(index / 2) {
                    Some(&register) => _ = image.set(register, new.get(register)),
                    None => continue,
                },
            }
            *voices.image_mut(voice) = *image;
            *voices.extras_mut(voice) = [random.u16(..256), random.u16(..256), 0];
        }
        let (limit, frames) =
            (random.usize(30..60), random.usize(1..=BLOCK_FRAMES) >> random.u32(..4));
        let used = voices.arrange(&mut memory, limit);
        seated += voices.seats.iter().flatten().count();
        standing += voices.standing.len();
        for (bus, used) in used.into_iter().enumerate() {
            let mut got = [0, 1].map(|_| vec![[0; 2]; frames]);
            let mut expected = got.clone();
            if used {
                let [sums, sends] = &mut got;
                voices.play(bus, &memory, sums, sends);
            }
            for (index, image) in plain.iter_mut().enumerate().take(limit) {
                if reg::PLAYING.is_set(image.get(reg::STATUS)) && bus_of(image) == bus {
                    let ([reverb, chorus, _], mut one) =
                        (voices.extras(index), Voice::load(image, &spec));
                    one.play(&memory, None, 0..frames, |frame, shares| {
                        let sent = voice::sends(shares, GUARD_BITS, [reverb, chorus]);
                        for (sums, more) in expected.iter_mut().zip([shares, sent]) {
                            sums[frame] = [0, 1].map(|side| sums[frame][side] + more[side]);
                        }
                    });
                    one.store(image);
                }
            }
            assert_eq!(got, expected, "seed {seed}, block {block}, bus {bus}");
        }
        for (voice, image) in plain.iter().enumerate() {
            assert_eq!(voices.image(voice), *image, "seed {seed}, block {block}, voice {voice}");
        }
    }
    (seated, standing)
}

#[test]
fn every_kernel_gives_the_plain_voices_bits() {
    let cases = std::env::var("FERROTONE_FUZZ_CASES").map_or(60, |count| count.parse().unwrap());
    for kernel in kernels() {
        let counts = (0..cases).map(|seed| compare(kernel, seed));
        let (seated, standing) = counts.fold((0, 0), |sum, one| (sum.0 + one.0, sum.1 + one.1));
        assert!(3 * seated > standing && standing > 0, "both paths ran: {seated} and {standing}");
    }
}
