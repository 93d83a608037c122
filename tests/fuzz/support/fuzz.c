#include "fuzz/support/fuzz.h"

#include <float.h>
#include <math.h>
#include <string.h>

void require_reason(const Error *error)
{
    size_t length = strnlen(error->text, sizeof error->text);
    require(length > 0 && length < sizeof error->text, "a refusal has a reason");
}

Input input_take(Input *input, size_t size)
{
    Input part = {input->at, size < input->left ? size : input->left};
    input->at += part.left;
    input->left -= part.left;
    return part;
}

uint8_t input_byte(Input *input)
{
    Input part = input_take(input, 1);
    return part.left > 0 ? part.at[0] : 0;
}

size_t input_choice(Input *input, size_t count)
{
    return input_byte(input) % count;
}

static uint64_t input_bits(Input *input)
{
    uint64_t bits = 0;
    for (unsigned i = 0; i < sizeof bits; i++) {
        bits = bits << 8U | input_byte(input);
    }
    return bits;
}

uint64_t input_count(Input *input)
{
    unsigned byte = input_byte(input);
    if (byte < 128) {
        return byte % 16;
    }
    uint64_t power = UINT64_C(1) << (byte % 64);
    if (byte < 192) {
        return power;
    }
    return byte == 192 ? input_bits(input) : 2 * power - 1;
}

double input_number(Input *input)
{
    static const double EDGES[] = {0,        1,         -1,      0.5,      2,       3,
                                   1e-9,     1e9,       -1e9,    1e-160,   1e160,   -1e160,
                                   INFINITY, -INFINITY, DBL_MAX, -DBL_MAX, DBL_MIN, NAN};
    enum { EDGE_COUNT = sizeof EDGES / sizeof EDGES[0] };
    size_t choice = input_choice(input, EDGE_COUNT + 1);
    if (choice < EDGE_COUNT) {
        return EDGES[choice];
    }
    uint64_t bits = input_bits(input);
    double number = 0;
    memcpy(&number, &bits, sizeof number);
    return number;
}
