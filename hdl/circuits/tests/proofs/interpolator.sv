// Linear interpolation lies between its two samples, for any samples and any position.
//
// A voice plays one slot at unity gain, so that its share of the mix is the interpolated sample.
// No SAT solver can multiply at this width. So the multiplier may give anything that keeps to the
// identities below, and products.smt2 proves that true products keep to them.
module properties(input clock, input signed [15:0] fetch_data);
    localparam WORDS = 8, START_AT = 2 * WORDS + 1;

    (* anyconst *) reg signed [15:0] low, high;
    (* anyconst *) reg [23:0] fraction;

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
    wire signed [34:0] left;
    `DUT dut(.clock, .slots_turn_start(cycle == START_AT), .slots_turn_index(8'd0),
             .slots_turn_last(1'b1), .slots_turn_stop(1'b0), .slots_share_sounding(sounding),
             .slots_share_left(left),
             .fetch_data, .registers_address(register),
             .registers_write(cycle < 2 * WORDS && cycle[0]), .registers_write_data(value));
    wire signed [31:0] sample = left >>> `GUARD_BITS;

    (* hierconn *) wire [15:0] \dut.datapath.multipliers.multiplier0_a_reg_q ;
    (* hierconn *) wire [15:0] \dut.datapath.multipliers.multiplier0_b_reg_q ;
    (* hierconn *) wire [31:0] \dut.datapath.multipliers.multiplier0_product_reg_d ;
    wire signed [31:0] factor = $signed(\dut.datapath.multipliers.multiplier0_a_reg_q );
    wire [15:0] weight = \dut.datapath.multipliers.multiplier0_b_reg_q ;
    wire signed [31:0] product = \dut.datapath.multipliers.multiplier0_product_reg_d ;

    // These stand for `low` and `high` times `position`, and times the rest of unity.
    wire [15:0] position = fraction[23 -: `GAIN_BITS], rest = `UNITY - position;
    (* anyconst *) reg signed [15 + `GAIN_BITS:0] low_by_position, low_by_rest;
    (* anyconst *) reg signed [15 + `GAIN_BITS:0] high_by_position, high_by_rest;
    wire signed [31:0] whole_low = low <<< `GAIN_BITS, whole_high = high <<< `GAIN_BITS;

    always @* begin
        assume(low <= fetch_data && fetch_data <= high);

        assume(low_by_position + low_by_rest == whole_low);
        assume(high_by_position + high_by_rest == whole_high);
        if (low <= factor && factor <= high) begin
            if (weight == position) assume(low_by_position <= product && product <= high_by_position);
            if (weight == rest) assume(low_by_rest <= product && product <= high_by_rest);
        end
        if (weight == `UNITY) assume(product == factor << `GAIN_BITS);

        if (sounding) assert(low <= sample && sample <= high);
        `REACH(sounding && low < sample && sample < high && position[0]);
    end
endmodule
