// The words of kept packets come out once each, in order. Those of other packets never do.
//
// The proof follows the word at one arbitrary offset of the stream.
module properties(input clock, clear, write, ended, keep, ready, input [15:0] word);
    localparam SIZE = 1 << `QUEUE_BITS;

    wire valid;
    wire [15:0] data;
    wire [`OFFSET_BITS-1:0] received, executed;
    `DUT dut(.clock, .clear, .word, .write, .ended, .keep, .received, .executed,
             .commands_data(data), .commands_valid(valid), .commands_ready(ready));

    (* anyconst *) reg [`OFFSET_BITS-1:0] offset;
    reg [15:0] followed;
    reg [`OFFSET_BITS-1:0] kept = 0, taken = 0, pending = 0;
    reg overflowed = 0, settling = 0, starved = 0;
    wire [`OFFSET_BITS-1:0] queued = kept - taken, next = kept + pending, place = offset - taken;
    wire full = queued + pending == SIZE;

    always @(posedge clock) begin
        if (write && full) overflowed <= 1;
        if (write && !full) pending <= pending + 1;
        if (write && !full && next == offset) followed <= word;
        if (ended && keep && !overflowed) kept <= next - `CRC_WORDS;
        if (valid && ready) taken <= taken + 1;
        if (ended || clear) {pending, overflowed} <= 0;
        if (clear) {kept, taken} <= 0;
        settling <= ended || clear;
        starved <= queued != 0 && !valid && !clear;
    end

    (* hierconn *) wire [`OFFSET_BITS-1:0] \dut.written_q ;
    (* hierconn *) wire \dut.overflowed_q , \dut.rewinding_q ;
    (* hierconn *) wire [15:0] \dut.ring.peek_data ;
    (* hierconn *) wire [15:0] \dut.ring.peek_address = offset % SIZE;

    always @* begin
        // A packet has its CRC, and a header before its payload.
        if (ended || settling) assume(!write);
        if (ended && keep) assume(!settling && (pending >= `CRC_WORDS || overflowed));

        assert(received == kept && executed == taken);
        if (valid) assert(queued != 0);
        if (valid && taken == offset) assert(data == followed);
        if (starved) assert(valid);
        cover(valid && ready && taken == offset && offset == 1 && data == 16'hbeef);

`ifdef INDUCTION
        assert(queued <= SIZE && pending <= SIZE && queued + pending <= SIZE);
        assert(\dut.rewinding_q == settling);
        if (settling) assert(pending == 0 && !overflowed);
        else assert(\dut.written_q == next && \dut.overflowed_q == overflowed);
        if (place < queued + pending) assert(\dut.ring.peek_data == followed);
`endif
    end
endmodule
