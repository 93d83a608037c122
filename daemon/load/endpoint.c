#include "load/endpoint.h"

#include "base/memory.h"
#include "base/random.h"
#include "common/files.h"
#include "common/text.h"

#include <arpa/inet.h>
#include <inttypes.h>
#include <net/if.h>
#include <netdb.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>
#include <unistd.h>

static const char TCP[] = "tcp://";
static const char IPC[] = "ipc://";
static const char NAME_CHARACTERS[] =
    "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789.-_";

static bool is_made_of(const char *text, const char *characters)
{
    return *text != '\0' && text[strspn(text, characters)] == '\0';
}

static bool parse_port(const char *text, unsigned *port, Error *error)
{
    unsigned long number = is_made_of(text, "0123456789") ? strtoul(text, NULL, 10) : 0;
    *port = (unsigned)number;
    return (number >= 1 && number <= PORT_LIMIT) ||
           error_set(error, "the port `%s` must be a number from 1 to %d", excerpt(text).text,
                     PORT_LIMIT);
}

static bool parse_ipv6(const char *text, size_t size, Address *address, Error *error)
{
    char plain[INET6_ADDRSTRLEN + IF_NAMESIZE] = "";
    if (size < sizeof plain) {
        memcpy(plain, text, size);
    }
    (void)snprintf(address->host, sizeof address->host, "[%s]", plain);
    char *zone = strchr(plain, '%');
    if (zone != NULL) {
        *zone++ = '\0';
    }
    struct in6_addr binary;
    if (inet_pton(AF_INET6, plain, &binary) != 1 ||
        (zone != NULL && !is_made_of(zone, NAME_CHARACTERS))) {
        return error_set(error, "`%s` is not HOST:PORT; write IPv6 as in [2001:db8::1]:7401",
                         excerpt(text).text);
    }
    address->kind = IN6_IS_ADDR_UNSPECIFIED(&binary) ? HOST_ANY : HOST_NUMERIC;
    return true;
}

static bool parse_host(const char *text, size_t size, Address *address, Error *error)
{
    char *host = address->host;
    if (size <= HOST_LIMIT) {
        memcpy(host, text, size);
    }
    if (strcasecmp(host, "localhost") == 0) {
        (void)snprintf(host, sizeof address->host, "127.0.0.1");
    }
    struct in_addr binary;
    if (strcmp(host, "*") == 0 || strcmp(host, "0.0.0.0") == 0) {
        address->kind = HOST_ANY;
    } else if (inet_pton(AF_INET, host, &binary) == 1) {
        address->kind = HOST_NUMERIC;
    } else if (!is_made_of(host, NAME_CHARACTERS) || is_made_of(host, "0123456789.") ||
               strspn(host, ".-_") > 0 || strstr(host, "..") != NULL) {
        return error_set(error,
                         "`%s` does not start with a host; use a name such as north.example.org "
                         "or an address such as 192.0.2.1",
                         excerpt(text).text);
    }
    return true;
}

bool address_parse(const char *text, Address *address, Error *error)
{
    *address = (Address){.kind = HOST_NAME};
    if (strstr(text, "://") != NULL) {
        return error_set(error, "`%s` must be HOST or HOST:PORT; remove the part up to `://`",
                         excerpt(text).text);
    }
    const char *closing = text[0] == '[' ? strchr(text, ']') : NULL;
    const char *rest = text + strcspn(text, ":");
    bool ok = false;
    if (closing != NULL && (closing[1] == ':' || closing[1] == '\0')) {
        rest = closing + 1;
        ok = parse_ipv6(text + 1, (size_t)(closing - text) - 1, address, error);
    } else if (strchr(text, ':') != strrchr(text, ':')) {
        rest = "";
        ok = parse_ipv6(text, strlen(text), address, error);
    } else {
        ok = parse_host(text, (size_t)(rest - text), address, error);
    }
    return ok && (*rest == '\0' || parse_port(rest + 1, &address->port, error));
}

char *address_endpoint(const Address *address)
{
    Buffer endpoint = {0};
    buffer_format(&endpoint, "%s%s:%u", TCP, address->host, address->port);
    return endpoint.data;
}

static char *read_tcp(const char *text, EndpointUse use, Error *error)
{
    Address address;
    if (!address_parse(text, &address, error)) {
        return NULL;
    }
    if (address.port == 0) {
        error_set(error, "the port is missing; write tcp://%s:PORT", address.host);
    } else if (use == ENDPOINT_CONNECT && address.kind == HOST_ANY) {
        error_set(error, "`%s` is only for listening; give that host's name or address",
                  address.host);
    } else if (use == ENDPOINT_BIND && address.kind == HOST_NAME &&
               if_nametoindex(address.host) == 0) {
        error_set(error,
                  "cannot listen on the host name `%s`; use an address or interface of this host, "
                  "or tcp://*:%u for all of them",
                  address.host, address.port);
    } else {
        return address_endpoint(&address);
    }
    return NULL;
}

