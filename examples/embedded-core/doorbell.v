// A design that is not ferrotone's: a doorbell that embeds the core and needs no host.
// Its "memory" is a triangle wave, and a button press sends the commands that play it at 440 Hz.
module doorbell (
    input wire clock,  // 24 MHz
    input wire button,
    output wire signed [15:0] sample,
    output wire sample_valid
);
  reg [8:0] cycle = 0;
  always @(posedge clock) cycle <= cycle + 1;

  wire [23:0] address;
  reg  [15:0] wave = 0;
  always @(posedge clock) wave <= {address[6:0] ^ {7{address[7]}}, 9'h100} ^ 16'h8000;

  wire [7:0] command;
  wire command_valid;
  ring_commands commands (
      .clock(clock),
      .start(button),
      .data (command),
      .valid(command_valid)
  );

  /* verilator lint_off PINMISSING */
  ferrotone_core core (
      .clock(clock),
      .reset(1'b0),
      .frame(cycle == 0),
      .rx_data(command),
      .rx_valid(command_valid),
      .tx_ready(1'b1),
      .memory_address(address),
      .memory_read_data(wave),
      .memory_ready(1'b1),
      .audio_in_left(16'd0),
      .audio_in_right(16'd0),
      .trigger(1'b0),
      .outputs_0_left(sample),
      .output_valid(sample_valid)
  );
endmodule
