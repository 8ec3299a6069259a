    (* hierconn *) wire [23:0] \dut.loader.address_q ;
    (* hierconn *) wire [3:0] \dut.spi.bits_left_q ;
    wire [23:0] address_now = \dut.loader.address_q ;

    wire stalls, request, writes, memory_request, memory_write, busy, grant, served;

    // A module whose pins, host, memory and frames may do anything that their protocols allow.
`ifdef INDUCTION
    (* anyseq *) wire read_valid;
    (* anyseq *) wire [15:0] register_data, memory_data;
    (* anyseq *) wire reset, midi, button, flash_in, write, may_grant, may_serve, free_running;
    (* anyseq *) wire starting, mixed;
    (* anyseq *) wire [15:0] address, write_data;
    (* anyseq *) wire [3:0] backlog;
`else
    // A cover or a fault is hundreds of cycles away, so the search for one is led: if there is a
    // host, it starts the engine and sends all-notes-off.
    reg [9:0] now = 0;
    always @(posedge clock) now <= now + 1;
    wire reset = 0, midi = 1, button = 0, may_grant = 1, may_serve = 1, free_running = 0, mixed = 1;
    wire starting = now[2:0] == 7, write = `HAS_HOST && (now == 1 || (now >= 4 && now < 7));
    wire [15:0] address = now < 2 ? `ORDER : `MIDI;
    wire [15:0] write_data = now == 1 ? 1 : now == 4 ? 8'hb0 : now == 5 ? `ALL_NOTES_OFF : 0;
    wire [3:0] backlog = 0;
    reg read_valid = 0;
    always @(posedge clock) read_valid <= served && !memory_write;
    wire [15:0] register_data = 1, memory_data = 0;
    // The flash has a header, and nothing else.
    wire [127:0] header = `SIGNATURE;
    wire flash_in = header[{address_now[2:0], \dut.spi.bits_left_q ^ 4'd8}];
`endif
    wire [2:0] state;
    wire [15:0] register, value, stored;
    wire [23:0] place;
    assign grant = request && may_grant, served = memory_request && may_serve;
    `DUT dut(.clock, .reset, .pins_midi(midi), .pins_button(button), .pins_state(state),
             .pins_flash_in(flash_in), .registers_address(address), .registers_write(write),
             .registers_write_data(write_data), .stalls, .master_request(request),
             .master_write(writes), .master_address(register), .master_write_data(value),
             .master_grant(grant), .master_read_data(register_data), .memory_request,
             .memory_write, .memory_address(place), .memory_write_data(stored),
             .memory_grant(served), .memory_read_valid(read_valid), .memory_read_data(memory_data),
             .free_running, .backlog, .starting, .mixed, .busy);

    (* hierconn *) wire \dut.halt , \dut.ordered_q , \dut.processor.is_done , \dut.processor.begun_q ;
    (* hierconn *) wire [4:0] \dut.processor.op_q ;
    (* hierconn *) wire [9:0] \dut.processor.counter_q ;
    (* hierconn *) wire [15:0] \dut.processor.field_q ;
    wire halt = \dut.halt , done = \dut.processor.is_done , begun = \dut.processor.begun_q ;
    wire [4:0] op = \dut.processor.op_q ;
    wire [9:0] counter = \dut.processor.counter_q ;
    wire [15:0] field = \dut.processor.field_q ;
    wire jumps_on = op == `Op_Jump || op == `Op_IfZero || op == `Op_UnlessZero || op == `Op_IfNegative ;

    // The roster's pass over the voices.
    (* hierconn *) wire \dut.processor.roster.reading_q , \dut.processor.roster.writing_q ;
    (* hierconn *) wire \dut.processor.roster.judging_q , \dut.processor.roster.is_wide_q ;
    (* hierconn *) wire [7:0] \dut.processor.roster.ahead_q , \dut.processor.roster.here_q ;
    (* hierconn *) wire [1:0] \dut.parser.steps_q ;
    wire reading = \dut.processor.roster.reading_q , writing = \dut.processor.roster.writing_q ;
    wire judging = \dut.processor.roster.judging_q , is_wide = \dut.processor.roster.is_wide_q ;
    wire [7:0] ahead = \dut.processor.roster.ahead_q , here = \dut.processor.roster.here_q ;
    wire idle = !(reading || writing || judging);
    wire [1:0] parsing = \dut.parser.steps_q ;

    always @* if (stalls) assume(!write);

    reg was_halted = 1;
    always @(posedge clock) was_halted <= halt;

    (* hierconn *) wire [3:0] \dut.loader.phase_q ;
    wire [3:0] phase = \dut.loader.phase_q ;

`ifdef INDUCTION
    always @* if (phase != `Phase_Resting ) assert(phase < `Phase_Resting && (state == `LOADING || \dut.ordered_q ));
    always @* if (!halt) begin
        assert(counter < `LENGTH || (counter == `LENGTH && op == `Op_Wait ));
        if (jumps_on || op == `Op_Repeat || op == `Op_Wait ) assert(field < `LENGTH);
        assert(parsing != 3);
        if (parsing != 0) assert(op == `Op_Listen && begun && idle);
    end
`endif
