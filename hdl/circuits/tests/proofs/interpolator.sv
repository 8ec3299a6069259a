// Linear interpolation lies between its two samples.
//
// A voice plays one slot at unity gain, so that its share of the mix is the interpolated sample.
// A solver cannot multiply at full width, so the samples are any and the position is coarse.
module properties(input clock, pick);
    localparam WORDS = 8, START_AT = 2 * WORDS + 1;

    (* anyconst *) reg signed [15:0] low, high;
    (* anyconst *) reg [1:0] quarters;
    wire [23:0] fraction = quarters << 22;

    reg [7:0] cycle = 0;
    always @(posedge clock) cycle <= cycle + 1;

    reg [15:0] register, value;
    always @* case (cycle / 2)
        0: {register, value} = {`FRACTION, fraction[15:0]};
        1: {register, value} = {`FRACTION + 16'd1, 8'd0, fraction[23:16]};
        2: {register, value} = {`LEVEL, `FULL_LEVEL_LOW};
        3: {register, value} = {`LEVEL + 16'd1, `FULL_LEVEL_HIGH};
        4: {register, value} = {`SUSTAIN, `UNITY};
        5: {register, value} = {`LEFT_NOW, `UNITY};
        6: {register, value} = {`CONTROL, `HELD};
        default: {register, value} = {`STATUS, `AT_PEAK};
    endcase

    wire sounding;
    wire signed [31:0] left;
    `DUT dut(.clock, .start(cycle == START_AT), .index(8'd0), .last(1'b1), .sounding, .left,
             .fetch_data(pick ? high : low), .registers_address(register),
             .registers_write(cycle < 2 * WORDS && cycle[0]), .registers_write_data(value));
    wire signed [31:0] sample = left >>> `GUARD_BITS;

    always @* begin
        assume(low <= high);

        if (sounding) assert(low <= sample && sample <= high);
        `REACH(sounding && low < sample && sample < high);
    end
endmodule
