// An example timing controller: gamma, matrix, RGBW, expansion and FRC, one pixel a clock.
//
// It is written to be read and simulated. A real design would pipeline the stages and the divider.
// Pixels arrive row by row, frame after frame. Buses are {W, B, G, R}, 16 bits each.

module tcon (
    input  wire        clock,
    input  wire        reset,
    input  wire        in_valid,
    input  wire [47:0] in_pixel,
    output reg         out_valid,
    output reg  [63:0] out_pixel
);
`include "params.vh"

    localparam integer DROPPED_BITS = EXPAND_BITS - DRIVE_BITS;
    localparam integer SEGMENT = 16384;

    reg        [15:0] gamma_rom  [0:(3 << INPUT_BITS) - 1];
    reg signed [31:0] matrix_rom [0:11];
    reg        [21:0] linear_rom [0:(3 << GAMMA_BITS) - 1];
    reg        [15:0] code_rom   [0:12 * SEGMENT - 1];
    reg        [15:0] expand_rom [0:(1 << GAMMA_BITS) - 1];
    reg        [3:0]  frc_rom    [0:(FRC_FRAMES * FRC_ROWS * FRC_COLUMNS << DROPPED_BITS) - 1];

    initial begin
        if (HAS_GAMMA) $readmemh("gamma.hex", gamma_rom);
        if (HAS_MATRIX) $readmemh("matrix.hex", matrix_rom);
        if (RGBW_LINEAR) $readmemh("rgbw_to_linear.hex", linear_rom);
        if (RGBW_LINEAR) $readmemh("rgbw_to_code.hex", code_rom);
        if (HAS_EXPAND) $readmemh("expand.hex", expand_rom);
        $readmemh("frc.hex", frc_rom);
    end

    function [47:0] gamma(input [47:0] pixel);
        integer c;
        for (c = 0; c < 3; c = c + 1) gamma[16 * c +: 16] = gamma_rom[3 * pixel[16 * c +: 16] + c];
    endfunction

    function [47:0] matrix(input [47:0] pixel);
        integer c, k, sum;
        for (c = 0; c < 3; c = c + 1) begin
            sum = matrix_rom[4 * c + 3] + (1 << MATRIX_FRACTION_BITS) / 2;
            for (k = 0; k < 3; k = k + 1)
                sum = sum + matrix_rom[4 * c + k] * $signed({1'b0, pixel[16 * k +: 16]});
            sum = sum >>> MATRIX_FRACTION_BITS;
            matrix[16 * c +: 16] = sum < 0 ? 0 : sum >> GAMMA_BITS ? (1 << GAMMA_BITS) - 1 : sum;
        end
    endfunction

    function [63:0] to_linear(input [47:0] pixel, input integer c);
        to_linear = RGBW_LINEAR ? linear_rom[3 * pixel[16 * c +: 16] + c] : pixel[16 * c +: 16];
    endfunction

    function [15:0] to_code(input [63:0] light, input integer c);
        if (!RGBW_LINEAR) to_code = light;
        else if (light < SEGMENT) to_code = code_rom[4 * light + c];
        else if (light < 16 * SEGMENT) to_code = code_rom[4 * (SEGMENT + (light >> 4)) + c];
        else to_code = code_rom[4 * (2 * SEGMENT + (light >> 8)) + c];
    endfunction

    function [63:0] luminance(input [47:0] pixel);
        luminance = 3 * to_linear(pixel, 0) + 6 * to_linear(pixel, 1) + to_linear(pixel, 2);
    endfunction

    function [63:0] rgbw(input [47:0] first, input [47:0] second);
        integer c;
        reg [191:0] mean;
        reg [63:0] white, total;
        begin
            white = ~64'd0;
            for (c = 0; c < 3; c = c + 1) begin
                mean[64 * c +: 64] = (to_linear(first, c) + to_linear(second, c)) >> 1;
                if (mean[64 * c +: 64] < white) white = mean[64 * c +: 64];
            end
            total = luminance(first) + luminance(second);
            if (RGBW_BY_RATIO && total != 0) white = luminance(second) * white / total;
            if (white > RGBW_WHITE_LIMIT) white = RGBW_WHITE_LIMIT;
            for (c = 0; c < 3; c = c + 1) rgbw[16 * c +: 16] = to_code(mean[64 * c +: 64] - white, c);
            rgbw[63:48] = to_code(white, 3);
        end
    endfunction

    function [63:0] expand(input [63:0] pixel);
        integer c;
        for (c = 0; c < 4; c = c + 1) expand[16 * c +: 16] = expand_rom[pixel[16 * c +: 16]];
    endfunction

    function [63:0] frc(input [63:0] pixel, input integer phase, input integer row, input integer column);
        integer c, tile, code;
        for (c = 0; c < 4; c = c + 1) begin
            tile = (phase << DROPPED_BITS) + pixel[16 * c +: 16] % (1 << DROPPED_BITS);
            code = (pixel[16 * c +: 16] >> DROPPED_BITS)
                + frc_rom[(tile * FRC_ROWS + row % FRC_ROWS) * FRC_COLUMNS + column % FRC_COLUMNS][c];
            frc[16 * c +: 16] = code >> DRIVE_BITS ? (1 << DRIVE_BITS) - 1 : code;
        end
    endfunction

    integer x, y, phase;
    reg [63:0] value;
    reg [47:0] held, current;

    always @(posedge clock) begin
        out_valid <= 0;
        if (reset) begin
            x <= 0;
            y <= 0;
            phase <= 0;
        end else if (in_valid) begin
            current = HAS_GAMMA ? gamma(in_pixel) : in_pixel;
            if (HAS_MATRIX) current = matrix(current);
            held <= current;
            // An RGBW pixel is complete on an odd column. A last even one pairs with itself.
            if (!HAS_RGBW || x % 2 == 1 || x == WIDTH - 1) begin
                value = HAS_RGBW ? rgbw(x % 2 == 1 ? held : current, current) : current;
                if (HAS_EXPAND) value = expand(value);
                out_pixel <= frc(value, phase, y, x >> HAS_RGBW);
                out_valid <= 1;
            end
            x <= (x + 1) % WIDTH;
            if (x == WIDTH - 1) y <= (y + 1) % HEIGHT;
            if (x == WIDTH - 1 && y == HEIGHT - 1) phase <= (phase + 1) % FRC_FRAMES;
        end
    end
endmodule
