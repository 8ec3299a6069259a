// Takes the system's audio at 48 kHz for a tenth of a second, and writes it to chord.wav.
module testbench;
  localparam FRAMES = 4800, FRAME_CYCLES = 256;
  reg clock = 0, audio_ready = 0;
  wire audio_valid;
  wire [31:0] audio_data;
  system system (.clock, .audio_data, .audio_valid, .audio_ready);
  always #1 clock = !clock;

  // Inlined, a constant would become part of the format, and end it at its first zero byte.
  task automatic put(input integer to, input [31:0] word);
    /* verilator no_inline_task */
    $fwrite(to, "%u", word);
  endtask

  integer file;
  initial begin
    file = $fopen("chord.wav", "wb");
    $fwrite(file, "RIFF");
    put(file, 36 + 4 * FRAMES);
    $fwrite(file, "WAVEfmt ");
    put(file, 16);
    put(file, {16'd2, 16'd1});
    put(file, 48000);
    put(file, 4 * 48000);
    put(file, {16'd16, 16'd4});
    $fwrite(file, "data");
    put(file, 4 * FRAMES);
    // The firmware has this long to start the core.
    repeat (100_000) @(negedge clock);
    repeat (FRAMES) begin
      if (!audio_valid) $fatal(1, "a frame is late");
      put(file, audio_data);
      audio_ready = 1;
      @(negedge clock) audio_ready = 0;
      repeat (FRAME_CYCLES - 1) @(negedge clock);
    end
    $fclose(file);
    $display("The chord is in chord.wav.");
    $finish;
  end
endmodule
