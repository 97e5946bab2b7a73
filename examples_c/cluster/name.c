#include "name.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>

static const char *const WORDS[] = {
    [MEANS_ID] = " id uid uuid mmsi ",
    [MEANS_TIME] = " t time timestamp timestep step frame date datetime epoch ",
    [MEANS_Z] = " z zs zu alt altitude elev elevation height depth ",
    [MEANS_LONGITUDE] = " lon long lng longitude ",
    [MEANS_LATITUDE] = " lat latitude ",
    [MEANS_KILOMETRES] = " km ",
};

static char lower(char c) {
    return (char)tolower((unsigned char)c);
}

bool is_same_name(const char *a, const char *b) {
    while (*a && lower(*a) == lower(*b)) {
        a++;
        b++;
    }
    return !*a && !*b;
}

/* A word ends with its letters, or where a capital follows a small one. Bytes past ASCII count as letters. */
static size_t word_length(const char *text) {
    const unsigned char *at = (const unsigned char *)text;
    size_t length = 0;
    while (isalpha(at[length]) || at[length] >= 0x80) {
        length++;
        if (islower(at[length - 1]) && isupper(at[length])) {
            break;
        }
    }
    return length;
}

static enum meaning meaning_of_word(const char *word, size_t length) {
    char spaced[16];
    if (length + sizeof "  " > sizeof spaced) {
        return MEANS_NOTHING;
    }
    snprintf(spaced, sizeof spaced, " %.*s ", (int)length, word);
    for (char *c = spaced; *c; c++) {
        *c = lower(*c);
    }
    for (size_t meaning = MEANS_ID; meaning < sizeof WORDS / sizeof *WORDS; meaning++) {
        if (strstr(WORDS[meaning], spaced)) {
            return (enum meaning)meaning;
        }
    }
    return MEANS_NOTHING;
}

bool is_synonym(const char *a, const char *b) {
    const enum meaning meaning = meaning_of_word(a, strlen(a));
    return meaning != MEANS_NOTHING && !strchr(a, ' ') && meaning == meaning_of_word(b, strlen(b));
}

enum meaning meaning_of(const char *name) {
    enum meaning meaning = MEANS_NOTHING;
    while (*name && meaning == MEANS_NOTHING) {
        const size_t length = word_length(name);
        meaning = meaning_of_word(name, length);
        name += length ? length : 1;
    }
    return meaning;
}
