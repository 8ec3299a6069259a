// A board's generated core under Icarus Verilog, with its link on standard input and output:
//
//   iverilog -g2012 -P testbench.LATENCY=1 testbench.v ferrotone.v && vvp a.out
//
// Each line of input is a letter and a hexadecimal number. `b` sends that byte. `i` queues a left
// and a right sample for the input. `r` runs until a packet ends, or for that many cycles, and
// prints a line: the bytes that the core has sent, and then the cycles since power-up.
module testbench;
  parameter LATENCY = 1;
  localparam STANDARD_INPUT = 32'h8000_0000, FLAG = 8'h7e;

  reg clock = 0, rx_valid = 0;
  reg [7:0] rx_data = 0;
  wire tx_valid, input_taken, request, write;
  wire [7:0] tx_data;
  wire [23:0] address;
  wire [15:0] write_data;
  reg [16*LATENCY-1:0] reads = 0;
  reg [15:0] memory[0:65535];
  reg [31:0] inputs[0:4095];
  reg [11:0] fed = 0, taken = 0;
  wire [31:0] heard = taken == fed ? 0 : inputs[taken];

  ferrotone_core core (
      .clock, .reset(1'b0), .rx_data, .rx_valid, .tx_data, .tx_valid, .tx_ready(1'b1),
      .frame(1'b0), .trigger(1'b0), .audio_in_left(heard[31:16]), .audio_in_right(heard[15:0]),
      .input_taken, .memory_request(request), .memory_write(write), .memory_address(address),
      .memory_write_data(write_data), .memory_ready(1'b1), .memory_read_data(reads[16*LATENCY-1-:16]));

  reg ended = 0;
  integer cycles = 0;
  always @(posedge clock) begin
    cycles <= cycles + 1;
    if (request && write) memory[address[15:0]] <= write_data;
    reads <= {reads, memory[address[15:0]]};
    if (input_taken && taken != fed) taken <= taken + 1;
    if (tx_valid) $write("%h ", tx_data);
    ended <= tx_valid && tx_data == FLAG;
  end

  task tick;
    repeat (2) #1 clock = !clock;
  endtask

  reg [7:0] letter;
  reg [31:0] number;
  initial begin
    for (number = 0; number < 65536; number++) memory[number] = number;
    while ($fscanf(STANDARD_INPUT, " %c %h", letter, number) == 2)
      case (letter)
        "b": begin
          {rx_valid, rx_data} = {1'b1, number[7:0]};
          tick;
          rx_valid = 0;
          tick;
        end
        "i": begin
          inputs[fed] = number;
          fed++;
        end
        default: begin
          for (ended = 0; !ended && number > 0; number--) tick;
          $display("%h", cycles);
          $fflush;
        end
      endcase
  end
endmodule
