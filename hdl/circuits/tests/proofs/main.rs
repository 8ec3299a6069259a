//! Formal proofs on the generated Verilog. `tests/run --quick` leaves out the module `proved`.

mod design;
mod proof;
mod proved;
