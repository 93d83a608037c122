/* Preloaded in place of the name service. Each file in $NAMES is a host name, and has its addresses
 * one to a line. A lookup waits for as long as that file is empty. */
#include <dlfcn.h>
#include <netdb.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

typedef int (*Lookup)(const char *, const char *, const struct addrinfo *, struct addrinfo **);

/* NOLINTNEXTLINE(readability-inconsistent-declaration-parameter-name): libc's are reserved */
int getaddrinfo(const char *name, const char *service, const struct addrinfo *hints,
                struct addrinfo **list)
{
    Lookup real = (Lookup)dlsym(RTLD_NEXT, "getaddrinfo");
    struct addrinfo numeric = *hints;
    numeric.ai_flags |= AI_NUMERICHOST; /* no query leaves the test */
    char path[4096];
    snprintf(path, sizeof path, "%s/%s", getenv("NAMES"), name);
    struct stat status;
    while (stat(path, &status) == 0 && status.st_size == 0) {
        usleep(10000);
    }
    FILE *file = fopen(path, "r");
    if (file == NULL) {
        return real(name, service, &numeric, list);
    }
    *list = NULL;
    struct addrinfo **end = list;
    for (char address[64]; fscanf(file, "%63s", address) == 1;) {
        if (real(address, service, &numeric, end) == 0) {
            while (*end != NULL) {
                end = &(*end)->ai_next;
            }
        }
    }
    fclose(file);
    return *list != NULL ? 0 : EAI_NONAME;
}
