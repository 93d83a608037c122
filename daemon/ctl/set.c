/* asymmctl set */
#include "base/memory.h"
#include "common/protocol.h"
#include "common/text.h"
#include "ctl/change.h"
#include "ctl/command.h"
#include "ctl/folders.h"
#include "ctl/set_together.h"
#include "load/problem/npy.h"
#include "load/yaml/document.h"

#include <stdlib.h>
#include <string.h>

enum { RANK_LIMIT = 2, ENVELOPE_SIZE = 64 }; /* bytes of a request besides its fields */

static bool write_array(Writer *writer, const char *key, const Value *value, unsigned rank,
                        Error *error)
{
    if (value->kind != VALUE_LIST) {
        double number = 0;
        Value unplaced = *value; /* a line number means nothing in an argument */
        unplaced.origin = (Origin){0};
        if (!value_number(&unplaced, rank > 0 ? "each element" : "the value", &number, error)) {
            return false;
        }
        writer_number(writer, key, number);
        return true;
    }
    if (rank == RANK_LIMIT) {
        return error_set(error, "its lists are nested too deep; a matrix is [[1, 2], [3, 4]]");
    }
    writer_open_list(writer, key);
    bool ok = true;
    for (size_t i = 0; ok && i < value->count; i++) {
        ok = write_array(writer, NULL, value->items[i], rank + 1, error);
    }
    writer_close(writer);
    return ok;
}

static void write_row(Writer *writer, const char *key, const double *values, size_t count)
{
    writer_open_list(writer, key);
    for (size_t i = 0; i < count; i++) {
        writer_number(writer, NULL, values[i]);
    }
    writer_close(writer);
}

/* The file is read here, since the node may be on another host. */
static bool write_npy(Writer *writer, const char *key, const Value *value, Error *error)
{
    NpyFiles files = {0};
    Array array;
    bool ok = npy_read(&files, ".", value, &array, error);
    if (ok && array.shape.rank == 0) {
        writer_number(writer, key, array.values[0]);
    } else if (ok && array.shape.rank == 1) {
        write_row(writer, key, array.values, array.shape.rows);
    } else if (ok) {
        writer_open_list(writer, key);
        for (size_t row = 0; row < array.shape.rows; row++) {
            write_row(writer, NULL, array.values + row * array.shape.columns, array.shape.columns);
        }
        writer_close(writer);
    }
    npy_files_free(&files);
    return ok;
}

static bool write_assignment(Writer *writer, const char *operand, Error *error)
{
    const char *equals = strchr(operand, '=');
    if (equals == NULL || equals == operand) {
        return error_set(error, "write it as NAME=VALUE, and quote a list: 'c=[1, 2]'");
    }
    const char *text = equals + 1;
    if (bracket_balance(text) != 0) {
        return error_set(error, "its brackets do not match; quote a list: 'c=[1, 2]'");
    }
    Buffer name = {0};
    buffer_append(&name, operand, (size_t)(equals - operand));
    Pool pool = {0};
    const Value *value = document_parse(&pool, text, strlen(text), "the value", error);
    bool ok =
        value != NULL && (npy_is_named(value) ? write_npy(writer, name.data, value, error)
                                              : write_array(writer, name.data, value, 0, error));
    pool_free(&pool);
    buffer_free(&name);
    return ok;
}

/* No parameter has a slash in its name, and a path may have an equals sign. */
static const char *find_place(const Options *options)
{
    const char *first = options->operand;
    bool is_assignment = first == NULL || first[strcspn(first, "=/")] == '=';
    bool is_named = options->config != NULL || options->control != NULL;
    return is_assignment || (is_named && !path_may_exist(first)) ? NULL : first;
}

/* The length of NODE in NODE.NAME=VALUE, or 0. A node's name may have dots, and a parameter's not.
 */
static size_t node_length(const char *operand)
{
    const char *dot = memrchr(operand, '.', strcspn(operand, "="));
    return dot != NULL ? (size_t)(dot - operand) : 0;
}

static bool is_for(const char *operand, const char *node)
{
    return node_length(operand) == strlen(node) && text_starts_with(operand, node);
}

/* The parameters' assignments, and then those of --start. NULL past the last. */
static const char *assignment_at(const Options *options, size_t index, bool *is_start)
{
    index += find_place(options) != NULL ? 1 : 0;
    *is_start = index >= options->operand_count;
    if (!*is_start) {
        return options->operands[index];
    }
    index -= options->operand_count;
    return index < options->start_count ? options->starts[index] : NULL;
}

