//! Resources and timing from nextpnr's log, which it also writes when it fails.

use ferrotone_contract::Family;

/// How much of one resource a design takes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
#[non_exhaustive]
pub struct Usage {
    /// What the design takes.
    pub used: u32,
    /// What the chip has.
    pub available: u32,
}

impl std::fmt::Display for Usage {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(formatter, "{} of {}", self.used, self.available)
    }
}

/// What a reader calls the resources that [`resources`] returns.
pub(super) const RESOURCE_NAMES: [&str; 3] = ["LUTs", "block RAMs", "DSPs"];

pub(super) fn resources(log: &str, family: Family) -> Option<[Usage; 3]> {
    let cells = match family {
        Family::Ice40 => ["ICESTORM_LC:", "ICESTORM_RAM:", "ICESTORM_DSP:"],
        Family::Ecp5 => ["TRELLIS_COMB:", "DP16KD:", "MULT18X18D:"],
    };
    let [luts, rams, dsps] = cells.map(|cell| {
        log.lines().find_map(|line| {
            let (used, rest) = line.split_once(cell)?.1.split_once('/')?;
            Some(Usage { used: first_word(used)?, available: first_word(rest)? })
        })
    });
    Some([luts?, rams?, dsps?])
}

/// The clock after routing.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Timing {
    pub reached_mhz: f64,
    /// What nextpnr works out from the oscillator and the PLL's dividers.
    pub clock_mhz: f64,
}

/// Reads the last line such as `Max frequency for clock 'c': 25.10 MHz (PASS at 24.00 MHz)`.
/// Every top has one clock.
pub(super) fn timing(log: &str) -> Option<Timing> {
    let line = log.lines().rfind(|line| line.contains("Max frequency for clock"))?;
    let figures = line.rsplit_once("': ")?.1;
    let clock_mhz = first_word(figures.split_once(" at ")?.1)?;
    Some(Timing { reached_mhz: first_word(figures)?, clock_mhz })
}

/// The longest way from a pin to a register on the clock's falling edge, in nanoseconds. Only the
/// SDRAM's data takes such a way.
pub(super) fn delay_to_falling_edge(log: &str) -> Option<f64> {
    let is_wanted = |line: &&str| line.contains("Max delay <async>") && line.contains("-> negedge");
    first_word(log.lines().rfind(is_wanted)?.rsplit_once(": ")?.1)
}

/// Whether the ECP5's router has so many wires in dispute, so late, that it would go on for hours.
/// After 20 rounds the standard cores have under 100.
pub(super) fn router_has_stalled(log: &str) -> bool {
    let round = log.lines().rev().find_map(|line| {
        let figure = |name| first_word::<u32>(line.split_once(name)?.1);
        figure("iter=").zip(figure("overused="))
    });
    matches!(round, Some((20.., 400..)))
}

fn first_word<T: std::str::FromStr>(text: &str) -> Option<T> {
    text.split_whitespace().next()?.parse().ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    const LOG: &str = "\
Info: \t         ICESTORM_LC:  5301/ 5280   100%
Info: \t        ICESTORM_RAM:    17/   30    56%
Info: \t        ICESTORM_DSP:     2/    8    25%
Info: Max frequency for clock 'pll_clock': 26.00 MHz (PASS at 24.00 MHz)
Info: Max delay <async>           -> negedge $glbnet$clock: 2.15 ns
Info: Max delay <async>           -> posedge $glbnet$clock: 7.00 ns
Warning: Max frequency for clock 'pll_clock': 23.10 MHz (FAIL at 24.00 MHz)";

    #[test]
    fn the_figure_after_routing_counts() {
        assert_eq!(timing(LOG), Some(Timing { reached_mhz: 23.1, clock_mhz: 24.0 }));
        assert_eq!(delay_to_falling_edge(LOG), Some(2.15));
        assert_eq!(resources(LOG, Family::Ice40).unwrap()[0].to_string(), "5301 of 5280");
    }

    #[test]
    fn a_router_has_stalled_if_many_wires_are_in_dispute_late() {
        let round = |n, wires| format!("Info:  iter={n} wires=370679 overused={wires} overuse=9\n");
        assert!(router_has_stalled(&(round(19, 850) + &round(20, 809))));
        assert!(!router_has_stalled(&round(3, 9000)));
        assert!(!router_has_stalled(&(round(19, 850) + &round(20, 78))));
        assert!(!router_has_stalled(LOG));
    }

    #[test]
    fn a_log_cut_short_never_gives_a_wrong_fmax() {
        for end in 0..LOG.len() {
            let reached = timing(&LOG[..end]).map(|timing| timing.reached_mhz);
            assert!([None, Some(26.0), Some(23.1)].contains(&reached));
        }
    }
}
