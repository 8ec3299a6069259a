//! SFZ files and SoundFonts, checked against what a player relies on.

use std::path::{Path, PathBuf};

use anyhow::Result;
use fastrand::Rng;
use ferrotone_audio::Audio;
use ferrotone_instrument::{Instrument, Keyboard, LoopMode, Region, Tone, Waveform};

use super::{Made, Target, corpus, write};
use crate::mutate::{Mutator, few, pick};

const SFZ_WORDS: &str = "=|<|>|\"|$K|$|/*|*/|//|\n|\r|\\|/|../|é|\u{feff}|\0|#define $K |\
    #define $K $K$K |#include |#include \"part\"|#include \"input.sfz\"|<control>|<global>|<master>|\
    <group>|<region>|<curve>|*sine|*silence|a.wav|part|c#4|sample|reverse|one_shot|loop_continuous|\
    no_loop|first|legato|gain|hpf_2p|alternate|backward|release_key|*saw|*noise";
const OPCODES: &str = "key lokey hikey pitch_keycenter offset end loop_start loop_end delay \
    note_offset octave_offset seq_length seq_position sw_lolast sw_hilast sw_default locc1 on_locc1 \
    amp_veltrack amp_keytrack amp_keycenter pitch_keytrack pitch_veltrack fil_veltrack pan_keytrack \
    group_amplitude global_tune xfout_lokey xfout_hikey xfin_locc1 xfin_hicc1 amp_velcurve_0 \
    ampeg_decay ampeg_release ampeg_vel2hold pitcheg_depth pitcheg_attack pitcheg_release \
    amplfo_depth amplfo_freq fillfo_depth fillfo_delay volume_oncc3 volume_curvecc3 tune_cc7 \
    bend_up bend_step bend_smooth volume_stepcc3 volume_smoothcc3 pitch_oncc140 amp_veltrack_oncc3 \
    lfo1_freq lfo1_pitch lfo1_wave lfo1_freq_lfo1 lfo2_count lfo2_fade lfo2_volume eg1_time1 \
    eg1_level63 eg1_sustain eg1_shape1 eg1_ampeg eg1_cutoff var1_oncc3 var1_pitch var2_cutoff \
    offset_random delay_oncc3 width position polyphony note_polyphony off_time sw_down sw_previous \
    ampeg_start ampeg_decay_shape loop_crossfade loop_count count curve_index v064 set_cc3";
const SOUNDFONT_WORDS: &str =
    "LIST|ifil|INAM|smpl|sm24|phdr|pbag|pmod|pgen|inst|ibag|imod|igen|shdr";
/// Of a real bank's thousands, a case checks this many.
const MOST_REGIONS: usize = 50;

struct Instruments {
    path: PathBuf,
    mutator: Mutator,
    step: fn(&Mutator, &mut Vec<u8>, &mut Rng),
}

pub fn sfz(scratch: &Path) -> Made {
    let mut audio = Audio::new(44_100, 1, Vec::from_iter(0..1000i16));
    audio.save(scratch.join("a.wav"))?;
    (audio.info.root_note, audio.info.sample_loop) = (Some(32), Some(100..200));
    std::fs::create_dir(scratch.join("Soft Layer"))?;
    audio.save(scratch.join("Soft Layer/G#1.flac"))?;
    write(&scratch.join("part"), b"<region> sample=a.wav key=$K");

    // A real instrument's samples are not here.
    let adopt =
        |text: Vec<u8>| String::from_utf8_lossy(&text).replace("sample=", "sample=a.wav //");
    let real = corpus(&["sfz"], 1 << 16)?.into_iter().map(|text| adopt(text).into()).collect();
    let own = vec![include_bytes!("../../seeds/instrument.sfz").into()];
    let mutator = Mutator::new(own, real, SFZ_WORDS);
    Ok(Box::new(Instruments { path: scratch.join("input.sfz"), mutator, step: change_sfz }))
}

pub fn soundfont(scratch: &Path) -> Made {
    let own = vec![include_bytes!("../../seeds/bank.sf2").into()];
    let mutator = Mutator::new(own, corpus(&["sf2"], 1 << 20)?, SOUNDFONT_WORDS);
    Ok(Box::new(Instruments { path: scratch.join("input.sf2"), mutator, step: Mutator::chunks }))
}

fn change_sfz(mutator: &Mutator, text: &mut Vec<u8>, random: &mut Rng) {
    let line_ends = Vec::from_iter((0..text.len()).filter(|&at| text[at] == b'\n'));
    let Some(at) = random.choice(line_ends).filter(|_| random.u8(..3) == 0) else {
        return mutator.text(text, random);
    };
    let opcodes = Vec::from_iter(OPCODES.split(' '));
    for _ in 0..few(random) {
        let opcode = format!("\n{}={}", pick(&opcodes, random), Mutator::number(random));
        text.splice(at..at, opcode.bytes());
    }
}

impl Target for Instruments {
    fn input(&self, random: &mut Rng) -> Vec<u8> {
        self.mutator.mutant(random, self.step)
    }

    fn run(&self, input: &[u8]) -> Result<()> {
        write(&self.path, input);
        let instrument = Instrument::open(&self.path)?;
        let (mut keyboard, preset) = (Keyboard::new(0), &instrument.presets[0]);
        let started = [keyboard.press(preset, 61, 1), keyboard.release(preset, 61, 1.0)].concat();
        started.iter().for_each(|(_, tone)| check_tone(tone));

        let regions = Vec::from_iter(instrument.presets.iter().flat_map(|preset| &preset.regions));
        for region in &regions {
            check_region(region, &instrument.waveforms[region.waveform]);
        }
        for region in regions.iter().step_by(regions.len().div_ceil(MOST_REGIONS)) {
            [0, 127].into_iter().for_each(|end| check_tone(&region.tone(end, end)));
        }
        for waveform in instrument.waveforms.iter().take(MOST_REGIONS) {
            assert!(waveform.load().iter().all(|audio| audio.frames() as u64 == waveform.frames()));
        }
        Ok(())
    }
}

fn check_region(region: &Region, waveform: &Waveform) {
    assert!(!region.span.is_empty() && region.span.end <= waveform.frames());
    assert!(!region.keys.is_empty() && *region.keys.end() < 128 && region.root < 128);
    let loops = matches!(region.loop_mode, LoopMode::Continuous | LoopMode::Sustain);
    assert_eq!(region.sample_loop.is_some(), loops);
    assert!(region.sample_loop.iter().all(|span| !span.is_empty() && span.end <= region.span.end));
}

fn check_tone(tone: &Tone) {
    let (e, m) = (tone.envelope, tone.motion(0.3, Some(0.2), 1.0));
    let filter = tone.filter.map_or(0.0, |filter| filter.cutoff + filter.q + filter.gain);
    let sum = tone.cents + tone.gain + tone.pan + filter + m.cents + m.cutoff_cents + m.decibels;
    let times = e.delay + e.attack + e.hold + e.decay + e.sustain + e.release;
    assert!((sum + times).is_finite(), "{tone:?}");
}
