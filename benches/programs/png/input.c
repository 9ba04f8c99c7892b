// Writes a seeded image with libpng's default filters and compression: `input photograph|screenshot FILE`.
#include <png.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>

static uint32_t hash(uint32_t x, uint32_t y, uint32_t seed) {
    uint32_t h = x * 0x9E3779B1u ^ y * 0x85EBCA77u ^ seed * 0xC2B2AE3Du;
    h = (h ^ h >> 15) * 0x2C1B3C6Du;
    h = (h ^ h >> 12) * 0x297A2D39u;
    return h ^ h >> 15;
}

// Random values from -128 to 127 on a grid with a step of `1 << scale`, and slopes between them.
static int noise(int x, int y, int scale, int seed) {
    int size = 1 << scale, sum = 0;
    for (int corner = 0; corner < 4; corner++) {
        int right = corner & 1, down = corner >> 1;
        int weight = (right ? x % size : size - x % size) * (down ? y % size : size - y % size);
        sum += weight * (int)(hash(x / size + right, y / size + down, seed) & 255);
    }
    return (sum >> 2 * scale) - 128;
}

// Shapes of every size, patches of colour, and a sensor's noise.
static void photograph(int x, int y, uint8_t *pixel) {
    int light = 128;
    for (int scale = 1; scale <= 9; scale += 2) light += noise(x, y, scale, scale) * (scale + 1) / 28;
    for (int channel = 0; channel < 3; channel++) {
        int value = light + noise(x, y, 7, 10 + channel) / 5 + (int)(hash(x, y, 20 + channel) % 3);
        pixel[channel] = value < 0 ? 0 : value > 255 ? 255 : value;
    }
}

// Windows with title bars, on a gradient. Most hold lines of smoothed letters, and some a picture.
static void screenshot(int x, int y, uint8_t *pixel) {
    int window = x / 960 + y / 720 * 4, left = x % 960, top = y % 720;
    uint32_t colour = window % 3 == 0 ? 0x202428 : 0xFAFAFA;
    if (left < 24 || top < 24) {
        colour = 0x304060 + y / 24 * 0x010101;
    } else if (top < 60) {
        colour = 0xD0D4D8 - top / 4 * 0x010101;
    } else if (window % 5 == 2 && left > 560 && top > 420) {
        photograph(x, y, pixel);
        pixel[3] = 255;
        return;
    } else if (left >= 40 && left < 40 + (int)(hash(window, top / 20, 1) % 900) && top % 20 < 14) {
        int letter = hash(window * 100 + left / 10, top / 20, 2) % 48;
        int ink = letter < 8 || left % 10 > 7 ? 0 : noise(left % 10, top % 20, 1, letter) / 24;
        if (ink > 0) colour ^= ink * 0x2A2A2A;
    }
    for (int channel = 0; channel < 4; channel++) pixel[channel] = (colour << 8 | 255) >> (24 - 8 * channel);
}

int main(int count, char **arguments) {
    if (count != 3) return 2;
    int is_photograph = strcmp(arguments[1], "photograph") == 0;
    int width = is_photograph ? 4000 : 3840, height = is_photograph ? 3000 : 2160;
    FILE *file = fopen(arguments[2], "wb");
    png_structp png = png_create_write_struct(PNG_LIBPNG_VER_STRING, NULL, NULL, NULL);
    png_infop info = png_create_info_struct(png);
    if (!file || setjmp(png_jmpbuf(png))) return 1;
    png_init_io(png, file);
    png_set_IHDR(png, info, width, height, 8, is_photograph ? PNG_COLOR_TYPE_RGB : PNG_COLOR_TYPE_RGBA, 0, 0, 0);
    png_write_info(png, info);
    static uint8_t row[4 * 4000];
    for (int y = 0; y < height; y++) {
        for (int x = 0; x < width; x++) is_photograph ? photograph(x, y, row + 3 * x) : screenshot(x, y, row + 4 * x);
        png_write_row(png, row);
    }
    png_write_end(png, NULL);
    return fclose(file) != 0;
}
