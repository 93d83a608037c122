#include "node/methods.h"

#include "asymm/asymm.h"
#include "joint/joint.h"

#include <assert.h>

static const Method *const METHODS[] = {NULL, &JOINT_METHOD, &ASYMM_METHOD};

size_t method_count(void)
{
    return sizeof METHODS / sizeof(const Method *);
}

const Method *method_at(size_t method)
{
    assert(method != METHOD_AUTO && method < method_count());
    return METHODS[method];
}

const char *method_name(size_t method)
{
    return method == METHOD_AUTO ? "auto" : method_at(method)->name;
}
