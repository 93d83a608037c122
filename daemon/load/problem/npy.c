#include "load/problem/npy.h"

#include "base/memory.h"
#include "common/files.h"
#include "common/text.h"
#include "model/shape.h"

#include <ctype.h>
#include <endian.h>
#include <math.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

static const char MAGIC[] = "\x93NUMPY";

enum {
    MAGIC_SIZE = sizeof MAGIC - 1,
    LENGTH_OFFSET = MAGIC_SIZE + 2, /* after the version */
    NEWEST_VERSION = 3,
    HEADER_LIMIT = 10000, /* NumPy's own */
    HEADER_ALIGNMENT = 64,
    FILE_LIMIT = 512 * MEBIBYTE, /* holds the largest array */
};

struct NpyFile {
    char *path;
    Shape shape;
    double *values;
};

typedef struct {
    char kind; /* NumPy's letter: f, i, u or b */
    size_t width;
    bool is_big_endian;
    bool is_by_column;
    Shape shape;
} Layout;

static bool refuse_header(Error *error)
{
    return error_set(error, "the header is damaged; write the file again with numpy.save");
}

/* The text after `'KEY':`, or "". */
static const char *find_field(const char *header, const char *quoted_key)
{
    const char *at = strstr(header, quoted_key);
    at = at != NULL ? at + strlen(quoted_key) : "";
    return at + strspn(at, ": ");
}

static bool read_type(const char *header, Layout *layout, Error *error)
{
    static const char *const TYPES[] = {"f8'", "f4'", "i8'", "i4'", "i2'", "i1'",
                                        "u8'", "u4'", "u2'", "u1'", "b1'"};
    const char *type = find_field(header, "'descr'");
    if (type[0] == '\0') {
        return refuse_header(error);
    }
    bool has_order = type[0] == '\'' && type[1] != '\0' && strchr("<>|", type[1]) != NULL;
    for (size_t i = 0; has_order && i < sizeof TYPES / sizeof TYPES[0]; i++) {
        if (text_starts_with(type + 2, TYPES[i])) {
            layout->is_big_endian = type[1] == '>';
            layout->kind = type[2];
            layout->width = (size_t)(type[3] - '0');
            return true;
        }
    }
    return error_set(error, "the elements are not float64, float32, integers or booleans; save "
                            "`array.astype(float)`");
}

static bool read_shape(const char *header, Shape *shape, Error *error)
{
    const char *at = find_field(header, "'shape'");
    if (*at++ != '(') {
        return refuse_header(error);
    }
    *shape = (Shape){0, 1, 1};
    for (; isdigit((unsigned char)*at); at += strspn(at, "L, ")) {
        if (shape->rank == 2) {
            return error_set(error, "the array has more than two axes; reshape it to a matrix");
        }
        char *end = NULL;
        *(shape->rank++ == 0 ? &shape->rows : &shape->columns) = strtoul(at, &end, 10);
        at = end;
    }
    if (shape->rows > TENSOR_SIZE_LIMIT || shape->columns > TENSOR_SIZE_LIMIT ||
        (uint64_t)shape->rows * shape->columns > TENSOR_SIZE_LIMIT) {
        return error_set(error, "the array is past the limit of %d elements; divide its data",
                         TENSOR_SIZE_LIMIT);
    }
    return *at == ')' || refuse_header(error);
}

static uint64_t read_bits(const char *bytes, size_t width, bool is_big_endian)
{
    uint64_t bits = 0;
    if (width == sizeof bits) { /* the common case, several times quicker */
        memcpy(&bits, bytes, sizeof bits);
        return is_big_endian ? be64toh(bits) : le64toh(bits);
    }
    for (size_t i = 0; i < width; i++) {
        bits = bits << 8 | (unsigned char)bytes[is_big_endian ? i : width - 1 - i];
    }
    return bits;
}

/* Also finds where the elements start. */
static bool read_header(const Buffer *bytes, Layout *layout, size_t *start, Error *error)
{
    if (bytes->size < LENGTH_OFFSET + 4 || memcmp(bytes->data, MAGIC, MAGIC_SIZE) != 0) {
        return error_set(error, "this is not a .npy file; write one array with numpy.save");
    }
    unsigned version = (unsigned char)bytes->data[MAGIC_SIZE];
    size_t width = version == 1 ? 2 : 4;
    size_t length = read_bits(bytes->data + LENGTH_OFFSET, width, false);
    *start = LENGTH_OFFSET + width + length;
    if (version == 0 || version > NEWEST_VERSION || length > HEADER_LIMIT || *start > bytes->size) {
        return refuse_header(error);
    }
    char header[HEADER_LIMIT + 1];
    memcpy(header, bytes->data + *start - length, length);
    header[length] = '\0';
    const char *order = find_field(header, "'fortran_order'");
    layout->is_by_column = text_starts_with(order, "True");
    return read_type(header, layout, error) && read_shape(header, &layout->shape, error) &&
           (layout->is_by_column || text_starts_with(order, "False") || refuse_header(error));
}

