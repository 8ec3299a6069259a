// After a rewind, the words that the host has not acknowledged come out once each, in order.
//
// The proof follows the word at one arbitrary offset of the stream.
module properties(input clock, clear, rewind, offered, ready, input [15:0] word,
                  input [`OFFSET_BITS-1:0] newly_acknowledged);
    localparam SIZE = 1 << `REPLY_BITS;

    reg [`OFFSET_BITS-1:0] written = 0, sent = 0, acknowledged = 0;
    wire valid, has_room;
    wire [15:0] data;
    `DUT dut(.clock, .clear, .rewind, .acknowledged,
             .replies_data(word), .replies_valid(offered), .replies_ready(has_room),
             .unacknowledged_data(data), .unacknowledged_valid(valid),
             .unacknowledged_ready(ready));

    (* anyconst *) reg [`OFFSET_BITS-1:0] offset;
    reg [15:0] followed;
    // Set from a rewind until the host acknowledges more than was sent since, and so has the rest.
    reg in_step = 0, starved = 0;
    wire [`OFFSET_BITS-1:0] held = written - acknowledged, place = offset - acknowledged;
    wire [`OFFSET_BITS-1:0] under_way = sent - acknowledged;

    always @(posedge clock) begin
        if (offered && has_room) written <= written + 1;
        if (offered && has_room && written == offset) followed <= word;
        if (valid && ready) sent <= sent + 1;
        if (newly_acknowledged > under_way) in_step <= 0;
        if (rewind) {sent, in_step} <= {acknowledged, newly_acknowledged == 0};
        acknowledged <= acknowledged + newly_acknowledged;
        if (clear) {written, acknowledged, in_step} <= 0;
        starved <= sent != written && !valid && !rewind;
    end

    (* hierconn *) wire [`REPLY_BITS:0] \dut.written_q , \dut.sent_q ;
    (* hierconn *) wire [15:0] \dut.ring.peek_data ;
    (* hierconn *) wire [15:0] \dut.ring.peek_address = offset % SIZE;

    always @* begin
        // The host acknowledges only words that exist.
        assume(newly_acknowledged <= held);

        assert(has_room == (held < SIZE));
        if (in_step && valid) assert(under_way < held);
        if (in_step && valid && sent == offset) assert(data == followed);
        if (in_step && starved) assert(valid);
        cover(in_step && valid && sent == offset && offset == 1 && data == 16'hbeef);

`ifdef INDUCTION
        assert(held <= SIZE && \dut.written_q == written % (2 * SIZE));
        if (in_step) assert(under_way <= held && \dut.sent_q == sent % (2 * SIZE));
        if (place < held) assert(\dut.ring.peek_data == followed);
`endif
    end
endmodule
