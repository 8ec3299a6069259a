// After the bytes of all-notes-off, whatever came before them, no key holds a voice of that channel;
// and with the pedal up, nothing does. Until a new note takes the voice, no write of the engine's
// can then open its gate, and a visit to it does not end without closing it.
//
// The proof follows one arbitrary voice and one channel.
module properties(input clock);
    `include "module.svh"

`ifdef INDUCTION
    (* anyconst *) reg [7:0] voice;
    (* anyconst *) reg [3:0] channel;
`else
    wire [7:0] voice = 2;
    wire [3:0] channel = 0;
`endif
    (* hierconn *) wire [15:0] \dut.processor.roster.entries.peek_address ;
    assign \dut.processor.roster.entries.peek_address = voice;
    (* hierconn *) wire [31:0] \dut.processor.roster.entries.peek_data , \dut.processor.roster.entries.read_data ;
    (* hierconn *) wire [31:0] \dut.processor.roster.judged_q ;
    (* hierconn *) wire [15:0] \dut.processor.roster.pedals_q ;
    (* hierconn *) wire [7:0] \dut.processor.roster.selected_q , \dut.parser.status_q , \dut.parser.datum_q ;
    (* hierconn *) wire [3:0] \dut.processor.roster.doing_q ;
    (* hierconn *) wire [5:0] \dut.processor.roster.effect_q ;
    (* hierconn *) wire [8:0] \dut.parser.token_q ;
    (* hierconn *) wire [23:0] \dut.parser.said_q ;
    (* hierconn *) wire \dut.parser.has_datum_q ;
    wire [31:0] entry = \dut.processor.roster.entries.peek_data , judged = \dut.processor.roster.judged_q ;
    wire [7:0] selected = \dut.processor.roster.selected_q ;
    wire [3:0] doing = \dut.processor.roster.doing_q ;
    wire [8:0] token = \dut.parser.token_q ;
    wire is_ours = entry[27:24] == channel, down = entry[28], held = entry[29], young = entry[30];
    wire is_passing = writing && here == voice;

    // One after the status byte, two after the controller's number; and then it has been said.
    reg [1:0] bytes = 0;
    reg said = 0, owed = 0, ended = 0, pedalled = 0, visiting = 0;
    wire is_real_time = token >= 9'hf8 && token < 9'hff;
    always @(posedge clock) begin
        said <= parsing[0] && bytes == 2 && token < 9'h80;
        if (parsing[0] && !is_real_time)
            bytes <= token == {5'hb, channel} || (bytes == 2 && token < 9'h80) ? 1
                   : bytes == 1 && token == `ALL_NOTES_OFF ? 2 : 0;
        if (is_passing && doing == `Errand_Hold ) ended <= 0;
        if (is_passing && owed) {owed, ended} <= 2'b01;
        if (said) {owed, ended, pedalled} <= {2'b10, \dut.processor.roster.pedals_q [channel]};
        if (done && op == `Op_Roster && field == `Errand_Look ) visiting <= 1;
        if (grant && writes && register == (`CONTROL | selected << 6)) visiting <= 0;
        if (halt) {bytes, said, owed, ended, visiting} <= 0;
    end

    wire is_released = ended && is_ours && !pedalled;
    always @* if (!halt) begin
        assume(voice < `VOICES);
        // A core that has been reset waits for the loader before its engine starts again.
        if (was_halted) assume(idle);

        if (idle) assert(!owed);
        if (ended && is_ours) assert(!down && !young && (!held || pedalled));
        if (is_released && request && writes && register == (`CONTROL | voice << 6)) assert(!value[0]);
        if (op == `Op_Wait ) assert(!visiting);
        `REACH(is_released && request && writes && register == (`CONTROL | voice << 6));

`ifdef INDUCTION
        if (bytes != 0)
            assert(\dut.parser.status_q == {4'hb, channel} && \dut.parser.has_datum_q == (bytes == 2));
        if (bytes == 2) assert(\dut.parser.datum_q == `ALL_NOTES_OFF);
        assert(bytes != 3);
        if (said) assert(parsing[1]);
        if (said || owed) assert(\dut.parser.said_q [15:0] == {8'd`ALL_NOTES_OFF, 4'hb, channel});
        if (owed) begin
            assert(doing == `Errand_Heed && is_wide && \dut.processor.roster.effect_q == {2'b01, pedalled, 3'b100});
            assert(is_passing || (reading && ahead <= voice));
            assert(!ended);
        end
        if (reading && writing) assert(is_wide && here + 8'd1 == ahead);
        if (reading && is_wide) assert(ahead < `VOICES);
        if (is_passing) assert(\dut.processor.roster.entries.read_data == entry);
        if (!is_wide && !idle) assert(op == `Op_Roster && begun);
        if (!is_wide && reading) assert(ahead == selected);
        if (!is_wide && writing) assert(here == selected);
        if (!is_wide && !reading && !writing && selected == voice && ended) assert(judged == entry);
        if (op != `Op_Read && op != `Op_Write || !begun) assert(!request);
        if (op == `Op_Read || op == `Op_Write ) assert(field[14:6] == 0 || !field[15]);
        if (op == `Op_Roster && field == `Errand_Look ) assert(counter == `LOOK + 1);
        if (visiting) assert(counter == `LOOK + 2 ? op == `Op_Store :
            counter == `LOOK + 3 ? op == `Op_Read :
            counter == `LOOK + 4 && op == `Op_Write && field == `CONTROL && !\dut.processor.granted_q );
`endif
    end
    (* hierconn *) wire \dut.processor.granted_q ;
endmodule
