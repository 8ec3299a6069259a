//! A board's top as Verilog that Verilator can run: with stand-ins for the vendor's primitives,
//! its oscillator on the port `clock`, and each bidirectional pin split in three.

use ferrotone_gateware::Top;
use ferrotone_progress::Progress;
use ferrotone_verilator::Design;

use crate::Error;

const MODULE: &str = "ferrotone_bench";
const PRIMITIVES: &str = include_str!("primitives.v");
const ECP5_CELLS: &str = include_str!("ecp5_cells.v");

/// The bench around the generated Verilog.
pub fn of_source(top: &Top) -> String {
    [&wrapper(top, false), &top.verilog, PRIMITIVES].join("\n")
}

/// The bench around a netlist that comes with its cell models, some of which are empty boxes.
pub fn of_netlist(top: &Top, progress: &mut dyn Progress) -> Result<String, Error> {
    let netlist = top.netlist_with(progress)?.replace("module SB_PLL40_PAD", "module empty_pll");
    let netlist = netlist.replace("module DP16KD", "module empty_ram");
    // Verilator has two states, and no pad's control is left open.
    let netlist = netlist.replace("if (T === 1'bz) T_pd <= 1'b0; else T_pd <= T;", "T_pd = T;");
    let defines = ["VENDOR_CELL_MODELS", "NO_ICE40_DEFAULT_ASSIGNMENTS", "NO_INCLUDES"];
    let defines = defines.map(|name| format!("`define {name}\n")).concat();
    Ok([&defines, &wrapper(top, true), &netlist, PRIMITIVES, ECP5_CELLS].join("\n"))
}

pub fn design(verilog: &str, netlist: bool) -> Design<'_> {
    let design = Design::new(verilog, MODULE);
    if netlist {
        // The vendor's models are not ours to lint.
        design.arguments(&["-Wno-fatal", "-Wno-lint", "-Wno-style"])
    } else {
        design.optimised()
    }
}

/// A bidirectional `x` becomes `x_in`, which counts while the top lets go, `x_out` and `x_driven`.
/// The top drives it through a `BusPads` named `x_pads`.
fn wrapper(top: &Top, is_flattened: bool) -> String {
    let (mut ports, mut body) = (vec!["input clock".to_owned()], String::new());
    let (_, module) =
        top.verilog.split_once(&format!("module {}(", Top::MODULE)).unwrap_or_default();
    for line in module.lines().take_while(|line| !line.contains("endmodule")) {
        let words: Vec<_> = line.trim_end_matches(';').split_whitespace().collect();
        let range = words.iter().find(|word| word.starts_with('[')).unwrap_or(&"");
        match words[..] {
            ["input", .., "oscillator"] => body += "wire oscillator = clock;\n",
            [direction @ ("input" | "output"), .., name] => {
                ports.push(format!("{direction} {range} {name}"));
            }
            ["inout", .., name] => {
                ports.push(format!("input {range} {name}_in, output {range} {name}_out"));
                ports.push(format!("output {name}_driven"));
                let floating = match is_flattened {
                    true => format!("top.\\{name}_pads.floating[0] "),
                    false => format!("&top.{name}_pads.floating"),
                };
                body += &format!(
                    "wire {range} {name} = {name}_driven ? 'z : {name}_in;\n\
                     assign {name}_out = {name};\n\
                     assign {name}_driven = !({floating});\n"
                );
            }
            _ => {}
        }
    }
    // An ECP5 has no port for its flash's clock.
    if top.verilog.contains("USRMCLK") {
        let pad = if is_flattened { "\\flash_pad.pad " } else { "flash_pad.pad" };
        ports.push("output flash_clock".to_owned());
        body += &format!("assign flash_clock = top.{pad}.pin;\n");
    }
    format!("module {MODULE}({});\n{body}{} top(.*);\nendmodule", ports.join(", "), Top::MODULE)
}
