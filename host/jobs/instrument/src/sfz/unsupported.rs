//! What it does to the sound when an opcode is ignored.

/// Parts of opcodes' names, and what is lost with them. The first match counts.
const LOSSES: [(&[&str], &str); 10] = [
    (&["eq1", "eq2", "eq3", "eq4"], "it plays without its equaliser"),
    (&["cutoff2", "resonance2", "fil2_"], "it plays without its second filter"),
    (
        &["<effect>", "effect3", "effect4", "comp_", "gate_", "reverb_"],
        "it plays without its own effects",
    ),
    (&["noise", "drive", "decim", "bitred"], "it plays without its added noise and distortion"),
    (&["=lpf_", "=hpf_", "=bpf_", "=brf_"], "its filters have two poles, so their slopes differ"),
    (&["fil_type", "filtype"], "it plays unfiltered where its kind of filter is unknown"),
    (&["bpm", "sync_", "beats", "cc142"], "it takes no notice of the tempo"),
    (&["sample=", "oscillator"], "its generated waveforms are left out, or play as plain samples"),
    (&["polyphony"], "other notes may give way when it has too many"),
    (&["lfo", "eg"], "some of its oscillators and envelopes move differently"),
];

/// What will sound different without `opcode`, or `None` if nothing will.
pub fn loss(opcode: &str) -> Option<&'static str> {
    const HARMLESS: [&str; 8] =
        ["rt_dead", "_points", "md5", "load_", "_quality", "waveguide", "vendor_", "<midi>"];
    let has = |parts: &[&str]| parts.iter().any(|part| opcode.contains(part));
    // A band of an equaliser is flat until it has a gain.
    let is_flat = has(LOSSES[0].0) && !opcode.contains("gain");
    let known = LOSSES.iter().find(|(parts, _)| has(parts));
    (!is_flat && !has(&HARMLESS))
        .then(|| known.map_or("it may sound different without opcodes that are unknown", |it| it.1))
}
