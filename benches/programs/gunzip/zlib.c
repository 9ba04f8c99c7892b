// gunzip on zlib, from standard input to standard output.
#include <stdio.h>
#include <unistd.h>
#include <zlib.h>

// With large buffers, zlib stays in its fast loop and seldom copies to its window.
static unsigned char input[1 << 18], output[1 << 19];

int main(void) {
    z_stream stream = {0};
    int status = inflateInit2(&stream, 16 + MAX_WBITS);
    for (ssize_t count; (count = read(0, input, sizeof input)) > 0;) {
        stream.next_in = input;
        stream.avail_in = (uInt)count;
        do {
            if (status == Z_STREAM_END) inflateReset(&stream);
            stream.next_out = output;
            stream.avail_out = sizeof output;
            status = inflate(&stream, Z_NO_FLUSH);
            if (status != Z_OK && status != Z_STREAM_END && status != Z_BUF_ERROR) return 1;
            fwrite(output, 1, sizeof output - stream.avail_out, stdout);
        } while (stream.avail_in > 0 || (stream.avail_out == 0 && status != Z_STREAM_END));
    }
    return status != Z_STREAM_END;
}
