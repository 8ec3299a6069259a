// Stand-ins for the vendors' primitives.
//
// A PLL cannot be simulated cycle by cycle, so the oscillator's pin is driven at the core's clock
// and passed through. That the dividers give that clock is checked from nextpnr's report.

module SB_PLL40_PAD #(parameter FEEDBACK_PATH = "", FILTER_RANGE = 0, DIVR = 0, DIVF = 0, DIVQ = 0) (
    input PACKAGEPIN, RESETB, BYPASS, output PLLOUTGLOBAL, LOCK
);
    reg [5:0] age = 0;
    always @(posedge PACKAGEPIN) if (!LOCK && RESETB && !BYPASS) age <= age + 1;
    assign LOCK = age[5];
    assign PLLOUTGLOBAL = PACKAGEPIN;
endmodule

`ifndef VENDOR_CELL_MODELS
module SB_SPRAM256KA (
    input CLOCK, WREN, CHIPSELECT, STANDBY, SLEEP, POWEROFF,
    input [13:0] ADDRESS, input [3:0] MASKWREN, input [15:0] DATAIN, output reg [15:0] DATAOUT
);
    reg [15:0] words [0:16383];
    // The real contents at power-up, and the real output after a write, are undefined.
    initial for (int address = 0; address < 16384; address++) words[address] = address * 40503;
    always @(posedge CLOCK) if (CHIPSELECT && POWEROFF && !STANDBY && !SLEEP) begin
        if (WREN && &MASKWREN) words[ADDRESS] <= DATAIN;
        DATAOUT <= WREN ? 16'hdead : words[ADDRESS];
    end
endmodule
`endif

module EHXPLLL #(parameter
    CLKI_DIV = 1, CLKFB_DIV = 1, FEEDBK_PATH = "",
    CLKOP_ENABLE = "", CLKOP_DIV = 1, CLKOP_CPHASE = 0,
    CLKOS_ENABLE = "", CLKOS_DIV = 1, CLKOS_CPHASE = 0,
    CLKOS2_ENABLE = "", CLKOS2_DIV = 1, CLKOS2_CPHASE = 0
) (
    input CLKI, CLKFB, RST, STDBY, PLLWAKESYNC, ENCLKOP,
    input PHASESEL0, PHASESEL1, PHASEDIR, PHASESTEP, PHASELOADREG,
    output CLKOP, CLKOS, CLKOS2, LOCK
);
    reg [5:0] age = 0;
    // Counts the VCO's cycles, so that CLKOS2 has its true rate, with edges on those of CLKOS.
    reg [8:0] vco = 0;
    always @(posedge CLKI) begin
        if (!LOCK && !RST && !STDBY) age <= age + 1;
        vco <= (vco + CLKOS_DIV) % CLKOS2_DIV;
    end
    assign LOCK = age[5];
    assign CLKOP = 0;
    assign CLKOS = CLKI;
    assign CLKOS2 = 2 * vco < CLKOS2_DIV;
endmodule

module ODDRX1F (input SCLK, RST, D0, D1, output Q);
    assign Q = !RST && (SCLK ? D0 : D1);
endmodule

module OFS1P3BX (input SCLK, PD, SP, D, output reg Q);
    initial Q = 1;
    always @(posedge SCLK) if (PD || SP) Q <= PD || D;
endmodule

module BB (input I, T, output O, inout B);
    assign B = T ? 1'bz : I;
    assign O = B;
endmodule

module USRMCLK (input USRMCLKI, USRMCLKTS);
    wire pin = USRMCLKI && !USRMCLKTS;
endmodule
