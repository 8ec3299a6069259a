// A read pointer of program play never meets the write pointer, on either side.
//
// It holds for every ring size, any speed, any changes of direction, and whatever the search asks
// for. The proof follows one arbitrary group, and lets the others hold anything.
module properties(input clock, wanted, advance, keep, close, compared, next_begun, next_slips,
                  next_slower, next_turns, input [3:0] next_group);
    (* anyconst *) reg [2:0] scale;
    (* anyconst *) reg [3:0] followed;
    wire [15:0] slots = `SMALLEST_RING << (scale < `LARGEST_SCALE ? scale : `LARGEST_SCALE);

    // A driver that holds its inputs through a run, and begins no group before its first frame.
    // It says when the direction is not that of the group's last run.
    reg run = 0, begun, slips, slower, turns, was_slower, ready = 0, started = 0;
    reg [3:0] group;
    wire done, open, jumps, forced;
    wire [15:0] delay, length, chosen;
    `DUT dut(.clock, .run, .done, .scale, .slower, .begun, .slips, .turns, .group, .delay, .jumps,
             .chosen, .offer_open(open), .offer_length(length), .offer_forced(forced),
             .offer_advance(advance), .offer_keep(keep), .offer_close(close),
             .offer_compared(compared));
    wire own = run && group == followed;

    // The group's delay, kept here from the slips and the jumps alone.
    reg [15:0] resting_delay;
    wire [15:0] slipped = (begun ? resting_delay : slots / 2) + (slower ? -slips : slips);
    always @(posedge clock) begin
        ready <= 1;
        if (!run) {run, group, slips} <= {wanted && ready, next_group, next_slips};
        if (!run) begun <= next_begun && (started || next_group != followed);
        if (!run) slower <= next_slower;
        if (!run) turns <= next_group == followed ? next_slower != was_slower : next_turns;
        if (done) run <= 0;
        if (own && done) was_slower <= slower;
        if (own && done) started <= 1;
        if (own && done) resting_delay <= !jumps ? slipped : slower ? slipped + chosen : slipped - chosen;
    end

    // Slots from the read pointer to the write pointer that it drifts towards.
    function [15:0] margin(input [15:0] delay);
        margin = slower ? delay : slots - delay;
    endfunction
    wire [15:0] least = slots / 32, most = slots / 2 + slots / 16;

    localparam IDLE = 0;
    (* hierconn *) wire [2:0] \dut.step_q ;
    (* hierconn *) wire [15:0] \dut.margins.peek_data , \dut.shortest_q ;
    (* hierconn *) wire [15:0] \dut.margins.peek_address = followed;
    wire [2:0] step = \dut.step_q ;
    wire [15:0] now = margin(delay);

    function safe(input [15:0] jump);
        safe = jump > 0 && jump < slots / 2 && now + jump <= most;
    endfunction

    always @* begin
        if (started) assert(resting_delay > least && resting_delay < slots - least);
        if (own && (open || done)) assert(delay == slipped && now >= least && now < slots - least);
        if (own && open) assert(safe(length));
        cover(own && done && slips && begun && turns);
        // Only another group can have drifted far this soon after power-up.
        cover(run && done && jumps && forced);

`ifdef INDUCTION
        assert((run || step == IDLE) && (ready || !run));
        if (own && begun) assert(started);
        if (own) assert(turns == (slower != was_slower));
        if (started) assert(\dut.margins.peek_data == (was_slower ? resting_delay : slots - resting_delay));
        if (own && open) assert(\dut.shortest_q > 0 && \dut.shortest_q <= length);
        if (own && open) assert(safe(chosen) && (jumps || now > least));
`endif
    end
endmodule
