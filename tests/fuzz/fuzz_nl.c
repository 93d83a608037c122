/* A .nl file, from its bytes to second derivatives. Its variables get names that fit its header. */
#include "base/memory.h"
#include "fuzz/support/exercise.h"
#include "fuzz/support/fuzz.h"
#include "load/nl/header.h"
#include "load/nl/nl.h"

typedef struct {
    char text[sizeof "x[18446744073709551615]"];
} Name;

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    NlFile file = {.path = "fuzz.nl", .bytes = (const char *)data, .size = size};
    NlHeader header;
    Error error = {0};
    if (!nl_header_read(file.bytes, size, &header, &error)) {
        require_reason(&error);
        return 0;
    }
    size_t count = header.variable_count;
    Name *names = memory_new(count, sizeof *names);
    file.columns = (NameList){memory_new(count, sizeof(char *)), count};
    for (size_t j = 0; j < count; j++) {
        snprintf(names[j].text, sizeof names[j].text, "x[%zu]", count - j);
        file.columns.items[j] = names[j].text;
    }
    const char *array = "x";
    file.arrays = (NameList){&array, size % 2}; /* which reverses their order */
    Model *model = nl_load(&file, &error);
    /* Freed first, because the model must have made its own copies. */
    free(file.columns.items);
    free(names);
    if (model != NULL) {
        exercise_model(model);
    } else {
        require_reason(&error);
    }
    model_free(model);
    return 0;
}
