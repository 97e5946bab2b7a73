#include "text.h"

#include "../support.h"

#include <errno.h>
#include <stdarg.h>
#include <string.h>

static const char *file_name = "";

struct encoding {
    const char *mark;
    size_t mark_size, unit_size;
    bool big_endian;
};

/* UTF-32's mark starts with UTF-16's, so it comes first. The last entry matches any file. */
static const struct encoding ENCODINGS[] = {
    {"\xff\xfe\0\0", 4, 4, false}, {"\0\0\xfe\xff", 4, 4, true},  {"\xff\xfe", 2, 2, false},
    {"\xfe\xff", 2, 2, true},      {"\xef\xbb\xbf", 3, 1, false}, {"", 0, 1, false},
};

void stop(size_t line, const char *format, ...) {
    fprintf(stderr, "cluster: %s: ", file_name);
    if (line) {
        fprintf(stderr, "line %zu: ", line);
    }
    va_list arguments;
    va_start(arguments, format);
    vfprintf(stderr, format, arguments);
    va_end(arguments);
    fputc('\n', stderr);
    exit(1);
}

void warning(const char *format, ...) {
    fprintf(stderr, "cluster: %s: warning: ", file_name);
    va_list arguments;
    va_start(arguments, format);
    vfprintf(stderr, format, arguments);
    va_end(arguments);
    fputc('\n', stderr);
}

static unsigned char *load_bytes(const char *path, size_t *size) {
    FILE *file = strcmp(path, "-") ? fopen(path, "rb") : stdin;
    file_name = file == stdin ? "standard input" : path;
    if (!file) {
        stop(0, "%s", strerror(errno));
    }
    unsigned char *bytes = NULL;
    *size = 0;
    for (size_t chunk = 1 << 16; !feof(file); chunk = *size) {
        bytes = resize(bytes, *size + chunk, 1);
        *size += fread(bytes + *size, 1, chunk, file);
        if (ferror(file)) {
            stop(0, "%s", strerror(errno));
        }
    }
    fclose(file);
    return bytes;
}

static uint32_t read_unit(const unsigned char *bytes, const struct encoding *encoding) {
    uint32_t unit = 0;
    for (size_t i = 0; i < encoding->unit_size; i++) {
        unit = unit << 8 | bytes[encoding->big_endian ? i : encoding->unit_size - 1 - i];
    }
    return unit;
}

/* Characters past U+FFFF cannot be part of a name or a number, and become U+FFFD. */
static char *write_utf8(char *out, uint32_t unit) {
    if (unit > 0xffff || (unit >= 0xd800 && unit < 0xe000)) {
        unit = 0xfffd;
    }
    if (unit >= 0x800) {
        *out++ = (char)(0xe0 | unit >> 12);
        *out++ = (char)(0x80 | (unit >> 6 & 0x3f));
    } else {
        *out++ = (char)(0xc0 | unit >> 6);
    }
    *out++ = (char)(0x80 | (unit & 0x3f));
    return out;
}

char *load_text(const char *path) {
    size_t size, line = 1;
    unsigned char *bytes = load_bytes(path, &size);
    const struct encoding *encoding = ENCODINGS;
    while (size < encoding->mark_size || memcmp(bytes, encoding->mark, encoding->mark_size)) {
        encoding++;
    }

    const size_t width = encoding->unit_size;
    char *text = resize(NULL, size / width + 2, width == 1 ? 1 : 3), *out = text;
    uint32_t previous = 0;
    for (size_t at = encoding->mark_size; at < size; at += width) {
        if (size - at < width) {
            stop(line, "the file ends in the middle of a character");
        }
        const uint32_t unit = read_unit(bytes + at, encoding);
        if (unit == 0) {
            stop(line, "a zero byte: this is not text, or it is UTF-16 without a byte-order mark; "
                       "save it as CSV in UTF-8");
        } else if (unit == '\r' || unit == '\n') {
            if (unit == '\r' || previous != '\r') {
                *out++ = '\n';
                line++;
            }
        } else if (unit == 0x1a && at + width == size) {
            break; /* the end-of-file mark of DOS tools */
        } else if (unit < 0x80 || width == 1) {
            *out++ = (char)unit;
        } else {
            out = write_utf8(out, unit);
        }
        previous = unit;
    }
    if (out > text && out[-1] != '\n') {
        *out++ = '\n';
    }
    *out = '\0';
    free(bytes);
    return text;
}
