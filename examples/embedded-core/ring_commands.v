// Two fixed packets, a byte a cycle. docs/protocol.md and docs/registers.md explain each word.
module ring_commands (
    input wire clock,
    input wire start,
    output reg [7:0] data = 0,
    output reg valid = 0
);
  reg [7:0] bytes[0:127];
  reg [6:0] length = 0, sent = 0;
  reg [31:0] crc = ~0;

  task append(input [7:0] value);
    begin
      bytes[length] = value;
      length = length + 1;
    end
  endtask

  task escaped(input [7:0] value);
    if (value == 8'h7d || value == 8'h7e) begin
      append(8'h7d);
      append(value ^ 8'h20);
    end else append(value);
  endtask

  task word(input [15:0] value);
    integer bit_number;
    begin
      escaped(value[7:0]);
      escaped(value[15:8]);
      for (bit_number = 0; bit_number < 16; bit_number = bit_number + 1)
        crc = (crc >> 1) ^ (crc[0] ^ value[bit_number] ? 32'hedb88320 : 0);
    end
  endtask

  task pair(input [31:0] value);
    begin
      word(value[15:0]);
      word(value[31:16]);
    end
  endtask

  task end_packet;
    begin
      pair(~crc);
      append(8'h7e);
      crc = ~0;
    end
  endtask

  initial begin
    word(16'h8000); pair(0);  // Attach, so that the stream starts at offset 0.
    end_packet;
    word(0); pair(0);
    word(26); word(16'h8008);  // Write voice 0 from ADDRESS on:
    pair(0); pair(0);  // ADDRESS, FRACTION
    pair(0); pair(255);  // START, END
    pair(0); pair(255);  // LOOP_START, LOOP_END
    pair(40315466); pair(0);  // PITCH = 2^24 * 256 * 440 / 46875, LEVEL
    word(16384); word(100); word(0); word(100);  // ATTACK, DECAY, SUSTAIN, RELEASE
    repeat (4) word(16384);  // The gains
    word(3); word(1);  // CONTROL = GATE | LOOP, STATUS = PLAYING
    word(2); word(16'h0100);
    word(1); word(1);  // MODE = FREE_RUNNING, VOICE_LIMIT
    end_packet;
  end

  always @(posedge clock) begin
    valid <= start || sent != 0;
    data  <= bytes[sent];
    if (start || sent != 0) sent <= sent + 1 == length ? 0 : sent + 1;
  end
endmodule
