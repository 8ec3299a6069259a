// The ECP5's block RAM and multiplier, of which Yosys has no models, in the modes that it uses.

`define PINS14(p) p``13, p``12, p``11, p``10, p``9, p``8, p``7, p``6, p``5, p``4, p``3, p``2, p``1, p``0
`define PINS18(p) p``17, p``16, p``15, p``14, `PINS14(p)
`define PINS36(p) p``35, p``34, p``33, p``32, p``31, p``30, p``29, p``28, p``27, \
    p``26, p``25, p``24, p``23, p``22, p``21, p``20, p``19, p``18, `PINS18(p)
`define HEX(p, s) p``F s, p``E s, p``D s, p``C s, p``B s, p``A s, p``9 s, p``8 s, \
    p``7 s, p``6 s, p``5 s, p``4 s, p``3 s, p``2 s, p``1 s, p``0 s
`define INITVALS(s) `HEX(INITVAL_3, s), `HEX(INITVAL_2, s), `HEX(INITVAL_1, s), `HEX(INITVAL_0, s)

module MULT18X18D (
    input `PINS18(A), `PINS18(B), `PINS18(C), SIGNEDA, SIGNEDB, SOURCEA, SOURCEB, output `PINS36(P)
);
    assign {`PINS36(P)} = {{18{SIGNEDA && A17}}, `PINS18(A)} * {{18{SIGNEDB && B17}}, `PINS18(B)};
endmodule

module DP16KD #(
    parameter DATA_WIDTH_A = 18, DATA_WIDTH_B = 18, WRITEMODE_A = "", WRITEMODE_B = "",
    REGMODE_A = "", REGMODE_B = "", RESETMODE = "", ASYNC_RESET_RELEASE = "", GSR = "",
    CSDECODE_A = "", CSDECODE_B = "", CLKAMUX = "", CLKBMUX = "",
    parameter [319:0] `INITVALS(= 0)
) (
    input `PINS18(DIA), `PINS14(ADA), CEA, OCEA, CLKA, WEA, RSTA, CSA2, CSA1, CSA0,
    input `PINS18(DIB), `PINS14(ADB), CEB, OCEB, CLKB, WEB, RSTB, CSB2, CSB1, CSB0,
    output `PINS18(DOA), `PINS18(DOB)
);
    // Four bytes of nine bits. A port narrower than a byte leaves out the ninth.
    reg [35:0] rows [0:511];
    reg [20479:0] contents = {`INITVALS()};
    initial for (int row = 0; row < 512; row++)
        rows[row] = {contents[40 * row + 20 +: 18], contents[40 * row +: 18]};

    function [5:0] offset(input [13:0] address, input int width);
        offset = width < 9 ? 9 * address[4:3] + (address[2:0] & -width) : 9 * (address[4:3] & -(width / 9));
    endfunction

    // The low address pins of a port that has several bytes enable them.
    function [35:0] mask(input [13:0] address, input int width);
        mask = ~(~36'b0 << width) << offset(address, width) & (width < 18 ? ~36'b0 :
            {{9{address[3]}}, {9{address[2]}}, {9{address[1]}}, {9{address[0]}}} << offset(address, width));
    endfunction

    // What is read while it is written is undefined.
    function [35:0] read(input [13:0] address, input int width, input [13:0] other, input [35:0] written);
        read = (rows[address[13:5]] ^ (address[13:5] == other[13:5] ? written : 0)) >> offset(address, width);
    endfunction

    wire [13:0] a = {`PINS14(ADA)}, b = {`PINS14(ADB)};
    wire [35:0] data_a = {`PINS18(DIB), `PINS18(DIA)} << offset(a, DATA_WIDTH_A);
    wire [35:0] data_b = {18'b0, `PINS18(DIB)} << offset(b, DATA_WIDTH_B);
    wire [35:0] written_a = CEA && WEA ? mask(a, DATA_WIDTH_A) : 0;
    wire [35:0] written_b = CEB && WEB ? mask(b, DATA_WIDTH_B) : 0;
    reg [35:0] read_a = 0, read_b = 0;
    always @(posedge CLKA) if (CEA) begin
        read_a <= RSTA ? 0 : read(a, DATA_WIDTH_A, b, written_b);
        if (WEA) rows[a[13:5]] <= rows[a[13:5]] & ~written_a | data_a & written_a;
    end
    always @(posedge CLKB) if (CEB) begin
        read_b <= RSTB ? 0 : read(b, DATA_WIDTH_B, a, written_a);
        if (WEB) rows[b[13:5]] <= rows[b[13:5]] & ~written_b | data_b & written_b;
    end
    assign {`PINS18(DOB), `PINS18(DOA)} = DATA_WIDTH_B == 36 ? read_b : {read_b[17:0], read_a[17:0]};
endmodule
