// Each output is its bus's exact sum, rounded and clipped to 16 bits, or clipped to 24 if the mix
// is deep. It never wraps.
module properties(input clock, clear, add, publish, mute, input [2:0] bus,
                  input signed [34:0] left, right, input signed [31:0] wet_left, wet_right);
    localparam signed [39:0] LIMIT = 1 << (`SHARE_BITS - 1), HALF = 1 << (`GUARD_BITS - 1);
    localparam signed [39:0] WET = 40'sd1 << 31;

    (* anyconst *) reg [4:0] channel;
    (* anyconst *) reg deep;
    wire signed [15:0] sample;
    wire clipping;
    `DUT dut(.clock, .clear, .publish, .mute, .deep, .wet_left, .wet_right,
             .share_sounding(add), .share_bus(bus),
             .share_left(left), .share_right(right), .clipping, .channel, .channel_data(sample));

    wire signed [39:0] share = channel[0] ? right : left;
    wire signed [39:0] wet = channel[0] ? wet_right : wet_left;
    reg published = 0;
    reg [9:0] shares = 0;
    reg signed [39:0] exact = 0;
    reg signed [15:0] expected = 0;
    wire signed [39:0] rounded = exact >>> `GUARD_BITS;
    wire too_high = rounded > 32767, too_low = rounded < -32768;
    wire [15:0] fraction = !deep || too_low ? 0 : too_high ? 16'hff00 : {exact[7:0], 8'b0};

    always @(posedge clock) begin
        if (add && bus == channel[3:1]) begin
            exact <= exact + share;
            shares <= shares + 1;
        end
        if (clear) begin
            exact <= (deep ? 40'sd0 : HALF) + wet;
            shares <= 0;
        end
        if (publish) expected <= channel[4] ? fraction : too_high ? 32767 : too_low ? -32768 : rounded;
        if (mute) expected <= 0;
        published <= publish && !mute;
    end

    (* hierconn *) wire [34:0] \dut.lefts_0.sum_q , \dut.rights_0.sum_q ;
    wire signed [34:0] sum = channel[0] ? \dut.rights_0.sum_q : \dut.lefts_0.sum_q ;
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
        assert(exact >= -count * LIMIT - WET && exact <= count * (LIMIT - 1) + WET + HALF);
`endif
    end
endmodule
