// Whatever its port is asked, the SDRAM controller keeps the chip's rules of state and timing,
// refreshes in time, and serves each word of each request, in order and soon.
//
// The pads' registers delay every pin alike, so the chip is modelled ahead of them.
module properties(input clock, reset, valid, write, input [23:0] address, input [4:0] length,
                  input [15:0] write_data, data_in);
    // RAS#, CAS# and WE#, as the datasheets give them.
    localparam NOTHING = 3'b111, ACTIVATE = 3'b011, READ = 3'b101, WRITE = 3'b100,
               PRECHARGE = 3'b010, REFRESH = 3'b001, LOAD_MODE = 3'b000, BURST_STOP = 3'b110;

    wire ready, read_valid, cke, cs_n, driving;
    wire [2:0] command;
    wire [1:0] ba, dqm;
    wire [12:0] a;
    wire [15:0] read_data, dq;
    `DUT dut(.clock, .reset, .port_valid(valid), .port_ready(ready), .port_write(write),
             .port_address(address), .port_length(length), .port_write_data(write_data),
             .port_read_valid(read_valid), .port_read_data(read_data), .pins_cke(cke),
             .pins_cs_n(cs_n), .pins_ras_n(command[2]), .pins_cas_n(command[1]),
             .pins_we_n(command[0]), .pins_ba(ba), .pins_a(a), .pins_dqm(dqm), .data_in,
             .data_out(dq), .drive_data(driving));

    // The chip. The rules of one bank are checked, and the solver chooses which.
    (* anyconst *) reg [1:0] bank;
    reg [13:0] powered = 0;
    reg [3:0] first_refreshes = 0;
    reg precharged = 0, loaded = 0, open = 0;
    reg [12:0] row;
    reg [2:0] since_activate = 7, since_write = 7, since_precharge = 7, since_refresh = 7, since_load = 7;
    // Bit n: a read was issued n cycles ago.
    reg [4:1] read_ago = 0;
    // Cycles by which refresh is behind. Early refreshes earn nothing.
    reg [9:0] behind = 0;
    wire transfer = command == READ || command == WRITE, here = ba == bank;

    function [2:0] since(input now, input [2:0] count);
        since = now ? 1 : count + (count != 7);
    endfunction

    always @(posedge clock) begin
        powered <= reset ? 0 : powered + (powered < `POWER_UP);
        if (command == PRECHARGE) {precharged, open} <= 2'b10;
        if (command == REFRESH && first_refreshes < 8) first_refreshes <= first_refreshes + 1;
        if (command == LOAD_MODE) loaded <= 1;
        if (command == ACTIVATE && here) {open, row} <= {1'b1, a};
        since_activate <= since(command == ACTIVATE && here, since_activate);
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
        if (precharged) assume(!reset);

        assert(cke && !cs_n && command != BURST_STOP);
        if (command != NOTHING)
            assert(powered >= `POWER_UP && since_refresh >= `T_RFC && since_load >= `T_MRD);
        if (command == REFRESH || command == LOAD_MODE)
            assert(precharged && !open && since_precharge >= `T_RP && since_activate >= `T_RC);
        if (command == LOAD_MODE) assert(first_refreshes == 8 && ba == 0 && a == 13'h020);
        if (command == ACTIVATE && here)
            assert(loaded && !open && since_precharge >= `T_RP && since_activate >= `T_RC);
        if (transfer && here) assert(open && !a[10] && since_activate >= `T_RCD);
        if (command == PRECHARGE) assert(a[10] && since_activate >= `T_RAS && since_write >= `T_WR);
        if (loaded) assert(dqm == 0);
        assert(driving == (command == WRITE));
        // Turn-round: a read's data is due two cycles on. The chip drives from just after the edge
        // before that, and lets go before the edge after it.
        if (driving) assert(read_ago[3:1] == 0);
        // A refresh needs every row closed, so this also keeps the longest tRAS.
        assert(behind <= `T_REFI + 16);
    end

    // The port: what is left of the request in hand.
    reg [4:0] left = 0, waited = 0;
    reg asked_write;
    reg [23:0] asked;
    reg [15:0] asked_data, last_data_in;

    always @(posedge clock) begin
        last_data_in <= data_in;
        waited <= left == 0 || transfer ? 0 : waited + 1;
        if (transfer) {left, asked[8:0]} <= {left - 5'd1, asked[8:0] + 9'd1};
        if (valid && ready) {left, asked_write, asked, asked_data} <= {length, write, address, write_data};
    end

    always @* begin
        if (transfer) assert(left != 0 && {ba, a[8:0]} == asked[10:0] && asked_write == (command == WRITE));
        if (transfer && here) assert(row == asked[23:11]);
        if (command == WRITE) assert(dq == asked_data);
        assert(ready == (loaded && left == transfer));
        assert(read_valid == read_ago[4]);
        if (read_valid) assert(read_data == last_data_in);
        assert(waited <= `LONGEST_WAIT);

        `REACH(command == WRITE && read_ago[4] && here);
    end

`ifdef INDUCTION
    (* hierconn *) wire \dut.awake_q , \dut.configured_q , \dut.writing_q , \dut.hit_q ;
    (* hierconn *) wire \dut.open_0_q , \dut.open_1_q , \dut.open_2_q , \dut.open_3_q ;
    (* hierconn *) wire [12:0] \dut.rows_0_q , \dut.rows_1_q , \dut.rows_2_q , \dut.rows_3_q , \dut.row_q ;
    (* hierconn *) wire [13:0] \dut.timer_q ;
    (* hierconn *) wire [3:0] \dut.refreshes_owed_q ;
    (* hierconn *) wire [4:0] \dut.words_q ;
    (* hierconn *) wire [1:0] \dut.bank_q ;
    (* hierconn *) wire [8:0] \dut.column_q ;
    (* hierconn *) wire [15:0] \dut.word_q ;
    wire [3:0] owed = \dut.refreshes_owed_q ;
    wire [3:0] opens = {\dut.open_3_q , \dut.open_2_q , \dut.open_1_q , \dut.open_0_q };
    wire [63:0] rows = {3'b0, \dut.rows_3_q , 3'b0, \dut.rows_2_q , 3'b0, \dut.rows_1_q , 3'b0, \dut.rows_0_q };
    wire [13:0] timer = \dut.timer_q ;

    // Cycles until the refresh that is owed, and until the next word if none is.
    (* hierconn *) wire [2:0] \dut.pause_q , \dut.until_close_q ;
    wire [5:0] pause = \dut.pause_q , until_close = \dut.until_close_q ;
    wire [5:0] closing = (pause > until_close ? pause : until_close) + `T_RP;
    wire [5:0] to_refresh = opens ? closing : pause;
    wire [5:0] to_row = \dut.hit_q ? pause : (opens[\dut.bank_q ] ? closing : pause) + `T_RCD;
    wire [5:0] turn_round = !asked_write ? 0 : read_ago[1] ? 3 : read_ago[2] ? 2 : read_ago[3];
    wire [5:0] to_word = to_row > turn_round ? to_row : turn_round;

    always @* begin
        assert(\dut.awake_q == precharged && \dut.configured_q == loaded && \dut.words_q == left);
        assert(precharged ? powered == `POWER_UP : timer == powered && powered <= `POWER_UP);
        assert(first_refreshes <= 8 && (precharged || first_refreshes == 0 && owed == 0 && !loaded));
        if (loaded) assert(first_refreshes == 8 && owed <= 1 && timer <= `REFRESH_INTERVAL);
        if (loaded) assert(behind <= timer + (owed ? `REFRESH_INTERVAL : 0));
        assert(pause <= (opens ? 1 : 4) && until_close <= 3 && (!\dut.hit_q || opens[\dut.bank_q ]));
        if (loaded && owed) assert(timer + to_refresh <= 6);
        if (left == 0) assert(waited == 0);
        else if (owed) assert(waited + to_refresh + 7 <= `LONGEST_WAIT);
        else assert(waited + to_word <= (timer <= waited + 8 ? `LONGEST_WAIT : 7));
        if (!loaded) assert(behind == 0 && left == 0 && opens == 0 && !\dut.hit_q );
        if (!loaded && precharged) assert(first_refreshes + owed == 8);
        assert(open == opens[bank] && (!open || row == rows[{bank, 4'b0} +: 13]));
        if (\dut.hit_q && \dut.bank_q == bank) assert(open && row == \dut.row_q );
        if (left != 0)
            assert({asked_write, asked, asked_data}
                == {\dut.writing_q , \dut.row_q , \dut.bank_q , \dut.column_q , \dut.word_q });
    end
`endif
endmodule
