// For any bytes, the link's state changes only after a packet whose CRC is right.
//
// That state is both streams' offsets, the tag, whether a host is attached, and whether a reply is
// owed. The command queue's proof adds that words which are not kept disturb none that are.
module properties(input clock, valid, tx_ready, commands_ready, replies_valid, input [7:0] data,
                  input [15:0] replies_data);
    wire restart, attached, damaged;
    `DUT dut(.clock, .reset(1'b0), .rx_data(data), .rx_valid(valid), .tx_ready, .commands_ready,
             .replies_valid, .replies_data, .restart, .attached, .damaged);

    // A receiver written from the protocol's description.
    function [31:0] crc_after(input [31:0] crc, input [7:0] octet);
        integer shifts;
        begin
            crc_after = crc ^ octet;
            for (shifts = 0; shifts < 8; shifts = shifts + 1)
                crc_after = crc_after[0] ? crc_after >> 1 ^ `CRC_POLYNOMIAL : crc_after >> 1;
        end
    endfunction

    reg [31:0] crc = ~0;
    reg escaped = 0;
    // Bit n: a packet with the right CRC ended n + 1 cycles ago.
    reg [2:0] good = 0;
    wire ends = valid && data == `FLAG;

    always @(posedge clock) begin
        if (valid) escaped <= data == `ESCAPE;
        if (valid && data != `ESCAPE) crc <= crc_after(crc, escaped ? data ^ `ESCAPE_FLIP : data);
        if (ends) crc <= ~0;
        good <= {good, ends && crc == `CRC_RESIDUE};
    end

    (* hierconn *) wire [`OFFSET_BITS-1:0] \dut.command_queue_received , \dut.inbox_acknowledged ;
    (* hierconn *) wire [7:0] \dut.inbox_tag ;
    (* hierconn *) wire \dut.inbox_asked , \dut.inbox_keep , \dut.deframer.escaped_q ;
    (* hierconn *) wire [31:0] \dut.deframer.crc_value ;
    wire [63:0] state = {attached, \dut.inbox_tag , \dut.inbox_acknowledged ,
                         \dut.command_queue_received };
    reg [63:0] state_before = 0;
    always @(posedge clock) state_before <= state;

    always @* begin
        if (state != state_before) assert(good[2:1] != 0);
        if (\dut.inbox_keep ) assert(good[0]);
        if (restart || \dut.inbox_asked ) assert(good[1]);
        cover(damaged);
        cover(attached);

`ifdef INDUCTION
        assert(\dut.deframer.crc_value == ~crc && \dut.deframer.escaped_q == escaped);
`endif
    end
endmodule
