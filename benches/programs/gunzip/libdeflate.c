// gunzip on libdeflate, which cannot stream: it needs all of a member, and room for all of its output.
#include <libdeflate.h>
#include <stdio.h>
#include <sys/mman.h>
#include <sys/stat.h>

enum { ROOM = 1 << 26 };

int main(void) {
    struct stat file;
    if (fstat(0, &file) != 0) return 1;
    size_t size = (size_t)file.st_size;
    const char *input = mmap(NULL, size, PROT_READ, MAP_PRIVATE | MAP_POPULATE, 0, 0);
    char *output = mmap(NULL, ROOM, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (input == MAP_FAILED || output == MAP_FAILED) return 1;
    madvise(output, ROOM, MADV_HUGEPAGE);
    struct libdeflate_decompressor *decoder = libdeflate_alloc_decompressor();
    for (size_t at = 0, taken, given; at < size; at += taken) {
        if (libdeflate_gzip_decompress_ex(decoder, input + at, size - at, output, ROOM, &taken, &given)) return 1;
        fwrite(output, 1, given, stdout);
    }
    return 0;
}
