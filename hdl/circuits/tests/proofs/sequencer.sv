// In each frame, every voice below the limit gets exactly one slot, and no other gets any,
// however the voices stall.
module properties(input clock, free_running, owed, defer, lock, wanted, hold, memory_free,
                  stall, swept, linger, input [8:0] voice_limit);
    wire starting, sweeping, slot, last, mix;
    wire [7:0] index;
    `DUT dut(.clock, .reset(1'b0), .free_running, .owed, .defer, .lock, .wanted, .hold, .memory_free,
             .linger, .voice_limit, .starting, .sweeping, .mix, .turn_start(slot), .turn_index(index),
             .turn_last(last), .turn_stall(stall), .turn_swept(swept));

    (* anyconst *) reg [7:0] voice;
    reg [1:0] slots = 0;
    reg [8:0] limit = 0;
    reg [7:0] gap = 0;
    reg in_frame = 0;
    wire [8:0] active = limit < `VOICES ? limit : `VOICES;

    always @(posedge clock) begin
        if (slot && index == voice) slots <= slots + 1;
        gap <= slot ? `INTERVAL - 1 : gap - (gap != 0);
        if (mix) in_frame <= 0;
        if (starting) {in_frame, slots, gap, limit} <= {1'b1, 2'd0, 8'd0, voice_limit};
    end

    localparam ISSUING = 1, DRAINING = 2, MIXING = 3, LINGERING = 6;
    (* hierconn *) wire [2:0] \dut.stage_q ;
    (* hierconn *) wire [5:0] \dut.pause_q ;
    (* hierconn *) wire \dut.wipe_due_q , \dut.wiping_q ;
    wire [2:0] stage = \dut.stage_q ;

    always @* begin
        // The engine writes no register during a sweep.
        if (sweeping) assume(voice_limit == limit);

        if (mix) assert(slots == (voice < active));
        if (slot) assert(in_frame && gap == 0 && last == (index == active - 1));
        if (starting) assert(!in_frame);
        cover(mix && slots == 1 && voice == 2);

`ifdef INDUCTION
        assert(!\dut.wipe_due_q && !\dut.wiping_q );
        assert(in_frame == (stage >= ISSUING && stage <= MIXING || stage == LINGERING));
        if (stage == ISSUING) assert(slots == (voice < index) && (index < active || index == 0));
        if (stage == ISSUING) assert(gap <= \dut.pause_q );
        if (stage == DRAINING || stage == LINGERING) assert(slots == (voice < active));
`endif
    end
endmodule
