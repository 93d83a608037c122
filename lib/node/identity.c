#include "node/identity.h"

void identity_declare(const Identity *identity, Census *own)
{
    own->problem = identity->token;
    own->revisions = identity->is_revised ? identity->token : 0;
}

/* In doubt, a solve under way goes on, or a node that keeps losing its state would lift every
 * limit; and one that has stopped begins afresh, or its verdict could fall on another problem. */
bool identity_continues(Identity *identity, const Census *network)
{
    bool continues = identity->was_stopped
                         ? network->problem == identity->problem
                         : identity->problem == 0 || network->revisions == identity->revisions;
    identity->problem = network->problem;
    identity->revisions = network->revisions;
    identity->was_stopped = false;
    return continues;
}

void identity_put(Buffer *out, const Identity *identity)
{
    wire_put_uint(out, identity->token);
    wire_put_flag(out, identity->is_revised);
    wire_put_uint(out, identity->problem);
    wire_put_uint(out, identity->revisions);
    wire_put_flag(out, identity->was_stopped);
}

Identity identity_get(Reader *reader)
{
    Identity identity;
    identity.token = wire_get_uint(reader, UINT64_MAX);
    identity.is_revised = wire_get_flag(reader);
    identity.problem = wire_get_uint(reader, UINT64_MAX);
    identity.revisions = wire_get_uint(reader, UINT64_MAX);
    identity.was_stopped = wire_get_flag(reader);
    return identity;
}
