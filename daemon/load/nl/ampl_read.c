#include "load/nl/ampl_read.h"

#include "base/memory.h"
#include "base/vector.h"
#include "linalg/symmetric.h"
#include "load/nl/ampl_inline.h"

#include <unistd.h>

/* Last, since it defines many short names as macros. Those below stand for fields of `asl`. */
#define NO_STDIO1
#include <asl.h>

/* Above the 12.5 million of a dense triangle of SMALL_MODEL variables. */
enum { HESSIAN_LIMIT = 20 * 1000 * 1000 }; /* entries */

/* Written out, defined variables may add so many times the file's size, and so many bytes more.
 * Every evaluation slows in the same proportion. */
enum { INLINE_FACTOR = 20, INLINE_BYTES = 256 * 1024 };

static bool damaged(const char *symptom, Error *error)
{
    return error_set(error, "the file is damaged or cut short (%s); write it again", symptom);
}

/* The library trusts these counts, and sizes its arrays by them. */
static bool check_counts(ASL *asl, size_t file_size, Error *error)
{
    const int counts[] = {n_var, n_con, n_obj, nzc,  nzo,  nlc,   nlo,   nlnc,  lnc,   nlvc,
                          nlvo,  nwv,   comb,  comc, como, comc1, como1, nfunc, n_lcon};
    bool ok = nlvc <= n_var && nlvo <= n_var && nlc <= n_con && nlo <= n_obj;
    for (size_t i = 0; i < sizeof counts / sizeof *counts; i++) {
        ok = ok && counts[i] >= 0 && (size_t)counts[i] <= file_size;
    }
    return ok || damaged("the counts in its header do not fit", error);
}

static bool check_kind(ASL *asl, Error *error)
{
    if (nbv != 0 || niv != 0 || nlvbi != 0 || nlvci != 0 || nlvoi != 0) {
        return error_set(error, "the model has integer or binary variables, and asymm solves only "
                                "continuous problems; relax them or fix them");
    }
    if (n_cc != 0) {
        return error_set(error, "the model has complementarity conditions; write each as "
                                "a >= 0, b >= 0 and a * b <= 0");
    }
    if (n_lcon != 0) {
        return error_set(error, "the model has logical constraints; write them as comparisons");
    }
    return nfunc == 0 ||
           error_set(error, "the model calls imported functions; write them out, or use a plugin");
}

/* CasADi's `ampl` interface numbers the defined variables first where they are used, but last where
 * they are defined. That is mostly a valid file, of another problem. Its header gives it away: no
 * comment, no indent, and room for names that end at x[n - 1]. */
static bool check_exporter(ASL *asl, FILE *stream, Error *error)
{
    char casadi[32];
    char found[sizeof casadi];
    size_t size = (size_t)snprintf(casadi, sizeof casadi, "g3 1 1 0\n%d ", n_var);
    size_t seen = 0;
    ssize_t count = pread(fileno(stream), found, sizeof found, 0);
    for (ssize_t i = 0; i < count; i++) {
        found[seen] = found[i];
        seen += found[i] != '\r';
    }
    bool is_casadi = seen >= size && memcmp(found, casadi, size) == 0 &&
                     maxrownamelen == snprintf(NULL, 0, "x[%d]", n_var - 1);
    return !is_casadi || comb == 0 ||
           error_set(error, "CasADi's `ampl` interface wrote it, and that mixes up the variables "
                            "of a model with a repeated subexpression; write it with "
                            "conf/casadi_nl.py from the manual");
}

static bool check_suffixes(ASL *asl, Error *error)
{
    for (const SufDesc *suffix = asl->i.suffixes[ASL_Sufkind_var]; suffix != NULL;
         suffix = suffix->next) {
        if (strcmp(suffix->sufname, "sosno") == 0 || strcmp(suffix->sufname, "sos") == 0) {
            return error_set(error, "the model has special ordered sets, and asymm solves only "
                                    "continuous problems; remove them");
        }
    }
    return true;
}

static AmplPattern pattern_new(size_t count)
{
    return (AmplPattern){count, memory_new(count, sizeof(size_t)),
                         memory_new(count, sizeof(size_t))};
}

/* A file that ends between two of its segments is no error to the library. */
static bool read_jacobian_pattern(Ampl *ampl, Error *error)
{
    ASL *asl = ampl->library;
    ampl->jacobian = pattern_new((size_t)nzc);
    bool *is_taken = memory_new((size_t)nzc, sizeof *is_taken);
    bool ok = true;
    int count = 0;
    for (size_t row = 0; row < ampl->constraint_count; row++) {
        for (const cgrad *term = Cgrad[row]; ok && term != NULL; term = term->next, count++) {
            ok = term->varno >= 0 && term->varno < n_var &&
                 (size_t)term->goff < ampl->jacobian.count && !is_taken[term->goff];
            if (ok) {
                is_taken[term->goff] = true;
                ampl->jacobian.rows[term->goff] = row;
                ampl->jacobian.columns[term->goff] = (size_t)term->varno;
            }
        }
    }
    free(is_taken);
    return (ok && count == nzc) || damaged("its Jacobian does not fit its header", error);
}

static bool check_gradients(ASL *asl, Error *error)
{
    bool ok = true;
    int count = 0;
    for (int i = 0; i < n_obj; i++) {
        for (const ograd *term = Ograd[i]; term != NULL; term = term->next, count++) {
            ok = ok && term->varno >= 0 && term->varno < n_var;
        }
    }
    return (ok && count == nzo) || damaged("its gradient does not fit its header", error);
}

