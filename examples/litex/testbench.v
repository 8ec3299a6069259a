// Takes the system's audio at 48 kHz for a tenth of a second, and writes it to chord.wav.
module testbench;
  localparam FRAMES = 4800, FRAME_CYCLES = 256;
  reg clock = 0, audio_ready = 0;
  wire audio_valid;
  wire [31:0] audio_data;
  system system (.clock, .audio_data, .audio_valid, .audio_ready);
  always #1 clock = !clock;

  integer file;
  initial begin
    file = $fopen("chord.wav", "wb");
    $fwrite(file, "RIFF%uWAVEfmt ", 36 + 4 * FRAMES);
    $fwrite(file, "%u%u%u%u%u", 16, {16'd2, 16'd1}, 48000, 4 * 48000, {16'd16, 16'd4});
    $fwrite(file, "data%u", 4 * FRAMES);
    // The firmware has this long to start the core.
    repeat (100_000) @(negedge clock);
    repeat (FRAMES) begin
      if (!audio_valid) $fatal(1, "a frame is late");
      $fwrite(file, "%u", audio_data);
      audio_ready = 1;
      @(negedge clock) audio_ready = 0;
      repeat (FRAME_CYCLES - 1) @(negedge clock);
    end
    $fclose(file);
    $display("The chord is in chord.wav.");
    $finish;
  end
endmodule
