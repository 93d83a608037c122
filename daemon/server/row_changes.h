/* Tells which data files a reload has found longer or shorter. A file whose writer has paused
 * half-way looks whole, and only its length gives it away. */
#ifndef ASYMM_SERVER_ROW_CHANGES_H
#define ASYMM_SERVER_ROW_CHANGES_H

#include "common/log.h"
#include "common/record.h"
#include "load/config.h"

/* Logs each, and returns a map from its path to `before` and `after`. Both files must be from
 * node_file_load_here. */
Record row_changes_report(const NodeFile *old, const NodeFile *file, const Log *log);

#endif
