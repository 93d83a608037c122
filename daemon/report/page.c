#include "report/page.h"

#include "common/report.h"
#include "report/html.h"
#include "report/measures.h"
#include "report/sections.h"

/* The policy has the browser refuse scripts and requests, whatever the page may hold. */
static void append_head(Buffer *out, const Story *story)
{
    buffer_format(out, "<!DOCTYPE html>\n<html lang='en'><head><meta charset='utf-8'>\n"
                       "<meta http-equiv='Content-Security-Policy' "
                       "content=\"default-src 'none'; style-src 'unsafe-inline'\">\n"
                       "<meta name='viewport' content='width=device-width, initial-scale=1'>\n"
                       "<title>");
    html_text(out, story->account.title);
    buffer_format(out, ": %s</title>\n<style>\n",
                  status_name(report_status(story->account.result)));
    style_append(out);
    buffer_format(out, "</style></head>\n");
}

static void append_figure(Buffer *out, const char *name, Label value)
{
    buffer_format(out, "<div><dt>%s</dt><dd>%s</dd></div>", name, value.text);
}

static void append_figures(Buffer *out, const Account *account)
{
    const Object *result = account->result;
    buffer_format(out, "<dl>");
    append_figure(out, report_is_maximized(result) ? "objective (maximized)" : "objective",
                  label_number(report_objective(result), 8));
    for (size_t r = 0; r < MEASURE_COUNT; r++) {
        append_figure(out, MEASURES[r], label_residual(field_number(result, MEASURES[r])));
    }
    buffer_format(out, "<div><dt>method</dt><dd>");
    html_value(out, object_field(result, "method"));
    buffer_format(out, "</dd></div>");
    append_figure(out, "cycles", label_count(field_count(result, "cycles")));
    append_figure(out, "wake-ups", label_count(field_count(result, "wakeups")));
    append_figure(out, "sent", label_bytes(field_count(result, "bytes")));
    append_figure(out, "seconds", label_number(account->seconds, account->seconds < 999 ? 3 : 7));
    buffer_format(out, "</dl>");
}

static void append_verdict(Buffer *out, const Account *account)
{
    const char *status = status_name(report_status(account->result));
    buffer_format(out, "<header class='%s'><p class='source'><b>", status);
    html_text(out, account->title);
    buffer_format(out, "</b> · ");
    html_text(out, account->source);
    buffer_format(out, "</p><h1>%s</h1>", status);
    const Object *reason = object_field(account->result, "reason");
    if (reason != NULL) {
        buffer_format(out, "<p class='reason'>");
        html_value(out, reason);
        buffer_format(out, "</p>");
    }
    append_figures(out, account);
    buffer_format(out, "</header>\n");
}

void page_append(Buffer *out, const Story *story)
{
    append_head(out, story);
    buffer_format(out, "<body><main%s>\n", is_large_network(story) ? "" : " class='small'");
    append_verdict(out, &story->account);
    section_network(out, story);
    section_residuals(out, story);
    section_variables(out, story);
    section_uncertainty(out, story);
    section_prices(out, story);
    section_nodes(out, story);
    buffer_format(out, "</main><footer>asymm %s</footer></body></html>\n", PACKAGE_VERSION);
}
