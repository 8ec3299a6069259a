//! Generic cores on each bus, with an erratic memory that they share with a rival master.

use ferrotone_contract::{Board, Bus, CoreSpec, bus, control, recorder, voice};
use ferrotone_device::Device;
use ferrotone_model::Model;
use ferrotone_sim::Harness;

use crate::assert_same;
use crate::rig::{
    arm_recorder, assert_heard, harness, load_voices, looping, noise, open_cores, pass_selftest,
    read, release, render, run_free,
};

/// Runs `test` on each bus of each core, with a model of that core.
fn on_each_bus(test: impl Fn(&Harness, &mut dyn Device, &mut Model)) {
    let seeds = std::env::var("FERROTONE_FUZZ_CASES").map_or(1, |count| count.parse().unwrap());
    for spec in open_cores() {
        for (seed, &bus) in spec.bus.repeat(seeds).iter().enumerate() {
            println!("{bus:?} with a {:?} memory, seed {seed}", spec.memory);
            let harness = harness(&spec, |options| options.erratic = Some(seed as u64));
            test(&harness, &mut *harness.connect(bus).unwrap(), &mut Model::new(&spec));
        }
    }
}

#[test]
fn every_unit_passes_the_selftest() {
    on_each_bus(|_, core, _| assert!(pass_selftest(core).len() >= 3));
}

#[test]
fn a_correlator_comes_alone() {
    let spec = CoreSpec::from_toml("voices = 0\nbus = 'wishbone'", Some(&Board::GENERIC)).unwrap();
    let mut core =
        harness(&spec, |options| options.erratic = Some(0)).connect(Bus::Wishbone).unwrap();
    assert_eq!(pass_selftest(&mut *core), ["memory", "correlator"]);
}

#[test]
fn voices_hear_what_uploads_and_the_recorder_write_under_them() {
    const START: u32 = 1000;
    const WORDS: u32 = 150;
    let script = |device: &mut dyn Device| {
        let mut random = fastrand::Rng::with_seed(2);
        device.write_memory(START - 1, &noise(WORDS as usize + 1, 0)).unwrap();
        for index in 0..device.spec().voices {
            let (first, length) = (START + random.u32(..50), random.u32(1..100));
            let pitch = voice::pitch(3.0 * random.f64());
            device.write_voice(index, &looping(first, length, pitch, [900, 700], 0)).unwrap();
        }
        release(device, 511);
        arm_recorder(device, START..START + WORDS);
        device.set(recorder::COMMAND, recorder::TRIGGER.mask()).unwrap();
        device.feed_input(noise(400, 3).as_chunks().0).unwrap();
        let mut audio = Vec::new();
        for _ in 0..60 {
            audio.extend(render(device, random.usize(1..6)));
            let piece = noise(random.usize(1..10), random.u64(..));
            device.write_memory(START + random.u32(..WORDS - 10), &piece).unwrap();
        }
        [audio, read(device, START, WORDS as usize)].concat()
    };
    on_each_bus(|_, core, model| assert_same(&script(core), &script(model), &Board::GENERIC));
}

#[test]
fn running_free_the_audio_is_the_models_while_an_upload_and_the_recorder_write() {
    on_each_bus(|harness, core, model| {
        let (voices, input, upload) = (model.spec().voices, noise(3000, 1), noise(300, 2));
        load_voices(core, voices);
        load_voices(model, voices);
        arm_recorder(core, 1000..1200);
        core.feed_input(&Vec::from_iter(input.iter().map(|&left| [left, 0]))).unwrap();
        harness.take_audio();
        run_free(core);
        release(core, voices);
        core.write_memory(1500, &upload[..100]).unwrap();
        core.set(recorder::COMMAND, recorder::TRIGGER.mask()).unwrap();
        core.write_memory(1600, &upload[100..]).unwrap();
        while recorder::RUNNING.is_set(core.get(recorder::STATUS).unwrap()) {}

        assert_eq!(read(core, 1500, upload.len()), upload);
        let take = read(core, 1020, 180);
        assert!(input.windows(take.len()).any(|heard| heard == take));
        release(model, voices);
        assert!(assert_heard(&harness.take_audio(), model) > 180);
    });
}

