// Feeds stimulus.hex to the controller, writes what it drives to dump.hex, and checks that
// against expected_drive.hex.
//
//     iverilog -o tcon.vvp tcon_tb.v tcon.v && vvp tcon.vvp

module tcon_tb;
`include "params.vh"

    localparam integer CHANNELS = 3 + HAS_RGBW;
    localparam integer INPUTS = FRAMES * HEIGHT * WIDTH;
    localparam integer OUTPUTS = FRAMES * HEIGHT * ((WIDTH + HAS_RGBW) >> HAS_RGBW);

    reg [15:0] stimulus [0:3 * INPUTS - 1];
    reg [15:0] expected [0:CHANNELS * OUTPUTS - 1];

    reg clock = 0, reset = 1, in_valid = 0;
    reg [47:0] in_pixel;
    wire out_valid;
    wire [63:0] out_pixel;
    integer dump, i, c, seen = 0, wrong = 0;

    tcon under_test (clock, reset, in_valid, in_pixel, out_valid, out_pixel);

    task tick;
        begin
            #1 clock = 1;
            #1 clock = 0;
        end
    endtask

    initial begin
        $readmemh("stimulus.hex", stimulus);
        $readmemh("expected_drive.hex", expected);
        dump = $fopen("dump.hex");
        tick;
        reset = 0;
        in_valid = 1;
        for (i = 0; i < INPUTS; i = i + 1) begin
            in_pixel = {stimulus[3 * i + 2], stimulus[3 * i + 1], stimulus[3 * i]};
            tick;
            if (out_valid) begin
                for (c = 0; c < CHANNELS; c = c + 1) begin
                    $fwrite(dump, "%h%s", out_pixel[16 * c +: DRIVE_BITS], c == CHANNELS - 1 ? "\n" : " ");
                    if (out_pixel[16 * c +: 16] !== expected[CHANNELS * seen + c]) wrong = wrong + 1;
                end
                seen = seen + 1;
            end
        end
        $fclose(dump);
        if (wrong != 0 || seen != OUTPUTS)
            $fatal(1, "FAIL: %0d values differ, in %0d of %0d pixels seen", wrong, seen, OUTPUTS);
        $display("PASS: %0d pixels", seen);
        $finish;
    end
endmodule
