// A bank with a wrong checksum never sounds. Unless a host orders it to play, the engine touches no
// register before the loader has stored a run of words, from address zero, that ends in its CRC-32.
module properties(input clock);
    `include "module.svh"

    function [31:0] with_byte(input [31:0] crc, input [7:0] data);
        integer step;
        begin
            with_byte = crc ^ data;
            for (step = 0; step < 8; step = step + 1)
                with_byte = with_byte >> 1 ^ (with_byte[0] ? `CRC_POLYNOMIAL : 0);
        end
    endfunction

    (* hierconn *) wire \dut.at_order_q , \dut.spi.running_q , \dut.spi.high_q , \dut.loader.in_body_q ;
    (* hierconn *) wire \dut.loader.crc.take , \dut.loader.crc.clear ;
    (* hierconn *) wire [7:0] \dut.loader.crc.data ;
    (* hierconn *) wire [31:0] \dut.loader.crc.inverted_q ;
    wire [7:0] summand = \dut.loader.crc.data ;

    // The CRC of the bytes since it was cleared; those of them that are not stored yet; and where
    // they belong.
    reg [31:0] crc = ~0;
    reg [1:0] pending = 0;
    reg [15:0] bytes;
    reg [23:0] next = 0;
    reg is_ordered = 0;
    wire stores = served && memory_write;
    wire is_loading = state == `LOADING && !\dut.ordered_q ;
    always @(posedge clock) begin
        if (\dut.loader.crc.take ) {crc, pending, bytes} <= {with_byte(crc, summand), pending + 2'd1, summand, bytes[15:8]};
        if (stores && is_loading) {pending, next} <= {2'd0, next + 24'd1};
        if (\dut.loader.crc.clear ) {crc, pending, next} <= {~32'd0, 26'd0};
        if (write && \dut.at_order_q ) is_ordered <= write_data[1:0] == 1;
        if (reset) is_ordered <= 0;
    end

    always @* begin
        if (stores && is_loading) assert(pending == 2 && stored == bytes && place == next);
        if (state == `PLAYING && !is_ordered) assert(crc == `CRC_RESIDUE && pending == 0);
        if (request) assert(!halt || !was_halted);
        if (!halt) assert(state == `PLAYING);
        `REACH(stores && place == 7);

`ifdef INDUCTION
        assert(crc == ~\dut.loader.crc.inverted_q );
        if (state == `PLAYING && !is_ordered) assert(!\dut.ordered_q );
        if (\dut.spi.high_q ) assert(\dut.spi.running_q );
        if (is_loading && phase >= `Phase_Asking && phase <= `Phase_Storing ) begin
            assert(address_now == next && (\dut.loader.in_body_q || address_now < 8));
            assert(pending == (phase == `Phase_Storing ? 2 : phase == `Phase_Summing ));
            if (phase >= `Phase_Summing ) assert(!\dut.spi.running_q );
            if (phase == `Phase_Summing ) assert(bytes[15:8] == stored[7:0]);
            if (phase == `Phase_Storing ) assert(bytes == stored && (\dut.loader.in_body_q || address_now < 7));
        end
        if (is_loading && phase == `Phase_Judging ) assert(pending == 0);
`endif
    end
endmodule
