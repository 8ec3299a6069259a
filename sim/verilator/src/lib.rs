//! Compiles Verilog with Verilator on first use, and drives it from Rust.
//!
//! ```
//! use ferrotone_verilator::Simulation;
//!
//! let verilog = "module counter(input clock, input [7:0] step, output reg [7:0] count);
//!                    always @(posedge clock) count <= count + step;
//!                endmodule";
//! let mut counter = Simulation::new(verilog, "counter")?;
//! counter.set("step", 3);
//! counter.run(5);
//! assert_eq!(counter.get("count"), 15);
//! # Ok::<(), ferrotone_verilator::Error>(())
//! ```
//!
//! Every build is also a lint: any warning but `WIDTH` fails it. With `FERROTONE_COVERAGE` set to
//! a folder, each simulation leaves its line and toggle coverage there, in Verilator's format.

mod compile;
mod design;
mod error;
mod library;
mod released;
mod scope;
mod simulation;
mod tools;

pub use design::{BuildStep, Design, lint};
pub use error::Error;
pub use released::Progress;
pub use simulation::{Port, PortName, Simulation};
pub use tools::version;
