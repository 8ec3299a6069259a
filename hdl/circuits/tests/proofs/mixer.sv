// Each output is its bus's exact sum, rounded, and clipped to 16 bits. It never wraps.
module properties(input clock, clear, add, publish, mute, input [2:0] bus,
                  input signed [31:0] left, right);
    localparam signed [39:0] LIMIT = 1 << (`SHARE_BITS - 1), HALF = 1 << (`GUARD_BITS - 1);

    (* anyconst *) reg [3:0] channel;
    wire signed [15:0] sample;
    wire clipping;
    `DUT dut(.clock, .clear, .publish, .mute, .share_sounding(add), .share_bus(bus),
             .share_left(left), .share_right(right), .clipping, .channel, .channel_data(sample));

    wire signed [39:0] share = channel[0] ? right : left;
    reg published = 0;
    reg [9:0] shares = 0;
    reg signed [39:0] exact = 0;
    reg signed [15:0] expected = 0;
    wire signed [39:0] rounded = exact >>> `GUARD_BITS;
    wire too_high = rounded > 32767, too_low = rounded < -32768;

    always @(posedge clock) begin
        if (add && bus == channel[3:1]) begin
            exact <= exact + share;
            shares <= shares + 1;
        end
        if (clear) begin
            exact <= HALF;
            shares <= 0;
        end
        if (publish) expected <= too_high ? 32767 : too_low ? -32768 : rounded;
        if (mute) expected <= 0;
        published <= publish && !mute;
    end

    (* hierconn *) wire [31:0] \dut.lefts_0.sum_q , \dut.rights_0.sum_q ;
    wire signed [31:0] sum = channel[0] ? \dut.rights_0.sum_q : \dut.lefts_0.sum_q ;
    wire signed [39:0] count = shares;

    always @* begin
        // The buses are copies of one module. The voices' proof shows the range of a share, and
        // the sequencer's that each voice adds one.
        assume(channel[3:1] == 0);
        assume(share >= -LIMIT && share < LIMIT);
        assume(!add || shares < `MAX_VOICES);

        assert(sample == expected);
        if (publish && (too_high || too_low)) assert(clipping);
        cover(published && sample == 32767 && too_high);
        cover(published && sample == -32768 && too_low);

`ifdef INDUCTION
        assert(exact == sum);
        assert(shares <= `MAX_VOICES);
        assert(exact >= -count * LIMIT && exact <= count * (LIMIT - 1) + HALF);
`endif
    end
endmodule
