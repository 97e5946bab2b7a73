#include "number.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static const char DIGITS[] = "0123456789";

static bool is_plain_number(const char *at) {
    at += *at == '+' || *at == '-';
    size_t digits = strspn(at, DIGITS);
    at += digits;
    if (*at == '.') {
        const size_t decimals = strspn(++at, DIGITS);
        digits += decimals;
        at += decimals;
    }
    if (digits && (*at == 'e' || *at == 'E')) {
        at += at[1] == '+' || at[1] == '-' ? 2 : 1;
        digits = strspn(at, DIGITS);
        at += digits;
    }
    return digits && !*at;
}

const char *parse_number(const char *text, char decimal_mark, double *out) {
    char plain[400];
    const bool typeset_minus = !strncmp(text, "\xe2\x88\x92", 3);
    if (!*text) {
        return "is missing";
    }
    if (strlen(text) >= sizeof plain) {
        return "is too long for a number";
    }
    strcpy(plain, text + 2 * typeset_minus);
    if (typeset_minus) {
        plain[0] = '-';
    }

    const bool has_point = strchr(plain, '.');
    char *comma = strchr(plain, ',');
    if (comma) {
        *comma = '.';
    }
    if (!strpbrk(plain, DIGITS)) {
        return "is not a number; fill it in, or remove the row";
    }
    if (!is_plain_number(plain)) {
        return "is not a plain number; write it like -1234.5, without units or separators";
    }
    if (comma && decimal_mark != ',') {
        return "has a comma; pass --decimal-comma if that is the decimal mark, or remove thousands separators";
    }
    if (has_point && decimal_mark == ',') {
        return "has a point, though --decimal-comma was given; remove thousands separators";
    }
    /* The program never calls setlocale, so strtod expects a point. Adding 0 turns -0 into 0. */
    *out = strtod(plain, NULL) + 0.0;
    return fabs(*out) <= 1e100 ? NULL : "is larger than 1e100";
}

bool could_be_grouped(const char *text) {
    text += strcspn(text, ".0123456789");
    const size_t lead = strspn(text, DIGITS);
    return *text != '0' && lead >= 1 && lead <= 3 && text[lead] == '.' && strspn(text + lead + 1, DIGITS) == 3 &&
           !text[lead + 4];
}

const char *parse_id(const char *text, uint64_t *out) {
    if (!*text) {
        return "is missing";
    }
    /* Data frames write 7 as 7.0. More zeros could be a group of thousands. */
    const size_t digits = strspn(text, DIGITS);
    if (!digits || (text[digits] && strcmp(text + digits, ".0"))) {
        return "is not a whole number of plain digits";
    }
    *out = 0;
    for (size_t i = 0; i < digits; i++) {
        const unsigned digit = (unsigned)(text[i] - '0');
        if (*out > (UINT64_MAX - digit) / 10) {
            return "does not fit in 64 bits";
        }
        *out = *out * 10 + digit;
    }
    return NULL;
}
