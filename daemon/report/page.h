/* The report: one HTML page that needs no script and no other file. */
#ifndef ASYMM_REPORT_PAGE_H
#define ASYMM_REPORT_PAGE_H

#include "report/story.h"

void page_append(Buffer *out, const Story *story);

#endif
