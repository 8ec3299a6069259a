// A voice reads only inside its waveform, whatever its pitch, fraction, loop and direction.
//
// The host gives a voice any bounds and any address that the register manual allows, and all its
// other registers hold anything. Then it has one slot, and the host reads it back. Its bounds must
// be unchanged and its address still between them, so the same holds for each slot after.
module properties(input clock, input [15:0] fetch_data);
    localparam WORDS = 7, START_AT = 2 * WORDS + 1, READ_AT = START_AT + `LATENCY + 1;
    localparam signed [31:0] SHARE_LIMIT = 1 << (`SHARE_BITS - 1);

    (* anyconst *) reg [15:0] first, last, loop_first, loop_last, address, control, status;
    wire has_loop = control[`LOOP] || status[`LOOPED];

    reg [7:0] cycle = 0;
    reg [1:0] beat = 0;
    reg [2:0] turn = 0;
    wire writing = cycle < 2 * WORDS, reading = cycle >= READ_AT && turn < WORDS;
    wire acts = writing ? beat == 1 : reading && beat == 2;
    always @(posedge clock) begin
        cycle <= cycle + 1;
        if (writing || reading) beat <= acts ? 0 : beat + 1;
        if (acts) turn <= turn + 1;
        if (cycle == START_AT) turn <= 0;
    end

    reg [15:0] register, value;
    always @* case (turn)
        0: {register, value} = {`ADDRESS, address};
        1: {register, value} = {`STATUS, status};
        2: {register, value} = {`START, first};
        3: {register, value} = {`END, last};
        4: {register, value} = {`LOOP_START, loop_first};
        5: {register, value} = {`LOOP_END, loop_last};
        default: {register, value} = {`CONTROL, control};
    endcase

    wire fetch, sounding;
    wire [23:0] fetch_address;
    wire [15:0] found;
    wire signed [34:0] left, right;
    `DUT dut(.clock, .slots_turn_start(cycle == START_AT), .slots_turn_index(8'd0),
             .slots_turn_last(1'b1), .slots_turn_stop(1'b0), .slots_share_sounding(sounding),
             .slots_share_left(left), .slots_share_right(right),
             .fetch, .fetch_address, .fetch_data, .registers_address(register),
             .registers_write(writing && acts), .registers_write_data(value),
             .registers_read_data(found));

    reg fetched = 0, wrapped = 0;
    always @(posedge clock) begin
        if (fetch && fetch_address != address) fetched <= 1;
        if (reading && acts && turn == 0) wrapped <= !control[`REVERSE] && found < address;
    end

    always @* begin
        assume(first <= address && address <= last && control < 256);
        if (has_loop) assume(first <= loop_first && loop_first <= loop_last && loop_last <= last);

        if (fetch) assert(first <= fetch_address && fetch_address <= last);
        if (reading && acts) case (turn)
            0: assert(first <= found && found <= last);
            1: assert(has_loop || !found[`LOOPED]);
            default: assert(found == value);
        endcase
        if (sounding) assert(left >= -SHARE_LIMIT && left < SHARE_LIMIT);
        if (sounding) assert(right >= -SHARE_LIMIT && right < SHARE_LIMIT);

        `REACH(reading && acts && turn == WORDS - 1 && fetched && wrapped);
    end
endmodule
