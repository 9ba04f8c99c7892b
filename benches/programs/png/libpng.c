// A PNG file on standard input to 8-bit RGBA on standard output, by libpng, with no gamma.
#include <png.h>
#include <stdio.h>
#include <stdlib.h>

int main(void) {
    static char buffer[1 << 18];
    setvbuf(stdin, buffer, _IOFBF, sizeof buffer);
    png_structp png = png_create_read_struct(PNG_LIBPNG_VER_STRING, NULL, NULL, NULL);
    png_infop info = png_create_info_struct(png);
    if (setjmp(png_jmpbuf(png))) return 1;
    png_init_io(png, stdin);
    png_set_compression_buffer_size(png, sizeof buffer);
    png_read_info(png, info);
    png_set_expand(png);
    png_set_strip_16(png);
    png_set_gray_to_rgb(png);
    png_set_add_alpha(png, 255, PNG_FILLER_AFTER);
    int passes = png_set_interlace_handling(png);
    png_read_update_info(png, info);

    size_t stride = png_get_rowbytes(png, info), height = png_get_image_height(png, info);
    png_bytep pixels = malloc(stride * height);
    if (!pixels) return 1;
    for (int pass = 0; pass < passes; pass++)
        for (size_t y = 0; y < height; y++) png_read_row(png, pixels + y * stride, NULL);
    png_read_end(png, NULL);
    return fwrite(pixels, stride, height, stdout) != height;
}