static char *read_ipc(const char *text, const char *folder, Error *error)
{
    if (*text == '\0' || *text == '*' || text_has_control(text)) {
        error_set(error, "`ipc://` needs a path, as in ipc:///run/asymm/north.sock");
        return NULL;
    }
    /* A name after @ is in Linux's abstract namespace, and is no file. */
    char *path = *text == '@' ? text_clone(text) : path_join(folder, text);
    Buffer endpoint = {0};
    if (strlen(path) <= IPC_PATH_LIMIT) {
        buffer_format(&endpoint, "%s%s", IPC, path);
    } else {
        error_set(error, "the path %s has %zu bytes, but a socket's may have %d; use a shorter one",
                  excerpt(path).text, strlen(path), IPC_PATH_LIMIT);
    }
    free(path);
    return endpoint.data;
}

char *endpoint_read(const Value *value, const char *what, EndpointUse use, const char *folder,
                    Error *error)
{
    char *endpoint = NULL;
    Error cause;
    if (text_starts_with(value->text, TCP)) {
        endpoint = read_tcp(value->text + strlen(TCP), use, &cause);
    } else if (text_starts_with(value->text, IPC)) {
        endpoint = read_ipc(value->text + strlen(IPC), folder, &cause);
    } else {
        value_refuse(value, what, "tcp://HOST:PORT or ipc://PATH", error);
        return NULL;
    }
    if (endpoint == NULL) {
        error_at(error, value->origin, "%s: %s", what, cause.text);
    }
    return endpoint;
}

bool endpoint_is_local(const char *endpoint)
{
    Address address;
    Error unused;
    if (!text_starts_with(endpoint, TCP)) {
        return text_starts_with(endpoint, IPC);
    }
    if (!address_parse(endpoint + strlen(TCP), &address, &unused) || address.kind != HOST_NUMERIC) {
        return false;
    }
    if (address.host[0] != '[') {
        return text_starts_with(address.host, "127.");
    }
    struct in6_addr binary;
    address.host[strcspn(address.host, "%]")] = '\0';
    return inet_pton(AF_INET6, address.host + 1, &binary) == 1 && IN6_IS_ADDR_LOOPBACK(&binary);
}

bool endpoint_has_name(const char *endpoint, Address *address)
{
    Error unused;
    return text_starts_with(endpoint, TCP) &&
           address_parse(endpoint + strlen(TCP), address, &unused) && address->kind == HOST_NAME;
}

bool endpoint_name_lacks_ipv4(const char *endpoint)
{
    Address address;
    struct addrinfo *list = NULL;
    if (!endpoint_has_name(endpoint, &address)) {
        return false;
    }
    if (getaddrinfo(address.host, NULL, &(struct addrinfo){.ai_family = AF_INET}, &list) != 0) {
        return true;
    }
    freeaddrinfo(list);
    return false;
}

char *endpoint_for_client(const char *bound)
{
    Address address;
    Error unused;
    if (!text_starts_with(bound, TCP) || !address_parse(bound + strlen(TCP), &address, &unused) ||
        address.kind != HOST_ANY) {
        return text_clone(bound);
    }
    const char *loopback = address.host[0] == '[' ? "[::1]" : "127.0.0.1";
    (void)snprintf(address.host, sizeof address.host, "%s", loopback);
    return address_endpoint(&address);
}

/* Anyone may make things in /tmp, so the folder counts only if it is ours and closed to others. */
static bool make_private_folder(const char *folder, Error *error)
{
    struct stat status;
    (void)mkdir(folder, S_IRWXU);
    return (lstat(folder, &status) == 0 && S_ISDIR(status.st_mode) && status.st_uid == geteuid() &&
            (status.st_mode & (S_IRWXG | S_IRWXO)) == 0) ||
           error_set(error,
                     "the control socket's path would be too long, and %s is not a private folder "
                     "of this user; set `control` to a short ipc:// path",
                     folder);
}

char *endpoint_near(const char *path, Error *error)
{
    Buffer endpoint = {0};
    if (strlen(path) <= IPC_PATH_LIMIT) {
        buffer_format(&endpoint, "%s%s", IPC, path);
        return endpoint.data;
    }
    /* Not $TMPDIR or $XDG_RUNTIME_DIR: the daemon and its client may not see the same ones. */
    char folder[32];
    (void)snprintf(folder, sizeof folder, "/tmp/asymm-%u", geteuid());
    if (make_private_folder(folder, error)) {
        buffer_format(&endpoint, "%s%s/%016" PRIx64 ".sock", IPC, folder, hash_text(0, path));
    }
    return endpoint.data;
}
