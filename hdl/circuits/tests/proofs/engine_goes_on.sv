// No MIDI, and no bank, hangs the note engine. Whatever its operands are, each instruction brings
// it nearer to listening for the next byte, and each cycle brings an instruction nearer to its end,
// unless it waits for a frame, the bus or the memory. Neither measure can fall for ever.
module properties(input clock);
    `include "module.svh"

    (* hierconn *) wire [3:0] \dut.processor.round_q ;
    (* hierconn *) wire [1:0] \dut.processor.accumulator.multiplying_q ;
    (* hierconn *) wire \dut.processor.granted_q , \dut.sweeping_q , \dut.processor.go ;
    (* hierconn *) wire \dut.processor.fetcher.asking_q , \dut.processor.fetcher.waiting_q ;
    (* hierconn *) wire [6:0] \dut.processor.fetcher.asked_q , \dut.processor.fetcher.answered_q ;
    wire [1:0] multiplying = \dut.processor.accumulator.multiplying_q ;
    wire granted = \dut.processor.granted_q ;
    wire asking = \dut.processor.fetcher.asking_q , waiting = \dut.processor.fetcher.waiting_q ;
    wire [6:0] asked = \dut.processor.fetcher.asked_q , answered = \dut.processor.fetcher.answered_q ;
    wire [6:0] last = field[14:8];
    wire multiplies = op == `Op_Times || op == `Op_Upper || op == `Op_Scale || op == `Op_Ramp ;
    wire uses_bus = op == `Op_Read || op == `Op_Write ;
    wire uses_roster = op == `Op_Listen || op == `Op_Voice || op == `Op_Roster ;

    wire [14:0] to_listen = {\dut.processor.round_q , ~counter, op != `Op_Pass };
    wire [7:0] voices_left = is_wide ? `VOICES - 1 - ahead : 0;
    wire [8:0] pass_left = reading ? voices_left + 9'd3 : writing ? 2 : judging;
    wire [9:0] to_end = {!begun,
        multiplies ? {8'd0, multiplying[0]} :
        uses_bus ? {7'd0, !granted && !request, !granted} :
        op == `Op_Listen && begun ? {8'd0, parsing[0]} :
        uses_roster ? pass_left :
        waiting ? (last - answered) + (last + 9'd1 - asked) + 9'd1 : 9'd0};
    wire is_owed_words = waiting && answered < asked;
    wire is_kept_waiting = op == `Op_Wait ? !\dut.processor.go :
        uses_bus ? (request ? !grant : \dut.sweeping_q ) :
        op == `Op_Fetch && (asking || is_owed_words) && !served && !read_valid;

    reg [14:0] was_to_listen;
    reg [9:0] was_to_end;
    reg stepped = 0, stayed = 0;
    always @(posedge clock) begin
        {was_to_listen, was_to_end} <= {to_listen, to_end};
        stepped <= !halt && done && op != `Op_Listen && !(op == `Op_Wait && field == `LISTEN);
        stayed <= !halt && !done && !is_kept_waiting;
    end

    always @* if (!halt) begin
        // The memory answers only what it has been asked.
        if (read_valid) assume(is_owed_words);

        if (stepped) assert(to_listen < was_to_listen);
        if (stayed) assert(to_end < was_to_end);
        `REACH(stepped && op == `Op_Roster );

`ifdef INDUCTION
        if (jumps_on || (op == `Op_Wait && field != `LISTEN)) assert(field >= counter);
        if (op == `Op_Listen && begun) assert(parsing != 0);
        if (multiplies && begun) assert(multiplying == 1 || multiplying == 2);
        else assert(multiplying == 0 || (multiplying == 2 && was_halted && op == `Op_Pass ));
        if (op != `Op_Fetch || !begun) assert(!waiting);
        if (op == `Op_Fetch ) assert(last < 64);
        if (waiting) assert(answered <= last && answered <= asked && (asking ? asked <= last : asked == last + 1));
        else assert(!asking);
        if (!uses_bus || !begun) assert(!request && !granted);
        assert(!(request && granted));
`endif
    end
endmodule