static double read_element(const char *bytes, const Layout *layout)
{
    uint64_t bits = read_bits(bytes, layout->width, layout->is_big_endian);
    if (layout->kind == 'f' && layout->width == sizeof(double)) {
        double number = 0;
        memcpy(&number, &bits, sizeof number);
        return number;
    }
    if (layout->kind == 'f') {
        uint32_t low = (uint32_t)bits;
        float number = 0;
        memcpy(&number, &low, sizeof number);
        return (double)number;
    }
    uint64_t sign = layout->kind == 'i' ? UINT64_C(0x80) << (8 * (layout->width - 1) % 64) : 0;
    return (bits & sign) != 0 ? -(double)(sign - (bits ^ sign)) : (double)bits;
}

static bool refuse_nan(Shape shape, size_t row, size_t column, Error *error)
{
    Error index;
    if (shape.rank == 2) {
        error_set(&index, "[%zu, %zu]", row, column);
    } else {
        error_set(&index, "[%zu]", row);
    }
    return error_set(error, "element %s is NaN; fill the gaps or leave them out", index.text);
}

static bool parse(const Buffer *bytes, struct NpyFile *file, Error *error)
{
    Layout layout = {0};
    size_t start = 0;
    if (!read_header(bytes, &layout, &start, error)) {
        return false;
    }
    Shape shape = file->shape = layout.shape;
    if (bytes->size - start != shape_size(shape) * layout.width) {
        return error_set(error,
                         "the header promises %zu bytes of data, but there are %zu; write the "
                         "file again with numpy.save",
                         shape_size(shape) * layout.width, bytes->size - start);
    }
    double *next = file->values = memory_new(shape_size(shape), sizeof(double));
    for (size_t row = 0; row < shape.rows; row++) {
        for (size_t column = 0; column < shape.columns; column++) {
            size_t place =
                layout.is_by_column ? column * shape.rows + row : row * shape.columns + column;
            *next = read_element(bytes->data + start + place * layout.width, &layout);
            if (isnan(*next++)) {
                return refuse_nan(shape, row, column, error);
            }
        }
    }
    return true;
}

static bool load(struct NpyFile *file, Error *error)
{
    Buffer bytes = {0};
    bool ok = file_read(file->path, FILE_LIMIT, &bytes, error) &&
              (parse(&bytes, file, error) || error_locate(error, (Origin){.file = file->path}));
    buffer_free(&bytes);
    return ok;
}

bool npy_read(NpyFiles *files, const char *folder, const Value *value, Array *array, Error *error)
{
    static const char *const KEYS[] = {"npy", NULL};
    const Value *name = map_find(value, "npy");
    if (!value_check_map(value, "an array from a .npy file", KEYS, error) ||
        !value_check_text(name, "`npy`", error)) {
        return false;
    }
    struct NpyFile file = {.path = path_join(folder, name->text)};
    size_t position = files->count;
    if (names_find(&files->index, file.path, &position)) {
        free(file.path);
    } else if (load(&file, error)) {
        position = files->count++;
        files->files = memory_grow(files->files, &files->capacity, files->count, sizeof file);
        files->files[position] = file;
        names_put(&files->index, file.path, position);
    } else {
        free(file.path);
        free(file.values);
        return error_locate(error, name->origin);
    }
    *array = (Array){files->files[position].shape, files->files[position].values};
    return true;
}

void npy_files_free(NpyFiles *files)
{
    for (size_t i = 0; i < files->count; i++) {
        free(files->files[i].path);
        free(files->files[i].values);
    }
    free(files->files);
    names_free(&files->index);
    *files = (NpyFiles){0};
}

Buffer npy_format(Array array)
{
    Buffer bytes = {0};
    buffer_append(&bytes, MAGIC, MAGIC_SIZE);
    buffer_append(&bytes, (const char[]){1, 0, 0, 0}, 4); /* the version, and room for the length */
    size_t start = bytes.size;
    buffer_format(&bytes, "{'descr': '%cf8', 'fortran_order': False, 'shape': (",
                  BYTE_ORDER == BIG_ENDIAN ? '>' : '<');
    for (unsigned axis = 0; axis < array.shape.rank; axis++) {
        buffer_format(&bytes, "%zu,", axis == 0 ? array.shape.rows : array.shape.columns);
    }
    buffer_format(&bytes, ")}");
    buffer_format(&bytes, "%*s", (int)(HEADER_ALIGNMENT - bytes.size % HEADER_ALIGNMENT), "\n");
    bytes.data[LENGTH_OFFSET] = (char)(bytes.size - start); /* it is below 128 */
    buffer_append(&bytes, array.values, shape_size(array.shape) * sizeof(double));
    return bytes;
}
