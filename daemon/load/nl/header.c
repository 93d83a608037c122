#include "load/nl/header.h"

#include <stdint.h>
#include <stdio.h>
#include <string.h>

/* The lines after the first, and the numbers on them, as in Gay's "Writing .nl Files". */
enum {
    SIZES,     /* variables, constraints, objectives, ranges, equalities, logical constraints */
    NONLINEAR, /* constraints, objectives; complementarity conditions */
    NETWORK,
    NONLINEAR_VARIABLES, /* in constraints, in objectives, in both */
    FUNCTIONS,           /* network variables, imported functions, kind of arithmetic, flags */
    DISCRETE,
    ENTRIES,      /* of the Jacobian, of the objectives' gradients */
    NAME_LENGTHS, /* of constraints, of variables */
    DEFINED,
    LINE_COUNT
};

enum { LEAST_FIELDS = 2, MOST_FIELDS = 6 };
enum { KINDS = 5 }; /* of discrete variables, and of defined ones, in all but the oldest files */

/* A variable takes at least the key of its bounds, and a row or a definition "C0\nn0\n". */
enum { LEAST_ROW_BYTES = 6 };

/* The kind of arithmetic that this host has. A file may also say 0, for "as the reader's". */
enum { HOST_ARITHMETIC = __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__ ? 1 : 2 };

typedef struct {
    size_t at[LINE_COUNT][MOST_FIELDS];
    size_t count[LINE_COUNT];
} Fields;

static Fields read_fields(NlScanner *scanner)
{
    Fields fields = {0};
    for (size_t line = 0; line < LINE_COUNT; line++) {
        size_t k = 0;
        while (k < MOST_FIELDS && scanner_sees_integer(scanner)) {
            /* A negative count turns into one that is too large. */
            fields.at[line][k++] = (uint32_t)scanner_integer(scanner);
        }
        fields.count[line] = k;
        scanner_require(scanner, k >= LEAST_FIELDS);
        scanner_end_line(scanner);
    }
    return fields;
}

static size_t total(const size_t *line)
{
    size_t sum = 0;
    for (size_t k = 0; k < MOST_FIELDS; k++) {
        sum += line[k];
    }
    return sum;
}

/* Arrays are sized by these counts, also in the AMPL solver library. */
static bool check_counts(const Fields *fields, const NlHeader *header, size_t size, Error *error)
{
    size_t rows = header->constraint_count + header->objective_count + header->defined_count;
    bool ok = header->variable_count > 0 && header->variable_count <= size &&
              rows <= size / LEAST_ROW_BYTES && total(fields->at[ENTRIES]) <= size &&
              total(fields->at[NETWORK]) <= size && fields->at[FUNCTIONS][0] <= size &&
              fields->at[NONLINEAR][0] <= header->constraint_count &&
              fields->at[NONLINEAR][1] <= header->objective_count &&
              fields->at[NONLINEAR_VARIABLES][0] <= header->variable_count &&
              fields->at[NONLINEAR_VARIABLES][1] <= header->variable_count;
    return ok || nl_damaged("the counts in its header do not fit", error);
}

static bool check_kind(const Fields *fields, Error *error)
{
    if (total(fields->at[DISCRETE]) != 0) {
        return error_set(error, "the model has integer or binary variables, and asymm solves only "
                                "continuous problems; relax them or fix them");
    }
    if (fields->at[NONLINEAR][2] != 0 || fields->at[NONLINEAR][3] != 0) {
        return error_set(error, "the model has complementarity conditions; write each as "
                                "a >= 0, b >= 0 and a * b <= 0");
    }
    if (fields->at[SIZES][5] != 0) {
        return error_set(error, "the model has logical constraints; write them as comparisons");
    }
    return fields->at[FUNCTIONS][1] == 0 ||
           error_set(error, "the model calls imported functions; write them out, or use a plugin");
}

/* CasADi's `ampl` interface numbers the defined variables first where they are used, but last where
 * they are defined. That is mostly a valid file, of another problem. Its header gives it away: no
 * comment, no indent, and room for names that end at x[n - 1]. */
static bool check_exporter(const Fields *fields, const NlHeader *header, Error *error)
{
    char casadi[32];
    char found[sizeof casadi];
    size_t size = (size_t)snprintf(casadi, sizeof casadi, "g3 1 1 0\n%zu ", header->variable_count);
    size_t seen = 0;
    for (size_t i = 0; i < header->rest.size && seen < size; i++) {
        found[seen] = header->rest.bytes[i];
        seen += found[seen] != '\r';
    }
    size_t last_name = (size_t)snprintf(NULL, 0, "x[%zu]", header->variable_count - 1);
    bool is_casadi = seen == size && memcmp(found, casadi, size) == 0 &&
                     fields->at[NAME_LENGTHS][0] == last_name;
    return !is_casadi || fields->at[DEFINED][0] == 0 ||
           error_set(error, "CasADi's `ampl` interface wrote it, and that mixes up the variables "
                            "of a model with a repeated subexpression; write it with "
                            "conf/casadi_nl.py from the manual");
}

bool nl_header_read(const char *bytes, size_t size, NlHeader *header, Error *error)
{
    NlScanner scanner = {.bytes = bytes, .size = size};
    char format = scanner_key(&scanner);
    scanner_end_line(&scanner);
    Fields fields = read_fields(&scanner);
    if (scanner.has_failed) {
        return nl_damaged("it does not start with the header of a .nl file", error);
    }
    size_t arithmetic = fields.at[FUNCTIONS][2];
    scanner.is_binary = format == 'b' && (arithmetic == 0 || arithmetic == HOST_ARITHMETIC);
    bool is_complete = fields.count[DISCRETE] >= KINDS && fields.count[DEFINED] >= KINDS;
    *header = (NlHeader){.variable_count = fields.at[SIZES][0],
                         .defined_count = total(fields.at[DEFINED]),
                         .constraint_count = fields.at[SIZES][1],
                         .objective_count = fields.at[SIZES][2],
                         .jacobian_count = fields.at[ENTRIES][0],
                         .gradient_count = fields.at[ENTRIES][1],
                         .is_scannable = is_complete && (format == 'g' || scanner.is_binary),
                         .rest = scanner};
    return check_counts(&fields, header, size, error) && check_kind(&fields, error) &&
           check_exporter(&fields, header, error);
}
