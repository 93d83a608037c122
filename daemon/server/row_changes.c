#include "server/row_changes.h"

#include "common/writer.h"
#include "load/node_source.h"

#include <string.h>

static const Csv *find(const DataFiles *files, const char *path)
{
    for (size_t i = 0; i < files->count; i++) {
        if (strcmp(files->files[i]->file, path) == 0) {
            return files->files[i];
        }
    }
    return NULL;
}

Record row_changes_report(const NodeFile *old, const NodeFile *file, const Log *log)
{
    const DataFiles *files = &file->source->files;
    Writer writer = {0};
    writer_open_map(&writer, NULL);
    for (size_t i = 0; i < files->count; i++) {
        const Csv *after = files->files[i];
        const Csv *before = find(&old->source->files, after->file);
        bool is_repeat = find(files, after->file) != after; /* with another separator */
        if (before == NULL || is_repeat || before->row_count == after->row_count) {
            continue;
        }
        log_line(log, after->row_count < before->row_count ? NOTICE_WARNING : NOTICE_INFO,
                 file->name, "%s went from %zu to %zu rows", after->file, before->row_count,
                 after->row_count);
        writer_open_map(&writer, after->file);
        writer_count(&writer, "before", before->row_count);
        writer_count(&writer, "after", after->row_count);
        writer_close(&writer);
    }
    writer_close(&writer);
    return record_from(&writer);
}
