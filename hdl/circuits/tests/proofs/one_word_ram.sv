// The body of a RAM that keeps only the word which the properties follow, and reads as anything
// at other addresses. The real RAM's behaviour is one case of this.
wire [15:0] peek_address;
reg [TOP_BIT:0] peek_data;
(* anyseq *) wire [TOP_BIT:0] anything;
always @(posedge read_clock) read_data <= read_address == peek_address ? peek_data : anything;
always @(posedge write_clock)
    if (write_enable && write_address == peek_address) peek_data <= write_data;
