//! The tools' arguments that differ between families of FPGA.

use ferrotone_contract::Family;

#[derive(Debug)]
pub(super) struct Recipe {
    pub synthesise: &'static str,
    pub cell_models: &'static str,
    pub route: &'static str,
    /// Further arguments for the first attempt, which may give up some speed of the clock.
    pub first_placement: &'static str,
    pub pack: &'static str,
}

impl Recipe {
    /// No circuit uses a word that it reads while it is written, hence `-no-rw-check`.
    pub fn of(family: Family) -> Self {
        match family {
            Family::Ice40 => Self {
                // Once Yosys has trimmed a register's unused bits, it no longer moves it into a
                // DSP, so those are packed first. A second packing would drop their registers,
                // so they go through it under another name. A tile has one clock enable, so an
                // enable for only a few registers scatters them, and is better made of logic.
                synthesise: "synth_ice40 -device u -run :flatten; ice40_dsp c:*multipliers*; \
                    copy SB_MAC16 packed_dsp; chtype -map SB_MAC16 packed_dsp; \
                    synth_ice40 -device u -dsp -no-rw-check -run flatten:map_ram; \
                    chtype -map packed_dsp SB_MAC16; \
                    synth_ice40 -device u -dsp -no-rw-check -abc9 -dffe_min_ce_use 4 -run map_ram:",
                cell_models: "+/ice40/cells_sim.v",
                route: "--pcf pins --asc routed",
                // A nearly full chip routes several times faster if placed for short wires alone.
                first_placement: "--no-tmdriv --placer-heap-beta 1 --placer-heap-alpha 0.04",
                pack: "routed",
            },
            Family::Ecp5 => Self {
                // With wide LUTs or the older mapper, the standard core is too dense to route.
                synthesise: "synth_ecp5 -no-rw-check -nowidelut -abc9",
                cell_models: "+/ecp5/cells_sim.v",
                route: "--lpf pins --textcfg routed --router router2",
                first_placement: "",
                pack: "--compress routed",
            },
        }
    }
}
