// Presses the button, and checks that silence turns into 440 Hz.
module testbench;
  reg clock = 0, button = 0;
  wire signed [15:0] sample;
  wire sample_valid;
  doorbell doorbell (.*);
  always #1 clock = !clock;

  integer frames = 0, periods = 0;
  reg was_negative = 0;
  always @(posedge clock)
    if (sample_valid) begin
      frames <= frames + 1;
      was_negative <= sample < 0;
      if (was_negative && sample >= 0) periods <= periods + 1;
    end

  initial begin
    repeat (2000) @(negedge clock);
    if (sample != 0) $fatal(1, "sound before the button");
    button = 1;
    @(negedge clock) button = 0;
    // 50 ms, and a few cycles for the commands.
    repeat (1200300) @(negedge clock);
    if (periods != 22) $fatal(1, "%0d periods in %0d frames, not 22", periods, frames);
    $display("The doorbell rings at 440 Hz.");
    $finish;
  end
endmodule
