// The SDRAM controller keeps the chip's rules of state and timing whatever its port is asked.
// For as long as the core keeps the port's rules, refresh is in time and each request is served.
module properties(input clock, reset, request, write, reserved, input [23:0] address,
                  input [15:0] write_data, data_in);
    // RAS#, CAS# and WE#, as the datasheets give them.
    localparam NOTHING = 3'b111, ACTIVATE = 3'b011, READ = 3'b101, WRITE = 3'b100,
               PRECHARGE = 3'b010, REFRESH = 3'b001, LOAD_MODE = 3'b000, BURST_STOP = 3'b110;

    wire ready, cke, cs_n, next_driving;
    wire [2:0] next_command;
    wire [1:0] next_ba, next_dqm;
    wire [12:0] next_a;
    wire [15:0] read_data, next_dq;
    `DUT dut(.clock, .reset, .port_request(request), .port_write(write), .port_address(address),
             .port_write_data(write_data), .port_reserved(reserved), .port_ready(ready),
             .port_read_data(read_data), .pins_cke(cke), .pins_cs_n(cs_n),
             .pins_ras_n(next_command[2]), .pins_cas_n(next_command[1]), .pins_we_n(next_command[0]),
             .pins_ba(next_ba), .pins_a(next_a), .pins_dqm(next_dqm),
             .data_in, .data_out(next_dq), .drive_data(next_driving));

    // The pads' registers: from here on, the pins at the chip's clock edge.
    reg [2:0] command = NOTHING;
    reg [1:0] ba, dqm;
    reg [12:0] a;
    reg [15:0] dq;
    reg driving = 0;
    always @(posedge clock)
        {command, ba, a, dqm, dq, driving} <= {next_command, next_ba, next_a, next_dqm, next_dq, next_driving};

    // The chip. It is given one open row at a time, which is stricter than it needs.
    reg [13:0] powered = 0;
    reg [3:0] first_refreshes = 0;
    reg precharged = 0, loaded = 0, open = 0;
    reg [1:0] open_bank;
    reg [2:0] since_activate = 7, since_write = 7, since_precharge = 7, since_refresh = 7, since_load = 7;
    // Bit n: a read was on the pins n cycles ago.
    reg [3:1] read_ago = 0;
    // Cycles by which refresh is behind. Early refreshes earn nothing.
    reg [12:0] behind = 0;
    wire transfer = command == READ || command == WRITE;

    function [2:0] since(input now, input [2:0] count);
        since = now ? 1 : count + (count != 7);
    endfunction

    always @(posedge clock) begin
        powered <= reset ? 0 : powered + (powered < `POWER_UP);
        if (command == PRECHARGE && a[10]) precharged <= 1;
        if (command == REFRESH && first_refreshes < 8) first_refreshes <= first_refreshes + 1;
        if (command == LOAD_MODE) loaded <= 1;
        if (command == ACTIVATE) {open, open_bank} <= {1'b1, ba};
        if (command == PRECHARGE) open <= 0;
        since_activate <= since(command == ACTIVATE, since_activate);
        since_write <= since(command == WRITE, since_write);
        since_precharge <= since(command == PRECHARGE, since_precharge);
        since_refresh <= since(command == REFRESH, since_refresh);
        since_load <= since(command == LOAD_MODE, since_load);
        read_ago <= {read_ago, command == READ};
        if (loaded) behind <= behind + 1;
        if (command == REFRESH) behind <= behind < `T_REFI ? 0 : behind + 1 - `T_REFI;
    end

    always @* begin
        // Reset stands for a PLL that has not yet locked.
        if (precharged || command != NOTHING) assume(!reset);

        assert(cke && !cs_n && command != BURST_STOP);
        if (command != NOTHING)
            assert(powered >= `POWER_UP && since_refresh >= `T_RFC && since_load >= `T_MRD);
        if (command == REFRESH || command == LOAD_MODE)
            assert(precharged && !open && since_precharge >= `T_RP && since_activate >= `T_RC);
        if (command == LOAD_MODE) assert(first_refreshes == 8 && ba == 0 && a == 13'h020);
        if (command == ACTIVATE)
            assert(loaded && !open && since_precharge >= `T_RP && since_activate >= `T_RC);
        if (transfer) assert(open && ba == open_bank && !a[10] && since_activate >= `T_RCD);
        if (command == PRECHARGE && open)
            assert((a[10] || ba == open_bank) && since_activate >= `T_RAS && since_write >= `T_WR);
        // Far within the longest tRAS.
        if (open) assert(since_activate < 7);
        if (loaded) assert(dqm == 0);
        assert(driving == (command == WRITE));
        // Turn-round: a read's data is due two cycles on. The chip drives from just after the edge
        // before that, and lets go before the edge after it.
        if (driving) assert(read_ago == 0);
    end

    // The port. A request or a reservation follows `ready`, a reservation holds only reads, and it
    // lasts no longer than the longest frame.
    reg was_ready = 0, was_reserved = 0, was_fair = 1;
    reg [10:0] held = 0;
    wire fair = was_fair && (was_ready || !request && (!reserved || was_reserved))
        && !(reserved && (request && write || held >= `LONGEST_FRAME));
    reg pending = 0, asked_write;
    reg [23:0] asked_address;
    reg [15:0] asked_data, last_data_in;
    // Bit n: a read was asked for n cycles ago.
    reg [`READ_LATENCY:1] asked_ago = 0;

    always @(posedge clock) begin
        {was_ready, was_reserved, was_fair, last_data_in} <= {ready, reserved, fair, data_in};
        held <= reserved ? held + 1 : 0;
        if (transfer) pending <= 0;
        if (request) {pending, asked_write, asked_address, asked_data} <= {1'b1, write, address, write_data};
        asked_ago <= {asked_ago, request && !write};
    end

    always @* if (fair) begin
        assert(behind <= 8 * `T_REFI);
        if (command == ACTIVATE) assert(pending && {a, ba} == asked_address[23:9]);
        if (transfer) assert(pending && a == asked_address[8:0] && asked_write == (command == WRITE));
        if (command == WRITE) assert(dq == asked_data);
        if (ready) assert(!pending || transfer);
        if (asked_ago[`READ_LATENCY]) assert(read_ago[3] && read_data == last_data_in);
        // The voices never wait.
        if (reserved && (asked_ago[`ACCESS_CYCLES - 1] || was_ready && !request)) assert(ready);

        `REACH(command == WRITE && since_activate == 2 && since_precharge == 3);
    end

`ifdef INDUCTION
    localparam POWER_UP = 0, SETTLE = 1, LOADING = 2, IDLE = 3, TURN_ROUND = 4, CLOSE = 7,
               REFRESH1 = 8, REFRESH2 = 9, REFRESH3 = 10;
    (* hierconn *) wire [3:0] \dut.phase_q ;
    (* hierconn *) wire [13:0] \dut.timer_q ;
    (* hierconn *) wire [4:0] \dut.refreshes_owed_q ;
    (* hierconn *) wire \dut.configured_q ;
    wire [3:0] phase = \dut.phase_q ;
    wire [13:0] timer = \dut.timer_q , interval = `REFRESH_INTERVAL;
    wire [4:0] owed = \dut.refreshes_owed_q ;
    wire configured = \dut.configured_q ;
    wire accessing = phase >= TURN_ROUND && phase <= CLOSE;
    // The controller's own count of the cycles that refresh owes, and the most that it reaches.
    wire [14:0] debt = owed * interval + timer;
    wire [14:0] most_debt = interval + `LONGEST_FRAME + 4;
    // After a reservation, one more access may go before the first refresh.
    wire [3:0] late = accessing ? phase : phase == IDLE ? (was_ready ? 3 : 8)
        : phase == REFRESH1 ? 9 : phase - REFRESH1;

    always @* begin
        assert(phase <= REFRESH3 && powered <= `POWER_UP && first_refreshes <= 8);
        assert(configured == (loaded || command == LOAD_MODE));
        assert(configured ? phase >= IDLE : phase < IDLE || phase >= REFRESH1);
        assert(accessing == (command == ACTIVATE || open && command != PRECHARGE));
        if (phase == POWER_UP)
            assert(timer == powered && !precharged && first_refreshes == 0 && command == NOTHING);
        else assert(powered == `POWER_UP && (precharged || command == PRECHARGE && a[10]));
        if (!loaded) assert(behind == 0);
        if (!loaded && phase != POWER_UP) assert(first_refreshes + owed == 8);
        if (phase == LOADING || command == LOAD_MODE) assert(owed == 0);
        if (was_fair) assert(pending == (accessing && (command == ACTIVATE || since_activate == 1 && command == NOTHING) || transfer));
        if (was_fair) assert(was_reserved == (held != 0) && held <= `LONGEST_FRAME);
        if (was_fair && was_reserved) assert(loaded && phase >= IDLE && phase <= CLOSE);
        if (was_fair && loaded) begin
            assert(timer <= interval && behind <= debt);
            assert(was_reserved ? debt <= interval + 1 + held : debt <= most_debt + late);
        end
    end
`endif
endmodule
