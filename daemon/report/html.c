#include "report/html.h"

#include "common/escape.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

static void append_escaped(Buffer *out, const char *text, size_t size)
{
    Buffer visible = {0};
    escape_append(&visible, text, size, ESCAPE_PARAGRAPH);
    for (size_t i = 0; i < visible.size; i++) {
        if (strchr("<>&\"'", visible.data[i]) != NULL) {
            buffer_format(out, "&#%d;", visible.data[i]);
        } else {
            buffer_append(out, &visible.data[i], 1);
        }
    }
    buffer_free(&visible);
}

void html_text(Buffer *out, const char *text)
{
    append_escaped(out, text, strlen(text));
}

void html_value(Buffer *out, const Object *text)
{
    msgpack_object_str bytes = object_text(text);
    append_escaped(out, bytes.ptr, bytes.size);
}

void html_short_text(Buffer *out, const char *text, size_t limit)
{
    size_t size = 0;
    for (size_t characters = 0; text[size] != '\0'; size++) {
        bool starts_character = (text[size] & 0xc0) != 0x80;
        if (starts_character && characters++ == limit) {
            break;
        }
    }
    append_escaped(out, text, size);
    buffer_format(out, "%s", text[size] != '\0' ? "…" : "");
}

Label label_number(double number, int digits)
{
    Label label = {"–"};
    if (isfinite(number)) {
        snprintf(label.text, sizeof label.text, "%.*g", digits, number == 0 ? 0 : number);
    }
    return label;
}

Label label_residual(double residual)
{
    Label label = label_number(residual, 2);
    if (isfinite(residual) && residual != 0) {
        snprintf(label.text, sizeof label.text, "%.1e", residual);
    }
    return label;
}

Label label_count(uint64_t count)
{
    char digits[24];
    int length = snprintf(digits, sizeof digits, "%" PRIu64, count);
    Label label = {""};
    size_t size = 0;
    for (int i = 0; i < length; i++) {
        if (i > 0 && (length - i) % 3 == 0) {
            label.text[size++] = ',';
        }
        label.text[size++] = digits[i];
    }
    return label;
}

Label label_bytes(uint64_t bytes)
{
    static const char *const UNITS[] = {"B", "kB", "MB", "GB", "TB", "PB", "EB"};
    double amount = (double)bytes;
    size_t unit = 0;
    while (amount >= 999.5) {
        amount /= 1000;
        unit++;
    }
    Label label;
    snprintf(label.text, sizeof label.text, "%.3g %s", amount, UNITS[unit]);
    return label;
}

/* A few nodes get colours that differ most. Many get a spectrum in the order of the table, since
 * no eye tells a hundred colours apart. */
Label node_colour(size_t node, size_t node_count)
{
    static const Label DISTINCT[] = {
        {"#2f6fd0"}, {"#d9730d"}, {"#24935a"}, {"#cf4468"}, {"#8558c8"}, {"#1596a8"},
        {"#96693f"}, {"#c455b5"}, {"#85900f"}, {"#66758a"}, {"#b8900a"}, {"#4b49a8"},
    };
    if (node_count <= sizeof DISTINCT / sizeof DISTINCT[0]) {
        return DISTINCT[node];
    }
    Label label;
    snprintf(label.text, sizeof label.text, "hsl(%zu,58%%,41%%)", 25 + 295 * node / node_count);
    return label;
}
