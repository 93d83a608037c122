#include "load/nl/ampl_read.h"

#include "base/memory.h"
#include "base/vector.h"
#include "linalg/symmetric.h"
#include "load/nl/ampl_inline.h"

/* Last, since it defines many short names as macros. Those below stand for fields of `asl`. */
#define NO_STDIO1
#include <asl.h>

/* Above the 12.5 million of a dense triangle of SMALL_MODEL variables. */
enum { HESSIAN_LIMIT = 20 * 1000 * 1000 }; /* entries */

/* Written out, defined variables may add so many times the file's size, and so many bytes more.
 * Every evaluation slows in the same proportion. */
enum { INLINE_FACTOR = 20, INLINE_BYTES = 256 * 1024 };

static bool check_suffixes(ASL *asl, Error *error)
{
    for (const SufDesc *suffix = asl->i.suffixes[ASL_Sufkind_var]; suffix != NULL;
         suffix = suffix->next) {
        if (strcmp(suffix->sufname, "sosno") == 0 || strcmp(suffix->sufname, "sos") == 0) {
            return nl_refuse_ordered_sets(error);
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
    return (ok && count == nzc) || nl_damaged("its Jacobian does not fit its header", error);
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
    return (ok && count == nzo) || nl_damaged("its gradient does not fit its header", error);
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
    /* The library adds the extension. Given m.nl, it would try m.nl.nl first. */
    char *stub = text_clone(request->path);
    *strrchr(stub, '.') = '\0';
    FILE *stream = jac0dim(stub, 0);
    free(stub);
    ampl->variable_count = (size_t)n_var;
    ampl->defined_count =
        (size_t)comb + (size_t)comc + (size_t)como + (size_t)comc1 + (size_t)como1;
    ampl->constraint_count = (size_t)n_con;
    ampl->objective_count = (size_t)n_obj;
    const NlHeader *header = request->header;
    if (ampl->variable_count != header->variable_count ||
        ampl->defined_count != header->defined_count ||
        ampl->constraint_count != header->constraint_count ||
        ampl->objective_count != header->objective_count) {
        (void)fclose(stream);
        error_set(error, "the file changed while it was read; try again");
        return NULL;
    }
    return stream;
}

/* Closes the stream. */
static bool read_body(Ampl *ampl, const NlHeader *header, FILE *stream, Error *error)
{
    ASL *asl = ampl->library;
    ampl->objective_weights = vector_new(ampl->objective_count, 0);
    ampl->numbers = nl_numbers_new(header);
    X0 = ampl->numbers.start;
    havex0 = ampl->numbers.has_start;
    LUv = (double *)ampl->numbers.bounds; /* it too keeps each lower bound beside its upper one */
    LUrhs = (double *)ampl->numbers.ranges;
    int failure = asl->i.ASLtype == ASL_read_fg
                      ? fg_read(stream, ASL_keep_all_suffixes)
                      : pfgh_read(stream, ASL_findgroups | ASL_keep_all_suffixes);
    return (failure == 0 || nl_damaged("the reader refused it", error)) &&
           check_suffixes(asl, error) && read_jacobian_pattern(ampl, error) &&
           check_gradients(asl, error) && nl_numbers_check(&ampl->numbers, header, error);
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
    size_t limit = INLINE_FACTOR * request->header->rest.size + INLINE_BYTES;
    bool is_inlined = !request->is_frugal && ampl_inline(ampl, stream, limit, &body);
    (void)fclose(stream);
    stream = is_inlined ? open_inlined(ampl->library, &body)
                        : read_header(ampl, request, ASL_read_fg, error);
    bool ok = stream != NULL && read_body(ampl, request->header, stream, error);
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
                                      : read_body(ampl, request->header, stream, error);
    size_t largest = request->is_frugal ? SMALL_MODEL : SYMMETRIC_SIZE_LIMIT;
    if (ok && ampl->library->i.ASLtype == ASL_read_pfgh && ampl->variable_count <= largest) {
        read_hessian_pattern(ampl);
    }
    return ok;
}