#[test]
fn stamped_writes_take_effect_in_their_own_frame() {
    let script = |device: &mut dyn Device| {
        load_voices(device, 4);
        release(device, 4);
        device.flush().unwrap();
    };
    let changes = |device: &mut dyn Device| {
        for frame in (60..160).step_by(20) {
            device.wait_for_frame(frame).unwrap();
            device.set(voice::PITCH.of_voice(1), u32::from(frame) << 17).unwrap();
            device.set(voice::LEFT.of_voice(2), frame.into()).unwrap();
        }
    };
    on_each_bus(|harness, core, model| {
        script(core);
        script(model);
        harness.take_audio();
        core.set(control::MODE, control::FREE_RUNNING.mask()).unwrap();
        changes(core);
        assert_eq!(core.get(control::EVENTS).unwrap() & control::LATE.mask(), 0);
        harness.run(30 * 1024).unwrap();

        let mut expected = Vec::new();
        for frame in (60..=160).step_by(20) {
            let done = model.get(control::FRAME).unwrap() as usize;
            expected.extend(render(model, frame - done));
            model.set(voice::PITCH.of_voice(1), (frame as u32) << 17).unwrap();
            model.set(voice::LEFT.of_voice(2), frame as u32).unwrap();
        }
        assert_same(&harness.take_audio()[..expected.len()], &expected, &Board::GENERIC);
    });
}

#[test]
fn three_masters_share_the_core() {
    let [spec, ..] = open_cores();
    let harness = harness(&spec, |options| options.erratic = Some(7));
    let mut masters = Vec::from_iter(spec.bus.iter().map(|&bus| harness.connect(bus).unwrap()));
    run_free(&mut *masters[0]);
    release(&mut *masters[1], 511);
    let mut model = Model::new(&spec);
    for round in 0..6 {
        // Each has its work under way before the next begins.
        for (index, master) in masters.iter_mut().enumerate().rev() {
            for device in [&mut **master, &mut model] {
                let seed = 3 * round + index as u32;
                device.write_memory(100 * index as u32, &noise(100, seed.into())).unwrap();
                device.write_voice(index, &looping(seed, 7, 0, [seed, 9], 0)).unwrap();
            }
        }
        masters.iter_mut().for_each(|master| master.flush().unwrap());
        let reader = &mut *masters[round as usize % 3];
        assert_eq!(read(reader, 0, 300), read(&mut model, 0, 300));
        for register in
            (0..3).flat_map(|index| [voice::END, voice::LEFT].map(|it| it.of_voice(index)))
        {
            assert_eq!(reader.get(register).unwrap(), model.get(register).unwrap());
        }
    }
}

#[test]
fn an_enabled_event_interrupts_until_it_is_cleared() {
    for spec in &open_cores()[1..] {
        let harness = harness(spec, |_| ());
        let core = &mut *harness.connect(spec.bus[0]).unwrap();
        let mut once = looping(0, 8, voice::pitch(1.0), [0; 2], 0);
        core.write_voice(0, once.set(voice::CONTROL, voice::GATE.mask())).unwrap();
        core.set(bus::ALARM_FRAME, 20).unwrap();
        release(core, 1);
        for (event, frames_before) in [(bus::VOICE_ENDED, 7), (bus::ALARM, 11)] {
            core.set(bus::ENABLED, event.mask()).unwrap();
            render(core, frames_before);
            assert!(!harness.interrupts(), "{} came early", event.name);
            render(core, 1);
            assert!(harness.interrupts() && event.is_set(core.get(bus::PENDING).unwrap()));
            core.set(bus::PENDING, event.mask()).unwrap();
            core.flush().unwrap();
            assert!(!harness.interrupts());
        }
    }
}

#[test]
fn any_audio_clock_serves_and_one_that_is_too_fast_is_flagged() {
    let [lined, ..] = open_cores();
    for (spec, enough, too_few) in
        [(lined, 797, 300), (CoreSpec::for_board(&Board::ICEBREAKER), 499, 380)]
    {
        for cycles in [enough, too_few] {
            let harness = harness(&spec, |options| options.frame_cycles = Some(cycles));
            let (core, model) =
                (&mut *harness.connect(spec.bus[0]).unwrap(), &mut Model::new(&spec));
            for device in [&mut *core, model] {
                load_voices(device, 4);
                release(device, spec.voices);
            }
            core.flush().unwrap();
            harness.take_audio();
            run_free(core);
            harness.run(100 * u64::from(cycles)).unwrap();
            assert!(assert_heard(&harness.take_audio(), model) > 40);
            let flagged = control::UNDERRUN.is_set(core.get(control::EVENTS).unwrap());
            assert_eq!(flagged, cycles == too_few, "{cycles} cycles");
        }
    }
}
