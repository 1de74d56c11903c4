#include "base/text.h"

#include "base/file.h"

#include <ctype.h>
#include <iconv.h>
#include <string.h>

static const char *wide_encoding(const uint8_t *bytes, size_t size) {
    if (size >= 4 && (memcmp(bytes, "\xFF\xFE\0\0", 4) == 0 || memcmp(bytes, "\0\0\xFE\xFF", 4) == 0)) {
        return bytes[0] ? "UTF-32LE" : "UTF-32BE";
    }
    if (size < 2) {
        return NULL;
    }
    // Without a byte-order mark, UTF-16 shows by the zero beside its first letter.
    if (memcmp(bytes, "\xFF\xFE", 2) == 0 || (bytes[0] && !bytes[1])) {
        return "UTF-16LE";
    }
    return memcmp(bytes, "\xFE\xFF", 2) == 0 || (!bytes[0] && bytes[1]) ? "UTF-16BE" : NULL;
}

static bool convert(const char *encoding, const uint8_t *bytes, size_t size, char *text, size_t room) {
    iconv_t converter = iconv_open("UTF-8", encoding);
    if ((intptr_t)converter == -1) {
        return false;
    }
    char *input = NULL; // iconv only reads it, but its prototype lacks the const
    memcpy(&input, &bytes, sizeof input);
    char *end = text;
    const bool converted = iconv(converter, &input, &size, &end, &room) != (size_t)-1;
    iconv_close(converter);
    *end = '\0';
    return converted && strlen(text) == (size_t)(end - text);
}

static void normalize(char *text) {
    static const struct {
        const char *from, *to;
    } swaps[] = {{"\r\n", "\n"},        {"\r", "\n"},          {"\xEF\xBB\xBF", ""}, {"\xC2\xA0", " "},
                 {"\xE2\x80\xAF", " "}, {"\xE2\x88\x92", "-"}, {"\xE2\x80\x8B", ""}, {"\x1A", ""}};
    char *out = text;
    for (const char *in = text; *in;) {
        size_t swap = *in >= ' ' && *in <= '~' ? DV_COUNT(swaps) : 0;
        while (swap < DV_COUNT(swaps) && strncmp(in, swaps[swap].from, strlen(swaps[swap].from)) != 0) {
            swap++;
        }
        if (swap == DV_COUNT(swaps)) {
            *out++ = *in++;
            continue;
        }
        in += strlen(swaps[swap].from);
        if (swaps[swap].to[0]) {
            *out++ = swaps[swap].to[0];
        }
    }
    *out = '\0';
}

char *dv_text_decode(const uint8_t *bytes, size_t size, dv_error *error) {
    const size_t room = 3 * size; // no input byte takes more in UTF-8
    char *text = dv_alloc(room + 1, 1, error);
    if (!text || size == 0) {
        return text;
    }
    const char *wide = wide_encoding(bytes, size);
    const bool converted = wide ? convert(wide, bytes, size, text, room)
                                : convert("UTF-8", bytes, size, text, room) ||
                                      convert("WINDOWS-1252", bytes, size, text, room) ||
                                      convert("ISO-8859-1", bytes, size, text, room);
    if (!converted) {
        free(text);
        dv_error_set(error, "not a text file");
        return NULL;
    }
    normalize(text);
    return text;
}

char *dv_text_read(const char *path, int64_t limit_bytes, dv_error *error) {
    dv_bytes bytes = {0};
    char *text = dv_file_read(path, limit_bytes, &bytes, error)
                     ? dv_text_decode(bytes.items, bytes.count, error)
                     : NULL;
    free(bytes.items);
    if (!text) {
        dv_error_prefix(error, "%s", path);
    }
    return text;
}

// 0 for a control character or a stray byte.
static size_t letter_bytes(const unsigned char *at) {
    if (*at < 0x80) {
        return *at >= ' ' && *at != 0x7F;
    }
    const size_t size = *at < 0xC2 || *at > 0xF4 ? 0 : *at < 0xE0 ? 2 : *at < 0xF0 ? 3 : 4;
    for (size_t i = 1; i < size; i++) {
        if ((at[i] & 0xC0) != 0x80) {
            return 0;
        }
    }
    const bool forbidden = ((*at == 0xC2 || *at == 0xE0) && at[1] < 0xA0) || (*at == 0xED && at[1] >= 0xA0) ||
                           (*at == 0xF0 && at[1] < 0x90) || (*at == 0xF4 && at[1] >= 0x90);
    return forbidden ? 0 : size;
}

void dv_text_put(char *buffer, size_t size, const char *text) {
    size_t length = 0;
    while (text[length]) {
        const size_t valid = letter_bytes((const unsigned char *)text + length);
        const size_t step = valid ? valid : 1;
        if (length + step >= size) {
            break;
        }
        memmove(buffer + length, valid ? text + length : "?", step);
        length += step;
    }
    buffer[length] = '\0';
}

char *dv_text_next_line(char **rest) {
    char *line = *rest;
    if (*line == '\0') {
        return NULL;
    }
    char *end = line + strcspn(line, "\n");
    *rest = end + (*end != '\0');
    *end = '\0';
    return line;
}

char *dv_text_trim(char *text) {
    while (isspace((unsigned char)*text)) {
        text++;
    }
    size_t length = strlen(text);
    while (length > 0 && isspace((unsigned char)text[length - 1])) {
        text[--length] = '\0';
    }
    return text;
}

static int fold(char letter) {
    if (letter == '-' || letter == ' ') {
        return '_';
    }
    return letter >= 'A' && letter <= 'Z' ? letter - 'A' + 'a' : (unsigned char)letter;
}

bool dv_same_word(const char *a, const char *b) {
    while (*a && fold(*a) == fold(*b)) {
        a++;
        b++;
    }
    return *a == '\0' && *b == '\0';
}

int dv_edit_distance(const char *a, const char *b) {
    enum { LONGEST = 96 };
    const int length = (int)strnlen(b, LONGEST);
    int row[LONGEST + 1] = {0};
    for (int j = 0; j <= length; j++) {
        row[j] = j;
    }
    for (int i = 0; i < LONGEST && a[i]; i++) {
        int diagonal = row[0]++;
        for (int j = 1; j <= length; j++) {
            const int changed = diagonal + (fold(a[i]) != fold(b[j - 1]));
            diagonal = row[j];
            row[j] = dv_min_int(changed, dv_min_int(row[j], row[j - 1]) + 1);
        }
    }
    return row[length];
}

int dv_natural_compare(const char *a, const char *b) {
    while (*a || *b) {
        if (isdigit((unsigned char)*a) && isdigit((unsigned char)*b)) {
            a += strspn(a, "0");
            b += strspn(b, "0");
            const size_t a_digits = strspn(a, "0123456789");
            const size_t b_digits = strspn(b, "0123456789");
            const int order = a_digits == b_digits ? strncmp(a, b, a_digits) : a_digits < b_digits ? -1 : 1;
            if (order != 0) {
                return order;
            }
            a += a_digits;
            b += b_digits;
        } else if (fold(*a) != fold(*b)) {
            return fold(*a) - fold(*b);
        } else {
            a++;
            b++;
        }
    }
    return 0;
}
