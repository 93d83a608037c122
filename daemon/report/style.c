/* The page's style sheet. */
#include "report/sections.h"

static const char COLOURS[] =
    ":root{color-scheme:light dark;--page:#f4f5f7;--card:#fff;--ink:#1b2330;--soft:#5d6878;"
    "--rule:#e4e7ec;--axis:#a3acb9;--good:#17804a;--bad:#c62f35;--wary:#a86400;--busy:#2563c4;"
    "--violation:#d9541e;--disagreement:#2563c4;--stationarity:#139277}\n"
    "@media(prefers-color-scheme:dark){:root{--page:#12161c;--card:#1b212a;--ink:#e6eaf0;"
    "--soft:#9aa5b5;--rule:#2c3440;--axis:#5c6878;--good:#4cc585;--bad:#ff7b7f;--wary:#e8ac48;"
    "--busy:#74a9ff;--violation:#ff8f5e;--disagreement:#74a9ff;--stationarity:#3fcfae}}\n";

static const char FRAME[] =
    "*{box-sizing:border-box;margin:0;print-color-adjust:exact}\n"
    "body{max-width:1120px;margin:auto;padding:20px;background:var(--page);color:var(--ink);"
    "font:14px/1.45 system-ui,sans-serif;font-variant-numeric:tabular-nums}\n"
    "main{display:grid;grid-template-columns:minmax(0,438fr) minmax(0,638fr);gap:14px}\n"
    "header,section{grid-column:1/-1;padding:16px 18px;background:var(--card);"
    "border:1px solid var(--rule);border-radius:10px}\n"
    "@media(min-width:800px){.small #network,.small #residuals{grid-column:auto}}\n"
    "h2{font-size:15px;margin-bottom:8px}\n"
    ".note,footer{margin-top:8px;font-size:12px;color:var(--soft)}\n"
    ".empty{padding:110px 0;text-align:center;color:var(--soft)}\n";

static const char VERDICT[] =
    ".converged{--tone:var(--good)}.running,.waiting{--tone:var(--busy)}\n"
    ".limit,.stalled{--tone:var(--wary)}.infeasible,.unbounded,.failed{--tone:var(--bad)}\n"
    "header{border-top:4px solid var(--tone);overflow-wrap:anywhere}\n"
    "h1{font-size:28px;line-height:1.25;color:var(--tone)}\n"
    "h1::first-letter{text-transform:uppercase}\n"
    ".source{color:var(--soft)}.source b{color:var(--ink)}\n"
    ".reason{margin-top:4px;font-size:15px;white-space:pre-wrap}\n"
    "dl{display:flex;flex-wrap:wrap;justify-content:space-between;gap:8px 24px;margin-top:12px;"
    "padding-top:12px;border-top:1px solid var(--rule)}\n"
    "dt{font-size:12px;color:var(--soft)}dd{font-size:17px;font-weight:600}\n";

static const char FIGURES[] =
    "svg{display:block;width:100%;overflow:visible;font-size:11px}\n"
    "text{fill:var(--soft)}.middle{text-anchor:middle}.end{text-anchor:end}.power{font-size:9px}\n"
    ".halo{fill:var(--ink);stroke:var(--card);stroke-width:3;stroke-linejoin:round;"
    "paint-order:stroke}\n"
    "path{fill:none}.grid{stroke:var(--rule)}.axis{stroke:var(--axis)}\n"
    ".mark{stroke:var(--soft);stroke-dasharray:3 4}\n"
    ".line{stroke-width:1.5;stroke-linejoin:round;stroke-linecap:round}.dots{stroke-width:5}\n"
    "#residuals .line{stroke-width:2}.many .line{stroke-width:.8;stroke-opacity:.6}\n"
    ".line:hover,.many .line:hover{stroke-width:3;stroke-opacity:1}\n"
    ".legend{float:right;font-size:12px;line-height:22px}.legend span{margin-left:14px}\n"
    ".legend i{display:inline-block;width:14px;height:3px;margin-right:5px;vertical-align:3px}\n"
    ".link{stroke:var(--axis);stroke-width:1.2}.troubled{stroke:var(--bad);stroke-dasharray:4 4}\n"
    ".ring{fill:var(--card);stroke:var(--bad);stroke-width:2}\n"
    ".beyond{fill:var(--card);stroke:var(--soft);stroke-width:1.5}\n"
    ".number{fill:#fff;font-weight:600;text-anchor:middle}\n"
    ".panels{display:grid;gap:14px 18px}\n"
    "@media(min-width:700px){.by2{grid-template-columns:1fr 1fr}"
    ".by3{grid-template-columns:1fr 1fr 1fr}}\n"
    "figcaption{display:flex;justify-content:space-between;align-items:baseline;gap:8px;padding:0 "
    "14px}\n"
    "figcaption b{font-family:ui-monospace,monospace}\n"
    "figcaption span{font-size:12px;color:var(--soft)}\n";

static const char TABLE[] =
    ".scroll{overflow-x:auto}table{width:100%;border-collapse:collapse;font-size:13px}\n"
    "td,th{padding:4px 8px;text-align:right;white-space:nowrap}td:first-child{width:1%}\n"
    "th,.status,.remark td{text-align:left}\n"
    "tbody th{max-width:220px;min-width:110px;white-space:normal;overflow-wrap:anywhere}\n"
    "thead th,thead td{font-size:12px;font-weight:400;color:var(--soft)}\n"
    "tbody tr{border-top:1px solid var(--rule)}tbody .status{color:var(--tone)}\n"
    "tbody .remark{border:0}\n"
    ".remark td{padding-top:0;color:var(--soft);white-space:pre-wrap;overflow-wrap:anywhere}\n"
    ".chip{display:block;min-width:20px;padding:0 4px;border-radius:10px;color:#fff;"
    "font-size:11px;font-weight:600;line-height:20px;text-align:center}\n"
    ".worst{font-weight:700}\n";

void style_append(Buffer *out)
{
    buffer_format(out, "%s%s%s%s%s", COLOURS, FRAME, VERDICT, FIGURES, TABLE);
}