/* Writes no map if it would be empty. */
static bool write_map(Writer *writer, const Options *options, const char *node, bool of_starts,
                      Error *error)
{
    bool ok = true;
    bool is_open = false;
    bool is_start = false;
    const char *operand = NULL;
    for (size_t i = 0; ok && (operand = assignment_at(options, i, &is_start)) != NULL; i++) {
        if (is_start != of_starts || (node != NULL && !is_for(operand, node))) {
            continue;
        }
        if (!is_open) {
            writer_open_map(writer, of_starts ? "start" : "parameters");
            is_open = true;
        }
        ok = write_assignment(writer, operand + (node != NULL ? strlen(node) + 1 : 0), error) ||
             error_wrap(error, "`%s`", excerpt(operand).text);
    }
    if (is_open) {
        writer_close(writer);
    }
    return ok;
}

static bool has_assignments(const Options *options)
{
    return assignment_at(options, 0, &(bool){false}) != NULL;
}

/* Of the assignments for that node of a cluster, or of all if it is NULL. */
static bool write_fields(Writer *writer, const Options *options, const char *node, Error *error)
{
    writer_open_map(writer, NULL);
    bool ok = (has_assignments(options) || error_set(error, "NAME=VALUE is missing")) &&
              write_map(writer, options, node, false, error) &&
              write_map(writer, options, node, true, error);
    writer_close(writer);
    return ok && (writer->bytes.size + ENVELOPE_SIZE <= CONTROL_REQUEST_LIMIT ||
                  error_set(error, "the values are past a request's limit of 1 MiB; put them in a "
                                   "CSV file, and reload"));
}

static ExitStatus request_set(Query *query)
{
    Writer writer = {0};
    bool is_valid =
        write_fields(&writer, query->options,
                     query->targets.is_cluster ? query->targets.names[0] : NULL, &query->error);
    Record fields = record_from(&writer);
    ExitStatus status =
        is_valid
            ? change_request(query, &(Change){"set", record_root(&fields), "set", AWAIT_SPREAD})
            : program_fail(EXIT_BAD_INPUT, &query->error, query->options->json);
    record_free(&fields);
    return status;
}

static bool narrow_to_named(Query *query)
{
    const Options *options = query->options;
    const Targets *targets = &query->targets;
    bool *is_named = memory_new(targets->count, sizeof *is_named);
    bool ok = has_assignments(options) || error_set(&query->error, "NODE.NAME=VALUE is missing");
    const char *operand = NULL;
    for (size_t i = 0; ok && (operand = assignment_at(options, i, &(bool){false})) != NULL; i++) {
        size_t node = 0;
        while (node < targets->count && !is_for(operand, targets->names[node])) {
            node++;
        }
        if (node < targets->count) {
            is_named[node] = true;
        } else {
            ok = error_set(&query->error,
                           "`%s` names no node of %s; write NODE.NAME=VALUE with a node such as "
                           "%s, or name its folder, such as %s/%s",
                           excerpt(operand).text, options_place(options), targets->names[0],
                           options_place(options), targets->names[0]);
        }
    }
    ok = ok && query_narrow(query, is_named);
    free(is_named);
    return ok;
}

static ExitStatus request_set_in_cluster(Query *query)
{
    if (!narrow_to_named(query)) {
        return program_fail(EXIT_BAD_INPUT, &query->error, query->options->json);
    }
    size_t count = query->targets.count;
    if (count == 1) {
        return request_set(query);
    }
    Record *fields = memory_new(count, sizeof *fields);
    bool is_valid = true;
    for (size_t i = 0; is_valid && i < count; i++) {
        Writer writer = {0};
        is_valid = write_fields(&writer, query->options, query->targets.names[i], &query->error);
        fields[i] = record_from(&writer);
    }
    ExitStatus status = is_valid
                            ? set_together(query, fields)
                            : program_fail(EXIT_BAD_INPUT, &query->error, query->options->json);
    for (size_t i = 0; i < count; i++) {
        record_free(&fields[i]);
    }
    free(fields);
    return status;
}

static ExitStatus run(const Options *options)
{
    return query_run_at(find_place(options), options, request_set, request_set_in_cluster);
}

const Command COMMAND_SET = {
    .name = "set",
    .operand = "[PATH] NAME=VALUE...",
    .summary = "change parameters, and solve from the last point",
    .description =
        "Change parameters of one node, all or none. The network solves again from where it\n"
        "is. A value has the parameter's shape: r=1.9, 'c=[1, -0.5]' or 'A=[[1, 2], [3, 4]]'.\n"
        "For a cluster's folder, write NODE.NAME=VALUE: the nodes change together or not at all.\n"
        "--start gives a variable a value to begin with, in the same forms or as one number.\n"
        "While a solve for an earlier `set` runs, the change is queued for the next one.\n"
        "With `state` the values outlast a restart. `reload` returns to the file's.",
    .options = QUERY_OPTIONS | OPTION_START,
    .run = run,
};
