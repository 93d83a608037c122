/* The table of totals, named constraints and priced bounds. */
#include "report/html.h"
#include "report/price_list.h"
#include "report/sections.h"

enum { ROW_LIMIT = 100 }; /* of each kind, which keeps the page small enough to mail */

void section_prices(Buffer *out, const Story *story)
{
    PriceList list = price_list_of(story->account.prices, ROW_LIMIT);
    if (list.count == 0) {
        return;
    }
    buffer_format(out, "<section id='prices'><h2>Prices</h2><div class='scroll'><table><thead><tr>"
                       "<th>name</th><th>state</th><td>price</td></tr></thead><tbody>\n");
    for (const PriceRow *row = list.rows; row < list.rows + list.count; row++) {
        buffer_format(out, "<tr><th>");
        html_text(out, row->name.data);
        buffer_format(out, "</th><td class='status'>");
        html_text(out, row->state.data);
        buffer_format(out, "</td><td>");
        html_text(out, row->price.size > 0 ? row->price.data : "–");
        buffer_format(out, "</td></tr>\n");
    }
    buffer_format(out,
                  "</tbody></table></div><p class='note'>A price is how much worse the optimum "
                  "gets for each unit added to a total or to the right side of an equality, "
                  "or by which an inequality or a bound is tightened.");
    if (list.left_out > 0) {
        buffer_format(out, " The JSON result has %zu more.", list.left_out);
    }
    buffer_format(out, "</p></section>\n");
    price_list_free(&list);
}
