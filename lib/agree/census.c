#include "agree/census.h"

enum { OPTIONAL_UNCERTAINTY = 24 };

void census_put(Buffer *out, const Census *census, const Attendance *attendance)
{
    attendance_put(out, attendance);
    if (census->has_uncertainty) {
        Buffer value = {0};
        wire_put_flag(&value, true);
        wire_put_optional(out, OPTIONAL_UNCERTAINTY, &value);
        buffer_free(&value);
    }
    wire_put_uint(out, census->method);
    wire_put_flag(out, census->can_switch);
    wire_put_flag(out, census->has_switched);
    wire_put_flag(out, census->tunes_asymm);
    wire_put_flag(out, census->has_heavy_fill);
    wire_put_flag(out, census->has_totals);
    wire_put_uint(out, census->common_totals);
    wire_put_flag(out, census->has_gaps);
    wire_put_flag(out, census->allows_gaps);
    wire_put_uint(out, census->fit);
    wire_put_uint(out, census->warm_start);
    wire_put_number(out, census->tolerance);
    wire_put_uint(out, census->terms_balance);
    wire_put_uint(out, census->problem);
    wire_put_uint(out, census->revisions);
}

Census census_get(Reader *message, Attendance *attendance)
{
    attendance_get(message, attendance);
    Census census;
    Reader value;
    census.has_uncertainty =
        wire_find_optional(message, OPTIONAL_UNCERTAINTY, &value) && wire_get_flag(&value);
    census.method = (unsigned)wire_get_uint(message, UINT8_MAX);
    census.can_switch = wire_get_flag(message);
    census.has_switched = wire_get_flag(message);
    census.tunes_asymm = wire_get_flag(message);
    census.has_heavy_fill = wire_get_flag(message);
    census.has_totals = wire_get_flag(message);
    census.common_totals = wire_get_uint(message, UINT64_MAX);
    census.has_gaps = wire_get_flag(message);
    census.allows_gaps = wire_get_flag(message);
    census.fit = (Fit)wire_get_uint(message, FIT_LINEAR);
    census.warm_start = (WarmStart)wire_get_uint(message, START_SOLVED);
    census.tolerance = wire_get_size(message);
    census.terms_balance = wire_get_uint(message, UINT64_MAX);
    census.problem = wire_get_uint(message, UINT64_MAX);
    census.revisions = wire_get_uint(message, UINT64_MAX);
    wire_require(message, census.tolerance > 0);
    return census;
}

void census_merge(Buffer *into, Reader *message)
{
    Attendance attendance = {0};
    Census census = census_get(message, &attendance);
    if (into->size > 0) {
        Census other =
            census_get(&(Reader){(const unsigned char *)into->data, into->size, true}, &attendance);
        census.method = other.method > census.method ? other.method : census.method;
        census.can_switch = census.can_switch && other.can_switch;
        census.has_switched = census.has_switched || other.has_switched;
        census.tunes_asymm = census.tunes_asymm || other.tunes_asymm;
        census.fit = other.fit < census.fit ? other.fit : census.fit;
        census.has_uncertainty |= other.has_uncertainty;
        census.has_gaps = census.has_gaps || other.has_gaps;
        census.allows_gaps = census.allows_gaps && other.allows_gaps;
        census.has_totals = census.has_totals || other.has_totals;
        census.common_totals =
            census.common_totals == other.common_totals ? census.common_totals : 0;
        census.has_heavy_fill = census.has_heavy_fill || other.has_heavy_fill;
        census.warm_start =
            other.warm_start > census.warm_start ? other.warm_start : census.warm_start;
        census.tolerance = lesser(census.tolerance, other.tolerance);
        census.terms_balance += other.terms_balance;
        census.problem += other.problem;
        census.revisions += other.revisions;
    }
    buffer_clear(into);
    attendance_sort(&attendance);
    census_put(into, &census, &attendance);
    attendance_free(&attendance);
}