/* Ranges that the file does not set stay NaN. */
static AmplRange *ranges_new(size_t count)
{
    AmplRange *ranges = memory_new(count, sizeof *ranges);
    for (size_t i = 0; i < count; i++) {
        ranges[i] = (AmplRange){NAN, NAN};
    }
    return ranges;
}

static bool check_ranges(const AmplRange *ranges, size_t count, Error *error)
{
    for (size_t i = 0; i < count; i++) {
        if (!(ranges[i].lower < INFINITY && ranges[i].upper > -INFINITY)) {
            return damaged("a bound is missing, or is no number", error);
        }
    }
    return true;
}

static void read_hessian_pattern(Ampl *ampl)
{
    ASL *asl = ampl->library;
    fint count = sphsetup(-1, n_obj > 0, n_con > 0, 1);
    if (count < 0 || count > HESSIAN_LIMIT) {
        return;
    }
    ampl->hessian = pattern_new((size_t)count);
    for (size_t j = 0; j < ampl->variable_count; j++) {
        for (fint k = sputinfo->hcolstarts[j]; k < sputinfo->hcolstarts[j + 1]; k++) {
            ampl->hessian.rows[k] = (size_t)sputinfo->hrownos[k];
            ampl->hessian.columns[k] = j;
        }
    }
}

/* Gives the stream at the end of the header. `reader` is the one that will read the rest. */
static FILE *read_header(Ampl *ampl, const AmplRequest *request, int reader, Error *error)
{
    ASL_free(&ampl->library);
    ASL *asl = ampl->library = ASL_alloc(reader);
    FILE *stream = jac0dim(request->path, (ftnlen)strlen(request->path));
    if (!check_counts(asl, request->file_size, error) || !check_kind(asl, error) ||
        !check_exporter(asl, stream, error)) {
        (void)fclose(stream);
        return NULL;
    }
    ampl->variable_count = (size_t)n_var;
    ampl->defined_count =
        (size_t)comb + (size_t)comc + (size_t)como + (size_t)comc1 + (size_t)como1;
    ampl->constraint_count = (size_t)n_con;
    ampl->objective_count = (size_t)n_obj;
    return stream;
}

/* Closes the stream. */
static bool read_body(Ampl *ampl, FILE *stream, Error *error)
{
    ASL *asl = ampl->library;
    ampl->objective_weights = vector_new(ampl->objective_count, 0);
    X0 = ampl->start = vector_new(ampl->variable_count, 0);
    ampl->bounds = ranges_new(ampl->variable_count);
    ampl->ranges = ranges_new(ampl->constraint_count);
    LUv = (double *)ampl->bounds; /* it too keeps each lower bound beside its upper one */
    LUrhs = (double *)ampl->ranges;
    int failure = asl->i.ASLtype == ASL_read_fg
                      ? fg_read(stream, ASL_keep_all_suffixes)
                      : pfgh_read(stream, ASL_findgroups | ASL_keep_all_suffixes);
    return (failure == 0 || damaged("the reader refused it", error)) &&
           check_suffixes(asl, error) && read_jacobian_pattern(ampl, error) &&
           check_gradients(asl, error) && check_ranges(ampl->bounds, ampl->variable_count, error) &&
           check_ranges(ampl->ranges, ampl->constraint_count, error);
}

/* Makes the header that of a text file without defined variables, and opens its body. */
static FILE *open_inlined(ASL *asl, Buffer *body)
{
    comb = comc = como = comc1 = como1 = combc = ncom0 = ncom1 = 0;
    binary_nl = 0;
    xscanf = ascanf;
    asl->i.opfmt = "%d";
    asl->i.iadjfcn = asl->i.dadjfcn = NULL;
    FILE *stream = fmemopen(body->data, body->size, "r");
    if (stream == NULL) {
        abort(); /* out of memory */
    }
    return stream;
}

/* If they cannot be written out, the reader for first derivatives gets them right. */
static bool read_with_defined_variables(Ampl *ampl, const AmplRequest *request, FILE *stream,
                                        Error *error)
{
    Buffer body = {0};
    size_t limit = INLINE_FACTOR * request->file_size + INLINE_BYTES;
    bool is_inlined = !request->is_frugal && ampl_inline(ampl, stream, limit, &body);
    (void)fclose(stream);
    stream = is_inlined ? open_inlined(ampl->library, &body)
                        : read_header(ampl, request, ASL_read_fg, error);
    bool ok = stream != NULL && read_body(ampl, stream, error);
    buffer_free(&body);
    return ok;
}

bool ampl_read(Ampl *ampl, const AmplRequest *request, Error *error)
{
    FILE *stream = read_header(ampl, request, ASL_read_pfgh, error);
    if (stream == NULL) {
        return false;
    }
    bool ok = ampl->defined_count > 0 ? read_with_defined_variables(ampl, request, stream, error)
                                      : read_body(ampl, stream, error);
    size_t largest = request->is_frugal ? SMALL_MODEL : SYMMETRIC_SIZE_LIMIT;
    if (ok && ampl->library->i.ASLtype == ASL_read_pfgh && ampl->variable_count <= largest) {
        read_hessian_pattern(ampl);
    }
    return ok;
}
